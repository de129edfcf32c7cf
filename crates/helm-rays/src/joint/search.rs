//! Finds how many waves a window holds, by adding one at a time.

use std::f64::consts::TAU;

use helm_mesh::Point;
use num_complex::Complex64;

use super::model::{Detail, EXACT, Outcome, Wave, Window};
use super::smallest_gap;

const MOST_WAVES: usize = 6;
const SCANNED_ANGLES: usize = 72;
/// Under this coarse residual, the missing wave may be hiding next to one that was found.
const SPLIT_BELOW: f64 = 0.3;
/// The angle to either side at which the two halves of a split wave start.
const SPLIT_ANGLE: f64 = 0.15;
/// Above this coarse residual a wave is plainly missing, and the full fit is not worth its time.
const REFINE_BELOW: f64 = 0.2;
/// Under this residual, one failure to improve ends the search.
const CONTENT_BELOW: f64 = 0.02;
/// One more wave must lower the score by this much.
const WORTHWHILE: f64 = 1.0;
/// With several waves, each must be this strong, this near the eikonal slowness, and this many
/// degrees from the others. Otherwise it is more likely an artefact of the fit.
const WEAKEST: f64 = 0.02;
const SLOWNESS_ERROR: f64 = 0.2;
const CLOSEST: f64 = 8.0;

/// The best valid set of waves, if there is one.
pub(super) fn find_waves(window: &Window) -> Option<Outcome> {
    let (mut waves, mut residual, mut best) = (Vec::new(), 1.0, None::<Outcome>);
    for _ in 0..MOST_WAVES {
        let mut starts = vec![[&waves[..], &[strongest_left(window, &waves)]].concat()];
        if residual < SPLIT_BELOW {
            starts.extend((0..waves.len()).map(|index| split(&waves, index)));
        }
        let fits = starts.into_iter().map(|start| window.fit(window.level(start), Detail::Coarse));
        Outcome { waves, residual, .. } = fits.min_by(|a, b| a.score.total_cmp(&b.score))?;
        if residual > REFINE_BELOW {
            continue;
        }
        let full = window.fit(waves.iter().map(|wave| wave.bent()).collect(), Detail::Full);
        if is_valid(window, &full.waves)
            && best.as_ref().is_none_or(|best| full.score < best.score - WORTHWHILE)
        {
            let exact = full.score < EXACT.ln() + WORTHWHILE;
            best = Some(full);
            if exact {
                break;
            }
        } else if best.as_ref().is_some_and(|best| best.residual < CONTENT_BELOW) {
            break;
        }
    }
    best
}

fn split(waves: &[Wave], index: usize) -> Vec<Wave> {
    let mut waves = waves.to_vec();
    let [x, y] = waves.remove(index).direction();
    let halves =
        [-SPLIT_ANGLE, SPLIT_ANGLE].map(|angle| Complex64::new(x, y) * Complex64::cis(angle));
    waves.extend(halves.map(|half| Wave::plane([half.re, half.im])));
    waves
}

/// The plane wave that best matches what the waves leave. The first may have any slowness.
fn strongest_left(window: &Window, waves: &[Wave]) -> Wave {
    let (misfit, count) = (window.misfit(waves), window.nodes.len());
    let power = |direction: Point| -> f64 {
        let probe = |(misfit, rate): (&[Complex64], f64)| {
            let [x, y] = direction.map(|p| {
                window.nodes.iter().map(|t| Complex64::cis(-rate * p * t)).collect::<Vec<_>>()
            });
            let rows = misfit
                .chunks(count)
                .map(|row| row.iter().zip(&x).map(|(r, x)| r * x).sum::<Complex64>());
            rows.zip(&y).map(|(row, y)| row * y).sum::<Complex64>().norm_sqr()
        };
        misfit.chunks(count * count).zip(window.rates).map(probe).sum()
    };
    let tenths = if waves.is_empty() { 1..=20 } else { 10..=10 };
    let candidates = tenths.flat_map(|tenths| {
        (0..SCANNED_ANGLES).map(move |k| {
            Complex64::from_polar(0.1 * f64::from(tenths), TAU * k as f64 / SCANNED_ANGLES as f64)
        })
    });
    let scored = candidates.map(|p| ([p.re, p.im], power([p.re, p.im])));
    Wave::plane(scored.max_by(|a, b| a.1.total_cmp(&b.1)).map_or([1.0, 0.0], |best| best.0))
}

fn is_valid(window: &Window, waves: &[Wave]) -> bool {
    let plausible = |wave: &Wave| {
        let [x, y] = wave.direction();
        window.amplitude(wave) > WEAKEST && (x.hypot(y) - 1.0).abs() < SLOWNESS_ERROR
    };
    waves.len() == 1 || (waves.iter().all(plausible) && smallest_gap(waves) > CLOSEST.to_radians())
}
