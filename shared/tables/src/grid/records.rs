//! Gathers the figures of a file of scenarios, by scenario and time, whatever its layout.

use std::collections::HashMap;

use super::keys::Numbering;
use super::layout::{Asked, Clock, Layout, Slot, time_of};
use super::unread::{Unread, refuse_unread_years};
use super::{GridChoice, MOST_FIGURES, MOST_YEARS, Meanings};
use crate::row::folded;
use crate::sums::{Group, OwnTotals, is_foot_total};
use crate::{Cell, DateOrder, Error, Flow, Numbers, Result, Row, Table, quoted};

/// Columns are told apart by this many rows.
const SAMPLE_ROWS: usize = 1000;

/// One scenario at one time, and where the file has it.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
struct Key {
    scenario: i64,
    time: f64,
    file: u32,
    row: u64,
}

/// The figures as they come.
struct Gathered {
    keys: Vec<Key>,
    /// By series and then key. A figure that is missing is not a number.
    columns: Vec<Vec<f64>>,
    /// Where a key's figures come one by one, the position of each key.
    positions: HashMap<(i64, u64), usize>,
}

/// A figure for each series, scenario and time, as the file writes them.
pub(super) struct Records<'a> {
    tables: &'a [Table],
    /// Both rise.
    pub(super) scenarios: Vec<i64>,
    pub(super) times: Vec<f64>,
    pub(super) clock: Clock,
    /// By series, and then by scenario and time. Empty for one that the file lacks. At time 0 a
    /// figure may be missing, and is then not a number.
    pub(super) columns: Vec<Vec<f64>>,
    /// By scenario and time, the file and the row.
    places: Vec<(u32, u64)>,
    /// By series, its column if it has just one.
    own_columns: Vec<Option<usize>>,
}

/// A scenario's number, which may follow a word as in `Scen_007`.
pub(super) fn scenario_in(cell: Cell) -> Option<i64> {
    let text = cell.text();
    text.trim_start_matches(|c: char| c.is_alphabetic() || " _-#".contains(c)).parse().ok()
}

/// One file, ready for its rows.
struct File<'a> {
    number: u32,
    asked: &'a Asked<'a>,
    layout: &'a Layout,
    numbers: Numbers<'a>,
    order: DateOrder,
}

