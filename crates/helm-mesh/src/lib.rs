//! Meshes of triangles and rectangles, with point location and quadrature.
//!
//! A [`Face`] is a segment between two cells, not a whole side of either, so hanging nodes need no
//! special case. This crate knows nothing about waves.
//!
//! ```
#![doc = include_str!("../examples/locate.rs")]
//! ```

mod cell;
mod face;
mod geometry;
mod locator;
mod mesh;
pub mod quadrature;

pub use cell::Cell;
pub use face::{Face, Neighbour};
pub use geometry::{Point, Rectangle, Side, distance, linspace};
pub use locator::Locator;
pub use mesh::Mesh;

/// Why a shape or a mesh cannot be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Coordinates that must increase do not.
    #[error("{axis} runs from {from} to {to}; give finite coordinates that increase")]
    #[non_exhaustive]
    NotIncreasing {
        /// `'x'` or `'y'`.
        axis: char,
        /// The earlier coordinate.
        from: f64,
        /// The later coordinate.
        to: f64,
    },
    /// A triangle cannot be part of a mesh.
    #[error(
        "triangle {0} is flat, has a vertex that does not exist, or overlaps a neighbour; mesh the geometry again"
    )]
    BadTriangle(usize),
    /// An axis has no room for a cell.
    #[error("{axis} has {count} mesh lines; give at least two")]
    #[non_exhaustive]
    TooFewLines {
        /// `'x'` or `'y'`.
        axis: char,
        /// How many lines were given.
        count: usize,
    },
}
