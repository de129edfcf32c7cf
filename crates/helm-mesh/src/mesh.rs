//! Cells that share vertices, and the ways to make more of them.

use std::collections::{HashMap, HashSet};

use crate::cell::cross;
use crate::geometry::check_increasing;
use crate::{Cell, Error, Point, Rectangle, Side};

/// A cell's vertices in anticlockwise order. A rectangle starts at its lowest corner.
#[derive(Clone, Copy, Debug)]
enum Corners {
    Triangle([usize; 3]),
    Rectangle([usize; 4]),
}

/// Triangles and rectangles that tile a domain, possibly with hanging nodes.
#[derive(Clone, Debug)]
pub struct Mesh {
    vertices: Vec<Point>,
    cells: Vec<Corners>,
    parents: Vec<usize>,
    /// The vertex that halves each edge that was ever split, keyed by the edge's sorted ends.
    midpoints: HashMap<[usize; 2], usize>,
}

pub(crate) fn sorted(a: usize, b: usize) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

impl Mesh {
    /// The rectangles between the lines `xs` and `ys`, with `x` running fastest.
    pub fn rectangles(xs: &[f64], ys: &[f64]) -> Result<Self, Error> {
        Self::tensor(xs, ys, |corners| [Corners::Rectangle(corners)])
    }

    /// The same rectangles, each cut in two along its rising diagonal.
    pub fn triangles(xs: &[f64], ys: &[f64]) -> Result<Self, Error> {
        Self::tensor(xs, ys, |[a, b, c, d]| [[a, b, c], [a, c, d]].map(Corners::Triangle))
    }

    /// Triangles, in either orientation, that meet along whole sides. Unused vertices are left out.
    pub fn from_triangles(points: &[Point], triangles: &[[usize; 3]]) -> Result<Self, Error> {
        let (mut vertices, mut cells, mut numbers, mut edges) =
            (Vec::new(), Vec::new(), HashMap::new(), HashSet::new());
        for (index, triangle) in triangles.iter().enumerate() {
            let [Some(&a), Some(&b), Some(&c)] = triangle.map(|vertex| points.get(vertex)) else {
                return Err(Error::BadTriangle(index + 1));
            };
            let mut corners = triangle.map(|vertex| {
                *numbers.entry(vertex).or_insert_with(|| {
                    vertices.push(points[vertex]);
                    vertices.len() - 1
                })
            });
            if cross(a, b, c) < 0.0 {
                corners.swap(1, 2);
            }
            // Two triangles on the same side of an edge overlap.
            let sound = cross(a, b, c).abs() > 1e-10 * Cell::Triangle([a, b, c]).diameter().powi(2);
            if !(sound && (0..3).all(|k| edges.insert([corners[k], corners[(k + 1) % 3]]))) {
                return Err(Error::BadTriangle(index + 1));
            }
            cells.push(Corners::Triangle(corners));
        }
        if cells.is_empty() {
            return Err(Error::BadTriangle(1));
        }
        Ok(Self { vertices, parents: (0..cells.len()).collect(), cells, midpoints: HashMap::new() })
    }

    fn tensor<const N: usize>(
        xs: &[f64],
        ys: &[f64],
        cut: impl Fn([usize; 4]) -> [Corners; N],
    ) -> Result<Self, Error> {
        check_increasing('x', xs)?;
        check_increasing('y', ys)?;
        let row = xs.len();
        let cells: Vec<Corners> = (0..ys.len() - 1)
            .flat_map(|j| (0..row - 1).map(move |i| j * row + i))
            .flat_map(|low| cut([low, low + 1, low + row + 1, low + row]))
            .collect();
        Ok(Self {
            vertices: ys.iter().flat_map(|&y| xs.iter().map(move |&x| [x, y])).collect(),
            parents: (0..cells.len()).collect(),
            cells,
            midpoints: HashMap::new(),
        })
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// The shape of a cell.
    pub fn cell(&self, cell: usize) -> Cell {
        match self.cells[cell] {
            Corners::Triangle(corners) => Cell::Triangle(corners.map(|v| self.vertices[v])),
            Corners::Rectangle([low, _, high, _]) => {
                Cell::Rectangle(Rectangle { min: self.vertices[low], max: self.vertices[high] })
            }
        }
    }

    /// The shapes of all cells, in order.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = Cell> + '_ {
        (0..self.cell_count()).map(|cell| self.cell(cell))
    }

