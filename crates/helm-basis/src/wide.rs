//! The functions of one ray on a cell that is many wavelengths wide.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::matmul;
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::linalg::{householder, triangular_solve};
use faer::{Accum, Conj, Mat, MatRef, Par};
use helm_mesh::quadrature::Rule;
use helm_mesh::{Point, Rectangle};
use num_complex::Complex64;

use crate::{Carrier, Error, Polynomial, Polynomials, Space};

/// Gauss points per axis beyond the degree, for the variation of the medium.
const SPARE_POINTS: usize = 4;
const BLOCK: usize = 8;

/// A curved phase times polynomials of total degree `d`, cut down to those that nearly solve the
/// Helmholtz equation.
///
/// Along a ray the amplitude is fixed by transport, so only its profile across the ray is free.
/// Asking the residual to be orthogonal to degree `d - 1` leaves `d + 1` of the `(d + 1)(d + 2)/2`
/// functions, with no loss of order: an embedded Trefftz space. Without a phase, waves go both ways,
/// the test degree is `d - 2`, and `2d + 1` functions are left.
///
/// After the functions comes one more column: a particular solution for the source.
#[derive(Clone, Debug)]
pub struct Family {
    carrier: Carrier,
    basis: Polynomials,
    /// One amplitude per column; the functions' are orthonormal.
    amplitudes: Mat<Complex64>,
    /// The means of the products of the columns' residuals.
    residuals: Mat<Complex64>,
}

fn product(
    left: MatRef<impl faer::traits::Conjugate<Canonical = Complex64>>,
    right: MatRef<Complex64>,
) -> Mat<Complex64> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    matmul(&mut result, Accum::Replace, left, right, Complex64::ONE, Par::Seq);
    result
}

impl Family {
    /// The points at which [`Family::new`] needs its data.
    pub fn points(cell: &Rectangle, degree: usize) -> Vec<Point> {
        Rule::rectangle(cell, [degree + SPARE_POINTS; 2]).points
    }

    /// The family of a ray, or of plain polynomials if there is no carrier. `squares` is `κ²` at
    /// the [`Family::points`], and `source` is `f exp(-iΦ)` there, or empty.
    pub fn new(
        cell: &Rectangle,
        carrier: Option<Carrier>,
        degree: usize,
        squares: &[Complex64],
        source: &[Complex64],
    ) -> Result<Self, Error> {
        let (basis, rule) =
            (Polynomials::total(*cell, degree), Rule::rectangle(cell, [degree + SPARE_POINTS; 2]));
        let (count, size) = (rule.points.len(), basis.dimension());
        if degree < 2 || squares.len() != count {
            return Err(Error::Degenerate);
        }
        let tested = degree - if carrier.is_some() { 1 } else { 2 };
        let carrier = carrier.unwrap_or(Carrier { centre: cell.centre(), ..Carrier::default() });

        // One column per point, weighted so that products of rows are means. The conjugates of the
        // residuals are stored, since it is their adjoint that gets factorised.
        let (mut operator, mut tests) =
            (Mat::zeros(size + 1, count), Mat::zeros((tested + 1) * (tested + 2) / 2, count));
        let is_test: Vec<bool> = basis.exponents().map(|[a, b]| a + b <= tested).collect();
        let (mut scratch, spreading) =
            (Default::default(), carrier.hessian[0] + carrier.hessian[2]);
        for (q, (&point, weight)) in rule.points.iter().zip(&rule.weights).enumerate() {
            let ([kx, ky], scale) = (carrier.gradient(point), (weight / cell.area()).sqrt());
            let detuning = squares[q].re - kx * kx - ky * ky;
            let (column, test_column, mut row, mut test) =
                (operator.col_as_slice_mut(q), tests.col_as_slice_mut(q), 0, 0);
            basis.each(point, &mut scratch, |[a, dx, dy, dxx, dyy]| {
                column[row] = Complex64::new(
                    dxx + dyy + detuning * a,
                    -2.0 * (kx * dx + ky * dy) - (spreading + squares[q].im) * a,
                ) * scale;
                if is_test[row] {
                    (test_column[test], test) = (Complex64::from(a * scale), test + 1);
                }
                row += 1;
            });
            column[size] = source.get(q).map_or(Complex64::ZERO, |f| f.conj() * scale);
        }
        let mut amplitudes = solutions(product(operator.as_ref(), tests.transpose()));
        let residuals = product(operator.adjoint(), amplitudes.as_ref());
        let residuals = product(residuals.adjoint(), residuals.as_ref());
        amplitudes.truncate(size, amplitudes.ncols());
        if residuals.is_all_finite() {
            Ok(Self { carrier, basis, amplitudes, residuals })
        } else {
            Err(Error::Degenerate)
        }
    }

