//! The first partition, from the tolerance and the local wavelength.

use helm_dg::continuous::{Partition, Refinement};
use helm_mesh::linspace;
use helm_problem::{Equation, Grid, Interpolation, Property};
use rayon::prelude::*;

use super::interfaces::interfaces;
use super::refine::{HIGHEST_DEGREE, LOWEST_DEGREE};
use crate::{Error, Options};

/// The first cells are sized for the wave number that this share of the domain stays under. Slower
/// parts get higher degrees, or are split.
const TYPICAL: f64 = 0.75;
/// Cells follow a grid's lines while they span at most this many of its intervals.
const ALIGNED_INTERVALS: f64 = 16.0;
/// High degrees gain little on kinks, so a grid's detail is followed with no more than this one.
pub(super) const ROUGH_DEGREE: f64 = 8.0;
/// The error from a grid's detail falls as this power of the degrees per grid interval, and is the
/// second number times the phase that the detail adds when there is one degree to each.
const ROUGH_ERROR: [f64; 2] = [5.5, 0.015];
/// With this many degrees to an interval, a cell's series of a rough density shows enough of its
/// detail for refinement to take over.
const VISIBLE: f64 = 0.5;
/// Mesh lines stray by this share of a cell from even spacing, so that no block of cells is a whole
/// number of half wavelengths across by the mere roundness of the user's figures.
const JITTER: f64 = 0.02;
/// A floor on the bytes that an unknown costs, for refusing a problem before it is meshed.
const BYTES_PER_UNKNOWN: f64 = 700.0;
/// What a shot adds to that. The second figure is for sources that are spread over the domain, and
/// for the first shots, until the cells stop storing each one's polynomials.
const BYTES_PER_SHOT: [f64; 2] = [10.0, 60.0];
const FIRST_SHOTS: usize = 20;
/// The bytes of a solve on a mesh: the first number, plus the second for each unknown that rectangles
/// would have.
const MESH_BYTES: [f64; 2] = [2e8, 4e4];

/// Predicts the error of a plane wave.
#[derive(Clone, Copy)]
struct Model {
    /// The phase that a wave gathers across the domain.
    phase: f64,
    tolerance: f64,
}

impl Model {
    fn new(equation: &Equation, options: &Options) -> Self {
        Self {
            phase: equation.wave_number_quantile(TYPICAL) * equation.domain().diameter(),
            tolerance: options.tolerance.min(0.03),
        }
    }

    /// Whether degree `p` will do on a cell across which the wave turns by `2z`. The error is the
    /// first Legendre term left out, plus dispersion: the square of the last one kept, per radian.
    fn suffices(&self, p: usize, z: f64) -> bool {
        let term = |n: usize| {
            let series: f64 = (1..=n).map(|k| z / (2 * k + 1) as f64).product();
            let n = n as f64;
            (2.0 * n + 1.0).sqrt() * series * (-z * z / (4.0 * n + 6.0)).exp()
        };
        z < p as f64 && term(p + 1) + 0.08 * self.phase * term(p).powi(2) <= self.tolerance
    }

    fn degree(&self, z: f64) -> usize {
        (LOWEST_DEGREE..=HIGHEST_DEGREE).find(|&p| self.suffices(p, z)).unwrap_or(usize::MAX)
    }

    /// The degree that balances the work inside the cells against that between them.
    fn best_degree(&self) -> usize {
        (7.6 - 0.5 * self.tolerance.log10()) as usize
    }

    /// The largest `z` for which the best degree suffices.
    fn best_turn(&self) -> f64 {
        let p = self.best_degree();
        (0..400).map(|k| p as f64 * 0.98f64.powi(k)).find(|&z| self.suffices(p, z)).unwrap_or(1e-3)
    }
}

/// About how many bytes a solve takes, judged without meshing.
pub(crate) fn expected_bytes(equation: &Equation, options: &Options) -> u64 {
    let (model, wave_number) =
        (Model::new(equation, options), equation.wave_number_quantile(TYPICAL));
    let for_waves = (model.best_degree() + 1) as f64 * wave_number / (2.0 * model.best_turn());
    let for_detail = 1.3 * degrees_for_detail(equation, options);
    let per_shot =
        |shot| BYTES_PER_SHOT[usize::from(equation.is_spread(shot) || shot < FIRST_SHOTS)];
    let unknowns = equation.domain().area() * for_waves.max(for_detail).powi(2);
    if equation.problem().geometry.is_some() {
        return (MESH_BYTES[0] + MESH_BYTES[1] * unknowns) as u64;
    }
    let shots: f64 = (0..equation.shot_count()).map(per_shot).sum();
    ((2.0 * BYTES_PER_UNKNOWN + shots) * unknowns) as u64
}

