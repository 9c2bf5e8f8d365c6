//! What was read, for people and for programs.

use serde_json::{Map, Value, json};
use tailrace_tables::{Row, plain};

use super::{Report, Seen};
use crate::format::{control_totals, row, table};

const COLUMNS_SHOWN: usize = 12;
const CELL_CHARS: usize = 24;

fn cells(row: &Row, width: usize) -> impl Iterator<Item = String> {
    (0..width).map(|column| row.cell(column).text().into_owned())
}

fn shortened(text: &str) -> String {
    let start: String = text.chars().take(CELL_CHARS).collect();
    plain(&start) + if start.len() < text.len() { "…" } else { "" }
}

fn first_rows(seen: &Seen) -> String {
    let width = seen.header.len().min(COLUMNS_SHOWN);
    let line = |number: String, cells: &mut dyn Iterator<Item = String>| {
        let more = (seen.header.len() > width).then(|| "…".to_owned());
        [number]
            .into_iter()
            .chain(cells.take(width).map(|cell| shortened(&cell)))
            .chain(more)
            .collect::<Vec<_>>()
    };
    let mut rows = vec![line("Row".into(), &mut seen.header.iter().cloned())];
    rows.extend(
        seen.first_rows.iter().map(|row| line(row.number.to_string(), &mut cells(row, width))),
    );
    table(1, &rows)
}

fn of_table(seen: &Seen, noun: &str) -> String {
    let reading = &seen.reading;
    let mut columns = vec![row(&["Column", "Name", "Read as"])];
    columns.extend(
        reading
            .columns
            .iter()
            .map(|one| vec![one.letters.clone(), shortened(&one.name), one.purpose.clone()]),
    );
    let sections = [
        format!("{}, read as {noun} (--as)\n  {}\n", reading.file, reading.detected.join("\n  ")),
        table(3, &columns),
        format!("First rows\n{}", first_rows(seen)),
        if reading.totals.is_empty() { String::new() } else { control_totals(&reading.totals) },
        reading.warnings.iter().map(|warning| format!("Warning: {warning}\n")).collect(),
    ];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}

pub(super) fn text(report: &Report) -> String {
    report
        .tables
        .iter()
        .map(|seen| of_table(seen, report.kind.noun()))
        .collect::<Vec<_>>()
        .join("\n")
}

pub(super) fn json(report: &Report) -> String {
    let of_table = |seen: &Seen| {
        let reading = &seen.reading;
        let columns = reading
            .columns
            .iter()
            .map(|one| json!({ "column": one.letters, "name": one.name, "read_as": one.purpose }));
        let rows = seen.first_rows.iter().map(|row| json!({ "row": row.number, "cells": cells(row, seen.header.len()).collect::<Vec<_>>() }));
        json!({
            "file": reading.file,
            "detected": reading.detected,
            "columns": columns.collect::<Vec<_>>(),
            "first_rows": rows.collect::<Vec<_>>(),
            "totals": reading.totals.iter().map(|total| (total.name.clone(), json!(total.value))).collect::<Map<_, _>>(),
        })
    };
    let warnings = report.tables.iter().flat_map(|seen| &seen.reading.warnings);
    let all = json!({
        "kind": report.kind.name(),
        "tables": report.tables.iter().map(of_table).collect::<Vec<Value>>(),
        "warnings": warnings.collect::<Vec<_>>(),
        "error": report.refusal,
    });
    format!("{all:#}")
}
