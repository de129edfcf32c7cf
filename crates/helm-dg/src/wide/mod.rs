//! Discontinuous Galerkin on cells that are many wavelengths wide.
//!
//! Each cell has a [`helm_basis::Family`] per ray, whose functions nearly solve the equation. So
//! the form keeps only its face terms, and a penalty on each family's own residual stands in for
//! the volume term. Nothing oscillatory is integrated over an area, and the faces use Filon's
//! method, so a cell costs the same at any frequency.
//!
//! Open sides need no damping. The cells go on for a margin beyond the domain, holding the
//! scattered field, and at the far side nothing is imposed on waves that leave.

mod face;
mod field;
mod local;

use std::sync::Arc;

use helm_mesh::{Face, Mesh, Neighbour, Point, Rectangle};
use helm_problem::Equation;
use helm_sparse::{Pattern, Precision, Symmetry};
use num_complex::Complex64;
use rayon::prelude::*;

pub use field::Field;
pub use local::Local;

use crate::known::Known;
use crate::linear::System;
use crate::{Budget, Error, Progress};

/// Cells within this many radians of a point source carry its Hankel function.
const NEAR_SOURCE: f64 = 6.0;

/// One shot of an equation, on the domain and its margins.
#[derive(Clone)]
pub struct Region {
    equation: Equation,
    shot: usize,
    known: Known,
}

impl Region {
    /// A shot whose cells will cover the domain and a margin beyond each open side.
    pub fn new(equation: &Equation, shot: usize) -> Result<Self, Error> {
        if equation.medium().density_varies() || equation.problem().geometry.is_some() {
            return Err(Error::Unsuitable("wide cells need a rectangle of one density"));
        }
        let known = Known::new(
            equation,
            shot,
            equation.domain(),
            NEAR_SOURCE / equation.wave_number_quantile(1.0),
        )?;
        Ok(Self { equation: equation.clone(), shot, known })
    }

    /// The equation.
    pub fn equation(&self) -> &Equation {
        &self.equation
    }

    /// Whether a cell is so near a point source that it must have plain polynomials.
    pub fn is_near_source(&self, cell: &Rectangle) -> bool {
        self.known.near(cell).next().is_some()
    }

    /// Whether a cell is in the domain, and so holds the total field rather than the scattered one.
    pub fn in_domain(&self, cell: &Rectangle) -> bool {
        self.equation.domain().contains(cell.centre())
    }

    /// The incident plane waves at a point.
    pub fn incident(&self, point: Point) -> Complex64 {
        self.equation.incident(self.shot).map_or(Complex64::ZERO, |waves| waves.jet(point).value)
    }
}

/// The cells of one solve.
struct Cells<'a> {
    region: &'a Region,
    mesh: &'a Mesh,
    locals: &'a [Arc<Local>],
}

/// Solves with one [`Local`] for each rectangle of the mesh.
pub fn solve(
    region: &Region,
    mesh: &Mesh,
    locals: &[Arc<Local>],
    budget: &Budget,
    progress: &dyn Progress,
) -> Result<Field, Error> {
    if locals.len() != mesh.cell_count() {
        return Err(Error::Unsuitable("there must be one space for each cell"));
    }
    let (cells, faces) = (Cells { region, mesh, locals }, mesh.faces());
    // Rays that merge make their families dependent; a slight ridge keeps the system regular.
    let attempt = |ridge| solve_with(&cells, &faces, ridge, budget, progress);
    let ridge = (100.0 * budget.accuracy.powi(2)).clamp(1e-12, 1e-9);
    let solution = match attempt(ridge) {
        Err(Error::Sparse(helm_sparse::Error::Residual(_))) => attempt(100.0 * ridge),
        result => result,
    }?;
    progress.stage("estimate");
    Field::new(&cells, &faces, &solution)
}

/// One element per cell, and one per face.
fn solve_with(
    cells: &Cells,
    faces: &[Face],
    ridge: f64,
    budget: &Budget,
    progress: &dyn Progress,
) -> Result<Vec<Complex64>, Error> {
    progress.stage("assembly");
    let Cells { mesh, locals, .. } = cells;
    let on_faces = faces.iter().map(|face| match face.outer {
        Neighbour::Cell(outer) => (vec![face.inner, outer], face.centre()),
        Neighbour::Boundary(_) => (vec![face.inner], face.centre()),
    });
    let blocks: Vec<_> = mesh
        .cells()
        .enumerate()
        .map(|(index, cell)| (vec![index], cell.centre()))
        .chain(on_faces)
        .collect();
    let mut pattern = Pattern::new(locals.iter().map(|local| local.dimension()));
    blocks.iter().try_for_each(|(blocks, position)| pattern.push(blocks, *position))?;
    let other = 2500 * pattern.size() as u64;
    let system = System::new(pattern, Symmetry::General, Precision::Double, other, budget)?;

    let assemble = |element: usize| {
        progress.advance(1.0 / blocks.len() as f64);
        element
            .checked_sub(locals.len())
            .map_or_else(|| Ok(locals[element].penalty(ridge)), |face| cells.face(&faces[face]))
    };
    let elements: Vec<_> =
        (0..blocks.len()).into_par_iter().map(assemble).collect::<Result<_, _>>()?;
    let (mut right, mut matrices) = (vec![Complex64::ZERO; system.pattern().size()], Vec::new());
    for ((blocks, _), form) in blocks.iter().zip(elements) {
        let (matrix, load) = crate::dense::split_load(&form);
        blocks
            .iter()
            .flat_map(|&block| system.pattern().unknowns(block))
            .zip(load)
            .for_each(|(unknown, value)| right[unknown] += value);
        matrices.push(matrix);
    }
    system.solve(matrices, &right, progress)
}
