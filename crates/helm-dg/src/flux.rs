//! The form, term by term.
//!
//! It is written on residuals: each term is something that the true solution makes zero, paired
//! with a test function. So a field in the space is reproduced whatever the quadrature, and the
//! load is the same terms applied to the known parts. Integrating by parts gives the usual
//!
//! ```text
//! a(u,v) = Σ_K ∫ ∇u·∇v* − κ² u v*
//!        + ∫_interior  −{∂n u}[v*] − [u]{∂n v*} + iακ [u][v*] + (iβ/κ) [∂n u][∂n v*]
//!        + ∫_impedance i(1−δ)κ u v* − δ (∂n u v* + u ∂n v*) + (iδ/κ) ∂n u ∂n v*
//! ```

use helm_mesh::{Face, Point};
use helm_problem::{Condition, Jet};
use num_complex::Complex64;

/// The weights of the jump in value, the jump in slope and the impedance condition. One half each
/// is the upwind flux for a wave that meets the face head on.
const ALPHA: f64 = 0.5;
const BETA: f64 = 0.5;
const DELTA: f64 = 0.5;
const I: Complex64 = Complex64::I;

/// A function on a face: its value and its derivative along the normal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trace {
    pub value: Complex64,
    pub slope: Complex64,
}

impl Trace {
    /// A point exactly on a source has no share in an integral, so its trace is zero.
    pub fn of(jet: Jet, normal: Point) -> Self {
        Some(Self { value: jet.value, slope: jet.along(normal) })
            .filter(|trace| trace.slope.is_finite())
            .unwrap_or_default()
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { value: self.value * factor, slope: self.slope * factor }
    }
}

/// Between two cells: what `[u]` and `[∂n u]` multiply, given the jump and the mean of `v*`.
#[inline]
pub(crate) fn interior(kappa: f64, jump: Trace, mean: Trace) -> Trace {
    Trace {
        value: I * (ALPHA * kappa) * jump.value - mean.slope,
        slope: I * (BETA / kappa) * jump.slope + mean.value,
    }
}

/// The waves that arrive at a cell and that leave it, given the slope along its outward normal. The
/// true solution's wave that leaves one cell is the one that arrives at the next.
#[inline]
pub(crate) fn waves(kappa: f64, u: Trace) -> [Complex64; 2] {
    [I * kappa * u.value + u.slope, I * kappa * u.value - u.slope]
}

/// What the misfit between those two multiplies, given `v*` in the cell of arrival. With weights of
/// one half, that product is all of [`interior`].
#[inline]
pub(crate) fn upwind(kappa: f64, v: Trace) -> Complex64 {
    interior(kappa, v, v.scaled(0.5)).slope
}

/// On the boundary: the operator that the condition sets equal to its data.
#[inline]
pub(crate) fn condition(condition: &Condition, kappa: f64, u: Trace) -> Complex64 {
    match condition {
        Condition::Dirichlet(_) => u.value,
        Condition::Impedance(_) => u.slope + I * kappa * u.value,
        _ => u.slope,
    }
}

/// On the boundary: what the misfit in the condition multiplies, given `v*`. The far end of an
/// absorbing layer is a Neumann wall.
#[inline]
pub(crate) fn boundary(condition: &Condition, kappa: f64, face: &Face, v: Trace) -> Complex64 {
    match condition {
        Condition::Dirichlet(_) => I * (2.0 * ALPHA * penalty(kappa, face)) * v.value - v.slope,
        Condition::Impedance(_) => (1.0 - DELTA) * v.value + I * (DELTA / kappa) * v.slope,
        _ => v.value + I * (2.0 * BETA / penalty(kappa, face)) * v.slope,
    }
}

/// The wave number that scales the penalties. On cells far smaller than a wavelength it follows
/// the cell instead, or the jumps in value would go unpunished.
#[inline]
pub(crate) fn penalty(kappa: f64, face: &Face) -> f64 {
    kappa.max(0.5 / face.length())
}