/// The bytes that a solve may count on: without a limit, 64 GB.
pub(super) fn room(options: &Options) -> u64 {
    if options.memory == u64::MAX { 1 << 36 } else { options.memory }
}

/// Whether a solve is likely to fit in memory.
pub(crate) fn fits(equation: &Equation, options: &Options) -> bool {
    expected_bytes(equation, options) <= room(options)
}

/// `shifted` asks for different lines from the usual ones.
pub(super) fn first(
    equation: &Equation,
    options: &Options,
    shifted: bool,
) -> Result<Partition, Error> {
    let (domain, wave_number) = (equation.domain(), equation.wave_number_quantile(TYPICAL));
    let model = Model::new(equation, options);
    let widest = domain.short_side() / 4.0;
    let width =
        (2.0 * model.best_turn() / wave_number).min(widest) * if shifted { 0.87 } else { 1.0 };
    let afford = |unknowns: f64| match (unknowns * BYTES_PER_UNKNOWN) as u64 {
        // Beyond a terabyte nothing here could finish, whatever the limit.
        needed if needed > options.memory.min(1 << 40) => Err(helm_dg::Error::Memory { needed }),
        _ => Ok(()),
    };
    let plan = || {
        let degree = model.degree(0.5 * wave_number * width).min(HIGHEST_DEGREE);
        afford(0.5 * domain.area() * (degree as f64 / width).powi(2))?;
        let per_interval = degrees_per_interval(equation, wave_number, &model);

        let lines = |axis: usize| -> Result<Vec<f64>, helm_dg::Error> {
            if let Some(lines) =
                aligned_lines(equation, axis, width, widest, per_interval).filter(|_| !shifted)
            {
                return Ok(lines);
            }
            let cuts =
                [vec![domain.min[axis]], interfaces(equation, axis)?, vec![domain.max[axis]]]
                    .concat();
            Ok([cuts[0]]
                .into_iter()
                .chain(
                    cuts.windows(2)
                        .flat_map(|cut| jittered_lines(cut[0], cut[1], width).into_iter().skip(1)),
                )
                .collect())
        };
        let lines = [lines(0)?, lines(1)?];
        let mut partition = Partition::new(equation, lines, LOWEST_DEGREE)?;
        loop {
            let size = |cell: usize| -> Result<Refinement, helm_dg::Error> {
                let wave_number = partition.wave_number(equation, cell)?;
                let degrees = [0, 1].map(|axis| {
                    let size = partition.cell(cell).size()[axis];
                    let detail = equation.medium().grid().map_or(0.0, |grid| {
                        (per_interval * size / grid.spacing()[axis]).min(ROUGH_DEGREE)
                    });
                    model.degree(0.5 * wave_number * size).max(detail.ceil() as usize)
                });
                Ok(Refinement::new(
                    degrees.iter().any(|&degree| degree >= HIGHEST_DEGREE - 1),
                    degrees,
                ))
            };
            let refinements: Vec<_> = (0..partition.mesh().cell_count())
                .into_par_iter()
                .map(size)
                .collect::<Result<_, _>>()?;
            afford(
                refinements
                    .iter()
                    .map(|cell| {
                        cell.degrees.map(|p| p.min(HIGHEST_DEGREE) as f64).iter().product::<f64>()
                    })
                    .sum(),
            )?;
            partition = partition.refined(|cell| refinements[cell]);
            if !refinements.iter().any(|refinement| refinement.split) {
                return Ok(partition);
            }
        }
    };
    plan().map_err(|error| Error::explain(error, equation, options.memory))
}

/// The same cells, each a degree lower.
pub(super) fn lowered(partition: &Partition) -> Partition {
    let lower = |cell| Refinement::new(false, partition.degrees(cell).map(|degree| degree - 1));
    partition.refined(lower)
}

