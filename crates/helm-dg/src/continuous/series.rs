//! The Legendre series of several fields on one cell.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use helm_basis::{hierarchical, legendre};
use helm_mesh::Point;
use num_complex::Complex64;

/// A list of terms with one entry per field, as a real matrix with a column for each term.
pub(super) fn as_real(terms: &[Complex64], count: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(bytemuck::cast_slice(terms), 2 * count, terms.len() / count)
}

/// Applies a real map to a list of terms with one entry per field.
pub(super) fn mapped(map: MatRef<f64>, terms: &[Complex64], count: usize) -> Vec<Complex64> {
    let mut image = vec![Complex64::ZERO; map.nrows() * count];
    let target = bytemuck::cast_slice_mut(&mut image);
    let target = MatMut::from_column_major_slice_mut(target, 2 * count, map.nrows());
    matmul(target, Accum::Replace, as_real(terms, count), map.transpose(), 1.0, Par::Seq);
    image
}

/// `target += weight × source`.
pub(super) fn add_scaled(target: &mut [Complex64], source: &[Complex64], weight: f64) {
    target.iter_mut().zip(source).for_each(|(sum, value)| *sum += value * weight);
}

/// The fields run fastest, so that work on many shots is in long loops; then `x`, and then `y`.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub values: Vec<Complex64>,
    /// The number of terms in `x` and in `y`.
    pub shape: [usize; 2],
    pub count: usize,
}

impl Series {
    pub fn zeros(degrees: [usize; 2], count: usize) -> Self {
        let shape = degrees.map(|degree| degree + 1);
        Self { values: vec![Complex64::ZERO; count * shape[0] * shape[1]], shape, count }
    }

    /// Adds the functions `φᵢ(x) φⱼ(y)`, with a coefficient for each field.
    pub fn add_functions(&mut self, functions: &[[usize; 2]], coefficients: &[Complex64]) {
        for (&[i, j], coefficients) in functions.iter().zip(coefficients.chunks(self.count)) {
            let (along_x, along_y) = (hierarchical::terms(i), hierarchical::terms(j));
            for (b, y) in along_y {
                for (a, x) in along_x {
                    let term = &mut self.values[self.count * (a + self.shape[0] * b)..];
                    add_scaled(term, coefficients, x * y);
                }
            }
        }
    }

    /// Each term's entries, in order.
    pub fn terms(&self) -> impl Iterator<Item = &[Complex64]> {
        self.values.chunks_exact(self.count)
    }

    /// One field alone.
    pub fn field(&self, index: usize) -> Self {
        Self { values: self.terms().map(|term| term[index]).collect(), count: 1, ..*self }
    }

    /// The value of a lone field, at reference coordinates.
    pub fn value(&self, [s, t]: Point) -> Complex64 {
        let mut along_x = [0.0; hierarchical::MAX_DEGREE + 1];
        let along_x = &mut along_x[..self.shape[0]];
        along_x.iter_mut().zip(legendre::values(s)).for_each(|(entry, value)| *entry = value);
        let rows = (self.values.chunks_exact(self.shape[0]))
            .map(|row| row.iter().zip(&*along_x).map(|(c, x)| c * x).sum::<Complex64>());
        rows.zip(legendre::values(t)).map(|(row, y)| row * y).sum()
    }

    /// The result of applying a map along each axis.
    pub fn transformed(&self, [x, y]: [MatRef<f64>; 2]) -> Self {
        self.mapped_and_turned(y).mapped_and_turned(x)
    }

    /// Applies a map along `y`, which is one matrix product, and then exchanges the axes.
    fn mapped_and_turned(&self, map: MatRef<f64>) -> Self {
        let (count, columns) = (self.count, self.shape[0]);
        let image = mapped(map, &self.values, count * columns);
        let mut values = Vec::with_capacity(image.len());
        for column in 0..columns {
            for row in image.chunks(count * columns) {
                values.extend_from_slice(&row[count * column..][..count]);
            }
        }
        Self { values, shape: [map.nrows(), columns], count }
    }

    /// Each field's mean square.
    pub fn squares(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.count];
        for term in self.terms() {
            sums.iter_mut().zip(term).for_each(|(sum, value)| *sum += value.norm_sqr());
        }
        sums
    }

    /// Subtracts a series of any degrees.
    pub fn minus(mut self, other: &Self) -> Self {
        if (0..2).any(|axis| self.shape[axis] < other.shape[axis]) {
            let degrees = [0, 1].map(|axis| self.shape[axis].max(other.shape[axis]) - 1);
            let narrow = std::mem::replace(&mut self, Self::zeros(degrees, other.count));
            self.add(&narrow, 1.0);
        }
        self.add(other, -1.0);
        self
    }

    /// Adds a multiple of a series of no higher degrees.
    fn add(&mut self, other: &Self, weight: f64) {
        let rows = self.values.chunks_mut(self.count * self.shape[0]);
        for (row, other) in rows.zip(other.values.chunks(other.count * other.shape[0])) {
            add_scaled(row, other, weight);
        }
    }

    /// Each field's mean square in each degree of `x`, and then in each degree of `y`.
    pub fn spectra(&self) -> Vec<f64> {
        let (count, [columns, rows]) = (self.count, self.shape);
        let mut spectra = vec![0.0; count * (columns + rows)];
        let (x, y) = spectra.split_at_mut(count * columns);
        for (row, y) in self.values.chunks(count * columns).zip(y.chunks_mut(count)) {
            for (term, x) in row.chunks(count).zip(x.chunks_mut(count)) {
                for ((value, x), y) in term.iter().zip(x).zip(&mut *y) {
                    let square = value.norm_sqr();
                    (*x, *y) = (*x + square, *y + square);
                }
            }
        }
        spectra
    }
}
