//! Splits sampled data into one polynomial amplitude per ray.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::{matmul, triangular};
use faer::{Accum, Mat, MatRef, Par};
use helm_mesh::Point;
use num_complex::Complex64;

use crate::{Polynomial, Polynomials, Space};

/// Keeps the amplitudes of nearly equal rays from growing to cancel each other.
const RIDGE: f64 = 1e-12;

/// The amplitudes `aₙ` in `basis` for which `Σ aₙ(point) waves[n][point]` best fits the data.
///
/// At scattered points a few samples per coefficient are enough, however fast the waves turn.
pub fn separate(
    basis: Polynomials,
    points: &[Point],
    waves: &[Vec<Complex64>],
    data: &[Complex64],
) -> Vec<Polynomial> {
    let (size, mut scratch) = (basis.dimension(), Default::default());
    let count = size * waves.len();
    let mut rows = Mat::zeros(count, points.len());
    for (q, &point) in points.iter().enumerate() {
        let (column, mut k) = (rows.col_as_slice_mut(q), 0);
        basis.each(point, &mut scratch, |[value, ..]| {
            waves
                .iter()
                .enumerate()
                .for_each(|(n, wave)| column[n * size + k] = wave[q].conj() * value);
            k += 1;
        });
    }
    let (mut gram, mut solution) = (Mat::zeros(count, count), Mat::zeros(count, 1));
    triangular::matmul(
        &mut gram,
        TriangularLower,
        Accum::Replace,
        &rows,
        Rectangular,
        rows.adjoint(),
        Rectangular,
        Complex64::ONE,
        Par::Seq,
    );
    matmul(
        &mut solution,
        Accum::Replace,
        &rows,
        MatRef::from_column_major_slice(data, data.len(), 1),
        Complex64::ONE,
        Par::Seq,
    );
    (0..count).for_each(|k| gram[(k, k)] = (gram[(k, k)].re * (1.0 + RIDGE)).into());
    let mut buffer = MemBuffer::new(llt::factor::cholesky_in_place_scratch::<Complex64>(
        count,
        Par::Seq,
        Default::default(),
    ));
    let stack = MemStack::new(&mut buffer);
    match llt::factor::cholesky_in_place(
        gram.as_mut(),
        Default::default(),
        Par::Seq,
        stack,
        Default::default(),
    ) {
        Ok(_) => llt::solve::solve_in_place(gram.as_ref(), solution.as_mut(), Par::Seq, stack),
        // Explaining nothing leaves all the data as misfit, where the caller will see it.
        Err(_) => solution.fill(Complex64::ZERO),
    }
    solution
        .col_as_slice(0)
        .chunks(size)
        .map(|part| Polynomial { basis, coefficients: part.to_vec() })
        .collect()
}
