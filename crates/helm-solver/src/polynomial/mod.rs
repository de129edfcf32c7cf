//! The polynomial method: solve, refine, solve again, until two fields in a row agree.

mod detail;
mod history;
mod interfaces;
mod level;
mod plan;
mod refine;
pub(crate) mod reuse;
pub(crate) mod triangles;

use helm_dg::continuous::{self, Partition};
use helm_dg::{Budget, Progress};
use helm_problem::{Equation, Property};

use crate::error::memory_note;
use crate::field::{Field, Outcome};
use crate::{Error, Method, Options};
use history::{History, Verdict};
use level::Level;
pub(crate) use plan::{expected_bytes, fits};

/// The share of the tolerance left to layers, quadrature and the linear solver in the first solve.
/// It tightens with each refinement, so that their errors show in the differences too.
const FIRST_ACCURACY: f64 = 0.1;
/// A solve takes about this many times the memory of the field that it returns.
const WORKING_MEMORY: f64 = 10.0;
/// Up to this many unknowns, a steep change in density may still turn out to be no jump.
const STEEP: usize = 300_000;
const SLANTED_JUMP: &str = "the density jumps along a slanting or curved line, which rectangles cannot \
    follow closely enough within the memory; give a mesh that has the line, or loosen the tolerance";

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

impl Run<'_> {
    fn adapt(&self, first: Partition) -> Result<Adapted, Error> {
        let tolerance = self.options.tolerance;
        let (mut level, mut history) = (self.level(&first, 0, None)?, History::default());
        loop {
            let finer = level.finer(history.estimate(), tolerance);
            let next = match self.level(&finer, history.round(), Some(&level)) {
                Err(Error::Memory { needed, .. }) => {
                    return self.out_of_memory(level, history.estimate(), needed);
                }
                result => result?,
            };
            let estimate = next.estimate(self.equation, &level);
            let note = match history.add(self.equation, self.options, estimate, next.distance)? {
                Verdict::Stop(note) => note,
                Verdict::GoOn if self.is_out_of_reach(&next) => Some(SLANTED_JUMP.into()),
                Verdict::GoOn => {
                    level = next;
                    continue;
                }
            };
            return Ok(Adapted { field: Field::Continuous(Box::new(next.field)), estimate, note });
        }
    }

    /// Whether a formula's jump in density would use up the memory before the tolerance is met.
    /// Each halving of its error doubles the cells, so finding that out could take hours.
    fn is_out_of_reach(&self, level: &Level) -> bool {
        let growth = level.details.due_to_density() / self.options.tolerance;
        self.equation.medium().density.as_ref().and_then(Property::grid).is_none()
            && level.field.unknowns() > STEEP
            && growth > 1.0
            && growth * WORKING_MEMORY * level.field.bytes() as f64
                > plan::room(self.options) as f64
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
        Level::new(self.equation, self.options, field, coarse)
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
                level.estimate(self.equation, &coarse).max(level.distance)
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
