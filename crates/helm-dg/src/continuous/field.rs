//! A solution of continuous elements, and the measures that adaptivity takes of it.

use faer::{Mat, MatRef};
use helm_basis::legendre;
use helm_basis::projection::transform;
use helm_mesh::quadrature::{Rule, gauss};
use helm_mesh::{Locator, Point, Rectangle};
use helm_problem::{Equation, Incident};
use num_complex::Complex64;
use rayon::prelude::*;

use super::Partition;

/// The field of every shot.
#[derive(Clone, Debug)]
pub struct Field {
    partition: Partition,
    locator: Locator,
    domain: Rectangle,
    incidents: Vec<Option<Incident>>,
    /// For each cell, the Legendre series of each shot's polynomial part, with `x` fastest.
    series: Vec<Vec<Complex64>>,
    unknowns: usize,
}

impl Field {
    pub(super) fn new(
        equation: &Equation,
        partition: &Partition,
        series: Vec<Vec<Complex64>>,
        unknowns: usize,
    ) -> Self {
        let incidents =
            (0..equation.shot_count()).map(|shot| equation.incident(shot).cloned()).collect();
        let locator = Locator::new(partition.mesh());
        Self {
            partition: partition.clone(),
            locator,
            domain: equation.domain(),
            incidents,
            series,
            unknowns,
        }
    }

    /// The cells and their degrees.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The number of unknowns, layers and cell interiors included.
    pub fn unknowns(&self) -> usize {
        self.unknowns
    }

    /// The bytes that the field holds.
    pub fn bytes(&self) -> u64 {
        self.series.iter().map(|series| 16 * series.len() as u64 + 200).sum()
    }

