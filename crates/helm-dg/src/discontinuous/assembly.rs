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
use crate::dense::product;
use crate::flux::{self, Trace, penalty};
use crate::known::Known;

/// A row for each test function, and a column for each trial function. One more column is the
/// residual of the known parts, which goes to the right-hand side.
type Form = Mat<Complex64>;

pub(super) struct Assembler<'a> {
    pub equation: &'a Equation,
    pub shot: usize,
    pub region: &'a Surrounded,
    pub locals: &'a [Local],
    pub known: &'a Known,
}

/// A face between two cells, with a rule on it.
pub(super) struct Crossing<'a> {
    face: &'a Face,
    /// The inner and the outer cell, and what turns a slope in each into a flux.
    cells: [(usize, f64); 2],
    points: Vec<Point>,
    weights: Vec<Complex64>,
    penalties: Vec<f64>,
}

/// One cell's part in a [`Crossing`], with a row for each point. The form is `tests` paired with
/// `arriving` less the other cell's `leaving`. Those two have a last column for the known parts.
pub(super) struct Half {
    pub tests: Mat<Complex64>,
    pub arriving: Mat<Complex64>,
    pub leaving: Mat<Complex64>,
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
    pub fn cell(&self, cell: usize) -> Result<Form, Error> {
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
        Ok(product(tests.transpose(), trials.as_ref()))
    }

    /// The number of Gauss points on a face.
    pub fn points(&self, face: &Face) -> usize {
        let outer = if let Neighbour::Cell(outer) = face.outer { outer } else { face.inner };
        self.locals[face.inner].space.degree().max(self.locals[outer].space.degree()) + 2
    }

    /// Those points, and their weights times `factor`.
    fn rule(&self, face: &Face, factor: f64) -> (Vec<Point>, Vec<Complex64>) {
        let Rule { points, weights } = Rule::segment(face.ends, self.points(face));
        // Faces in layers lie along an axis, and take the stretch of that axis.
        let stretch = self.region.stretch(face.inner)[1 - Side::facing(face.normal()).axis()];
        (points, weights.into_iter().map(|weight| weight * stretch * factor).collect())
    }

    pub fn crossing<'a>(&self, face: &'a Face, outer: usize) -> Result<Crossing<'a>, Error> {
        let lightness = [self.lightness(face.inner)?, self.lightness(outer)?];
        // Slopes are scaled to fluxes over this mean, so the terms read as they do without density.
        let mean = 2.0 / (lightness[0].recip() + lightness[1].recip());
        let (points, weights) = self.rule(face, mean);
        let kappa = self.equation.wave_numbers(&points)?;
        let penalties = kappa.into_iter().map(|kappa| penalty(kappa, face)).collect();
        let cells = [(face.inner, lightness[0] / mean), (outer, lightness[1] / mean)];
        Ok(Crossing { face, cells, points, weights, penalties })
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

    /// The inner (0) or the outer (1) cell's part.
    pub fn half(&self, crossing: &Crossing, side: usize) -> Half {
        let Crossing { face, cells, points, weights, penalties } = crossing;
        let ((cell, flux), other, count) = (cells[side], cells[1 - side].0, points.len());
        let normal = face.normal().map(|part| part * flux * [1.0, -1.0][side]);
        let (Traces { mut trials, tests }, size) =
            (self.traces(cell, normal, points), self.locals[cell].space.dimension());
        let with_incident = self.in_layer(cell) && !self.in_layer(other);
        trials.extend(self.known_trace(cell, normal, points, with_incident));
        // With these factors the square of a wave is the power that it carries.
        let scales: Vec<f64> =
            (0..count).map(|q| (weights[q].norm() / penalties[q]).sqrt()).collect();
        let waves = |way: usize| {
            Mat::from_fn(count, size + 1, |q, k| {
                flux::waves(penalties[q], trials[k * count + q])[way] * scales[q]
            })
        };
        let test = |q: usize, k: usize| {
            flux::upwind(penalties[q], tests[k * count + q]) * weights[q] / scales[q]
        };
        Half { tests: Mat::from_fn(count, size, test), arriving: waves(0), leaving: waves(1) }
    }

    pub fn boundary(&self, face: &Face) -> Result<Form, Error> {
        let (cell, count, normal) = (face.inner, self.points(face), face.normal());
        let (points, weights) = &self.rule(face, self.lightness(cell)?);
        let kappa = &self.equation.wave_numbers(points)?;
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
        Ok(product(tests.transpose(), misfits.as_ref()))
    }
}
