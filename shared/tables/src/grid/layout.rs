//! Finds where each series' figures are: in a column of its own, or across the table by time.

use super::keys::{Keys, MONTHS, Numbering, QUARTERS, names_time};
use super::{GridChoice, Meanings};
use crate::headings::{Words, YEAR};
use crate::periods::Label;
use crate::profile::Profile;
use crate::row::folded;
use crate::{Cell, DateOrder, Result, Row, Table};

/// What a file's times count.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Clock {
    /// Steps from today, of this many months each if the file says.
    Steps(Option<i32>),
    /// Months of the calendar.
    Dates,
}

/// A column of figures, with whatever its heading tells of them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Slot {
    pub(super) column: usize,
    /// The position of its series among those that are asked for.
    pub(super) series: Option<usize>,
    pub(super) time: Option<f64>,
    pub(super) scenario: Option<i64>,
}

pub(super) struct Layout {
    pub(super) keys: Keys,
    pub(super) slots: Vec<Slot>,
    /// The column that names each row's series.
    pub(super) variable: Option<usize>,
    pub(super) clock: Clock,
    /// Whether each row has every series, for one scenario and time.
    pub(super) is_plain: bool,
}

fn clock_of(words: &Words) -> Clock {
    let units = [(MONTHS, 1), ("m", 1), (QUARTERS, 3), ("q", 3), (YEAR, 12), ("y", 12)];
    Clock::Steps(units.into_iter().find(|unit| words.has(unit.0)).map(|unit| unit.1))
}

/// A label's place in time, and whether that is a month of the calendar. The first of a month is the
/// end of the one before.
pub(super) fn time_of(cell: Cell, order: DateOrder) -> Option<(f64, bool)> {
    let label = match cell.number() {
        Some(number) if number.abs() < 10_000.0 => return Some((number, false)),
        _ => Label::parse(&cell.text(), order).or_else(|| {
            let date = crate::dates::Date::of_serial_cell(cell)?;
            Some(Label::Month(date.in_month(), Some(date.day as u32)))
        })?,
    };
    Some(match label {
        Label::Count(count, _) => (count, false),
        Label::Period(start, 12) => (start.year().into(), false),
        Label::Period(start, months) => (start.plus(months - 1).0.into(), true),
        Label::Month(month, Some(1)) => (month.plus(-1).0.into(), true),
        Label::Month(month, _) => (month.0.into(), true),
    })
}

/// What is left of a heading such as `Equity_Y3` once the series' `name` is taken out of it.
fn beside_name(heading: &str, name: &str) -> Option<String> {
    let (heading, name) = (Words::of(heading), Words::of(name));
    let (all, own): (Vec<&str>, Vec<&str>) = (heading.all().collect(), name.all().collect());
    let rest = all.strip_prefix(&own[..]).or(all.strip_suffix(&own[..]))?;
    Some(rest.join(" ")).filter(|_| !own.is_empty() && !rest.is_empty())
}

/// A table, and what is asked of it.
pub(super) struct Asked<'a> {
    pub(super) table: &'a Table,
    pub(super) sample: &'a [Row],
    pub(super) choice: &'a GridChoice,
    pub(super) meanings: &'a Meanings,
    pub(super) is_kept: &'a dyn Fn(&Row) -> bool,
}

