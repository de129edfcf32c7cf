//! Complex functions of position and frequency.

use helm_mesh::Point;
use num_complex::Complex64;

/// A complex function of position and angular frequency: a source, boundary data or a solution.
///
/// Any closure `Fn(Point, f64) -> Complex64` is one. The frequency matters, because ray methods
/// sample a problem's data at low frequencies too.
pub trait Function: Send + Sync {
    /// One value per point.
    fn values(&self, points: &[Point], omega: f64) -> Vec<Complex64>;

    /// The derivatives along `axis`. `scale` is a length over which the function changes little;
    /// the default takes sixth-order differences well within it.
    fn derivatives(&self, points: &[Point], omega: f64, axis: usize, scale: f64) -> Vec<Complex64> {
        let step = 0.02 * scale;
        let mut sums = vec![Complex64::ZERO; points.len()];
        for (steps, weight) in [(1.0, 45.0), (2.0, -9.0), (3.0, 1.0)] {
            for sign in [-1.0, 1.0] {
                let mut shifted = points.to_vec();
                shifted.iter_mut().for_each(|point| point[axis] += sign * steps * step);
                for (sum, value) in sums.iter_mut().zip(self.values(&shifted, omega)) {
                    *sum += value * (sign * weight / (60.0 * step));
                }
            }
        }
        sums
    }
}

impl<F: Fn(Point, f64) -> Complex64 + Send + Sync> Function for F {
    fn values(&self, points: &[Point], omega: f64) -> Vec<Complex64> {
        points.iter().map(|&point| self(point, omega)).collect()
    }
}
