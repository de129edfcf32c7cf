//! When to stop refining.

use helm_problem::Equation;

use crate::marking::has_stalled;
use crate::{Error, Options};

/// The rounds of refinement that may pass without halving anything. The second figure is for gridded
/// media and varying densities, where it takes a few to reach the detail.
const PATIENCE: [usize; 2] = [3, 5];

pub(super) enum Verdict {
    GoOn,
    /// With the reason, if the tolerance is not met.
    Stop(Option<String>),
}

/// What each round of refinement has found.
#[derive(Default)]
pub(super) struct History {
    estimates: Vec<f64>,
    /// Between one field and the next. They can fall while a cautious estimate does not yet.
    distances: Vec<f64>,
}

impl History {
    /// The number of the next round. The first solve is round 0, and has no estimate.
    pub fn round(&self) -> i32 {
        self.estimates.len() as i32 + 1
    }

    pub fn estimate(&self) -> Option<f64> {
        self.estimates.last().copied()
    }

    /// Adds a round, and decides whether to refine again.
    pub fn add(
        &mut self,
        equation: &Equation,
        options: &Options,
        estimate: f64,
        distance: f64,
    ) -> Result<Verdict, Error> {
        self.estimates.push(estimate);
        self.distances.push(distance);
        let detailed = equation.medium().grid().is_some() || equation.medium().density_varies();
        let stalled = |figures: &[f64]| has_stalled(figures, PATIENCE[usize::from(detailed)]);
        if estimate <= options.tolerance {
            Ok(Verdict::Stop(None))
        } else if !(stalled(&self.estimates) && stalled(&self.distances)) {
            Ok(Verdict::GoOn)
        } else if estimate > 0.1 && equation.is_closed() {
            Err(Error::Resonance(equation.omega()))
        } else {
            let note = "refinement no longer lowers the error: rounding has been reached, or the data is \
                        too singular; loosen the tolerance, or smooth the data";
            Ok(Verdict::Stop(Some(note.into())))
        }
    }
}
