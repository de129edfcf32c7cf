//! Project tasks, run as `cargo xtask`.

mod ray_fem;
mod tables;

use std::process::ExitCode;

use clap::Parser;

/// As in `helm2d`, so that times compare.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Failure = Box<dyn std::error::Error>;

/// Project tasks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Regenerate the tables and figures of Hu and Wang's paper. Fails if the joint fit misses one
    ReproduceTables(tables::Arguments),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::ReproduceTables(arguments) => tables::run(&arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
