//! Gathers each triangle's amounts, and makes them cumulative.

use std::collections::BTreeMap;

use tailrace_reserving::{Calendar, Case, Month, Origin, Triangle};

use super::axes::Grid;
use super::layout::{Entries, Place, Shape};
use super::{Keyed, Selection, names};
use crate::row::folded;
use crate::{Cell, MAX_HELD_CELLS, Result, Row, Table, quoted};

#[derive(Clone, Copy)]
struct Amount<'a> {
    value: f64,
    premium: f64,
    has_premium: bool,
    place: Place<'a>,
}

/// By origin, then column.
type Cells<'a> = BTreeMap<Month, BTreeMap<usize, Amount<'a>>>;

fn repeated(table: &Table, first: Place, second: Place) -> crate::Error {
    let differs = |&at: &usize| {
        let is_label =
            |row: &Row| matches!(row.cell(at), Cell::Text(_)) && !row.cell(at).is_numeric();
        first.0.cell(at) != second.0.cell(at)
            && (is_label(first.0) || names::is_key(&folded(&table.columns()[at])))
    };
    let advice = match (0..table.columns().len()).find(differs) {
        Some(at) => format!("add {} to --by", quoted(&table.columns()[at])),
        None => "remove one, tell them apart with --by".into(),
    };
    let earlier = table.cell_name(first.0, first.1);
    second.error(table, format!("this origin and age already have an amount, in {earlier}; {advice}, or add them up with --sum"))
}

fn gather<'a>(
    table: &Table,
    shape: &Shape,
    entries: &Entries<'a>,
    grid: &Grid,
    selection: &Selection,
) -> Result<Vec<Result<Cells<'a>>>> {
    let numbers = table.numbers(&shape.numeric_columns())?;
    let mut all: Vec<Result<Cells>> = entries.keys.iter().map(|_| Ok(Cells::new())).collect();
    for (entry, cell) in entries.all.iter().zip(&grid.cells) {
        let Ok(cells) = &mut all[entry.triangle] else { continue };
        let mut add = || {
            let (Some((start, column)), place) = (cell.clone()?, entry.amount) else {
                return Ok(());
            };
            let premium = shape.premium.map(|at| numbers.get(place.0, at)).transpose()?.flatten();
            let value = numbers.required(place.0, place.1)?;
            let empty = Amount { value: 0.0, premium: 0.0, has_premium: false, place };
            let row = cells.entry(start).or_default();
            if let Some(earlier) = row.get(&column).filter(|_| !selection.sum) {
                return Err(repeated(table, earlier.place, place));
            }
            let amount = row.entry(column).or_insert(empty);
            amount.value += value;
            amount.premium += premium.unwrap_or(0.0);
            amount.has_premium |= premium.is_some();
            Ok(())
        };
        if let Err(fault) = add() {
            all[entry.triangle] = Err(fault);
        }
    }
    Ok(all)
}

/// Drops the zeros or dashes that fill a rectangle beyond its latest diagonal.
fn drop_filler(table: &Table, calendar: Calendar, all: &mut [Result<Cells>]) {
    let rows = || all.iter().flatten().flatten();
    let cells = || {
        rows().flat_map(|(&start, row)| {
            row.iter().map(move |(&column, amount)| (start, column, amount))
        })
    };
    let (Some(&youngest), Some(last)) =
        (rows().map(|row| row.0).max(), cells().map(|cell| cell.1).max())
    else {
        return;
    };
    let known =
        cells().filter(|cell| cell.2.value != 0.0).map(|cell| calendar.valuation(cell.0, cell.1));
    let diagonal = known.fold(calendar.valuation(youngest, 0), Month::max);
    let is_filled = cells().any(|cell| (cell.0, cell.1) == (youngest, last));
    if is_filled && calendar.valuation(youngest, last) > diagonal {
        table.note(format!(
            "every amount after {diagonal} is 0 or a dash, and is taken as not yet known"
        ));
        for (&start, row) in all.iter_mut().flatten().flatten() {
            row.retain(|&column, _| calendar.valuation(start, column) <= diagonal);
        }
    }
}

/// Cumulative amounts seldom fall far. Increments die away in the older origins.
fn looks_incremental(table: &Table, all: &[Result<Cells>]) -> Result<bool> {
    let rows = all.iter().flatten().flat_map(Cells::values);
    let longest = rows.clone().map(BTreeMap::len).max().unwrap_or(0);
    let (mut peaks, mut falls, mut old_peaks, mut old_ends) = (0.0, 0.0, 0.0, 0.0);
    let mut steepest: Option<(f64, Place)> = None;
    for row in rows {
        let peak = row.values().fold(0.0, |most, amount| amount.value.abs().max(most));
        for (before, after) in row.values().zip(row.values().skip(1)) {
            let fall = (before.value.abs() - after.value.abs()).max(0.0);
            falls += fall;
            steepest = steepest.filter(|steepest| steepest.0 >= fall).or(Some((fall, after.place)));
        }
        peaks += peak;
        if 2 * row.len() > longest {
            old_peaks += peak;
            old_ends += row.values().next_back().map_or(0.0, |amount| amount.value.abs());
        }
    }
    match steepest {
        Some(_) if old_ends < 0.5 * old_peaks && falls > 0.3 * peaks => Ok(true),
        Some((_, place)) if falls > 0.3 * peaks || old_ends < 0.5 * old_peaks => Err(place.error(
            table,
            "amounts fall too far to be plainly cumulative, as this one does, and too little to be \
             plainly incremental; give --cumulative or --incremental",
        )),
        _ => Ok(false),
    }
}

