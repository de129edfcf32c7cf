//! Integrates the form over one cell or one face, for any space.

use faer::Mat;
use helm_basis::Part;
use helm_mesh::quadrature::Rule;
use helm_mesh::{Face, Neighbour, Point, Side};
use helm_problem::{Condition, Equation, Jet};
use num_complex::Complex64;

use super::Local;
use super::medium::sampled;
use crate::Error;
use crate::absorbing::Surrounded;
use crate::dense::{product, split_load};
use crate::flux::{self, Trace, penalty};
use crate::known::Known;

/// A matrix, column by column, and a load.
type Element = (Vec<Complex64>, Vec<Complex64>);

pub(super) struct Assembler<'a> {
    pub equation: &'a Equation,
    pub shot: usize,
    pub region: &'a Surrounded,
    pub locals: &'a [Local],
    pub known: &'a Known,
}

/// Pairs weighted test columns with trial columns. The last trial column is the residual of the
/// known parts, which goes to the right-hand side.
fn pair(tests: &Mat<Complex64>, trials: &Mat<Complex64>) -> Element {
    split_load(&product(tests.transpose(), trials.as_ref()))
}

/// A cell's functions on a face, one after the other.
struct Traces {
    trials: Vec<Trace>,
    /// The conjugates. A layer's stretch is part of the geometry, and is not conjugated.
    tests: Vec<Trace>,
}

