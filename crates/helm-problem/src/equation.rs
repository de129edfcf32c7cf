//! A checked problem at one frequency, in the `exp(+iωt)` convention.

use std::f64::consts::TAU;

use helm_mesh::{Face, Point, Rectangle, Side};
use num_complex::Complex64;

use crate::checks::checked;
use crate::incident::{background, incident};
use crate::problem::Kind;
use crate::{Condition, Error, Green, Incident, Medium, Problem};

/// Points per axis at which the speed is checked before any work starts.
const SURVEY: usize = 129;

/// A stretch of the boundary that has one condition.
#[derive(Clone, Copy)]
pub struct Wall<'a> {
    /// Its condition.
    pub condition: &'a Condition,
    /// Whether it has data of its own, given or taken from the exact solution.
    pub driven: bool,
    name: &'a str,
    normal: Point,
}

/// A [`Problem`], checked and fixed at one frequency. Everything that it returns is in the
/// `exp(+iωt)` convention and has been checked to be finite.
#[derive(Clone)]
pub struct Equation {
    problem: Problem,
    omega: f64,
    /// The frequency at which the medium is read. A probe keeps that of its original.
    medium_omega: f64,
    /// The surveyed speeds, sorted.
    speeds: Vec<f64>,
    incidents: Vec<Option<Incident>>,
    background_spread: f64,
}

impl Equation {
    /// Checks the problem at the angular frequency `omega`.
    pub fn new(problem: &Problem, omega: f64) -> Result<Self, Error> {
        let equation = Self::build(checked(problem)?, omega, omega)?;
        for shot in &equation.problem.shots {
            for source in &shot.sources {
                if let Kind::Beam(beam) = &source.kind
                    && !(problem.contains(beam.waist)
                        && beam
                            .outline(equation.wave_numbers(&[beam.waist])?[0])
                            .iter()
                            .all(|&end| problem.contains(end)))
                {
                    return Err(Error::BeamOutside(shot.name.clone()));
                }
            }
        }
        Ok(equation)
    }

    /// This equation with other shots, to which its exact solution does not apply.
    pub fn with_shots(&self, shots: &[crate::Shot]) -> Result<Self, Error> {
        Self::new(
            &Problem { shots: shots.to_vec(), exact: None, ..self.problem.clone() },
            self.omega,
        )
    }

    /// One shot of this equation at another frequency, in the same medium, so with the same rays.
    #[doc(hidden)]
    pub fn probe(&self, shot: usize, omega: f64) -> Result<Self, Error> {
        let shots = vec![self.problem.shots[shot].clone()];
        Self::build(Problem { shots, ..self.problem.clone() }, omega, self.medium_omega)
    }

    /// The same field on a domain that is `margin` larger beyond open sides. With `past_exact`,
    /// impedance sides whose data comes from the exact solution move out too.
    #[doc(hidden)]
    pub fn enlarged(&self, margin: f64, past_exact: bool) -> Result<Self, Error> {
        Self::build(
            crate::enlarged::enlarged(&self.problem, margin, past_exact),
            self.omega,
            self.medium_omega,
        )
    }

    fn build(problem: Problem, omega: f64, medium_omega: f64) -> Result<Self, Error> {
        if !(omega > 0.0 && omega.is_finite()) {
            return Err(Error::Frequency(omega));
        }
        let mut points = problem.domain.lattice([SURVEY; 2]);
        if let Some(geometry) = &problem.geometry {
            points.retain(|&point| problem.contains(point));
            points.push(geometry.mesh().cell(0).centre());
        }
        let mut speeds = problem.medium.speeds(&points, medium_omega)?;
        speeds.sort_unstable_by(f64::total_cmp);
        let mut sources = problem.shots.iter().flat_map(|shot| &shot.sources);
        let (speed, background_spread) =
            if sources.any(|source| matches!(source.kind, Kind::PlaneWave { .. })) {
                background(&problem, medium_omega)?
            } else {
                (speeds[0], 0.0)
            };
        let incidents = problem.shots.iter().map(|shot| incident(&problem, shot, omega / speed));
        let incidents = incidents.collect::<Result<_, _>>()?;
        let equation = Self { problem, omega, medium_omega, speeds, incidents, background_spread };
        if equation.medium().quality.is_some() {
            equation.squared_wave_numbers(&points)?;
        }
        equation.lightness(&points)?;
        match equation.wavelengths_across() {
            1e-7..=1e7 => Ok(equation),
            across => Err(Error::Wavelengths(across)),
        }
    }

