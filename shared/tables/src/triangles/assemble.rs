//! Gathers each triangle's amounts, and makes them cumulative.

use std::collections::BTreeMap;

use tailrace_reserving::{Calendar, Case, Month, Origin, Triangle};

use super::accumulation::Said;
use super::axes::Grid;
use super::entries::{Entry, Key, Place};
use super::shape::Shape;
use super::{Selection, Timing, names, rollup};
use crate::periods::period_name;
use crate::row::folded;
use crate::{Cell, MAX_HELD_CELLS, Result, Row, Table};

#[derive(Clone, Copy)]
pub(super) struct Amount<'a> {
    pub(super) value: f64,
    /// How many rows were added up to give it.
    pub(super) rows: u32,
    premium: f64,
    has_premium: bool,
    pub(super) place: Place<'a>,
}

/// By origin, then column.
pub(super) type Cells<'a> = BTreeMap<Month, BTreeMap<usize, Amount<'a>>>;

/// Some of a table's triangles, whose labels are all of one kind.
pub(super) struct Family<'a> {
    pub(super) entries: Vec<Entry<'a>>,
    /// An entry's `triangle` is a position among these.
    pub(super) keys: Vec<&'a Key>,
}

fn repeated(table: &Table, first: Place, second: Place, is_long: bool) -> crate::Error {
    let differs = |&at: &usize| {
        let is_label =
            |row: &Row| matches!(row.cell(at), Cell::Text(_)) && !row.cell(at).is_numeric();
        first.row.cell(at) != second.row.cell(at)
            && (is_label(first.row) || names::is_key(&folded(&table.columns()[at])))
    };
    let advice = match table.heeded().find(differs) {
        Some(at) => format!("add {} to --by", table.shown(at)),
        None if first.row.filled().count() != second.row.filled().count() && !is_long => {
            let cause = "this origin has had a row already; if another table starts here, end this one with --last-row";
            return second.error(table, cause);
        }
        None => "remove one, tell them apart with --by".into(),
    };
    let earlier = table.cell_name(first.row, first.column);
    second.error(table, format!("this origin and age already have an amount, in {earlier}; {advice}, or add them up with --sum if they are parts of one amount"))
}

fn gather<'a>(
    table: &Table,
    shape: &Shape,
    family: &Family<'a>,
    grid: &Grid,
    selection: &Selection,
) -> Result<Vec<Result<Cells<'a>>>> {
    let numbers = table.numbers(&shape.numeric_columns())?;
    let mut all: Vec<Result<Cells>> = family.keys.iter().map(|_| Ok(Cells::new())).collect();
    for (entry, cell) in family.entries.iter().zip(&grid.cells) {
        let Ok(cells) = &mut all[entry.triangle] else { continue };
        let mut add = || {
            let (Some((start, column)), place) = (cell.clone()?, entry.amount) else {
                return Ok(());
            };
            let premium = shape.premium.map(|at| numbers.get(place.row, at)).transpose()?.flatten();
            let value = numbers.required(place.row, place.column)?;
            let empty = Amount { value: 0.0, rows: 0, premium: 0.0, has_premium: false, place };
            let row = cells.entry(start).or_default();
            if let Some(earlier) = row.get(&column).filter(|_| !selection.sum) {
                return Err(repeated(table, earlier.place, place, shape.value.is_some()));
            }
            let amount = row.entry(column).or_insert(empty);
            amount.value += value;
            amount.rows += 1;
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

#[derive(Clone, Copy)]
struct Builder<'a> {
    table: &'a Table,
    calendar: Calendar,
    is_incremental: bool,
    missing_is_zero: bool,
    missing_is_unknown: bool,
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
                first.place.row.number, other.place.row.number
            ))),
            None => Ok(Some(first.premium)),
        }
    }

    /// An origin whose increments stop early may have paid nothing since, or may not have been valued.
    fn refuse_early_ends(&self, cells: &Cells, columns: usize) -> Result<()> {
        let ends = cells.iter().filter_map(|(&start, row)| Some((start, row.last_key_value()?)));
        let valuation = |start: Month, column: usize| self.calendar.valuation(start, column);
        let diagonal = ends.clone().map(|(start, (&column, _))| valuation(start, column)).max();
        let mut early = ends.filter(|&(start, (&column, _))| {
            column + 1 < columns && Some(valuation(start, column + 1)) <= diagonal
        });
        early.next().map_or(Ok(()), |(_, (_, amount))| {
            self.table.ask(amount.place.error(
                self.table,
                "this origin has no increment after this one, though others go on to a later date; \
                 give --missing zero if nothing more was paid, or --missing unknown to project it from here",
            ))
        })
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
        if self.is_incremental && !self.missing_is_zero && !self.missing_is_unknown {
            self.refuse_early_ends(cells, columns)?;
        }
        let triangle =
            Triangle::new(self.calendar, origins).map_err(|unfit| self.table.error(unfit))?;
        Ok(Case { triangle, premiums })
    }
}

