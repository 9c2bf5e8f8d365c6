//! Finds a study or table that is built in, and reads a study from its file.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Result;
use tailrace_study::{DataFile, MAX_BYTES, MAX_DATA_BYTES, Study};

use crate::exit::bad_input;

const DFAIC: &str = include_str!("../examples/dfaic.toml");
const EXAMPLES: [(&str, &str); 12] = [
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
    ("group", include_str!("../examples/group/study.toml")),
    ("kulik", include_str!("../examples/kulik.toml")),
    ("madsen", include_str!("../examples/madsen.toml")),
    ("friction", include_str!("../examples/friction.toml")),
    ("parbull", include_str!("../examples/parbull.toml")),
    ("large-claims", include_str!("../examples/large-claims.toml")),
    ("starter", include_str!("../examples/starter.toml")),
];

/// The example, and the name and the text of a file that it reads.
const FILES: [(&str, &str, &str); 6] = [
    ("group", "parent.toml", include_str!("../examples/group/parent.toml")),
    ("group", "europe.toml", include_str!("../examples/group/europe.toml")),
    ("group", "britain.toml", include_str!("../examples/group/britain.toml")),
    ("group", "re.toml", include_str!("../examples/group/re.toml")),
    ("group", "wind.csv", include_str!("../examples/group/wind.csv")),
    ("group", "flood.csv", include_str!("../examples/group/flood.csv")),
];

/// The files that an example reads, each with its name.
pub fn files(name: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.into_iter().filter(move |file| file.0 == name).map(|file| (file.1, file.2))
}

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
        let files: Vec<DataFile> = files(name)
            .map(|(name, text)| DataFile { name: name.into(), bytes: text.into() })
            .collect();
        return Ok((Study::parse_among(argument, &source, &files)?, source));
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
        let found = path.with_file_name(name);
        if name.ends_with('/') { listing(&found) } else { read(&found, MAX_DATA_BYTES) }
            .map(Into::into)
            .map_err(|error| error.to_string())
    };
    Ok((Study::parse_with(&name, &source, &beside)?, source))
}

/// The names of a folder's files, one to a line.
fn listing(folder: &Path) -> std::io::Result<Vec<u8>> {
    let entries = std::fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
    let names: Vec<_> = entries
        .iter()
        .filter(|entry| entry.path().is_file())
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    Ok(names.join("\n").into_bytes())
}

/// One byte past the limit is enough to refuse a pipe.
fn read(path: &Path, limit: usize) -> std::io::Result<Vec<u8>> {
    let (file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
    match file.metadata()? {
        about if about.is_dir() => {
            return Err(std::io::Error::other(
                "it is a folder; to read all its files, end its name with `/`",
            ));
        }
        about if about.len() > limit as u64 => {
            return Err(std::io::Error::other(format!("it may be at most {} MiB", limit >> 20)));
        }
        about => bytes.reserve_exact(about.len() as usize + 1),
    }
    file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
