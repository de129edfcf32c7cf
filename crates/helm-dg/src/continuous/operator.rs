//! A factorisation that is kept for later shots.

use helm_problem::{Equation, Shot};
use helm_sparse::{Factorisation, Precision, Symmetry};
use num_complex::Complex64;
use rayon::prelude::*;

use super::data::Data;
use super::element::Element;
use super::load::Load;
use super::skeleton::Skeleton;
use super::{Field, Partition, assemble, surrounded};
use crate::absorbing::Surrounded;
use crate::linear::System;
use crate::{Budget, Error, Progress};

/// The factors of one equation on one partition, and the cells' eliminated interiors.
pub struct Operator {
    equation: Equation,
    partition: Partition,
    region: Surrounded,
    skeleton: Skeleton,
    budget: Budget,
    elements: Vec<Element>,
    factors: Factorisation,
    size: usize,
}

impl Operator {
    /// Assembles and factorises.
    pub fn new(
        equation: &Equation,
        partition: &Partition,
        budget: &Budget,
        progress: &dyn Progress,
    ) -> Result<Self, Error> {
        progress.stage("assembly");
        let region = surrounded(equation, partition, budget);
        let data = Data::new(equation, partition, &region, budget)?;
        let skeleton = Skeleton::new(&data)?;
        let pattern = skeleton.pattern(&data)?;
        let (size, other) = (pattern.size(), partition.bytes(equation.shot_count()));
        let system = System::new(pattern, Symmetry::Symmetric, Precision::Double, other, budget)?;
        let mut elements = assemble(&data, &skeleton, progress)?;
        elements.iter_mut().for_each(Element::unload);
        let factors =
            system.factorise(elements.iter_mut().map(Element::take_matrix).collect(), progress)?;
        Ok(Self {
            equation: equation.clone(),
            partition: partition.clone(),
            region,
            skeleton,
            budget: *budget,
            elements,
            factors,
            size,
        })
    }

    /// Solves other shots. Only the cells that they load are assembled again.
    pub fn solve(&self, shots: &[Shot], progress: &dyn Progress) -> Result<Field, Error> {
        progress.stage("assembly");
        let equation = self.equation.with_shots(shots)?;
        let (partition, shots) = (self.partition.for_shots(&equation)?, equation.shot_count());
        let needed = (64 * self.size * shots) as u64 + partition.bytes(shots);
        if needed > self.budget.memory {
            return Err(Error::Memory { needed });
        }
        let data = Data::new(&equation, &partition, &self.region, &self.budget)?;
        let load = |cell| {
            let element =
                Load::is_possible(&data, cell).then(|| Element::new(&data, &self.skeleton, cell));
            element.transpose()
        };
        let loaded: Vec<_> =
            (0..self.elements.len()).into_par_iter().map(load).collect::<Result<_, _>>()?;
        let elements: Vec<&Element> = loaded
            .iter()
            .zip(&self.elements)
            .map(|(new, old)| new.as_ref().unwrap_or(old))
            .collect();
        let mut right = vec![Complex64::ZERO; self.size * shots];
        elements.iter().for_each(|element| element.add_loads(&mut right, self.size));

        progress.stage("solve");
        let solution = self.factors.solve(&right, self.budget.residual())?;
        let interiors: usize = elements.iter().map(|element| element.interior_count()).sum();
        let series = elements[..self.region.inner_count()]
            .par_iter()
            .map(|element| element.recover(&solution, shots))
            .collect();
        Ok(Field::new(&equation, &partition, series, self.size + interiors))
    }
}
