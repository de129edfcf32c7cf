//! A solution on wide cells, and its residuals.

use helm_basis::{Carrier, Part, Polynomial};
use helm_mesh::quadrature::Rule;
use helm_mesh::{Cell, Face, Locator, Mesh, Neighbour, Point};
use helm_problem::{Condition, Jet};
use num_complex::Complex64;
use rayon::prelude::*;

use super::{Cells, Region};
use crate::Error;
use crate::flux::{self, Trace, penalty};

/// Points at which a cell's mean square, and a face's jump, are sampled. They do not resolve the
/// beat between two rays, which then averages out by chance; an estimate can bear that.
const CELL_SAMPLES: usize = 48;
const FACE_SAMPLES: usize = 24;
/// Boundary data is sampled at about this many points per side too, so that no detail hides.
const DATA_SAMPLES: f64 = 4000.0;

/// The field of one shot.
#[derive(Clone)]
pub struct Field {
    region: Region,
    mesh: Mesh,
    locator: Locator,
    /// For each cell, each ray's phase and amplitude.
    waves: Vec<Vec<(Carrier, Polynomial)>>,
    unknowns: usize,
    mean_squares: Vec<f64>,
    residuals: Vec<f64>,
}

impl Field {
    pub(super) fn new(
        cells: &Cells,
        faces: &[Face],
        solution: &[Complex64],
    ) -> Result<Self, Error> {
        let mut rest = solution;
        let shares: Vec<&[Complex64]> = cells
            .locals
            .iter()
            .map(|local| rest.split_off(..local.dimension()).unwrap_or_default())
            .collect();
        let waves = |cell: usize| {
            cells.locals[cell]
                .shares(shares[cell])
                .map(|(family, share)| (*family.carrier(), family.amplitude(share)))
                .collect()
        };
        let all = || (0..shares.len()).into_par_iter();
        let (region, mesh, locator) =
            (cells.region.clone(), cells.mesh.clone(), Locator::new(cells.mesh));
        let mut field = Self {
            region,
            mesh,
            locator,
            waves: all().map(waves).collect(),
            unknowns: solution.len(),
            mean_squares: Vec::new(),
            residuals: Vec::new(),
        };

        let mean_square = |cell: usize| {
            let squares = cells.locals[cell]
                .cell
                .scattered(CELL_SAMPLES)
                .into_iter()
                .map(|point| field.own_value(cell, point).norm_sqr());
            squares.filter(|square| square.is_finite()).sum::<f64>() / CELL_SAMPLES as f64
        };
        field.mean_squares = all().map(mean_square).collect();
        field.residuals = all()
            .map(|cell| cells.locals[cell].residual(shares[cell], field.mean_squares[cell]))
            .collect();
        let jumps: Vec<f64> =
            faces.par_iter().map(|face| field.jump(cells, face)).collect::<Result<_, _>>()?;
        for (face, jump) in faces.iter().zip(jumps) {
            let outer = if let Neighbour::Cell(outer) = face.outer { outer } else { face.inner };
            [face.inner, outer].into_iter().for_each(|cell| field.residuals[cell] += 0.5 * jump);
        }
        Ok(field)
    }

    /// What the cell holds: the total field in the domain, and the scattered one in a margin.
    fn own_value(&self, cell: usize, point: Point) -> Complex64 {
        let rays = self.waves[cell].iter().map(|(carrier, amplitude)| {
            amplitude.value(point) * Complex64::cis(carrier.phase(point))
        });
        rays.chain(
            self.region.known.near(&self.mesh.cell(cell).bounds()).map(|green| green.value(point)),
        )
        .sum()
    }

    fn traces(&self, cell: usize, points: &[Point], normal: Point) -> Vec<Trace> {
        let known =
            self.region.known.on(&Cell::Rectangle(self.mesh.cell(cell).bounds()), None, points);
        let mut jets: Vec<Jet> = known.map_or(vec![Jet::default(); points.len()], |known| {
            known.iter().map(|entry| entry.0).collect()
        });
        for (carrier, amplitude) in &self.waves[cell] {
            let table = amplitude.tabulate(points);
            for (q, (jet, &point)) in jets.iter_mut().zip(points).enumerate() {
                let (value, k) = (table.get(Part::Value, q, 0), carrier.gradient(point));
                let gradient = [(Part::Dx, k[0]), (Part::Dy, k[1])]
                    .map(|(part, k)| table.get(part, q, 0) + Complex64::I * k * value);
                *jet = *jet + Jet { value, gradient } * Complex64::cis(carrier.phase(point));
            }
        }
        jets.into_iter().map(|jet| Trace::of(jet, normal)).collect()
    }

