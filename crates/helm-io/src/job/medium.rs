//! The `[medium]` table.

use std::sync::Arc;

use helm_problem::{Grid, Interpolation, Medium};

use super::node::Node;
use super::{MOST_POINTS, Reader};
use crate::Error;
use crate::array::{self, ByteOrder, Hints};

const UNITS: [(&str, f64); 3] = [("m/s", 1.0), ("km/s", 1000.0), ("ft/s", 0.3048)];
const INTERPOLATIONS: [(&str, Interpolation); 3] = [
    ("linear", Interpolation::Linear),
    ("cubic", Interpolation::Cubic),
    ("nearest", Interpolation::Nearest),
];

impl Reader {
    pub(super) fn medium(&mut self, node: &Node) -> Result<Medium, Error> {
        node.only(&["speed"])?;
        let speed = node.require("speed", "1500")?;
        if speed.is_table() {
            return Ok(Medium::from_grid(self.grid(&speed)?));
        }
        let formula = self.formula(&speed)?;
        Ok(match formula.constant() {
            Some(value) if value.im == 0.0 => Medium::uniform(value.re),
            _ => Medium::from_function(Arc::new(formula)),
        })
    }

    fn grid(&mut self, node: &Node) -> Result<Grid, Error> {
        node.only(&[
            "file",
            "spacing",
            "origin",
            "unit",
            "interpolation",
            "nx",
            "ny",
            "nz",
            "transpose",
            "byte_order",
        ])?;
        let file = self.input(&node.require("file", "\"speed.npy\"")?)?;
        let count = |keys| {
            node.at_most_one(keys)?.map(|(_, count)| count.count(10 * MOST_POINTS)).transpose()
        };
        let orders = [("little", ByteOrder::Little), ("big", ByteOrder::Big)];
        let hints = Hints {
            counts: [count(&["nx"])?, count(&["ny", "nz"])?],
            transpose: node.read("transpose", Node::flag)?.unwrap_or(false),
            byte_order: node.read("byte_order", |order| order.choice(&orders))?,
        };
        let spacing = node.require("spacing", "20")?;
        let spacing = if spacing.is_list() {
            spacing.pair(Node::positive)?
        } else {
            [spacing.positive()?; 2]
        };
        let origin = node.read("origin", Node::point)?.unwrap_or_default();
        let unit = node.read("unit", |unit| unit.choice(&UNITS))?.unwrap_or(1.0);
        let interpolation =
            node.read("interpolation", |name| name.choice(&INTERPOLATIONS))?.unwrap_or_default();
        let mut array = array::read(&file, &hints)?;
        array.values.iter_mut().for_each(|value| *value *= unit);
        Grid::new(array.values, array.counts, origin, spacing, interpolation)
            .map_err(|error| Error::input(&file, None, error))
    }
}
