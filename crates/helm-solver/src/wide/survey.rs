//! The first wide cells, and whether the medium is smooth enough for them.

use std::f64::consts::TAU;

use helm_basis::projection::{Adaptive, MAX_SPLITS};
use helm_mesh::{Mesh, Point, Rectangle, Side, linspace};
use helm_problem::{Condition, Equation};

use crate::Error;

/// The first cells along the side of a square as large as the domain.
const FIRST_CELLS: f64 = 7.0;
/// A margin is at least this many Fresnel widths, so that what goes wrong at its far side, where a
/// wave grazes it, does not spread back into the domain.
const FRESNEL_WIDTHS: f64 = 3.5;
/// The degree up to which a cell's functions can follow the medium, and that which is sampled.
const FOLLOWED: usize = 7;
const SAMPLED: usize = 13;
/// Formulas are sampled on at least this many panels along the domain.
const PANELS: f64 = 24.0;
/// A medium that needs cells under this many wavelengths wide is rough there.
const NARROWEST: f64 = 4.0;
/// A few rough cells are scatterers that rays can go around. The survey ends at this many.
const MOST_ROUGH: usize = 24;

/// The radians by which the field must turn across half of a first cell, for its rays to go one way.
pub(super) const LEAST_TURN: f64 = 8.0;

pub(crate) struct Survey {
    /// Cells on the domain and its margins, on each of which the medium is smooth.
    pub mesh: Mesh,
    /// How far they reach beyond each open side.
    pub margin: f64,
}

impl Survey {
    /// The survey, or a clause that says why wide cells cannot work.
    pub fn new(equation: &Equation, tolerance: f64) -> Result<Result<Self, String>, Error> {
        if equation.medium().density_varies() || equation.problem().geometry.is_some() {
            return Ok(Err("wide cells need a rectangular domain of one density".into()));
        }
        let domain = equation.domain();
        let width = (domain.area().sqrt() / FIRST_CELLS).min(0.5 * domain.short_side());
        if 0.5 * width * equation.wave_number_quantile(0.5) < LEAST_TURN {
            return Ok(Err("the domain is too few wavelengths wide for wide cells".into()));
        }
        let fresnel =
            FRESNEL_WIDTHS * (domain.diameter() / equation.wave_number_quantile(0.0)).sqrt();
        let sheets = (fresnel / width).round().max(1.0);
        let margin = fresnel.max(0.7 * width);
        let [xs, ys] = [0, 1].map(|axis| {
            let mut lines = linspace(
                domain.min[axis],
                domain.max[axis],
                (domain.size()[axis] / width).round() as usize + 1,
            );
            for side in Side::across(axis)
                .into_iter()
                .filter(|&side| matches!(equation.condition(side), Condition::Open))
            {
                lines.extend(
                    &linspace(
                        domain.position(side),
                        domain.position(side) + side.sign() * margin,
                        sheets as usize + 1,
                    )[1..],
                );
            }
            lines.sort_by(f64::total_cmp);
            lines
        });
        let mut mesh = Mesh::rectangles(&xs, &ys).map_err(Error::numerical)?;

        // Depth first, so that a rough medium is known for one after a few cells.
        let (mut open, mut splits, mut rough): (Vec<_>, _, _) =
            (mesh.cells().map(|cell| cell.bounds()).collect(), Vec::new(), 0);
        while let Some(cell) = open.pop().filter(|_| !equation.medium().is_uniform()) {
            let (phase, unfollowed) = roughness(equation, &cell)?;
            if unfollowed <= tolerance {
                continue;
            }
            if phase > TAU * NARROWEST {
                open.extend(cell.quarters());
                splits.push(cell.centre());
            } else if rough == MOST_ROUGH {
                let [x, y] = domain.clamp(cell.centre()).map(|x| x as f32);
                return Ok(Err(format!(
                    "the medium is rough on the scale of a wavelength, as near ({x}, {y})"
                )));
            } else {
                rough += 1;
            }
        }
        while !splits.is_empty() {
            let (locator, mut marked) =
                (helm_mesh::Locator::new(&mesh), vec![false; mesh.cell_count()]);
            splits.retain(|&centre| {
                let Some(cell) = locator.find(&mesh, centre) else { return false };
                marked[cell] = true;
                let bounds = mesh.cell(cell).bounds();
                helm_mesh::distance(bounds.centre(), centre) > 1e-6 * bounds.short_side()
            });
            mesh = mesh.refine(|cell| marked[cell]);
        }
        Ok(Ok(Self { mesh, margin }))
    }
}

/// The phase across a cell, and the error in it from the detail that the cell cannot follow.
fn roughness(equation: &Equation, cell: &Rectangle) -> Result<(f64, f64), Error> {
    let phase = equation.wave_numbers(&[cell.centre()])?[0] * cell.long_side();
    // No splitting of panels: detail that they cannot resolve shows in the high degrees anyway.
    let rule = Adaptive {
        splits: MAX_SPLITS,
        samples: SAMPLED + 1,
        widest: equation.domain().long_side() / PANELS,
        tolerance: f64::INFINITY,
        scale: 1.0,
    };
    let [series] = rule.project(cell, [SAMPLED; 2], |points: &[Point]| {
        equation.wave_numbers(points).map(|all| all.into_iter().map(|kappa| [kappa]).collect())
    })?;
    let terms = (0..=SAMPLED).flat_map(|a| (0..=SAMPLED).map(move |b| (a, b)));
    let detail: f64 =
        terms.filter(|&(a, b)| a + b > FOLLOWED).map(|term| series[term].powi(2)).sum();
    Ok((phase, 0.5 * detail.sqrt() * cell.long_side()))
}