impl File<'_> {
    fn time(&self, row: &Row) -> Result<f64> {
        let (table, keys) = (self.asked.table, self.layout.keys);
        let Some(column) = keys.time else { return Ok(1.0) };
        let time = match time_of(row.cell(column), self.order) {
            Some((time, is_dated)) if is_dated == (self.layout.clock == Clock::Dates) => time,
            _ => self.numbers.required(row, column)?,
        };
        let time =
            self.counted_from_today(time).map_err(|cause| table.cell_error(row, column, cause))?;
        match keys.within_year {
            Some((part, months)) => Ok((12.0 * (time - 1.0)
                + f64::from(months) * self.numbers.whole(table, row, part)? as f64)
                .max(0.0)),
            None => Ok(time),
        }
    }

    fn counted_from_today(&self, time: f64) -> Result<f64, String> {
        let (clock, most) = (self.layout.clock, MOST_YEARS as f64);
        let is_years = clock == Clock::Steps(Some(12)) || self.layout.keys.within_year.is_some();
        let own = self
            .asked
            .choice
            .first_year
            .filter(|_| is_years && time > most)
            .map_or(time, |first| time - first as f64 + 1.0);
        match clock == Clock::Dates
            || (0.0..=if is_years { most } else { 12.0 * most }).contains(&own)
        {
            true => Ok(own),
            false => {
                Err(format!("years count from 1 to {MOST_YEARS}, or from the study's `first_year`"))
            }
        }
    }

    /// A figure of time 0 may be missing, since the study describes today.
    fn figure(&self, row: &Row, column: usize, time: f64) -> Result<f64> {
        let figure = self.numbers.at_least(self.asked.table, row, column, f64::NEG_INFINITY);
        if time == 0.0 { Ok(figure.unwrap_or(f64::NAN)) } else { figure }
    }

    /// Adds a row's figures one by one, to keys that other rows may share.
    fn scatter(&self, row: &Row, key: Key, all: &mut Gathered) -> Result<()> {
        let Asked { table, choice, .. } = self.asked;
        let named = self.layout.variable.map(|at| folded(&row.cell(at).text()));
        for &Slot { column, series, time, scenario } in &self.layout.slots {
            let time = time.map_or(Ok(key.time), |time| {
                self.counted_from_today(time)
                    .map_err(|cause| table.cell_error(&table.header, column, cause))
            })?;
            let key = Key { scenario: scenario.unwrap_or(key.scenario), time, ..key };
            let is_of = |&at: &usize| {
                series == Some(at)
                    || series.is_none() && named == Some(folded(&choice.columns[at].0))
            };
            for series in (0..choice.columns.len()).filter(is_of) {
                let position =
                    *all.positions.entry((key.scenario, time.to_bits())).or_insert_with(|| {
                        all.keys.push(key);
                        all.keys.len() - 1
                    });
                let figures = &mut all.columns[series];
                figures.resize(figures.len().max(position + 1), f64::NAN);
                if !figures[position].is_nan() {
                    let cause = format!(
                        "scenario {} has had this figure already; pick one set of rows with `where`",
                        key.scenario
                    );
                    return Err(table.cell_error(row, column, cause));
                }
                figures[position] = self.figure(row, column, time)?;
            }
        }
        Ok(())
    }

    fn gather(&self, all: &mut Gathered, unread: &mut Unread) -> Result<()> {
        let (table, layout) = (self.asked.table, self.layout);
        let (mut counted, mut last_time) =
            (all.keys.iter().map(|key| key.scenario + 1).max().unwrap_or(0), f64::NEG_INFINITY);
        table.scan(&mut |row| {
            if !(self.asked.is_kept)(row) {
                return Ok(Flow::Continue(()));
            }
            let time = self.time(row)?;
            let scenario = match layout.keys.scenario {
                Numbering::Column(at) => match self.numbers.whole(table, row, at) {
                    // Today's row need not be of any scenario.
                    Err(_) if time == 0.0 && row.cell(at).is_missing() => {
                        return Ok(Flow::Continue(()));
                    }
                    Err(fault) => scenario_in(row.cell(at)).ok_or(fault)?,
                    Ok(number) => number,
                },
                Numbering::Restarts => {
                    counted += i64::from(time <= last_time);
                    counted
                }
                Numbering::Rows => {
                    counted += 1;
                    counted - 1
                }
            };
            let key = Key { scenario, time, file: self.number, row: row.number };
            last_time = time;
            unread.add(row);
            if layout.is_plain {
                all.keys.push(key);
                for slot in &layout.slots {
                    all.columns[slot.series.unwrap_or(0)].push(self.figure(
                        row,
                        slot.column,
                        time,
                    )?);
                }
            } else {
                self.scatter(row, key, all)?;
            }
            match all.keys.len() * all.columns.len() > MOST_FIGURES {
                true => {
                    Err(table
                        .error(format!("it holds more than the limit of {MOST_FIGURES} figures")))
                }
                false => Ok(Flow::Continue(())),
            }
        })
    }
}

fn describe(table: &Table, layout: &Layout, choice: &GridChoice) {
    let is_across =
        |test: fn(&Slot) -> bool| layout.slots.iter().any(test).then(|| "the headings".to_owned());
    let scenarios =
        is_across(|slot| slot.scenario.is_some()).unwrap_or_else(|| match layout.keys.scenario {
            Numbering::Column(at) => table.shown(at),
            Numbering::Restarts => "where the time starts again".into(),
            Numbering::Rows => "row".into(),
        });
    let times =
        is_across(|slot| slot.time.is_some()).or(layout.keys.time.map(|at| table.shown(at)));
    table.note(format!(
        "scenarios are by {scenarios} (`scenario`), and years by {} (`year`)",
        times.unwrap_or("no column".into())
    ));
    layout.keys.columns().into_iter().for_each(|at| table.uses(at, "the time"));
    if let Numbering::Column(at) = layout.keys.scenario {
        table.uses(at, "numbers the scenarios");
    }
    layout.variable.into_iter().for_each(|at| table.uses(at, "names the series"));
    for slot in &layout.slots {
        table.uses(
            slot.column,
            slot.series.map_or("figures".into(), |at| {
                format!("the series {}", quoted(&choice.columns[at].0))
            }),
        );
    }
}

