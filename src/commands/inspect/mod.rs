//! `inspect`: how a data file would be read.

mod read;
mod show;

use anyhow::Result;
use tailrace_tables::{Kind, Reading, Row, Table};

use super::input;
use crate::args::{FileKind, InspectArgs};
use crate::exit::bad_input;
use crate::format::print;

const ROWS_SHOWN: usize = 5;

/// Everything that is printed.
struct Report {
    kind: FileKind,
    /// One for each sheet that was read.
    tables: Vec<Seen>,
    /// Why the file is refused, if it is.
    refusal: Option<String>,
}

struct Seen {
    reading: Reading,
    header: Vec<String>,
    first_rows: Vec<Row>,
}

/// The kind that was given, or that a flag implies, or else that the first table with a header has.
fn kind(tables: &[Table], arguments: &InspectArgs) -> Result<FileKind> {
    let flags = arguments.flags_by_kind();
    let kind = match (arguments.kind, flags.first()) {
        (Some(kind), _) | (None, Some(&(_, kind))) => kind,
        (None, None) if tables.len() > 1 => FileKind::Triangles,
        (None, None) => match Kind::of(&tables[0])? {
            Kind::Triangles => FileKind::Triangles,
            Kind::Events => FileKind::Events,
            Kind::Scenarios => FileKind::Scenarios,
            Kind::Schedule => FileKind::Schedule,
            _ => FileKind::Simulations,
        },
    };
    match flags.iter().find(|flag| flag.1 != kind) {
        Some((flag, own)) => Err(bad_input(format!(
            "{flag} is for {}, and the file is read as {}",
            own.noun(),
            kind.noun()
        ))),
        None if tables.len() > 1 && kind != FileKind::Triangles => {
            Err(tables[0].error("several sheets hold numbers; choose one with --sheet").into())
        }
        None => Ok(kind),
    }
}

pub fn inspect(arguments: &InspectArgs) -> Result<()> {
    let tables = input::open_sheets(&arguments.file, "triangles", &arguments.triangles.table)?;
    let tables: Vec<Table> = tables
        .into_iter()
        .map(|table| table.with_date_order(arguments.triangles.date_order))
        .collect();
    let kind = kind(&tables, arguments)?;
    let first_rows: Vec<Vec<Row>> =
        tables.iter().map(|table| table.first_rows(ROWS_SHOWN).unwrap_or_default()).collect();
    let (tables, result) = read::as_kind(kind, tables, arguments);
    let seen = |(table, first_rows): (&Table, Vec<Row>)| Seen {
        reading: table.reading(),
        header: table.columns().to_vec(),
        first_rows,
    };
    let report = Report {
        kind,
        tables: tables.iter().zip(first_rows).map(seen).collect(),
        refusal: result.as_ref().err().map(|error| error.0.clone()),
    };
    print(&if arguments.json { show::json(&report) } else { show::text(&report) })?;
    Ok(result?)
}
