//! Tables for people, and standard output.

use std::io::{ErrorKind, Write};

use anyhow::{Context, Result};
pub use tailrace_report::numbers::*;

/// Prints a result. A reader that has stopped listening, such as `head`, is no failure.
pub fn print(text: &str) -> Result<()> {
    crate::logging::clear_bar();
    let mut out = std::io::stdout().lock();
    match writeln!(out, "{}", text.trim_end()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub fn bytes(count: f64) -> String {
    let units = [(1e15, "PB"), (1e12, "TB"), (1e9, "GB"), (1e6, "MB")];
    let (size, unit) = units.into_iter().find(|unit| count >= unit.0).unwrap_or((1e3, "kB"));
    format!("{} {unit}", grouped(count / size, usize::from(count / size < 10.0)))
}

/// A standard error, if there is one.
pub fn error(value: Option<f64>, show: impl Fn(f64) -> String) -> String {
    value.map_or(String::new(), |value| format!("±{}", show(value)))
}

pub fn row(cells: &[&str]) -> Vec<String> {
    cells.iter().map(|&cell| cell.to_owned()).collect()
}

/// The first `texts` columns are set left and the rest right. Empty columns are left out.
pub fn table(texts: usize, rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let cells = |column: usize| {
        rows.iter().map(move |row| row.get(column).map_or(0, |c| c.chars().count()))
    };
    let width = |column: usize| {
        cells(column).max().filter(|_| cells(column).skip(1).any(|width| width > 0))
    };
    let widths: Vec<Option<usize>> = (0..columns).map(width).collect();
    let line = |row: &Vec<String>| {
        let set = row.iter().zip(&widths).enumerate().filter_map(|(column, (cell, &width))| {
            let width = width?;
            Some(if column < texts {
                format!("  {cell:<width$}")
            } else {
                format!("  {cell:>width$}")
            })
        });
        format!("{}\n", set.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

/// A line for each warning.
pub fn warning_lines(warnings: &[String]) -> String {
    warnings.iter().map(|warning| format!("Warning: {warning}\n")).collect()
}

/// A line for each total, with enough figures to tick it against its source.
pub fn control_totals(totals: &[tailrace_tables::ControlTotal]) -> String {
    let shown = |value: f64| match value.abs() {
        _ if value.fract() == 0.0 => grouped(value, 0),
        size if size >= 100.0 => grouped(value, 2),
        _ => grouped(value, 6).trim_end_matches('0').trim_end_matches('.').into(),
    };
    let rows = totals.iter().map(|total| vec![total.name.clone(), shown(total.value)]);
    table(1, &[row(&["Control total", ""])].into_iter().chain(rows).collect::<Vec<_>>())
}
