//! A listing of claims or payments, with a date for each, rolled up into triangles.
//!
//! It is read in one pass, and only the sums are held, so it can be of any length.

mod checks;
mod dates;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use tailrace_reserving::{MAX_PERIODS, Month};

use super::labels::any_label;
use super::rollup::Periods;
use super::shape::{Shape, mostly, named};
use super::{Layout, SAMPLE_ROWS, Selection, Timing, Triangles, names, read_table};
use crate::periods::{Label, period_name};
use crate::profile::Profile;
use crate::row::label;
use crate::{Cell, DateOrder, Filter, Flow, MAX_HELD_CELLS, Period, Result, Row, Table};
use dates::{Days, Months, days_in};

struct Listing<'a> {
    table: &'a Table,
    selection: &'a Selection,
    timing: &'a Timing,
    origin: usize,
    development: usize,
    value: usize,
    /// The columns that tell triangles apart.
    keys: Vec<usize>,
    order: DateOrder,
    origins: Periods,
    /// Payments are added up within these. Totals to date keep their own valuations.
    valuations: Option<Periods>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct CellKey {
    triangle: usize,
    origin: Month,
    valuation: Month,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    amount: f64,
    rows: u64,
}

#[derive(Default)]
struct Sums {
    cells: BTreeMap<CellKey, Sum>,
    /// By triangle, its first row.
    firsts: Vec<Row>,
    /// Those in which anything was paid or valued.
    months: BTreeSet<Month>,
}

impl Listing<'_> {
    fn add_up(&self, others: &[usize]) -> Result<Sums> {
        let (table, filter) = (self.table, Filter(self.selection.only.clone()));
        let (is_kept, numbers) = (filter.on(table)?, table.numbers(&[self.value])?);
        let (mut sums, mut months, mut triangles) =
            (Sums::default(), Months::new(self.order), HashMap::new());
        let mut profiles = vec![Profile::default(); others.len()];
        table.scan(&mut |row| {
            if !is_kept(row) {
                return Ok(Flow::Continue(()));
            }
            let amount = match numbers.get(row, self.value)? {
                None if self.selection.missing_is_zero => 0.0,
                None => {
                    return Err(table.cell_error(
                        row,
                        self.value,
                        "a number is missing; if it is 0, give --missing zero",
                    ));
                }
                Some(amount) => amount,
            };
            let ([loss, _], [_, paid]) =
                (months.span(table, row, self.origin)?, months.span(table, row, self.development)?);
            if paid < loss {
                return Err(table.cell_error(
                    row,
                    self.development,
                    "this is before the date of the loss",
                ));
            }
            let key: Vec<String> =
                self.keys.iter().map(|&at| label(&row.cell(at).text())).collect();
            let triangle = *triangles.entry(key).or_insert_with(|| {
                sums.firsts.push(row.clone());
                sums.firsts.len() - 1
            });
            let valuation = self.valuations.map_or(paid, |periods| periods.end(paid));
            let sum = sums
                .cells
                .entry(CellKey { triangle, origin: self.origins.start(loss), valuation })
                .or_default();
            (sum.amount, sum.rows) = (sum.amount + amount, sum.rows + 1);
            sums.months.insert(paid);
            for (profile, &column) in
                profiles.iter_mut().zip(others).filter(|one| one.0.labels().is_some())
            {
                profile.add(row.cell(column));
            }
            self.check_size(sums.cells.len()).map(Flow::Continue)
        })?;
        if sums.cells.is_empty() {
            return Err(table.error(filter.nothing_left()));
        }
        others
            .iter()
            .zip(&profiles)
            .try_for_each(|(&column, profile)| self.account_for(column, profile))?;
        table.total("rows that are added up", sums.cells.values().map(|sum| sum.rows as f64).sum());
        table.total(
            format!("sum of {}", table.shown(self.value)),
            sums.cells.values().map(|sum| sum.amount).sum(),
        );
        Ok(sums)
    }

    fn check_size(&self, cells: usize) -> Result<()> {
        let most = MAX_HELD_CELLS / self.table.columns().len().max(4);
        if cells <= most {
            Ok(())
        } else {
            Err(self.table.error(format!("its triangles would have more than {most} cells")))
        }
    }

    /// Gives every origin a sum for each period up to the latest diagonal, and none after it.
    fn fill(&self, sums: &mut Sums, valuations: Periods) -> Result<()> {
        self.check_start(sums, valuations)?;
        let diagonal = self.diagonal(&sums.months, valuations)?;
        let origins: BTreeSet<_> =
            sums.cells.keys().map(|cell| (cell.triangle, cell.origin)).collect();
        sums.cells.retain(|cell, _| cell.valuation <= diagonal);
        for (triangle, origin) in origins {
            let ends = (valuations.end(origin).0..=diagonal.0).step_by(valuations.months as usize);
            for valuation in ends.take(MAX_PERIODS + 1).map(Month) {
                sums.cells.entry(CellKey { triangle, origin, valuation }).or_default();
            }
            self.check_size(sums.cells.len())?;
        }
        Ok(())
    }

    /// The sums as a long table with the listing's own columns, each in the row of its triangle's first.
    fn as_table(&self, sums: &Sums) -> Table {
        let is_kept = |at: usize| {
            [self.origin, self.development, self.value].contains(&at) || self.keys.contains(&at)
        };
        let row = |(cell, sum): (&CellKey, &Sum)| {
            let (first, mut row) = (&sums.firsts[cell.triangle], Row::default());
            row.restart(first.number);
            for column in 0..self.table.columns().len() {
                let mut date = |month: Month, day: i64| {
                    row.push_date(month.year().into(), month.of_year().into(), day, 0)
                };
                match column {
                    _ if column == self.origin => date(cell.origin, 1),
                    _ if column == self.development => date(cell.valuation, 28),
                    _ if column == self.value => row.push_number(sum.amount),
                    _ => row.push(if is_kept(column) { first.cell(column) } else { Cell::Blank }),
                }
            }
            row
        };
        let mut header = Row::default();
        header.restart(self.table.header.number);
        (0..self.table.columns().len()).for_each(|at| {
            header.push_text(&if is_kept(at) { self.table.name_of(at) } else { String::new() })
        });
        self.table.block(header, self.table.title.clone(), sums.cells.iter().map(row).collect())
    }

    fn triangles(&self, sample: &[Row], others: &[usize]) -> Result<Triangles> {
        let (table, selection) = (self.table, self.selection);
        let is_said = selection
            .is_incremental
            .or(names::says_incremental(&table.columns()[self.value]))
            .is_some();
        if self.valuations.is_some() && !is_said {
            self.refuse_running_totals(sample, others)?;
        }
        let mut sums = self.add_up(others)?;
        match self.valuations {
            Some(valuations) => self.fill(&mut sums, valuations)?,
            None => self.refuse_dropped_claims(&sums)?,
        }
        table.note(format!(
            "it is a listing, added up by the {} of each loss (--origin-period, --year-end)",
            period_name(self.origins.months)
        ));
        let name = |column: usize| Some(table.name_of(column));
        let of_sums = Selection {
            value: name(self.value),
            origin: name(self.origin),
            development: name(self.development),
            by: Some(self.keys.iter().filter_map(|&at| name(at)).collect()),
            layout: Some(Layout::Long),
            is_incremental: self.valuations.map(|_| true).or(selection.is_incremental),
            origin_period: Some(Period(self.origins.months)),
            development_period: selection.development_period,
            missing_is_zero: true,
            ..Selection::default()
        };
        if let Some(measure) = super::Measure::named(&table.columns()[self.value])
            .filter(|one| !one.accumulates() && selection.is_incremental.is_none())
        {
            return Err(table.error(format!(
                "{} holds {}, which cannot be added up as payments; choose those with --value",
                table.shown(self.value),
                measure.noun()
            )));
        }
        read_table(&self.as_table(&sums), &of_sums, self.timing)
    }
}

