//! The waves that are fitted on a window.
//!
//! With `s` in `[-1, 1]²` across the window, a wave at probe `m` is `exp(gₘ + a(s) + i xₘ ψ(s))`,
//! where `xₘ` is the probe's wave number times the half-width. The phase is `ψ = 2Q / (1 + T)` with
//! `T = √(1 + 2kQ)`, which is exact for a point source. `Q` is a real and `a` a complex polynomial
//! of degrees 1 to 4, shared by both probes.

use std::ops::Range;

use faer::Mat;
use helm_mesh::{Point, Rectangle, linspace};
use num_complex::Complex64;

use crate::Probe;
use crate::least_squares::{self, DampedLeastSquares, Model, sum_of_squares};

const TERMS: usize = 14;
/// Where `k`, `Q`, `Re a`, `Im a` and the pairs `(Re gₘ, Im gₘ)` start among a wave's parameters.
const BEND: usize = 0;
const PHASE: usize = 1;
const GAIN: usize = PHASE + TERMS;
const TWIST: usize = GAIN + TERMS;
const LEVEL: usize = TWIST + TERMS;
const PARAMETERS: usize = LEVEL + 4;
/// The powers of `x` and `y` in each term.
#[rustfmt::skip]
const POWERS: [[usize; 2]; TERMS] = [
    [1, 0], [0, 1], [2, 0], [1, 1], [0, 2], [3, 0], [2, 1], [1, 2], [0, 3],
    [4, 0], [3, 1], [2, 2], [1, 3], [0, 4],
];
/// The length, as a share of the domain, over which the prior expects waves to change.
const SMOOTHNESS: f64 = 0.7;
/// A mean square residual under this is as good as exact.
pub(super) const EXACT: f64 = 1e-7;

fn powers(t: f64) -> [f64; 5] {
    [1.0, t, t * t, t * t * t, t * t * t * t]
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Wave([f64; PARAMETERS]);

impl Wave {
    pub fn plane(direction: Point) -> Self {
        let mut wave = Self([0.0; PARAMETERS]);
        wave.0[PHASE..PHASE + 2].copy_from_slice(&direction);
        wave
    }

    /// `∇ψ` at the centre. It has length 1 if the wave obeys the eikonal equation.
    pub fn direction(&self) -> Point {
        [self.0[PHASE], self.0[PHASE + 1]]
    }

    fn polynomial(&self, start: usize, terms: &[f64; TERMS]) -> f64 {
        self.0[start..start + TERMS].iter().zip(terms).map(|(c, term)| c * term).sum()
    }

    fn root(&self, q: f64) -> f64 {
        (1.0 + 2.0 * self.0[BEND] * q).max(1e-4).sqrt()
    }

    /// `∇ψ`.
    pub fn gradient(&self, s: Point) -> Point {
        let [x, y] = s.map(powers);
        let root = self.root(self.polynomial(PHASE, &POWERS.map(|[i, j]| x[i] * y[j])));
        let slopes = [
            POWERS.map(|[i, j]| i as f64 * x[i.saturating_sub(1)] * y[j]),
            POWERS.map(|[i, j]| j as f64 * x[i] * y[j.saturating_sub(1)]),
        ];
        slopes.map(|terms| self.polynomial(PHASE, &terms) / root)
    }

    /// Moves the front's curvature from `Q` into `k`, leaving the phase unchanged to second order.
    pub fn bent(mut self) -> Self {
        let ([px, py], q) = (self.direction(), &mut self.0[PHASE + 2..PHASE + 5]);
        let curvature = 2.0 * (q[0] * py * py - q[1] * px * py + q[2] * px * px)
            / ((px * px + py * py).powi(2) + 1e-12);
        let bend = curvature.clamp(-0.3, 0.3);
        for (coefficient, term) in q.iter_mut().zip([px * px / 2.0, px * py, py * py / 2.0]) {
            *coefficient += bend * term;
        }
        self.0[BEND] = bend;
        self
    }
}

/// How many of the parameters are free.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    /// A quadratic phase and a linear gain: enough to count the rays.
    Coarse,
    Full,
}

