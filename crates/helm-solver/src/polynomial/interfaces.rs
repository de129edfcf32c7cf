//! Finds sharp interfaces that run along the axes, so that cells can end on them.

use helm_mesh::linspace;
use helm_problem::{Equation, Error};

/// Lines across the domain, and samples along each.
const TRANSECTS: usize = 7;
const SAMPLES: usize = 600;
/// With more interfaces than this, a line for each would cost more than refining does.
const MOST: usize = 100;
/// The logarithm of the medium must jump by this much.
const SMALLEST_JUMP: f64 = 1e-5;

/// The increasing coordinates along `axis` at which the medium jumps on two transects or more.
pub(super) fn interfaces(equation: &Equation, axis: usize) -> Result<Vec<f64>, Error> {
    let (domain, mut found) = (equation.domain(), Vec::new());
    let places = linspace(domain.min[axis], domain.max[axis], SAMPLES);
    for transect in (0..TRANSECTS).filter(|_| !equation.medium().is_uniform()) {
        let across =
            domain.coordinate(1 - axis, (2.0 * transect as f64 + 0.9) / TRANSECTS as f64 - 1.0);
        let medium = |places: &[f64]| -> Result<Vec<[f64; 3]>, Error> {
            let points: Vec<_> = places
                .iter()
                .map(|&place| if axis == 0 { [place, across] } else { [across, place] })
                .collect();
            let pairs = equation
                .squared_wave_numbers(&points)?
                .into_iter()
                .zip(equation.lightness(&points)?);
            Ok(pairs
                .map(|(square, lightness)| [square.norm().ln(), square.arg(), lightness.ln()])
                .collect())
        };
        let change = |a: [f64; 3], b: [f64; 3]| (0..3).map(|k| (a[k] - b[k]).abs()).sum::<f64>();
        let steps: Vec<f64> =
            medium(&places)?.windows(2).map(|pair| change(pair[0], pair[1])).collect();
        let stands_out =
            |k: &usize| steps[*k] > SMALLEST_JUMP + 2.0 * steps[k - 1].min(steps[k + 1]);
        for k in (1..steps.len() - 1).filter(stands_out).take(2 * MOST) {
            let (mut ends, mut size) = ([places[k], places[k + 1]], steps[k]);
            // A jump keeps its size as the interval shrinks, and a slope does not.
            while size > 0.3 * steps[k]
                && ends[1] - ends[0] > 1e-15 * ends[0].abs().max(domain.size()[axis])
            {
                let middle = 0.5 * (ends[0] + ends[1]);
                let values = medium(&[ends[0], middle, ends[1]])?;
                let [low, high] = [0, 1].map(|half| change(values[half], values[half + 1]));
                (ends[usize::from(low > high)], size) = (middle, low.max(high));
            }
            found.extend((size > 0.3 * steps[k]).then_some(ends[1]));
        }
    }
    found.sort_by(f64::total_cmp);
    let lines: Vec<f64> = found
        .chunk_by(|a, b| b - a < 1e-10 * domain.size()[axis])
        .filter(|same| same.len() > 1)
        .map(|same| same[0])
        .collect();
    Ok(if lines.len() <= MOST { lines } else { Vec::new() })
}