struct Builder<'a> {
    table: &'a Table,
    calendar: Calendar,
    is_incremental: bool,
    missing_is_zero: bool,
    /// The latest valuation in the file.
    diagonal: Month,
}

impl Builder<'_> {
    fn origin(
        &self,
        start: Month,
        row: &BTreeMap<usize, Amount>,
        columns: usize,
    ) -> Result<Origin> {
        let known = (0..columns)
            .take_while(|&at| self.calendar.valuation(start, at) <= self.diagonal)
            .count();
        let length = if self.missing_is_zero {
            known
        } else {
            row.keys().next_back().map_or(0, |last| last + 1)
        };
        let (mut amounts, mut running) = (Vec::with_capacity(length), 0.0);
        for column in 0..length {
            let amount = row.get(&column);
            if let Some((_, next)) = row.range(column..).next().filter(|_| !self.missing_is_zero) {
                let age = self.calendar.age(column);
                if self.is_incremental && amount.is_none() {
                    let cause = format!(
                        "the increment at {age} months, before this one, is missing, so its total \
                         is not known; if it is 0, give --missing zero"
                    );
                    return Err(next.place.error(self.table, cause));
                } else if !self.is_incremental
                    && running != 0.0
                    && next.value == 0.0
                    && next.place.cell().is_dash()
                {
                    let cause = "after a cumulative amount, a dash may be 0 or missing; write 0 or leave it blank";
                    return Err(next.place.error(self.table, cause));
                }
            }
            // With nothing to add, a cumulative amount stands as it was.
            let carried = if self.is_incremental { running } else { 0.0 };
            running = amount.map_or(running, |amount| carried + amount.value);
            amounts.push((amount.is_some() || self.missing_is_zero).then_some(running));
        }
        Ok(Origin { start, amounts })
    }

    /// It may stand in each of the origin's rows, or in only one.
    fn premium(&self, row: &BTreeMap<usize, Amount>) -> Result<Option<f64>> {
        let mut given = row.values().filter(|amount| amount.premium != 0.0);
        let Some(first) = given.next() else {
            return Ok(row.values().any(|amount| amount.has_premium).then_some(0.0));
        };
        match given.find(|other| (other.premium - first.premium).abs() > 1e-9 * first.premium.abs())
        {
            Some(other) => Err(self.table.error(format!(
                "rows {} and {} give the same origin different premiums",
                first.place.0.number, other.place.0.number
            ))),
            None => Ok(Some(first.premium)),
        }
    }

    fn case(&self, cells: &Cells) -> Result<Case> {
        let columns = cells
            .values()
            .filter_map(|row| row.keys().next_back())
            .max()
            .map_or(0, |last| last + 1);
        let (mut origins, mut premiums) = (Vec::new(), Vec::new());
        for (&start, row) in cells {
            origins.push(self.origin(start, row, columns)?);
            premiums.extend(self.premium(row)?.map(|premium| (start, premium)));
        }
        let triangle =
            Triangle::new(self.calendar, origins).map_err(|unfit| self.table.error(unfit))?;
        Ok(Case { triangle, premiums })
    }
}

pub(super) fn triangles(
    table: &Table,
    shape: &Shape,
    entries: &Entries,
    grid: &Grid,
    selection: &Selection,
) -> Result<Vec<Keyed>> {
    let (mut all, calendar) = (gather(table, shape, entries, grid, selection)?, grid.calendar);
    drop_filler(table, calendar, &mut all);
    let rows = all
        .iter()
        .flatten()
        .flatten()
        .filter_map(|(&start, row)| Some((start, *row.keys().next_back()?)));
    let columns = rows.clone().map(|row| row.1 + 1).max().unwrap_or(0);
    if rows.clone().count() * columns > MAX_HELD_CELLS {
        return Err(
            table.error(format!("its triangles would have more than {MAX_HELD_CELLS} cells"))
        );
    }
    if all
        .iter()
        .flatten()
        .flat_map(Cells::values)
        .flat_map(BTreeMap::values)
        .any(|a| a.place.cell().is_dash())
    {
        table.note("a dash is taken as 0".into());
    }
    let by_name = || names::says_incremental(&folded(&table.columns()[shape.value?]));
    let is_incremental =
        match selection.is_incremental.or(shape.is_schedule_p.then_some(false)).or_else(by_name) {
            Some(is_incremental) => is_incremental,
            None => looks_incremental(table, &all)?,
        };
    table.note(match is_incremental {
        true => "amounts are incremental (--cumulative)".into(),
        false => "amounts are cumulative (--incremental)".into(),
    });
    let diagonal =
        rows.map(|(start, last)| calendar.valuation(start, last)).max().unwrap_or(Month(0));
    let builder = Builder {
        table,
        calendar,
        is_incremental,
        missing_is_zero: selection.missing_is_zero,
        diagonal,
    };
    let keyed = |(cells, key): (Result<Cells>, &Vec<(String, String)>)| Keyed {
        key: key.clone(),
        case: cells.and_then(|cells| builder.case(&cells)),
    };
    Ok(all.into_iter().zip(&entries.keys).map(keyed).collect())
}