    /// The problem, with at least one shot.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The angular frequency.
    pub fn omega(&self) -> f64 {
        self.omega
    }

    /// Where the field is wanted.
    pub fn domain(&self) -> Rectangle {
        self.problem.domain
    }

    /// The medium.
    pub fn medium(&self) -> &Medium {
        &self.problem.medium
    }

    /// The condition on a side.
    pub fn condition(&self, side: Side) -> &Condition {
        &self.problem.boundary[side as usize]
    }

    /// The number of shots, at least 1.
    pub fn shot_count(&self) -> usize {
        self.problem.shots.len()
    }

    /// The wave number that the given share of the domain stays under: the smallest at 0, the
    /// largest at 1. It comes from a lattice of samples, and may miss a small feature.
    #[doc(hidden)]
    pub fn wave_number_quantile(&self, share: f64) -> f64 {
        self.omega / self.speeds[((1.0 - share) * (self.speeds.len() - 1) as f64) as usize]
    }

    /// The longer side of the domain in shortest wavelengths.
    pub fn wavelengths_across(&self) -> f64 {
        self.wave_number_quantile(1.0) * self.domain().long_side() / TAU
    }

    /// How far, relative to itself, the speed on the boundary strays from the one that the plane
    /// waves assume. It is 0 without plane waves.
    #[doc(hidden)]
    pub fn background_spread(&self) -> f64 {
        self.background_spread
    }

    /// Whether no energy can leave the domain, or be lost in it.
    #[doc(hidden)]
    pub fn is_closed(&self) -> bool {
        self.medium().quality.is_none()
            && self.problem.conditions().all(|condition| condition.reflection().is_some())
    }

    /// Beyond the domain the medium keeps its edge values.
    fn sample(
        &self,
        what: &'static str,
        property: &crate::Property,
        points: &[Point],
    ) -> Result<Vec<f64>, Error> {
        let inside: Vec<Point> =
            points.iter().map(|&point| self.problem.domain.clamp(point)).collect();
        property.values(what, &inside, self.medium_omega)
    }

    /// `ω/c` at the points: the real part of `κ`.
    pub fn wave_numbers(&self, points: &[Point]) -> Result<Vec<f64>, Error> {
        Ok(self
            .sample("speed", &self.medium().speed, points)?
            .into_iter()
            .map(|speed| self.omega / speed)
            .collect())
    }

    /// `κ²` at the points, with the loss.
    pub fn squared_wave_numbers(&self, points: &[Point]) -> Result<Vec<Complex64>, Error> {
        let mut squares: Vec<Complex64> =
            self.wave_numbers(points)?.into_iter().map(|kappa| (kappa * kappa).into()).collect();
        if let Some(quality) = &self.medium().quality {
            squares
                .iter_mut()
                .zip(self.sample("quality", quality, points)?)
                .for_each(|(square, q)| *square *= Complex64::new(1.0, -0.5 / q).powi(2));
        }
        Ok(squares)
    }

    /// `1/ρ` at the points; 1 where the density is the same everywhere.
    #[doc(hidden)]
    pub fn lightness(&self, points: &[Point]) -> Result<Vec<f64>, Error> {
        let Some(density) = &self.medium().density else { return Ok(vec![1.0; points.len()]) };
        let unit = density.constant().unwrap_or(1.0);
        Ok(self
            .sample("density", density, points)?
            .into_iter()
            .map(|density| unit / density)
            .collect())
    }

    /// The shot's plane waves, with their reflections from the walls.
    #[doc(hidden)]
    pub fn incident(&self, shot: usize) -> Option<&Incident> {
        self.incidents[shot].as_ref()
    }

    /// For each of the shot's point sources, its field in a uniform medium of the speed there.
    pub fn point_sources(&self, shot: usize) -> Result<Vec<Green>, Error> {
        (self.problem.shots[shot].sources.iter())
            .filter_map(|source| {
                Some((source.position()?, self.problem.convention.convert(source.amplitude)))
            })
            .map(|(at, amplitude)| {
                Ok(Green::new(at, amplitude, self.squared_wave_numbers(&[at])?[0].sqrt()))
            })
            .collect()
    }

