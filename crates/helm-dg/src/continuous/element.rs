//! One cell's matrix, with its interior eliminated.

use faer::Mat;
use helm_basis::hierarchical::{self, pair};
use helm_problem::Condition;
use num_complex::Complex64;

use super::data::Data;
use super::form::{condense, form, interior_functions, masses};
use super::load::Load;
use super::skeleton::{Links, Skeleton};
use crate::Error;
use crate::dense::product;

/// A cell's share of the global system, and what it takes to recover the interior afterwards.
pub(super) struct Element {
    degrees: [usize; 2],
    links: Links,
    /// On `links.unknowns`, column by column.
    matrix: Vec<Complex64>,
    /// `(shot, load on links.unknowns)`; no shot means every shot.
    loads: Vec<(Option<usize>, Vec<Complex64>)>,
    /// The interior's answer to each boundary function, and then to the real and the imaginary
    /// part of each shot's load. That is one real matrix, or the real and the imaginary part
    /// of a complex one. Layers do not keep it.
    response: Vec<Mat<f64>>,
}

impl Element {
    pub fn new(data: &Data, skeleton: &Skeleton, cell: usize) -> Result<Self, Error> {
        let (shape, degrees, links) =
            (data.cell(cell), data.degrees(cell), skeleton.links(data, cell));
        let medium = data.coefficients(&shape, degrees)?;
        let layers = data.region.degrees(cell).map(|degree| degree.is_some());
        let size = [0, 1].map(|axis| data.region.stretch(cell)[axis] * shape.size()[axis]);
        let mut loads = Vec::new();
        for shot in (0..data.equation.shot_count()).filter(|_| layers == [false; 2]) {
            loads.extend(Load::of(data, cell, &medium, shot)?.map(|load| (shot, load)));
        }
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
        Ok(Self::linked(degrees, links, schur, loads.iter().map(|load| load.0), response))
    }

    /// Rewrites the condensed matrix and loads in terms of the global unknowns.
    fn linked(
        degrees: [usize; 2],
        links: Links,
        schur: Mat<Complex64>,
        shots: impl Iterator<Item = usize>,
        response: Vec<Mat<f64>>,
    ) -> Self {
        let (count, size) = (links.functions.len(), links.unknowns.len());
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
        let columns = (count..).step_by(2);
        let mut loads: Vec<_> = (shots.zip(columns))
            .map(|(shot, column)| {
                (
                    Some(shot),
                    gather(&|test| {
                        schur[(test, column)] + Complex64::I * schur[(test, column + 1)]
                    }),
                )
            })
            .collect();
        if links.fixed.iter().any(|&value| value != Complex64::ZERO) {
            loads.push((
                None,
                gather(&|test| {
                    -(0..count)
                        .map(|trial| schur[(test, trial)] * links.fixed[trial])
                        .sum::<Complex64>()
                }),
            ));
        }
        Self { degrees, links, matrix, loads, response }
    }

    pub fn take_matrix(&mut self) -> Vec<Complex64> {
        std::mem::take(&mut self.matrix)
    }

    /// Forgets the loads of the shots, and keeps that of the boundary values.
    pub fn unload(&mut self) {
        self.loads.retain(|load| load.0.is_none());
    }

    pub fn interior_count(&self) -> usize {
        (self.degrees[0] - 1) * (self.degrees[1] - 1)
    }

    /// Adds the loads to the right-hand sides, which have `size` entries each.
    pub fn add_loads(&self, right: &mut [Complex64], size: usize) {
        for (shot, load) in &self.loads {
            for shot in shot.map_or(0..right.len() / size, |shot| shot..shot + 1) {
                self.links
                    .unknowns
                    .iter()
                    .zip(load)
                    .for_each(|(unknown, value)| right[shot * size + unknown] += value);
            }
        }
    }

    /// The Legendre series of every shot on the cell, one after the other, with `x` fastest.
    pub fn recover(&self, solution: &[Complex64], shots: usize) -> Vec<Complex64> {
        let Self { degrees, links, response, .. } = self;
        let count = links.functions.len();
        let mut boundary = Mat::<f64>::zeros(count, 2 * shots);
        for (shot, solution) in solution.chunks(solution.len() / shots).enumerate() {
            for (part, pick) in
                [|value: Complex64| value.re, |value: Complex64| value.im].into_iter().enumerate()
            {
                let column = boundary.col_as_slice_mut(2 * shot + part);
                column
                    .iter_mut()
                    .zip(&links.fixed)
                    .for_each(|(entry, &fixed)| *entry = -pick(fixed));
                links.weights.iter().for_each(|&(function, k, weight)| {
                    column[function] -= pick(solution[links.unknowns[k]]) * weight
                });
            }
        }
        let answer = |response: &Mat<f64>| {
            let mut inside = product(response.subcols(0, count), boundary.as_ref());
            for (index, shot) in self.loads.iter().filter_map(|load| load.0).enumerate() {
                let mut target = inside.subcols_mut(2 * shot, 2);
                target += response.subcols(count + 2 * index, 2);
            }
            inside
        };
        let mut inside = answer(&response[0]);
        if let Some(turned) = response.get(1).map(answer) {
            inside += Mat::from_fn(turned.nrows(), turned.ncols(), |row, k| {
                if k % 2 == 0 { -turned[(row, k + 1)] } else { turned[(row, k - 1)] }
            });
        }

        let (stride, interior) = (degrees[0] + 1, interior_functions(*degrees));
        let mut series = vec![Complex64::ZERO; shots * stride * (degrees[1] + 1)];
        for (functions, values, sign) in
            [(&links.functions, &boundary, -1.0), (&interior, &inside, 1.0)]
        {
            let expand = |&[i, j]: &[usize; 2]| {
                let ([x0, x1], [y0, y1]) = (hierarchical::terms(i), hierarchical::terms(j));
                [(x0, y0), (x1, y0), (x0, y1), (x1, y1)]
                    .map(|(x, y)| (x.0 + stride * y.0, sign * x.1 * y.1))
            };
            let expansions: Vec<_> = functions.iter().map(expand).collect();
            for (shot, series) in series.chunks_mut(stride * (degrees[1] + 1)).enumerate() {
                let parts =
                    values.col_as_slice(2 * shot).iter().zip(values.col_as_slice(2 * shot + 1));
                for (terms, (&re, &im)) in expansions.iter().zip(parts) {
                    terms.iter().for_each(|&(place, weight)| {
                        series[place] += Complex64::new(re, im) * weight
                    });
                }
            }
        }
        series
    }
}
