//! `helm2d solve`.

use helm_io::{Report, Results};
use helm_solver::Progress;

use crate::arguments::Solve;
use crate::terminal::{Bar, say, warn};
use crate::{Error, Outcome};

pub fn run(arguments: &Solve) -> Result<Outcome, Error> {
    let (common, folder) = (&arguments.common, arguments.common.folder());
    let mut job = common.start()?;
    job.output.field = !arguments.receivers_only;
    job.output.vtk |= arguments.vtk;
    let results = Results::create(&job, &folder)?;

    // The highest frequency goes first: if any is too large, it is that one.
    let mut order: Vec<usize> = (0..job.frequencies.len()).collect();
    order.sort_by(|&a, &b| job.frequencies[b].omega().total_cmp(&job.frequencies[a].omega()));
    for (turn, &index) in order.iter().enumerate() {
        let bar = Bar::new(format!("frequency {} of {}", turn + 1, order.len()), common.quiet);
        let solution = helm_solver::solve_with_progress(
            &job.problem,
            job.frequencies[index].omega(),
            &job.options,
            &bar,
        );
        bar.stage("output");
        results.add(index, &solution.map_err(|error| job.explain(error))?)?;
    }

    let report = results.finish()?;
    if !common.quiet {
        say(&summary(&report));
        say(&format!("Wrote {} and report.json to {}", report.files.join(", "), folder.display()));
    }
    if arguments.receivers_only && job.options.receivers.is_empty() {
        warn("warning: there are no receivers, so receivers.csv is empty; add a [receivers] table");
    }
    report.notes.iter().for_each(|note| warn(&format!("warning: {note}")));
    if report.tolerance_met {
        return Ok(Outcome::Done);
    }
    warn(&format!(
        "warning: the tolerance {:e} was not met: the estimated error is {:.1e}",
        report.tolerance, report.estimated_error
    ));
    Ok(Outcome::ToleranceMissed)
}

fn summary(report: &Report) -> String {
    let Report {
        method, reason, unknowns, seconds, estimated_error, tolerance, convention, ..
    } = report;
    let error = report.error.map(|error| format!(", true error {error:.1e}")).unwrap_or_default();
    format!(
        "Method {method}, because {reason}\n\
         {unknowns} unknowns, {seconds:.2} s, time convention {convention}\n\
         Estimated error {estimated_error:.1e}{error} (tolerance {tolerance:e})"
    )
}
