//! Discontinuous Galerkin with any space on each cell.
//!
//! The form (see `flux.rs`) has a volume term, so it is consistent whatever the space, and its
//! imaginary part is positive, so it has one solution on any mesh. The unknown is what is left of
//! the field after its known parts: each cell's particular solution, and a Hankel function on the
//! cells around each point source.

mod assembly;
mod coupled;
mod field;
mod hybrid;
mod medium;

use helm_basis::{Polynomial, Polynomials, Space};
use helm_mesh::{Mesh, Side};
use helm_problem::{Condition, Equation};

pub use field::Field;

use crate::absorbing::{Layer, Surrounded};
use crate::known::Known;
use crate::{Budget, Error, Progress};
use assembly::Assembler;

/// Cells within this many widths of a point source carry its Hankel function. Beyond that,
/// polynomials of low degree follow the singularity.
const NEAR_SOURCE: f64 = 3.0;
/// The unknowns on the faces are the cheaper to solve for while there are at most this many to each
/// of the cells' own, because a cut through the mesh meets fewer of them.
const HYBRID: f64 = 1.5;

/// The functions on one cell.
#[non_exhaustive]
pub struct Local {
    /// The trial and test functions.
    pub space: Box<dyn Space>,
    /// A part of the solution that is known beforehand, such as a local solve of the source.
    pub particular: Option<Polynomial>,
}

impl Local {
    /// A space, and the known part if there is one.
    pub fn new(space: Box<dyn Space>, particular: Option<Polynomial>) -> Self {
        Self { space, particular }
    }
}

/// The cells of a solve, before they have spaces.
#[derive(Clone, Debug)]
pub struct Layout {
    mesh: Mesh,
    width: f64,
}

impl Layout {
    /// Takes a mesh of the domain whose cells are about `width` across near point sources. Where a
    /// source is near an open side, cells are added beyond that side to hold its known part.
    pub fn new(
        equation: &Equation,
        shot: usize,
        mut mesh: Mesh,
        width: f64,
    ) -> Result<Self, Error> {
        if shot >= equation.shot_count() {
            return Err(Error::Unsuitable("there is no such shot"));
        }
        if mesh.bounds() != equation.domain() {
            return Err(Error::Unsuitable("it must cover exactly the domain"));
        }
        let sources = equation.point_sources(shot)?;
        let sheets = NEAR_SOURCE as usize + 2;
        for side in Side::ALL
            .into_iter()
            .filter(|&side| matches!(equation.condition(side), Condition::Open))
        {
            let gap = |centre: helm_mesh::Point| {
                (centre[side.axis()] - equation.domain().position(side)).abs()
            };
            if sources.iter().any(|green| gap(green.centre()) < sheets as f64 * width) {
                mesh = mesh.extrude(side, &vec![width; sheets]);
            }
        }
        Ok(Self { mesh, width })
    }

    /// The cells that need a [`Local`]. Those that were given come first.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }
}

/// Solves one shot, with one [`Local`] for each cell of the layout.
pub fn solve(
    equation: &Equation,
    shot: usize,
    layout: Layout,
    mut locals: Vec<Local>,
    budget: &Budget,
    progress: &dyn Progress,
) -> Result<Field, Error> {
    if locals.len() != layout.mesh.cell_count() {
        return Err(Error::Unsuitable("there must be one space for each cell"));
    }
    progress.stage("assembly");
    let region = Surrounded::new(equation, layout.mesh.clone(), layout.width, |side| {
        Layer::resolved(equation, side, budget)
    });
    for cell in region.inner_count()..region.mesh().cell_count() {
        let along = locals[region.origin(cell)].space.degree().max(3);
        let degrees = region.degrees(cell).map(|degree| degree.unwrap_or(along));
        let space = Polynomials::tensor(region.mesh().cell(cell).bounds(), degrees);
        locals.push(Local { space: Box::new(space), particular: None });
    }
    let known = Known::new(equation, shot, layout.mesh.bounds(), NEAR_SOURCE * layout.width)?;
    let assembler = Assembler { equation, shot, region: &region, locals: &locals, known: &known };

    let (faces, own) = (region.mesh().faces(), locals.iter().map(|local| local.space.dimension()));
    let coefficients =
        if hybrid::unknowns(&assembler, &faces) as f64 <= HYBRID * own.sum::<usize>() as f64 {
            hybrid::solve(&assembler, &faces, budget, progress)?
        } else {
            coupled::solve(&assembler, faces, budget, progress)?
        };
    Ok(Field::new(layout.mesh, locals, known, coefficients))
}
