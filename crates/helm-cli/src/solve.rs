//! `helm2d solve`.

use helm_io::{Report, Results};
use helm_solver::Progress;

use crate::arguments::Solve;
use crate::team::Team;
use crate::terminal::{Bar, say, warn};
use crate::{Error, Outcome};

pub fn run(arguments: &Solve, team: &Team) -> Result<Outcome, Error> {
    let (common, folder, leads) = (&arguments.common, arguments.common.folder(), team.rank == 0);
    // The first rank opens the folder, and meets any fault in the input, before the others start.
    if !leads {
        team.meet();
    }
    let mut job = common.start(team.here)?;
    job.output.field = !arguments.receivers_only;
    job.output.vtk |= arguments.vtk;
    let results = match (leads, arguments.resume) {
        (true, false) => Results::create(&job, &folder)?,
        (true, true) => Results::resume(&job, &folder)?,
        (false, _) => Results::join(&job, &folder)?,
    };
    if leads {
        team.meet();
    }

    let count = job.frequencies.len();
    let missing: Vec<_> = (0..count)
        .filter(|&index| !results.has(index))
        .map(|index| (index, job.frequencies[index].omega()))
        .collect();
    if leads && arguments.resume && !common.quiet {
        say(&format!("Resuming with {} of {count} frequencies done", count - missing.len()));
    }
    let order = team.share(missing);
    // No rank may add a frequency until all have seen the same ones missing.
    team.meet();
    for (turn, &index) in order.iter().enumerate() {
        let bar =
            Bar::new(format!("frequency {} of {}", turn + 1, order.len()), common.quiet || !leads);
        let solution = helm_solver::solve_with_progress(
            &job.problem,
            job.frequencies[index].omega(),
            &job.options,
            &bar,
        );
        bar.stage("output");
        results.add(index, &solution.map_err(|error| job.explain(error))?)?;
    }

    team.meet();
    if !leads {
        return Ok(Outcome::Done);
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
