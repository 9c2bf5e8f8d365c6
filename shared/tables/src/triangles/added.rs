//! Checks that the amounts which go into one triangle are of one kind, and can be added up.

use std::collections::{BTreeMap, HashMap};

use super::Measure;
use super::entries::{Entries, Labelled};
use super::shape::Shape;
use crate::headings::two_perspectives;
use crate::profile::Profile;
use crate::row::{choices, label};
use crate::sums::{Series, totals};
use crate::{Cell, Result, Table, quoted};

const CURRENCY: &str = "currency ccy curr devise wahrung moneda valuta";

/// Why rows with these `labels` in one column must not go into one triangle, if they must not.
pub(super) fn conflict(table: &Table, column: usize, labels: &[String]) -> Option<String> {
    let measures: Vec<Option<Measure>> = labels.iter().map(|text| Measure::named(text)).collect();
    let is_mixed = measures.iter().any(|one| *one != measures[0])
        && measures.iter().flatten().any(|&one| one != Measure::Paid);
    // `Open` and `Paid`, or `Reported` and `Settled`, tell how far a claim has come.
    let is_status = table.words(column).has("status state stage");
    let what = match two_perspectives(labels) {
        _ if labels.len() < 2 => return None,
        Some(_) => "one loss from different sides",
        None if is_mixed && !is_status => "different kinds of amount",
        None if table.words(column).has(CURRENCY) => "amounts in different currencies",
        None => return None,
    };
    Some(question(table, column, labels, &format!("which are {what}")))
}

/// Asks what to do with the `labels` of a column. `doubt` is a clause about them.
pub(super) fn question(table: &Table, column: usize, labels: &[String], doubt: &str) -> String {
    let name = table.name_of(column);
    format!(
        "column {} holds {}, {doubt}; keep one with --where {}, or give each its own triangle with --by {0}",
        quoted(&name),
        choices(labels),
        quoted(&format!("{name}=…")),
    )
}

/// Refuses to add up the rows of a column's labels if those of one are the total of the others'.
fn refuse_total(table: &Table, shape: &Shape, rows: &[Labelled], column: usize) -> Result<()> {
    let mut by_origin: HashMap<String, usize> = HashMap::new();
    let mut by_label: BTreeMap<String, Vec<f64>> = BTreeMap::new();
    let amounts = shape.value.map_or(shape.across.clone(), |value| vec![value]);
    for row in rows {
        let next = by_origin.len();
        let origin = *by_origin.entry(row.text(shape.down)).or_insert(next);
        let sums = by_label.entry(row.text(column)).or_default();
        sums.resize(sums.len().max(origin + 1), 0.0);
        sums[origin] += amounts.iter().filter_map(|&at| row.row.cell(at).number()).sum::<f64>();
    }
    let series = |(name, mut values): (String, Vec<f64>)| {
        values.resize(by_origin.len(), 0.0);
        Series { name, values }
    };
    let all: Vec<Series> = by_label.into_iter().map(series).collect();
    match totals(&all).into_iter().find(|sum| sum.is_certain) {
        Some(sum) if !table.options.keep_totals => table.ask(table.error(format!(
            "in column {}, {}, so adding them up would count it twice; keep only it with --where",
            table.shown(column),
            sum.describe(&all)
        ))),
        _ => Ok(()),
    }
}

/// Accounts for each column that is not read and is not among the `keys`.
pub(super) fn account_for(
    table: &Table,
    shape: &Shape,
    rows: &[Labelled],
    keys: &[usize],
    is_summed: bool,
) -> Result<()> {
    for column in shape.other_columns(table).into_iter().filter(|at| !keys.contains(at)) {
        if is_summed || table.words(column).has(CURRENCY) {
            let mut by_triangle: BTreeMap<Vec<String>, Profile> = BTreeMap::new();
            for row in rows {
                let (key, text) =
                    (keys.iter().map(|&at| label(&row.text(at))).collect(), row.text(column));
                by_triangle.entry(key).or_default().add(if text.is_empty() {
                    Cell::Blank
                } else {
                    Cell::Text(&text)
                });
            }
            let mixed: Vec<&[String]> = by_triangle
                .values()
                .filter(|one| one.varies())
                .filter_map(Profile::labels)
                .collect();
            if let Some(cause) = mixed.iter().find_map(|labels| conflict(table, column, labels)) {
                table.ask(table.error(cause))?;
            } else if is_summed
                && !mixed.is_empty()
                && !by_triangle.values().any(Profile::is_numeric)
            {
                refuse_total(table, shape, rows, column)?;
            }
        }
        let reason = if is_summed {
            "rows are added up over it"
        } else {
            "each cell has one amount without it"
        };
        table.leaves_out(column, reason);
    }
    Ok(())
}

/// By triangle, the currency of its first row, or nothing if no column gives one.
pub(super) fn currencies(table: &Table, entries: &Entries) -> Vec<String> {
    let mut all = vec![String::new(); entries.keys.len()];
    if let Some(column) = table.heeded().find(|&at| table.words(at).has(CURRENCY)) {
        for entry in entries.all.iter().rev() {
            all[entry.triangle] = entry.amount.row.cell(column).text().into();
        }
    }
    all
}
