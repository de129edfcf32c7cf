//! The volume source that launches a Gaussian beam.
//!
//! The beam `b` is the sum of the travelling plane waves in `exp(-t²/w²)`, with `t` across the
//! beam, in a uniform medium. A smooth step `H` along the beam makes `H b` the field of the source
//! `-(2 ∇H·∇b + b ΔH)`, which so sends the beam forwards and nothing back.

use std::f64::consts::PI;

use helm_mesh::Point;
use helm_mesh::quadrature::gauss;
use num_complex::Complex64;

/// The step is `erf` of this share of the phase along the beam.
const STEEPNESS: f64 = 0.5;
/// A Gaussian is negligible this many widths from its centre.
const TAIL: f64 = 5.0;
const PLANE_WAVES: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Beam {
    pub waist: Point,
    pub degrees: f64,
    pub width: f64,
}

impl Beam {
    fn axes(&self) -> [Point; 2] {
        let (sin, cos) = self.degrees.to_radians().sin_cos();
        [[cos, sin], [-sin, cos]]
    }

    /// The ends of the source, out to where it has fallen to a ten-thousandth.
    pub fn outline(&self, wave_number: f64) -> [Point; 4] {
        let ([along, across], length) = (self.axes(), 3.0 / (STEEPNESS * wave_number));
        [[length, 0.0], [-length, 0.0], [0.0, 3.0 * self.width], [0.0, -3.0 * self.width]]
            .map(|[s, t]| [0, 1].map(|k| self.waist[k] + s * along[k] + t * across[k]))
    }

    pub fn source(&self, point: Point, wave_number: f64) -> Complex64 {
        let [s, t] = self
            .axes()
            .map(|axis| (0..2).map(|k| axis[k] * (point[k] - self.waist[k])).sum::<f64>());
        let (rate, phase) = (STEEPNESS * wave_number, wave_number * self.width);
        if (rate * s).abs() > TAIL || t.abs() > TAIL * self.width {
            return Complex64::ZERO;
        }
        let (widest, slope) =
            ((2.0 * TAIL / phase).min(1.0).asin(), rate * (-(rate * s).powi(2)).exp() / PI.sqrt());
        let wave = |&(node, weight): &(f64, f64)| {
            let (sin, cos) = (widest * node).sin_cos();
            let share = 0.5 * phase / PI.sqrt()
                * (-(0.5 * phase * sin).powi(2)).exp()
                * cos
                * widest
                * weight;
            Complex64::from_polar(share, -wave_number * (cos * s + sin * t))
                * Complex64::new(rate * rate * s, wave_number * cos)
        };
        2.0 * slope * gauss(PLANE_WAVES).iter().map(wave).sum::<Complex64>()
    }
}
