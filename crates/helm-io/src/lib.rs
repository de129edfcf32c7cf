//! Reads problem files and writes results.
//!
//! [`Job::read`] turns a TOML problem file, with its formulas, grids and receivers, into what
//! [`helm_solver::solve`] takes. [`Results`] writes the output folder. This crate does no numerics.
//!
//! ```
//! use helm_io::{Job, Results};
//!
//! let text = "omega = 20\n\
//!     domain = { x = [0, 1], y = [0, 1] }\n\
//!     medium = { speed = '1 + x / 2' }\n\
//!     source = [{ point = [0.3, 0.6] }]\n\
//!     receivers = { points = [[0.9, 0.1]] }";
//! let folder = tempfile::tempdir()?;
//! let job = Job::parse(text, &folder.path().join("problem.toml"))?;
//! let results = Results::create(&job, folder.path())?;
//! results.add(0, &helm_solver::solve(&job.problem, job.frequencies[0].omega(), &job.options)?)?;
//! assert!(results.finish()?.tolerance_met);
//! assert!(folder.path().join("receivers.csv").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod array;
mod error;
mod formula;
mod gmsh;
mod job;
mod picture;
mod results;
mod table;
mod text;

pub use array::Array;
pub use error::Error;
pub use formula::{Formula, FormulaError};
pub use job::{Frequency, Job, Output};
pub use picture::Chart;
pub use results::{Report, Results, write_rays, write_setup};
