//! Function spaces on one cell.
//!
//! A [`Space`] tabulates its functions and their derivatives at points, which is all that a
//! discontinuous Galerkin method needs. Continuous elements are built from the one-dimensional
//! [`hierarchical`] basis and from [`projection`]s of their data. This crate knows nothing about
//! assembly.
//!
//! ```
#![doc = include_str!("../examples/ray_space.rs")]
//! ```

mod carrier;
mod dubiner;
mod gopw;
pub mod hierarchical;
pub mod legendre;
mod orthonormal;
pub mod oscillatory;
mod polynomials;
pub mod projection;
mod ray;
mod separation;
mod space;
mod taylor;
mod wide;

pub use carrier::Carrier;
pub use dubiner::Dubiner;
pub use gopw::Gopw;
pub use orthonormal::Orthonormal;
pub use polynomials::{Polynomial, Polynomials};
pub use ray::RaySpace;
pub use separation::separate;
pub use space::{Derivatives, Part, Space, Table};
pub use wide::Family;

/// Why a space cannot be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is nothing to orthonormalise.
    #[error(
        "the functions are all zero or not finite on the cell; check its size and wave vectors"
    )]
    Degenerate,
}