impl<'a> Records<'a> {
    /// From the parts of one table, of which there must be at least one.
    pub(super) fn read(
        tables: &'a [Table],
        choice: &GridChoice,
        meanings: &Meanings,
    ) -> Result<Records<'a>> {
        let columns = vec![Vec::new(); choice.columns.len()];
        let mut all = Gathered { keys: Vec::new(), columns, positions: HashMap::new() };
        let (mut clock, mut own_columns) = (Clock::Steps(None), vec![None; choice.columns.len()]);
        let (mut adds_rows, mut obstacle) = (meanings.adds_rows, None);
        for (number, table) in (0..).zip(tables) {
            let mut filter = choice.filter.clone();
            if filter.0.is_empty() && table.role(None, &["strategy"])?.is_some() {
                filter.0.push(("strategy".into(), "base".into()));
            }
            let is_kept = filter.on(table)?;
            let sample = table.first_rows_where(SAMPLE_ROWS, &is_kept)?;
            let asked = Asked { table, sample: &sample, choice, meanings, is_kept: &is_kept };
            let layout = asked.layout()?;
            describe(table, &layout, choice);
            refuse_unread_years(&asked, &layout)?;
            let figures: Vec<usize> = layout.slots.iter().map(|slot| slot.column).collect();
            let order = table.order_of_dates(
                layout.keys.time.filter(|_| layout.clock == Clock::Dates).as_slice(),
            )?;
            let (mut unread, before) = (Unread::of(&asked, &layout), all.keys.len());
            File {
                number,
                asked: &asked,
                layout: &layout,
                numbers: table.numbers(&figures)?,
                order,
            }
            .gather(&mut all, &mut unread)?;
            for figures in all.columns.iter_mut().filter(|figures| !figures.is_empty()) {
                if layout.is_plain && figures.len() != all.keys.len() {
                    return Err(table.error("its columns are not those of the files before it"));
                }
                figures.resize(all.keys.len(), f64::NAN);
            }
            let mut scenarios: Vec<i64> =
                all.keys[before..].iter().map(|key| key.scenario).collect();
            scenarios.sort_unstable();
            scenarios.dedup();
            unread.refuse_chances(&asked, scenarios.len())?;
            obstacle = obstacle.or(unread.reason_not_to_add(&asked));
            adds_rows |= meanings.of(0).kind == super::SeriesKind::Losses
                && table.heeded().any(|at| table.words(at).is_just("event claim occurrence"));
            clock = layout.clock;
            for slot in layout.slots.iter().filter(|_| layout.is_plain) {
                own_columns[slot.series.unwrap_or(0)] = Some(slot.column);
            }
        }
        if all.keys.iter().all(|key| key.time == 0.0) {
            return Err(tables[0].error(choice.filter.nothing_left()));
        } else if let Some(at) = (0..choice.columns.len())
            .find(|&at| !choice.columns[at].1 && all.columns[at].is_empty())
        {
            return Err(tables[0].error(format!(
                "it has no series {}; {}",
                quoted(&choice.columns[at].0),
                tables[0].header_text()
            )));
        }
        let (scenarios, times, columns, places) = Default::default();
        let mut records = Records { tables, scenarios, times, clock, columns, places, own_columns };
        records.arrange(all, meanings, adds_rows && obstacle.is_none(), obstacle)?;
        Ok(records)
    }

    /// Puts the figures in order, and checks that each scenario has each time once. `obstacle` is what
    /// stands against adding up repeated rows.
    fn arrange(
        &mut self,
        all: Gathered,
        meanings: &Meanings,
        adds_rows: bool,
        obstacle: Option<String>,
    ) -> Result<()> {
        let Gathered { keys, columns, .. } = all;
        let mut order: Vec<usize> = (0..keys.len()).collect();
        order.sort_unstable_by(|&a, &b| {
            keys[a].partial_cmp(&keys[b]).unwrap_or(std::cmp::Ordering::Equal)
        });
        self.times = keys.iter().map(|key| key.time).collect();
        self.times.sort_unstable_by(f64::total_cmp);
        self.times.dedup();
        self.columns = vec![Vec::new(); columns.len()];
        let noun = if self.clock == Clock::Steps(Some(12))
            || self.times.len() < 12 && self.clock == Clock::Steps(None)
        {
            "year"
        } else {
            "step"
        };
        let shown = |time: f64| {
            if self.clock == Clock::Dates {
                tailrace_reserving::Month(time as i32).to_string()
            } else {
                time.to_string()
            }
        };
        let mut totals = OwnTotals::default();
        for rows in order.chunk_by(|&a, &b| keys[a].scenario == keys[b].scenario) {
            let Key { scenario, file, .. } = keys[rows[0]];
            if keys[rows[rows.len() - 1]].time == 0.0 {
                continue;
            } else if (self.places.len() + self.times.len()) * columns.len() > MOST_FIGURES {
                return Err(self.tables[0]
                    .error(format!("it holds more than the limit of {MOST_FIGURES} figures")));
            }
            self.scenarios.push(scenario);
            let mut by_time = rows.chunk_by(|&a, &b| keys[a].time == keys[b].time).peekable();
            for &time in &self.times {
                let own = by_time.next_if(|own| keys[own[0]].time == time).unwrap_or_default();
                let is_missing = |figures: &Vec<f64>| {
                    !figures.is_empty() && own.iter().any(|&at| figures[at].is_nan())
                };
                if time != 0.0 && (own.is_empty() && !adds_rows || columns.iter().any(is_missing)) {
                    return Err(self.tables[file as usize].error(format!(
                        "scenario {scenario} has no row for {noun} {}",
                        shown(time)
                    )));
                } else if let Some(&again) = own.get(1).filter(|_| !adds_rows && time != 0.0) {
                    let cure = match &obstacle {
                        Some(labels) => format!("{labels}, so pick one set of rows with `where`"),
                        None if meanings.are_losses() => "give `year`, pick one set of rows with `where`, or give `sum = true` if they are parts of one loss".into(),
                        None => "give `year`, or pick one set of rows with `where`".into(),
                    };
                    let Key { file, row, .. } = keys[again];
                    return Err(self.tables[file as usize].error(format!(
                        "row {row} is scenario {scenario} in {noun} {} again; {cure}",
                        shown(time)
                    )));
                }
                if adds_rows {
                    totals.add(Group::of(own.iter().filter_map(|&at| columns[0].get(at).copied())));
                }
                self.places
                    .push(own.first().map_or((file, 0), |&at| (keys[at].file, keys[at].row)));
                for (arranged, figures) in
                    self.columns.iter_mut().zip(&columns).filter(|one| !one.1.is_empty())
                {
                    arranged.push(match own {
                        _ if adds_rows => own.iter().fold(0.0, |sum, &at| sum + figures[at]),
                        [first, ..] => figures[*first],
                        [] => f64::NAN,
                    });
                }
            }
        }
        let (table, losses) = (self.table(), columns.first().map_or(&[][..], Vec::as_slice));
        let has_foot = losses.last().is_some_and(|&last| {
            last != 0.0 && is_foot_total(last, losses.iter().sum(), losses.len() as u64)
        });
        if let Some(doubt) = totals.doubt("scenario").filter(|_| !table.options.keep_totals) {
            return Err(table.error(format!("{doubt} with `where`")));
        } else if meanings.are_losses() && has_foot && !table.options.keep_totals {
            table.ask(table.error("its last row is the sum of the others; give `last_row` if it is their total, or `keep_totals = true` if it is a scenario"))?;
        }
        if adds_rows && keys.len() > self.places.len() {
            self.tables[0].note("the rows of one scenario and year are added up (`sum`)".into());
        }
        Ok(())
    }

    pub(super) fn table(&self) -> &'a Table {
        &self.tables[0]
    }

    /// A series' figures at the time with this position, by scenario.
    pub(super) fn at(&self, series: usize, time: usize) -> impl Iterator<Item = f64> + Clone {
        self.columns[series]
            .iter()
            .skip(time)
            .step_by(self.times.len())
            .copied()
            .filter(|figure| !figure.is_nan())
    }

    /// A fault in the figure at this `position` of a series.
    pub(super) fn error(&self, series: usize, position: usize, cause: String) -> Error {
        let (file, number) = self.places[position];
        let (table, mut row) = (&self.tables[file as usize], Row::default());
        row.restart(number);
        match self.own_columns[series] {
            Some(column) => table.cell_error(&row, column, cause),
            None => table.error(format!(
                "scenario {}: {cause}",
                self.scenarios[position / self.times.len()]
            )),
        }
    }
}
