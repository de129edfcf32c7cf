//! Waves `c exp(g(t) + iφ(t))` with a real quadratic gain and a real cubic phase, where `t` is the
//! distance from the centre in half windows.

use std::cell::RefCell;

use faer::Mat;
use helm_basis::Carrier;
use helm_mesh::Point;
use num_complex::Complex64;

use crate::least_squares::{DampedLeastSquares, Model};

const TERMS: usize = 9;
/// Where the gain, and the two parts of `c`, start among a wave's parameters. The phase is first.
const GAIN: usize = TERMS;
const LEVEL: usize = GAIN + 5;
const PARAMETERS: usize = LEVEL + 2;
/// Waves that the data cannot tell apart stay plain, and do not grow to cancel each other.
const PRIORS: [f64; PARAMETERS] =
    [0.0, 0.0, 0.3, 0.3, 0.3, 6.0, 6.0, 6.0, 6.0, 6.0, 6.0, 12.0, 12.0, 12.0, 6.0, 6.0];
const MOST_STEPS: u64 = 12;

#[derive(Clone, Copy, Debug)]
pub(super) struct Wave([f64; PARAMETERS]);

impl Wave {
    /// The wave of a carrier, on a window of half-width `radius`.
    pub fn of(carrier: &Carrier, radius: f64) -> Self {
        let ([x, y], [xx, xy, yy]) =
            (carrier.wave_vector.map(|k| k * radius), carrier.hessian.map(|h| h * radius * radius));
        let mut wave = Self([0.0; PARAMETERS]);
        wave.0[..5].copy_from_slice(&[x, y, 0.5 * xx, xy, 0.5 * yy]);
        wave.0[LEVEL] = 1.0;
        wave
    }

    pub fn carrier(&self, centre: Point, radius: f64) -> Carrier {
        let hessian = [2.0 * self.0[2], self.0[3], 2.0 * self.0[4]].map(|h| h / (radius * radius));
        Carrier { centre, wave_vector: self.rate().map(|k| k / radius), hessian }
    }

    /// `∇φ` at the centre.
    pub fn rate(&self) -> Point {
        [self.0[0], self.0[1]]
    }

    /// The size of the cubic part of the phase, at distance 1.
    pub fn cubic(&self) -> f64 {
        (self.0[5].powi(2) + (self.0[6].powi(2) + self.0[7].powi(2)) / 3.0 + self.0[8].powi(2))
            .sqrt()
    }

    fn level(&self) -> Complex64 {
        Complex64::new(self.0[LEVEL], self.0[LEVEL + 1])
    }

    pub fn times(mut self, factor: impl Into<Complex64>) -> Self {
        let level = self.level() * factor.into();
        self.0[LEVEL..].copy_from_slice(&[level.re, level.im]);
        self
    }

    /// Two waves of half the level, turned to either side by `shift` radians per half window.
    pub fn halves(&self, shift: f64) -> [Wave; 2] {
        let [x, y] = self.rate();
        [-shift, shift].map(|shift| {
            let (mut half, turn) = (self.times(0.5), shift / x.hypot(y).max(shift.abs()));
            (half.0[0], half.0[1]) = (x - turn * y, y + turn * x);
            half.0[5..LEVEL].iter_mut().for_each(|parameter| *parameter *= 0.5);
            half
        })
    }

    fn polynomial(&self, range: std::ops::Range<usize>, terms: &[f64; TERMS]) -> f64 {
        self.0[range].iter().zip(terms).map(|(c, term)| c * term).sum()
    }
}

/// The sample points, and the monomials of degrees 1 to 3 there.
pub(super) struct Samples {
    points: Vec<Point>,
    terms: Vec<[f64; TERMS]>,
}

