//! The columns of a long table, which has a row for each amount.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::labels::any_label;
use super::shape::{ORIGINS, Purpose, Shape, choose, is_amount, is_label, is_serial_month};
use super::shape::{mostly, named, origin_columns, premium_columns};
use super::{Layout, Measure, Role, Selection, names};
use crate::dates::Date;
use crate::headings::{DATE, NUMBER};
use crate::periods::Label;
use crate::profile::Profile;
use crate::{Cell, Result, Row, Table};

const DEVELOPMENT: Purpose = Purpose { what: "development", flag: "--development" };
/// The shape is judged by this many rows, and among this many columns.
const ROWS_JUDGED: usize = 5000;
const COLUMNS_JUDGED: usize = 12;

fn is_dated(cell: Cell) -> bool {
    any_label(cell).and_then(Label::month).is_some()
}

/// The columns whose names say that they hold development, whether dates or lags.
fn development_columns(table: &Table, rows: &[Row]) -> Vec<usize> {
    let by_words = table.heeded().filter(|&at| names::is_payment_date(&table.words(at))).collect();
    let holds_labels = |mut found: Vec<usize>| {
        found.retain(|&at| {
            // An amount can be as large as a spreadsheet's number for a date.
            let may_be_serial = table.words(at).holds("date valuation asof asat");
            let is_time = |cell: Cell| match cell.is_numeric() && !is_label(cell) {
                true => {
                    is_serial_month(cell) || may_be_serial && Date::of_serial_cell(cell).is_some()
                }
                false => any_label(cell).is_some(),
            };
            mostly(rows, at, is_time)
                && (names::is_development(&crate::row::folded(&table.columns()[at]))
                    || mostly(rows, at, is_dated))
        });
        Some(found).filter(|found| !found.is_empty())
    };
    [named(table, names::is_development), by_words]
        .into_iter()
        .find_map(holds_labels)
        .unwrap_or_default()
}

/// Whether a column could hold labels of time, whatever it is called.
fn is_time(table: &Table, rows: &[Row], column: usize) -> bool {
    let (words, cells) = (table.words(column), rows.iter().map(|row| row.cell(column)));
    let is_date = |cell: Cell| words.has(DATE) || words.holds("datum") || is_serial_month(cell);
    let is_time = |cell: Cell| match any_label(cell) {
        Some(_) if cell.is_numeric() && !is_label(cell) => is_date(cell),
        Some(Label::Count(count, _)) => (4.0 * count).fract() == 0.0,
        label => label.is_some(),
    };
    !names::is_other_date(&words) && cells.take(200).filter(|cell| !cell.is_missing()).all(is_time)
}

/// Whether these could be the origins and the development of a triangle. No date may come before its
/// origin, and lags must be evenly spaced, with more of them for older origins.
fn fit_together(rows: &[Row], origin: usize, development: usize) -> bool {
    let label = |row: &Row, at: usize| any_label(row.cell(at));
    let pairs: Vec<(Label, Label)> =
        rows.iter().filter_map(|row| label(row, origin).zip(label(row, development))).collect();
    let position = |label: Label| match label {
        Label::Count(count, unit) => (4.0 * count) as i32 * unit.unwrap_or(1),
        dated => dated.month().map_or(0, |month| month.0),
    };
    if pairs.iter().any(|pair| pair.1.month().is_some()) {
        // Years are compared, since the order of day and month is not yet known.
        let years = |pair: &(Label, Label)| Some(pair.1.month()?.year() - pair.0.month()?.year());
        let lags: Option<Vec<i32>> = pairs.iter().map(years).collect();
        return lags.is_some_and(|lags| {
            lags.iter().all(|lag| (0..=100).contains(lag)) && lags.iter().any(|&lag| lag > 0)
        });
    }
    let mut latest: BTreeMap<i32, i32> = BTreeMap::new();
    for &(origin, count) in &pairs {
        let most = latest.entry(position(origin)).or_default();
        *most = position(count).max(*most);
    }
    let ladder: Vec<i32> =
        Vec::from_iter(BTreeSet::from_iter(pairs.iter().map(|pair| position(pair.1))));
    let [first, second, ..] = ladder[..] else { return false };
    first <= second - first
        && ladder.windows(2).all(|pair| pair[1] - pair[0] == second - first)
        && latest.values().next() > latest.values().next_back()
        && latest.values().next() == ladder.last()
        && latest.len().max(ladder.len()) < pairs.len()
}

