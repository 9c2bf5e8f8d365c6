//! Simulated losses from another model, by scenario and unit.
//!
//! A table with one row for each scenario is streamed, so it can be of any length. One with several
//! rows for a scenario is added up in memory.

mod checks;
mod columns;
mod grouped;
mod layout;

use std::collections::BTreeMap;

use tailrace_risk::{MAX_PLAYERS, Outcomes};

use crate::profile::Profile;
use crate::row::{choices, folded};
use crate::sums::is_foot_total;
use crate::{Cell, Error, Filter, Flow, Numbers, Result, Row, Table, quoted};
use checks::Witnesses;
use columns::{Columns, Counts};
use layout::{Layout, Survey};

/// Columns are told apart by this many rows.
const SAMPLE_ROWS: usize = 1000;
/// A file with no more numbers than this is read only once.
const HELD_NUMBERS: usize = 1 << 24;
const BATCH_ROWS: usize = 8192;
const LARGEST: f64 = 1e18;
const SUMMARIES: [&str; 10] =
    ["mean", "average", "avg", "stdev", "stddev", "sd", "min", "max", "median", "count"];

/// Which columns to read, and how.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choice {
    /// The default is every column of numbers but a numbering and a total.
    pub columns: Option<Vec<String>>,
    pub weight: Option<String>,
    /// The number of scenarios, if those with no loss have no row.
    pub scenarios: Option<u64>,
    pub are_profits: bool,
    pub missing_is_zero: bool,
}

/// Which rows to read, and how they make up scenarios. Whatever is left out is detected.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Grouping {
    /// Rows that agree in these columns are one scenario, and are added up.
    pub scenario: Option<Vec<String>>,
    /// The column that names the units, in a table with one column of losses.
    pub unit: Option<String>,
    pub filter: Filter,
}

/// A series for each unit, and then any weights.
pub struct Scenarios<'a> {
    table: &'a Table,
    numbers: Numbers<'a>,
    choice: &'a Choice,
    is_kept: Box<dyn Fn(&Row) -> bool + Send + Sync>,
    columns: Columns,
    names: Vec<String>,
    /// The scenarios that have a row.
    rows: u64,
    /// Weights are divided by it, so that their squares neither overflow nor vanish.
    heaviest: f64,
    held: Option<Vec<Vec<f64>>>,
    /// What its user should know before trusting the figures.
    pub warnings: Vec<String>,
}

/// What one pass through a table's scenarios finds.
#[derive(Default)]
struct Pass {
    witnesses: Witnesses,
    rows: u64,
    heaviest: f64,
    weights: f64,
}

/// Whether a cell labels a row of means, deviations or the like.
fn is_summary(cell: Cell) -> bool {
    let Cell::Text(text) = cell else { return false };
    text.len() < 12
        && text.starts_with(char::is_alphabetic)
        && SUMMARIES.contains(&folded(text).as_str())
}

impl Pass {
    /// `values` are a scenario's losses in this many `units`, and then any weight.
    fn add(&mut self, values: &[f64], units: usize) {
        let weight = values.get(units).copied().unwrap_or(1.0);
        self.witnesses.add(&values[..units]);
        (self.rows, self.heaviest) = (self.rows + 1, self.heaviest.max(weight));
        self.weights += weight;
    }
}

