//! Finds the cell that holds a point.

use crate::{Mesh, Point, Rectangle};

/// An index of a mesh's cells by position.
#[derive(Clone, Debug)]
pub struct Locator {
    bounds: Rectangle,
    counts: [usize; 2],
    /// Bucket `k` of a regular grid lists `cells[starts[k]..starts[k + 1]]`.
    starts: Vec<usize>,
    cells: Vec<usize>,
}

impl Locator {
    /// Indexes the mesh.
    pub fn new(mesh: &Mesh) -> Self {
        let bounds = mesh.bounds();
        let width = (bounds.area() / mesh.cell_count() as f64).sqrt();
        let counts =
            bounds.size().map(|size| ((size / width) as usize).clamp(1, mesh.cell_count()));
        let mut locator = Self { bounds, counts, starts: Vec::new(), cells: Vec::new() };
        let mut entries = Vec::new();
        for (index, cell) in mesh.cells().enumerate() {
            let [low, high] = [cell.bounds().min, cell.bounds().max].map(|p| locator.bucket(p));
            for row in low[1]..=high[1] {
                entries.extend((low[0]..=high[0]).map(|column| (row * counts[0] + column, index)));
            }
        }
        entries.sort_unstable();
        locator.starts = (0..=counts[0] * counts[1])
            .map(|bucket| entries.partition_point(|entry| entry.0 < bucket))
            .collect();
        locator.cells = entries.into_iter().map(|entry| entry.1).collect();
        locator
    }

    fn bucket(&self, point: Point) -> [usize; 2] {
        [0, 1].map(|axis| {
            let fraction = 0.5 * (self.bounds.reference(axis, point[axis]) + 1.0);
            ((fraction * self.counts[axis] as f64) as usize).min(self.counts[axis] - 1)
        })
    }

    /// The cell of `mesh`, which must be the mesh that was indexed, that holds the point. On an
    /// edge it is one of the cells that meet there. `None` outside the mesh.
    pub fn find(&self, mesh: &Mesh, point: Point) -> Option<usize> {
        let slack = 1e-10 * self.bounds.diameter();
        self.nearby(mesh, point)
            .filter(|&cell| self.bounds.contains(point) && mesh.cell(cell).depth(point) >= -slack)
    }

    /// Like [`Locator::find`], but a point just outside the mesh gets a cell near it.
    pub fn nearby(&self, mesh: &Mesh, point: Point) -> Option<usize> {
        let [column, row] = self.bucket(point);
        let bucket = row * self.counts[0] + column;
        // The deepest, rather than the first inside, so that rounding leaves no gap along an edge.
        self.cells[self.starts[bucket]..self.starts[bucket + 1]]
            .iter()
            .map(|&cell| (cell, mesh.cell(cell).depth(point)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(cell, _)| cell)
    }
}