    /// The square of the wave that would mend a face's jump or condition, times the face's length.
    fn jump(&self, cells: &Cells, face: &Face) -> Result<f64, Error> {
        let (equation, normal) = (&self.region.equation, face.normal());
        let driven = matches!(face.outer, Neighbour::Boundary(side) if cells.has_data(face, side));
        let order = if driven {
            (DATA_SAMPLES * face.length() / equation.domain().long_side()) as usize
        } else {
            0
        };
        let Rule { points, weights } = Rule::segment(face.ends, order.max(FACE_SAMPLES));
        let (kappa, mut traces) =
            (equation.wave_numbers(&points)?, self.traces(face.inner, &points, normal));
        let mut add = |sign: f64, more: Vec<Trace>| {
            traces.iter_mut().zip(more).for_each(|(sum, u)| {
                *sum =
                    Trace { value: sum.value + sign * u.value, slope: sum.slope + sign * u.slope }
            });
        };
        if let Some((sign, waves)) =
            cells.incident_sign(face).zip(equation.incident(self.region.shot))
        {
            add(sign, points.iter().map(|&point| Trace::of(waves.jet(point), normal)).collect());
        }
        let squares: Vec<f64> = match face.outer {
            Neighbour::Cell(outer) => {
                add(-1.0, self.traces(outer, &points, normal));
                traces
                    .iter()
                    .zip(kappa)
                    .map(|(u, kappa)| {
                        0.5 * (u.value.norm_sqr() + (u.slope / penalty(kappa, face)).norm_sqr())
                    })
                    .collect()
            }
            Neighbour::Boundary(side) => {
                let data = if driven {
                    equation.boundary_data(equation.side(side), &points)?
                } else {
                    vec![Complex64::ZERO; points.len()]
                };
                let condition = equation.condition(side);
                let scale = |kappa: f64| match condition {
                    Condition::Open => 0.0,
                    Condition::Dirichlet(_) => 1.0,
                    _ => penalty(kappa, face).recip(),
                };
                traces
                    .iter()
                    .zip(data)
                    .zip(kappa)
                    .map(|((&u, g), kappa)| {
                        ((flux::condition(condition, kappa, u) - g) * scale(kappa)).norm_sqr()
                    })
                    .collect()
            }
        };
        Ok(squares.iter().zip(weights).map(|(square, weight)| square * weight).sum())
    }

    /// The cells.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The number of unknowns.
    pub fn unknowns(&self) -> usize {
        self.unknowns
    }

    /// The total field at a point, or `None` outside the cells. It is not finite on a point source.
    pub fn value(&self, point: Point) -> Option<Complex64> {
        // A point on the domain's boundary may fall to either side; both give the total field.
        let cell = self.locator.find(&self.mesh, point)?;
        let in_domain = self.region.in_domain(&self.mesh.cell(cell).bounds());
        Some(
            self.own_value(cell, point)
                + if in_domain { Complex64::ZERO } else { self.region.incident(point) },
        )
    }

    /// The carriers of the cell at a point, each with the modulus of its amplitude there.
    pub fn rays(&self, point: Point) -> Vec<(Carrier, f64)> {
        let waves =
            self.locator.find(&self.mesh, point).into_iter().flat_map(|cell| &self.waves[cell]);
        waves
            .filter(|wave| wave.0.wave_vector != [0.0; 2])
            .map(|(carrier, amplitude)| (*carrier, amplitude.value(point).norm()))
            .collect()
    }

    /// The root mean square over the domain.
    pub fn norm(&self) -> f64 {
        let cells = self
            .mesh
            .cells()
            .zip(&self.mean_squares)
            .filter(|(cell, _)| self.region.in_domain(&cell.bounds()));
        (cells.map(|(cell, mean_square)| cell.area() * mean_square).sum::<f64>()
            / self.region.equation.domain().area())
        .sqrt()
    }

    /// For each cell, the beams that would mend its residual and half its faces' jumps: the sum of
    /// their squared amplitudes times their widths. Times a path length, it is a squared L2 error.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }
}
