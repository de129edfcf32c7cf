//! Turns a shot's plane waves into the field that they would have with no scatterer.

use helm_mesh::{Point, Side};
use num_complex::Complex64;

use crate::problem::Kind;
use crate::{Error, Incident, Problem, Shot};

/// The speed may vary by this fraction along the boundary and still count as one background. It
/// admits the tail of a Gaussian; [`crate::Equation::background_spread`] reports what is there.
const UNEVENNESS: f64 = 1e-3;
/// A quality factor from this up is no loss.
const LOSSLESS: f64 = 1e8;
const SAMPLES_PER_SIDE: usize = 257;
/// A direction cosine below this is a wave along the wall, up to the rounding of its angle.
const GRAZING: f64 = 1e-12;

/// The speed around the domain, and the largest relative departure from it on the boundary.
pub(crate) fn background(problem: &Problem, omega: f64) -> Result<(f64, f64), Error> {
    // A scatterer may touch a wall, because nothing lies beyond one.
    let mut points: Vec<Point> = (Side::ALL.into_iter())
        .filter(|&side| problem.boundary[side as usize].reflection().is_none())
        .flat_map(|side| {
            let counts = [0, 1].map(|axis| if axis == side.axis() { 1 } else { SAMPLES_PER_SIDE });
            problem.domain.edge(side).lattice(counts)
        })
        .filter(|&point| problem.contains(point))
        .collect();
    if points.is_empty() {
        // Walls all round: `incident` will say which one blocks the wave.
        points.push(
            problem
                .geometry
                .as_ref()
                .map_or(problem.domain.min, |geometry| geometry.mesh().vertices()[0]),
        );
    }
    let values = |what, property: &Option<crate::Property>| {
        property.as_ref().map_or(Ok(Vec::new()), |property| property.values(what, &points, omega))
    };
    let densities = values("density", &problem.medium.density)?;
    if densities.iter().any(|density| (density / densities[0] - 1.0).abs() > UNEVENNESS)
        || values("quality", &problem.medium.quality)?.iter().any(|&q| q < LOSSLESS)
    {
        return Err(Error::LossyBackground);
    }
    let mut speeds = problem.medium.speeds(&points, omega)?;
    speeds.sort_by(f64::total_cmp);
    let (slowest, median, fastest) =
        (speeds[0], speeds[speeds.len() / 2], speeds[speeds.len() - 1]);
    let spread = (fastest - median).max(median - slowest) / median;
    if spread > UNEVENNESS {
        return Err(Error::UnevenBackground { slowest, fastest });
    }
    Ok((median, spread))
}

/// The shot's plane waves and their reflections, or `None` if it has none.
pub(crate) fn incident(
    problem: &Problem,
    shot: &Shot,
    wave_number: f64,
) -> Result<Option<Incident>, Error> {
    let mut all = Vec::new();
    for source in &shot.sources {
        let Kind::PlaneWave { degrees } = source.kind else { continue };
        let (sin, cos) = degrees.rem_euclid(360.0).to_radians().sin_cos();
        let direction = [cos, sin].map(|part| if part.abs() < GRAZING { 0.0 } else { part });
        let amplitude = problem.convention.convert(source.amplitude);
        let mut waves = vec![(amplitude, direction.map(|part| part * wave_number))];
        for side in Side::ALL {
            let Some(reflection) = problem.boundary[side as usize].reflection() else { continue };
            let (axis, approach) = (side.axis(), direction[side.axis()] * side.sign());
            if approach < 0.0 || (approach == 0.0 && reflection < 0.0) {
                return Err(Error::BlockedPlaneWave { shot: shot.name.clone(), side });
            }
            if approach > 0.0 {
                for (amplitude, mut k) in waves.clone() {
                    let delay = Complex64::cis(-2.0 * k[axis] * problem.domain.position(side));
                    k[axis] = -k[axis];
                    waves.push((amplitude * reflection * delay, k));
                }
            }
        }
        all.extend(waves);
    }
    Ok((!all.is_empty()).then_some(Incident { wave_number, waves: all }))
}
