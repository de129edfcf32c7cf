//! Gives each cell its rays, learned from an earlier field, or has it split.

use std::sync::Arc;

use helm_basis::Carrier;

use helm_dg::wide::{self, Local, Region};
use helm_mesh::{Point, Rectangle, Side, distance};
use helm_problem::Equation;
use helm_rays::curved::{Search, Waves};
use num_complex::Complex64;

use crate::field::{Comparison, Field};

/// A cell across half of which the field turns by less than this gets plain polynomials.
const POLYNOMIAL_TURN: f64 = 4.5;
/// For each radian of that turn, they have this many degrees more than a ray's amplitude would.
const DEGREES_PER_RADIAN: f64 = 1.5;
/// A ray cell is at most this many times as wide as its distance from a point source.
const GRADING: f64 = 1.2;
/// The window is this many times as wide as the cell.
const WINDOW: f64 = 1.6;
/// But the teacher turns by at least this many radians across half of it, or rays would blur.
const LEAST_WINDOW: f64 = 14.0;
/// Carriers that part by fewer radians than this over half a cell are one.
const SAME_RAY: f64 = 2.0;
/// A neighbour's ray that parts from all of a cell's by more than this is missing from it.
const OTHER_RAY: f64 = 4.0;
/// A wave whose length is off by more radians than this over half a window is not a free one.
const DETUNED: f64 = 3.0;
/// A ray that a cell lacks leaves a jump of at least this share of its amplitude.
const VISIBLE_JUMP: f64 = 0.2;
/// Amplitudes of degree `d` take up a cubic phase of `c` radians to `(c / this)^((d + 1) / 3)`.
const CUBIC_SCALE: f64 = 4.0;
/// Close rays whose fronts part by more radians than this over half a cell make a caustic.
const CAUSTIC_BEND: f64 = 3.0;
/// A window whose waves leave this share of the field is too wide.
const POOR_FIT: f64 = 0.03;

/// A field to learn from.
pub(super) struct Teacher {
    field: Field,
    region: Region,
    /// Where the field is known.
    bounds: Rectangle,
    norm: f64,
}

impl Teacher {
    /// A field that is known within `bounds`.
    pub fn new(field: Field, bounds: Rectangle, region: Region) -> Self {
        let samples = Comparison::at(&region.equation().domain().scattered(2000), |points| {
            points.iter().map(|&point| [field.value(0, point); 2]).collect()
        });
        Self { field, region, bounds, norm: samples.size }
    }

    pub fn wide(field: wide::Field, region: Region) -> Self {
        Self {
            bounds: field.mesh().bounds(),
            norm: field.norm(),
            field: Field::Wide(vec![field]),
            region,
        }
    }

    /// The total field, or the scattered one.
    fn value(&self, point: Point, total: bool) -> Complex64 {
        self.field.value(0, point)
            - if total { Complex64::ZERO } else { self.region.incident(point) }
    }

    /// How far the field jumps across the side of a cell, next to a point outside it.
    fn jump(&self, cell: &Rectangle, near: Point) -> f64 {
        let side = cell.clamp(near);
        let [inside, outside] = [-1e-6, 1e-6]
            .map(|step| self.value([0, 1].map(|k| side[k] + step * (near[k] - side[k])), true));
        (inside - outside).norm()
    }

    /// Its carriers in and just around a cell, each with its amplitude where it was met.
    fn rays_around(&self, cell: &Rectangle) -> Vec<(Carrier, f64, Point)> {
        let Field::Wide(fields) = &self.field else { return Vec::new() };
        let places = [
            [0.0, 0.0],
            [-1.02, -0.5],
            [-1.02, 0.5],
            [1.02, -0.5],
            [1.02, 0.5],
            [-0.5, -1.02],
            [0.5, -1.02],
            [-0.5, 1.02],
            [0.5, 1.02],
        ];
        let points =
            places.map(|place: Point| [0, 1].map(|axis| cell.coordinate(axis, place[axis])));
        points
            .into_iter()
            .flat_map(|point| {
                fields[0]
                    .rays(point)
                    .into_iter()
                    .map(move |(carrier, amplitude)| (carrier, amplitude, point))
            })
            .collect()
    }
}

/// A cell that is yet to get its functions.
#[derive(Clone, Debug)]
pub(super) struct Request {
    pub degree: usize,
    /// Rays to try first, at the teacher's frequency.
    pub seeds: Vec<Carrier>,
}

#[derive(Clone)]
pub(super) enum State {
    Open(Request),
    Settled { degree: usize, local: Arc<Local> },
}

/// Whether a cell lies at the far side of a margin.
fn is_outermost(region: &Region, bounds: &Rectangle, cell: &Rectangle) -> bool {
    let domain = region.equation().domain();
    Side::ALL.into_iter().any(|side| {
        cell.position(side) == bounds.position(side) && cell.position(side) != domain.position(side)
    })
}

