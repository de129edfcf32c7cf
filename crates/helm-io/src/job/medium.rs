//! The `[medium]` table.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use helm_mesh::Point;
use helm_problem::{Grid, Interpolation, Medium, Property};

use super::node::Node;
use super::{MOST_POINTS, Reader};
use crate::array::{self, ByteOrder, Hints};
use crate::table::Table;
use crate::{Error, text};

pub(super) const PROPERTIES: [&str; 3] = ["speed", "density", "quality"];
const INTERPOLATIONS: [(&str, Interpolation); 3] = [
    ("linear", Interpolation::Linear),
    ("cubic", Interpolation::Cubic),
    ("nearest", Interpolation::Nearest),
];

/// The factor that the table's `unit` stands for.
fn unit(node: &Node, property: &str) -> Result<f64, Error> {
    let read = |unit: &Node| match property {
        "speed" => unit.choice(&[("m/s", 1.0), ("km/s", 1000.0), ("ft/s", 0.3048)]),
        "density" => unit.choice(&[("kg/m3", 1.0), ("g/cm3", 1000.0)]),
        _ => Err(unit.fault("a quality factor has no unit; remove it")),
    };
    Ok(node.read("unit", read)?.unwrap_or(1.0))
}

impl Reader {
    pub(super) fn medium(&mut self, node: &Node) -> Result<Medium, Error> {
        node.only(&PROPERTIES)?;
        let mut medium = Medium::new(self.property(&node.require("speed", "1500")?, "speed")?);
        medium.density = node.read("density", |value| self.property(value, "density"))?;
        medium.quality = node.read("quality", |value| self.property(value, "quality"))?;
        Ok(medium)
    }

    /// A number, a formula, a profile or a grid.
    pub(super) fn property(&mut self, node: &Node, name: &str) -> Result<Property, Error> {
        if let Some(profile) = node.get("profile") {
            node.only(&["profile", "unit"])?;
            let (nodes, unit) = (self.profile(&profile)?, unit(node, name)?);
            return Property::from_profile(
                nodes.into_iter().map(|[y, value]| [y, unit * value]).collect(),
            )
            .map_err(|error| profile.fault(error));
        }
        if node.is_table() {
            return self.grid(node, name).map(Property::from_grid);
        }
        let formula = self.formula(node)?;
        Ok(match formula.constant() {
            Some(value) if value.im == 0.0 => Property::uniform(value.re),
            _ => Property::from_function(Arc::new(formula)),
        })
    }

    /// Pairs of a depth and a value: listed, or in two columns of a file.
    fn profile(&mut self, node: &Node) -> Result<Vec<Point>, Error> {
        if node.is_list() {
            return node.items().iter().map(Node::point).collect();
        }
        let file = self.input(node)?;
        let text = text::read_text(&file, text::LARGEST_FILE)?;
        text.hash(&mut self.contents);
        let table = Table::new(&file, &text)?;
        let pair = |row: &crate::table::Row| match row.fields.len() {
            2 => Ok([table.number(row, 0)?, table.number(row, 1)?]),
            count => Err(table.fault(
                row,
                format!("there are {count} columns; keep two: the depth, and then the value"),
            )),
        };
        table.rows.iter().map(pair).collect()
    }

    fn grid(&mut self, node: &Node, name: &str) -> Result<Grid, Error> {
        node.only(&[
            "file",
            "profile",
            "spacing",
            "origin",
            "unit",
            "interpolation",
            "nx",
            "ny",
            "nz",
            "transpose",
            "byte_order",
            "variable",
        ])?;
        let count = |keys| {
            node.at_most_one(keys)?.map(|(_, count)| count.count(10 * MOST_POINTS)).transpose()
        };
        let orders = [("little", ByteOrder::Little), ("big", ByteOrder::Big)];
        let hints = Hints {
            counts: [count(&["nx"])?, count(&["ny", "nz"])?],
            transpose: node.read("transpose", Node::flag)?.unwrap_or(false),
            byte_order: node.read("byte_order", |order| order.choice(&orders))?,
            variable: node.read("variable", |variable| variable.text().map(String::from))?,
        };
        let source = node.require("file", "\"speed.npy\"")?;
        let (file, mut array) = match self.arrays.remove(source.text()?) {
            Some(array) => {
                (name.into(), hints.apply(array).map_err(|message| source.fault(message))?)
            }
            None => self
                .input(&source)
                .and_then(|file| Ok((file.clone(), array::read(&file, &hints)?)))?,
        };
        let (origin, spacing) = match (node.get("spacing"), array.frame) {
            (None, Some(frame)) => frame,
            _ => match node.require("spacing", "20")? {
                pair if pair.is_list() => ([0.0; 2], pair.pair(Node::positive)?),
                both => ([0.0; 2], [both.positive()?; 2]),
            },
        };
        let origin = node.read("origin", Node::point)?.unwrap_or(origin);
        let interpolation =
            node.read("interpolation", |name| name.choice(&INTERPOLATIONS))?.unwrap_or_default();
        let (contents, unit) = (array.describe(), unit(node, name)?);
        array.values.iter_mut().for_each(|value| *value *= unit);
        array
            .values
            .iter()
            .chain(&origin)
            .chain(&spacing)
            .for_each(|value| self.contents.write_u64(value.to_bits()));
        array.counts.hash(&mut self.contents);
        self.grids.push(format!("The {name} grid has {contents}"));
        Grid::new(array.values, array.counts, origin, spacing, interpolation)
            .map_err(|error| Error::input(&file, None, format!("{error} (it has {contents})")))
    }
}
