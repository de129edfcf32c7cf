//! The `[receivers]` table, and files of receivers.

use std::path::Path;

use helm_mesh::{Point, linspace};
use helm_problem::Problem;

use super::Reader;
use super::node::Node;
use crate::table::{Row, Table};
use crate::{Error, text};

const MOST_RECEIVERS: usize = 10_000_000;

impl Reader {
    /// Every list that is given counts, in the order of the file.
    pub(super) fn receivers(
        &mut self,
        node: &Node,
        problem: &Problem,
    ) -> Result<Vec<Point>, Error> {
        let point = |node: &Node| {
            let point = node.point()?;
            problem
                .inside(point, || "the receiver".into())
                .map(|_| point)
                .map_err(|error| node.fault(error))
        };
        let mut points = Vec::new();
        for table in node.items() {
            table.only(&["file", "points", "line"])?;
            table
                .entries()?
                .first()
                .ok_or_else(|| table.fault("it is empty; add `file`, `points` or `line`"))?;
            for (key, value) in table.entries()? {
                for item in value.items() {
                    match key {
                        "file" => points.extend(read_file(&self.input(&item)?, problem)?),
                        "points" if !item.is_list() => {
                            return Err(value.expected("a list of points, as in [[0, 1], [2, 3]]"));
                        }
                        "points" => points.push(point(&item)?),
                        _ => {
                            item.only(&["from", "to", "count"])?;
                            let (from, to) = (
                                point(&item.require("from", "[0, 0]")?)?,
                                point(&item.require("to", "[1, 0]")?)?,
                            );
                            let count = item.require("count", "200")?.count(MOST_RECEIVERS)?;
                            let [xs, ys] = [0, 1].map(|axis| linspace(from[axis], to[axis], count));
                            points.extend(xs.into_iter().zip(ys).map(|(x, y)| [x, y]));
                        }
                    }
                    if points.len() > MOST_RECEIVERS {
                        return Err(item.fault(format!("there are over {MOST_RECEIVERS} receivers; use field.npy for dense output")));
                    }
                }
            }
        }
        Ok(points)
    }
}

/// The columns of `x` and `y` (or `z`) in a header. Units may follow the names, as in `X (m)`.
fn columns(table: &Table, header: &Row) -> Result<Option<[usize; 2]>, Error> {
    let named = |names: &[&str]| -> Vec<usize> {
        let matches = |field: &String| {
            names.contains(
                &field.to_lowercase().split(|c: char| !c.is_alphanumeric()).next().unwrap_or(""),
            )
        };
        (0..header.fields.len()).filter(|&column| matches(&header.fields[column])).collect()
    };
    match (&named(&["x", "range"])[..], &named(&["y", "z", "depth"])[..]) {
        (&[x], &[y]) => Ok(Some([x, y])),
        ([], _) | (_, []) => Ok(None),
        _ => Err(table
            .fault(header, "more than one column could be x, or y; keep one x and one of y and z")),
    }
}

fn read_file(file: &Path, problem: &Problem) -> Result<Vec<Point>, Error> {
    let table = Table::new(file, &text::read_text(file, text::LARGEST_FILE)?)?;
    let width = table.rows.iter().map(|row| row.fields.len()).max().unwrap_or(0);
    let header = table.headings.iter().rev().find_map(|row| {
        columns(&table, row).map(|found| Some((found?, row.fields.len()))).transpose()
    });
    // Units after blank-separated names, as in `x (m) y (m)`, make a header wider than its rows.
    let (columns, named) = match header.transpose()? {
        Some(([x, y], _)) if width == 2 && x.max(y) >= 2 => {
            (if x < y { [0, 1] } else { [1, 0] }, 2)
        }
        header => header.unwrap_or(([0, 1], 2)),
    };
    let point = |row: &Row| {
        if row.fields.len() > named {
            let message = format!(
                "there are {} columns, and only {named} are known; name every column in a header, such as x,y",
                row.fields.len()
            );
            return Err(table.fault(row, message));
        }
        let point = [table.number(row, columns[0])?, table.number(row, columns[1])?];
        problem
            .inside(point, || "the receiver".into())
            .map(|_| point)
            .map_err(|error| table.fault(row, error))
    };
    table.rows.iter().map(point).collect()
}
