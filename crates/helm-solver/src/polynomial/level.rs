//! One solve in a sequence of refinements, and its estimated error.

use helm_dg::continuous::{Field, Measures, Partition};
use helm_problem::{Equation, Interpolation, Medium, Property};
use rayon::prelude::*;

use super::detail::Details;
use super::refine::Indicators;
use crate::field::{Comparison, NAN};
use crate::{Error, Options};

/// The finer field's error is never put below a share of its distance from the coarser one. It is the
/// larger, the more slowly the error can fall without the indicators showing it.
const SMOOTH: f64 = 0.6;
const GRIDDED: f64 = 0.7;
const ROUGH: f64 = 1.0;
/// For a density that jumps, at whose corners the gradient is infinite.
const SINGULAR: f64 = 2.2;
/// Coefficients that fall by less than this from one degree to the next show rough data.
const ALGEBRAIC: f64 = 0.6;

/// A field, with what the next step needs to know of it.
pub(super) struct Level {
    pub field: Field,
    indicators: Indicators,
    pub details: Details,
    /// The relative distance from the coarser level in the worst shot; 0 without such a level.
    pub distance: f64,
}

impl Level {
    /// Measures a field, whose partition refines that of the `coarse` level if there is one.
    pub fn new(
        equation: &Equation,
        options: &Options,
        field: Field,
        coarse: Option<&Level>,
    ) -> Result<Self, Error> {
        let coarse = coarse.map(|level| &level.field);
        let Measures { norms, distances, spectra, details, .. } = field.measure(coarse);
        if !norms.iter().all(|&norm| norm == 0.0 || (1e-140..1e140).contains(&norm)) {
            return Err(Error::Range);
        }
        let distance = |coarse: &Field, shot: usize| {
            let receivers = Comparison::at(&options.receivers, |points| {
                let [found, better] = [coarse, &field].map(|field| field.values(shot, points));
                let pairs = found.into_iter().zip(better);
                pairs.map(|(a, b)| [a, b].map(|value| value.unwrap_or(NAN))).collect()
            });
            Comparison { difference: distances[shot], size: norms[shot] }.with_receivers(receivers)
        };
        let worst = |coarse| {
            let shots = (0..norms.len()).into_par_iter();
            shots.map(|shot| distance(coarse, shot)).reduce(|| 0.0, f64::max)
        };
        Ok(Self {
            distance: coarse.map_or(0.0, worst),
            indicators: Indicators::new(equation, field.partition(), &spectra),
            details: Details::new(equation, details),
            field,
        })
    }

    /// This level's error. If refinement cut the error by the ratio `r` by which it cut the
    /// indicators, then at most `r / (1 - r)` of the distance is left.
    pub fn estimate(&self, equation: &Equation, coarse: &Level) -> f64 {
        let ratio = (self.indicators.total() / coarse.indicators.total()).min(0.8);
        let share = (ratio / (1.0 - ratio)).max(self.least_share(equation.medium()));
        (self.distance * share).max(self.details.error(&coarse.details, self.distance))
    }

    fn least_share(&self, medium: &Medium) -> f64 {
        let (gridded, dense) = (medium.grid().is_some(), medium.density_varies());
        let grid = medium.density.as_ref().and_then(Property::grid);
        let may_jump =
            dense && grid.is_none_or(|grid| grid.interpolation() == Interpolation::Nearest);
        match self.indicators.decay() > ALGEBRAIC || (gridded && dense) {
            true if may_jump => SINGULAR,
            true => ROUGH,
            false if gridded => GRIDDED,
            false => SMOOTH,
        }
    }

    /// The next partition, for a level with the given estimated error, if it has one yet.
    pub fn finer(&self, estimate: Option<f64>, tolerance: f64) -> Partition {
        let needs = self.details.needs(tolerance);
        self.indicators.refine(self.field.partition(), needs, estimate, tolerance)
    }
}
