//! Impedance quantities on a circle, which the paper's learners start from.

use std::f64::consts::TAU;

use helm_mesh::Point;
use num_complex::Complex64;

/// Samples on a circle beyond twice its phase, which is what the field's bandwidth needs.
const SPARE_SAMPLES: usize = 72;

/// `U± = u ± ∂r u / (iκ)` at evenly spaced angles on a circle, starting from `+x`.
#[derive(Clone, Debug)]
pub struct Circle {
    pub(crate) radius: f64,
    pub(crate) wave_number: f64,
    /// `U⁺`, and then `U⁻`.
    pub(crate) impedances: [Vec<Complex64>; 2],
}

impl Circle {
    /// Samples a field that returns `[u, ∂x u, ∂y u]`. `wave_number` is `κ` at the centre.
    pub fn sample(
        field: impl Fn(Point) -> [Complex64; 3],
        centre: Point,
        radius: f64,
        wave_number: f64,
    ) -> Self {
        let count = SPARE_SAMPLES + 2 * (wave_number * radius).min(1e5) as usize;
        let sample = |index: usize| {
            let (sin, cos) = (TAU * index as f64 / count as f64).sin_cos();
            let [u, x, y] = field([centre[0] + radius * cos, centre[1] + radius * sin]);
            let slope = (x * cos + y * sin) / Complex64::new(0.0, wave_number);
            (u + slope, u - slope)
        };
        let (plus, minus) = (0..count).map(sample).unzip();
        Self { radius, wave_number, impedances: [plus, minus] }
    }

    /// `κ r`: the paper's `ω̃₀` or `ω̃₁`.
    pub(crate) fn phase(&self) -> f64 {
        self.wave_number * self.radius
    }

    pub(crate) fn angles(&self) -> impl Iterator<Item = f64> + Clone + use<> {
        let count = self.impedances[0].len();
        (0..count).map(move |index| TAU * index as f64 / count as f64)
    }

    /// `i⁻ˡ (F U)ₗ`, for `U⁺` (0) or `U⁻` (1).
    pub(crate) fn mode(&self, which: usize, order: i32) -> Complex64 {
        let terms = self.impedances[which].iter().zip(self.angles());
        let sum: Complex64 =
            terms.map(|(u, angle)| u * Complex64::cis(-f64::from(order) * angle)).sum();
        sum * Complex64::I.powi(-order) / self.impedances[which].len() as f64
    }
}
