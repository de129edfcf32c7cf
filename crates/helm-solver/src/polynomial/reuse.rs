//! Factors that serve later shots.

use helm_dg::Progress;
use helm_dg::continuous::{Operator, Refinement};
use helm_problem::{Equation, Problem, Shot};

use super::{Adapted, Run, budget};
use crate::field::Field;
use crate::stopwatch::Stopwatch;
use crate::{Error, Options, Solution};

/// A problem that is factorised at one frequency, for shots that are not known yet.
///
/// It uses polynomials, on cells that were adapted to the problem's own shots, so those should be
/// like the later ones. It holds a second factorisation, one degree higher, for the error estimate.
pub struct Factorisation {
    equation: Equation,
    options: Options,
    operators: [Operator; 2],
}

impl Factorisation {
    /// Adapts and factorises. The domain must be a rectangle, and the options' method is not used.
    pub fn new(
        problem: &Problem,
        omega: f64,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Self, Error> {
        let (equation, options) = (Equation::new(problem, omega)?, options.checked(problem)?);
        let adapted =
            problem.geometry.is_none().then(|| super::solve(&equation, &options, progress));
        let Some(Adapted { field: Field::Continuous(field), .. }) = adapted.transpose()? else {
            return Err(helm_problem::Error::Geometry(
                "its factors cannot be kept; solve all its shots in one go".into(),
            )
            .into());
        };
        let coarse = field.partition();
        let raise = |cell| Refinement::new(false, coarse.degrees(cell).map(|degree| degree + 1));
        let fine = coarse.refined(raise);
        let operator = |partition, round| {
            Operator::new(
                &equation,
                partition,
                &budget(&options, round, options.memory / 2),
                progress,
            )
            .map_err(|error| Error::explain(error, &equation, options.memory / 2))
        };
        let operators = [operator(coarse, 1)?, operator(&fine, 2)?];
        Ok(Self { equation, options, operators })
    }

    /// Solves other shots. If the kept cells cannot meet the tolerance for them, it solves afresh;
    /// [`Solution::reason`] says which it did.
    pub fn solve(&self, shots: &[Shot], progress: &dyn Progress) -> Result<Solution, Error> {
        let (equation, stopwatch) = (self.equation.with_shots(shots)?, Stopwatch::new(progress));
        let (adapted, reason) = match self.reuse(&equation, shots, &stopwatch) {
            Some(adapted) => (adapted, "a factorisation was reused"),
            None => (
                super::solve(&equation, &self.options, &stopwatch)?,
                "the kept factorisation did not suit these shots",
            ),
        };
        Ok(Solution::new(equation, &self.options, adapted.into(), reason.into(), stopwatch))
    }

    /// A failure is left for the fresh solve to get past, or to explain.
    fn reuse(
        &self,
        equation: &Equation,
        shots: &[Shot],
        progress: &dyn Progress,
    ) -> Option<Adapted> {
        let run = Run { equation, options: &self.options, progress };
        let field = |index: usize| self.operators[index].solve(shots, progress).ok();
        let coarse = run.judge(field(0)?, None).ok()?;
        let fine = run.judge(field(1)?, Some(&coarse)).ok()?;
        let estimate = fine.estimate(equation, &coarse);
        (estimate <= self.options.tolerance).then(|| Adapted {
            field: Field::Continuous(Box::new(fine.field)),
            estimate,
            note: None,
        })
    }
}
