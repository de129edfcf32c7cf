//! Picks the method, and falls back when rays do not describe the field.

use std::f64::consts::TAU;

use helm_dg::Progress;
use helm_mesh::Side;
use helm_problem::Equation;

use crate::field::Outcome;
use crate::wide::{self, Survey};
use crate::{Error, Method, Options, polynomial, ray};

/// For one ray, wide cells are the cheaper from about this many wavelengths across.
const WIDE_FROM: f64 = 55.0;
/// Under this tolerance polynomials are the safer choice, if they fit.
const TIGHTEST_WIDE: f64 = 1e-6;
/// Wide cells have lost to polynomials once they need more unknowns than the first number, plus the
/// second for each square wavelength.
const MOST_UNKNOWNS: [f64; 2] = [10_000.0, 0.7];

/// A field, and a clause that says why its method was used.
type Choice = Result<(Outcome, String), Error>;

pub(crate) fn solve(equation: &Equation, options: &Options, progress: &dyn Progress) -> Choice {
    let (asked, across) = ("it was asked for".to_string(), wide::phase(equation) / TAU);
    let by_polynomials = |reason: String| -> Choice {
        Ok((polynomial::solve(equation, options, progress)?.into(), reason))
    };
    let (automatic, fits) = (options.method == Method::Auto, polynomial::fits(equation, options));
    match (options.method, against_rays(equation, options, across, fits)) {
        (Method::Polynomial, _) => return by_polynomials(asked),
        (Method::Ray, _) => return Ok((ray::solve(equation, options, progress)?, asked)),
        (Method::Auto, Some(reason)) => return by_polynomials(reason),
        (Method::Auto | Method::WideRay, _) => (),
    }
    let survey = match Survey::new(equation, options.tolerance)? {
        Ok(survey) => survey,
        Err(reason) => return by_polynomials(reason),
    };
    let reason = if automatic {
        format!("the medium is smooth, and the domain is {across:.0} wavelengths across")
    } else {
        asked
    };
    let most_unknowns = if automatic && fits {
        (MOST_UNKNOWNS[0] + MOST_UNKNOWNS[1] * across * across) as usize
    } else {
        usize::MAX
    };
    let attempt = match wide::solve(equation, &survey, most_unknowns, options, progress) {
        Ok(outcome) if outcome.estimate <= options.tolerance || !automatic => {
            return Ok((outcome, reason));
        }
        attempt => attempt.ok(),
    };
    match (by_polynomials("wide rays were tried, and did not describe the field".into()), attempt) {
        (Ok((fallback, _)), Some(outcome)) if outcome.estimate < fallback.estimate => {
            Ok((outcome, reason))
        }
        (Err(Error::Memory { .. }), Some(mut outcome)) => {
            outcome.notes = vec!["rays do not reach the tolerance, and polynomials do not fit; raise the memory limit, or loosen the tolerance".into()];
            Ok((outcome, reason))
        }
        (fallback, _) => fallback,
    }
}

/// Why polynomials are the better bet, if that can be told without looking at the medium.
fn against_rays(
    equation: &Equation,
    options: &Options,
    across: f64,
    polynomials_fit: bool,
) -> Option<String> {
    let walls = [0, 1].map(|axis| {
        Side::across(axis)
            .iter()
            .filter(|&&side| equation.condition(side).reflection().is_some())
            .count()
    });
    // Polynomials serve all shots at once, whereas each source and each image of one is a ray.
    let shots = &equation.problem().shots;
    let rays = shots
        .iter()
        .map(|shot| (shot.sources.len().max(1) << (walls[0] + walls[1])) as f64)
        .fold(0.0, f64::max);
    if walls == [2, 2] {
        Some("rays never leave a closed domain".into())
    } else if across < WIDE_FROM || (polynomials_fit && across < WIDE_FROM * rays.sqrt()) {
        Some(format!("the domain is only {across:.0} wavelengths across"))
    } else if !polynomials_fit {
        None
    } else if walls.contains(&2) {
        Some("between two walls rays are reflected without end".into())
    } else if across < WIDE_FROM * (rays * shots.len() as f64).sqrt() {
        Some(format!("{} shots can share one factorisation", shots.len()))
    } else {
        (options.tolerance < TIGHTEST_WIDE)
            .then(|| "so tight a tolerance would need too many weak rays".into())
    }
}
