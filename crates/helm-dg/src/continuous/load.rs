//! The right-hand side on a cell.

use std::cell::OnceCell;

use faer::Mat;
use helm_basis::hierarchical::{slope, terms};
use helm_mesh::{Point, Rectangle, Side, distance};
use helm_problem::{Condition, Incident, Jet};
use num_complex::Complex64;

use super::cutoff::Cutoff;
use super::data::{Data, channels};
use super::medium::Coefficients;
use super::smoothed::{Material, Smoothed};
use crate::Error;

/// A point source's wave counts as smooth on a cell that is this many of its own widths away.
const CLEAR: f64 = 0.45;

/// The factor that a test function `φᵢ(x) φⱼ(y)` contributes along one axis.
#[derive(Clone, Copy)]
enum Test {
    Value,
    Slope,
    /// The value at the low (0) or the high (1) end.
    End(usize),
}

impl Test {
    /// Its Legendre terms, for function `k`.
    fn terms(self, k: usize) -> [(usize, f64); 2] {
        match self {
            Test::Value => terms(k),
            Test::Slope => [slope(k), (0, 0.0)],
            Test::End(end) => [(0, f64::from(k == end)), (0, 0.0)],
        }
    }
}

/// A wave of a uniform medium that is taken out of the field.
struct Known {
    /// That medium's `κ²` and `1/ρ`.
    square: Complex64,
    lightness: f64,
    /// The size under which its load does not matter, at unit density.
    scale: f64,
    pole: Option<Point>,
}

/// The loads on one cell, gathered term by term for one shot after another.
pub(super) struct Load<'a> {
    data: &'a Data<'a>,
    cell: Rectangle,
    degrees: [usize; 2],

    medium: &'a Coefficients,
    smoothed: OnceCell<Smoothed>,
    /// Entry `(i, j)` is tested with `φᵢ(x) φⱼ(y)`. `None` until something is added.
    sums: Option<Mat<Complex64>>,
}

impl<'a> Load<'a> {
    /// The shots that load a cell outside the layers, each with its load.
    pub fn all(
        data: &'a Data,
        cell: usize,
        medium: &'a Coefficients,
    ) -> Result<Vec<(usize, Mat<Complex64>)>, Error> {
        let (shape, degrees, smoothed) = (data.cell(cell), data.degrees(cell), OnceCell::new());
        let mut load = Self { data, cell: shape, degrees, medium, smoothed, sums: None };
        let (sides, mut loads) = (data.outer_sides(cell).collect::<Vec<_>>(), Vec::new());
        for shot in 0..data.equation.shot_count() {
            load.gather(shot, &sides)?;
            loads.extend(load.sums.take().map(|sums| (shot, sums)));
        }
        Ok(loads)
    }

    /// `sides` are those of the cell that lie on the outside of the whole mesh.
    fn gather(&mut self, shot: usize, sides: &[Side]) -> Result<(), Error> {
        let data = self.data;
        if data.in_domain(&self.cell) {
            if data.equation.has_volume_source(shot) {
                self.volume_source(shot)?;
            }
            if let Some(incident) = data.equation.incident(shot) {
                self.scattering(incident)?;
            }
            for &side in sides {
                self.boundary_data(side, data.equation.incident(shot))?;
            }
        }
        for cutoff in &data.partition.cutoffs[shot] {
            if cutoff.support.overlaps(&self.cell) {
                self.point_source(cutoff)?;
                for &side in sides {
                    self.point_source_on_side(cutoff, side)?;
                }
            }
        }
        Ok(())
    }

    /// Whether any shot can have a load on the cell.
    pub fn is_possible(data: &Data, cell: usize) -> bool {
        let (equation, shape) = (data.equation, data.cell(cell));
        let loads = |shot: usize| {
            equation.is_spread(shot)
                || data.partition.cutoffs[shot].iter().any(|cutoff| cutoff.support.overlaps(&shape))
        };
        cell < data.region.inner_count()
            && (data.outer_sides(cell).next().is_some() || (0..equation.shot_count()).any(loads))
    }

