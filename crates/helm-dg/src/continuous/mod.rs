//! Continuous tensor polynomials on rectangles, with hanging nodes and a degree per cell and axis.
//!
//! The form is `∫ (∇u·∇v - κ² u v)/ρ + ∫_impedance iκ u v/ρ`, which is complex symmetric. Each cell's
//! interior is eliminated first, in real arithmetic where nothing is lost. The polynomials carry only
//! what is left of the field after its known parts are taken out: the incident plane waves, and a
//! Hankel function around each point source.

mod cutoff;
mod data;
mod element;
mod field;
mod form;
mod load;
mod medium;
mod operator;
mod partition;
mod skeleton;

use helm_problem::Equation;
use helm_sparse::{Precision, Symmetry};
use num_complex::Complex64;
use rayon::prelude::*;

pub use field::Field;
pub use operator::Operator;
pub use partition::{Partition, Refinement};

use crate::absorbing::{Layer, Surrounded};
use crate::linear::System;
use crate::{Budget, Error, Progress};
use data::Data;
use element::Element;
use skeleton::Skeleton;

/// Factors in single precision take half the time, but each shot then needs a few solves. They pay
/// up to this many shots, and down to this accuracy.
const FEW_SHOTS: usize = 4;
const COARSE: f64 = 1e-7;

fn surrounded(equation: &Equation, partition: &Partition, budget: &Budget) -> Surrounded {
    let layer = |side| Layer::matched(equation, side, partition.width(), budget);
    Surrounded::new(equation, partition.mesh().clone(), partition.width(), layer)
}

fn assemble(
    data: &Data,
    skeleton: &Skeleton,
    progress: &dyn Progress,
) -> Result<Vec<Element>, Error> {
    let count = data.region.mesh().cell_count();
    let element = |cell| {
        progress.advance(1.0 / count as f64);
        Element::new(data, skeleton, cell)
    };
    (0..count).into_par_iter().map(element).collect()
}

/// Solves all the equation's shots on one factorisation.
pub fn solve(
    equation: &Equation,
    partition: &Partition,
    budget: &Budget,
    progress: &dyn Progress,
) -> Result<Field, Error> {
    progress.stage("assembly");
    let region = surrounded(equation, partition, budget);
    let data = Data::new(equation, partition, &region, budget)?;
    let skeleton = Skeleton::new(&data)?;
    let (pattern, shots) = (skeleton.pattern(&data)?, equation.shot_count());
    let size = pattern.size();
    let precision = if shots <= FEW_SHOTS && budget.accuracy >= COARSE {
        Precision::Single
    } else {
        Precision::Double
    };
    let system = System::new(
        pattern,
        Symmetry::Symmetric,
        precision,
        (16 * size * (2 * shots + 2 * shots.min(25 * rayon::current_num_threads()))) as u64
            + partition.bytes(shots),
        budget,
    )?;

    let mut elements = assemble(&data, &skeleton, progress)?;
    let mut right = vec![Complex64::ZERO; size * shots];
    elements.iter().for_each(|element| element.add_loads(&mut right, size));

    let solution =
        system.solve(elements.iter_mut().map(Element::take_matrix).collect(), &right, progress)?;
    drop(right);
    let interiors: usize = elements.iter().map(Element::interior_count).sum();
    elements.truncate(region.inner_count());
    let series =
        elements.into_par_iter().map(|element| element.recover(&solution, shots)).collect();
    Ok(Field::new(equation, partition, series, size + interiors))
}