    /// The number of functions, without the particular solution.
    pub fn dimension(&self) -> usize {
        self.amplitudes.ncols() - 1
    }

    /// The total degree of the amplitudes.
    pub fn degree(&self) -> usize {
        self.basis.degree()
    }

    /// The phase; zero for plain polynomials.
    pub fn carrier(&self) -> &Carrier {
        &self.carrier
    }

    /// The mean over the cell of `conj(rᵢ) rⱼ`, for the residuals `r` of the columns.
    pub fn residuals(&self) -> MatRef<'_, Complex64> {
        self.residuals.as_ref()
    }

    /// The products of the functions' amplitudes, with each degree below the top one weighted less
    /// by the factor `decay`. It is small for any amplitude that the degree resolves.
    pub fn roughness(&self, decay: f64) -> Mat<Complex64> {
        let weights: Vec<f64> = self
            .basis
            .exponents()
            .map(|[a, b]| decay.powi((self.degree() - a - b) as i32))
            .collect();
        let weighted = Mat::from_fn(weights.len(), self.dimension(), |row, k| {
            self.amplitudes[(row, k)] * weights[row]
        });
        product(weighted.adjoint(), weighted.as_ref())
    }

    /// The columns and their derivatives along `normal`, each times `exp(-iΦ)`, one row per point.
    pub fn traces(&self, points: &[Point], normal: Point) -> [Mat<Complex64>; 2] {
        let (mut parts, mut scratch) =
            (Mat::zeros(self.amplitudes.nrows(), 2 * points.len()), Default::default());
        for (q, &point) in points.iter().enumerate() {
            let (gradient, mut row) = (self.carrier.gradient(point), 0);
            let rate = gradient[0] * normal[0] + gradient[1] * normal[1];
            self.basis.each(point, &mut scratch, |[a, dx, dy, ..]| {
                (parts[(row, q)], parts[(row, points.len() + q)]) =
                    (a.into(), Complex64::new(dx * normal[0] + dy * normal[1], rate * a));
                row += 1;
            });
        }
        [0, 1].map(|part| {
            product(
                parts.subcols(part * points.len(), points.len()).transpose(),
                self.amplitudes.as_ref(),
            )
        })
    }

    /// The amplitude of the particular solution plus a combination of the functions.
    pub fn amplitude(&self, coefficients: &[Complex64]) -> Polynomial {
        let combine = |row: faer::RowRef<Complex64>| {
            row.iter().zip(coefficients.iter().chain([&Complex64::ONE])).map(|(a, c)| a * c).sum()
        };
        Polynomial {
            basis: self.basis,
            coefficients: self.amplitudes.row_iter().map(combine).collect(),
        }
    }
}

/// From the adjoint of `[A f]`: an orthonormal basis of `A x = 0`, each with a 0 below it, and then
/// the smallest solution of `A x + f = 0`, with a 1 below it.
fn solutions(mut adjoint: Mat<Complex64>) -> Mat<Complex64> {
    let (size, constraints) = (adjoint.nrows() - 1, adjoint.ncols());
    let free = size - constraints;
    let mut result = Mat::from_fn(size + 1, free + 1, |row, column| match row {
        _ if column == free && row < constraints => -adjoint[(size, row)].conj(),
        _ => f64::from(row == constraints + column).into(),
    });
    let block = BLOCK.min(constraints);
    let scratch =
        qr::qr_in_place_scratch::<Complex64>(
            size,
            constraints,
            block,
            Par::Seq,
            Default::default(),
        )
        .or(householder::apply_block_householder_sequence_on_the_left_in_place_scratch::<
            Complex64,
        >(size, block, free + 1));
    let (mut buffer, mut reflectors, mut factors) =
        (MemBuffer::new(scratch), Mat::zeros(block, constraints), adjoint.subrows_mut(0, size));
    let stack = MemStack::new(&mut buffer);
    qr::qr_in_place(factors.as_mut(), reflectors.as_mut(), Par::Seq, stack, Default::default());
    let particular = result.submatrix_mut(0, free, constraints, 1);
    if particular.norm_max() > 0.0 {
        triangular_solve::solve_lower_triangular_in_place(
            factors.as_ref().subrows(0, constraints).adjoint(),
            particular,
            Par::Seq,
        );
    }
    let target = result.subrows_mut(0, size);
    householder::apply_block_householder_sequence_on_the_left_in_place_with_conj(
        factors.as_ref(),
        reflectors.as_ref(),
        Conj::No,
        target,
        Par::Seq,
        stack,
    );
    result
}
