//! One cell's matrix, with its interior eliminated.

use faer::Mat;
use helm_basis::hierarchical::pair;
use helm_problem::Condition;
use helm_sparse::Vectors;
use num_complex::Complex64;

use super::data::Data;
use super::form::{condense, form, masses};
use super::interior::Interior;
use super::load::Load;
use super::skeleton::Skeleton;
use crate::Error;
use crate::dense::product;

/// A cell's share of the global system, on the unknowns of its links.
pub(super) struct Element {
    /// Column by column.
    matrix: Vec<Complex64>,
    /// The load of each shot that has one.
    loads: Vec<Vec<Complex64>>,
    /// The load that Dirichlet data puts on every shot.
    fixed_load: Option<Vec<Complex64>>,
    pub interior: Interior,
}

impl Element {
    pub fn new(data: &Data, skeleton: &Skeleton, cell: usize) -> Result<Self, Error> {
        let (shape, degrees, links) =
            (data.cell(cell), data.degrees(cell), skeleton.links(data, cell));
        let medium = data.coefficients(&shape, degrees)?;
        let layers = data.region.degrees(cell).map(|degree| degree.is_some());
        let size = [0, 1].map(|axis| data.region.stretch(cell)[axis] * shape.size()[axis]);
        let loads = if layers == [false; 2] { Load::all(data, cell, &medium)? } else { Vec::new() };
        let columns: Vec<_> = loads.iter().map(|load| &load.1).collect();
        let (response, mut schur) = if layers == [false; 2] && medium.loss.is_none() {
            let [response, schur] = condense(
                &form(shape.size(), degrees, layers, &medium),
                degrees,
                &links.functions,
                &columns,
            );
            (
                vec![response],
                Mat::from_fn(schur.nrows(), schur.ncols(), |i, j| Complex64::from(schur[(i, j)])),
            )
        } else {
            let [response, schur] = condense(
                &form(size, degrees, layers, &medium),
                degrees,
                &links.functions,
                &columns,
            );
            let part = |k: usize| {
                Mat::from_fn(response.nrows(), response.ncols(), |i, j| {
                    [response[(i, j)].re, response[(i, j)].im][k]
                })
            };
            (if layers == [false; 2] { vec![part(0), part(1)] } else { Vec::new() }, schur)
        };

        for side in data
            .outer_sides(cell)
            .filter(|&side| matches!(data.equation.condition(side), Condition::Impedance(_)))
        {
            let (across, along) = (side.axis(), 1 - side.axis());
            let kappa = data.admittance(&shape.edge(side), degrees)?;
            let kappa = if along == 0 { kappa.as_ref() } else { kappa.transpose() };
            let mass =
                product(masses(degrees[along], kappa.nrows(), layers[along]).as_ref(), kappa);
            let on_side = || {
                links
                    .functions
                    .iter()
                    .enumerate()
                    .filter(|(_, function)| function[across] == side.end())
            };
            for ((row, test), (column, trial)) in
                on_side().flat_map(|test| on_side().map(move |trial| (test, trial)))
            {
                schur[(row, column)] +=
                    Complex64::I * size[along] * mass[(pair(test[along], trial[along]), 0)];
            }
        }
        let loaded = loads.iter().map(|load| load.0).collect();
        let detail = medium.detail(shape.size(), degrees);
        Ok(Self::linked(Interior { degrees, links, detail, loaded, response }, schur))
    }

    /// Rewrites the condensed matrix and loads in terms of the global unknowns.
    fn linked(interior: Interior, schur: Mat<Complex64>) -> Self {
        let links = &interior.links;
        let (count, size) = (links.functions.len(), links.size);
        let mut matrix = vec![Complex64::ZERO; size * size];
        for &(trial, column, outer) in &links.weights {
            let (source, target) =
                (schur.col_as_slice(trial), &mut matrix[column * size..][..size]);
            links
                .weights
                .iter()
                .for_each(|&(test, row, inner)| target[row] += source[test] * (inner * outer));
        }
        let gather = |entry: &dyn Fn(usize) -> Complex64| {
            let mut load = vec![Complex64::ZERO; size];
            links.weights.iter().for_each(|&(test, row, weight)| load[row] += entry(test) * weight);
            load
        };
        let load = |k| gather(&|test| schur[(test, k)] + Complex64::I * schur[(test, k + 1)]);
        let loads = (count..schur.ncols()).step_by(2).map(load).collect();
        let image = |test| -> Complex64 {
            links.fixed.iter().enumerate().map(|(trial, value)| schur[(test, trial)] * value).sum()
        };
        let driven = links.fixed.iter().any(|&value| value != Complex64::ZERO);
        let fixed_load = driven.then(|| gather(&|test| -image(test)));
        Self { matrix, loads, fixed_load, interior }
    }

    pub fn take_matrix(&mut self) -> Vec<Complex64> {
        std::mem::take(&mut self.matrix)
    }

    /// Forgets the loads of the shots, and keeps that of the boundary values.
    pub fn unload(&mut self) {
        self.loads.clear();
        self.interior.loaded.clear();
    }

    pub fn add_loads(&self, right: &mut Vectors) {
        let shots = right.count();
        let own = self.interior.loaded.iter().copied().zip(&self.loads);
        let common = self.fixed_load.iter().flat_map(|load| (0..shots).map(move |k| (k, load)));
        for (shot, load) in own.chain(common) {
            for &(block, place) in &self.interior.links.places {
                let rows = right.block_mut(block).chunks_mut(shots);
                rows.zip(&load[place..]).for_each(|(row, value)| row[shot] += value);
            }
        }
    }
}
