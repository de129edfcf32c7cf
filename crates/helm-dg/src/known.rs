//! The parts of the field that are taken out before the solve.

use helm_basis::{Part, Polynomial};
use helm_mesh::{Cell, Point, Rectangle, Side, distance};
use helm_problem::{Condition, Equation, Green, Jet};
use num_complex::Complex64;

use crate::Error;

/// The Hankel functions around the point sources.
#[derive(Clone, Debug)]
pub(crate) struct Known {
    greens: Vec<Green>,
    radius: f64,
}

impl Known {
    /// Cells within `radius` of a source carry its function, with its images in walls as near.
    pub fn new(
        equation: &Equation,
        shot: usize,
        bounds: Rectangle,
        radius: f64,
    ) -> Result<Self, Error> {
        let mut greens = equation.point_sources(shot)?;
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

    /// The functions that a cell with these bounds carries.
    pub fn near(&self, bounds: &Rectangle) -> impl Iterator<Item = &Green> {
        self.greens
            .iter()
            .filter(|green| distance(bounds.clamp(green.centre()), green.centre()) < self.radius)
    }

    /// The sum of a cell's known parts and its Laplacian at some points, if it has any.
    pub fn on(
        &self,
        cell: &Cell,
        particular: Option<&Polynomial>,
        points: &[Point],
    ) -> Option<Vec<(Jet, Complex64)>> {
        let bounds = cell.bounds();
        let greens: Vec<&Green> = self.near(&bounds).collect();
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
                (jet + wave, laplacian - green.square() * wave.value)
            })
        };
        Some(points.iter().enumerate().map(sum).collect())
    }
}
