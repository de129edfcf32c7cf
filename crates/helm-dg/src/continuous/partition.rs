//! Cells and their degrees.

use std::sync::Arc;

use helm_basis::hierarchical::MAX_DEGREE;
use helm_mesh::{Mesh, Neighbour, Rectangle, Side};
use helm_problem::{Condition, Equation};

use super::cutoff::Cutoff;
use super::interior::SAVING;
use crate::Error;

/// Points per axis at which a cell's largest wave number is looked for.
const SAMPLES: usize = 7;

/// What becomes of a cell in a finer [`Partition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refinement {
    /// Whether it is split in four.
    pub split: bool,
    /// The degree in `x` and `y` of the cell or of its children, kept within 2 and 24.
    pub degrees: [usize; 2],
}

impl Refinement {
    /// A cell that is split or not, with these degrees.
    pub fn new(split: bool, degrees: [usize; 2]) -> Self {
        Self { split, degrees }
    }
}

/// Rectangles that cover the domain, each with a degree in `x` and in `y`.
///
/// Where something singular lies near an open side, the cells reach a little beyond that side, so
/// that the absorbing layer starts in a smooth field.
#[derive(Clone, Debug)]
pub struct Partition {
    mesh: Mesh,
    degrees: Vec<[usize; 2]>,
    width: f64,
    /// The lines between the first cells.
    lines: Arc<[Vec<f64>; 2]>,
    /// The number of cells before any was split.
    roots: usize,
    /// For each shot, the known parts around its point sources. All refinements share them.
    pub(super) cutoffs: Arc<Vec<Vec<Cutoff>>>,
}

/// The open sides near which the field is singular.
fn singular_sides(equation: &Equation, width: f64) -> Result<Vec<Side>, Error> {
    let sources: Vec<_> = (0..equation.shot_count())
        .map(|shot| equation.point_sources(shot))
        .collect::<Result<_, _>>()?;
    let singular = |&side: &Side| {
        let (axis, position) = (side.axis(), equation.domain().position(side));
        let near_source = sources
            .iter()
            .flatten()
            .any(|green| (green.centre()[axis] - position).abs() <= 1.5 * width);
        // Data on a neighbouring side ends abruptly at the corner.
        let data_ends = Side::across(1 - axis).iter().any(|&other| equation.side(other).driven);
        matches!(equation.condition(side), Condition::Open) && (near_source || data_ends)
    };
    Ok(Side::ALL.into_iter().filter(singular).collect())
}

fn cutoffs(
    equation: &Equation,
    lines: &[Vec<f64>; 2],
    width: f64,
) -> Result<Vec<Vec<Cutoff>>, Error> {
    let cutoff = |green| Cutoff::new(equation, green, lines, 0.5 * width);
    (0..equation.shot_count())
        .map(|shot| Ok(equation.point_sources(shot)?.into_iter().map(cutoff).collect()))
        .collect()
}

impl Partition {
    /// The cells between the given lines in `x` and `y`, all of one degree. The lines must run
    /// from side to side of the domain, at most a third of its shorter side apart.
    pub fn new(
        equation: &Equation,
        mut lines: [Vec<f64>; 2],
        degree: usize,
    ) -> Result<Self, Error> {
        let domain = equation.domain();
        if equation.problem().geometry.is_some() {
            return Err(Error::Unsuitable("continuous elements need a rectangular domain"));
        }
        if (0..2).any(|k| {
            lines[k].first() != Some(&domain.min[k]) || lines[k].last() != Some(&domain.max[k])
        }) {
            return Err(Error::Unsuitable(
                "its lines must start and end on the sides of the domain",
            ));
        }
        let width = lines
            .iter()
            .flat_map(|lines| lines.windows(2))
            .map(|pair| pair[1] - pair[0])
            .fold(0.0, f64::max);
        if 2.999 * width > domain.short_side() {
            return Err(Error::Unsuitable(
                "its cells must be at most a third of the domain's shorter side",
            ));
        }
        for side in singular_sides(equation, width)? {
            let (axis, position) = (side.axis(), domain.position(side));
            lines[axis].extend([0.51, 1.0].map(|share| position + side.sign() * share * width));
            lines[axis].sort_by(f64::total_cmp);
        }
        let mesh = Mesh::rectangles(&lines[0], &lines[1])?;

        Ok(Self {
            degrees: vec![[degree.clamp(2, MAX_DEGREE); 2]; mesh.cell_count()],
            roots: mesh.cell_count(),
            mesh,
            width,
            cutoffs: Arc::new(cutoffs(equation, &lines, width)?),
            lines: Arc::new(lines),
        })
    }

