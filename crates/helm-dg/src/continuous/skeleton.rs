//! The unknowns on vertices and edges, and how each cell's own follow from them.
//!
//! An edge is a whole side of its larger cell, with the lowest degree of the cells along it. The
//! smaller cells' sides, and the hanging vertices between them, take their values from it.

use helm_basis::{hierarchical, legendre};
use helm_mesh::{Neighbour, Point, Rectangle, Side};
use helm_problem::Condition;
use helm_sparse::Pattern;
use num_complex::Complex64;

use super::data::{Data, channels};
use crate::Error;

/// Which of a rectangle's corners a side joins, from the lower coordinate to the higher.
const SIDE_CORNERS: [[usize; 2]; 4] = [[0, 3], [1, 2], [0, 1], [3, 2]];
/// The functions `φᵢ(x) φⱼ(y)` of the corners.
const CORNER_FUNCTIONS: [[usize; 2]; 4] = [[0, 0], [1, 0], [1, 1], [0, 1]];

/// Where the coefficients of a vertex or an edge come from.
#[derive(Clone, Debug)]
enum Source {
    /// A block of the global system.
    Free(usize),
    /// Dirichlet data.
    Fixed(Vec<Complex64>),
    /// A vertex inside an edge, at a reference coordinate.
    Hanging {
        edge: usize,
        at: f64,
    },
    Unset,
}

struct Edge {
    shape: Rectangle,
    /// The axis that it runs along.
    axis: usize,
    vertices: [usize; 2],
    degree: usize,
    source: Source,
}

pub(super) struct Skeleton {
    vertices: Vec<Source>,
    edges: Vec<Edge>,
    /// The edge that each side of each cell is part of.
    sides: Vec<[usize; 4]>,
    block_sizes: Vec<usize>,
}

/// How a cell's functions on its boundary follow from the global unknowns.
#[derive(Default)]
pub(super) struct Links {
    /// The functions `φᵢ(x) φⱼ(y)`, as `[i, j]`.
    pub functions: Vec<[usize; 2]>,
    /// The part of each function's coefficient that Dirichlet data fixes.
    pub fixed: Vec<Complex64>,
    /// `(function, k, weight)`: the function's coefficient has `weight` times unknown `k`.
    pub weights: Vec<(usize, usize, f64)>,
    /// The number of unknowns.
    pub size: usize,
    /// The blocks that make up the unknowns, each with its place among them.
    pub places: Vec<(usize, usize)>,
}

impl Skeleton {
    pub fn new(data: &Data) -> Result<Self, Error> {
        let mesh = data.region.mesh();
        let (vertices, sides) =
            (vec![Source::Unset; mesh.vertices().len()], vec![[usize::MAX; 4]; mesh.cell_count()]);
        let mut skeleton = Self { vertices, edges: Vec::new(), sides, block_sizes: Vec::new() };
        let mut walls = Vec::new();
        for face in mesh.faces() {
            let side = Side::facing(face.normal());
            match face.outer {
                Neighbour::Cell(outer) => {
                    let edge =
                        skeleton.edge_of(data, outer, Side::across(side.axis())[1 - side.end()]);
                    skeleton.attach(data, face.inner, side, edge);
                }
                Neighbour::Boundary(_) => {
                    let edge = skeleton.edge_of(data, face.inner, side);
                    if matches!(data.equation.condition(side), Condition::Dirichlet(_)) {
                        walls.push((edge, side));
                    }
                }
            }
        }
        skeleton.prescribe(data, &walls)?;
        let vertices = skeleton.vertices.iter_mut().map(|source| (source, 1));
        let edges = skeleton.edges.iter_mut().map(|edge| (&mut edge.source, edge.degree - 1));

        for (source, size) in
            vertices.chain(edges).filter(|(source, _)| matches!(source, Source::Unset))
        {
            *source = Source::Free(skeleton.block_sizes.len());
            skeleton.block_sizes.push(size);
        }
        Ok(skeleton)
    }

    /// The edge that is this whole side, made if it is new.
    fn edge_of(&mut self, data: &Data, cell: usize, side: Side) -> usize {
        if self.sides[cell][side as usize] == usize::MAX {
            let (axis, corners) = (1 - side.axis(), data.region.mesh().corners(cell));
            let vertices = SIDE_CORNERS[side as usize].map(|corner| corners[corner]);
            let (shape, degree) = (data.cell(cell).edge(side), data.degrees(cell)[axis]);
            self.sides[cell][side as usize] = self.edges.len();
            self.edges.push(Edge { shape, axis, vertices, degree, source: Source::Unset });
        }
        self.sides[cell][side as usize]
    }

    /// Makes a side part of an edge.
    fn attach(&mut self, data: &Data, cell: usize, side: Side, index: usize) {
        let (edge, mesh) = (&mut self.edges[index], data.region.mesh());
        self.sides[cell][side as usize] = index;
        edge.degree = edge.degree.min(data.degrees(cell)[edge.axis]);
        for vertex in SIDE_CORNERS[side as usize].map(|corner| mesh.corners(cell)[corner]) {
            if !edge.vertices.contains(&vertex) {
                let at = edge.shape.reference(edge.axis, mesh.vertices()[vertex][edge.axis]);
                self.vertices[vertex] = Source::Hanging { edge: index, at };
            }
        }
    }

