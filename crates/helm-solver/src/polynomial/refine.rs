//! Decides from a field's Legendre coefficients where it needs more.

use helm_dg::continuous::{Partition, Refinement};
use helm_problem::Equation;
use rayon::prelude::*;

use super::detail::Need;

/// Fewer coefficients than these would show no rate of decay.
pub(super) const LOWEST_DEGREE: usize = 4;
/// Beyond this a cell is split, because its work grows as the sixth power of its degree.
pub(super) const HIGHEST_DEGREE: usize = 17;
/// Each refinement aims to cut the indicators by a factor between these. It must cut them well, or
/// the distance between two fields would say little about their errors.
const REDUCTION: [f64; 2] = [0.05, 0.45];
/// An error this far under what matters leaves its cell as it is.
const NEGLIGIBLE: f64 = 0.03;

/// What one cell's coefficients show along one axis.
#[derive(Clone, Copy)]
struct Tail {
    /// The cell's part in the relative error, measured in energy, as pollution is.
    error: f64,
    /// The first missing term against the cell's own field.
    local: f64,
    /// The ratio of one coefficient to the one before.
    decay: f64,
}

pub(super) struct Indicators {
    tails: Vec<[Tail; 2]>,
}

impl Indicators {
    /// `spectra` are a field's on the partition.
    pub fn new(equation: &Equation, partition: &Partition, spectra: &[[Vec<f64>; 2]]) -> Self {
        let domain = equation.domain();
        let wave_number = equation.wave_number_quantile(0.5).max(3.0 / domain.short_side());
        let tails = |cell: usize| {
            let (shape, spectrum) = (partition.cell(cell), &spectra[cell]);
            [0, 1].map(|axis| {
                // Coefficients go in pairs, because symmetry can empty every other one.
                let (squares, p) = (&spectrum[axis], spectrum[axis].len() - 1);
                let [last, before] = [p, p - 2].map(|top| (squares[top] + squares[top - 1]).sqrt());
                let decay =
                    if last < before { (last / before).sqrt().clamp(0.1, 0.8) } else { 0.8 };
                let (missing, steepness) =
                    (last * decay * decay, 2.0 * p as f64 / (wave_number * shape.size()[axis]));
                let error = missing * (shape.area() / domain.area()).sqrt() * steepness.hypot(1.0);
                Tail { error, local: missing / squares.iter().sum::<f64>().sqrt(), decay }
            })
        };
        Self { tails: (0..partition.mesh().cell_count()).into_par_iter().map(tails).collect() }
    }

    fn squares(&self) -> impl Iterator<Item = f64> {
        self.tails.iter().flatten().map(|tail| tail.error.powi(2))
    }

    pub fn total(&self) -> f64 {
        self.squares().sum::<f64>().sqrt()
    }

    /// The decay of the coefficients where the error is.
    pub fn decay(&self) -> f64 {
        self.tails.iter().flatten().map(|tail| tail.decay * tail.error.powi(2)).sum::<f64>()
            / self.total().powi(2)
    }

    /// The next partition, for a field with the given estimated error, if it has one yet.
    pub fn refine(
        &self,
        partition: &Partition,
        needs: impl Fn(usize) -> Need,
        estimate: Option<f64>,
        tolerance: f64,
    ) -> Partition {
        let reduction = estimate
            .map_or(1.0, |estimate| (tolerance / estimate).powf(0.7))
            .clamp(REDUCTION[0], REDUCTION[1]);
        let cap = crate::marking::cap(
            &self.squares().collect::<Vec<_>>(),
            (reduction * self.total()).powi(2),
        )
        .sqrt();
        let refinement = |cell: usize| {
            let (now, tails) = (partition.degrees(cell), &self.tails[cell]);
            let (factors, forced) = match needs(cell) {
                Need::Degrees(factors) => (factors, false),
                Need::Split => ([1.0; 2], true),
            };
            let degrees = [0, 1].map(|axis| {
                let Tail { error, local, decay } = tails[axis];
                let least = estimate.is_none()
                    || error > NEGLIGIBLE * cap
                    || local > NEGLIGIBLE * tolerance;
                let steps = ((cap / error).ln() / decay.ln()).round().min(8.0) as usize;
                (now[axis] + steps.max(least.into()))
                    .max((now[axis] as f64 * factors[axis]).round() as usize)
            });
            let split = forced || degrees.iter().any(|&degree| degree > HIGHEST_DEGREE);
            let halved =
                |degree: usize| (degree * 5 / 8 + 1).clamp(LOWEST_DEGREE, HIGHEST_DEGREE - 4);
            Refinement::new(split, if split { degrees.map(halved) } else { degrees })
        };
        partition.refined(refinement)
    }
}