/// The table's triangles if it is a listing: a long table whose dates are single days.
pub(super) fn read(
    table: &Table,
    selection: &Selection,
    timing: &Timing,
) -> Result<Option<Triangles>> {
    let sample = table.first_rows(SAMPLE_ROWS)?;
    let without_premium = Selection { with_premium: false, ..selection.clone() };
    let found = table.tentatively(|| {
        let shape =
            Shape::find(table, Some(&sample).filter(|rows| !rows.is_empty())?, &without_premium)
                .ok()?;
        let [of_losses, of_payments] = [shape.down, shape.across[0]].map(|at| days_in(&sample, at));
        let least = if selection.sum { Days::Fixed } else { Days::Scattered };
        // A triangle may be valued on whatever day the books were closed.
        let is_valued = of_losses == Days::Edges
            && names::is_valuation(&table.words(shape.across[0]))
            && !selection.sum;
        (shape.value.is_some() && of_losses.max(of_payments) >= least && !is_valued)
            .then_some((shape, of_payments))
    });
    let Some((shape, of_payments)) = found.filter(|_| table.corrects()) else { return Ok(None) };
    let (origin, development, value) =
        (shape.down, shape.across[0], shape.value.unwrap_or_default());
    if !mostly(&sample, development, |cell| any_label(cell).and_then(Label::month).is_some()) {
        return Err(table.error(format!(
            "{} holds single days, so {} must hold dates too: a lag could count from the day or from the start of its year",
            table.shown(origin),
            table.shown(development)
        )));
    }
    if selection.with_premium && selection.premium.is_some() {
        return Err(table
            .error("a listing has no row for each origin, so give its premium with --premiums"));
    }
    let said = selection.is_incremental.or(names::says_incremental(&table.columns()[value]));
    let heading = table.words(development);
    if names::is_other_date(&heading) && !names::is_payment_date(&heading) {
        table.warn(format!(
            "each row's whole amount is placed at its {}. If that is a claim's total so far, and no single payment, the triangle means nothing.",
            table.shown(development)
        ));
    }
    let is_paid_then = of_payments > Days::Edges && !names::is_valuation(&heading);
    let are_payments = said.unwrap_or(is_paid_then || names::is_payment_date(&heading));
    if !are_payments && of_payments == Days::Scattered {
        return Err(table.error(format!(
            "{} holds totals to date, on days that differ from claim to claim, so they cannot be added up; give each payment by itself",
            table.shown(value)
        )));
    }
    let keys = match &selection.by {
        Some(names) => names.iter().map(|name| table.column(name)).collect::<Result<_>>()?,
        None => named(table, names::is_key),
    };
    let periods =
        |months: i32| Periods { months, year_end: timing.year_end.map_or(12, |month| month.0) };
    let origins = periods(selection.origin_period.map_or(12, |period| period.0));
    let step = selection.development_period.map_or(origins.months, |period| period.0);
    if step > origins.months {
        return Err(table.error("--development-period cannot be longer than --origin-period"));
    }
    let order =
        selection.date_order.map_or_else(|| table.order_of_dates(&[origin, development]), Ok)?;
    let mut others = shape.other_columns(table);
    others.retain(|at| !keys.contains(at) && !Filter(selection.only.clone()).names(table, *at));
    let valuations = are_payments.then(|| periods(step));
    let listing = Listing {
        table,
        selection,
        timing,
        origin,
        development,
        value,
        keys,
        order,
        origins,
        valuations,
    };
    listing.triangles(&sample, &others).map(Some)
}