impl Assembler<'_> {
    fn in_layer(&self, cell: usize) -> bool {
        cell >= self.region.inner_count()
    }

    fn known(&self, cell: usize, points: &[Point]) -> Option<Vec<(Jet, Complex64)>> {
        let particular = self.locals[cell].particular.as_ref();
        (!self.in_layer(cell))
            .then(|| self.known.on(&self.region.mesh().cell(cell), particular, points))?
    }

    /// `1/ρ`, which is taken to be constant on a cell.
    fn lightness(&self, cell: usize) -> Result<f64, Error> {
        Ok(self.equation.lightness(&[self.region.mesh().cell(cell).centre()])?[0])
    }

    /// `∫ -(Δu + κ² u + f) v* / ρ`.
    pub fn cell(&self, cell: usize) -> Result<Element, Error> {
        let (space, shape) = (&self.locals[cell].space, self.region.mesh().cell(cell));
        let (Rule { points, weights }, squares) = sampled(self.equation, &shape, space.degree())?;
        let table = space.tabulate(&points);
        let [x, y] = self.region.stretch(cell);
        let (jacobian, metric, size) =
            (x * y * self.lightness(cell)?, [x.powi(-2), y.powi(-2)], space.dimension());
        let tests = Mat::from_fn(points.len(), size, |q, k| {
            table.get(Part::Value, q, k).conj() * jacobian * weights[q]
        });

        let mut residual = vec![Complex64::ZERO; points.len()];
        if self.equation.has_volume_source(self.shot)
            && self.equation.domain().contains(shape.centre())
        {
            residual = self.equation.volume_source(self.shot, &points)?;
        }
        for ((sum, (jet, laplacian)), square) in
            residual.iter_mut().zip(self.known(cell, &points).unwrap_or_default()).zip(&squares)
        {
            *sum += Some(laplacian + square * jet.value)
                .filter(|term| term.is_finite())
                .unwrap_or_default();
        }
        let trials = Mat::from_fn(points.len(), size + 1, |q, k| {
            if k == size {
                return -residual[q];
            }
            let laplacian =
                metric[0] * table.get(Part::Dxx, q, k) + metric[1] * table.get(Part::Dyy, q, k);
            -(laplacian + squares[q] * table.get(Part::Value, q, k))
        });
        Ok(pair(&tests, &trials))
    }

    pub fn face(&self, face: &Face) -> Result<Element, Error> {
        let degree = |cell: usize| self.locals[cell].space.degree();
        let outer = if let Neighbour::Cell(outer) = face.outer { outer } else { face.inner };
        let rule = Rule::segment(face.ends, degree(face.inner).max(degree(outer)) + 2);
        let kappa = self.equation.wave_numbers(&rule.points)?;
        let lightness = [self.lightness(face.inner)?, self.lightness(outer)?];
        // Slopes are scaled to fluxes over this mean, so the terms read as they do without density.
        let mean = 2.0 / (lightness[0].recip() + lightness[1].recip());
        // Faces in layers lie along an axis, and take the stretch of that axis.
        let stretch = self.region.stretch(face.inner)[1 - Side::facing(face.normal()).axis()];
        let weights: Vec<Complex64> =
            rule.weights.iter().map(|weight| weight * stretch * mean).collect();
        match face.outer {
            Neighbour::Cell(outer) => Ok(self.interior(
                face,
                outer,
                lightness.map(|own| own / mean),
                &rule.points,
                &weights,
                &kappa,
            )),
            Neighbour::Boundary(_) => self.boundary(face, &rule.points, &weights, &kappa),
        }
    }

    fn traces(&self, cell: usize, normal: Point, points: &[Point]) -> Traces {
        let (table, stretch) =
            (self.locals[cell].space.tabulate(points), self.region.stretch(cell));
        let [nx, ny] = [0, 1].map(|axis| normal[axis] / stretch[axis]);
        let parts = (0..table.functions()).flat_map(|k| (0..points.len()).map(move |q| (q, k)));
        let trace = |[value, x, y]: [Complex64; 3]| Trace { value, slope: x * nx + y * ny };
        let (trials, tests) = parts
            .map(|(q, k)| [Part::Value, Part::Dx, Part::Dy].map(|part| table.get(part, q, k)))
            .map(|parts| (trace(parts), trace(parts.map(|part| part.conj()))))
            .unzip();
        Traces { trials, tests }
    }

    /// The trace of a cell's known parts. Layers hold the scattered field and other cells the
    /// total one, so `with_incident` adds the difference where the two meet.
    fn known_trace(
        &self,
        cell: usize,
        normal: Point,
        points: &[Point],
        with_incident: bool,
    ) -> Vec<Trace> {
        let known = self.known(cell, points);
        let incident = self.equation.incident(self.shot).filter(|_| with_incident);
        let trace = |(index, &point): (usize, &Point)| {
            let own = known.as_ref().map_or(Jet::default(), |known| known[index].0);
            let jet = incident.map_or(own, |waves| own + waves.jet(point));
            Trace::of(jet, normal)
        };
        points.iter().enumerate().map(trace).collect()
    }

    fn interior(
        &self,
        face: &Face,
        outer: usize,
        fluxes: [f64; 2],
        points: &[Point],
        weights: &[Complex64],
        kappa: &[f64],
    ) -> Element {
        let (count, normal) = (points.len(), face.normal());
        let size = self.locals[face.inner].space.dimension() + self.locals[outer].space.dimension();
        // The first `count` rows are for values, and the rest for slopes.
        let (mut tests, mut jumps) = (Mat::zeros(2 * count, size), Mat::zeros(2 * count, size + 1));
        let mut first = 0;
        for (cell, other, sign, flux) in
            [(face.inner, outer, 1.0, fluxes[0]), (outer, face.inner, -1.0, fluxes[1])]
        {
            let normal = normal.map(|part| part * flux);
            let traces = self.traces(cell, normal, points);
            for (index, (u, v)) in traces.trials.iter().zip(&traces.tests).enumerate() {
                let (q, k) = (index % count, first + index / count);
                let test = flux::interior(penalty(kappa[q], face), v.scaled(sign), v.scaled(0.5));
                (tests[(q, k)], tests[(count + q, k)]) =
                    (test.value * weights[q], test.slope * weights[q]);
                (jumps[(q, k)], jumps[(count + q, k)]) = (sign * u.value, sign * u.slope);
            }
            for (q, u) in self
                .known_trace(cell, normal, points, self.in_layer(cell) && !self.in_layer(other))
                .into_iter()
                .enumerate()
            {
                jumps[(q, size)] += sign * u.value;
                jumps[(count + q, size)] += sign * u.slope;
            }
            first += self.locals[cell].space.dimension();
        }
        pair(&tests, &jumps)
    }

    fn boundary(
        &self,
        face: &Face,
        points: &[Point],
        weights: &[Complex64],
        kappa: &[f64],
    ) -> Result<Element, Error> {
        let (cell, count, normal) = (face.inner, points.len(), face.normal());
        let wall = self.equation.wall(face);
        let (condition, traces) = (wall.condition, self.traces(cell, normal, points));
        let (size, absorbs) =
            (self.locals[cell].space.dimension(), matches!(condition, Condition::Impedance(_)));
        let mut data = self.equation.boundary_data(wall, points)?;
        if let Some(waves) = self
            .equation
            .incident(self.shot)
            .filter(|_| absorbs && !wall.driven && !self.in_layer(cell))
        {
            for ((g, jet), &kappa) in
                data.iter_mut().zip(points.iter().map(|&point| waves.jet(point))).zip(kappa)
            {
                *g = flux::condition(condition, kappa, Trace::of(jet, normal));
            }
        }
        let known = self.known_trace(cell, normal, points, false);
        let tests = Mat::from_fn(count, size, |q, k| {
            flux::boundary(condition, kappa[q], face, traces.tests[k * count + q]) * weights[q]
        });
        let misfits =
            Mat::from_fn(count, size + 1, |q, k| match traces.trials.get(k * count + q) {
                Some(&u) => flux::condition(condition, kappa[q], u),
                None => flux::condition(condition, kappa[q], known[q]) - data[q],
            });
        Ok(pair(&tests, &misfits))
    }
}
