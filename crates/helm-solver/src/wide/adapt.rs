//! Solves at one frequency, and refines where the residual is.

use std::sync::Arc;

use helm_dg::wide::{self, Local, Region};
use helm_dg::{Budget, Progress};
use helm_mesh::{Mesh, Point, distance};
use rayon::prelude::*;

use super::cells::{Lesson, Request, State, Teacher, may_split};
use crate::field::{Comparison, NAN};
use crate::{Error, Options};

/// Beyond this degree a cell is split, because its local solve grows as the sixth power.
const HIGHEST_DEGREE: usize = 13;
/// Two more degrees are expected to cut a cell's squared residual by this factor. A cell that needs
/// more is split.
const GAIN_OF_DEGREES: f64 = 100.0;
/// Each round aims at this share of the tolerance, but at no less than this share of the estimate.
const AIM: [f64; 2] = [0.6, 0.03];
/// What goes wrong in a margin mostly leaves; its residual counts this much.
const MARGIN_WEIGHT: f64 = 0.1;

/// Amplitudes start with this degree, and one more for each digit of the tolerance.
const FIRST_DEGREE: f64 = 5.2;
/// The share of the domain's diameter that a residual's beam is taken to travel; each wall adds half
/// as much again. A beam that no cell can hold goes further, and one that they all can dies sooner.
const PATH: f64 = 0.2;

const NO_RAYS: &str =
    "rays do not describe this field to the tolerance; try the method \"polynomial\"";

pub(super) struct Goal<'a> {
    pub tolerance: f64,
    /// The most solves.
    pub rounds: usize,
    pub receivers: &'a [Point],
}

pub(super) struct Adapted {
    pub field: wide::Field,
    pub estimate: f64,
    /// Why it stopped short of the tolerance.
    pub note: Option<String>,
}

pub(super) struct Run<'a> {
    pub region: &'a Region,
    pub options: &'a Options,
    pub most_unknowns: usize,
    pub progress: &'a dyn Progress,
}

/// Cells, each settled or open.
struct Plan {
    mesh: Mesh,
    states: Vec<State>,
}

impl Plan {
    /// Splits some cells. The children take their parent's state.
    fn split(self, marked: impl Fn(usize) -> bool) -> Self {
        let mesh = self.mesh.refine(marked);
        Self {
            states: (0..mesh.cell_count())
                .map(|cell| self.states[mesh.parent(cell)].clone())
                .collect(),
            mesh,
        }
    }

    fn locals(&self) -> impl Iterator<Item = &Arc<Local>> {
        self.states.iter().filter_map(|state| {
            if let State::Settled { local, .. } = state { Some(local) } else { None }
        })
    }
}

