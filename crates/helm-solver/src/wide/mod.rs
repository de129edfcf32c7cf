//! The wide-ray method: climb in frequency from a polynomial probe, learning each solve's rays from
//! the one before, and adapt the last until its residual meets the tolerance.

mod adapt;
mod cells;
mod survey;

use helm_dg::Progress;
use helm_dg::wide::{self, Region};
use helm_mesh::Mesh;
use helm_problem::Equation;

pub(crate) use survey::Survey;

use crate::field::{Field, Outcome};
use crate::stopwatch::Within;
use crate::{Error, Method, Options, polynomial};
use adapt::{Adapted, Goal, Run};
use cells::Teacher;

/// The phase across the domain at which polynomials solve the first probe.
const PROBE_PHASE: f64 = 100.0;
/// The most by which one step multiplies the frequency, and with it every error in a learned phase.
const LARGEST_STEP: f64 = 4.5;
/// A step on the way up may be this much less accurate than the last, and adapts this often.
const STEP_SLACK: f64 = 10.0;
const STEP_ROUNDS: usize = 2;
const LAST_ROUNDS: usize = 12;
/// A step that ends with a larger estimate than this has nothing to teach the next.
const HOPELESS: f64 = 0.5;

/// The phase across the side of a square as large as the domain.
pub(crate) fn phase(equation: &Equation) -> f64 {
    equation.wave_number_quantile(0.5) * equation.domain().area().sqrt()
}

/// Each shot has its own rays, and so its own solves. It gives up on a shot whose cells would need
/// more than `most_unknowns`.
pub(crate) fn solve(
    equation: &Equation,
    survey: &Survey,
    most_unknowns: usize,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Outcome, Error> {
    let (mut fields, mut estimate, mut notes) = (Vec::new(), 0f64, Vec::new());
    for shot in 0..equation.shot_count() {
        let adapted = solve_shot(equation, shot, survey, most_unknowns, options, progress)?;
        estimate = estimate.max(adapted.estimate);
        notes.extend(adapted.note.filter(|note| !notes.contains(note)));
        fields.push(adapted.field);
    }
    Ok(Outcome { method: Method::WideRay, field: Field::Wide(fields), estimate, notes })
}

fn solve_shot(
    equation: &Equation,
    shot: usize,
    survey: &Survey,
    most_unknowns: usize,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Adapted, Error> {
    let climb = (phase(equation) / PROBE_PHASE).max(1.5);
    let steps = climb.log(LARGEST_STEP).ceil() as i32;
    let ratio = climb.powf(f64::from(steps).recip());
    let at_step = |step: i32| equation.probe(shot, equation.omega() * ratio.powi(step - steps));
    let probes = Within("probes", progress);

    let first = at_step(0)?.enlarged(survey.margin, false)?;
    let probe = polynomial::solve(
        &first,
        &options.helper((0.5 * options.tolerance).clamp(1e-6, 5e-4)),
        &probes,
    )?;
    let lower = Region::new(&at_step(0)?, 0).map_err(Error::numerical)?;
    let (mut teacher, mut mesh): (_, Mesh) =
        (Teacher::new(probe.field, first.domain(), lower), survey.mesh.clone());
    for step in 1..=steps {
        let (last, region) =
            (step == steps, wide::Region::new(&at_step(step)?, 0).map_err(Error::numerical)?);
        let goal = if last {
            Goal {
                tolerance: options.tolerance,
                rounds: LAST_ROUNDS,
                receivers: &options.receivers,
            }
        } else {
            Goal {
                tolerance: (STEP_SLACK * options.tolerance).min(0.03),
                rounds: STEP_ROUNDS,
                receivers: &[],
            }
        };
        let run = Run {
            region: &region,
            options,
            most_unknowns,
            progress: if last { progress } else { &probes },
        };
        let adapted = run.adapt(mesh, &teacher, &goal)?;
        if last {
            return Ok(adapted);
        }
        if adapted.estimate > HOPELESS {
            return Err(Error::no_rays());
        }
        mesh = adapted.field.mesh().clone();
        teacher = Teacher::wide(adapted.field, region);
    }
    unreachable!("there is at least one step, and the last returns")
}
