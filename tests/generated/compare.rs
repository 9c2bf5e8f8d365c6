//! Compares figures, tables of paths and result tables.

use std::fmt::Display;

use anyhow::{Result, ensure};
use serde_json::Value;
use tailrace_model::Output;
use tailrace_store::tables::{Definition, Results, output_name};

use crate::outcome::{Paths, Table};

/// Rounding moves a figure by far less than this share of the amounts that it is made from.
const TOLERANCE: f64 = 1e-9;
/// The size of a generated company's balance sheet.
const TYPICAL_AMOUNT: f64 = 1000.0;

/// The company's accounts, and everything that capital is measured on.
pub const ACCOUNTS: [Output; 8] = [
    Output::BalanceSheets,
    Output::Coalitions,
    Output::Dealings,
    Output::Drivers,
    Output::Events,
    Output::Formulas,
    Output::Segments,
    Output::PlayerProfits,
];

pub fn is_near(found: f64, expected: f64) -> bool {
    (found - expected).abs() <= TOLERANCE * (expected.abs() + TYPICAL_AMOUNT)
}

/// `claim` says what should hold, and `place` where it is being tried.
pub fn equal(claim: &str, place: impl Display, found: f64, expected: f64) -> Result<()> {
    ensure!(is_near(found, expected), "{claim}: {found} against {expected}, {place}");
    Ok(())
}

pub fn at_most(claim: &str, place: impl Display, found: f64, most: f64) -> Result<()> {
    equal(claim, place, found.max(most), most)
}

/// Fails unless both have the same figures in these tables, but for rounding.
pub fn same_paths(first: Paths, second: Paths, outputs: &[Output]) -> Result<()> {
    scaled_paths(first, second, outputs, 1.0)
}

/// The same, where the money of `second` is in a unit that makes it `factor` times as large.
pub fn scaled_paths(first: Paths, second: Paths, outputs: &[Output], factor: f64) -> Result<()> {
    for &output in outputs {
        let (one, other, table) = (first.table(output), second.table(output), output_name(output));
        // On basis zero, a group's players have losses after their profits that a company's lack.
        let is_shared = |name: &&String| {
            output != Output::PlayerProfits || factor != 1.0 || name.starts_with('p')
        };
        let shape = |table: &Table| {
            let shared = table.names.iter().take_while(is_shared).count();
            table.columns.iter().take(shared).map(Vec::len).collect::<Vec<_>>()
        };
        ensure!(shape(&one) == shape(&other), "{table} has another shape");
        for (column, (own, others)) in
            one.columns.iter().zip(other.columns).take(shape(&one).len()).enumerate()
        {
            // This column is a count for some targets and money for others. Its mean is among the results.
            if output == Output::Margins && one.names[column] == "failure" && factor != 1.0 {
                continue;
            }
            let factor = if one.is_money(column) { factor } else { 1.0 };
            let claim = format!("{table}.{} differs", one.names[column]);
            for (cell, (expected, found)) in own.iter().zip(others).enumerate() {
                let (path, row) = (cell / one.rows_per_path, cell % one.rows_per_path);
                equal(
                    &claim,
                    format_args!("in row {row} of path {path}"),
                    found / factor,
                    *expected,
                )?;
            }
        }
    }
    Ok(())
}

/// Which rows of `balance_sheets` to compare: the whole is entity 0, and a group's members follow.
#[derive(Clone, Copy)]
pub struct EntitySheets<'a> {
    pub paths: Paths<'a>,
    pub entity: usize,
}

impl<'a> EntitySheets<'a> {
    pub fn whole(paths: Paths<'a>) -> Self {
        EntitySheets { paths, entity: 0 }
    }

    /// Fails unless `other` has the same figures in the chosen columns, in the years that both have.
    pub fn agree_with(self, other: EntitySheets, is_chosen: impl Fn(&str) -> bool) -> Result<()> {
        let [own, others] =
            [self.paths, other.paths].map(|paths| paths.table(Output::BalanceSheets));
        let [own_years, other_years] = [self.paths, other.paths].map(|paths| paths.study.years);
        for column in own.names.iter().filter(|name| is_chosen(name)) {
            let claim = format!("balance_sheets.{column} differs");
            for path in 0..self.paths.count() {
                for index in 0..own_years.min(other_years) {
                    equal(
                        &claim,
                        format_args!(
                            "for entity {} in year {} of path {path}",
                            self.entity,
                            index + 1
                        ),
                        others.figure(column, path, other.entity * other_years + index),
                        own.figure(column, path, self.entity * own_years + index),
                    )?;
                }
            }
        }
        Ok(())
    }
}

/// Fails unless the chosen tables have the same rows. `agree` is given a column, and its
/// figure in each.
pub fn same_results(
    first: &Results,
    second: &Results,
    is_chosen: impl Fn(&str) -> bool,
    agree: impl Fn(&Definition, Option<f64>, Option<f64>) -> bool,
) -> Result<()> {
    let [own, others] = [first, second].map(|results| {
        let mut tables = tailrace_report::exported(results);
        tables.retain(|table| is_chosen(table.name));
        tables
    });
    let [own_sizes, other_sizes] = [&own, &others].map(|tables| {
        tables.iter().map(|table| (table.name, table.rows.len())).collect::<Vec<_>>()
    });
    let parting =
        own.iter().zip(&others).filter(|(one, other)| one.rows.len() != other.rows.len()).find_map(
            |(one, other)| {
                let texts = |row: &[Value]| {
                    row.iter().filter(|cell| cell.is_string()).cloned().collect::<Vec<_>>()
                };
                one.rows.iter().zip(&other.rows).find(|(a, b)| texts(a) != texts(b))
            },
        );
    ensure!(
        own_sizes == other_sizes,
        "the results have other rows: {own_sizes:?} and {other_sizes:?}, from {parting:?}"
    );
    for (one, other) in own.iter().zip(&others) {
        for (row, other_row) in one.rows.iter().zip(&other.rows) {
            for ((column, cell), other_cell) in one.columns.iter().zip(row).zip(other_row) {
                let is_same = match cell.is_number() || other_cell.is_number() {
                    true => agree(column, cell.as_f64(), other_cell.as_f64()),
                    false => cell == other_cell || column.name() == "strategy",
                };
                let shown = |row: &[Value]| Value::from(row).to_string();
                ensure!(
                    is_same,
                    "{}.{} differs: {} and {}",
                    one.name,
                    column.name(),
                    shown(row),
                    shown(other_row)
                );
            }
        }
    }
    Ok(())
}