impl Run<'_> {
    pub fn adapt(&self, mesh: Mesh, teacher: &Teacher, goal: &Goal) -> Result<Adapted, Error> {
        let degree =
            (FIRST_DEGREE - goal.tolerance.log10()).min(HIGHEST_DEGREE as f64 - 2.0) as usize;
        let plan = Plan {
            states: vec![State::Open(Request { degree, seeds: Vec::new() }); mesh.cell_count()],
            mesh,
        };
        let (mut plan, mut field) =
            self.solve(plan, teacher, goal.tolerance.min(3.0 * self.options.tolerance), goal)?;
        let (mut estimates, mut best) = (Vec::<f64>::new(), None::<Adapted>);
        loop {
            let squares = self.squared_errors(&field, goal);
            let estimate = squares.iter().sum::<f64>().sqrt();
            if best.as_ref().is_none_or(|best| estimate < best.estimate) {
                best = Some(Adapted { field: field.clone(), estimate, note: None });
            }
            estimates.push(estimate);
            let note = if estimate <= goal.tolerance {
                None
            } else if crate::marking::has_stalled(&estimates, 3)
                || estimates.len() >= goal.rounds
                || !estimate.is_finite()
            {
                Some(NO_RAYS.into())
            } else {
                let aim = (AIM[0] * goal.tolerance).max(AIM[1] * estimate);
                let tolerance = goal.tolerance.min(3.0 * self.options.tolerance)
                    * 0.6f64.powi(estimates.len() as i32);
                match self.solve(
                    mark(self.region, plan, &squares, aim, estimates.len() == 1),
                    &Teacher::wide(field, self.region.clone()),
                    tolerance,
                    goal,
                ) {
                    Ok(next) => {
                        (plan, field) = next;
                        continue;
                    }
                    Err(Error::Memory { needed, .. }) => Some(crate::error::memory_note(needed)),
                    Err(Error::Numerical(_)) => Some(NO_RAYS.into()),
                    Err(error) => return Err(error),
                }
            };
            return best.map(|best| Adapted { note, ..best }).ok_or_else(Error::no_rays);
        }
    }

    /// Settles the open cells, splitting those that ask for it, and solves.
    fn solve(
        &self,
        mut plan: Plan,
        teacher: &Teacher,
        tolerance: f64,
        goal: &Goal,
    ) -> Result<(Plan, wide::Field), Error> {
        let explain = |error| match error {
            helm_dg::Error::Sparse(_) | helm_dg::Error::Basis(_) => Error::no_rays(),
            error => Error::explain(error, self.region.equation(), self.options.memory),
        };
        let lesson = Lesson { region: self.region, teacher, bounds: plan.mesh.bounds(), tolerance };
        loop {
            let open: Vec<bool> =
                plan.states.iter().map(|state| matches!(state, State::Open(_))).collect();
            let waiting = open.iter().filter(|&&open| open).count();
            if waiting == 0 {
                break;
            }
            // An open cell will have ten unknowns or so, and each costs over 5 kB.
            let unknowns =
                10 * waiting + plan.locals().map(|local| local.dimension()).sum::<usize>();
            if unknowns > self.most_unknowns {
                return Err(Error::no_rays());
            } else if 5000 * unknowns as u64 > self.options.memory {
                return Err(explain(helm_dg::Error::Memory { needed: 5000 * unknowns as u64 }));
            }
            self.progress.stage("learning");
            let Plan { mesh, states } = &mut plan;
            let settle = |(cell, state): (usize, &mut State)| {
                if let State::Open(request) = state {
                    self.progress.advance(1.0 / waiting as f64);
                    *state = lesson.settle(mesh.cell(cell).bounds(), request)?;
                }
                Ok(())
            };
            states
                .par_iter_mut()
                .enumerate()
                .with_max_len(4)
                .try_for_each(settle)
                .map_err(explain)?;
            let open: Vec<bool> =
                plan.states.iter().map(|state| matches!(state, State::Open(_))).collect();
            plan = plan.split(|cell| open[cell]);
        }
        let mut budget = Budget::new(0.01 * goal.tolerance);
        budget.memory = self.options.memory;
        let locals: Vec<_> = plan.locals().cloned().collect();
        let field = wide::solve(self.region, &plan.mesh, &locals, &budget, self.progress)
            .map_err(explain)?;
        Ok((plan, field))
    }

    /// Each cell's part in the squared relative error: its beams, along the path that they have
    /// left to go.
    fn squared_errors(&self, field: &wide::Field, goal: &Goal) -> Vec<f64> {
        let (equation, norm) = (self.region.equation(), field.norm());
        let walls =
            equation.problem().boundary.iter().filter(|side| side.reflection().is_some()).count();
        let path = PATH * equation.domain().diameter() * (1.0 + 0.5 * walls as f64);
        // Receivers are taken to have the field's error, which is more to those in a quiet place.
        let heard = Comparison::at(goal.receivers, |points| {
            points.iter().map(|&point| [field.value(point).unwrap_or(NAN); 2]).collect()
        });
        let difference = if goal.receivers.is_empty() { 0.0 } else { 0.7 };
        let per_amplitude = Comparison { difference: 1.0, size: norm }
            .with_receivers(Comparison { difference, ..heard });
        let fresnel = (equation.domain().diameter() / equation.wave_number_quantile(0.5)).sqrt();
        let square = |(cell, &residual): (helm_mesh::Cell, &f64)| {
            let (cell, domain) = (cell.bounds(), equation.domain());
            let depth =
                distance(domain.clamp(cell.centre()), cell.clamp(domain.clamp(cell.centre())));
            let weight = if self.region.in_domain(&cell) {
                1.0
            } else {
                MARGIN_WEIGHT / (1.0 + depth / fresnel).powi(4)
            };
            if residual == 0.0 {
                0.0
            } else {
                weight * residual * path / equation.domain().area() * per_amplitude.powi(2)
            }
        };
        field
            .mesh()
            .cells()
            .zip(field.residuals())
            .map(square)
            .map(|square| if square.is_nan() { f64::INFINITY } else { square })
            .collect()
    }
}

/// Opens the cells whose errors must fall for the estimate to reach `aim`.
fn mark(region: &Region, mut plan: Plan, squares: &[f64], aim: f64, first: bool) -> Plan {
    let cap = crate::marking::cap(squares, aim * aim);
    let (mut splits, bounds) = (vec![false; squares.len()], plan.mesh.bounds());
    for (cell, state) in plan.states.iter_mut().enumerate().filter(|&(cell, _)| squares[cell] > cap)
    {
        let State::Settled { degree, .. } = *state else { continue };
        // At first the likeliest fault is in the rays, which are now learned again at this frequency.
        splits[cell] = !first
            && (degree + 2 > HIGHEST_DEGREE || squares[cell] > GAIN_OF_DEGREES * cap)
            && may_split(region, &bounds, &plan.mesh.cell(cell).bounds());
        let degree = if splits[cell] {
            degree.min(HIGHEST_DEGREE - 3)
        } else {
            HIGHEST_DEGREE.min(degree + 2)
        };
        *state = State::Open(Request { degree, seeds: Vec::new() });
    }
    plan.split(|cell| splits[cell])
}