    /// Adds `factor` times the mean of a complex series against the test functions.
    fn add(&mut self, [re, im]: [&Mat<f64>; 2], tests: [Test; 2], factor: f64) {
        let [p, q] = self.degrees;
        let sums = self.sums.get_or_insert_with(|| Mat::zeros(p + 1, q + 1));
        for j in 0..=q {
            for (b, y) in tests[1].terms(j) {
                for (i, sum) in sums.col_as_slice_mut(j).iter_mut().enumerate() {
                    for (a, x) in tests[0].terms(i) {
                        *sum += Complex64::new(re[(a, b)], im[(a, b)]) * (factor * x * y);
                    }
                }
            }
        }
    }

    /// Data over the density, as channels.
    fn weighted(&self, points: &[Point], values: Vec<Complex64>) -> Result<Vec<[f64; 2]>, Error> {
        Ok(channels(
            values
                .into_iter()
                .zip(self.data.equation.lightness(points)?)
                .map(|(value, lightness)| value * lightness),
        ))
    }

    fn volume_source(&mut self, shot: usize) -> Result<(), Error> {
        let sample = |points: &[Point]| {
            self.weighted(points, self.data.equation.volume_source(shot, points)?)
        };
        let [re, im] = self
            .data
            .adaptive(self.degrees, self.data.source_sizes[shot] * self.medium.stiffness[(0, 0)])
            .project(&self.cell, self.degrees, sample)?;
        self.add([&re, &im], [Test::Value; 2], self.cell.area());
        Ok(())
    }

    /// Whether the cell has a known wave's own medium all over, as nearly as matters.
    fn is_uniform_at(&self, wave: &Known) -> bool {
        let contrasts = [
            self.medium.mean_mass() / (wave.square * wave.lightness),
            (self.medium.stiffness[(0, 0)] / wave.lightness).into(),
        ];
        self.medium.is_uniform()
            && contrasts.iter().all(|ratio| (ratio - 1.0).norm() <= 0.1 * self.data.medium_accuracy)
    }

    /// What the medium scatters from the incident waves.
    fn scattering(&mut self, incident: &Incident) -> Result<(), Error> {
        let (square, size) = (
            incident.wave_number().powi(2),
            incident.waves().iter().map(|wave| wave.0.norm()).sum::<f64>(),
        );
        let scale = size * square / self.data.equation.wavelengths_across().max(1.0);
        let wave = Known {
            square: square.into(),
            lightness: self.data.background_lightness,
            scale,
            pole: None,
        };
        if self.is_uniform_at(&wave) {
            Ok(())
        } else {
            self.remainder(&wave, |point, _| (incident.jet(point), 1.0, [0.0; 2]))
        }
    }

    /// What is left of `δ` after `χG`.
    fn point_source(&mut self, cutoff: &Cutoff) -> Result<(), Error> {
        let (green, pole) = (&cutoff.green, cutoff.green.centre());
        let scale = 0.1 * green.amplitude().norm() / self.data.partition.width().powi(2);
        let wave = Known {
            square: green.square(),
            lightness: self.data.equation.lightness(&[pole])?[0],
            scale,
            pole: Some(pole),
        };
        if cutoff.is_flat_on(&self.cell) && self.is_uniform_at(&wave) {
            return Ok(());
        }
        self.remainder(&wave, |point, gradient_matters| {
            let (chi, slope) = cutoff.weight(point);
            (
                if gradient_matters || slope != [0.0; 2] {
                    green.jet(point)
                } else {
                    Jet { value: green.value(point), ..Jet::default() }
                },
                chi,
                slope,
            )
        })
    }

