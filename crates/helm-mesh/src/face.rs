//! The segments between cells.

use crate::mesh::sorted;
use crate::{Mesh, Point, Side, distance};

/// What lies across a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Neighbour {
    /// Another cell.
    Cell(usize),
    /// The outside, which the face looks out on much as this side does.
    Boundary(Side),
}

/// A segment that two cells share, or that one cell has on the boundary.
///
/// It is a whole side of `inner`. At a hanging node it is only part of the outer cell's side.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Face {
    /// The ends, in the anticlockwise order of `inner`.
    pub ends: [Point; 2],
    /// The cell that the normal points out of.
    pub inner: usize,
    /// What the normal points into.
    pub outer: Neighbour,
}

fn normal([a, b]: [Point; 2]) -> Point {
    let length = distance(a, b);
    [(b[1] - a[1]) / length, (a[0] - b[0]) / length]
}

impl Face {
    /// The length.
    pub fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    /// The midpoint.
    pub fn centre(&self) -> Point {
        [0, 1].map(|axis| 0.5 * (self.ends[0][axis] + self.ends[1][axis]))
    }

    /// The unit normal, out of `inner`.
    pub fn normal(&self) -> Point {
        normal(self.ends)
    }
}

/// A side of a cell.
struct Edge {
    key: [usize; 2],
    ends: [usize; 2],
    cell: usize,
}

impl Mesh {
    /// Every face, once.
    pub fn faces(&self) -> Vec<Face> {
        let edge = |cell, ends: [usize; 2]| Edge { key: sorted(ends[0], ends[1]), ends, cell };
        let mut edges: Vec<Edge> = (0..self.cell_count())
            .flat_map(|cell| self.edges(cell).map(move |ends| edge(cell, ends)))
            .collect();
        edges.sort_unstable_by_key(|edge| (edge.key, edge.cell));
        let ends = |edge: &Edge| edge.ends.map(|vertex| self.vertices()[vertex]);
        let face = |edge: &Edge, outer| Face { ends: ends(edge), inner: edge.cell, outer };

        let (mut faces, mut single) = (Vec::new(), Vec::new());
        for group in edges.chunk_by(|a, b| a.key == b.key) {
            match group {
                [inner, outer] => faces.push(face(inner, Neighbour::Cell(outer.cell))),
                _ => single.push(&group[0]),
            }
        }

        // An edge without a twin is split among smaller cells, is such a piece, or is a boundary.
        let mut interior = vec![false; single.len()];
        for (whole, long) in single.iter().enumerate() {
            let mut pieces = vec![long.key];
            while let Some([a, b]) = pieces.pop() {
                let found = single.binary_search_by_key(&sorted(a, b), |edge| edge.key);
                if let Some(piece) = found.ok().filter(|&piece| piece != whole) {
                    faces.push(face(single[piece], Neighbour::Cell(long.cell)));
                    (interior[whole], interior[piece]) = (true, true);
                } else if let Some(middle) = self.midpoint(a, b) {
                    pieces.extend([[a, middle], [middle, b]]);
                }
            }
        }
        for (edge, _) in single.iter().zip(interior).filter(|(_, interior)| !interior) {
            faces.push(face(edge, Neighbour::Boundary(Side::facing(normal(ends(edge))))));
        }
        faces
    }
}
