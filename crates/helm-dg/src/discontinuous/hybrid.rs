//! The global system in the waves that cross the faces, for spaces of many functions.
//!
//! A cell's field follows from the waves that its neighbours send in, and so do the waves that it
//! sends out. That is the same form, but a face has far fewer unknowns than the cells beside it.

use faer::Mat;
use helm_mesh::{Face, Neighbour};
use helm_sparse::{Pattern, Precision, Symmetry};
use num_complex::Complex64;
use rayon::prelude::*;

use super::assembly::Assembler;
use crate::dense::{divide, product, split_load};
use crate::linear::System;
use crate::{Budget, Error, Progress};

/// The size of the system.
pub(super) fn unknowns(assembler: &Assembler, faces: &[Face]) -> usize {
    let inner = faces.iter().filter(|face| matches!(face.outer, Neighbour::Cell(_)));
    inner.map(|face| 2 * assembler.points(face)).sum()
}

/// A cell's faces.
#[derive(Clone, Default)]
struct Border<'a> {
    walls: Vec<&'a Face>,
    /// Each face to another cell, with its outer cell.
    faces: Vec<(&'a Face, usize)>,
    /// For each of those, the block of what its inner and then its outer cell sends out.
    blocks: Vec<usize>,
}

/// Returns the cells' coefficients, one after the other.
pub(super) fn solve(
    assembler: &Assembler,
    faces: &[Face],
    budget: &Budget,
    progress: &dyn Progress,
) -> Result<Vec<Complex64>, Error> {
    let mesh = assembler.region.mesh();
    let (mut borders, mut sizes) = (vec![Border::default(); mesh.cell_count()], Vec::new());
    for face in faces {
        let Neighbour::Cell(outer) = face.outer else {
            borders[face.inner].walls.push(face);
            continue;
        };
        for cell in [face.inner, outer] {
            borders[cell].faces.push((face, outer));
            borders[cell].blocks.push(sizes.len());
        }
        sizes.push(2 * assembler.points(face));
    }
    let (mut pattern, mut other) = (Pattern::new(sizes.iter().copied()), 0);
    for (cell, (border, local)) in borders.iter().zip(assembler.locals).enumerate() {
        pattern.push(&border.blocks, mesh.cell(cell).centre())?;
        let width: usize = border.blocks.iter().map(|&block| sizes[block]).sum();
        other += 16 * (local.space.dimension() + 8) * (width + 8) + 900;
    }
    let system = System::new(pattern, Symmetry::General, Precision::Single, other as u64, budget)?;
    let pattern = system.pattern();
    let places: Vec<Vec<usize>> = (borders.iter())
        .map(|border| border.blocks.iter().flat_map(|&block| pattern.unknowns(block)).collect())
        .collect();

    let condense = |(cell, border)| {
        progress.advance(1.0 / mesh.cell_count() as f64);
        condense(assembler, cell, border)
    };
    let cells: Vec<_> = borders.par_iter().enumerate().map(condense).collect::<Result<_, _>>()?;
    let (mut right, mut matrices, mut responses) =
        (vec![Complex64::ZERO; pattern.size()], Vec::new(), Vec::new());
    for (Condensed { matrix, load, response }, places) in cells.into_iter().zip(&places) {
        places.iter().zip(load).for_each(|(&place, value)| right[place] += value);
        matrices.push(matrix);
        responses.push(response);
    }
    let waves = system.solve(matrices, &right, progress)?;
    let recover = |(response, places): (&Mat<Complex64>, &Vec<usize>)| {
        let wave = |k: usize, _| places.get(k).map_or(Complex64::ONE, |&place| waves[place]);
        let waves = Mat::from_fn(response.ncols(), 1, wave);
        product(response.as_ref(), waves.as_ref()).col_as_slice(0).to_vec()
    };
    Ok(responses.par_iter().zip(&places).flat_map_iter(recover).collect())
}

/// A cell's equations on the unknowns of its border's blocks.
struct Condensed {
    matrix: Vec<Complex64>,
    load: Vec<Complex64>,
    /// The cell's coefficients for each of those unknowns, and then for the loads alone.
    response: Mat<Complex64>,
}

fn condense(assembler: &Assembler, cell: usize, border: &Border) -> Result<Condensed, Error> {
    let mut form = assembler.cell(cell)?;
    for wall in &border.walls {
        form += assembler.boundary(wall)?;
    }
    // Each half, with the places of the waves that the cell sends and receives.
    let (mut halves, mut width) = (Vec::new(), 0);
    for &(face, outer) in &border.faces {
        let (count, side) = (assembler.points(face), usize::from(outer == cell));
        let half = assembler.half(&assembler.crossing(face, outer)?, side);
        form += product(half.tests.transpose(), half.arriving.as_ref());
        halves.push((half, [side, 1 - side].map(|side| width + side * count)));
        width += 2 * count;
    }
    let size = form.nrows();
    let mut response = Mat::zeros(size, width + 1);
    for (half, [_, received]) in &halves {
        response.subcols_mut(*received, half.tests.nrows()).copy_from(half.tests.transpose());
    }
    response.col_mut(width).copy_from(-form.col(size));
    divide(form.subcols_mut(0, size), response.as_mut());

    // The unknowns that the cell sends, less what its field sends, are zero.
    let mut element = Mat::zeros(width, width + 1);
    for (half, [sent, _]) in &halves {
        let (count, functions) = (half.tests.nrows(), half.leaving.subcols(0, size));
        let mut rows = element.subrows_mut(*sent, count);
        rows -= product(functions, response.as_ref());
        for k in 0..count {
            rows[(k, sent + k)] += 1.0;
            rows[(k, width)] -= half.leaving[(k, size)];
        }
    }
    let (matrix, load) = split_load(&element);
    Ok(Condensed { matrix, load, response })
}