    /// The load that taking out `χK` leaves, where `K` solves the equation with `a₀` for `a = 1/ρ`
    /// and with `κ₀`: `a₀ ∇χ·(v ∇K - K ∇v) - (a - a₀) ∇(χK)·∇v + (aκ² - a₀κ₀²) χK v`.
    /// `field` gives `K`, `χ` and `∇χ`.
    fn remainder(
        &mut self,
        wave: &Known,
        field: impl Fn(Point, bool) -> (Jet, f64, Point),
    ) -> Result<(), Error> {
        let (equation, size, a0) = (self.data.equation, self.cell.size(), wave.lightness);
        let terms = |point: Point, (a, mass): Material| {
            let (k, chi, slope) = field(point, a != a0);
            let value = a0 * k.along(slope) + (mass - a0 * wave.square) * chi * k.value;
            // The fluxes are divided by the cell's size, which gives all channels one unit.
            let [x, y] = [0, 1].map(|axis| {
                -(a * slope[axis] * k.value + (a - a0) * chi * k.gradient[axis]) / size[axis]
            });
            // A sample exactly on the pole has no share in the integral.
            if value.is_finite() { [value.re, value.im, x.re, x.im, y.re, y.im] } else { [0.0; 6] }
        };
        let sample = |points: &[Point]| -> Result<Vec<[f64; 6]>, Error> {
            let media =
                equation.lightness(points)?.into_iter().zip(equation.squared_wave_numbers(points)?);
            Ok(points
                .iter()
                .zip(media)
                .map(|(&at, (a, square))| terms(at, (a, a * square)))
                .collect())
        };
        let (cell, degrees) = (&self.cell, self.degrees);
        let clear = |pole| distance(cell.clamp(pole), pole) >= CLEAR * cell.long_side();
        let rule = self.data.piecewise(cell, degrees[0].max(degrees[1]));
        let [re, im, x_re, x_im, y_re, y_im] = match rule.filter(|_| !self.medium.is_uniform()) {
            _ if wave.pole.is_none_or(clear) => self
                .smoothed
                .get_or_init(|| Smoothed::new(cell, degrees, self.medium))
                .project(terms),
            None => self.data.adaptive(degrees, wave.scale * a0).project(cell, degrees, sample)?,
            Some(mut rule) => {
                for (axis, kinks) in rule.kinks.iter_mut().enumerate() {
                    kinks.extend(wave.pole.map(|pole| pole[axis]));
                    kinks.sort_by(f64::total_cmp);
                }
                rule.project(cell, degrees, sample)?
            }
        };
        self.add([&re, &im], [Test::Value; 2], self.cell.area());
        self.add([&x_re, &x_im], [Test::Slope, Test::Value], 2.0 * self.cell.area());
        self.add([&y_re, &y_im], [Test::Value, Test::Slope], 2.0 * self.cell.area());
        Ok(())
    }

    /// `χG` has no normal derivative on an impedance side, which leaves `-iκ χG` there.
    fn point_source_on_side(&mut self, cutoff: &Cutoff, side: Side) -> Result<(), Error> {
        let equation = self.data.equation;
        if !matches!(equation.condition(side), Condition::Impedance(_)) {
            return Ok(());
        }
        self.on_side(side, |points| {
            let values = points
                .iter()
                .map(|&point| cutoff.value(point))
                .map(|g| if g.is_finite() { g } else { Complex64::ZERO });
            Ok(values
                .zip(equation.wave_numbers(points)?)
                .map(|(g, kappa)| -Complex64::I * kappa * g)
                .collect())
        })
    }

    /// The data of a Neumann or an impedance side, less what the incident waves give already.
    fn boundary_data(&mut self, side: Side, incident: Option<&Incident>) -> Result<(), Error> {
        let equation = self.data.equation;
        let condition = equation.condition(side);
        if !equation.side(side).driven || matches!(condition, Condition::Dirichlet(_)) {
            return Ok(());
        }
        self.on_side(side, |points| {
            let mut values = equation.boundary_data(equation.side(side), points)?;
            if let (Some(incident), Condition::Impedance(_)) = (incident, condition) {
                for ((value, &point), kappa) in
                    values.iter_mut().zip(points).zip(equation.wave_numbers(points)?)
                {
                    let wave = incident.jet(point);
                    *value -= side.sign() * wave.gradient[side.axis()]
                        + Complex64::I * kappa * wave.value;
                }
            }
            Ok(values)
        })
    }

    fn on_side(
        &mut self,
        side: Side,
        g: impl Fn(&[Point]) -> Result<Vec<Complex64>, Error>,
    ) -> Result<(), Error> {
        let (edge, mut degrees, mut tests) = (self.cell.edge(side), self.degrees, [Test::Value; 2]);
        (degrees[side.axis()], tests[side.axis()]) = (0, Test::End(side.end()));
        let [re, im] = self
            .data
            .adaptive(degrees, 0.0)
            .project(&edge, degrees, |points| self.weighted(points, g(points)?))?;
        self.add([&re, &im], tests, edge.long_side());
        Ok(())
    }
}
