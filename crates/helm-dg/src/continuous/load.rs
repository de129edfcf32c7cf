//! The right-hand side on a cell.

use faer::Mat;
use helm_basis::hierarchical::{slope, terms};
use helm_mesh::{Point, Rectangle, Side};
use helm_problem::{Condition, Incident};
use num_complex::Complex64;

use super::cutoff::Cutoff;
use super::data::{Data, channels};
use crate::Error;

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

/// One shot's load on one cell, gathered term by term.
pub(super) struct Load<'a> {
    data: &'a Data<'a>,
    cell: Rectangle,
    degrees: [usize; 2],
    /// The series of `κ²` on the cell.
    medium: &'a Mat<f64>,
    /// Entry `(i, j)` is tested with `φᵢ(x) φⱼ(y)`. `None` until something is added.
    sums: Option<Mat<Complex64>>,
}

impl<'a> Load<'a> {
    /// The load of a cell outside the layers, or `None` if there is none.
    pub fn of(
        data: &'a Data,
        cell: usize,
        medium: &'a Mat<f64>,
        shot: usize,
    ) -> Result<Option<Mat<Complex64>>, Error> {
        let mut load =
            Self { data, cell: data.cell(cell), degrees: data.degrees(cell), medium, sums: None };
        if data.in_domain(&load.cell) {
            if data.equation.has_volume_source(shot) {
                load.volume_source(shot)?;
            }
            if let Some(incident) = data.equation.incident(shot) {
                load.scattering(incident)?;
            }
            for side in data.outer_sides(cell) {
                load.boundary_data(side, data.equation.incident(shot))?;
            }
        }
        for cutoff in &data.partition.cutoffs[shot] {
            if cutoff.support.overlaps(&load.cell) {
                load.point_source(cutoff)?;
                for side in data.outer_sides(cell) {
                    load.point_source_on_side(cutoff, side)?;
                }
            }
        }
        Ok(load.sums)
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

    fn volume_source(&mut self, shot: usize) -> Result<(), Error> {
        let sample =
            |points: &[Point]| self.data.equation.volume_source(shot, points).map(channels);
        let [re, im] = self.data.adaptive(self.degrees, self.data.source_sizes[shot]).project(
            &self.cell,
            self.degrees,
            sample,
        )?;
        self.add([&re, &im], [Test::Value; 2], self.cell.area());
        Ok(())
    }

    /// Whether `κ` is `wave_number` all over the cell, as nearly as matters.
    fn is_uniform_at(&self, wave_number: f64) -> bool {
        let contrast = self.medium[(0, 0)] / wave_number.powi(2) - 1.0;
        self.medium.shape() == (1, 1) && contrast.abs() <= 0.1 * self.data.medium_accuracy
    }

    /// Projects data that has the medium as a factor, and is singular at `pole` if there is one.
    fn project_with_medium<const N: usize>(
        &self,
        scale: f64,
        pole: Option<Point>,
        sample: impl Fn(&[Point]) -> Result<Vec<[f64; N]>, Error>,
    ) -> Result<[Mat<f64>; N], Error> {
        let bandwidth = self.degrees[0].max(self.degrees[1]);
        let Some(mut rule) =
            self.data.grid_rule(&self.cell, bandwidth).filter(|_| self.medium.shape() != (1, 1))
        else {
            return self.data.adaptive(self.degrees, scale).project(
                &self.cell,
                self.degrees,
                sample,
            );
        };
        for (axis, kinks) in rule.kinks.iter_mut().enumerate() {
            kinks.extend(pole.map(|pole| pole[axis]));
            kinks.sort_by(f64::total_cmp);
        }
        rule.project(&self.cell, self.degrees, sample)
    }

    /// What the medium scatters from the incident waves: `(κ² - κ₀²) u₀`.
    fn scattering(&mut self, incident: &Incident) -> Result<(), Error> {
        if self.is_uniform_at(incident.wave_number()) {
            return Ok(());
        }
        let background = incident.wave_number().powi(2);
        let size: f64 = incident.waves().iter().map(|wave| wave.0.norm()).sum();
        let scale = size * background / self.data.equation.wavelengths_across().max(1.0);
        let [re, im] = self.project_with_medium(scale, None, |points| {
            let contrasts = self
                .data
                .equation
                .wave_numbers(points)?
                .into_iter()
                .map(|kappa| kappa * kappa - background);
            Ok(channels(
                contrasts
                    .zip(points)
                    .map(|(contrast, &point)| contrast * incident.jet(point).value),
            ))
        })?;
        self.add([&re, &im], [Test::Value; 2], self.cell.area());
        Ok(())
    }

    /// What is left of `δ` after `χG`: `∇χ·(v ∇G - G ∇v) + χ (κ² - κ₀²) G v`.
    fn point_source(&mut self, cutoff: &Cutoff) -> Result<(), Error> {
        let green = &cutoff.green;
        if cutoff.is_flat_on(&self.cell) && self.is_uniform_at(green.wave_number()) {
            return Ok(());
        }
        // The flux channels are divided by the cell's size, which gives all six the same unit.
        let (size, scale) = (
            self.cell.size(),
            0.1 * green.amplitude().norm() / self.data.partition.width().powi(2),
        );
        let [re, im, x_re, x_im, y_re, y_im] =
            self.project_with_medium(scale, Some(green.centre()), |points| {
                let sample = |(&point, kappa): (&Point, f64)| {
                    let (chi, slope) = cutoff.weight(point);
                    let g = if slope == [0.0; 2] {
                        helm_problem::Jet { value: green.value(point), ..Default::default() }
                    } else {
                        green.jet(point)
                    };
                    let value = g.along(slope)
                        + chi * (kappa * kappa - green.wave_number().powi(2)) * g.value;
                    let [x, y] = [0, 1].map(|axis| -g.value * slope[axis] / size[axis]);
                    // At the pole itself the contrast vanishes faster than `G` grows.
                    if value.is_finite() {
                        [value.re, value.im, x.re, x.im, y.re, y.im]
                    } else {
                        [0.0; 6]
                    }
                };
                Ok(points
                    .iter()
                    .zip(self.data.equation.wave_numbers(points)?)
                    .map(sample)
                    .collect())
            })?;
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
        if !equation.has_boundary_data(side) || matches!(condition, Condition::Dirichlet(_)) {
            return Ok(());
        }
        self.on_side(side, |points| {
            let mut values = equation.boundary_data(side, points)?;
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
            .project(&edge, degrees, |points| g(points).map(channels))?;
        self.add([&re, &im], tests, edge.long_side());
        Ok(())
    }
}