/// Waves leave a margin cleanly only through cells too wide to hold one that comes back.
pub(super) fn may_split(region: &Region, bounds: &Rectangle, cell: &Rectangle) -> bool {
    !is_outermost(region, bounds, cell)
        || region.equation().wave_number_quantile(0.0) * cell.short_side()
            >= 4.0 * super::survey::LEAST_TURN
}

/// One pass of learning.
pub(super) struct Lesson<'a> {
    pub region: &'a Region,
    pub teacher: &'a Teacher,
    /// The rectangle that the cells tile.
    pub bounds: Rectangle,
    /// The relative error that the cells should allow.
    pub tolerance: f64,
}

impl Lesson<'_> {
    fn equation(&self) -> &Equation {
        self.region.equation()
    }

    /// The frequency over the teacher's.
    fn ratio(&self) -> f64 {
        self.equation().omega() / self.teacher.region.equation().omega()
    }

    /// The amplitude, in the teacher's field, under which a wave does not matter.
    fn floor(&self) -> f64 {
        0.1 * self.tolerance * self.teacher.norm
    }

    /// The cell with its functions, or still open if it must be split first.
    pub fn settle(&self, cell: Rectangle, request: &Request) -> Result<State, helm_dg::Error> {
        let (degree, half) = (request.degree, 0.5 * cell.long_side());
        let wave_number =
            self.equation().wave_numbers(&cell.lattice([2, 2]))?.into_iter().fold(0.0, f64::max);
        let outermost =
            is_outermost(self.region, &self.bounds, &cell) && !self.region.is_near_source(&cell);
        if wave_number * half <= POLYNOMIAL_TURN && !outermost {
            return Ok(State::Settled {
                degree,
                local: Arc::new(Local::polynomials(
                    self.region,
                    cell,
                    degree + (DEGREES_PER_RADIAN * wave_number * half) as usize,
                )?),
            });
        }
        let sources = self.equation().point_sources(0)?;
        if self.region.is_near_source(&cell)
            || sources.iter().any(|green| {
                2.0 * half > GRADING * distance(cell.clamp(green.centre()), green.centre())
            })
        {
            return Ok(State::Open(request.clone()));
        }
        let around = self.teacher.rays_around(&cell);
        let clearance = sources
            .iter()
            .map(|green| distance(green.centre(), cell.centre()))
            .fold(f64::MAX, f64::min);
        let zoom =
            ((LEAST_WINDOW * self.ratio() / wave_number).min(0.55 * clearance) / half).max(WINDOW);
        let [min, max] = [-zoom, zoom]
            .map(|t| self.teacher.bounds.clamp([0, 1].map(|axis| cell.coordinate(axis, t))));
        let waves = self.search(
            &cell,
            Rectangle { min, max },
            request.seeds.iter().chain(around.iter().map(|ray| &ray.0)),
        )?;
        if may_split(self.region, &self.bounds, &cell)
            && self.is_too_wide(&cell, &waves, degree, zoom == WINDOW)
        {
            return Ok(State::Open(Request {
                degree,
                seeds: waves.found.iter().map(|wave| wave.carrier).collect(),
            }));
        }

        let mut carriers: Vec<Carrier> = Vec::new();
        let parts = |carriers: &[Carrier], other: &Carrier, at: Point, by: f64| {
            carriers.iter().all(|own| parting(own, other, at, half).iter().sum::<f64>() > by)
        };
        let mut found: Vec<_> =
            waves.found.iter().filter(|wave| wave.amplitude > self.floor()).collect();
        found.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
        for wave in found {
            carriers.extend(
                self.tuned(&cell, &wave.carrier)?
                    .filter(|new| parts(&carriers, new, cell.centre(), SAME_RAY)),
            );
        }
        // A ray that stops at the cell's side fills too little of the window to be fitted.
        if self.ratio() == 1.0 {
            for (carrier, amplitude, at) in around.iter().filter(|ray| ray.1 > 3.0 * self.floor()) {
                if parts(&carriers, carrier, *at, OTHER_RAY)
                    && self.teacher.jump(&cell, *at) > VISIBLE_JUMP * amplitude
                {
                    carriers.extend(
                        self.tuned(&cell, &carrier.about(cell.centre()))?
                            .filter(|new| parts(&carriers, new, cell.centre(), OTHER_RAY)),
                    );
                }
            }
        }
        Ok(State::Settled {
            degree,
            local: Arc::new(Local::rays(self.region, cell, &carriers, degree)?),
        })
    }

    fn is_forced(&self, cell: &Rectangle) -> bool {
        self.equation().has_volume_source(0) && self.region.in_domain(cell)
    }

    fn search<'a>(
        &self,
        cell: &Rectangle,
        window: Rectangle,
        given: impl Iterator<Item = &'a Carrier>,
    ) -> Result<Waves, helm_dg::Error> {
        let (centre, lower) = (cell.centre(), self.teacher.region.equation());
        let wave_number = lower.wave_numbers(&[centre])?[0];
        // The waves that the sources would send straight here are worth a try too.
        let mut seeds: Vec<Carrier> = Vec::new();
        let direct = lower.point_sources(0)?.into_iter().take(8).map(|green| {
            let range = distance(green.centre(), centre);
            Carrier::eikonal(
                centre,
                [0, 1].map(|k| (green.centre()[k] - centre[k]) / range),
                -wave_number / range,
                wave_number,
                [0.0; 2],
            )
        });
        let still = self.is_forced(cell).then_some(Carrier { centre, ..Carrier::default() });
        for seed in given.map(|seed| seed.about(centre)).chain(direct).chain(still) {
            if seeds.iter().all(|other| {
                distance(other.wave_vector, seed.wave_vector) * cell.long_side() > 0.3 * SAME_RAY
            }) {
                seeds.push(seed);
            }
        }
        let search =
            Search { window, cell: *cell, wave_number, seeds: &seeds, floor: self.floor() };
        Ok(search.run(|point| self.teacher.value(point, self.region.in_domain(cell))))
    }

    /// Whether amplitudes of this degree could not take up the phase that the carriers leave out.
    fn is_too_wide(
        &self,
        cell: &Rectangle,
        waves: &Waves,
        degree: usize,
        window_shrinks: bool,
    ) -> bool {
        let allowed = self.tolerance
            * self.teacher.norm
            * if self.region.in_domain(cell) { 1.0 } else { 5.0 };
        let error = |wave: &helm_rays::curved::Found| {
            let cubic = self.ratio() * wave.cubic * (0.5 * cell.long_side()).powi(3);
            wave.amplitude * (cubic / CUBIC_SCALE).powf((degree + 1) as f64 / 3.0).min(1.0)
        };
        // Close waves with different curvatures are a caustic, whose fringes the probe is too low to show.
        let strong: Vec<Carrier> = waves
            .found
            .iter()
            .filter(|wave| wave.amplitude > (0.1 * waves.size).max(allowed))
            .map(|wave| wave.carrier.scaled(self.ratio()))
            .collect();
        let caustic = strong
            .iter()
            .flat_map(|a| {
                strong.iter().map(move |b| parting(a, b, cell.centre(), 0.5 * cell.long_side()))
            })
            .any(|[turn, bend]| bend > CAUSTIC_BEND && turn < 3.0 * bend);
        self.ratio() > 1.0
            && (caustic
                || waves.found.iter().any(|wave| error(wave) > allowed)
                || (window_shrinks && waves.leftover > (POOR_FIT * waves.size).max(allowed)))
    }

    /// A learned carrier at the frequency to be solved, made to obey the eikonal equation. `None`
    /// for one that cannot be a wave here, or that comes in from beyond a margin.
    fn tuned(
        &self,
        cell: &Rectangle,
        learned: &Carrier,
    ) -> Result<Option<Carrier>, helm_dg::Error> {
        let (carrier, half) = (learned.scaled(self.ratio()), 0.5 * cell.long_side());
        let points = [[0.0, 0.0], [0.6, 0.0], [-0.6, 0.0], [0.0, 0.6], [0.0, -0.6]]
            .map(|t: Point| [0, 1].map(|axis| cell.coordinate(axis, t[axis])));
        let kappa = self.equation().wave_numbers(&points)?;
        let length = distance(carrier.wave_vector, [0.0; 2]);
        let detuning = (length - kappa[0]).abs() * half * WINDOW / self.ratio();
        if self.is_forced(cell) && detuning > 0.1 * DETUNED {
            return Ok(Some(carrier));
        }
        let direction = carrier.wave_vector.map(|k| k / length);
        let domain = self.equation().domain();
        let inwards = |axis: usize| {
            (cell.centre()[axis] - domain.clamp(cell.centre())[axis]).signum()
                * direction[axis]
                * kappa[0]
                * half
        };
        let incoming = (0..2).any(|axis| {
            !(domain.min[axis]..domain.max[axis]).contains(&cell.centre()[axis])
                && inwards(axis) > OTHER_RAY
        });
        let gradient = [0, 1]
            .map(|axis| (kappa[2 * axis + 1] - kappa[2 * axis + 2]) / (0.6 * cell.size()[axis]));
        let tuned = Carrier::eikonal(
            cell.centre(),
            direction,
            carrier.bend([-direction[1], direction[0]]),
            kappa[0],
            gradient,
        );
        Ok((length > 0.0 && detuning <= DETUNED && !incoming).then_some(tuned))
    }
}

/// The radians by which two carriers part over the distance `half` from a point: through their
/// directions, and through their curvatures.
fn parting(a: &Carrier, b: &Carrier, at: Point, half: f64) -> [f64; 2] {
    let [xx, xy, yy] = [0, 1, 2].map(|k| a.hessian[k] - b.hessian[k]);
    [
        distance(a.gradient(at), b.gradient(at)) * half,
        0.5 * (xx * xx + 2.0 * xy * xy + yy * yy).sqrt() * half * half,
    ]
}
