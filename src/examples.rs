//! Finds a study or table that is built in, and reads a study from its file.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Result;
use tailrace_study::{MAX_BYTES, MAX_DATA_BYTES, Study};

use crate::exit::bad_input;

const DFAIC: &str = include_str!("../examples/dfaic.toml");
const EXAMPLES: [(&str, &str); 11] = [
    ("dfaic", DFAIC),
    ("abc", include_str!("../examples/abc.toml")),
    (
        "abc-50m",
        concat!(include_str!("../examples/abc.toml"), include_str!("../examples/abc/50m.toml")),
    ),
    (
        "abc-41m",
        concat!(include_str!("../examples/abc.toml"), include_str!("../examples/abc/41m.toml")),
    ),
    (
        "abc-search",
        concat!(include_str!("../examples/abc.toml"), include_str!("../examples/abc/search.toml")),
    ),
    ("kulik", include_str!("../examples/kulik.toml")),
    ("madsen", include_str!("../examples/madsen.toml")),
    ("friction", include_str!("../examples/friction.toml")),
    ("parbull", include_str!("../examples/parbull.toml")),
    ("large-claims", include_str!("../examples/large-claims.toml")),
    ("starter", include_str!("../examples/starter.toml")),
];

/// The example, the kind of table, and its text.
const TABLES: [(&str, &str, &str); 6] = [
    ("scheel", "triangles", include_str!("../examples/scheel/triangles.csv")),
    ("scheel", "returns", include_str!("../examples/scheel/returns.csv")),
    ("meyers", "capital", include_str!("../examples/meyers/capital.csv")),
    ("meyers-4.1", "scenarios", include_str!("../examples/meyers/table-4.1.csv")),
    ("meyers-4.2", "scenarios", include_str!("../examples/meyers/table-4.2.csv")),
    ("meyers-4.3", "scenarios", include_str!("../examples/meyers/table-4.3.csv")),
];

pub fn table(name: &str, kind: &str) -> Result<&'static str> {
    let of_kind = TABLES.iter().filter(|table| table.1 == kind);
    let names: Vec<&str> = of_kind.clone().map(|table| table.0).collect();
    let found = of_kind.clone().find(|table| table.0 == name).map(|table| table.2);
    found.ok_or_else(|| {
        bad_input(format!(
            "there is no example `{name}` of {kind}; there are: {}",
            names.join(", ")
        ))
    })
}

/// The case study on fewer paths, with the papers' alternatives in place of its last section.
fn strategies() -> String {
    let company = DFAIC.split("# ---- Capital targets").next().unwrap_or(DFAIC);
    company.replace("paths = 100_000", "paths = 10_000")
        + include_str!("../examples/dfaic/strategies.toml")
}

pub fn example(name: &str) -> Result<String> {
    let found = EXAMPLES.iter().find(|example| example.0 == name).map(|example| example.1.into());
    let names = EXAMPLES.map(|example| example.0).join(", ");
    let found = found.or_else(|| (name == "strategies").then(strategies));
    found.ok_or_else(|| {
        bad_input(format!("there is no example `{name}`; there are: {names}, strategies"))
    })
}

/// The study that `argument` names, with the bytes that it was read from.
pub fn load(argument: &str) -> Result<(Study, Vec<u8>)> {
    if let Some(name) = argument.strip_prefix("example:") {
        let source = example(name)?.into_bytes();
        return Ok((Study::parse(argument, &source)?, source));
    }
    // A folder stands for the `study.toml` in it.
    let mut path = PathBuf::from(argument);
    if path.is_dir() {
        path.push("study.toml");
    }
    let name = path.display().to_string();
    let source = read(&path, MAX_BYTES)
        .map_err(|error| bad_input(format!("cannot read the study {name}: {error}")))?;
    let beside = |name: &str| {
        read(&path.with_file_name(name), MAX_DATA_BYTES)
            .map(Into::into)
            .map_err(|error| error.to_string())
    };
    Ok((Study::parse_with(&name, &source, &beside)?, source))
}

/// One byte past the limit is enough to refuse a file.
fn read(path: &Path, limit: usize) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
