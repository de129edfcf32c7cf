//! What every cell space offers.

use std::ops::{Add, Mul};

use helm_mesh::Point;
use num_complex::Complex64;

/// A function's value or one of its derivatives. `part as usize` indexes [`Derivatives`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// `u`.
    Value,
    /// `∂u/∂x`.
    Dx,
    /// `∂u/∂y`.
    Dy,
    /// `∂²u/∂x²`.
    Dxx,
    /// `∂²u/∂y²`.
    Dyy,
}

/// All five [`Part`]s of one function at one point.
pub type Derivatives = [Complex64; 5];

/// The parts of the product of two functions.
#[inline]
pub(crate) fn multiply<T: Copy + Add<Output = T> + Mul<Output = T>>(
    f: [T; 5],
    g: [T; 5],
) -> [T; 5] {
    let first = |k: usize| f[k] * g[0] + f[0] * g[k];
    let second = |k: usize| f[k + 2] * g[0] + (f[k] + f[k]) * g[k] + f[0] * g[k + 2];
    [f[0] * g[0], first(1), first(2), second(1), second(2)]
}

/// The parts of `exp(iφ)`, from those of the real phase `φ`.
#[inline]
pub(crate) fn oscillation(phase: [f64; 5]) -> Derivatives {
    let wave = Complex64::cis(phase[0]);
    let first = |k: usize| wave * Complex64::new(0.0, phase[k]);
    let second = |k: usize| wave * Complex64::new(-phase[k] * phase[k], phase[k + 2]);
    [wave, first(1), first(2), second(1), second(2)]
}

/// The [`Part`]s of some functions at some points.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) entries: Vec<Complex64>,
    points: usize,
    functions: usize,
}

impl Table {
    /// A table in which `row(point, list)` pushes every function's parts at one point.
    pub fn build(
        points: &[Point],
        functions: usize,
        mut row: impl FnMut(Point, &mut Vec<Derivatives>),
    ) -> Self {
        let mut table = Self::zeros(points.len(), functions);
        let mut list = Vec::with_capacity(functions);
        for (index, &point) in points.iter().enumerate() {
            list.clear();
            row(point, &mut list);
            for (column, parts) in table.entries.chunks_exact_mut(5 * points.len()).zip(&list) {
                for (part, &value) in parts.iter().enumerate() {
                    column[part * points.len() + index] = value;
                }
            }
        }
        table
    }

    pub(crate) fn zeros(points: usize, functions: usize) -> Self {
        Self { entries: vec![Complex64::ZERO; 5 * points * functions], points, functions }
    }

    /// The number of points.
    pub fn points(&self) -> usize {
        self.points
    }

    /// The number of functions.
    pub fn functions(&self) -> usize {
        self.functions
    }

    /// One part of one function at all the points.
    #[inline]
    pub fn column(&self, part: Part, function: usize) -> &[Complex64] {
        &self.entries[(5 * function + part as usize) * self.points..][..self.points]
    }

    /// One entry.
    #[inline]
    pub fn get(&self, part: Part, point: usize, function: usize) -> Complex64 {
        self.column(part, function)[point]
    }

    /// The table of the one function that has these coefficients.
    pub fn combine(&self, coefficients: &[Complex64]) -> Table {
        let mut sum = Table::zeros(self.points, 1);
        for (column, coefficient) in
            self.entries.chunks_exact(5 * self.points.max(1)).zip(coefficients)
        {
            sum.entries.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * coefficient);
        }
        sum
    }
}

/// A list of functions on a cell.
pub trait Space: Send + Sync {
    /// The number of functions.
    fn dimension(&self) -> usize;

    /// The polynomial degree along each axis that the functions have, or that would follow them
    /// well on the cell. Quadrature is sized from it.
    fn degree(&self) -> usize;

    /// The functions and their derivatives at the points.
    fn tabulate(&self, points: &[Point]) -> Table;

    /// The values of the combination with these coefficients.
    fn evaluate(&self, coefficients: &[Complex64], points: &[Point]) -> Vec<Complex64> {
        self.tabulate(points).combine(coefficients).column(Part::Value, 0).to_vec()
    }
}
