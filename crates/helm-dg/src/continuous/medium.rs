//! The coefficients of the form as series on a cell.

use faer::Mat;
use helm_basis::projection::{Adaptive, MAX_SPLITS, truncate};
use helm_mesh::{Point, Rectangle};
use num_complex::Complex64;

use super::data::Data;
use crate::Error;

/// About how far a Legendre polynomial turns across its cell, for each of its degrees.
const RADIANS_PER_DEGREE: f64 = 2.5;
/// Enough splits of the smallest cells' panels to place a jump better than their polynomials can.
const FEWEST_SPLITS: usize = 24;

/// The relative change in `κ²` that is lost because a cell's polynomials cannot follow the medium,
/// along each axis. A ripple of relative size `δ` and wave number `q` is worth `δ²` in the density,
/// and `(κδ/q)²` in the speed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Detail {
    /// The part that is due to the density.
    pub density: [f64; 2],
    /// The part that is due to the speed.
    pub speed: [f64; 2],
}

/// The series of `1/ρ`, and of the real and the imaginary part of `κ²/ρ`.
pub(super) struct Coefficients {
    pub stiffness: Mat<f64>,
    pub mass: Mat<f64>,
    /// `None` where there is no loss.
    pub loss: Option<Mat<f64>>,
}

impl Coefficients {
    /// Whether they are constant.
    pub fn is_uniform(&self) -> bool {
        [&self.stiffness, &self.mass]
            .into_iter()
            .chain(&self.loss)
            .all(|series| series.shape() == (1, 1))
    }

    /// What a cell of this size and these degrees leaves out of the medium's effect.
    pub fn detail(&self, size: [f64; 2], degrees: [usize; 2]) -> Detail {
        let beyond = |series: &Mat<f64>, weight: &dyn Fn([usize; 2]) -> f64| {
            let mut sums = [0.0; 2];
            for b in 0..series.ncols() {
                let first = if b < degrees[1] { degrees[0] } else { 0 };
                for (a, term) in series.col_as_slice(b).iter().enumerate().skip(first) {
                    sums[usize::from(b * degrees[0] > a * degrees[1])] +=
                        term * term * weight([a, b]);
                }
            }
            sums
        };
        let (stiffness, mass) = (self.stiffness[(0, 0)], self.mean_mass().norm());
        let rates = size.map(|size| (RADIANS_PER_DEGREE / size).powi(2));
        let square = |[a, b]: [usize; 2]| rates[0] * (a * a) as f64 + rates[1] * (b * b) as f64;
        Detail {
            density: beyond(&self.stiffness, &|_| stiffness.powi(-2)),
            speed: beyond(&self.mass, &|term| (stiffness * mass * square(term)).recip()),
        }
    }

    /// The mean of `κ²/ρ`.
    pub fn mean_mass(&self) -> Complex64 {
        Complex64::new(self.mass[(0, 0)], self.loss.as_ref().map_or(0.0, |loss| loss[(0, 0)]))
    }
}

impl Data<'_> {
    /// The coefficients on a cell, as far as elements of `degrees` can see them.
    pub fn coefficients(
        &self,
        cell: &Rectangle,
        degrees: [usize; 2],
    ) -> Result<Coefficients, Error> {
        let (equation, medium) = (self.equation, self.equation.medium());
        if medium.quality.is_none() && !medium.density_varies() {
            let [mass] = self.series(cell, degrees, |points| {
                Ok(equation
                    .wave_numbers(points)?
                    .into_iter()
                    .map(|kappa| [kappa * kappa])
                    .collect())
            })?;
            return Ok(Coefficients { stiffness: Mat::ones(1, 1), mass, loss: None });
        }
        // The channels share a threshold, so they are given one unit.
        let unit = equation.wave_number_quantile(0.5).powi(2);
        let [stiffness, mass, loss] = self.series(cell, degrees, |points| {
            let pairs =
                equation.lightness(points)?.into_iter().zip(equation.squared_wave_numbers(points)?);
            Ok(pairs
                .map(|(lightness, square)| {
                    [unit * lightness, square.re * lightness, square.im * lightness]
                })
                .collect())
        })?;
        Ok(Coefficients {
            stiffness: stiffness / unit,
            mass,
            loss: (loss.norm_max() > 0.0).then_some(loss),
        })
    }

    /// The series of `κ/ρ` on an edge.
    pub fn admittance(&self, edge: &Rectangle, degrees: [usize; 2]) -> Result<Mat<f64>, Error> {
        let sample = |points: &[Point]| {
            Ok(self
                .equation
                .wave_numbers(points)?
                .into_iter()
                .zip(self.equation.lightness(points)?)
                .map(|(a, b)| [a * b])
                .collect())
        };
        self.series(edge, degrees, sample).map(|[series]| series)
    }

    fn series<const N: usize>(
        &self,
        rectangle: &Rectangle,
        degrees: [usize; 2],
        sample: impl Fn(&[Point]) -> Result<Vec<[f64; N]>, Error>,
    ) -> Result<[Mat<f64>; N], Error> {
        // Beyond the domain the medium does not vary outwards, so the rectangle may collapse.
        let domain = self.equation.domain();
        let rectangle =
            Rectangle { min: domain.clamp(rectangle.min), max: domain.clamp(rectangle.max) };
        if self.equation.medium().is_uniform() {
            return Ok(sample(&[rectangle.centre()])?[0].map(|value| Mat::full(1, 1, value)));
        }
        let seen =
            [0, 1].map(|axis| if rectangle.size()[axis] > 0.0 { 2 * degrees[axis] } else { 0 });
        let mut series = match self.piecewise(&rectangle, 0) {
            Some(rule) => rule.project(&rectangle, seen, sample)?,
            None => {
                let samples = degrees[0].max(degrees[1]) + 4;
                // A cell that was split to follow a jump holds that much less of it.
                let share = (rectangle.long_side() / self.partition.width()).sqrt().min(1.0);
                let (splits, tolerance) = (
                    ((share * MAX_SPLITS as f64) as usize).max(FEWEST_SPLITS),
                    self.medium_accuracy,
                );
                Adaptive { samples, tolerance, splits, ..self.adaptive(degrees, 0.0) }
                    .project(&rectangle, seen, sample)?
            }
        };
        let threshold = 0.1 * self.medium_accuracy * series[0][(0, 0)];
        series.iter_mut().for_each(|series| truncate(series, threshold));
        Ok(series)
    }
}
