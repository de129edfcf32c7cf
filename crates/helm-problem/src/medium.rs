//! The wave speed.

use std::sync::Arc;

use helm_mesh::Point;
use num_complex::Complex64;

use crate::{Error, Function, Grid};

/// An imaginary part up to this fraction of a speed is rounding, as in `(x + i) * (x - i)`.
const ROUNDING: f64 = 1e-12;

#[derive(Clone)]
enum Speed {
    Uniform(f64),
    Function(Arc<dyn Function>),
    Grid(Arc<Grid>),
}

/// The wave speed `c(x, y)`. Cloning shares the data.
#[derive(Clone)]
pub struct Medium {
    speed: Speed,
}

impl Medium {
    /// One speed everywhere.
    pub fn uniform(speed: f64) -> Self {
        Self { speed: Speed::Uniform(speed) }
    }

    /// A speed given by a closure.
    pub fn from_fn(speed: impl Fn(Point) -> f64 + Send + Sync + 'static) -> Self {
        Self::from_function(Arc::new(move |point: Point, _: f64| Complex64::from(speed(point))))
    }

    /// A speed that may depend on the frequency too. Its values must be real.
    pub fn from_function(speed: Arc<dyn Function>) -> Self {
        Self { speed: Speed::Function(speed) }
    }

    /// A speed interpolated from a grid.
    pub fn from_grid(grid: Grid) -> Self {
        Self { speed: Speed::Grid(Arc::new(grid)) }
    }

    /// The grid, if the speed comes from one.
    pub fn grid(&self) -> Option<&Grid> {
        match &self.speed {
            Speed::Grid(grid) => Some(grid),
            _ => None,
        }
    }

    /// The speed, if it was given as one number.
    pub fn uniform_speed(&self) -> Option<f64> {
        match self.speed {
            Speed::Uniform(speed) => Some(speed),
            _ => None,
        }
    }

    /// The speeds at the points, each checked to be real, positive and finite.
    pub fn speeds(&self, points: &[Point], omega: f64) -> Result<Vec<f64>, Error> {
        let speeds: Vec<f64> = match &self.speed {
            Speed::Uniform(speed) => vec![*speed; points.len()],
            Speed::Grid(grid) => points.iter().map(|&point| grid.value(point)).collect(),
            Speed::Function(function) => {
                let values = function.values(points, omega);
                if let Some(k) = values.iter().position(|c| c.im.abs() > ROUNDING * c.re.abs()) {
                    return Err(Error::Speed {
                        point: points[k],
                        value: format!("{:.4}", values[k]),
                    });
                }
                values.iter().map(|value| value.re).collect()
            }
        };
        match speeds.iter().position(|speed| !(*speed > 0.0 && speed.is_finite())) {
            None => Ok(speeds),
            Some(k) if self.grid().is_some() => {
                Err(Error::Overshoot { point: points[k], value: speeds[k] })
            }
            Some(k) => {
                Err(Error::Speed { point: points[k], value: (speeds[k] as f32).to_string() })
            }
        }
    }
}
