//! The method of Hu and Wang, step by step.
//!
//! [`crate::solve`] with [`Method::Ray`] runs these steps in turn. They are public for those who
//! want the rays themselves, or who bring their own.

mod cells;
mod learning;

use helm_dg::{Budget, Progress, discontinuous};
use helm_problem::{Equation, Problem};

pub use helm_rays::RayField;
pub use learning::Learned;

use crate::field::{Comparison, Field, NAN, Outcome, scattered};
use crate::stopwatch::Within;
use crate::{Error, Method, Options, polynomial};

/// The accuracy of the absorbing layers and the linear solver: under the method's own error, which
/// is about `0.1/ω`, at any frequency that fits in memory.
const ACCURACY: f64 = 3e-5;
/// Points at which the field is compared with a polynomial one.
const ESTIMATE_SAMPLES: usize = 1 << 16;

/// Learns the rays of one shot at the angular frequency `omega`, with `options.learner`.
pub fn learn(
    problem: &Problem,
    omega: f64,
    shot: usize,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Learned, Error> {
    let equation = Equation::new(problem, omega)?;
    crate::solution::check_shot(&equation, shot)?;
    learning::learn(&equation, shot, options, progress)
}

fn solve_shot(
    equation: &Equation,
    shot: usize,
    rays: &dyn RayField,
    width: f64,
    options: &Options,
    progress: &dyn Progress,
) -> Result<discontinuous::Field, Error> {
    progress.stage("local solves");
    let layout = cells::layout(equation, shot, width, options)?;
    let locals = cells::locals(equation, shot, layout.mesh(), rays, progress)?;
    let mut budget = Budget::new(ACCURACY);
    budget.memory = options.memory;
    discontinuous::solve(equation, shot, layout, locals, &budget, progress)
        .map_err(|error| Error::explain(error, equation, options.memory))
}

/// Each shot has its own rays, and so its own factorisation.
pub(crate) fn solve(
    equation: &Equation,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Outcome, Error> {
    let width = cells::width(equation);
    cells::afford(equation, width, options)?;
    let shot = |shot| {
        let learned = learning::learn(equation, shot, options, progress)?;
        solve_shot(equation, shot, &learned, width, options, progress)
    };
    let field =
        Field::Discontinuous((0..equation.shot_count()).map(shot).collect::<Result<_, _>>()?);
    let estimate = estimate(equation, &field, options, progress)?;
    let note = "the ray method's cells are fixed by the frequency, so it cannot refine; use the method \"auto\" to meet this tolerance";
    let notes = (estimate > options.tolerance).then(|| note.into()).into_iter().collect();
    Ok(Outcome { method: Method::Ray, field, estimate, notes })
}

/// The distance from a polynomial solution, plus that one's own error. On cells this small the
/// polynomial solve is the cheaper of the two, and it shares no mistake about the rays.
fn estimate(
    equation: &Equation,
    field: &Field,
    options: &Options,
    progress: &dyn Progress,
) -> Result<f64, Error> {
    let settings = Options {
        receivers: options.receivers.clone(),
        ..options.helper(0.03 * options.tolerance.clamp(3e-4, 1e-3))
    };
    let reference = polynomial::solve(equation, &settings, &Within("estimate", progress))?;
    let points = scattered(equation.domain(), ESTIMATE_SAMPLES);
    let distance = |shot: usize| {
        let pair = |&point: &helm_mesh::Point| {
            [field.value(shot, point), reference.field.value(shot, point).unwrap_or(NAN)]
        };
        let [domain, receivers] = [&points, &options.receivers]
            .map(|points| Comparison::at(points, |chunk| chunk.iter().map(pair).collect()));
        domain.with_receivers(receivers)
    };
    Ok((0..equation.shot_count()).map(distance).fold(0.0, f64::max) + reference.estimate)
}