impl<'a> Scenarios<'a> {
    /// Reads the whole table, so that any fault in it is found now.
    pub fn open(table: &'a Table, choice: &'a Choice) -> Result<Scenarios<'a>> {
        Scenarios::open_grouped(table, choice, &Grouping::default())
    }

    /// The same, with what is known of how its rows make up scenarios.
    pub fn open_grouped(
        table: &'a Table,
        choice: &'a Choice,
        grouping: &Grouping,
    ) -> Result<Scenarios<'a>> {
        let is_guessed = table.header.number > 0 && table.options.header_row.is_none();
        if is_guessed && table.header.filled().all(|(_, cell)| cell.is_numeric()) {
            return Err(table.error(format!(
                "row {0} holds only numbers; give --header-row 0 if it is a scenario, or --header-row {0} if it names the columns",
                table.header.number
            )));
        }
        let is_kept = Box::new(grouping.filter.on(table)?);
        let sample = table.first_rows_where(SAMPLE_ROWS, &is_kept)?;
        if sample.is_empty() {
            return Err(table.error(grouping.filter.nothing_left()));
        }
        let columns = Columns::find(table, &sample, choice, grouping)?;
        let mut scenarios = Scenarios {
            numbers: table.numbers(&columns.read())?,
            names: columns.amounts.iter().map(|&at| table.name_of(at)).collect(),
            table,
            choice,
            is_kept,
            columns,
            rows: 0,
            heaviest: 1.0,
            held: None,
            warnings: Vec::new(),
        };
        // There is room for as many totals as units.
        scenarios.check_units(2 * MAX_PLAYERS)?;
        let (mut pass, profiles) = scenarios.read_through(&sample)?;
        if choice.columns.is_none() {
            scenarios.refuse_other_amounts(&pass.witnesses, &sample)?;
        }
        scenarios.refuse_unread_chances(&profiles)?;
        let survey = Survey {
            table,
            columns: &scenarios.columns,
            profiles: &profiles,
            is_kept: &scenarios.is_kept,
        };
        let layout = survey.layout(grouping)?;
        if !layout.scenario.is_empty() {
            pass = scenarios.add_up(&layout)?;
        }
        scenarios.account_for_columns(&layout, &profiles, pass.rows);
        scenarios.settle(&layout, pass)?;
        scenarios.warnings.extend(table.warnings());
        Ok(scenarios)
    }

    fn check_units(&self, most: usize) -> Result<()> {
        let (names, amounts) = (&self.names, &self.columns.amounts);
        let is_weight = |at: usize| {
            self.columns.weight.is_some() && amounts.get(at).copied() == self.columns.weight
        };
        let repeated =
            || (0..names.len()).find(|&at| names[..at].contains(&names[at]) || is_weight(at));
        Err(self.table.error(match names.len() {
            0 => format!("it has no column of losses; {}", self.table.header_text()),
            count if count > most => format!("it has {count} columns of losses, and the limit is {MAX_PLAYERS}; pick some with --columns"),
            _ => match repeated() {
                Some(at) => format!("column {} comes twice among {}", quoted(&names[at]), choices(names)),
                None => return Ok(()),
            },
        }))
    }

    pub fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    fn width(&self) -> usize {
        self.names.len() + usize::from(self.columns.weight.is_some())
    }

    /// Puts a row's amounts and then its weight in `values`.
    fn read(&self, row: &Row, values: &mut Vec<f64>) -> Result<()> {
        values.clear();
        for &column in self.columns.amounts.iter().chain(&self.columns.weight) {
            let is_weight = Some(column) == self.columns.weight;
            let refuse = |cause| Err(self.table.cell_error(row, column, cause));
            values.push(match self.numbers.get(row, column)? {
                Some(number) if number.abs() > LARGEST => {
                    return refuse("this is beyond the limit of 1e18");
                }
                Some(weight) if is_weight && weight < 0.0 => {
                    return refuse("a weight cannot be negative");
                }
                Some(weight) if is_weight => weight / self.heaviest,
                Some(profit) if self.choice.are_profits => -profit,
                Some(loss) => loss,
                None if is_weight => return refuse("a weight is missing"),
                None if self.choice.missing_is_zero => 0.0,
                None => return refuse("a number is missing; if it is 0, give --missing zero"),
            });
        }
        Ok(())
    }

    /// Reads each row as a scenario, and profiles the columns that might say otherwise.
    fn read_through(&mut self, sample: &[Row]) -> Result<(Pass, BTreeMap<usize, Profile>)> {
        let (table, columns) = (self.table, &self.columns);
        let counters = columns.counters.iter().map(|counter| counter.column);
        let numbered: Vec<usize> =
            counters.clone().filter(|&at| Profile::of(sample, at).is_numeric()).collect();
        let may_be_chances = |&at: &usize| {
            let words = table.words(at);
            Profile::of(sample, at).is_like_chances()
                || words.suggests_weight()
                || words.suggests_rate()
        };
        let watched = counters
            .chain(columns.labels.iter().copied())
            .chain(columns.others.iter().copied().filter(may_be_chances));
        let mut profiles: BTreeMap<usize, Profile> =
            watched.map(|at| (at, Profile::default())).collect();
        let (mut pass, mut values, mut series) =
            (Pass::default(), Vec::new(), vec![Vec::new(); self.width()]);
        let mut last_row = 0;
        table.scan(&mut |row| {
            if !(self.is_kept)(row) {
                return Ok(Flow::Continue(()));
            }
            for (&column, profile) in &mut profiles {
                // A row of means or deviations under the data would otherwise count as a scenario.
                if is_summary(row.cell(column))
                    || numbered.contains(&column) && !row.cell(column).is_numeric()
                {
                    return Err(table.cell_error(
                        row,
                        column,
                        "this row does not look like a scenario; see --last-row",
                    ));
                } else if profile.labels().is_some() || !columns.labels.contains(&column) {
                    profile.add(row.cell(column));
                }
            }
            self.read(row, &mut values).map_err(|fault| {
                match row.filled().any(|(_, cell)| is_summary(cell)) {
                    true => Error(format!(
                        "{fault}; if the scenarios end above this row, see --last-row"
                    )),
                    false => fault,
                }
            })?;
            last_row = row.number;
            pass.add(&values, columns.amounts.len());
            match pass.rows as usize * series.len() {
                0..=HELD_NUMBERS => {
                    series.iter_mut().zip(&values).for_each(|(all, &value)| all.push(value))
                }
                _ => series.iter_mut().for_each(|all| *all = Vec::new()),
            }
            Ok(Flow::Continue(()))
        })?;
        let mut sums =
            values.iter().zip(&pass.witnesses.sums).filter(|(_, sum)| **sum != 0.0).peekable();
        if sums.peek().is_some()
            && sums.all(|(&last, &sum)| is_foot_total(last, sum, pass.rows))
            && !table.options.keep_totals
        {
            return Err(table.error(format!(
                "row {last_row} is the sum of the rows above it; give --last-row {} if it is their total, or --keep-totals if it is a scenario",
                last_row - 1
            )));
        }
        let is_late = |&&at: &&usize| {
            profiles[&at].is_numeric() && sample.iter().all(|row| row.cell(at).is_missing())
        };
        if let Some(&at) = columns.labels.iter().find(is_late) {
            let name = table.shown(at);
            return Err(table.error(format!("column {name} is blank at first, and then holds numbers; if a blank is 0, give --missing zero")));
        }
        self.held = (series[0].len() as u64 == pass.rows).then_some(series);
        Ok((pass, profiles))
    }

    /// Reads the table again, adding up each scenario's rows.
    fn add_up(&mut self, layout: &Layout) -> Result<Pass> {
        self.held = None;
        let grouped::Grouped { names, series } = self.grouped(layout)?;
        let (mut pass, mut values) = (Pass::default(), Vec::new());
        for scenario in 0..series[0].len() {
            values.clear();
            values.extend(series.iter().map(|all| all[scenario]));
            pass.add(&values, names.len());
        }
        (self.names, self.held) = (names, Some(series));
        Ok(pass)
    }

    /// Records what each column is for, in a table of this many `scenarios`.
    fn account_for_columns(
        &mut self,
        layout: &Layout,
        profiles: &BTreeMap<usize, Profile>,
        scenarios: u64,
    ) {
        let table = self.table;
        self.columns.amounts.iter().for_each(|&at| {
            table.uses(at, if self.choice.are_profits { "profits" } else { "losses" })
        });
        self.columns.weight.iter().for_each(|&at| table.uses(at, "weights"));
        layout.scenario.iter().for_each(|&at| table.uses(at, "marks the scenarios"));
        if !layout.scenario.is_empty() {
            let names = choices(layout.scenario.iter().map(|&at| table.name_of(at)));
            self.warnings.push(format!(
                "rows with the same {names} are one scenario, and are added up (--scenario)."
            ));
        }
        if let Some(at) = layout.unit {
            table.uses(at, "names the units");
            self.warnings.push(format!("column {} names the units (--unit).", table.shown(at)));
        }
        let mut counters = self.columns.counters.clone();
        counters.sort_by_key(|counter| counter.counts);
        for counter in counters.iter().filter(|counter| !layout.scenario.contains(&counter.column))
        {
            let what = match counter.counts {
                Counts::Days => "dates the rows",
                _ if layout.scenario.is_empty() => "numbers the scenarios",
                _ => "numbers the rows",
            };
            table.leaves_out(counter.column, &format!("it {what}"));
            self.warnings
                .push(format!("column {} {what}, and is left out.", table.shown(counter.column)));
        }
        for &at in self
            .columns
            .labels
            .iter()
            .filter(|&&at| Some(at) != layout.unit && profiles[&at].filled > 0)
        {
            table.leaves_out(at, "it only labels the rows");
            self.warnings
                .push(format!("column {} holds no numbers, and is left out.", table.shown(at)));
        }
        let numbering = layout
            .scenario
            .first()
            .or(counters.iter().find(|one| one.counts != Counts::Days).map(|one| &one.column));
        let highest = numbering
            .map(|at| &profiles[at])
            .filter(|profile| profile.varies())
            .map_or(0.0, |profile| profile.most);
        if highest > scenarios as f64
            && self.choice.scenarios.is_none()
            && self.columns.weight.is_none()
        {
            table.warn(format!(
                "its {scenarios} scenarios are numbered up to {highest}. If those with no loss are absent, give --scenarios."
            ));
        }
    }

    /// Leaves out the totals, scales the weights, and records the control totals.
    fn settle(&mut self, layout: &Layout, mut pass: Pass) -> Result<()> {
        let (table, rows) = (self.table, pass.rows);
        if pass.heaviest == 0.0 {
            return Err(table.error("every weight is 0"));
        } else if let Some(count) = self.choice.scenarios.filter(|&count| count < rows) {
            return Err(table.error(format!(
                "it has rows for {rows} scenarios, which is more than --scenarios {count}"
            )));
        } else if let Some(column) = self.columns.weight {
            self.check_weights(column, pass.weights, pass.heaviest)?;
        }
        let is_chosen = self.choice.columns.is_some() && layout.unit.is_none()
            || table.options.keep_totals && layout.unit.is_some();
        let noun = if layout.unit.is_some() { "unit" } else { "column" };
        for total in if is_chosen { Vec::new() } else { self.totals_among(&pass.witnesses, noun)? }
        {
            if layout.unit.is_none() {
                table
                    .uses(self.columns.amounts.remove(total), "left out: a total of other columns");
            }
            self.names.remove(total);
            pass.witnesses.sums.remove(total);
            self.held.iter_mut().for_each(|series| drop(series.remove(total)));
        }
        self.check_units(MAX_PLAYERS)?;
        let weights = self.held.iter_mut().flat_map(|series| &mut series[self.names.len()..]);
        weights.flatten().for_each(|weight| *weight /= pass.heaviest);
        (self.rows, self.heaviest) = (rows, pass.heaviest);
        table.total("scenarios", self.count() as f64);
        for (name, sum) in self.names.iter().zip(&pass.witnesses.sums) {
            table.total(
                format!("sum of {}", quoted(name)),
                if self.choice.are_profits { -sum } else { *sum },
            );
        }
        Ok(())
    }

    /// Reads the file again.
    fn stream(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<()> {
        let (mut series, mut values, mut rows) = (vec![Vec::new(); self.width()], Vec::new(), 0);
        self.table.scan(&mut |row| {
            if (self.is_kept)(row) {
                rows += 1;
                self.read(row, &mut values)?;
                series.iter_mut().zip(&values).for_each(|(all, &value)| all.push(value));
            }
            if series[0].len() == BATCH_ROWS {
                visit(&series);
                series.iter_mut().for_each(Vec::clear);
            }
            Ok(Flow::Continue(()))
        })?;
        visit(&series);
        if rows == self.rows {
            Ok(())
        } else {
            Err(self.table.error("it changed while it was being read"))
        }
    }
}

impl Outcomes for Scenarios<'_> {
    type Error = Error;

    fn count(&self) -> u64 {
        self.choice.scenarios.unwrap_or(self.rows)
    }

    fn weights(&self, series: usize) -> Option<usize> {
        self.columns.weight.map(|_| self.names.len()).filter(|&weights| weights != series)
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<()> {
        match &self.held {
            Some(series) => visit(series),
            None => self.stream(visit)?,
        }
        for start in (self.rows..self.count()).step_by(BATCH_ROWS) {
            visit(&vec![vec![0.0; BATCH_ROWS.min((self.count() - start) as usize)]; self.width()]);
        }
        Ok(())
    }
}
