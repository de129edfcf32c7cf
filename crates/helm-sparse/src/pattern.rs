//! Which unknowns each element couples.

use std::ops::Range;

use crate::Error;

/// The structure of a matrix: blocks of consecutive unknowns, and the elements that couple them.
#[derive(Clone, Debug)]
pub struct Pattern {
    block_starts: Vec<usize>,
    element_starts: Vec<usize>,
    element_blocks: Vec<usize>,
    pub(crate) positions: Vec<[f64; 2]>,
}

impl Pattern {
    /// A pattern with blocks of the given sizes, and no elements yet.
    pub fn new(block_sizes: impl IntoIterator<Item = usize>) -> Self {
        let mut block_starts = vec![0];
        for size in block_sizes {
            block_starts.push(block_starts[block_starts.len() - 1] + size);
        }
        Self {
            block_starts,
            element_starts: vec![0],
            element_blocks: Vec::new(),
            positions: Vec::new(),
        }
    }

    /// Adds an element whose rows and columns are the unknowns of `blocks`, in that order.
    /// `position` steers only the order of elimination.
    pub fn push(&mut self, blocks: &[usize], position: [f64; 2]) -> Result<(), Error> {
        let valid = |k: usize| blocks[k] < self.block_count() && !blocks[..k].contains(&blocks[k]);
        if !(0..blocks.len()).all(valid) || !position.iter().all(|x| x.is_finite()) {
            return Err(Error::BadElement(self.positions.len()));
        }
        self.element_blocks.extend(blocks);
        self.element_starts.push(self.element_blocks.len());
        self.positions.push(position);
        Ok(())
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        self.block_starts[self.block_count()]
    }

    /// The unknowns of a block.
    pub fn unknowns(&self, block: usize) -> Range<usize> {
        self.block_starts[block]..self.block_starts[block + 1]
    }

    pub(crate) fn block_count(&self) -> usize {
        self.block_starts.len() - 1
    }

    pub(crate) fn element_count(&self) -> usize {
        self.positions.len()
    }

    pub(crate) fn blocks(&self, element: usize) -> &[usize] {
        &self.element_blocks[self.element_starts[element]..self.element_starts[element + 1]]
    }

    /// The number of unknowns in the blocks.
    pub(crate) fn width(&self, blocks: &[usize]) -> usize {
        blocks.iter().map(|&block| self.unknowns(block).len()).sum()
    }
}
