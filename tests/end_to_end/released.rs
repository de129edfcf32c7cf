//! Files of each released format keep their meaning. Add to `tests/released`; never edit it.

use serde_json::Value;

use crate::{Scratch, stored};

/// A scratch folder with the files of format 1.
fn scratch() -> Scratch {
    let scratch = Scratch::new();
    for name in ["speed.csv", "receivers.csv", "square.msh"] {
        let text = stored(&format!("tests/released/format-1/{name}"));
        std::fs::write(scratch.path(name), text).unwrap();
    }
    scratch
}

/// Whether `now` has every key of `then`, with a value of the same kind.
fn extends(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (_, Value::Object(keys)) => keys
            .iter()
            .all(|(key, old)| now.get(key).is_some_and(|new| key == "stages" || extends(new, old))),
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(new, old)| extends(new, old))
        }
        _ => std::mem::discriminant(now) == std::mem::discriminant(then),
    }
}

#[test]
fn problem_files_of_format_1_solve_to_their_closed_forms() {
    for name in ["grid", "walls", "mesh"] {
        let problem = stored(&format!("tests/released/format-1/{name}.toml"));
        let report = scratch().solve(&problem, &["--receivers-only"]);
        let [error, tolerance] = ["error", "tolerance"].map(|key| report[key].as_f64().unwrap());
        assert!(error < tolerance, "{name}: {error}");
    }
}

#[test]
fn results_keep_the_keys_and_columns_of_format_1() {
    let scratch = scratch();
    let report = scratch.solve(&stored("tests/released/format-1/grid.toml"), &[]);
    let released = serde_json::from_str(&stored("tests/released/format-1/report.json")).unwrap();
    assert!(extends(&report, &released), "{report:#}");
    let table = std::fs::read_to_string(scratch.path("p.out/receivers.csv")).unwrap();
    assert!(table.starts_with("frequency,shot,x,y,re,im,omega,tl_db"));
    assert_eq!(scratch.receivers().len(), 10);
}