    /// The positions of the vertices.
    pub fn vertices(&self) -> &[Point] {
        &self.vertices
    }

    /// A cell's vertices in anticlockwise order. A rectangle starts at its lowest corner.
    pub fn corners(&self, cell: usize) -> &[usize] {
        match &self.cells[cell] {
            Corners::Triangle(corners) => corners,
            Corners::Rectangle(corners) => corners,
        }
    }

    /// The smallest rectangle that holds the cells.
    pub fn bounds(&self) -> Rectangle {
        Rectangle::around(self.vertices.iter().copied())
    }

    /// The cell of the previous mesh from which [`Mesh::refine`] or [`Mesh::extrude`] made this
    /// one. In a new mesh each cell is its own parent.
    pub fn parent(&self, cell: usize) -> usize {
        self.parents[cell]
    }

    pub(crate) fn edges(&self, cell: usize) -> impl Iterator<Item = [usize; 2]> + '_ {
        let corners = self.corners(cell);
        (0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]])
    }

    pub(crate) fn midpoint(&self, a: usize, b: usize) -> Option<usize> {
        self.midpoints.get(&sorted(a, b)).copied()
    }

    /// Splits each marked cell in four. Its neighbours stay as they are.
    pub fn refine(&self, marked: impl Fn(usize) -> bool) -> Mesh {
        let mut fine = Mesh { cells: Vec::new(), parents: Vec::new(), ..self.clone() };
        for (parent, &corners) in self.cells.iter().enumerate() {
            if marked(parent) {
                let children = fine.quarters(corners);
                fine.cells.extend(children);
            } else {
                fine.cells.push(corners);
            }
            fine.parents.resize(fine.cells.len(), parent);
        }
        fine
    }

    fn quarters(&mut self, corners: Corners) -> [Corners; 4] {
        match corners {
            Corners::Triangle([a, b, c]) => {
                let [ab, bc, ca] = [(a, b), (b, c), (c, a)].map(|(p, q)| self.halve(p, q));
                [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]].map(Corners::Triangle)
            }
            Corners::Rectangle([a, b, c, d]) => {
                let [ab, bc, cd, da, mid] =
                    [(a, b), (b, c), (c, d), (d, a), (a, c)].map(|(p, q)| self.halve(p, q));
                [[a, ab, mid, da], [ab, b, bc, mid], [da, mid, cd, d], [mid, bc, c, cd]]
                    .map(Corners::Rectangle)
            }
        }
    }

    fn halve(&mut self, a: usize, b: usize) -> usize {
        *self.midpoints.entry(sorted(a, b)).or_insert_with(|| {
            let (a, b) = (self.vertices[a], self.vertices[b]);
            self.vertices.push([0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])]);
            self.vertices.len() - 1
        })
    }

    /// Adds a sheet of rectangles outside a side for each of the positive `thicknesses`.
    ///
    /// The cells that were there keep their numbers. Each cell on the side is the parent of one
    /// new cell per sheet, and these follow each other from the inside out.
    pub fn extrude(&self, side: Side, thicknesses: &[f64]) -> Mesh {
        let (axis, wall) = (side.axis(), self.bounds().position(side));
        let mut wider = Mesh { parents: (0..self.cell_count()).collect(), ..self.clone() };
        let mut shifted: HashMap<usize, usize> = HashMap::new();
        for parent in 0..self.cell_count() {
            let on_wall = |ends: &[usize; 2]| ends.iter().all(|&v| self.vertices[v][axis] == wall);
            let Some(mut inner) = self.edges(parent).find(on_wall) else {
                continue;
            };
            for thickness in thicknesses {
                let outer = inner.map(|vertex| {
                    *shifted.entry(vertex).or_insert_with(|| {
                        let mut point = wider.vertices[vertex];
                        point[axis] += side.sign() * thickness;
                        wider.vertices.push(point);
                        wider.vertices.len() - 1
                    })
                });
                let mut corners = [inner[0], outer[0], outer[1], inner[1]];
                corners.rotate_left([2, 0, 1, 3][side as usize]);
                wider.cells.push(Corners::Rectangle(corners));
                wider.parents.push(parent);
                inner = outer;
            }
        }
        wider
    }
}
