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
mod interior;
mod load;
mod measures;
mod medium;
mod operator;
mod partition;
mod series;
mod skeleton;
mod smoothed;

use helm_problem::Equation;
use helm_sparse::{Precision, Symmetry, Vectors};
use num_complex::Complex64;
use rayon::prelude::*;

pub use field::Field;
#[doc(hidden)]
pub use measures::Measures;
#[doc(hidden)]
pub use medium::Detail;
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
const FEW_SHOTS: usize = 12;
const COARSE: f64 = 1e-7;

/// A system whose cells are assembled, and which is not factorised yet.
struct Assembled {
    region: Surrounded,
    skeleton: Skeleton,
    system: System,
    elements: Vec<Element>,
    matrices: Vec<Vec<Complex64>>,
}

fn assemble(
    equation: &Equation,
    partition: &Partition,
    precision: Precision,
    budget: &Budget,
    progress: &dyn Progress,
) -> Result<Assembled, Error> {
    progress.stage("assembly");
    let layer = |side| Layer::matched(equation, side, partition.width(), budget);
    let region = Surrounded::new(equation, partition.mesh().clone(), partition.width(), layer);
    let data = Data::new(equation, partition, &region, budget)?;
    let skeleton = Skeleton::new(&data)?;
    let pattern = skeleton.pattern(&data)?;
    let other = partition.bytes(equation, pattern.size());
    let system = System::new(pattern, Symmetry::Symmetric, precision, other, budget)?;
    let count = region.mesh().cell_count();
    let element = |cell| {
        progress.advance(1.0 / count as f64);
        Element::new(&data, &skeleton, cell)
    };
    let mut elements: Vec<_> = (0..count).into_par_iter().map(element).collect::<Result<_, _>>()?;
    let matrices = elements.iter_mut().map(Element::take_matrix).collect();
    Ok(Assembled { region, skeleton, system, elements, matrices })
}

/// Solves all the equation's shots on one factorisation.
pub fn solve(
    equation: &Equation,
    partition: &Partition,
    budget: &Budget,
    progress: &dyn Progress,
) -> Result<Field, Error> {
    let shots = equation.shot_count();
    let single = shots <= FEW_SHOTS && budget.accuracy >= COARSE;
    let precision = if single { Precision::Single } else { Precision::Double };
    let Assembled { system, elements, matrices, .. } =
        assemble(equation, partition, precision, budget, progress)?;
    let (mut right, size) = (Vectors::zeros(system.pattern(), shots), system.pattern().size());
    elements.iter().for_each(|element| element.add_loads(&mut right));
    let solution = system
        .solve_by(matrices, progress, |factors, target| factors.solve_vectors(&right, target))?;
    drop(right);
    Ok(Field::new(equation, partition, elements, solution, size))
}
