//! The parts of the field that are taken out before the solve.

use helm_basis::{Part, Polynomial};
use helm_mesh::{Cell, Point, Rectangle, Side, distance};
use helm_problem::{Condition, Equation, Green, Jet};
use num_complex::Complex64;

use crate::Error;

/// Cells within this many widths of a point source carry its Hankel function. Beyond that,
/// polynomials of low degree follow the singularity.
pub(super) const RADIUS: f64 = 3.0;

/// The Hankel functions around the point sources.
#[derive(Clone, Debug)]
pub(super) struct Known {
    greens: Vec<Green>,
    radius: f64,
}

impl Known {
    pub fn new(
        equation: &Equation,
        shot: usize,
        bounds: Rectangle,
        width: f64,
    ) -> Result<Self, Error> {
        let (mut greens, radius) = (equation.point_sources(shot)?, RADIUS * width);
        for green in &mut greens {
            for side in Side::ALL
                .into_iter()
                .filter(|&side| !matches!(equation.condition(side), Condition::Open))
            {
                if (green.centre()[side.axis()] - bounds.position(side)).abs() < radius {
                    green.mirror(
                        side,
                        bounds.position(side),
                        equation.condition(side).reflection().unwrap_or(1.0),
                    );
                }
            }
        }
        Ok(Self { greens, radius })
    }

    /// The sum of a cell's known parts and its Laplacian at some points, if it has any.
    pub fn on(
        &self,
        cell: &Cell,
        particular: Option<&Polynomial>,
        points: &[Point],
    ) -> Option<Vec<(Jet, Complex64)>> {
        let near = |green: &&Green| {
            distance(cell.bounds().clamp(green.centre()), green.centre()) < self.radius
        };
        let greens: Vec<&Green> = self.greens.iter().filter(near).collect();
        if greens.is_empty() && particular.is_none() {
            return None;
        }
        let table = particular.map(|polynomial| polynomial.tabulate(points));
        let sum = |(index, &point): (usize, &Point)| {
            let part =
                |part| table.as_ref().map_or(Complex64::ZERO, |table| table.get(part, index, 0));
            let start = (
                Jet { value: part(Part::Value), gradient: [part(Part::Dx), part(Part::Dy)] },
                part(Part::Dxx) + part(Part::Dyy),
            );
            // The `δ` in each Laplacian is the one that the source cancels.
            greens.iter().fold(start, |(jet, laplacian), green| {
                let wave = green.jet(point);
                (jet + wave, laplacian - green.wave_number().powi(2) * wave.value)
            })
        };
        Some(points.iter().enumerate().map(sum).collect())
    }
}