impl Detail {
    fn free(self) -> Vec<usize> {
        let coarse: [Range<usize>; 3] = [PHASE..PHASE + 5, GAIN..GAIN + 2, LEVEL..PARAMETERS];
        if self == Detail::Full {
            (0..PARAMETERS).collect()
        } else {
            coarse.into_iter().flatten().collect()
        }
    }
}

/// Fitted waves, and how good they are.
#[derive(Clone)]
pub(super) struct Outcome {
    pub waves: Vec<Wave>,
    /// The root mean square misfit; the samples have 1.
    pub residual: f64,
    /// The log of the mean square misfit, plus the prior. Lower is better.
    pub score: f64,
    pub steps: u64,
}

/// The samples of one window.
pub(super) struct Window {
    /// `xₘ`.
    pub rates: [f64; 2],
    /// The coordinates of the samples along each axis.
    pub nodes: Vec<f64>,
    terms: Vec<[f64; TERMS]>,
    /// Those of the first probe and then of the second, with `x` fastest, each scaled to rms 1.
    samples: Vec<Complex64>,
    priors: [f64; PARAMETERS],
}

/// One wave at one sample.
struct Local {
    values: [Complex64; 2],
    phase: f64,
    root: f64,
}

impl Window {
    /// `None` if a probe is zero or not finite there. `share` is the half-width over the domain's.
    pub fn sample(
        probes: &[Probe; 2],
        centre: Point,
        half_width: f64,
        slowness: f64,
        share: f64,
    ) -> Option<Self> {
        let rates = probes.map(|probe| probe.omega * half_width * slowness);
        let count = (rates[0].max(rates[1]).ceil() as usize).clamp(10, 1000) + 1;
        let points = Rectangle { min: [-1.0; 2], max: [1.0; 2] }.lattice([count; 2]);
        let mut samples = Vec::new();
        for probe in probes {
            let values: Vec<_> = points
                .iter()
                .map(|s| (probe.field)([0, 1].map(|k| centre[k] + half_width * s[k])))
                .collect();
            let size = faer::ColRef::from_slice(&values).norm_l2() / count as f64;
            samples.extend(values.iter().map(|value| value / size));
        }
        let terms = points
            .iter()
            .map(|s| s.map(powers))
            .map(|[x, y]| POWERS.map(|[i, j]| x[i] * y[j]))
            .collect();
        let (mut priors, t) = ([0.0; PARAMETERS], share / SMOOTHNESS);
        priors[BEND] = 1.0;
        for (term, degree) in POWERS.map(|[i, j]| (i + j) as i32).into_iter().enumerate() {
            let phase = [0.0, 2.0, 2.0 / t.powi(2), 2.0 / t.powi(3)][degree as usize - 1];
            (priors[PHASE + term], priors[GAIN + term], priors[TWIST + term]) =
                (phase * phase, t.powi(-2 * degree), t.powi(-2 * degree));
        }
        let usable =
            samples.iter().all(|value| value.is_finite()) && rates.iter().all(|rate| *rate > 0.0);
        usable.then(|| Self { rates, nodes: linspace(-1.0, 1.0, count), terms, samples, priors })
    }

    fn evaluate(&self, wave: &Wave) -> impl Iterator<Item = Local> {
        let levels =
            [0, 1].map(|m| Complex64::new(wave.0[LEVEL + 2 * m], wave.0[LEVEL + 2 * m + 1]).exp());
        self.terms.iter().map(move |terms| {
            let [q, gain, twist] = [PHASE, GAIN, TWIST].map(|start| wave.polynomial(start, terms));
            let (root, gain) = (wave.root(q), gain.exp());
            let phase = 2.0 * q / (1.0 + root);
            Local {
                values: [0, 1].map(|m| {
                    levels[m] * Complex64::from_polar(gain, twist + self.rates[m] * phase)
                }),
                phase,
                root,
            }
        })
    }

    /// The samples less the waves.
    pub fn misfit(&self, waves: &[Wave]) -> Vec<Complex64> {
        let mut misfit = self.samples.clone();
        for (index, local) in waves.iter().flat_map(|wave| self.evaluate(wave).enumerate()) {
            misfit[index] -= local.values[0];
            misfit[self.terms.len() + index] -= local.values[1];
        }
        misfit
    }

