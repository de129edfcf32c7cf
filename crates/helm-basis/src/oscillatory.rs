//! Quadrature of a smooth function times `exp(izt)`, at a cost that does not grow with `z`.

use helm_mesh::quadrature::gauss;
use num_complex::Complex64;

use crate::legendre;

/// The polynomial degree that follows `exp(izt)` on `[-1, 1]` to about 1e-12.
pub fn bandwidth(z: f64) -> usize {
    (z.abs() + 8.0 * z.abs().cbrt()).ceil() as usize + 2
}

/// The number of Gauss points at which [`weights`] integrates every polynomial of the given degree,
/// for any rate up to `z`. It is never more than `degree + 1`.
pub fn order(degree: usize, z: f64) -> usize {
    degree.min(degree.saturating_add(bandwidth(z)) / 2) + 1
}

/// Weights at the nodes of [`gauss`] for `∫ f(t) exp(izt) dt` over `[-1, 1]`. The order is capped
/// at 128.
///
/// This is Filon's method: `f` is interpolated, and `∫ Pₙ(t) exp(izt) dt = 2 iⁿ jₙ(z)` does the rest.
pub fn weights(order: usize, z: f64) -> Vec<Complex64> {
    let rule = gauss(order.min(legendre::MAX_DEGREE + 1));
    if bandwidth(z) < rule.len() {
        return rule.iter().map(|&(t, weight)| Complex64::from_polar(weight, z * t)).collect();
    }
    let turn = Complex64::new(0.0, z.signum());
    let moment = |(n, j): (usize, f64)| turn.powi(n as i32 % 4) * j * (2.0 * n as f64 + 1.0).sqrt();
    let moments: Vec<Complex64> =
        spherical_bessel(rule.len(), z.abs()).into_iter().enumerate().map(moment).collect();
    rule.iter()
        .map(|&(t, weight)| {
            moments.iter().zip(legendre::values(t)).map(|(m, l)| m * l).sum::<Complex64>() * weight
        })
        .collect()
}

/// `jₙ(z)` for `n` under `count`, and `z ≥ 0`.
fn spherical_bessel(count: usize, z: f64) -> Vec<f64> {
    let z = z.max(1e-20);
    // The upward recurrence is stable while `n < z`. Beyond that the ratios are, from above.
    let turning = (z as usize).min(count - 1);
    let mut values = vec![0.0; count];
    let mut ratio = 0.0;
    for n in (turning + 1..count + 40).rev().filter(|_| turning + 1 < count) {
        ratio = z / (2.0 * n as f64 + 1.0 - z * ratio);
        values.get_mut(n).into_iter().for_each(|value| *value = ratio);
    }
    let mut below = z.cos() / z;
    values[0] = z.sin() / z;
    for n in 1..count {
        values[n] = if n <= turning {
            (2.0 * n as f64 - 1.0) / z * values[n - 1] - below
        } else {
            values[n] * values[n - 1]
        };
        below = values[n - 1];
    }
    values
}
