//! Tries every direction and a few curvatures against the data.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use helm_basis::Carrier;
use helm_mesh::Point;
use num_complex::{Complex32, Complex64};

use super::model::Wave;

/// The radians by which neighbouring directions differ at the window's edge. A wave between two of
/// them keeps over half its power.
const STEP: f64 = 2.2;
const FEWEST_DIRECTIONS: f64 = 16.0;
const MOST_DIRECTIONS: f64 = 20_000.0;
/// The radians by which the fronts that are tried bend at the window's edge.
const BENDS: [f64; 5] = [-7.0, -3.5, 0.0, 3.5, 7.0];
/// A match needs its phases only roughly, so they come from a table with this many entries.
const TABLE: usize = 64;

/// The best match among the waves that turn by `phase` radians over half the window, and whose rate
/// is `allowed`.
pub(super) fn strongest(
    points: &[Point],
    data: &[Complex64],
    phase: f64,
    allowed: impl Fn(Point) -> bool,
) -> Option<Wave> {
    static TONES: LazyLock<[Complex32; TABLE]> = LazyLock::new(|| {
        std::array::from_fn(|k| Complex32::cis(-(TAU * k as f64 / TABLE as f64) as f32))
    });
    let (tones, per_radian) = (&*TONES, TABLE as f64 / TAU);
    let data: Vec<Complex32> =
        data.iter().map(|value| Complex32::new(value.re as f32, value.im as f32)).collect();
    let count = (TAU * phase / STEP).clamp(FEWEST_DIRECTIONS, MOST_DIRECTIONS) as usize;
    let directions =
        (0..count).map(|k| (TAU * k as f64 / count as f64).sin_cos()).map(|(sin, cos)| [cos, sin]);
    let best_bend = |[cos, sin]: Point| {
        let mut sums = [Complex32::ZERO; BENDS.len()];
        for (&[x, y], value) in points.iter().zip(&data) {
            // The offset keeps the index positive, so that the cast rounds down.
            let (along, across) = (
                per_radian * phase * (x * cos + y * sin) + 1e9,
                per_radian * (y * cos - x * sin).powi(2),
            );
            for (sum, bend) in sums.iter_mut().zip(BENDS) {
                *sum += value * tones[(along + bend * across) as i64 as usize % TABLE];
            }
        }
        let scores =
            sums.into_iter().zip(BENDS).map(|(sum, bend)| (sum.norm_sqr(), [cos, sin], bend));
        scores.max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let (_, direction, bend) = directions
        .filter(|d| allowed(d.map(|part| part * phase)))
        .filter_map(best_bend)
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Wave::of(&Carrier::eikonal([0.0; 2], direction, 2.0 * bend, phase, [0.0; 2]), 1.0))
}
