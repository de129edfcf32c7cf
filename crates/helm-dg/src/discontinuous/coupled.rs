//! The global system in the cells' own unknowns, for spaces of a few functions.

use faer::Mat;
use helm_mesh::{Face, Neighbour};
use helm_sparse::{Pattern, Precision, Symmetry};
use num_complex::Complex64;
use rayon::prelude::*;

use super::assembly::Assembler;
use crate::dense::{product, split_load};
use crate::linear::System;
use crate::{Budget, Error, Progress};

/// One element per cell, with its volume terms, and one per face.
pub(super) fn solve(
    assembler: &Assembler,
    faces: Vec<Face>,
    budget: &Budget,
    progress: &dyn Progress,
) -> Result<Vec<Complex64>, Error> {
    let mesh = assembler.region.mesh();
    let face = |element: usize| element.checked_sub(mesh.cell_count()).map(|face| &faces[face]);
    let blocks = |element: usize| match face(element) {
        None => vec![element],
        Some(&Face { inner, outer: Neighbour::Cell(outer), .. }) => vec![inner, outer],
        Some(face) => vec![face.inner],
    };
    let mut pattern = Pattern::new(assembler.locals.iter().map(|local| local.space.dimension()));
    let positions =
        mesh.cells().map(|cell| cell.centre()).chain(faces.iter().map(|face| face.centre()));
    for (element, position) in positions.enumerate() {
        pattern.push(&blocks(element), position)?;
    }
    let count = mesh.cell_count() + faces.len();
    // The vectors of the solve, and the meshes, spaces and particular solutions of the cells.
    let other = (100 * pattern.size() + 900 * mesh.cell_count()) as u64;
    let system = System::new(pattern, Symmetry::General, Precision::Single, other, budget)?;
    let pattern = system.pattern();

    let (mut matrices, mut right) =
        (Vec::with_capacity(count), vec![Complex64::ZERO; pattern.size()]);
    for start in (0..count).step_by(count.div_ceil(100)) {
        let batch = start..count.min(start + count.div_ceil(100));
        let assemble = |element: usize| {
            let form = match face(element) {
                None => assembler.cell(element),
                Some(face) => match face.outer {
                    Neighbour::Cell(outer) => between(assembler, face, outer),
                    Neighbour::Boundary(_) => assembler.boundary(face),
                },
            };
            form.map(|form| split_load(&form))
        };
        let elements: Vec<_> =
            batch.clone().into_par_iter().map(assemble).collect::<Result<_, _>>()?;
        progress.advance(batch.len() as f64 / count as f64);
        for (element, (matrix, load)) in batch.zip(elements) {
            let unknowns = blocks(element).into_iter().flat_map(|block| pattern.unknowns(block));
            unknowns.zip(load).for_each(|(unknown, value)| right[unknown] += value);
            matrices.push(matrix);
        }
    }
    drop(faces);
    system.solve(matrices, &right, progress)
}

/// The form of a face, on the functions of the inner cell and then of the outer one.
fn between(assembler: &Assembler, face: &Face, outer: usize) -> Result<Mat<Complex64>, Error> {
    let crossing = assembler.crossing(face, outer)?;
    let halves = [0, 1].map(|side| assembler.half(&crossing, side));
    let sizes = [0, 1].map(|side| halves[side].tests.ncols());
    let (starts, size) = ([0, sizes[0]], sizes[0] + sizes[1]);
    let mut form = Mat::zeros(size, size + 1);
    for (side, half) in halves.iter().enumerate() {
        for (of, waves, sign) in
            [(side, &half.arriving, 1.0), (1 - side, &halves[1 - side].leaving, -1.0)]
        {
            let part = product(half.tests.transpose(), waves.as_ref());
            for (k, column) in (starts[of]..starts[of] + sizes[of]).chain([size]).enumerate() {
                let target = &mut form.col_as_slice_mut(column)[starts[side]..];
                target
                    .iter_mut()
                    .zip(part.col_as_slice(k))
                    .for_each(|(sum, term)| *sum += sign * term);
            }
        }
    }
    Ok(form)
}