    fn series(&self, shot: usize, cell: usize) -> MatRef<'_, Complex64> {
        let [rows, columns] = self.partition.degrees(cell).map(|degree| degree + 1);
        MatRef::from_column_major_slice(
            &self.series[cell][shot * rows * columns..][..rows * columns],
            rows,
            columns,
        )
    }

    fn known(&self, shot: usize, point: Point) -> Complex64 {
        let incident = self.incidents[shot].iter().map(|waves| waves.jet(point).value);
        incident.chain(self.partition.cutoffs[shot].iter().map(|cutoff| cutoff.value(point))).sum()
    }

    /// A shot's field at a point, or `None` outside the cells. It is not finite on a point source.
    pub fn value(&self, shot: usize, point: Point) -> Option<Complex64> {
        let cell = self.locator.find(self.partition.mesh(), point)?;
        let (shape, series) = (self.partition.cell(cell), self.series(shot, cell));
        let mut along_x = [0.0; helm_basis::hierarchical::MAX_DEGREE + 1];
        let along_x = &mut along_x[..series.nrows()];
        along_x
            .iter_mut()
            .zip(legendre::values(shape.reference(0, point[0])))
            .for_each(|(entry, value)| *entry = value);
        let rows = series
            .col_iter()
            .map(|column| column.iter().zip(&*along_x).map(|(c, x)| c * x).sum::<Complex64>());
        let polynomial: Complex64 =
            rows.zip(legendre::values(shape.reference(1, point[1]))).map(|(row, y)| row * y).sum();
        Some(polynomial + self.known(shot, point))
    }

    /// For each shot, the root of the mean over the domain of `square(cell, shot)`.
    fn root_mean<F: Fn(usize) -> f64>(&self, square: impl Fn(usize) -> F + Sync) -> Vec<f64> {
        let shots = self.incidents.len();
        let integrals = |cell: usize| {
            let (share, square) =
                (self.partition.cell(cell).area() / self.domain.area(), square(cell));
            (0..shots).map(|shot| share * square(shot)).collect()
        };
        let inside = |cell: &usize| self.domain.contains(self.partition.cell(*cell).centre());
        let cells: Vec<Vec<f64>> =
            (0..self.series.len()).into_par_iter().filter(inside).map(integrals).collect();
        (0..shots).map(|shot| cells.iter().map(|cell| cell[shot]).sum::<f64>().sqrt()).collect()
    }

    /// Each shot's root mean square over the domain.
    pub fn norms(&self) -> Vec<f64> {
        self.root_mean(|cell| {
            let shape = self.partition.cell(cell);
            move |shot| {
                let series = self.series(shot, cell);
                let near_source = self.partition.cutoffs[shot]
                    .iter()
                    .any(|cutoff| cutoff.support.overlaps(&shape));
                if !near_source && self.incidents[shot].is_none() {
                    return series.squared_norm_l2();
                }
                let orders = [series.nrows(), series.ncols()];
                let maps = orders.map(|order| {
                    legendre::vandermonde(gauss(order).iter().map(|point| point.0), order - 1)
                });
                let values = transform_complex(maps[0].transpose(), series, maps[1].transpose());
                let rule = Rule::rectangle(&shape, orders);
                let samples = values.col_iter().flat_map(|column| column.iter()).zip(&rule.points);
                let squares =
                    samples.map(|(value, &point)| (value + self.known(shot, point)).norm_sqr());
                squares
                    .zip(&rule.weights)
                    .filter(|term| term.0.is_finite())
                    .map(|(square, weight)| square * weight)
                    .sum::<f64>()
                    / shape.area()
            }
        })
    }

    /// Each shot's root mean square difference from `coarse`, whose partition this one refines.
    pub fn distances(&self, coarse: &Field) -> Vec<f64> {
        self.root_mean(|cell| {
            let shape = self.partition.cell(cell);
            let parent = coarse.locator.find(coarse.partition.mesh(), shape.centre()).unwrap_or(0);
            let (whole, degrees) =
                (coarse.partition.cell(parent), coarse.partition.degrees(parent));
            let maps = (whole != shape).then(|| {
                [0, 1].map(|k| {
                    legendre::restriction(
                        degrees[k],
                        degrees[k],
                        [shape.min, shape.max].map(|end| whole.reference(k, end[k])),
                    )
                })
            });
            move |shot| match &maps {
                Some([x, y]) => {
                    let restricted =
                        transform_complex(x.as_ref(), coarse.series(shot, parent), y.as_ref());
                    squared_distance(self.series(shot, cell), restricted.as_ref())
                }
                None => squared_distance(self.series(shot, cell), coarse.series(shot, parent)),
            }
        })
    }

    /// For each axis, how much of the cell's polynomial lies in each Legendre degree: the mean
    /// square, summed over the shots with the given weights. Its decay shows the local error.
    pub fn spectrum(&self, cell: usize, weights: &[f64]) -> [Vec<f64>; 2] {
        let [mut x, mut y] = self.partition.degrees(cell).map(|degree| vec![0.0; degree + 1]);
        for (series, weight) in self.series[cell].chunks(x.len() * y.len()).zip(weights) {
            for (column, y) in series.chunks(x.len()).zip(&mut y) {
                for (coefficient, x) in column.iter().zip(&mut x) {
                    let square = weight * coefficient.norm_sqr();
                    (*x, *y) = (*x + square, *y + square);
                }
            }
        }
        [x, y]
    }
}

fn transform_complex(
    along_x: MatRef<f64>,
    series: MatRef<Complex64>,
    along_y: MatRef<f64>,
) -> Mat<Complex64> {
    let part = |pick: fn(Complex64) -> f64| {
        transform(
            along_x,
            Mat::from_fn(series.nrows(), series.ncols(), |a, b| pick(series[(a, b)])).as_ref(),
            along_y,
        )
    };
    let (re, im) = (part(|c| c.re), part(|c| c.im));
    Mat::from_fn(re.nrows(), re.ncols(), |a, b| Complex64::new(re[(a, b)], im[(a, b)]))
}

/// The mean square of the difference of two series, of any degrees.
fn squared_distance(one: MatRef<Complex64>, other: MatRef<Complex64>) -> f64 {
    let entry = |series: MatRef<Complex64>, a, b| {
        if a < series.nrows() && b < series.ncols() { series[(a, b)] } else { Complex64::ZERO }
    };
    let column = |b| {
        (0..one.nrows().max(other.nrows()))
            .map(|a| (entry(one, a, b) - entry(other, a, b)).norm_sqr())
            .sum::<f64>()
    };
    (0..one.ncols().max(other.ncols())).map(column).sum()
}
