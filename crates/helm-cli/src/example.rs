//! `helm2d example`.

use crate::terminal::say;
use crate::{Error, Outcome};

macro_rules! examples {
    ($($name:literal),+) => {
        [$(($name, include_str!(concat!("../../../data/", $name, ".toml")))),+]
    };
}

/// Each file's first line is a comment that says what it shows.
const EXAMPLES: &[(&str, &str)] = &examples![
    "point-source",
    "lens",
    "survey",
    "munk",
    "beam",
    "four-waves",
    "example-1",
    "example-2"
];

pub fn run(name: Option<&str>) -> Result<Outcome, Error> {
    let Some(name) = name else {
        for (name, text) in EXAMPLES {
            say(&format!(
                "{name:14}{}",
                text.lines().next().unwrap_or_default().trim_start_matches('#').trim()
            ));
        }
        return Ok(Outcome::Done);
    };
    let (_, text) = EXAMPLES
        .iter()
        .find(|example| example.0 == name.trim_end_matches(".toml"))
        .ok_or_else(|| {
            let names: Vec<&str> = EXAMPLES.iter().map(|example| example.0).collect();
            Error::Usage(format!(
                "there is no example \"{name}\"; choose from {}",
                names.join(", ")
            ))
        })?;
    say(text.trim_end());
    Ok(Outcome::Done)
}