    /// The same cells for other shots, if they reach beyond the sides that those need them to.
    pub(super) fn for_shots(&self, equation: &Equation) -> Result<Self, Error> {
        let flush =
            |side: Side| self.mesh.bounds().position(side) == equation.domain().position(side);
        if singular_sides(equation, self.width)?.into_iter().any(flush) {
            return Err(Error::Unsuitable("a source is too close to an absorbing layer"));
        }
        Ok(Self { cutoffs: Arc::new(cutoffs(equation, &self.lines, self.width)?), ..self.clone() })
    }

    /// The partition in which each cell has had its refinement.
    pub fn refined(&self, refinement: impl Fn(usize) -> Refinement) -> Self {
        let refinements: Vec<_> = (0..self.mesh.cell_count()).map(refinement).collect();
        let mesh = self.mesh.refine(|cell| refinements[cell].split);
        let wanted =
            |cell| refinements[mesh.parent(cell)].degrees.map(|degree| degree.clamp(2, MAX_DEGREE));
        let mut degrees: Vec<[usize; 2]> = (0..mesh.cell_count()).map(wanted).collect();
        // An edge has the lowest degree along it. Small cells must not lower that of a long edge,
        // or refining would make the field worse.
        let mut faces = if mesh.cell_count() > self.roots { mesh.faces() } else { Vec::new() };
        faces.sort_by(|a, b| b.length().total_cmp(&a.length()));
        for face in faces {
            let (Neighbour::Cell(outer), along) =
                (face.outer, 1 - Side::facing(face.normal()).axis())
            else {
                continue;
            };
            if mesh.cell(outer).bounds().size()[along] > 1.5 * face.length() {
                degrees[face.inner][along] = degrees[face.inner][along].max(degrees[outer][along]);
            }
        }
        Self { mesh, degrees, cutoffs: self.cutoffs.clone(), lines: self.lines.clone(), ..*self }
    }

    /// The cells.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The shape of a cell.
    pub fn cell(&self, cell: usize) -> Rectangle {
        self.mesh.cell(cell).bounds()
    }

    /// A cell's degree in `x` and `y`.
    pub fn degrees(&self, cell: usize) -> [usize; 2] {
        self.degrees[cell]
    }

    /// The largest distance between the first lines.
    pub(super) fn width(&self) -> f64 {
        self.width
    }

    /// About the largest wave number that a cell's polynomials must follow. Known parts that are
    /// taken out of the field leave their own wave number in the rest.
    #[doc(hidden)]
    pub fn wave_number(&self, equation: &Equation, cell: usize) -> Result<f64, Error> {
        let cell = self.cell(cell);
        let sources = self.cutoffs.iter().flatten().filter(|cutoff| cutoff.support.overlaps(&cell));
        let incident = (0..equation.shot_count()).find_map(|shot| equation.incident(shot));
        let known = sources
            .map(|cutoff| cutoff.green.wave_number())
            .chain(incident.map(|waves| waves.wave_number()));
        Ok(equation
            .wave_numbers(&cell.lattice([SAMPLES; 2]))?
            .into_iter()
            .chain(known)
            .fold(0.0, f64::max))
    }

    /// The bytes that the cells' interiors take during a solve, with the vectors of a system of
    /// `size` unknowns.
    pub(super) fn bytes(&self, equation: &Equation, size: usize) -> u64 {
        let shots = equation.shot_count();
        let spread = (0..shots).filter(|&shot| equation.is_spread(shot)).count();
        let cell = |&[p, q]: &[usize; 2]| {
            let kept = shots.min((SAVING * (2 * (p + q) + spread) as f64) as usize);
            16 * (p + 1) * (q + 1) * (2 * (p + q) + kept) + 60 * (p + q) + 600
        };
        let vectors = 16 * size * (4 + 3 * shots / 2 + 4 * spread);
        (self.degrees.iter().map(cell).sum::<usize>() + vectors) as u64
    }
}
