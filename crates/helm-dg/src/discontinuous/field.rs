//! A discontinuous Galerkin solution.

use faer::Mat;
use helm_basis::Part;
use helm_mesh::quadrature::Rule;
use helm_mesh::{Locator, Mesh, Point};
use helm_problem::Jet;
use num_complex::Complex64;

use super::Local;
use crate::dense::{divide, product};
use crate::known::Known;

/// The field of one shot.
pub struct Field {
    mesh: Mesh,
    locator: Locator,
    locals: Vec<Local>,
    known: Known,
    coefficients: Vec<Complex64>,
    /// Where each cell's coefficients start.
    starts: Vec<usize>,
}

impl Field {
    pub(super) fn new(
        mesh: Mesh,
        mut locals: Vec<Local>,
        known: Known,
        coefficients: Vec<Complex64>,
    ) -> Self {
        locals.truncate(mesh.cell_count());
        let mut starts = vec![0];
        locals
            .iter()
            .for_each(|local| starts.push(starts[starts.len() - 1] + local.space.dimension()));
        Self { locator: Locator::new(&mesh), mesh, locals, known, coefficients, starts }
    }

    /// The cells, without the absorbing layers.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The number of unknowns, layers included.
    pub fn unknowns(&self) -> usize {
        self.coefficients.len()
    }

    /// The field at points of one cell. It is not finite on a point source.
    pub(crate) fn values_in(&self, cell: usize, points: &[Point]) -> Vec<Complex64> {
        let Local { space, particular } = &self.locals[cell];
        let mut values =
            space.evaluate(&self.coefficients[self.starts[cell]..self.starts[cell + 1]], points);
        let known = self.known.on(&self.mesh.cell(cell), particular.as_ref(), points);
        values
            .iter_mut()
            .zip(known.unwrap_or_default())
            .for_each(|(value, (jet, _))| *value += jet.value);
        values
    }

    /// The integral of the square of what the cell's space and known parts cannot hold of `target`.
    #[doc(hidden)]
    pub fn shortfall(&self, cell: usize, target: impl Fn(Point) -> Complex64) -> f64 {
        let (space, size) = (&self.locals[cell].space, self.starts[cell + 1] - self.starts[cell]);
        let Rule { points, weights } = self.mesh.cell(cell).quadrature(space.degree() + 2);
        let (table, own) = (space.tabulate(&points), self.values_in(cell, &points));
        let functions = Mat::from_fn(points.len(), size, |q, k| {
            table.get(Part::Value, q, k) * weights[q].sqrt()
        });
        let misfit =
            Mat::from_fn(points.len(), 1, |q, _| (target(points[q]) - own[q]) * weights[q].sqrt());
        let mut best = product(functions.adjoint(), misfit.as_ref());
        divide(product(functions.adjoint(), functions.as_ref()).as_mut(), best.as_mut());
        (misfit - product(functions.as_ref(), best.as_ref())).squared_norm_l2()
    }

    /// The field and its gradient at a point, or `None` outside the cells.
    pub fn jet(&self, point: Point) -> Option<Jet> {
        let cell = self.locator.find(&self.mesh, point)?;
        let Local { space, particular } = &self.locals[cell];
        let table = space.tabulate(&[point]).combine(&self.coefficients[self.starts[cell]..]);
        let [value, x, y] = [Part::Value, Part::Dx, Part::Dy].map(|part| table.get(part, 0, 0));
        let known = self.known.on(&self.mesh.cell(cell), particular.as_ref(), &[point]);
        Some(Jet { value, gradient: [x, y] } + known.map(|known| known[0].0).unwrap_or_default())
    }

    /// The field at a point, or `None` outside the cells.
    pub fn value(&self, point: Point) -> Option<Complex64> {
        Some(self.values_in(self.locator.find(&self.mesh, point)?, &[point])[0])
    }
}
