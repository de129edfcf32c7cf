//! Dense kernels that stay on the calling thread, because cells are already worked in parallel.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, solve};
use faer::linalg::matmul::matmul;
use faer::traits::{ComplexField, Conjugate};
use faer::{Accum, Mat, MatMut, MatRef, Par};

/// `left · right`.
pub fn product<T: ComplexField>(
    left: MatRef<impl Conjugate<Canonical = T>>,
    right: MatRef<T>,
) -> Mat<T> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    matmul(&mut result, Accum::Replace, left, right, T::one_impl(), Par::Seq);
    result
}

/// Overwrites `right` with `matrix⁻¹ right`, and `matrix` with its factors.
pub fn divide<T: ComplexField>(mut matrix: MatMut<T>, right: MatMut<T>) {
    let size = matrix.nrows();
    let scratch = factor::lu_in_place_scratch::<usize, T>(size, size, Par::Seq, Default::default())
        .or(solve::solve_in_place_scratch::<usize, T>(size, right.ncols(), Par::Seq));
    let (mut buffer, mut rows, mut inverse) =
        (MemBuffer::new(scratch), vec![0usize; size], vec![0; size]);
    let stack = MemStack::new(&mut buffer);
    let (_, rows) = factor::lu_in_place(
        matrix.as_mut(),
        &mut rows,
        &mut inverse,
        Par::Seq,
        stack,
        Default::default(),
    );
    solve::solve_in_place(matrix.as_ref(), matrix.as_ref(), rows, right, Par::Seq, stack);
}