/// The pairs of origins and development that the data allow, among the columns that names leave open.
fn pairs_by_shape(
    table: &Table,
    rows: &[Row],
    origins: &[usize],
    developments: &[usize],
) -> Vec<(usize, usize)> {
    let rows = &rows[..rows.len().min(ROWS_JUDGED)];
    let times: Vec<usize> =
        table.heeded().filter(|&at| is_time(table, rows, at)).take(COLUMNS_JUDGED).collect();
    let or_any = |named: &'_ [usize]| if named.is_empty() { times.clone() } else { named.to_vec() };
    let mut pairs = Vec::new();
    for origin in or_any(origins) {
        let fits = |&at: &usize| at != origin && fit_together(rows, origin, at);
        pairs.extend(or_any(developments).into_iter().filter(fits).map(|at| (origin, at)));
    }
    // Lags and origins that are both counted could be either way round, and years cannot.
    let has_years = |pair: &(usize, usize)| mostly(rows, pair.0, is_dated);
    if pairs.iter().any(has_years) {
        pairs.retain(has_years);
    }
    pairs
}

/// The columns that place a long table's amounts.
pub(super) struct AxisColumns {
    /// That of the origins.
    down: usize,
    /// That of development.
    across: usize,
    /// Every column that could be of development.
    developments: Vec<usize>,
}

pub(super) fn axes(table: &Table, rows: &[Row], selection: &Selection) -> Result<AxisColumns> {
    let asked = |name: &Option<String>| name.as_ref().map(|name| table.column(name)).transpose();
    let (origin, development) = (asked(&selection.origin)?, asked(&selection.development)?);
    let mut origins = origin.map_or_else(|| origin_columns(table, rows), |at| vec![at]);
    let mut developments = development_columns(table, rows);
    developments.retain(|at| origins != [*at]);
    if origins.is_empty() || developments.is_empty() && development.is_none() {
        let known = development.map_or(developments.clone(), |at| vec![at]);
        let pairs = pairs_by_shape(table, rows, &origins, &known);
        if origins.is_empty() {
            origins.extend(BTreeSet::from_iter(pairs.iter().map(|pair| pair.0)));
        }
        if known.is_empty() {
            developments.extend(pairs.iter().map(|pair| pair.1));
        }
    }
    let down = choose(table, &selection.origin, &origins, ORIGINS)?;
    developments.retain(|&at| at != down);
    // A date says more than a lag does.
    let dated: Vec<usize> =
        developments.iter().copied().filter(|&at| mostly(rows, at, is_dated)).collect();
    let candidates = if dated.is_empty() { &developments } else { &dated };
    let across = choose(table, &selection.development, candidates, DEVELOPMENT)?;
    Ok(AxisColumns { down, across, developments })
}

/// Whether a column of numbers is plainly no amount of losses: it numbers or dates the rows, holds
/// a few codes, or is the same throughout each origin as premium is.
fn is_no_loss(table: &Table, rows: &[Row], column: usize, origin: usize) -> bool {
    let rows = &rows[..rows.len().min(ROWS_JUDGED)];
    let (profile, words) = (Profile::of(rows, column), table.words(column));
    let mut by_origin = HashMap::new();
    let is_by_origin = rows.iter().filter(|row| !row.cell(column).is_missing()).all(|row| {
        *by_origin.entry(row.cell(origin).text()).or_insert(row.cell(column)) == row.cell(column)
    });
    let is_code = profile.labels().is_some_and(|all| 3 * all.len() <= rows.len());
    !profile.varies()
        || is_by_origin && by_origin.len() < profile.filled as usize
        || profile.is_whole()
            && (profile.counts_rows() || is_code || words.has(NUMBER) || words.has(DATE))
        || is_time(table, rows, column)
            && rows.iter().take(200).all(|row| is_dated(row.cell(column)))
}