    /// A wave's root mean square, as a share of the field's.
    pub fn amplitude(&self, wave: &Wave) -> f64 {
        (self.evaluate(wave).map(|local| sum_of_squares(&local.values)).sum::<f64>()
            / self.samples.len() as f64)
            .sqrt()
    }

    /// Sets every `gₘ` by linear least squares.
    pub fn level(&self, mut waves: Vec<Wave>) -> Vec<Wave> {
        waves.iter_mut().for_each(|wave| wave.0[LEVEL..].fill(0.0));
        let locals: Vec<Vec<Local>> =
            waves.iter().map(|wave| self.evaluate(wave).collect()).collect();
        for (m, samples) in self.samples.chunks(self.terms.len()).enumerate() {
            let columns =
                Mat::from_fn(samples.len(), waves.len(), |index, n| locals[n][index].values[m]);
            for (wave, level) in
                waves.iter_mut().zip(least_squares::linear(columns.as_ref(), samples))
            {
                let log = (level + 1e-12).ln();
                wave.0[LEVEL + 2 * m..][..2].copy_from_slice(&[log.re, log.im]);
            }
        }
        waves
    }

    /// Improves the waves by damped least squares.
    pub fn fit(&self, waves: Vec<Wave>, detail: Detail) -> Outcome {
        let (model, count) = (
            Fitting { window: self, start: waves, free: detail.free() },
            self.samples.len() as f64,
        );
        let start =
            model.start.iter().flat_map(|wave| model.free.iter().map(|&k| wave.0[k])).collect();
        let solver =
            DampedLeastSquares { damping: 1e-4 * count, settled: 1e-7 * count, gain: 0.01 };
        let (parameters, steps) =
            solver.minimise(&model, start, if detail == Detail::Full { 30 } else { 15 });
        let mean_square = sum_of_squares(&model.residual(&parameters)) / count;
        let penalty: f64 = parameters.iter().enumerate().map(|(k, v)| model.prior(k) * v * v).sum();
        let score = (mean_square + EXACT).ln() + penalty / count;
        Outcome { waves: model.waves(&parameters), residual: mean_square.sqrt(), score, steps }
    }
}

struct Fitting<'a> {
    window: &'a Window,
    start: Vec<Wave>,
    free: Vec<usize>,
}

impl Fitting<'_> {
    fn waves(&self, parameters: &[f64]) -> Vec<Wave> {
        let mut waves = self.start.clone();
        for (wave, values) in waves.iter_mut().zip(parameters.chunks(self.free.len())) {
            self.free.iter().zip(values).for_each(|(&k, &value)| wave.0[k] = value);
        }
        waves
    }
}

impl Model for Fitting<'_> {
    fn residual(&self, parameters: &[f64]) -> Vec<Complex64> {
        self.window.misfit(&self.waves(parameters))
    }

    fn jacobian(&self, parameters: &[f64]) -> Mat<f64> {
        let Window { rates, terms, samples, .. } = self.window;
        let mut jacobian = Mat::zeros(2 * samples.len(), parameters.len());
        for (n, wave) in self.waves(parameters).iter().enumerate() {
            let locals: Vec<Local> = self.window.evaluate(wave).collect();
            for (column, &k) in self.free.iter().enumerate() {
                let column = jacobian.col_as_slice_mut(n * self.free.len() + column);
                for (m, rows) in column.chunks_mut(2 * terms.len()).enumerate() {
                    for ((entry, local), terms) in rows.chunks_exact_mut(2).zip(&locals).zip(terms)
                    {
                        // The derivative of the exponent.
                        let (re, im) = match k {
                            BEND => (0.0, -0.5 * rates[m] * local.phase * local.phase / local.root),
                            PHASE..GAIN => (0.0, rates[m] * terms[k - PHASE] / local.root),
                            GAIN..TWIST => (terms[k - GAIN], 0.0),
                            TWIST..LEVEL => (0.0, terms[k - TWIST]),
                            _ => (f64::from(k == LEVEL + 2 * m), f64::from(k == LEVEL + 2 * m + 1)),
                        };
                        let derivative = local.values[m] * Complex64::new(re, im);
                        entry.copy_from_slice(&[derivative.re, derivative.im]);
                    }
                }
            }
        }
        jacobian
    }

    fn prior(&self, parameter: usize) -> f64 {
        self.window.priors[self.free[parameter % self.free.len()]]
    }
}
