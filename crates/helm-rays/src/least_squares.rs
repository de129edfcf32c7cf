//! Damped least squares (Levenberg-Marquardt) as an argmin solver.

use argmin::core::{Error, Executor, IterState, KV, Problem, Solver, State, TerminationReason};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::{matmul, triangular};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

/// Tries of one step, each with ten times the damping of the last, before giving up.
const TRIES: usize = 12;

/// A complex model with real parameters.
pub(crate) trait Model {
    /// Data less model.
    fn residual(&self, parameters: &[f64]) -> Vec<Complex64>;

    /// The model's derivatives: one column per parameter, with real and imaginary parts in turn.
    fn jacobian(&self, parameters: &[f64]) -> Mat<f64>;

    /// The squared weight that draws a parameter to zero, in units of the mean square residual.
    fn prior(&self, _parameter: usize) -> f64 {
        0.0
    }
}

/// The solver and its settings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DampedLeastSquares {
    /// Added to the diagonal of the normal equations; divided by 10 after each success.
    pub damping: f64,
    /// The iteration ends when the damping is under this and a step gains less than `gain`.
    pub settled: f64,
    /// A fraction of the cost.
    pub gain: f64,
}

type Iterate = IterState<Vec<f64>, (), (), (), (), f64>;

pub(crate) fn sum_of_squares(values: &[Complex64]) -> f64 {
    values.iter().map(|value| value.norm_sqr()).sum()
}

/// Overwrites `right` with the solution of a positive definite system given by its lower triangle.
fn cholesky_solve<T: faer::traits::ComplexField>(
    mut matrix: Mat<T>,
    right: MatMut<T>,
) -> Option<()> {
    let scratch =
        llt::factor::cholesky_in_place_scratch::<T>(matrix.nrows(), Par::Seq, Default::default());
    let mut buffer = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut buffer);
    llt::factor::cholesky_in_place(
        matrix.as_mut(),
        Default::default(),
        Par::Seq,
        stack,
        Default::default(),
    )
    .ok()?;
    llt::solve::solve_in_place(matrix.as_ref(), right, Par::Seq, stack);
    Some(())
}

/// The coefficients of the columns that best fit `data`. A slight ridge lets columns coincide.
pub(crate) fn linear(columns: MatRef<Complex64>, data: &[Complex64]) -> Vec<Complex64> {
    let count = columns.ncols();
    let (mut gram, mut right) = (Mat::zeros(count, count), Mat::zeros(count, 1));
    matmul(&mut gram, Accum::Replace, columns.adjoint(), columns, Complex64::ONE, Par::Seq);
    let data = MatRef::from_column_major_slice(data, data.len(), 1);
    matmul(&mut right, Accum::Replace, columns.adjoint(), data, Complex64::ONE, Par::Seq);
    (0..count)
        .for_each(|k| gram[(k, k)] = Complex64::from(gram[(k, k)].re * (1.0 + 1e-12) + 1e-300));
    match cholesky_solve(gram, right.as_mut()) {
        Some(()) => right.col_as_slice(0).to_vec(),
        None => vec![Complex64::ZERO; count],
    }
}

impl<M: Model> Solver<&M, Iterate> for DampedLeastSquares {
    fn name(&self) -> &str {
        "damped least squares"
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<&M>,
        mut state: Iterate,
    ) -> Result<(Iterate, Option<KV>), Error> {
        let (Some(model), Some(now)) = (problem.problem, state.take_param()) else {
            return Err(Error::msg("the solver needs a model and a starting point"));
        };
        let (residual, jacobian, count) = (model.residual(&now), model.jacobian(&now), now.len());
        // The prior's weight follows the misfit, and is frozen during a step.
        let variance = (sum_of_squares(&residual) / residual.len() as f64).max(1e-12);
        let priors: Vec<f64> = (0..count).map(|k| variance * model.prior(k)).collect();
        let cost = |residual: &[Complex64], parameters: &[f64]| {
            sum_of_squares(residual)
                + parameters.iter().zip(&priors).map(|(v, weight)| weight * v * v).sum::<f64>()
        };
        let mut normal = Mat::zeros(count, count);
        triangular::matmul(
            &mut normal,
            TriangularLower,
            Accum::Replace,
            jacobian.transpose(),
            Rectangular,
            &jacobian,
            Rectangular,
            1.0,
            Par::Seq,
        );
        let mut descent = Mat::from_fn(count, 1, |k, _| -priors[k] * now[k]);
        let misfit = Mat::from_fn(2 * residual.len(), 1, |row, _| {
            [residual[row / 2].re, residual[row / 2].im][row % 2]
        });
        matmul(&mut descent, Accum::Add, jacobian.transpose(), &misfit, 1.0, Par::Seq);

        let before = cost(&residual, &now);
        for _ in 0..TRIES {
            let (mut damped, mut step) = (normal.clone(), descent.clone());
            (0..count).for_each(|k| damped[(k, k)] += priors[k] + self.damping);
            if cholesky_solve(damped, step.as_mut()).is_some() {
                let next: Vec<f64> =
                    now.iter().zip(step.col_as_slice(0)).map(|(v, dv)| v + dv).collect();
                let after = cost(&model.residual(&next), &next);
                if after < before {
                    self.damping = (self.damping / 10.0).max(1e-8 * self.settled);
                    let state = state.param(next).cost(after);
                    let done = after > (1.0 - self.gain) * before && self.damping < self.settled;
                    return Ok((
                        if done {
                            state.terminate_with(TerminationReason::SolverConverged)
                        } else {
                            state
                        },
                        None,
                    ));
                }
            }
            self.damping *= 10.0;
        }
        Ok((state.param(now).cost(before).terminate_with(TerminationReason::SolverConverged), None))
    }
}

impl DampedLeastSquares {
    /// The parameters after at most `steps` steps from `start`, and the number of steps taken.
    pub fn minimise(self, model: &impl Model, start: Vec<f64>, steps: u64) -> (Vec<f64>, u64) {
        let run = Executor::new(model, self)
            .configure(|state| state.param(start.clone()).max_iters(steps))
            .run();
        // The solver fails only without a starting point, and it was given one.
        run.ok()
            .and_then(|mut run| Some((run.state.take_param()?, run.state.get_iter())))
            .unwrap_or((start, 0))
    }
}
