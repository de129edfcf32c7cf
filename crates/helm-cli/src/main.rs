//! The `helm2d` command.

mod arguments;
mod check;
mod example;
mod machine;
mod rays;
mod solve;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use arguments::Command;

/// Fronts and elements are many short-lived blocks, for which the system's allocator keeps going
/// back to the kernel.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// How a command that ran to its end turned out.
enum Outcome {
    Done,
    ToleranceMissed,
}

/// Why a command stopped.
#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Files(#[from] helm_io::Error),
    #[error("{0}")]
    Usage(String),
    #[error("cannot start the worker threads: {0}; try a smaller --threads")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Rays(arguments) => rays::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Example { name } => example::run(name.as_deref()),
    };
    ExitCode::from(match result {
        Ok(Outcome::Done) => 0,
        Ok(Outcome::ToleranceMissed) => 3,
        Err(error) => {
            terminal::warn(&format!("error: {error}"));
            if matches!(error, Error::Files(helm_io::Error::Input { .. }) | Error::Usage(_)) {
                2
            } else {
                1
            }
        }
    })
}
