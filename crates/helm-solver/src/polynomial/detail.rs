//! The error that comes from detail in the medium which the cells cannot follow.
//!
//! It falls only as a power of the degree, and as the first power where the density jumps. Two fields
//! a degree apart then differ by far less than either is wrong, and their coefficients do not show it.
//! So it is judged from the medium itself, as the phase that the lost detail would have added.

use helm_dg::continuous::Detail;
use helm_problem::Equation;

/// The error for each radian across the domain and each unit of [`Detail`], in the density and in the
/// speed. On random rough models the true error is mostly from a quarter of this to all of it.
const ERROR_PER_RADIAN: [f64; 2] = [0.6, 1.3];
/// Trapped waves and quiet receivers can multiply that. The distance between two fields shows by how
/// much, and is believed up to this factor.
const AMPLIFIED: f64 = 3.0;
/// Refinement aims at this share of the tolerance, but cuts the error by a factor between these.
const AIM: f64 = 0.6;
const REDUCTION: [f64; 2] = [0.1, 0.5];
/// The error from the speed falls as about this power of the degree.
const SPEED_ORDER: f64 = 4.0;

/// What a cell needs for the medium's sake.
pub(super) enum Need {
    /// Its degrees times these factors.
    Degrees([f64; 2]),
    /// Higher degrees would gain little.
    Split,
}

/// Each cell's part in the relative error. The parts add up as they are, not as squares.
pub(super) struct Details(Vec<Detail>);

impl Details {
    pub fn new(equation: &Equation, mut details: Vec<Detail>) -> Self {
        let phase = 1.0 + equation.wave_number_quantile(0.5) * equation.domain().diameter();
        for Detail { density, speed } in &mut details {
            *density = density.map(|part| ERROR_PER_RADIAN[0] * phase * part);
            *speed = speed.map(|part| ERROR_PER_RADIAN[1] * phase * part);
        }
        Self(details)
    }

    fn parts(&self) -> impl Iterator<Item = f64> {
        self.0.iter().flat_map(|cell| [0, 1].map(|axis| cell.density[axis] + cell.speed[axis]))
    }

    pub fn due_to_density(&self) -> f64 {
        self.0.iter().flat_map(|cell| cell.density).sum()
    }

    /// The error of this level, which is `distance` from a coarser one.
    pub fn error(&self, coarse: &Self, distance: f64) -> f64 {
        let (left, before) = (self.parts().sum::<f64>(), coarse.parts().sum::<f64>());
        let amplified = if before > left { distance / (before - left) } else { AMPLIFIED };
        left * amplified.clamp(1.0, AMPLIFIED)
    }

    /// What each cell needs for the error to come down to the tolerance.
    pub fn needs(&self, tolerance: f64) -> impl Fn(usize) -> Need {
        let parts: Vec<f64> = self.parts().collect();
        let total: f64 = parts.iter().sum();
        let target = (AIM * tolerance).clamp(REDUCTION[0] * total, REDUCTION[1] * total);
        let matters = AMPLIFIED * total > AIM * tolerance;
        let cap = if matters { crate::marking::cap(&parts, target) } else { f64::INFINITY };
        move |cell| {
            let Detail { density, speed } = self.0[cell];
            if (0..2).any(|axis| density[axis] > cap.max(speed[axis])) {
                return Need::Split;
            }
            let excess = |axis: usize| ((density[axis] + speed[axis]) / cap).max(1.0);
            Need::Degrees([0, 1].map(|axis| excess(axis).powf(SPEED_ORDER.recip()).min(2.0)))
        }
    }
}
