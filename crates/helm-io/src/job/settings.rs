//! The keys that need no formulas or files: frequencies, `[domain]`, `[solver]` and `[output]`.

use helm_mesh::Rectangle;
use helm_problem::Equation;
use helm_solver::Options;

use super::node::Node;
use super::{Frequency, MOST_POINTS, Output};
use crate::Error;

/// A speed grid without a unit is taken for a slip if its fastest speed is under the first number,
/// and it makes the domain more wavelengths across than the second.
const KILOMETRE_SLIP: [f64; 2] = [20.0, 5000.0];

pub(super) fn check_unit(root: &Node, equation: &Equation) -> Result<(), Error> {
    let speed = root.get("medium").and_then(|medium| medium.get("speed"));
    let (fastest, across) =
        (equation.omega() / equation.wave_number_quantile(0.0), equation.wavelengths_across());
    match speed.filter(|speed| speed.get("file").is_some() && speed.get("unit").is_none()) {
        Some(speed) if fastest < KILOMETRE_SLIP[0] && across > KILOMETRE_SLIP[1] => Err(speed.fault(format!(
            "with speeds up to {fastest:.1}, the domain is {across:.0} wavelengths across; they look like km/s, so add unit = \"km/s\", or unit = \"m/s\" to take them as they are"
        ))),
        _ => Ok(()),
    }
}

pub(super) fn frequencies(root: &Node) -> Result<Vec<Frequency>, Error> {
    let (key, node) = root.one_of(&["frequency", "omega"])?;
    let make = if key == "omega" { Frequency::from_omega } else { Frequency::from_hertz };
    if node.items().is_empty() {
        return Err(node.expected("at least one frequency"));
    }
    node.items().iter().map(|item| item.positive().map(make)).collect()
}

/// An axis that is not given takes the extent of the speed grid.
pub(super) fn domain(root: &Node, extent: Option<Rectangle>) -> Result<Rectangle, Error> {
    if let (None, Some(extent)) = (root.get("domain"), extent) {
        return Ok(extent);
    }
    let node = root.require("domain", "{ x = [0, 1], y = [0, 1] }")?;
    node.only(&["x", "y", "z", "mesh"])?;
    let range = |axis: usize, keys: &[&'static str]| match (node.at_most_one(keys)?, extent) {
        (None, Some(extent)) => Ok([extent.min[axis], extent.max[axis]]),
        _ => node.one_of(keys)?.1.point(),
    };
    Rectangle::new(range(0, &["x"])?, range(1, &["y", "z"])?).map_err(|error| node.fault(error))
}

pub(super) fn solver(node: &Node) -> Result<Options, Error> {
    fn named<T: std::str::FromStr<Err = helm_solver::Error>>(node: &Node) -> Result<T, Error> {
        node.text()?.trim().to_lowercase().parse().map_err(|error| node.fault(error))
    }
    node.only(&["method", "tolerance", "learner"])?;
    let mut options = Options::default();
    options.method = node.read("method", named)?.unwrap_or_default();
    options.learner = node.read("learner", named)?.unwrap_or_default();
    let tolerance =
        |node: &Node| Options::check_tolerance(node.number()?).map_err(|error| node.fault(error));
    options.tolerance = node.read("tolerance", tolerance)?.unwrap_or(options.tolerance);
    Ok(options)
}

impl Output {
    pub(super) fn read(&mut self, node: &Node) -> Result<(), Error> {
        node.only(&["grid", "y_down", "vtk", "transmission_loss"])?;
        self.vtk = node.read("vtk", Node::flag)?.unwrap_or(false);
        self.transmission_loss = node.read("transmission_loss", Node::flag)?.unwrap_or(false);
        self.y_down = node.read("y_down", Node::flag)?.unwrap_or(self.y_down);
        self.grid =
            node.read("grid", |grid| match grid.pair(|count| count.count(MOST_POINTS))? {
                [nx, ny] if nx.min(ny) >= 2 && nx.saturating_mul(ny) <= MOST_POINTS => Ok([nx, ny]),
                _ => Err(grid.expected(&format!(
                    "2 points or more each way, and at most {MOST_POINTS} in all"
                ))),
            })?;
        Ok(())
    }
}
