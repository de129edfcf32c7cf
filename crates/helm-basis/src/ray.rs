//! The ray basis of Hu and Wang.

use helm_mesh::Point;
use num_complex::Complex64;

use crate::space::{multiply, oscillation};
use crate::{Space, Table};

/// Two functions for each wave vector `k`: the plane wave `exp(i k·s)`, and the same times the
/// distance across the ray, where `s` is measured from the cell's centre.
///
/// They span the paper's pair `(1 ± d⊥·s) exp(i k·s)`, and stay independent on a small cell.
#[derive(Clone, Debug)]
pub struct RaySpace {
    centre: Point,
    radius: f64,
    wave_vectors: Vec<Point>,
}

impl RaySpace {
    /// The space on a cell that reaches about `radius` from `centre`.
    pub fn new(centre: Point, radius: f64, wave_vectors: Vec<Point>) -> Self {
        Self { centre, radius, wave_vectors }
    }
}

impl Space for RaySpace {
    fn dimension(&self) -> usize {
        2 * self.wave_vectors.len()
    }

    fn degree(&self) -> usize {
        let wave_number = self.wave_vectors.iter().map(|k| k[0].hypot(k[1])).fold(0.0, f64::max);
        2 + (wave_number * self.radius) as usize
    }

    fn tabulate(&self, points: &[Point]) -> Table {
        let across = |&[kx, ky]: &Point| match (kx * kx + ky * ky).sqrt() * self.radius {
            0.0 => [self.radius.recip(), 0.0],
            scale => [ky / scale, -kx / scale],
        };
        let slopes: Vec<Point> = self.wave_vectors.iter().map(across).collect();
        Table::build(points, self.dimension(), |point, row| {
            let linear = |g: &Point| {
                [
                    g[0] * (point[0] - self.centre[0]) + g[1] * (point[1] - self.centre[1]),
                    g[0],
                    g[1],
                    0.0,
                    0.0,
                ]
            };
            for (k, slope) in self.wave_vectors.iter().zip(&slopes) {
                let wave = oscillation(linear(k));
                row.extend([wave, multiply(linear(slope).map(Complex64::from), wave)]);
            }
        })
    }
}