/// The degrees to a unit of length that the detail of a gridded medium asks for.
pub(super) fn degrees_for_detail(equation: &Equation, options: &Options) -> f64 {
    let (model, wave_number) =
        (Model::new(equation, options), equation.wave_number_quantile(TYPICAL));
    let spacing = equation.medium().grid().map_or(f64::INFINITY, |grid| grid.spacing()[0]);
    degrees_per_interval(equation, wave_number, &model) / spacing
}

/// The degrees that a grid's detail asks for between two of its nodes; 0 where it does not matter.
/// A ripple of relative size `δ` and wave number `q` changes `κ` by the share `(κδ/q)²`, or `δ²`
/// if it is in the density. Cells that cannot follow it leave that out.
fn degrees_per_interval(equation: &Equation, wave_number: f64, model: &Model) -> f64 {
    let Some(grid) = equation.medium().grid() else { return 0.0 };
    let points = equation.domain().scattered(2000);
    // The error if all of a grid's ripples are left out, each worth `gain(step)² δ²`.
    let excess = |grid: &Grid, gain: &dyn Fn(f64) -> f64| {
        let ripple = |point: helm_mesh::Point, axis: usize| {
            let step = grid.spacing()[axis];
            let [before, here, after] = [-step, 0.0, step].map(|shift| {
                grid.value([0, 1].map(|k| point[k] + if k == axis { shift } else { 0.0 }))
            });
            (0.25 * (before - 2.0 * here + after) / here * gain(step)).powi(2)
        };
        let sum: f64 = points.iter().map(|&point| ripple(point, 0) + ripple(point, 1)).sum();
        sum / points.len() as f64 * model.phase / model.tolerance
    };
    // The worst of many shots is worse than one, and another round would cost them all.
    let speed = excess(grid, &|step| wave_number * step)
        * (1.0 + 0.4 * (equation.shot_count() as f64).ln());
    let for_speed =
        if speed > 1.0 { (ROUGH_ERROR[1] * speed).powf(ROUGH_ERROR[0].recip()) } else { 0.0 };
    let density = equation.medium().density.as_ref().and_then(Property::grid);
    let for_density = (density.filter(|density| excess(density, &|_| 1.0) > 1.0))
        .map_or(0.0, |density| VISIBLE * grid.spacing()[0] / density.spacing()[0]);
    // Beyond two degrees to an interval, refining only where it is needed is the cheaper.
    for_speed.max(for_density).min(2.0)
}

fn jittered_lines(from: f64, to: f64, width: f64) -> Vec<f64> {
    let count = ((to - from) / width - 1e-9).ceil().max(1.0) as usize;
    let mut lines = linspace(from, to, count + 1);
    for (index, line) in lines.iter_mut().enumerate().take(count).skip(1) {
        *line += JITTER * (to - from) / count as f64 * (2.4 * (index * index) as f64).sin();
    }
    lines
}

/// Lines of a grid whose interpolant has kinks, a power of two intervals apart, so that splitting
/// cells ends with no kink inside any.
fn aligned_lines(
    equation: &Equation,
    axis: usize,
    width: f64,
    widest: f64,
    per_interval: f64,
) -> Option<Vec<f64>> {
    let grid =
        equation.medium().grid().filter(|grid| grid.interpolation() != Interpolation::Cubic)?;
    let (spacing, from, to) =
        (grid.spacing()[axis], equation.domain().min[axis], equation.domain().max[axis]);
    let intervals = (width / spacing).log2().round().min((widest / spacing).log2().floor()).exp2();
    let intervals = intervals.min((ROUGH_DEGREE / per_interval).log2().floor().exp2());
    if intervals > ALIGNED_INTERVALS {
        return None;
    }
    let kinks = grid.kinks(axis, from, to).into_iter().skip((intervals as usize).saturating_sub(1));
    // A sliver at either end would cost more in rounding than its kink does in accuracy.
    let clear = |line: &f64| (line - from).min(to - line) > 1e-3 * width;
    let cuts: Vec<f64> = [from]
        .into_iter()
        .chain(kinks.step_by((intervals as usize).max(1)).filter(clear))
        .chain([to])
        .collect();
    let pieces = |cut: &[f64]| {
        let count = if intervals < 1.0 { ((cut[1] - cut[0]) / width).ceil() as usize } else { 1 };
        linspace(cut[0], cut[1], count + 1).into_iter().skip(1)
    };
    Some([from].into_iter().chain(cuts.windows(2).flat_map(pieces)).collect())
}