    /// Whether the shot has a volume source, which a beam is too.
    pub fn has_volume_source(&self, shot: usize) -> bool {
        self.problem.shots[shot]
            .sources
            .iter()
            .any(|source| matches!(source.kind, Kind::Volume(_) | Kind::Beam(_)))
    }

    /// Whether the shot has a source that is spread over the domain.
    #[doc(hidden)]
    pub fn is_spread(&self, shot: usize) -> bool {
        self.has_volume_source(shot) || self.incident(shot).is_some()
    }

    /// The sum `f` of the shot's volume sources.
    pub fn volume_source(&self, shot: usize, points: &[Point]) -> Result<Vec<Complex64>, Error> {
        let shot = &self.problem.shots[shot];
        let mut sums = vec![Complex64::ZERO; points.len()];
        for source in &shot.sources {
            let values = match &source.kind {
                Kind::Volume(f) => f.values(points, self.omega),
                Kind::Beam(beam) => {
                    let wave_number = self.wave_numbers(&[beam.waist])?[0];
                    points
                        .iter()
                        .map(|&point| {
                            self.problem.convention.convert(beam.source(point, wave_number))
                        })
                        .collect()
                }
                _ => Vec::new(),
            };
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += source.amplitude * value);
        }
        self.finite(sums, points, || format!("the volume source of shot \"{}\"", shot.name))
    }

    /// A side of the domain.
    #[doc(hidden)]
    pub fn side(&self, side: Side) -> Wall<'_> {
        let (condition, normal) = (
            self.condition(side),
            [0, 1].map(|axis| if axis == side.axis() { side.sign() } else { 0.0 }),
        );
        Wall { condition, driven: self.problem.drives(condition), name: side.name(), normal }
    }

    /// What holds on a boundary face of any mesh of the domain. Sides run on beyond the domain,
    /// without their data.
    #[doc(hidden)]
    pub fn wall(&self, face: &Face) -> Wall<'_> {
        let (centre, normal) = (face.centre(), face.normal());
        match self.problem.geometry.as_ref().and_then(|geometry| geometry.wall(centre, normal)) {
            Some((name, condition)) => {
                Wall { condition, driven: self.problem.drives(condition), name, normal }
            }
            None => {
                let side = self.side(Side::facing(normal));
                Wall { driven: side.driven && self.domain().contains(centre), ..side }
            }
        }
    }

    /// The data `g` at points of a wall; zero unless it is driven.
    #[doc(hidden)]
    pub fn boundary_data(&self, wall: Wall, points: &[Point]) -> Result<Vec<Complex64>, Error> {
        let what = || format!("the boundary data on {}", wall.name);
        match (
            wall.condition.data().filter(|_| wall.driven),
            self.problem.exact.as_ref().filter(|_| wall.driven),
        ) {
            (Some(data), _) => self.finite(data.values(points, self.omega), points, what),
            (None, Some(exact)) => {
                let scale =
                    self.wave_number_quantile(1.0).recip().min(0.1 * self.domain().short_side());
                let mut sums = self.finite(exact.values(points, self.omega), points, what)?;
                sums.iter_mut()
                    .zip(self.wave_numbers(points)?)
                    .for_each(|(u, kappa)| *u *= Complex64::I * kappa);
                for axis in (0..2).filter(|&axis| wall.normal[axis] != 0.0) {
                    let slopes = self.finite(
                        exact.derivatives(points, self.omega, axis, scale),
                        points,
                        what,
                    )?;
                    sums.iter_mut()
                        .zip(slopes)
                        .for_each(|(sum, slope)| *sum += wall.normal[axis] * slope);
                }
                Ok(sums)
            }
            _ => Ok(vec![Complex64::ZERO; points.len()]),
        }
    }

    fn finite(
        &self,
        mut values: Vec<Complex64>,
        points: &[Point],
        what: impl Fn() -> String,
    ) -> Result<Vec<Complex64>, Error> {
        if let Some(k) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::NotFinite { what: what(), point: points[k], omega: self.omega });
        }
        values.iter_mut().for_each(|value| *value = self.problem.convention.convert(*value));
        Ok(values)
    }
}