/// The columns that may hold the amounts that are wanted. `taken` starts with the origins.
fn amount_columns(table: &Table, rows: &[Row], taken: &[usize], role: Role) -> Vec<usize> {
    let mut amounts = named(table, |name| {
        !name.is_empty()
            && !name.starts_with("unnamed")
            && !names::is_key(name)
            && !names::is_premium(name)
    });
    let premiums = premium_columns(table);
    amounts.retain(|&at| {
        !taken.contains(&at) && !premiums.contains(&at) && mostly(rows, at, is_amount)
    });
    let measure = |at: usize| Measure::named(&table.columns()[at]);
    let by_name = named(table, |name| role.fits(name));
    let mut narrow = |is_kept: &dyn Fn(usize) -> bool| {
        if amounts.iter().any(|&at| is_kept(at)) {
            amounts.retain(|&at| is_kept(at));
        }
    };
    // `Paid ALAE` or `paid_count` alone does not show which column has the paid losses.
    let is_of_losses = |at: usize| {
        let words = table.words(at);
        measure(at) != Some(Measure::Count)
            && (words.holds("loss") || !words.has("alae ulae lae dcc expense expenses"))
    };
    let fits = |at: usize| by_name.contains(&at) || measure(at) == Some(role.measure());
    if table.is_unchecked
        || table.heeded().any(|at| !taken.contains(&at) && fits(at) && is_of_losses(at))
    {
        narrow(&|at| by_name.contains(&at));
        narrow(&fits);
        narrow(&|at| measure(at) != Some(Measure::Count));
    }
    narrow(&|at| !is_no_loss(table, rows, at, taken[0]));
    // A column of labels may tell the ultimate losses from the paid.
    let names_role = |row: &Row| {
        row.filled().any(|(_, cell)| {
            !cell.is_numeric() && Measure::named(&cell.text()) == Some(role.measure())
        })
    };
    if role == Role::Incurred && !rows.iter().take(ROWS_JUDGED).any(names_role) {
        amounts.retain(|&at| by_name.contains(&at) || measure(at) == Some(role.measure()));
    }
    amounts
}

pub(super) fn shape(table: &Table, rows: &[Row], selection: &Selection) -> Result<Shape> {
    let AxisColumns { down, across, developments } = axes(table, rows, selection)?;
    let by: Vec<usize> =
        selection.by.iter().flatten().map(|name| table.column(name)).collect::<Result<_>>()?;
    let taken = [&[down, across][..], &developments, &by].concat();
    let purpose = match selection.role {
        Role::Paid => Purpose { what: "the amounts", flag: "--value" },
        Role::Incurred | Role::Only => Purpose { what: "ultimate losses", flag: "--ultimate" },
    };
    let amounts = amount_columns(table, rows, &taken, selection.role);
    let value = choose(table, &selection.value, &amounts, purpose)?;
    if value == down || value == across || down == across {
        return Err(table.error("origins, development and amounts need a column each"));
    }
    table.note(format!(
        "long (--layout), with origins in {} (--origin) and development in {} (--development)",
        table.shown(down),
        table.shown(across)
    ));
    table.note(format!("{} are in {} ({})", purpose.what, table.shown(value), purpose.flag));
    table.uses(down, "origins");
    table.uses(across, "development");
    table.uses(value, purpose.what);
    let is_schedule_p =
        ["GRCODE", "AccidentYear", "CumPaidLoss"].iter().all(|name| table.column(name).is_ok());
    let (layout, across) = (Layout::Long, vec![across]);
    Ok(Shape { layout, down, across, value: Some(value), premium: None, is_schedule_p })
}