/// Refuses a column of calendar years that has been taken for the origins. Each then has one age
/// more than the one before it.
fn refuse_rising_stairs(table: &Table, all: &[Result<Cells>]) -> Result<()> {
    let rises = |cells: &Cells| {
        let lasts: Vec<_> = cells.values().filter_map(|row| row.keys().next_back()).collect();
        lasts.len() >= 3 && lasts.windows(2).all(|pair| pair[0] < pair[1])
    };
    match all.iter().flatten().all(rises) && all.iter().any(Result::is_ok) {
        true => table.ask(table.error(
            "each origin has more ages than the one before it, so these look like years of payment; give the year of each loss, with --origin",
        )),
        false => Ok(()),
    }
}

/// Warns if the oldest origins are 0 up to one date, and the younger ones never are, as when records
/// begin at that date.
fn warn_of_late_start(table: &Table, case: &Case) {
    let (calendar, origins) = (case.triangle.calendar(), case.triangle.origins());
    let zeros =
        |origin: &Origin| origin.amounts.iter().take_while(|amount| **amount == Some(0.0)).count();
    let late = origins.iter().take_while(|origin| zeros(origin) > 0).count();
    let start = |origin: &Origin| calendar.valuation(origin.start, zeros(origin));
    if late >= 2
        && origins[late..]
            .first()
            .is_some_and(|next| origins[..late].iter().all(|own| start(own) == start(next)))
        && origins[late..].iter().all(|origin| zeros(origin) == 0)
    {
        table.warn(format!("every amount before {} is 0. If those are unknown, leave them blank: as 0, they overstate the development.", start(&origins[0])));
    }
}

/// The family's triangles, in the order of its keys.
pub(super) fn cases(
    table: &Table,
    shape: &Shape,
    family: &Family,
    selection: &Selection,
    timing: &Timing,
) -> Result<Vec<Result<Case>>> {
    let (grid, said) =
        (Grid::find(table, &family.entries, selection, timing)?, Said::of(table, shape, selection));
    let (mut all, calendar) = (gather(table, shape, family, &grid, selection)?, grid.calendar);
    for (cells, key) in all.iter_mut().zip(&family.keys) {
        if let Ok(Err(fault)) = cells.as_ref().map(|cells| said.check_measure(key, cells)) {
            *cells = Err(fault);
        }
    }
    refuse_rising_stairs(table, &all)?;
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
    // A triangle whose own label says which it is must not sway the guess about the others.
    let is_unlabelled =
        |key: &Key| key.iter().all(|part| names::says_incremental(&part.1).is_none());
    let is_guessed = |key: &Key| table.is_unchecked || is_unlabelled(key);
    let guessed = all
        .iter()
        .zip(&family.keys)
        .filter(|one| is_guessed(one.1))
        .filter_map(|one| one.0.as_ref().ok());
    let is_incremental = said.is_incremental(&guessed.collect::<Vec<_>>())?;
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
        missing_is_unknown: timing.missing_is_unknown,
        diagonal,
    };
    let is_rolled_up = rollup::is_asked_for(calendar, selection) && table.corrects();
    let case = |(cells, key): (Result<Cells>, &&Key)| {
        let cells = cells?;
        let is_incremental = said.is_incremental_one(key, &cells, is_incremental)?;
        let case = Builder { is_incremental, ..builder }.case(&cells)?;
        warn_of_late_start(table, &case);
        if !is_rolled_up {
            return Ok(case);
        }
        let case =
            rollup::rolled_up(&case, selection, timing).map_err(|cause| table.error(cause))?;
        let Calendar { origin_months, step, .. } = case.triangle.calendar();
        let [origin, step] = [origin_months, step].map(period_name);
        table.note(format!("it is rolled up to origins of a {origin}, valued a {step} apart"));
        Ok(case)
    };
    Ok(all.into_iter().zip(&family.keys).map(case).collect())
}
