//! A factorisation that is kept for later shots.

use helm_problem::{Equation, Shot};
use helm_sparse::{Factorisation, Precision, Vectors};
use rayon::prelude::*;

use super::data::Data;
use super::element::Element;
use super::load::Load;
use super::skeleton::Skeleton;
use super::{Assembled, Field, Partition, assemble};
use crate::absorbing::Surrounded;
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
}

impl Operator {
    /// Assembles and factorises.
    pub fn new(
        equation: &Equation,
        partition: &Partition,
        budget: &Budget,
        progress: &dyn Progress,
    ) -> Result<Self, Error> {
        let Assembled { region, skeleton, system, mut elements, matrices } =
            assemble(equation, partition, Precision::Double, budget, progress)?;
        elements.iter_mut().for_each(Element::unload);
        let factors = system.factorise(matrices, progress)?;
        Ok(Self {
            equation: equation.clone(),
            partition: partition.clone(),
            region,
            skeleton,
            budget: *budget,
            elements,
            factors,
        })
    }

    /// Solves other shots. Only the cells that they load are assembled again.
    pub fn solve(&self, shots: &[Shot], progress: &dyn Progress) -> Result<Field, Error> {
        progress.stage("assembly");
        let equation = self.equation.with_shots(shots)?;
        let (partition, pattern) = (self.partition.for_shots(&equation)?, self.factors.pattern());
        let needed = partition.bytes(&equation, pattern.size());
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
        let mut right = Vectors::zeros(pattern, equation.shot_count());
        elements.iter().for_each(|element| element.add_loads(&mut right));

        progress.stage("solve");
        let solution = self.factors.solve_vectors(&right, self.budget.residual())?;
        Ok(Field::new(&equation, &partition, elements, solution, pattern.size()))
    }
}
