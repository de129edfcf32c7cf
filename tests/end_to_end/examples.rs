//! Every problem in `data/` and in the docs solves.

use crate::{Scratch, stored};

#[test]
fn every_problem_in_data_solves() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../data")).unwrap();
    let names = folder.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let problems: Vec<String> = names
        .filter(|name| name.ends_with(".toml"))
        .map(|name| stored(&format!("data/{name}")))
        .collect();
    assert!(problems.len() >= 6);
    for problem in problems {
        // The ray method's cost at the published frequency is too high for a test.
        let smaller = problem
            .replace("omega = 400", "omega = 50")
            .replace("omega = 100", "omega = 40")
            .replace("frequency = 10\n", "frequency = 3\n");
        let scratch = Scratch::new();
        std::fs::write(scratch.path("cylinders.msh"), stored("data/cylinders.msh")).unwrap();
        let report = scratch.solve(&smaller, &["--tolerance", "1e-2", "--receivers-only"]);
        assert_eq!(
            report["error"].as_f64().is_some_and(|error| error < 1e-2),
            problem.contains("exact"),
            "{problem}"
        );
    }
}

#[test]
fn the_first_problem_on_each_page_of_the_docs_solves() {
    for page in ["docs/tutorial.md", "docs/problem-file.md"] {
        let text = stored(page);
        let problem = text.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
        assert_eq!(Scratch::new().solve(problem, &["--receivers-only"])["tolerance_met"], true);
    }
}
