//! The polynomial method: solve, refine, solve again, until two fields in a row agree.

mod interfaces;
mod plan;
mod refine;
pub(crate) mod reuse;
pub(crate) mod triangles;

use helm_dg::continuous::{self, Measures, Partition};
use helm_dg::{Budget, Progress};
use helm_problem::Equation;
use rayon::prelude::*;

use crate::error::memory_note;
use crate::field::{Comparison, Field, NAN, Outcome};
use crate::{Error, Method, Options};
pub(crate) use plan::{expected_bytes, fits};
use refine::Indicators;

/// The share of the tolerance left to layers, quadrature and the linear solver in the first solve.
/// It tightens with each refinement, so that their errors show in the differences too.
const FIRST_ACCURACY: f64 = 0.1;
/// The finer field's error is never put below this share of its distance from the coarser one.
/// The second figure is for rough data, where the error falls more slowly than the indicators say.
const LEAST_SHARE: [f64; 2] = [0.6, 1.0];
/// Coefficients that fall by less than this from one degree to the next show rough data.
const ALGEBRAIC: f64 = 0.6;

/// A field and its estimated error.
pub(crate) struct Adapted {
    pub field: Field,
    pub estimate: f64,
    /// Why it stopped short of the tolerance.
    pub note: Option<String>,
}

impl From<Adapted> for Outcome {
    fn from(Adapted { field, estimate, note }: Adapted) -> Self {
        Outcome { method: Method::Polynomial, field, estimate, notes: note.into_iter().collect() }
    }
}

/// One solve, with what the next step needs to know of it.
struct Level {
    field: continuous::Field,
    indicators: Indicators,
    /// The relative distance from the coarser level in the worst shot, if there is such a level.
    distance: f64,
}

struct Run<'a> {
    equation: &'a Equation,
    options: &'a Options,
    progress: &'a dyn Progress,
}

pub(crate) fn solve(
    equation: &Equation,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Adapted, Error> {
    if let Some(geometry) = &equation.problem().geometry {
        return triangles::solve(equation, geometry.mesh(), options, progress);
    }
    let run = Run { equation, options, progress };
    match run.adapt(plan::first(equation, options, false)?) {
        // A block of cells can resonate on its own, which defeats the elimination. Others will not.
        Err(Error::Numerical(_)) => run.adapt(plan::first(equation, options, true)?),
        result => result,
    }
}

/// The budget of a round of refinement, while `held` bytes are in use elsewhere.
fn budget(options: &Options, round: i32, held: u64) -> Budget {
    let mut budget = Budget::new(FIRST_ACCURACY * options.tolerance.min(1e-2) * 0.4f64.powi(round));
    (budget.memory, budget.reach) = (options.memory.saturating_sub(held), 1.3f64.powi(round));
    budget
}

enum Verdict {
    GoOn,
    /// With the reason, if the tolerance is not met.
    Stop(Option<String>),
}

/// Adds the latest estimate to the earlier ones, and decides whether to refine again.
fn verdict(
    equation: &Equation,
    options: &Options,
    estimates: &mut Vec<f64>,
    estimate: f64,
) -> Result<Verdict, Error> {
    estimates.push(estimate);
    if estimate <= options.tolerance {
        Ok(Verdict::Stop(None))
    } else if !crate::marking::has_stalled(estimates) {
        Ok(Verdict::GoOn)
    } else if estimate > 0.1 && equation.is_closed() {
        Err(Error::Resonance(equation.omega()))
    } else {
        let note = "refinement no longer lowers the error: rounding has been reached, or the data is \
                    too singular; loosen the tolerance, or smooth the data";
        Ok(Verdict::Stop(Some(note.into())))
    }
}

impl Run<'_> {
    fn adapt(&self, first: Partition) -> Result<Adapted, Error> {
        let tolerance = self.options.tolerance;
        let (mut level, mut estimates) = (self.level(&first, 0, None)?, Vec::<f64>::new());
        loop {
            let finer = level.indicators.refine(
                level.field.partition(),
                estimates.last().copied(),
                tolerance,
            );
            let next = match self.level(&finer, estimates.len() as i32 + 1, Some(&level)) {
                Err(Error::Memory { needed, .. }) => {
                    return self.out_of_memory(level, estimates.last().copied(), needed);
                }
                result => result?,
            };
            let estimate = self.estimate(&level, &next);
            if let Verdict::Stop(note) =
                verdict(self.equation, self.options, &mut estimates, estimate)?
            {
                return Ok(Adapted {
                    field: Field::Continuous(Box::new(next.field)),
                    estimate,
                    note,
                });
            }
            level = next;
        }
    }

    /// Solves on a partition, which refines that of the `coarse` level if there is one.
    fn level(
        &self,
        partition: &Partition,
        round: i32,
        coarse: Option<&Level>,
    ) -> Result<Level, Error> {
        let budget = budget(self.options, round, coarse.map_or(0, |level| level.field.bytes()));
        let field = continuous::solve(self.equation, partition, &budget, self.progress)
            .map_err(|error| Error::explain(error, self.equation, self.options.memory))?;
        self.judge(field, coarse)
    }

    fn judge(&self, field: continuous::Field, coarse: Option<&Level>) -> Result<Level, Error> {
        self.progress.stage("estimate");
        let coarse = coarse.map(|level| &level.field);
        let Measures { norms, distances, spectra, .. } = field.measure(coarse);
        if !norms.iter().all(|&norm| norm == 0.0 || (1e-140..1e140).contains(&norm)) {
            return Err(Error::Range);
        }
        let distance = |coarse: &continuous::Field, shot: usize| {
            let receivers = Comparison::at(&self.options.receivers, |points| {
                let [found, better] = [coarse, &field].map(|field| field.values(shot, points));
                let pairs = found.into_iter().zip(better);
                pairs.map(|(a, b)| [a, b].map(|value| value.unwrap_or(NAN))).collect()
            });
            Comparison { difference: distances[shot], size: norms[shot] }.with_receivers(receivers)
        };
        let worst = |coarse| {
            (0..norms.len())
                .into_par_iter()
                .map(|shot| distance(coarse, shot))
                .reduce(|| 0.0, f64::max)
        };
        let indicators = Indicators::new(self.equation, field.partition(), &spectra);
        Ok(Level { distance: coarse.map_or(0.0, worst), indicators, field })
    }

    /// The finer level's error. If refinement cut the error by the ratio `r` by which it cut the
    /// indicators, then at most `r / (1 - r)` of the distance is left.
    fn estimate(&self, coarse: &Level, fine: &Level) -> f64 {
        let ratio = (fine.indicators.total() / coarse.indicators.total()).min(0.8);
        let rough = self.equation.medium().grid().is_some() || fine.indicators.decay() > ALGEBRAIC;
        fine.distance * (ratio / (1.0 - ratio)).max(LEAST_SHARE[usize::from(rough)])
    }

    /// Keeps the last level that fitted. If it is the first, a coarser one gives its estimate.
    fn out_of_memory(
        &self,
        mut level: Level,
        estimate: Option<f64>,
        needed: u64,
    ) -> Result<Adapted, Error> {
        let estimate = match estimate {
            Some(estimate) => estimate,
            None => {
                let coarse = self.level(&plan::lowered(level.field.partition()), 0, None)?;
                level = self.judge(level.field, Some(&coarse))?;
                self.estimate(&coarse, &level).max(level.distance)
            }
        };
        let note = memory_note(needed + level.field.bytes());
        Ok(Adapted {
            field: Field::Continuous(Box::new(level.field)),
            estimate,
            note: (estimate > self.options.tolerance).then_some(note),
        })
    }
}