impl Samples {
    pub fn new(points: Vec<Point>) -> Self {
        let terms = points
            .iter()
            .map(|&[x, y]| [x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y])
            .collect();
        Self { points, terms }
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// `exp(iφ)`.
    pub fn tone(&self, wave: &Wave) -> Vec<Complex64> {
        self.terms.iter().map(|terms| Complex64::cis(wave.polynomial(0..GAIN, terms))).collect()
    }

    /// `exp(g + iφ)`.
    fn shape(&self, wave: &Wave) -> Vec<Complex64> {
        let value = |terms| {
            Complex64::from_polar(
                wave.polynomial(GAIN..LEVEL, terms).exp(),
                wave.polynomial(0..GAIN, terms),
            )
        };
        self.terms.iter().map(value).collect()
    }

    pub fn values(&self, wave: &Wave) -> Vec<Complex64> {
        self.shape(wave).into_iter().map(|value| value * wave.level()).collect()
    }

    /// A wave without gain, at the level that best fits the data, and the share of the power that
    /// it explains.
    pub fn matched(&self, wave: Wave, data: &[Complex64]) -> (Wave, f64) {
        let level =
            self.tone(&wave).iter().zip(data).map(|(tone, u)| tone.conj() * u).sum::<Complex64>()
                / data.len() as f64;
        (wave.times(level / wave.level()), (level.norm() / super::root_mean_square(data)).powi(2))
    }

    /// Improves the waves together. Returns them with what they leave of the data.
    pub fn fit(&self, waves: Vec<Wave>, data: &[Complex64]) -> (Vec<Wave>, Vec<Complex64>) {
        let (model, count) =
            (Fitting { samples: self, data, latest: RefCell::default() }, data.len() as f64);
        let solver = DampedLeastSquares { damping: 1e-3 * count, settled: 1e-3 * count, gain: 0.1 };
        let (parameters, _) =
            solver.minimise(&model, waves.iter().flat_map(|wave| wave.0).collect(), MOST_STEPS);
        (waves_of(&parameters).collect(), model.residual(&parameters))
    }
}

fn waves_of(parameters: &[f64]) -> impl Iterator<Item = Wave> {
    parameters.as_chunks().0.iter().copied().map(Wave)
}

struct Fitting<'a> {
    samples: &'a Samples,
    data: &'a [Complex64],
    /// The last parameters that were tried, and their shapes: each is asked for up to three times.
    latest: RefCell<(Vec<f64>, Vec<Vec<Complex64>>)>,
}

impl Fitting<'_> {
    fn each_wave(&self, parameters: &[f64], mut visit: impl FnMut(usize, Complex64, &[Complex64])) {
        let mut latest = self.latest.borrow_mut();
        if latest.0 != parameters {
            *latest = (
                parameters.to_vec(),
                waves_of(parameters).map(|wave| self.samples.shape(&wave)).collect(),
            );
        }
        waves_of(parameters)
            .zip(&latest.1)
            .enumerate()
            .for_each(|(n, (wave, shape))| visit(n, wave.level(), shape));
    }
}

impl Model for Fitting<'_> {
    fn residual(&self, parameters: &[f64]) -> Vec<Complex64> {
        let mut rest = self.data.to_vec();
        self.each_wave(parameters, |_, level, shape| {
            rest.iter_mut().zip(shape).for_each(|(rest, value)| *rest -= level * value)
        });
        rest
    }

    fn jacobian(&self, parameters: &[f64]) -> Mat<f64> {
        let mut jacobian = Mat::zeros(2 * self.data.len(), parameters.len());
        self.each_wave(parameters, |n, level, shape| {
            for k in 0..PARAMETERS {
                let (factor, term) = match k {
                    ..GAIN => (Complex64::I * level, Some(k)),
                    GAIN..LEVEL => (level, Some(k - GAIN)),
                    _ => (if k == LEVEL { Complex64::ONE } else { Complex64::I }, None),
                };
                let column = jacobian.col_as_slice_mut(n * PARAMETERS + k).as_chunks_mut().0;
                for ((entry, value), terms) in column.iter_mut().zip(shape).zip(&self.samples.terms)
                {
                    let derivative = factor * value * term.map_or(1.0, |term| terms[term]);
                    *entry = [derivative.re, derivative.im];
                }
            }
        });
        jacobian
    }

    fn prior(&self, parameter: usize) -> f64 {
        PRIORS[parameter % PARAMETERS]
    }
}