impl Asked<'_> {
    fn with_keys(
        &self,
        slots: Vec<Slot>,
        variable: Option<usize>,
        is_plain: bool,
    ) -> Result<Layout> {
        let Asked { table, sample, choice, meanings, is_kept } = *self;
        let picked = table.heeded().filter(|&at| choice.filter.names(table, at));
        let taken: Vec<usize> =
            slots.iter().map(|slot| slot.column).chain(variable).chain(picked).collect();
        let keys = Keys::find(table, sample, &taken, choice, meanings, is_kept)?;
        let clock = match keys.time {
            Some(_) if keys.within_year.is_some() => Clock::Steps(Some(1)),
            Some(at) => {
                self.clock(&table.words(at), sample.first().map_or(Cell::Blank, |row| row.cell(at)))
            }
            None => Clock::Steps(Some(12)),
        };
        Ok(Layout { keys, slots, variable, clock, is_plain })
    }

    /// By a column's name, and by one of its times.
    fn clock(&self, name: &Words, time: Cell) -> Clock {
        match (
            DateOrder::BOTH.into_iter().find_map(|order| time_of(time, order)),
            clock_of(&Words::of(&time.text())),
        ) {
            (Some((_, true)), _) => Clock::Dates,
            (Some((year, _)), _) if year > 1800.0 => Clock::Steps(Some(12)),
            (_, Clock::Steps(None)) => clock_of(name),
            (_, own) => own,
        }
    }

    /// The column whose labels are names of the series that are asked for.
    fn variable(&self) -> Option<usize> {
        let is_asked = |row: &Row, at: usize| {
            self.choice.columns.iter().any(|one| folded(&one.0) == folded(&row.cell(at).text()))
        };
        self.table.heeded().find(|&at| self.sample.iter().any(|row| is_asked(row, at)))
    }

    /// The layout of a table whose headings are times, perhaps after the name of a series. Where the
    /// times run down, the headings are scenarios.
    fn wide(&self) -> Result<Option<Layout>> {
        let Asked { table, sample, choice, .. } = *self;
        let order = table.date_order.unwrap_or(DateOrder::DayFirst);
        let slot = |column: usize, series: Option<usize>, text: &str| {
            let (time, _) = time_of(Cell::Text(text), order)?;
            Some((Slot { column, series, time: Some(time), scenario: None }, text.to_owned()))
        };
        let of_series = |at: usize| {
            let mut all = choice.columns.iter().enumerate();
            all.find_map(|(series, one)| {
                slot(at, Some(series), &beside_name(&table.columns()[at], &one.0)?)
            })
        };
        let mut found: Vec<(Slot, String)> = table.heeded().filter_map(of_series).collect();
        let (variable, down) = (self.variable(), table.heeded().find(|&at| names_time(table, at)));
        if found.is_empty() {
            let required: Vec<usize> =
                (0..choice.columns.len()).filter(|&at| !choice.columns[at].1).collect();
            let series = match (variable, &required[..]) {
                (Some(_), _) => None,
                (None, &[only]) => Some(only),
                _ => return Ok(None),
            };
            if let Some(down) = down {
                let number = |at: usize| {
                    super::records::scenario_in(table.header.cell(at)).filter(|_| at != down)
                };
                let slots: Vec<Slot> = table
                    .heeded()
                    .filter_map(|at| {
                        Some(Slot { column: at, series, time: None, scenario: Some(number(at)?) })
                    })
                    .collect();
                let stems: Vec<_> = slots.iter().map(|slot| table.words(slot.column)).collect();
                let are_scenarios = stems.iter().all(|words| {
                    words.all().count() == 1
                        || words.has(crate::headings::SCENARIO)
                        || words.has("s")
                });
                let keys = Keys { scenario: Numbering::Rows, time: Some(down), within_year: None };
                let clock = self.clock(&table.words(down), sample[0].cell(down));
                return Ok((slots.len() > 1 && are_scenarios).then_some(Layout {
                    keys,
                    slots,
                    variable,
                    clock,
                    is_plain: false,
                }));
            }
            found =
                table.heeded().filter_map(|at| slot(at, series, &table.columns()[at])).collect();
        }
        let Some((_, heading)) = found.first() else { return Ok(None) };
        let clock = self.clock(&Words::default(), Cell::Text(heading));
        let slots: Vec<Slot> = found.into_iter().map(|one| one.0).collect();
        let taken: Vec<usize> = slots.iter().map(|slot| slot.column).chain(variable).collect();
        let keys = Keys::of_wide(table, sample, &taken, choice)?;
        Ok(Some(Layout { keys, slots, variable, clock, is_plain: false }))
    }

    /// The layout of a table with one column of figures, and one that names their series.
    fn stacked(&self) -> Result<Option<Layout>> {
        let Some(variable) = self.variable() else { return Ok(None) };
        let is_figure = |&at: &usize| {
            let profile = Profile::of(self.sample, at);
            profile.is_numeric()
                && !names_time(self.table, at)
                && (!profile.is_whole() || self.table.words(at).has("value values loss amount"))
        };
        let [column] = self.table.heeded().filter(is_figure).collect::<Vec<_>>()[..] else {
            return Ok(None);
        };
        self.with_keys(
            vec![Slot { column, series: None, time: None, scenario: None }],
            Some(variable),
            false,
        )
        .map(Some)
    }

    pub(super) fn layout(&self) -> Result<Layout> {
        let find = |(name, is_optional, _): &(String, bool, f64)| {
            self.table.role((!is_optional).then_some(name), &[name])
        };
        let columns: Result<Vec<Option<usize>>> = self.choice.columns.iter().map(find).collect();
        let lacks_columns = columns.as_ref().map_or(true, |all| all.iter().all(Option::is_none));
        if lacks_columns
            && !self.sample.is_empty()
            && let Some(layout) =
                self.wide()?.map_or_else(|| self.stacked(), |wide| Ok(Some(wide)))?
        {
            return Ok(layout);
        }
        let slot = |(series, column): (usize, Option<usize>)| {
            Some(Slot { column: column?, series: Some(series), time: None, scenario: None })
        };
        self.with_keys(columns?.into_iter().enumerate().filter_map(slot).collect(), None, true)
    }
}
