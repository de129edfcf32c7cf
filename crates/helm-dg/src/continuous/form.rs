//! The form on one cell, by sum factorisation, and the elimination of the cell's interior.

use std::ops::{Div, Mul};
use std::sync::LazyLock;

use faer::Mat;
use faer::traits::ComplexField;
use helm_basis::hierarchical::{self, MAX_DEGREE, pair};
use num_complex::Complex64;

use super::medium::Coefficients;
use crate::dense::{divide, product};

/// The arithmetic of a cell: real, unless it is lossy or in a layer.
pub(super) trait Scalar:
    ComplexField + Copy + From<f64> + Mul<Output = Self> + Mul<f64, Output = Self> + Div<Output = Self>
{
    fn from_parts(re: f64, im: f64) -> Self;
}

impl Scalar for f64 {
    fn from_parts(re: f64, _: f64) -> Self {
        re
    }
}

impl Scalar for Complex64 {
    fn from_parts(re: f64, im: f64) -> Self {
        Self::new(re, im)
    }
}

/// [`pair`] as a table, for the innermost loop of assembly.
static PAIRS: LazyLock<[[usize; MAX_DEGREE + 1]; MAX_DEGREE + 1]> =
    LazyLock::new(|| std::array::from_fn(|i| std::array::from_fn(|j| pair(i, j))));

/// The means of `φᵢ φⱼ Lₙ` along one axis, for `n` under `count`. Across a layer the last Legendre
/// mode is left out of the product, which is what matches the layer exactly.
pub(super) fn masses(degree: usize, count: usize, layer: bool) -> Mat<f64> {
    let mut masses = hierarchical::products(degree, count - 1).to_owned();
    if layer {
        masses[(pair(degree, degree), 0)] -= hierarchical::terms(degree)[1].1.powi(2);
    }
    masses
}

/// `∫ (∇u·∇v - κ² u v) / ρ` on a cell of the (complex) size `[width, height]`. The entry for
/// `φᵢ(x) φⱼ(y)` and `φₖ(x) φₗ(y)` is at `(pair(i, k), pair(j, l))`.
pub(super) fn form<T: Scalar>(
    [width, height]: [T; 2],
    degrees: [usize; 2],
    layers: [bool; 2],
    medium: &Coefficients,
) -> Mat<T> {
    let values = |axis: usize, count| masses(degrees[axis], count, layers[axis]);
    let slopes = |axis: usize, count: usize| {
        hierarchical::slope_products(degrees[axis], count - 1).to_owned()
    };
    type Table<'a> = &'a dyn Fn(usize, usize) -> Mat<f64>;
    // Each term is a factor, a table in `x`, a series, and a table in `y`.
    let mut terms: Vec<(T, Table, &Mat<f64>, Table)> = vec![
        (height / width * 4.0, &slopes, &medium.stiffness, &values),
        (width / height * 4.0, &values, &medium.stiffness, &slopes),
        (width * height * -1.0, &values, &medium.mass, &values),
    ];
    terms.extend(medium.loss.iter().map(|loss| {
        (width * height * T::from_parts(0.0, -1.0), &values as Table, loss, &values as Table)
    }));
    let (rank, mut first) = (terms.iter().map(|term| term.2.ncols()).sum(), 0);
    let [mut left, mut right] = degrees.map(|degree| Mat::<T>::zeros(pair(0, degree + 1), rank));
    for (factor, along_x, series, along_y) in terms {
        let (x, y) = (
            product(along_x(0, series.nrows()).as_ref(), series.as_ref()),
            along_y(1, series.ncols()),
        );
        for column in 0..series.ncols() {
            left.col_as_slice_mut(first + column)
                .iter_mut()
                .zip(x.col_as_slice(column))
                .for_each(|(entry, &x)| *entry = factor * x);
            right
                .col_as_slice_mut(first + column)
                .iter_mut()
                .zip(y.col_as_slice(column))
                .for_each(|(entry, &y)| *entry = y.into());
        }
        first += series.ncols();
    }
    product(left.as_ref(), right.transpose())
}

pub(super) fn interior_functions([p, q]: [usize; 2]) -> Vec<[usize; 2]> {
    (2..=q).flat_map(|j| (2..=p).map(move |i| [i, j])).collect()
}

/// Eliminates the interior. Returns its response, and the Schur complement with the condensed
/// loads as further columns, two per load.
pub(super) fn condense<T: Scalar>(
    form: &Mat<T>,
    degrees: [usize; 2],
    boundary: &[[usize; 2]],
    loads: &[&Mat<Complex64>],
) -> [Mat<T>; 2] {
    let (interior, pairs) = (interior_functions(degrees), &*PAIRS);
    let block = |rows: &[[usize; 2]], columns: &[[usize; 2]], loads: &[&Mat<Complex64>]| {
        let mut block = Mat::zeros(rows.len(), columns.len() + 2 * loads.len());
        for (column, &[k, l]) in columns.iter().enumerate() {
            for (entry, &[i, j]) in block.col_as_slice_mut(column).iter_mut().zip(rows) {
                *entry = form[(pairs[k][i], pairs[l][j])];
            }
        }
        for (index, load) in loads.iter().enumerate() {
            for (row, &[i, j]) in rows.iter().enumerate() {
                let column = columns.len() + 2 * index;
                (block[(row, column)], block[(row, column + 1)]) =
                    (load[(i, j)].re.into(), load[(i, j)].im.into());
            }
        }
        block
    };
    let coupling = block(&interior, boundary, loads);
    let mut response = coupling.clone();
    divide(block(&interior, &interior, &[]).as_mut(), response.as_mut());
    let schur = block(boundary, boundary, loads)
        - product(coupling.subcols(0, boundary.len()).transpose(), response.as_ref());
    [response, schur]
}
