//! A direct solver for sparse complex matrices that are sums of small dense elements.
//!
//! Unknowns come in blocks, and each element couples a few blocks and has a position in the plane.
//! [`Dissection`] halves the elements recursively by position, which gives a nested-dissection
//! ordering. [`Factorisation`] eliminates along that tree with dense frontal matrices, in parallel,
//! and checks the residual of every solve. This crate knows nothing about differential equations.
//!
//! ```
//! use helm_sparse::{Dissection, Factorisation, Pattern, Precision, Symmetry};
//! use num_complex::Complex64;
//!
//! // Two elements [[2, -1], [-1, 2]] that share the middle one of three unknowns.
//! let mut pattern = Pattern::new([1, 1, 1]);
//! pattern.push(&[0, 1], [0.5, 0.0])?;
//! pattern.push(&[1, 2], [1.5, 0.0])?;
//! let element = [2.0, -1.0, -1.0, 2.0].map(Complex64::from).to_vec();
//! let dissection = Dissection::new(pattern, Symmetry::Symmetric, Precision::Double)?;
//! let factors = Factorisation::new(dissection, vec![element; 2], &|_| ())?;
//! let solution = factors.solve(&[1.0, 2.0, 1.0].map(Complex64::from), 1e-12)?;
//! assert!(solution.iter().all(|value| (value - 1.0).norm() < 1e-12));
//! # Ok::<(), helm_sparse::Error>(())
//! ```

mod dissection;
mod factorisation;
mod front;
mod pattern;
mod substitution;

pub use dissection::Dissection;
pub use factorisation::Factorisation;
pub use pattern::Pattern;

/// What the factorisation may assume about the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symmetry {
    /// Nothing.
    General,
    /// Each element equals its transpose, without conjugation. This halves the work and memory.
    Symmetric,
}

/// The precision of the stored factors. Solutions are refined in double precision either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// Half the memory and twice the speed, for condition numbers up to about 1e6.
    Single,
    /// For any matrix that is not singular to working precision.
    Double,
}

/// Why a system cannot be set up or solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An element cannot join the pattern.
    #[error("element {0} needs a finite position, and blocks that exist and are all different")]
    BadElement(usize),
    /// A block is in no element.
    #[error("block {0} is in no element, so the matrix is singular; couple it or leave it out")]
    UnusedBlock(usize),
    /// A list has the wrong length.
    #[error("{what} has {found} entries where the pattern needs {expected}")]
    WrongSize {
        /// Which list.
        what: &'static str,
        /// Its length.
        found: usize,
        /// The length that the pattern implies.
        expected: usize,
    },
    /// Refinement did not bring the residual down.
    #[error("the relative residual stays at {0:.1e}: the matrix is singular, or nearly so")]
    Residual(f64),
}
