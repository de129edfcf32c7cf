//! States a Helmholtz problem: `-(Δ + κ²) u = f` with `κ = ω / c(x, y)` on a rectangle or a mesh.
//!
//! A [`Problem`] is what a user says, in either time convention. An [`Equation`] is that problem
//! checked and fixed at one frequency, in the one convention that all numerical code uses:
//! `exp(+iωt)`, where outgoing waves are `exp(-iκr)`. This crate knows nothing about
//! discretisation or files.
//!
//! ```
//! use helm_mesh::Rectangle;
//! use helm_problem::{Condition, Equation, Medium, Problem, Source};
//!
//! let medium = Medium::from_fn(|[_, depth]| 1500.0 + 0.5 * depth);
//! let problem = Problem::new(Rectangle::new([0.0, 2000.0], [0.0, 1000.0])?, medium)
//!     .with_side(helm_mesh::Side::YMin, Condition::Dirichlet(None))
//!     .with_source(Source::point([300.0, 40.0]));
//! let equation = Equation::new(&problem, 60.0)?;
//! assert_eq!(equation.wave_numbers(&[[0.0, 1000.0]])?, [0.03]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod beam;
mod checks;
mod enlarged;
mod equation;
mod error;
mod function;
mod geometry;
mod grid;
mod incident;
mod medium;
mod problem;
mod property;
pub mod reference;
mod waves;

pub use equation::{Equation, Wall};
pub use error::Error;
pub use function::Function;
pub use geometry::Geometry;
pub use grid::{Grid, Interpolation};
pub use medium::Medium;
pub use problem::{Condition, Convention, Problem, Shot, Source};
pub use property::Property;
pub use waves::{Green, Incident, Jet};
