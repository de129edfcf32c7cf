//! The polynomial method on a user's mesh: discontinuous elements, refined until two fields agree.

use helm_dg::discontinuous::{self, Layout, Local};
use helm_dg::{Budget, Progress};
use helm_mesh::{Cell, Mesh, Point};
use helm_problem::Equation;
use rayon::prelude::*;

use super::history::{History, Verdict};
use super::plan::{ROUGH_DEGREE, degrees_for_detail};
use super::{Adapted, FIRST_ACCURACY};
use crate::error::memory_note;
use crate::field::{Comparison, Field, NAN};
use crate::ray::cells::{afford, polynomials};
use crate::{Error, Options};

/// Triangles are split until the field turns by at most this many radians across each.
const WIDEST_TURN: f64 = 9.0;
/// Beyond this degree a triangle is split instead.
const HIGHEST_DEGREE: usize = 13;
/// So is one whose squared error is this many times its share, which is the mark of a singularity.
const SINGULAR: f64 = 20.0;
/// One whose squared error is under this part of its share stays as it is.
const NEGLIGIBLE: f64 = 1e-3;
/// In a gridded medium the error falls so slowly that this many times the distance may be left.
const ROUGH: f64 = 2.0;
/// Points at which two fields are compared.
const SAMPLES: usize = 1 << 14;

/// The mesh, with each triangle split until `κ` times its diameter is at most `turn`.
pub(crate) fn resolved(equation: &Equation, mut mesh: Mesh, turn: f64) -> Result<Mesh, Error> {
    loop {
        let turns = turns(equation, &mesh)?;
        if turns.iter().all(|&own| own <= turn) {
            return Ok(mesh);
        }
        mesh = mesh.refine(|cell| turns[cell] > turn);
    }
}

fn turns(equation: &Equation, mesh: &Mesh) -> Result<Vec<f64>, Error> {
    let wave_numbers =
        equation.wave_numbers(&mesh.cells().map(|cell| cell.centre()).collect::<Vec<_>>())?;
    Ok(mesh.cells().zip(wave_numbers).map(|(cell, kappa)| kappa * cell.diameter()).collect())
}

/// Triangles and their degrees.
struct Cells {
    mesh: Mesh,
    degrees: Vec<usize>,
}

struct Run<'a> {
    equation: &'a Equation,
    shot: usize,
    options: &'a Options,
    progress: &'a dyn Progress,
    /// The size of a first cell, which sets how far the known part of a point source reaches.
    width: f64,
}

