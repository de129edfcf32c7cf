//! A domain given as a mesh, with regions and named walls.

use std::collections::HashMap;
use std::sync::Arc;

use helm_mesh::{Face, Locator, Mesh, Neighbour, Point, Rectangle, Side, distance};

use crate::{Condition, Error};

struct Parts {
    mesh: Mesh,
    locator: Locator,
    bounds: Rectangle,
    regions: Vec<usize>,
    /// The name and the condition of each wall.
    walls: Vec<(String, Condition)>,
    /// For each cell on the boundary, its faces there and their walls.
    faces: HashMap<usize, Vec<(Face, usize)>>,
    sides: [Condition; 4],
}

/// A mesh of triangles, with a region for each and a condition on each boundary face. Cloning
/// shares the data.
#[derive(Clone)]
pub struct Geometry(Arc<Parts>);

impl Geometry {
    /// `regions` has a number for each cell, and `wall` picks one of the named `walls` for each
    /// boundary face. Open faces must make up whole sides of the mesh's bounding rectangle.
    pub fn new(
        mesh: Mesh,
        regions: Vec<usize>,
        walls: Vec<(String, Condition)>,
        wall: impl Fn(&Face) -> usize,
    ) -> Result<Self, Error> {
        if regions.len() != mesh.cell_count() {
            return Err(Error::Geometry("it needs one region for each cell".into()));
        }
        let (bounds, mut faces) = (mesh.bounds(), HashMap::<_, Vec<_>>::new());
        // For each side of the bounds: the length that each wall has on it.
        let mut cover = [0, 1, 2, 3].map(|_| vec![0.0; walls.len()]);
        for face in mesh.faces() {
            let Neighbour::Boundary(side) = face.outer else { continue };
            let index = wall(&face);
            let (name, condition) = walls
                .get(index)
                .ok_or_else(|| Error::Geometry("a boundary face has no wall".into()))?;
            if face.ends.iter().all(|end| end[side.axis()] == bounds.position(side)) {
                cover[side as usize][index] += face.length() / bounds.edge(side).long_side();
            } else if matches!(condition, Condition::Open) {
                return Err(Error::OpenWall { name: name.clone(), point: face.centre() });
            }
            faces.entry(face.inner).or_default().push((face, index));
        }
        let mut sides = Side::ALL.map(|_| Condition::Impedance(None));
        for (side, shares) in Side::ALL.into_iter().zip(cover) {
            let share = |like: &Condition| -> f64 {
                walls
                    .iter()
                    .zip(&shares)
                    .filter(|(wall, _)| {
                        std::mem::discriminant(&wall.1) == std::mem::discriminant(like)
                    })
                    .map(|(_, share)| share)
                    .sum()
            };
            for ((name, condition), _) in
                walls.iter().zip(&shares).filter(|(_, share)| **share > 0.0)
            {
                if share(condition) > 1.0 - 1e-9 {
                    sides[side as usize] = condition.clone();
                } else if matches!(condition, Condition::Open) {
                    return Err(Error::OpenWall {
                        name: name.clone(),
                        point: bounds.edge(side).centre(),
                    });
                }
            }
        }
        Ok(Self(Arc::new(Parts {
            locator: Locator::new(&mesh),
            mesh,
            bounds,
            regions,
            walls,
            faces,
            sides,
        })))
    }

    /// The triangles.
    pub fn mesh(&self) -> &Mesh {
        &self.0.mesh
    }

    /// The region at a point, or `None` outside the mesh.
    pub fn region(&self, point: Point) -> Option<usize> {
        Some(self.0.regions[self.0.locator.find(&self.0.mesh, point)?])
    }

    /// Discs and stencils reach a little outside the mesh, and take the region nearby.
    pub(crate) fn nearest_region(&self, point: Point) -> usize {
        self.0.regions[self.0.locator.nearby(&self.0.mesh, point).unwrap_or(0)]
    }

    pub(crate) fn region_count(&self) -> usize {
        self.0.regions.iter().max().map_or(0, |last| last + 1)
    }

    pub(crate) fn region_bounds(&self, region: usize) -> Option<Rectangle> {
        let cells = self.0.mesh.cells().zip(&self.0.regions).filter(|(_, own)| **own == region);
        Some(Rectangle::around(cells.flat_map(|(cell, _)| [cell.bounds().min, cell.bounds().max])))
            .filter(|bounds| bounds.min[0].is_finite())
    }

    pub(crate) fn bounds(&self) -> Rectangle {
        self.0.bounds
    }

    /// What runs on beyond each side of the bounds: its one kind of condition, if it has one.
    pub(crate) fn sides(&self) -> [Condition; 4] {
        self.0.sides.clone()
    }

    /// The conditions of the walls that have faces.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.0.faces.values().flatten().map(|&(_, wall)| &self.0.walls[wall].1)
    }

    /// The wall at a point of the boundary whose outward normal is given.
    pub(crate) fn wall(&self, point: Point, normal: Point) -> Option<&(String, Condition)> {
        let inside =
            [0, 1].map(|axis| point[axis] - 1e-11 * self.0.bounds.diameter() * normal[axis]);
        let detour = |face: &Face| {
            distance(face.ends[0], point) + distance(point, face.ends[1]) - face.length()
        };
        let faces = self.0.faces.get(&self.0.locator.find(&self.0.mesh, inside)?)?;
        faces
            .iter()
            .min_by(|a, b| detour(&a.0).total_cmp(&detour(&b.0)))
            .map(|&(_, wall)| &self.0.walls[wall])
    }

    /// The name of a Dirichlet wall that passes within `slack` of a point, if one does.
    pub(crate) fn soft_wall_at(&self, point: Point, slack: f64) -> Option<&str> {
        let touches = |face: &Face| {
            let [x, y] = [0, 1].map(|axis| point[axis] - face.centre()[axis]);
            (x * face.normal()[0] + y * face.normal()[1]).abs() <= slack
                && x.hypot(y) <= 0.5 * face.length() + slack
        };
        let walls = self
            .0
            .faces
            .values()
            .flatten()
            .filter(|(face, _)| touches(face))
            .map(|&(_, wall)| &self.0.walls[wall]);
        walls
            .filter(|wall| matches!(wall.1, Condition::Dirichlet(_)))
            .map(|wall| wall.0.as_str())
            .min()
    }
}
