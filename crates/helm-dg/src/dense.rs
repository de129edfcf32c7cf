//! Dense matrices of one cell or face.

use faer::Mat;
pub(crate) use helm_basis::dense::{divide, product};
use num_complex::Complex64;

/// Splits a form whose last column is the residual of the known parts into a matrix, column by
/// column, and a load.
pub(crate) fn split_load(form: &Mat<Complex64>) -> (Vec<Complex64>, Vec<Complex64>) {
    let (size, mut matrix) = (form.nrows(), Vec::with_capacity(form.nrows().pow(2)));
    (0..size).for_each(|column| matrix.extend_from_slice(form.col_as_slice(column)));
    (matrix, form.col_as_slice(size).iter().map(|value| -value).collect())
}
