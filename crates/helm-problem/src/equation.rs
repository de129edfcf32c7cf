//! A checked problem at one frequency, in the `exp(+iωt)` convention.

use std::f64::consts::TAU;

use helm_mesh::{Point, Rectangle, Side};
use num_complex::Complex64;

use crate::incident::{background, incident};
use crate::problem::{Kind, SLACK};
use crate::{Condition, Error, Green, Incident, Medium, Problem, Shot};

/// Points per axis at which the speed is checked before any work starts.
const SURVEY: usize = 129;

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
        Self::build(checked(problem)?, omega, omega)
    }

    /// One shot of this equation at another frequency, in the same medium, so with the same rays.
    pub fn probe(&self, shot: usize, omega: f64) -> Result<Self, Error> {
        let shots = vec![self.problem.shots[shot].clone()];
        Self::build(Problem { shots, ..self.problem.clone() }, omega, self.medium_omega)
    }

    /// The same field on a domain that is `margin` larger beyond open sides. With `past_exact`,
    /// impedance sides whose data comes from the exact solution move out too.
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
        let mut speeds =
            problem.medium.speeds(&problem.domain.lattice([SURVEY; 2]), medium_omega)?;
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
    pub fn wave_number_quantile(&self, share: f64) -> f64 {
        self.omega / self.speeds[((1.0 - share) * (self.speeds.len() - 1) as f64) as usize]
    }

    /// The longer side of the domain in shortest wavelengths.
    pub fn wavelengths_across(&self) -> f64 {
        self.wave_number_quantile(1.0) * self.domain().long_side() / TAU
    }

    /// How far, relative to itself, the speed on the boundary strays from the one that the plane
    /// waves assume. It is 0 without plane waves.
    pub fn background_spread(&self) -> f64 {
        self.background_spread
    }

    /// `κ` at the points. Beyond the domain the medium keeps its edge values.
    pub fn wave_numbers(&self, points: &[Point]) -> Result<Vec<f64>, Error> {
        let inside: Vec<Point> =
            points.iter().map(|&point| self.problem.domain.clamp(point)).collect();
        let mut values = self.problem.medium.speeds(&inside, self.medium_omega)?;
        values.iter_mut().for_each(|value| *value = self.omega / *value);
        Ok(values)
    }

    /// The shot's plane waves, with their reflections from the walls.
    pub fn incident(&self, shot: usize) -> Option<&Incident> {
        self.incidents[shot].as_ref()
    }

    /// For each of the shot's point sources, its field in a uniform medium of the speed there.
    pub fn point_sources(&self, shot: usize) -> Result<Vec<Green>, Error> {
        (self.problem.shots[shot].sources.iter())
            .filter_map(|source| {
                Some((source.position()?, self.problem.convention.convert(source.amplitude)))
            })
            .map(|(at, amplitude)| Ok(Green::new(at, amplitude, self.wave_numbers(&[at])?[0])))
            .collect()
    }

    /// Whether the shot has a volume source.
    pub fn has_volume_source(&self, shot: usize) -> bool {
        self.problem.shots[shot].sources.iter().any(|source| matches!(source.kind, Kind::Volume(_)))
    }

    /// The sum `f` of the shot's volume sources.
    pub fn volume_source(&self, shot: usize, points: &[Point]) -> Result<Vec<Complex64>, Error> {
        let shot = &self.problem.shots[shot];
        let mut sums = vec![Complex64::ZERO; points.len()];
        for source in &shot.sources {
            if let Kind::Volume(f) = &source.kind {
                for (sum, value) in sums.iter_mut().zip(f.values(points, self.omega)) {
                    *sum += source.amplitude * value;
                }
            }
        }
        self.finite(sums, points, || format!("the volume source of shot \"{}\"", shot.name))
    }

    /// Whether a side has data of its own, given or taken from the exact solution.
    pub fn has_boundary_data(&self, side: Side) -> bool {
        has_data(&self.problem, side)
    }

    /// The data `g` at points of a side; zero where [`Equation::has_boundary_data`] is false.
    pub fn boundary_data(&self, side: Side, points: &[Point]) -> Result<Vec<Complex64>, Error> {
        let what = || format!("the boundary data on {}", side.name());
        match (self.condition(side).data(), &self.problem.exact) {
            (Some(data), _) => self.finite(data.values(points, self.omega), points, what),
            (None, Some(exact)) if self.has_boundary_data(side) => {
                let scale =
                    self.wave_number_quantile(1.0).recip().min(0.1 * self.domain().short_side());
                let slopes = exact.derivatives(points, self.omega, side.axis(), scale);
                let slopes = self.finite(slopes, points, what)?;
                let values = self.finite(exact.values(points, self.omega), points, what)?;
                let terms = slopes.into_iter().zip(values).zip(self.wave_numbers(points)?);
                Ok(terms
                    .map(|((slope, u), kappa)| side.sign() * slope + Complex64::I * kappa * u)
                    .collect())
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

fn has_data(problem: &Problem, side: Side) -> bool {
    let condition = &problem.boundary[side as usize];
    condition.data().is_some()
        || (matches!(condition, Condition::Impedance(_)) && problem.exact.is_some())
}

/// The checks that hold at every frequency. The copy has a shot, and its sources in the domain.
fn checked(given: &Problem) -> Result<Problem, Error> {
    let Rectangle { min, max } = given.domain;
    let domain = Rectangle::new([min[0], max[0]], [min[1], max[1]])?;
    if (0..2).any(|axis| domain.size()[axis] < 1e-7 * min[axis].abs().max(max[axis].abs())) {
        return Err(Error::DomainPrecision(domain));
    }
    let slack = SLACK * domain.diameter();
    if let Some(grid) = given.medium.grid().map(|grid| grid.extent())
        && [min, max].iter().any(|&corner| helm_mesh::distance(corner, grid.clamp(corner)) > slack)
    {
        return Err(Error::BeyondGrid { domain, grid });
    }
    if given.exact.is_some() && given.shots.len() > 1 {
        return Err(Error::ExactWithShots(given.shots.len()));
    }
    let mut problem = given.clone();
    if problem.shots.is_empty() {
        problem.shots.push(Shot::new("1", Vec::new()));
    }
    for Shot { name, sources } in &mut problem.shots {
        if sources.is_empty() && !Side::ALL.iter().any(|&side| has_data(given, side)) {
            return Err(Error::NoSource);
        }
        for source in sources {
            let bad_angle =
                matches!(source.kind, Kind::PlaneWave { degrees } if !degrees.is_finite());
            if bad_angle || !source.amplitude.is_finite() {
                return Err(Error::SourceNumber(name.clone()));
            }
            let Kind::Point(at) = &mut source.kind else { continue };
            *at = given.inside(*at, || format!("the point source of shot \"{name}\""))?;
            for side in Side::ALL {
                let soft = matches!(given.boundary[side as usize], Condition::Dirichlet(_));
                if soft && (at[side.axis()] - domain.position(side)).abs() <= slack {
                    return Err(Error::SilentSource { shot: name.clone(), side });
                }
            }
        }
    }
    Ok(problem)
}
