//! Polynomials on a cell.

use helm_mesh::{Point, Rectangle};
use num_complex::Complex64;

use crate::{Space, Table, legendre};

/// Products of Legendre polynomials in `x` and `y`, scaled to a rectangle.
#[derive(Clone, Copy, Debug)]
pub struct Polynomials {
    frame: Rectangle,
    degrees: [u8; 2],
    total: u8,
}

impl Polynomials {
    /// All polynomials of total degree up to `degree`, which is capped at [`legendre::MAX_DEGREE`].
    pub fn total(frame: Rectangle, degree: usize) -> Self {
        let tensor = Self::tensor(frame, [degree; 2]);
        Self { total: tensor.degrees[0], ..tensor }
    }

    /// All polynomials up to one degree in `x` and another in `y`, capped likewise.
    pub fn tensor(frame: Rectangle, degrees: [usize; 2]) -> Self {
        let degrees = degrees.map(|degree| degree.min(legendre::MAX_DEGREE) as u8);
        Self { frame, degrees, total: degrees[0] + degrees[1] }
    }

    /// The degrees in `x` and `y` of each function, in order.
    pub fn exponents(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let Self { degrees: [x, y], total, .. } = *self;
        (0..=y).flat_map(move |b| (0..=x.min(total - b)).map(move |a| [a.into(), b.into()]))
    }

    /// Hands the five real parts of each function at a point to `visit`.
    pub(crate) fn each(
        &self,
        point: Point,
        scratch: &mut [Vec<[f64; 3]>; 2],
        mut visit: impl FnMut([f64; 5]),
    ) {
        for (axis, list) in scratch.iter_mut().enumerate() {
            let rate = 2.0 / self.frame.size()[axis];
            let series = legendre::derivatives(self.frame.reference(axis, point[axis]));
            list.clear();
            list.extend(
                series
                    .take(usize::from(self.degrees[axis]) + 1)
                    .map(|[f, d, dd]| [f, d * rate, dd * rate * rate]),
            );
        }
        self.exponents().for_each(|[a, b]| {
            let (x, y) = (scratch[0][a], scratch[1][b]);
            visit([x[0] * y[0], x[1] * y[0], x[0] * y[1], x[2] * y[0], x[0] * y[2]]);
        });
    }
}

impl Space for Polynomials {
    fn dimension(&self) -> usize {
        self.exponents().count()
    }

    fn degree(&self) -> usize {
        self.degrees[0].max(self.degrees[1]).into()
    }

    fn tabulate(&self, points: &[Point]) -> Table {
        let mut scratch = Default::default();
        Table::build(points, self.dimension(), |point, row| {
            self.each(point, &mut scratch, |parts| row.push(parts.map(Complex64::from)));
        })
    }
}

/// One complex polynomial.
#[derive(Clone, Debug)]
pub struct Polynomial {
    /// The basis that the coefficients refer to.
    pub basis: Polynomials,
    /// One coefficient per function of the basis.
    pub coefficients: Vec<Complex64>,
}

impl Polynomial {
    /// The value at a point.
    pub fn value(&self, point: Point) -> Complex64 {
        let Polynomials { frame, degrees, total } = self.basis;
        let mut along_x = [0.0; legendre::MAX_DEGREE + 1];
        along_x
            .iter_mut()
            .zip(legendre::values(frame.reference(0, point[0])))
            .take(usize::from(degrees[0]) + 1)
            .for_each(|(entry, value)| *entry = value);
        let mut rest = &self.coefficients[..];
        let row = |(b, y): (u8, f64)| {
            let row = rest.split_off(..=usize::from(degrees[0].min(total - b))).unwrap_or_default();
            row.iter().zip(&along_x).map(|(c, x)| c * x).sum::<Complex64>() * y
        };
        (0..=degrees[1]).zip(legendre::values(frame.reference(1, point[1]))).map(row).sum()
    }

    /// The polynomial and its derivatives at the points, as a table of one function.
    pub fn tabulate(&self, points: &[Point]) -> Table {
        let mut scratch = Default::default();
        Table::build(points, 1, |point, row| {
            let (mut sum, mut coefficients) = ([Complex64::ZERO; 5], self.coefficients.iter());
            self.basis.each(point, &mut scratch, |parts| {
                let coefficient = coefficients.next().unwrap_or(&Complex64::ZERO);
                sum = std::array::from_fn(|k| sum[k] + coefficient * parts[k]);
            });
            row.push(sum);
        })
    }
}
