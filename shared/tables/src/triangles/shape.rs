//! Finds which columns of a table hold what.

use super::labels::{any_label, plain_label};
use super::{Layout, Selection, long, names, wide};
use crate::dates::Date;
use crate::row::{choices, folded};
use crate::{Cell, Result, Row, Table};

pub(super) struct Shape {
    pub(super) layout: Layout,
    /// The column of origins, or of development if the table is transposed.
    pub(super) down: usize,
    /// The column of development in a long table, and otherwise the columns of amounts.
    pub(super) across: Vec<usize>,
    /// The column of amounts in a long table.
    pub(super) value: Option<usize>,
    pub(super) premium: Option<usize>,
    pub(super) is_schedule_p: bool,
}

/// What a column is wanted for, and the flag that names it.
#[derive(Clone, Copy)]
pub(super) struct Purpose {
    pub(super) what: &'static str,
    pub(super) flag: &'static str,
}

pub(super) const ORIGINS: Purpose = Purpose { what: "origins", flag: "--origin" };
pub(super) const PREMIUM: Purpose = Purpose { what: "premium", flag: "--premium" };

/// The columns for which `test` holds of the folded name.
pub(super) fn named(table: &Table, test: impl Fn(&str) -> bool) -> Vec<usize> {
    table.heeded().filter(|&at| test(&folded(&table.columns()[at]))).collect()
}

/// Whether most of what a column holds passes `test`, going by its first cells.
pub(super) fn mostly(rows: &[Row], column: usize, test: impl Fn(Cell) -> bool) -> bool {
    let cells = rows.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_missing()).take(200);
    2 * cells.clone().filter(|&cell| test(cell)).count() > cells.count()
}

pub(super) fn is_label(cell: Cell) -> bool {
    plain_label(cell).is_some()
}

pub(super) fn is_amount(cell: Cell) -> bool {
    cell.is_numeric() || cell.is_dash()
}

/// Whether it is a spreadsheet's number for the first or last day of a month.
pub(super) fn is_serial_month(cell: Cell) -> bool {
    Date::of_serial_cell(cell).is_some_and(|date| date.is_at_month_edge() && date.minutes == 0)
}

/// The column that was asked for, or else the only one of `candidates`.
pub(super) fn choose(
    table: &Table,
    asked: &Option<String>,
    candidates: &[usize],
    Purpose { what, flag }: Purpose,
) -> Result<usize> {
    match (asked, candidates) {
        (Some(name), _) => table.column(name),
        (None, &[only]) => Ok(only),
        (None, []) => Err(table.error(format!(
            "no column was found for {what}; {}; name one with {flag}",
            table.header_text()
        ))),
        (None, _) => {
            let names = choices(candidates.iter().map(|&at| table.name_of(at)));
            Err(table.error(format!("any of {names} could hold {what}; choose one with {flag}")))
        }
    }
}

/// The columns whose names say that they hold origins, by the clearest names that there are.
pub(super) fn origin_columns(table: &Table, rows: &[Row]) -> Vec<usize> {
    let by_words = table.heeded().filter(|&at| names::is_loss_date(&table.words(at))).collect();
    let holds_origins = |mut found: Vec<usize>| {
        let has_labels = |at: usize| mostly(rows, at, |cell| any_label(cell).is_some());
        found.retain(|&at| !is_label(table.header.cell(at)) && has_labels(at));
        Some(found).filter(|found| !found.is_empty())
    };
    let by_name = [named(table, names::is_origin), named(table, names::is_plain_period), by_words];
    by_name.into_iter().find_map(holds_origins).unwrap_or_default()
}

/// Net earned premium is preferred, where there are several.
pub(super) fn premium_columns(table: &Table) -> Vec<usize> {
    let mut found = named(table, names::is_premium);
    if found.is_empty() {
        let is_premium =
            |name: &String| super::Measure::named(name) == Some(super::Measure::Premium);
        found.extend(table.heeded().filter(|&at| is_premium(&table.columns()[at])));
    }
    for word in ["net", "earned"] {
        let fitting = named(table, |name| names::is_premium(name) && name.contains(word));
        if found.iter().any(|at| fitting.contains(at)) {
            found.retain(|at| fitting.contains(at));
        }
    }
    found
}

impl Shape {
    /// `rows` may be only the first of a long table's.
    pub(super) fn find(table: &Table, rows: &[Row], selection: &Selection) -> Result<Shape> {
        let ages = wide::age_columns(table);
        let has_both_axes = selection.development.is_some() && selection.origin.is_some();
        let mut shape = match selection.layout {
            Some(Layout::Long) => long::shape(table, rows, selection)?,
            None if has_both_axes || ages.columns.len() < 2 => long::shape(table, rows, selection)?,
            // Headings such as `V1` and `V2` are ages only if the table is not long.
            None if ages.are_worded => {
                match table.tentatively(|| long::shape(table, rows, selection).ok()) {
                    Some(shape) => shape,
                    None => wide::shape(table, rows, ages.columns, selection)?,
                }
            }
            _ => wide::shape(table, rows, ages.columns, selection)?,
        };
        let premiums = premium_columns(table);
        if selection.with_premium && (selection.premium.is_some() || !premiums.is_empty()) {
            let column = choose(table, &selection.premium, &premiums, PREMIUM)?;
            table.note(format!("premium is in {} (--premium)", table.shown(column)));
            table.uses(column, "premium");
            shape.premium = Some(column);
        }
        Ok(shape)
    }

    /// The columns of amounts and premium.
    pub(super) fn numeric_columns(&self) -> Vec<usize> {
        let amounts = self.value.map_or(self.across.clone(), |value| vec![value]);
        amounts.into_iter().chain(self.premium).collect()
    }

    /// The columns that hold no label of time, no amount that is read and no premium.
    pub(super) fn other_columns(&self, table: &Table) -> Vec<usize> {
        let used = [&[self.down], &self.across[..], &self.numeric_columns()].concat();
        table.heeded().filter(|at| !used.contains(at)).collect()
    }
}
