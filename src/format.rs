//! Numbers and tables for people, and standard output.

use std::io::{ErrorKind, Write};

use anyhow::{Context, Result};

/// Prints a result. A reader that has stopped listening, such as `head`, is no failure.
pub fn print(text: &str) -> Result<()> {
    crate::logging::clear_bar();
    let mut out = std::io::stdout().lock();
    match writeln!(out, "{}", text.trim_end()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// With commas between thousands, and no minus sign on a figure that rounds to 0.
pub fn grouped(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    let is_negative = value < 0.0 && digits.bytes().any(|digit| (b'1'..=b'9').contains(&digit));
    format!("{}{}{fraction}", if is_negative { "-" } else { "" }, groups.join(","))
}

/// The decimals that show the largest of `values` to five figures.
pub fn decimals_for(values: impl Iterator<Item = f64>) -> usize {
    let largest = values.fold(0.0, |most: f64, value| most.max(value.abs()));
    let scaled = std::iter::successors(Some(largest), |value| Some(value * 10.0));
    scaled.take(9).take_while(|&value| 0.0 < value && value < 1e4).count()
}

pub fn percent(value: f64, decimals: usize) -> String {
    format!("{}%", grouped(100.0 * value, decimals))
}

/// A figure's text, with a plus sign if it is above 0.
pub fn signed(text: String) -> String {
    let is_positive =
        !text.starts_with('-') && text.bytes().any(|digit| (b'1'..=b'9').contains(&digit));
    if is_positive { format!("+{text}") } else { text }
}

/// A level as a percentage, with only the decimals that it has.
pub fn level(value: f64) -> String {
    format!("{}%", format!("{:.10}", 100.0 * value).trim_end_matches('0').trim_end_matches('.'))
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64, 0), if count == 1 { "" } else { "s" })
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
