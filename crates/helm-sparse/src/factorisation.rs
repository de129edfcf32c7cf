//! Factors, and solves whose residual is checked.

use faer::{MatMut, MatRef, Par};
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;

use crate::front::{Elimination, Factor, Scalar, subtract_product};

use crate::{Dissection, Error, Precision};

/// When refinement stalls short of its target, a relative residual up to this is still a solution.
const STALLED_RESIDUAL: f64 = 1e-6;
/// Elements multiplied in parallel before their products are added up; it bounds the work space.
const ELEMENTS_PER_BATCH: usize = 64;
/// Right-hand sides solved together: enough for matrix products, and few enough to reuse memory.
const COLUMNS_PER_BATCH: usize = 25;

enum Factors {
    Single(Factor<Complex32>),
    Double(Factor<Complex64>),
}

/// A factorised matrix. It keeps the elements too, to measure residuals against.
pub struct Factorisation {
    dissection: Dissection,
    elements: Vec<Vec<Complex64>>,
    factors: Factors,
    /// The unknowns in the order of elimination.
    order: Vec<usize>,
}

fn check_size(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::WrongSize { what, found, expected }) }
}

fn norm(values: &[Complex64]) -> f64 {
    faer::ColRef::from_slice(values).norm_l2()
}

impl Factorisation {
    /// Factorises the sum of `elements`: full square matrices, column by column, in the order of
    /// the pattern. `progress` hears the share of the work in each finished step, from any thread.
    pub fn new(
        dissection: Dissection,
        elements: Vec<Vec<Complex64>>,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Error> {
        let Dissection { pattern, root, .. } = &dissection;
        check_size("the list of elements", elements.len(), pattern.element_count())?;
        for (index, element) in elements.iter().enumerate() {
            check_size("an element", element.len(), pattern.width(pattern.blocks(index)).pow(2))?;
        }
        let mut total = 0.0;
        root.visit(&mut |node| total += node.work());
        let finished = |work: f64| progress(work / total);
        let elimination = Elimination {
            dissection: &dissection,
            elements: &elements,
            kept_from: dissection.kept_from,
            finished: &finished,
        };
        let factors = match dissection.precision {
            Precision::Single => Factors::Single(elimination.run(root, 0).0),
            Precision::Double => Factors::Double(elimination.run(root, 0).0),
        };
        Ok(Self {
            order: pattern.expand(&dissection.order).collect(),
            dissection,
            elements,
            factors,
        })
    }

    /// Drops the factors, and gives back what they were made from.
    pub fn into_parts(self) -> (Dissection, Vec<Vec<Complex64>>) {
        (self.dissection, self.elements)
    }

    /// Solves for one or more right-hand sides, stored one after the other.
    ///
    /// Each solution is refined until `‖b - Ax‖ ≤ target ‖b‖`, or until that residual stops
    /// falling. If it stops above both `target` and 1e-6, the solve fails.
    pub fn solve(&self, right: &[Complex64], target: f64) -> Result<Vec<Complex64>, Error> {
        let size = self.dissection.pattern.size();
        if right.is_empty() {
            return Ok(Vec::new());
        }
        check_size("the right-hand side", right.len(), size * right.len().div_ceil(size.max(1)))?;
        let mut solution = vec![Complex64::ZERO; right.len()];
        let batches = solution
            .par_chunks_mut(size * COLUMNS_PER_BATCH)
            .zip(right.par_chunks(size * COLUMNS_PER_BATCH));
        batches.try_for_each(|(solution, right)| self.refine(right, target, solution))?;
        Ok(solution)
    }

    fn refine(
        &self,
        right: &[Complex64],
        target: f64,
        solution: &mut [Complex64],
    ) -> Result<(), Error> {
        let size = self.dissection.pattern.size();
        let (mut residual, mut previous) = (right.to_vec(), f64::INFINITY);
        loop {
            match &self.factors {
                Factors::Single(factor) => self.correct(factor, &residual, solution),
                Factors::Double(factor) => self.correct(factor, &residual, solution),
            }
            residual.copy_from_slice(right);
            self.subtract_image(solution, &mut residual);
            let worst = (residual.chunks(size).zip(right.chunks(size)))
                .map(|(residual, right)| norm(residual) / norm(right).max(f64::MIN_POSITIVE))
                .map(|ratio| if ratio.is_nan() { f64::INFINITY } else { ratio })
                .fold(0.0, f64::max);
            let stalled = worst >= 0.5 * previous;
            if worst <= target || (stalled && worst <= STALLED_RESIDUAL) {
                return Ok(());
            }
            if stalled {
                return Err(Error::Residual(worst));
            }
            previous = worst;
        }
    }

    /// Adds the factors' answer to `residual` to the solution.
    fn correct<T: Scalar>(
        &self,
        factor: &Factor<T>,
        residual: &[Complex64],
        solution: &mut [Complex64],
    ) {
        let Self { dissection, elements, .. } = self;
        let (size, order) = (dissection.pattern.size(), &self.order);
        // Unit columns stay within the range of single precision whatever the user's units.
        let scales: Vec<f64> =
            residual.chunks(size).map(|column| norm(column).max(1e-300)).collect();
        let mut values = Vec::with_capacity(residual.len());
        for (column, scale) in residual.chunks(size).zip(&scales) {
            values.extend(order.iter().map(|&row| T::narrow(column[row] * scale.recip())));
        }
        Elimination { dissection, elements, kept_from: 0, finished: &|_| () }.substitute(
            factor,
            MatMut::from_column_major_slice_mut(&mut values, size, scales.len()),
        );
        for ((column, update), scale) in
            solution.chunks_mut(size).zip(values.chunks(size)).zip(scales)
        {
            for (&row, value) in order.iter().zip(update) {
                column[row] += value.widen() * scale;
            }
        }
    }

    /// `residual -= A solution`.
    fn subtract_image(&self, solution: &[Complex64], residual: &mut [Complex64]) {
        let pattern = &self.dissection.pattern;
        let (size, columns) = (pattern.size(), solution.len() / pattern.size());
        let product = |element: usize| {
            let rows: Vec<usize> = pattern.expand(pattern.blocks(element)).collect();
            let width = rows.len();
            let mut local = Vec::with_capacity(width * columns);
            for column in solution.chunks(size) {
                local.extend(rows.iter().map(|&row| column[row]));
            }
            let mut image = vec![Complex64::ZERO; local.len()];
            subtract_product(
                MatMut::from_column_major_slice_mut(&mut image, width, columns),
                MatRef::from_column_major_slice(&self.elements[element], width, width),
                MatRef::from_column_major_slice(&local, width, columns),
                Par::Seq,
            );
            (rows, image)
        };
        for start in (0..self.elements.len()).step_by(ELEMENTS_PER_BATCH) {
            let batch = start..self.elements.len().min(start + ELEMENTS_PER_BATCH);
            let images: Vec<_> = batch.into_par_iter().map(product).collect();
            for (rows, image) in images.iter().filter(|product| !product.0.is_empty()) {
                for (column, image) in residual.chunks_mut(size).zip(image.chunks(rows.len())) {
                    rows.iter().zip(image).for_each(|(&row, value)| column[row] += value);
                }
            }
        }
    }
}