/// Each shot is refined, and so factorised, on its own.
pub(super) fn solve(
    equation: &Equation,
    mesh: &Mesh,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Adapted, Error> {
    let detail = degrees_for_detail(equation, options);
    let widest = (WIDEST_TURN / equation.wave_number_quantile(0.5)).min(ROUGH_DEGREE / detail);
    // A cell here costs as much as thirty of the ray method's.
    afford(equation, widest / 30f64.sqrt(), options)?;
    let mut mesh = resolved(equation, mesh.clone(), WIDEST_TURN)?;
    let for_detail = |cell: Cell| detail * cell.diameter();
    while mesh.cells().any(|cell| for_detail(cell) > ROUGH_DEGREE) {
        mesh = mesh.refine(|cell| for_detail(mesh.cell(cell)) > ROUGH_DEGREE);
    }
    let digits = -options.tolerance.min(0.03).log10();
    let degree = |(turn, cell): (f64, Cell)| {
        ((0.45 * turn + digits * (0.25 + 0.25 * turn).min(0.9) + 0.7) as usize)
            .max(for_detail(cell).ceil() as usize)
            .clamp(2, HIGHEST_DEGREE - 1)
    };
    let degrees: Vec<usize> =
        turns(equation, &mesh)?.into_iter().zip(mesh.cells()).map(degree).collect();
    let width = 0.4 * mesh.cells().map(|cell| cell.diameter()).fold(0.0, f64::max);
    let (mut fields, mut estimate, mut notes) = (Vec::new(), 0f64, None);
    for shot in 0..equation.shot_count() {
        let (field, error, note) = Run { equation, shot, options, progress, width }
            .adapt(Cells { mesh: mesh.clone(), degrees: degrees.clone() })?;
        fields.push(field);
        (estimate, notes) = (estimate.max(error), notes.or(note));
    }
    Ok(Adapted { field: Field::Discontinuous(fields), estimate, note: notes })
}

impl Run<'_> {
    fn adapt(
        &self,
        mut cells: Cells,
    ) -> Result<(discontinuous::Field, f64, Option<String>), Error> {
        let (points, mut history) = (self.equation.domain().scattered(SAMPLES), History::default());
        let mut coarse = self.solve(&cells, 0)?;
        let mut finer = Cells {
            mesh: cells.mesh.refine(|_| false),
            degrees: cells.degrees.iter().map(|degree| degree + 1).collect(),
        };
        loop {
            let fine = match (self.solve(&finer, history.round()), history.estimate()) {
                (Err(Error::Memory { needed, .. }), Some(estimate)) => {
                    return Ok((coarse, estimate, Some(memory_note(needed))));
                }
                (result, _) => result?,
            };
            self.progress.stage("estimate");
            let pair =
                |&point: &Point| [&coarse, &fine].map(|field| field.value(point).unwrap_or(NAN));
            let [domain, receivers] = [&points, &self.options.receivers]
                .map(|points| Comparison::at(points, |chunk| chunk.iter().map(pair).collect()));
            let distance = domain.with_receivers(receivers);

            let estimate =
                distance * if self.equation.medium().grid().is_some() { ROUGH } else { 1.0 };
            if let Verdict::Stop(note) =
                history.add(self.equation, self.options, estimate, distance)?
            {
                return Ok((fine, estimate, note));
            }
            // What each coarse cell could not hold of the fine field, measured in energy.
            let (turns, better) =
                (turns(self.equation, &cells.mesh)?, |point| fine.value(point).unwrap_or(NAN));
            let square = |cell: usize| {
                coarse.shortfall(cell, better).max(0.0)
                    * (1.0 + (2.0 * cells.degrees[cell] as f64 / turns[cell]).powi(2))
            };
            let squares: Vec<f64> = (0..turns.len()).into_par_iter().map(square).collect();
            let next = refined(
                &finer,
                &(0..finer.degrees.len())
                    .map(|cell| squares[finer.mesh.parent(cell)])
                    .collect::<Vec<_>>(),
            );
            (cells, finer, coarse) = (finer, next, fine);
        }
    }

    fn solve(&self, cells: &Cells, round: i32) -> Result<discontinuous::Field, Error> {
        let explain = |error| Error::explain(error, self.equation, self.options.memory);
        let layout = Layout::new(self.equation, self.shot, cells.mesh.clone(), self.width)
            .map_err(explain)?;
        let highest = cells.degrees.iter().copied().max().unwrap_or(2);
        let local = |(index, cell): (usize, Cell)| {
            Local::new(
                polynomials(&cell, cells.degrees.get(index).copied().unwrap_or(highest)),
                None,
            )
        };
        let locals = layout.mesh().cells().enumerate().map(local).collect();
        let mut budget =
            Budget::new(FIRST_ACCURACY * self.options.tolerance.min(1e-2) * 0.4f64.powi(round));
        budget.memory = self.options.memory;
        discontinuous::solve(self.equation, self.shot, layout, locals, &budget, self.progress)
            .map_err(explain)
    }
}

fn refined(cells: &Cells, squares: &[f64]) -> Cells {
    let share = crate::marking::cap(squares, 0.1 * squares.iter().sum::<f64>());
    let split = |cell: usize| {
        squares[cell] > SINGULAR * share
            || (squares[cell] > share && cells.degrees[cell] >= HIGHEST_DEGREE)
    };
    let mesh = cells.mesh.refine(split);
    let degree = |parent: usize| {
        HIGHEST_DEGREE.min(
            cells.degrees[parent]
                + usize::from(squares[parent] > NEGLIGIBLE * share && !split(parent)),
        )
    };
    Cells { degrees: (0..mesh.cell_count()).map(|cell| degree(mesh.parent(cell))).collect(), mesh }
}
