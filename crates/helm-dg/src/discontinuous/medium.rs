//! The medium as a cell's quadrature sees it.

use faer::Mat;
use helm_basis::legendre::vandermonde;
use helm_basis::projection::transform;
use helm_mesh::Cell;
use helm_mesh::quadrature::{Rule, gauss};
use helm_problem::Equation;
use num_complex::Complex64;

use crate::Error;
use crate::dense::product;

/// Samples along a cell for each interval of a grid.
const SAMPLES_PER_INTERVAL: f64 = 8.0;

/// A rule for functions of the given degree, and `κ²` at its points.
///
/// A few points would take a grid's detail at random. So where a cell spans several intervals, `κ²` is
/// sampled finely, and replaced by its projection on what the products of those functions can see.
pub(super) fn sampled(
    equation: &Equation,
    cell: &Cell,
    degree: usize,
) -> Result<(Rule, Vec<Complex64>), Error> {
    let spacing = equation.medium().grid().map(|grid| grid.spacing()[0].min(grid.spacing()[1]));
    let intervals = spacing.map_or(0.0, |spacing| cell.diameter() / spacing);
    if intervals < 1.0 {
        let rule = cell.quadrature(degree + 2);
        return Ok(equation.squared_wave_numbers(&rule.points).map(|squares| (rule, squares))?);
    }
    // Both shapes have a tensor Gauss rule, a triangle's in collapsed coordinates.
    let order = 2 * degree + 2;
    let (few, many) = (gauss(order), gauss(order + (SAMPLES_PER_INTERVAL * intervals) as usize));
    let samples = equation.squared_wave_numbers(&cell.quadrature(many.len()).points)?;
    let [coarse, fine] = [few, many].map(|rule| vandermonde(rule.iter().map(|at| at.0), order - 1));
    let weighted = Mat::from_fn(order, many.len(), |n, k| 0.5 * many[k].1 * fine[(n, k)]);
    let map = product(coarse.transpose(), weighted.as_ref());
    let part = |pick: fn(Complex64) -> f64| {
        let table = Mat::from_fn(many.len(), many.len(), |i, j| pick(samples[i + j * many.len()]));
        transform(map.as_ref(), table.as_ref(), map.as_ref())
    };
    let (re, im) = (part(|square| square.re), part(|square| square.im));
    let places = (0..order).flat_map(|j| (0..order).map(move |i| (i, j)));
    Ok((cell.quadrature(order), places.map(|at| Complex64::new(re[at], im[at])).collect()))
}
