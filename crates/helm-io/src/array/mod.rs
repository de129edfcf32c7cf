//! Two-dimensional arrays from files. The format is told from the content, not the name.

mod npy;
mod raw;
mod sample;

use std::path::Path;

pub(crate) use sample::ByteOrder;

use crate::table::Table;
use crate::{Error, text};

/// What the problem file says about an array.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    /// `nx` and `ny`, after any transposition.
    pub counts: [Option<usize>; 2],
    pub transpose: bool,
    pub byte_order: Option<ByteOrder>,
}

/// Values on `counts = [nx, ny]` nodes, with `x` running fastest.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Array {
    pub values: Vec<f64>,
    pub counts: [usize; 2],
}

impl Array {
    /// The array whose values were stored with `y` running fastest.
    fn from_traces(values: Vec<f64>, [nx, ny]: [usize; 2]) -> Self {
        Self { values, counts: [ny, nx] }.transposed()
    }

    fn transposed(self) -> Self {
        let [nx, ny] = self.counts;
        let values = (0..self.values.len()).map(|k| self.values[(k % ny) * nx + k / ny]).collect();
        Self { values, counts: [ny, nx] }
    }
}

pub(crate) fn read(file: &Path, hints: &Hints) -> Result<Array, Error> {
    let bytes = text::read(file, text::LARGEST_FILE)?;
    let fault = |message: String| Error::input(file, None, message);
    let array = if npy::recognises(&bytes) {
        npy::read(&bytes).map_err(fault)?
    } else {
        // Raw floats can happen to decode as text, but then not as numbers.
        match text::decode(&bytes).map(|text| from_text(file, &text)) {
            Some(Err(_)) if raw::fits(&bytes, hints) => raw::read(&bytes, hints).map_err(fault)?,
            Some(result) => result?,
            None => raw::read(&bytes, hints).map_err(fault)?,
        }
    };
    let array = if hints.transpose { array.transposed() } else { array };
    let [nx, ny] = array.counts;
    match (0..2).find_map(|axis| {
        hints.counts[axis].filter(|&count| count != array.counts[axis]).map(|count| (axis, count))
    }) {
        Some((axis, count)) => Err(fault(format!(
            "has nx = {nx} and ny = {ny}, but the problem says {} = {count}; correct that, or set `transpose`",
            ["nx", "ny"][axis]
        ))),
        None => Ok(array),
    }
}

/// One row per `y`.
fn from_text(file: &Path, text: &str) -> Result<Array, Error> {
    let table = Table::new(file, text)?;
    let (first, mut values) = (&table.rows[0], Vec::new());
    for row in &table.rows {
        if row.fields.len() != first.fields.len() {
            let message = format!(
                "there are {} values, but line {} has {}; give every row one per x",
                row.fields.len(),
                first.line,
                first.fields.len()
            );
            return Err(table.fault(row, message));
        }
        for column in 0..row.fields.len() {
            values.push(table.number(row, column)?);
        }
    }
    Ok(Array { values, counts: [first.fields.len(), table.rows.len()] })
}
