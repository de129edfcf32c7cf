//! `cargo xtask verify`: the error estimate against the true error, on random problems.

mod problems;

use std::path::Path;
use std::time::Instant;

use helm_io::Job;
use helm_solver::Method;

use crate::Failure;

/// The estimate must be within this factor of the true error, …
const FACTOR: f64 = 10.0;
/// … wherever that is above this share of the tolerance.
const NEGLIGIBLE: f64 = 0.01;
/// What a solve may use: a laptop's share.
const MEMORY: u64 = 3_000_000_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// The first problem's seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many problems, with seeds counting up
    #[arg(long, default_value_t = 36)]
    count: u64,
    /// The method
    #[arg(long, default_value = "auto")]
    method: Method,
    /// Print the problem files instead of solving them
    #[arg(long)]
    print: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut failures = Vec::new();
    for seed in (arguments.seed..).take(arguments.count as usize) {
        let (kind, text) = problems::problem(seed);
        if arguments.print {
            println!("# {seed}: {kind}\n{text}");
            continue;
        }
        let mut job = Job::parse(&text, Path::new(kind))?;
        (job.options.method, job.options.memory) = (arguments.method, MEMORY);
        let (started, tolerance) = (Instant::now(), job.options.tolerance);
        let solution = helm_solver::solve(&job.problem, job.highest_omega(), &job.options)?;
        let (estimate, error) = (
            solution.estimated_error(),
            solution.error().ok_or("every problem has an exact solution")?,
        );
        let fault = if solution.meets_tolerance() && error > tolerance {
            Some("WRONG, AND NOT SAID")
        } else {
            (error > NEGLIGIBLE * tolerance
                && !(FACTOR.recip()..=FACTOR).contains(&(estimate / error)))
            .then_some("ESTIMATE OFF")
        };
        println!(
            "{seed:3} {kind:22} {:3.0} wavelengths  {:10} {:8} unknowns {:5.1} s  tolerance {tolerance:.0e}  error {error:.1e}  estimate {:4.1} times that  {}",
            helm_problem::Equation::new(&job.problem, job.highest_omega())?.wavelengths_across(),
            solution.method().name(),
            solution.unknowns(),
            started.elapsed().as_secs_f64(),
            estimate / error,
            fault.unwrap_or(if solution.meets_tolerance() { "ok" } else { "missed, and said so" }),
        );
        failures.extend(fault.map(|_| seed));
    }
    if failures.is_empty() {
        Ok(())
    } else {
        Err(format!("the estimate failed for the seeds {failures:?}").into())
    }
}
