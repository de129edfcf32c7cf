//! The cells of one solve, and how data is sampled on them.

use helm_basis::projection::{Adaptive, MAX_SPLITS, Piecewise};
use helm_mesh::{Rectangle, Side};
use helm_problem::Equation;
use num_complex::Complex64;
use rayon::prelude::*;

use super::Partition;
use crate::absorbing::Surrounded;
use crate::{Budget, Error};

/// Formulas are sampled on at least this many panels along the domain, however wide the cells. A
/// feature under about a thousandth of the domain can still be missed.
const PANELS: f64 = 24.0;
/// Points per axis at which the size of a volume source is surveyed.
const SURVEY: usize = 128;

/// Everything that assembly reads.
pub(super) struct Data<'a> {
    pub equation: &'a Equation,
    pub partition: &'a Partition,
    pub region: &'a Surrounded,
    /// The relative accuracy of loads.
    accuracy: f64,
    /// That of the medium, whose errors add up to a phase along the whole domain.
    pub medium_accuracy: f64,
    /// The mean modulus of each shot's volume source.
    pub source_sizes: Vec<f64>,
    /// `1/ρ` where plane waves come from.
    pub background_lightness: f64,
    /// The sides of the whole mesh, layers included.
    bounds: Rectangle,
}

/// Complex values as two real channels.
pub(super) fn channels(values: impl IntoIterator<Item = Complex64>) -> Vec<[f64; 2]> {
    values.into_iter().map(|value| [value.re, value.im]).collect()
}

impl<'a> Data<'a> {
    pub fn new(
        equation: &'a Equation,
        partition: &'a Partition,
        region: &'a Surrounded,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let source_size = |shot| {
            if !equation.has_volume_source(shot) {
                return Ok(0.0);
            }
            let rule = helm_mesh::quadrature::Rule::rectangle(&equation.domain(), [SURVEY; 2]);
            let values = equation.volume_source(shot, &rule.points)?;
            Ok(values.iter().zip(&rule.weights).map(|(f, weight)| f.norm() * weight).sum::<f64>()
                / equation.domain().area())
        };
        let source_sizes = (0..equation.shot_count())
            .into_par_iter()
            .map(source_size)
            .collect::<Result<_, Error>>()?;
        let entrance = Side::ALL
            .into_iter()
            .find(|&side| equation.condition(side).reflection().is_none())
            .unwrap_or(Side::XMin);
        let background_lightness =
            equation.lightness(&[equation.domain().edge(entrance).centre()])?[0];
        let accuracy = budget.accuracy.max(1e-12);
        let medium_accuracy = (accuracy / equation.wavelengths_across().max(1.0)).max(2e-14);
        Ok(Self {
            equation,
            partition,
            region,
            accuracy,
            medium_accuracy,
            source_sizes,
            background_lightness,
            bounds: region.mesh().bounds(),
        })
    }

    pub fn cell(&self, cell: usize) -> Rectangle {
        self.region.mesh().cell(cell).bounds()
    }

    pub fn degrees(&self, cell: usize) -> [usize; 2] {
        let (own, layer) =
            (self.partition.degrees(self.region.origin(cell)), self.region.degrees(cell));
        [0, 1].map(|axis| layer[axis].unwrap_or(own[axis]))
    }

    /// The sides of a cell that lie on the outside of the whole mesh.
    pub fn outer_sides(&self, cell: usize) -> impl Iterator<Item = Side> + use<> {
        let (cell, bounds) = (self.cell(cell), self.bounds);
        Side::ALL.into_iter().filter(move |&side| cell.position(side) == bounds.position(side))
    }

    /// Whether a cell or an edge is in the domain, rather than beyond an open side.
    pub fn in_domain(&self, rectangle: &Rectangle) -> bool {
        self.equation.domain().contains(rectangle.centre())
    }

    /// The rule for a load of unknown smoothness, which matters down to `scale`.
    pub fn adaptive(&self, degrees: [usize; 2], scale: f64) -> Adaptive {
        let widest = self.equation.domain().long_side() / PANELS;
        Adaptive {
            splits: MAX_SPLITS,
            samples: degrees[0].max(degrees[1]) + 8,
            widest,
            tolerance: self.accuracy,
            scale,
        }
    }

    /// The rule that follows the medium's kinks, if they are known.
    pub fn piecewise(&self, rectangle: &Rectangle, bandwidth: usize) -> Option<Piecewise> {
        let [x, y] = [0, 1].map(|axis| {
            self.equation.medium().kinks(axis, rectangle.min[axis], rectangle.max[axis])
        });
        Some(Piecewise {
            kinks: [x?, y?],
            bandwidth,
            margin: (-0.6 * self.medium_accuracy.log10()).max(2.0) as usize,
        })
    }
}
