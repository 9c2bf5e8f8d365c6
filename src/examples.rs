//! Finds a study: one that is built in, or a file.

use std::io::Read;

use anyhow::Result;
use tailrace_study::{MAX_BYTES, Study};

use crate::exit::bad_input;

const EXAMPLES: [(&str, &str); 4] = [
    ("dfaic", include_str!("../examples/dfaic.toml")),
    ("abc", include_str!("../examples/abc.toml")),
    ("large-claims", include_str!("../examples/large-claims.toml")),
    ("starter", include_str!("../examples/starter.toml")),
];

pub fn example(name: &str) -> Result<&'static str> {
    let found = EXAMPLES.iter().find(|example| example.0 == name).map(|example| example.1);
    let names = EXAMPLES.map(|example| example.0).join(", ");
    found.ok_or_else(|| bad_input(format!("there is no example `{name}`; there are: {names}")))
}

/// The study that `argument` names, with the bytes that it was read from.
pub fn load(argument: &str) -> Result<(Study, Vec<u8>)> {
    let (name, source) = match argument.strip_prefix("example:") {
        Some(name) => (argument.to_owned(), example(name)?.into()),
        None => read(argument)?,
    };
    Ok((Study::parse(&name, &source)?, source))
}

/// A folder stands for the `study.toml` in it. One byte past the limit is enough to refuse a file.
fn read(argument: &str) -> Result<(String, Vec<u8>)> {
    let mut path = std::path::PathBuf::from(argument);
    if path.is_dir() {
        path.push("study.toml");
    }
    let (name, mut source) = (path.display().to_string(), Vec::new());
    std::fs::File::open(&path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut source))
        .map_err(|error| bad_input(format!("cannot read the study {name}: {error}")))?;
    Ok((name, source))
}
