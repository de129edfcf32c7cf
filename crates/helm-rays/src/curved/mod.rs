//! Curved phases for wide cells, from one probe.
//!
//! The waves on a window are found one at a time, from a few hundred scattered samples, so the cost
//! hardly depends on how many wavelengths the window holds. The aim is to cover the field's local
//! spectrum, not to count its rays: near a caustic, where there are no separate rays, a few waves
//! are spread across it.

mod model;
mod scan;

use helm_basis::{Carrier, Polynomials, separate};
use helm_mesh::{Point, Rectangle};
use num_complex::Complex64;

use model::{Samples, Wave};

const SAMPLES: usize = 320;
const MOST_WAVES: usize = 8;
/// Waves are fitted together until they leave less than this share of the field.
const GOOD_FIT: f64 = 0.02;
/// One more of them must cut the misfit to this share of what it was.
const WORTHWHILE: f64 = 0.8;
/// The degree of the amplitudes that take up what the waves' own model cannot.
const AMPLITUDE_DEGREE: usize = 3;
/// A weak wave must account for this share of the power that is left, or it may be chance.
const SIGNIFICANT: f64 = 0.15;
/// It must also turn by this many radians against every other over half the window. Nearer than
/// that, it is only the other's amplitude.
const APART: f64 = 5.0;
/// Up to three times as far it could still be, unless it accounts for this share.
const CONVINCING: f64 = 0.75;
/// The radians to either side at which the halves of a split wave start.
const SPLIT: f64 = 1.2;

/// Where and how hard to look.
#[derive(Clone, Copy, Debug)]
pub struct Search<'a> {
    /// Where the field is sampled.
    pub window: Rectangle,
    /// The part of it that the carriers are for. They are given about its centre.
    pub cell: Rectangle,
    /// The probe's wave number at that centre.
    pub wave_number: f64,
    /// Carriers to try before scanning all directions, at the probe's frequency.
    pub seeds: &'a [Carrier],
    /// The root mean square under which a wave does not matter.
    pub floor: f64,
}

/// A wave on the window, at the probe's frequency.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Found {
    /// The phase to second order. The eikonal equation was not imposed.
    pub carrier: Carrier,
    /// Its root mean square on the cell.
    pub amplitude: f64,
    /// The phase that the carrier leaves out is about this times the cube of the distance.
    pub cubic: f64,
}

/// The outcome of a search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Waves {
    /// The waves; none if the field is under the floor.
    pub found: Vec<Found>,
    /// The root mean square of the field on the window.
    pub size: f64,
    /// That of what the waves leave unexplained, even with cubic amplitudes.
    pub leftover: f64,
}

fn root_mean_square(values: &[Complex64]) -> f64 {
    faer::ColRef::from_slice(values).norm_l2() / (values.len() as f64).sqrt()
}

impl Search<'_> {
    /// Finds the waves in a field.
    pub fn run(&self, field: impl Fn(Point) -> Complex64) -> Waves {
        let points = self.window.scattered(SAMPLES);
        let mut data: Vec<Complex64> = points
            .iter()
            .map(|&point| field(point))
            .map(|u| if u.is_finite() { u } else { Complex64::ZERO })
            .collect();
        let size = root_mean_square(&data);
        if size <= self.floor {
            return Waves { found: Vec::new(), size, leftover: size };
        }
        data.iter_mut().for_each(|value| *value /= size);
        let (centre, radius) = (self.cell.centre(), 0.5 * self.window.long_side());
        let local = |point: &Point| [0, 1].map(|k| (point[k] - centre[k]) / radius);
        let samples = Samples::new(points.iter().map(local).collect());
        let seeds: Vec<Wave> =
            self.seeds.iter().map(|seed| Wave::of(&seed.about(centre), radius)).collect();
        let pursuit =
            Pursuit { samples, seeds, phase: self.wave_number * radius, floor: self.floor / size };

        let mut waves = pursuit.strong_waves(&data);
        let leftover = |waves: &[Wave]| {
            let tones: Vec<_> = waves.iter().map(|wave| pursuit.samples.tone(wave)).collect();
            let mut rest = data.clone();
            for (amplitude, tone) in
                separate(Polynomials::total(self.window, AMPLITUDE_DEGREE), &points, &tones, &data)
                    .iter()
                    .zip(&tones)
            {
                rest.iter_mut()
                    .zip(points.iter().zip(tone))
                    .for_each(|(rest, (&point, tone))| *rest -= amplitude.value(point) * tone);
            }
            rest
        };
        let mut rest = leftover(&waves);
        while let Some(weak) = pursuit.weak_wave(&waves, &rest) {
            waves.push(weak);
            rest = leftover(&waves);
        }
        let on_cell = Samples::new(self.cell.lattice([3, 3]).iter().map(local).collect());
        let found = |wave: &Wave| Found {
            carrier: wave.carrier(centre, radius),
            amplitude: size * root_mean_square(&on_cell.values(wave)),
            cubic: wave.cubic() / radius.powi(3),
        };
        Waves {
            found: waves.iter().map(found).collect(),
            size,
            leftover: size * root_mean_square(&rest),
        }
    }
}

