//! The columns of a wide or a transposed table, whose header is one of its axes.

use super::ages::worded;
use super::labels::any_label;
use super::shape::{ORIGINS, Shape, choose, is_amount, is_label, is_serial_month};
use super::shape::{mostly, origin_columns, premium_columns};
use super::{Layout, Selection, names};
use crate::periods::Label;
use crate::row::{choices, folded, letters};
use crate::{Cell, Result, Row, Table};

const NOT_AN_AGE: &str = "this column holds amounts, and its heading is not an age or a date";

/// The columns whose headings are ages or dates.
pub(super) struct Ages {
    pub(super) columns: Vec<usize>,
    /// Whether they are so only by the numbers among their words, as `V1` and `V2` are.
    pub(super) are_worded: bool,
}

/// Whether a heading is an age or a date by itself.
pub(super) fn is_age(cell: Cell) -> bool {
    let has_unit = || {
        worded(&cell.text())
            .is_some_and(|age| age.stem.is_empty() && matches!(age.label, Label::Count(_, Some(_))))
    };
    is_label(cell) || is_serial_month(cell) || has_unit()
}

pub(super) fn age_columns(table: &Table) -> Ages {
    let plain: Vec<usize> = table.heeded().filter(|&at| is_age(table.header.cell(at))).collect();
    let stems: Vec<(usize, String)> = table
        .heeded()
        .filter_map(|at| Some((at, worded(&table.header.cell(at).text())?.stem)))
        .collect();
    let runs = stems.chunk_by(|a, b| a.1 == b.1).filter(|run| run.len() >= 2);
    match runs.collect::<Vec<_>>()[..] {
        [run] if plain.len() < 2 => {
            Ages { columns: run.iter().map(|one| one.0).collect(), are_worded: true }
        }
        _ => Ages { columns: plain, are_worded: false },
    }
}

/// Whether the origins run across, and the development down.
fn is_transposed(table: &Table, rows: &[Row], down: usize, across: &[usize]) -> bool {
    let month = |cell: Cell| any_label(cell).and_then(Label::month);
    // No amount can be valued before its origin begins.
    let is_reversed = |row: &Row| {
        let filled =
            across.iter().filter(|&&at| row.cell(at).is_numeric() && row.cell(at).text() != "0");
        filled
            .filter_map(|&at| month(row.cell(down)).zip(month(table.header.cell(at))))
            .map(|(down, across)| {
                i64::from(down.year() > across.year()) - i64::from(down.year() < across.year())
            })
            .sum::<i64>()
    };
    let name = folded(&table.header.cell(down).text());
    match (mostly(rows, down, |cell| month(cell).is_some()), month(table.header.cell(across[0]))) {
        (false, Some(_)) => true,
        (true, Some(_)) => rows.iter().take(1000).map(is_reversed).sum::<i64>() > 0,
        (true, None) => false,
        (false, None) => names::is_development(&name) && !names::is_origin(&name),
    }
}

/// The column of the other axis: by its name, or else the nearest on the left that holds labels.
fn down_column(
    table: &Table,
    rows: &[Row],
    across: &[usize],
    selection: &Selection,
) -> Result<usize> {
    let first = across[0];
    let mut candidates = origin_columns(table, rows);
    // An age may be headed "At end of accident year".
    candidates.retain(|at| !across.contains(at));
    if candidates.is_empty() {
        let premiums = premium_columns(table);
        let nearest = |test: &dyn Fn(Cell) -> bool| {
            (0..first).rfind(|&at| {
                !premiums.contains(&at) && !table.is_ignored(at) && mostly(rows, at, test)
            })
        };
        let is_year =
            |cell: Cell| is_label(cell) && any_label(cell).and_then(Label::month).is_some();
        let is_worded =
            |cell: Cell| is_serial_month(cell) || !cell.is_numeric() && any_label(cell).is_some();
        let found = nearest(&is_label).or_else(|| nearest(&is_worded));
        // A column of exposure may stand between the years and their amounts.
        let years = nearest(&is_year).filter(|&years| Some(years) != found && table.corrects());
        candidates.extend(years.or(found));
    }
    let asked = selection.origin.clone().or(selection.development.clone());
    choose(table, &asked, &candidates, ORIGINS)
}

pub(super) fn shape(
    table: &Table,
    rows: &[Row],
    across: Vec<usize>,
    selection: &Selection,
) -> Result<Shape> {
    let Some((&first, &last)) = across.first().zip(across.last()) else {
        return Err(table.error(format!("no column is an age or a date; {}", table.header_text())));
    };
    let holds_amounts = |at: usize| !table.is_ignored(at) && mostly(rows, at, is_amount);
    // A column among the ages that is not understood would leave a silent hole.
    let is_stray = |&at: &usize| {
        let name = folded(&table.header.cell(at).text());
        (at < last || name.is_empty()) && !across.contains(&at) && holds_amounts(at)
    };
    let width = rows.iter().map(Row::width).max().unwrap_or(0);
    if let Some(stray) = (first..width).find(is_stray) {
        return Err(table.cell_error(&table.header, stray, NOT_AN_AGE));
    }
    let down = down_column(table, rows, &across, selection)?;
    let left_out: Vec<usize> = (down + 1..first)
        .chain(last + 1..table.columns().len())
        .filter(|&at| holds_amounts(at) && !premium_columns(table).contains(&at))
        .collect();
    // The first age, unlike a column of exposure, has a number for a heading or stands alone in a row.
    let is_first_age = |&&at: &&usize| {
        let heading = table.header.cell(at);
        let is_alone = |row: &Row| {
            row.cell(at).is_numeric() && across.iter().all(|&age| row.cell(age).is_missing())
        };
        at + 1 == first
            && (heading.is_missing()
                || heading.text().contains(char::is_numeric)
                || rows.iter().any(is_alone))
    };
    if let Some(&stray) = left_out.iter().find(is_first_age) {
        return Err(table.cell_error(&table.header, stray, NOT_AN_AGE));
    }
    // A last age is filled for the oldest origins only, and a total or an ultimate for all.
    let is_last_age = |&&at: &&usize| {
        let is_filled = |row: &&Row| !row.cell(at).is_missing();
        at == last + 1
            && rows.iter().filter(is_filled).all(|row| !row.cell(last).is_missing())
            && !rows.iter().all(|row| is_filled(&row))
    };
    if let Some(&at) = left_out.iter().find(is_last_age) {
        table.warn(format!(
            "column {} is filled as a further age would be, and is left out. If it is one, give it its age.",
            table.shown(at)
        ));
    }

    let by_shape = || {
        if is_transposed(table, rows, down, &across) { Layout::Transposed } else { Layout::Wide }
    };
    let layout = selection.layout.unwrap_or_else(by_shape);
    let (kind, rows_are, columns_are) = match layout {
        Layout::Transposed => ("transposed", "development", "origins"),
        _ => ("wide", "origins", "development"),
    };
    let (own, from, to) = (letters(down), letters(first), letters(last));
    table.note(format!("{kind} (--layout), with {rows_are} in column {own} and {columns_are} in columns {from} to {to}"));
    if !left_out.is_empty() {
        table.note(format!(
            "left out: columns {}",
            choices(left_out.iter().map(|&at| table.name_of(at)))
        ));
    }
    table.uses(down, rows_are);
    across.iter().for_each(|&at| {
        table.uses(at, format!("amounts, by {}", columns_are.trim_end_matches('s')))
    });
    Ok(Shape { layout, down, across, value: None, premium: None, is_schedule_p: false })
}