    /// Fixes the edges on Dirichlet sides. The data is zero beyond the domain.
    fn prescribe(&mut self, data: &Data, walls: &[(usize, Side)]) -> Result<(), Error> {
        let driven =
            |edge: &Edge, side| data.equation.side(side).driven && data.in_domain(&edge.shape);
        for &(index, side) in walls {
            let edge = &self.edges[index];
            let ends = if driven(edge, side) {
                data.equation
                    .boundary_data(data.equation.side(side), &[edge.shape.min, edge.shape.max])?
            } else {
                vec![Complex64::ZERO; 2]
            };
            for (vertex, value) in edge.vertices.into_iter().zip(ends) {
                if driven(edge, side) || matches!(self.vertices[vertex], Source::Unset) {
                    self.vertices[vertex] = Source::Fixed(vec![value]);
                }
            }
        }
        for &(index, side) in walls {
            let edge = &self.edges[index];
            let degrees = [0, 1].map(|axis| if axis == edge.axis { edge.degree } else { 0 });
            let sample = |points: &[Point]| {
                data.equation.boundary_data(data.equation.side(side), points).map(channels)
            };
            let series = driven(edge, side)
                .then(|| data.adaptive(degrees, 0.0).project(&edge.shape, degrees, sample))
                .transpose()?;
            let ends = channels(edge.vertices.map(|vertex| match &self.vertices[vertex] {
                Source::Fixed(values) => values[0],
                _ => Complex64::ZERO,
            }));
            let [re, im] = [0, 1].map(|part| {
                let term = |n| {
                    series.as_ref().map_or(0.0, |series| series[part][[(n, 0), (0, n)][edge.axis]])
                };
                hierarchical::interpolate([ends[0][part], ends[1][part]], term, edge.degree)
            });
            self.edges[index].source =
                Source::Fixed((2..re.len()).map(|k| Complex64::new(re[k], im[k])).collect());
        }
        Ok(())
    }

    /// One element per cell.
    pub fn pattern(&self, data: &Data) -> Result<Pattern, Error> {
        let mut pattern = Pattern::new(self.block_sizes.iter().copied());
        for cell in 0..self.sides.len() {
            let blocks: Vec<usize> = self.links(data, cell).blocks().collect();
            pattern.push(&blocks, data.cell(cell).centre())?;
        }
        Ok(pattern)
    }

    pub fn links(&self, data: &Data, cell: usize) -> Links {
        let (mut links, shape) = (Links::default(), data.cell(cell));
        for (&vertex, function) in data.region.mesh().corners(cell).iter().zip(CORNER_FUNCTIONS) {
            links.begin(function);
            self.link(&mut links, &self.vertices[vertex], 0, 1.0);
        }
        for side in Side::ALL {
            let edge = &self.edges[self.sides[cell][side as usize]];
            let part = [shape.min, shape.max]
                .map(|corner| edge.shape.reference(edge.axis, corner[edge.axis]));
            let restricted = (part != [-1.0, 1.0]).then(|| restricted_bubbles(edge.degree, part));
            for k in 2..=edge.degree {
                links.begin(if edge.axis == 0 { [k, side.end()] } else { [side.end(), k] });
                match &restricted {
                    None => self.link(&mut links, &edge.source, k - 2, 1.0),
                    Some(bubbles) => (k..=edge.degree).for_each(|n| {
                        self.link(&mut links, &edge.source, n - 2, bubbles[n - 2][k])
                    }),
                }
            }
        }
        links
    }

    /// Adds `weight` times a source's coefficient number `index` to the latest function.
    fn link(&self, links: &mut Links, source: &Source, index: usize, weight: f64) {
        let function = links.functions.len() - 1;
        match *source {
            Source::Free(block) => {
                let place = links.place(block, self.block_sizes[block]);
                links.weights.push((function, place + index, weight));
            }
            Source::Fixed(ref values) => links.fixed[function] += weight * values[index],
            Source::Hanging { edge, at } => {
                let edge = &self.edges[edge];
                for (k, value) in hierarchical::values(at, edge.degree).into_iter().enumerate() {
                    match k.checked_sub(2) {
                        None => {
                            self.link(links, &self.vertices[edge.vertices[k]], 0, weight * value)
                        }
                        Some(bubble) => self.link(links, &edge.source, bubble, weight * value),
                    }
                }
            }
            Source::Unset => unreachable!("`Skeleton::new` gives every vertex and edge a source"),
        }
    }
}

/// For each bubble of an edge, its coefficients in the basis of a part of that edge.
fn restricted_bubbles(degree: usize, part: [f64; 2]) -> Vec<Vec<f64>> {
    let (restriction, ends) = (
        legendre::restriction(degree, degree, part),
        part.map(|t| hierarchical::values(t, degree)),
    );
    let restrict = |k: usize| {
        let series =
            |n: usize| hierarchical::terms(k).iter().map(|&(m, c)| c * restriction[(n, m)]).sum();
        hierarchical::interpolate([ends[0][k], ends[1][k]], series, degree)
    };
    (2..=degree).map(restrict).collect()
}

impl Links {
    pub fn blocks(&self) -> impl Iterator<Item = usize> {
        self.places.iter().map(|place| place.0)
    }

    fn begin(&mut self, function: [usize; 2]) {
        self.functions.push(function);
        self.fixed.push(Complex64::ZERO);
    }

    fn place(&mut self, block: usize, size: usize) -> usize {
        if let Some(&(_, place)) = self.places.iter().rev().find(|known| known.0 == block) {
            return place;
        }
        self.places.push((block, self.size));
        self.size += size;
        self.size - size
    }
}
