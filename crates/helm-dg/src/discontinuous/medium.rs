//! The medium as a cell's quadrature sees it.

use faer::Mat;
use helm_basis::legendre::vandermonde;
use helm_basis::projection::transform;
use helm_mesh::quadrature::{Rule, gauss};
use helm_mesh::{Cell, Rectangle};
use helm_problem::{Equation, Grid, Interpolation};
use num_complex::Complex64;

use crate::Error;
use crate::dense::product;

/// Samples along a cell for each interval of a grid.
const SAMPLES_PER_INTERVAL: f64 = 5.0;
/// Further ones where its values jump, as they are placed only to within a sample.
const SAMPLES_FOR_JUMPS: usize = 60;

/// A rule for functions of the given degree, and `κ²` at its points.
///
/// A few points would take a grid's detail at random. So where a cell spans several intervals, `κ²` is
/// sampled finely, and replaced by its projection on what the products of those functions can see.
pub(super) fn sampled(
    equation: &Equation,
    cell: &Cell,
    degree: usize,
) -> Result<(Rule, Vec<Complex64>), Error> {
    let grid = equation.medium().grid();
    let spacing = grid.map(|grid| grid.spacing()[0].min(grid.spacing()[1]));
    let (domain, bounds) = (equation.domain(), cell.bounds());
    // Beyond the domain the medium does not vary outwards.
    let lengths = match cell {
        Cell::Rectangle(_) => {
            Rectangle::around([bounds.min, bounds.max].map(|end| domain.clamp(end))).size()
        }
        _ => [cell.diameter(); 2],
    };
    let intervals = lengths.map(|length| spacing.map_or(0.0, |spacing| length / spacing));
    let cut =
        |grid: &Grid, axis: usize| !grid.kinks(axis, bounds.min[axis], bounds.max[axis]).is_empty();
    let nearest = grid.filter(|grid| grid.interpolation() == Interpolation::Nearest);
    let extra = [0, 1].map(|axis| {
        let across = matches!(cell, Cell::Rectangle(_));
        let jumps = nearest.is_some_and(|grid| cut(grid, axis) || (!across && cut(grid, 1 - axis)));
        (SAMPLES_PER_INTERVAL * intervals[axis]) as usize
            + if jumps { SAMPLES_FOR_JUMPS } else { 0 }
    });
    if extra.iter().all(|&count| count < SAMPLES_PER_INTERVAL as usize) {
        let rule = cell.quadrature(degree + 2);
        return Ok(equation.squared_wave_numbers(&rule.points).map(|squares| (rule, squares))?);
    }
    // Both shapes have a tensor Gauss rule, a triangle's in collapsed coordinates.
    let order = 2 * degree + 2;
    let rules = extra.map(|count| gauss(order + count));
    let counts = rules.map(<[_]>::len);
    let points = match cell {
        Cell::Rectangle(rectangle) => Rule::rectangle(rectangle, counts).points,
        _ => cell.quadrature(counts[0]).points,
    };
    let samples = equation.squared_wave_numbers(&points)?;
    let table = |rule: &[(f64, f64)]| vandermonde(rule.iter().map(|at| at.0), order - 1);
    let [x, y] = rules.map(|rule| {
        let fine = table(rule);
        let weighted = Mat::from_fn(order, rule.len(), |n, k| 0.5 * rule[k].1 * fine[(n, k)]);
        product(table(gauss(order)).transpose(), weighted.as_ref())
    });
    let part = |pick: fn(Complex64) -> f64| {
        let table = Mat::from_fn(counts[0], counts[1], |i, j| pick(samples[i + j * counts[0]]));
        transform(x.as_ref(), table.as_ref(), y.as_ref())
    };
    let (re, im) = (part(|square| square.re), part(|square| square.im));
    let places = (0..order).flat_map(|j| (0..order).map(move |i| (i, j)));
    Ok((cell.quadrature(order), places.map(|at| Complex64::new(re[at], im[at])).collect()))
}
