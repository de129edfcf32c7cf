//! A short rule for a smooth wave's load in a rough medium.
//!
//! Following a medium's kinks and jumps takes thousands of points on a cell. A wave that the cell
//! resolves, times a test function, is nearly a polynomial of twice the cell's degree, and so sees only
//! the medium's series. What this leaves out is the product of the wave's and the medium's unresolved
//! parts, which is smaller than the cell's own error, and falls with it.

use faer::Mat;
use helm_basis::legendre::{at_gauss_points, from_gauss_points};
use helm_basis::projection::transform;
use helm_mesh::quadrature::Rule;
use helm_mesh::{Point, Rectangle};
use num_complex::Complex64;

use super::medium::Coefficients;

/// `1/ρ` and `κ²/ρ` at a point.
pub(super) type Material = (f64, Complex64);

/// A cell's medium at Gauss points. All shots share it.
pub(super) struct Smoothed {
    points: Vec<Point>,
    materials: Vec<Material>,
    /// From values at the points to Legendre coefficients, along each axis.
    maps: [Mat<f64>; 2],
}

impl Smoothed {
    pub fn new(cell: &Rectangle, degrees: [usize; 2], medium: &Coefficients) -> Self {
        let orders = degrees.map(|degree| 2 * degree + 2);
        let [x, y] = [0, 1].map(|axis| at_gauss_points(orders[axis], 2 * degrees[axis]));
        let values = |series: &Mat<f64>| {
            let (x, y) = (x.subrows(0, series.nrows()), y.subrows(0, series.ncols()));
            transform(x.transpose(), series.as_ref(), y.transpose())
        };
        let (stiffness, mass) = (values(&medium.stiffness), values(&medium.mass));
        let loss = medium.loss.as_ref().map(values);
        let material = |at| {
            (stiffness[at], Complex64::new(mass[at], loss.as_ref().map_or(0.0, |loss| loss[at])))
        };
        let places = (0..orders[1]).flat_map(|j| (0..orders[0]).map(move |i| (i, j)));
        let maps = [0, 1].map(|axis| from_gauss_points(orders[axis], degrees[axis]));
        let points = Rule::rectangle(cell, orders).points;
        Self { points, materials: places.map(material).collect(), maps }
    }

    /// The projection of each channel of `data` on the cell's degrees.
    pub fn project<const N: usize>(
        &self,
        data: impl Fn(Point, Material) -> [f64; N],
    ) -> [Mat<f64>; N] {
        let samples: Vec<_> =
            self.points.iter().zip(&self.materials).map(|(&at, &here)| data(at, here)).collect();
        let [x, y] = &self.maps;
        std::array::from_fn(|channel| {
            let table =
                Mat::from_fn(x.ncols(), y.ncols(), |i, j| samples[i + j * x.ncols()][channel]);
            transform(x.as_ref(), table.as_ref(), y.as_ref())
        })
    }
}
