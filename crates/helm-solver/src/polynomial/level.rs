//! One solve in a sequence of refinements, and its estimated error.

use helm_dg::continuous::{Field, Measures, Partition};
use helm_problem::{Equation, Interpolation, Property};
use rayon::prelude::*;

use super::detail::Details;
use super::refine::Indicators;
use crate::field::{Comparison, NAN};
use crate::{Error, Options};

/// The finer field's error is never put below this share of its distance from the coarser one.
/// The second figure is for rough data, where the error falls more slowly than the indicators say,
/// and the third for a density that jumps, at whose corners the gradient is infinite.
const LEAST_SHARE: [f64; 3] = [0.6, 1.0, 2.2];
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
        let medium = equation.medium();
        let rough = medium.grid().is_some() || self.indicators.decay() > ALGEBRAIC;
        let grid = medium.density.as_ref().and_then(Property::grid);
        let may_jump = medium.density_varies()
            && grid.is_none_or(|grid| grid.interpolation() == Interpolation::Nearest);
        let kind = if rough { 1 + usize::from(may_jump) } else { 0 };
        let share = (ratio / (1.0 - ratio)).max(LEAST_SHARE[kind]);
        (self.distance * share).max(self.details.error(&coarse.details, self.distance))
    }

    /// The next partition, for a level with the given estimated error, if it has one yet.
    pub fn finer(&self, estimate: Option<f64>, tolerance: f64) -> Partition {
        let needs = self.details.needs(tolerance);
        self.indicators.refine(self.field.partition(), needs, estimate, tolerance)
    }
}