/// A search in the window's own units, on data of size 1.
struct Pursuit {
    samples: Samples,
    seeds: Vec<Wave>,
    /// The wave number times half the window.
    phase: f64,
    floor: f64,
}

impl Pursuit {
    /// The wave most like `rest`, among those that `allowed` lets through.
    fn likeliest(&self, rest: &[Complex64], allowed: impl Fn(Point) -> bool) -> Option<Wave> {
        let seeds = self
            .seeds
            .iter()
            .filter(|seed| allowed(seed.rate()))
            .map(|&seed| self.samples.matched(seed, rest));
        let best = seeds.max_by(|a, b| a.1.total_cmp(&b.1));
        if best.is_some_and(|best| best.1 > 2.0 * SIGNIFICANT) {
            return best.map(|best| best.0);
        }
        let scanned = scan::strongest(self.samples.points(), rest, self.phase, allowed)
            .map(|wave| self.samples.matched(wave, rest));
        best.into_iter().chain(scanned).max_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }

    fn strong_waves(&self, data: &[Complex64]) -> Vec<Wave> {
        let (mut waves, mut rest) = (Vec::<Wave>::new(), data.to_vec());
        while waves.len() < MOST_WAVES && root_mean_square(&rest) > GOOD_FIT.max(self.floor) {
            let before = root_mean_square(&rest);
            let mut best = self
                .likeliest(&rest, |_| true)
                .map(|new| self.samples.fit([&waves[..], &[new]].concat(), data));
            // Two close rays look like one, and what they leave points at neither.
            if (1..=2).contains(&waves.len())
                && best.as_ref().is_none_or(|fit| root_mean_square(&fit.1) > 0.4 * before)
            {
                let split =
                    self.samples.fit([&waves[0].halves(SPLIT)[..], &waves[1..]].concat(), data);
                best = best
                    .into_iter()
                    .chain([split])
                    .min_by(|a, b| root_mean_square(&a.1).total_cmp(&root_mean_square(&b.1)));
            }
            // Among many equal waves, one more takes out only its own share.
            let needed = if before > 0.4 { (1.0 - 0.7 * SIGNIFICANT).sqrt() } else { WORTHWHILE };
            match best.filter(|fit| root_mean_square(&fit.1) < needed * before) {
                Some(fit) => (waves, rest) = fit,
                None => break,
            }
        }
        waves
    }

    /// A wave that hides under the others' misfit. It is fitted alone, or it would drift off to
    /// mend that misfit.
    fn weak_wave(&self, waves: &[Wave], rest: &[Complex64]) -> Option<Wave> {
        let size = root_mean_square(rest);
        if waves.len() >= MOST_WAVES || size <= self.floor {
            return None;
        }
        let apart =
            |rate: Point| waves.iter().all(|wave| helm_mesh::distance(wave.rate(), rate) > APART);
        let scaled: Vec<Complex64> = rest.iter().map(|value| value / size).collect();
        let start = self.likeliest(&scaled, apart).filter(|start| {
            root_mean_square(&self.samples.values(start)).powi(2) > 0.4 * SIGNIFICANT
        })?;
        let (fitted, left) = self.samples.fit(vec![start], &scaled);
        let share = 1.0 - root_mean_square(&left).powi(2);
        let near = waves
            .iter()
            .any(|wave| helm_mesh::distance(wave.rate(), fitted[0].rate()) < 3.0 * APART);
        (share > if near { CONVINCING } else { SIGNIFICANT }
            && size * share.sqrt() > self.floor
            && apart(fitted[0].rate()))
        .then(|| fitted[0].times(size))
    }
}
