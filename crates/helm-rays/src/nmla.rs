//! Numerical microlocal analysis (NMLA), after Benamou, Collino and Runborg.
//!
//! A Bessel filter turns the impedance on a circle into a function of the angle that peaks at each
//! ray. With a radius of `κ^(-1/2)` the peaks are good to `O(κ^(-1/2))`.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::{Circle, bessel};

/// A peak under this share of the highest is taken for a side lobe. One ray's lobes reach 0.23, and
/// those of two can add up.
const WEAKEST_PEAK: f64 = 0.45;
/// Angles scanned for peaks, per Fourier mode.
const SCAN: usize = 64;

/// A ray as NMLA sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// The direction of `∇φ`, from 0 to 2π.
    pub angle: f64,
    /// The wave's value at the centre of the circle.
    pub amplitude: Complex64,
}

/// The filtered impedance `BU(θ)`.
#[derive(Clone, Debug)]
pub struct Spectrum {
    /// The Fourier coefficients from `-M` to `M`.
    modes: Vec<Complex64>,
}

impl Spectrum {
    /// Filters the samples of a circle.
    pub fn new(circle: &Circle) -> Self {
        let x = circle.phase();
        let highest = x.max(x + x.cbrt() - 2.5).clamp(1.0, 1e5) as i32;
        let filtered = |l: i32| {
            circle.mode(0, l)
                / Complex64::new(bessel::j(l, x), -bessel::j_prime(l, x))
                / f64::from(2 * highest + 1)
        };
        Self { modes: (-highest..=highest).map(filtered).collect() }
    }

    /// `BU` at a direction of `∇φ`.
    pub fn value(&self, angle: f64) -> Complex64 {
        let turn = Complex64::cis(angle);
        self.modes.iter().rev().fold(Complex64::ZERO, |sum, mode| sum * turn + mode)
            * Complex64::cis(-((self.modes.len() / 2) as f64) * angle)
    }

    /// The rays, strongest first. Their number is that of the sharp peaks of `|BU|`.
    pub fn peaks(&self) -> Vec<Peak> {
        let count = SCAN * self.modes.len();
        let step = TAU / count as f64;
        let sizes: Vec<f64> = (0..count).map(|k| self.value(k as f64 * step).norm()).collect();
        let floor = WEAKEST_PEAK * sizes.iter().copied().fold(0.0, f64::max);
        let peak = |k: usize| {
            let [before, top, after] = [count - 1, 0, 1].map(|shift| sizes[(k + shift) % count]);
            let angle = ((k as f64 + 0.5 * (before - after) / (before - 2.0 * top + after)) * step)
                .rem_euclid(TAU);
            (top > floor && top > before && top >= after)
                .then(|| Peak { angle, amplitude: self.value(angle) })
        };
        let mut peaks: Vec<Peak> = (0..count).filter_map(peak).collect();
        peaks.sort_by(|a, b| b.amplitude.norm().total_cmp(&a.amplitude.norm()));
        peaks
    }
}
