//! Finds whether a scenario has one row or several, and whether a column of labels names the units.

use std::collections::{BTreeMap, HashSet};

use super::Grouping;
use super::columns::{Columns, Counter, Counts};
use crate::columns::label_of;
use crate::headings::{UNIT, two_perspectives};
use crate::profile::Profile;
use crate::row::choices;
use crate::{Flow, Result, Row, Table, quoted};

/// Labels of these tell alternatives apart, and not parts of one loss.
const ALTERNATIVES: &str = "strategy case version set view basis perspective currency ccy catalog \
    catalogue measure metric statistic stress option programme program model";
/// A year with more rows than this, in a table of few years, holds scenarios and not events.
const MOST_EVENTS: u64 = 50;

/// How rows make up scenarios.
#[derive(Default)]
pub(super) struct Layout {
    /// Rows that agree in these columns are one scenario. With none, each row is one.
    pub(super) scenario: Vec<usize>,
    /// The column whose labels are the units. Without it, the columns of amounts are.
    pub(super) unit: Option<usize>,
}

/// A table that has been read through once.
pub(super) struct Survey<'a> {
    pub(super) table: &'a Table,
    pub(super) columns: &'a Columns,
    /// Of each counter and label.
    pub(super) profiles: &'a BTreeMap<usize, Profile>,
    pub(super) is_kept: &'a dyn Fn(&Row) -> bool,
}

impl Survey<'_> {
    fn repeats(&self, column: usize) -> Result<bool> {
        let profile = &self.profiles[&column];
        if profile.always_rises() || profile.labels().is_some() {
            return Ok(profile.is_category());
        }
        let (mut seen, mut repeats) = (HashSet::new(), false);
        self.table.scan(&mut |row| {
            repeats = (self.is_kept)(row) && !seen.insert(label_of(row.cell(column)));
            Ok(if repeats { Flow::Break(()) } else { Flow::Continue(()) })
        })?;
        Ok(repeats)
    }

    /// The columns of labels that put the rows into a few classes.
    fn categories(&self) -> Vec<usize> {
        self.columns.labels.iter().copied().filter(|at| self.profiles[at].is_category()).collect()
    }

    fn labels(&self, column: usize) -> &[String] {
        self.profiles[&column].labels().unwrap_or_default()
    }

    fn keep_one(&self, column: usize) -> String {
        format!("keep one with --where {}", quoted(&format!("{}=…", self.table.name_of(column))))
    }

    /// Refuses a column whose labels are alternatives, which are neither added up nor pooled.
    fn refuse_alternatives(&self, column: usize) -> Result<()> {
        let (labels, name) = (self.labels(column), self.table.shown(column));
        if two_perspectives(labels).is_none() && !self.table.words(column).has(ALTERNATIVES) {
            return Ok(());
        }
        let as_units = if self.table.words(column).has("currency ccy") {
            String::new()
        } else {
            format!(", or give --unit {name} if they are parts")
        };
        Err(self.table.error(format!(
            "column {name} holds {}, which look like alternatives and not like parts of one loss; {}{as_units}",
            choices(labels),
            self.keep_one(column)
        )))
    }

    /// Where no counter repeats, refuses a single column of losses whose rows belong to several units.
    fn refuse_unmatched_units(&self) -> Result<()> {
        for column in self.categories() {
            let is_numbered = self
                .columns
                .counters
                .iter()
                .any(|one| one.counts <= Counts::Years && self.profiles[&one.column].varies());
            let is_even =
                self.profiles[&column].filled.is_multiple_of(self.labels(column).len() as u64);
            let names_units =
                self.columns.amounts.len() == 1 && (is_even || self.table.words(column).has(UNIT));
            if !is_numbered {
                self.refuse_alternatives(column)?;
            }
            if names_units && !is_numbered {
                return Err(self.table.error(format!(
                    "column {} holds {}, and no column tells which of their rows are one scenario; add one, {}, or give --ignore {0} if each row is a scenario",
                    self.table.shown(column),
                    choices(self.labels(column)),
                    self.keep_one(column)
                )));
            }
        }
        Ok(())
    }

    /// The column that marks the scenarios, if they have several rows each.
    fn scenario_column(&self) -> Result<Option<usize>> {
        let mut counters: Vec<Counter> = self.columns.counters.clone();
        counters.retain(|one| one.counts != Counts::Days && self.profiles[&one.column].varies());
        counters.sort_by_key(|one| one.counts);
        let mut repeating = Vec::new();
        for counter in &counters {
            match self.repeats(counter.column)? {
                true => repeating.push(*counter),
                false if counter.counts == counters[0].counts && counter.counts != Counts::Rows => {
                    return Ok(None);
                }
                false => {}
            }
        }
        let (table, has_labels) = (self.table, !self.categories().is_empty());
        let Some(&Counter { column, counts }) = repeating.first() else { return Ok(None) };
        let (name, profile) = (table.shown(column), &self.profiles[&column]);
        if let Some(other) = repeating[1..].iter().find(|one| one.counts < Counts::Rows) {
            let both =
                quoted(&format!("{},{}", table.name_of(column), table.name_of(other.column)));
            return Err(table.error(format!(
                "both {name} and {} repeat. Give --scenario {name} to add up all the rows of each, or --scenario {both} if each pair is a scenario; or {}",
                table.shown(other.column),
                self.keep_one(other.column)
            )));
        }
        let has_few = profile.labels().is_some_and(|all| {
            profile.least > 1900.0 || profile.filled > MOST_EVENTS * all.len() as u64
        });
        let is_in_doubt = match counts {
            Counts::Rows if !has_labels => return Ok(None),
            Counts::Years if has_few => true,
            Counts::Something => !has_labels && (profile.restarts() || counters.len() == 1),
            _ => profile.cycles() && !has_labels && counters.len() == 1,
        };
        if is_in_doubt {
            return Err(table.error(format!(
                "column {name} repeats. Give --scenario {name} if the rows with one number are parts of one scenario, or --ignore {name} if each row is a scenario of its own; or {}",
                self.keep_one(column)
            )));
        }
        Ok(Some(column))
    }

    /// The column that names the units of a single column of losses.
    fn unit_column(&self) -> Result<Option<usize>> {
        let all = self.categories();
        let named: Vec<usize> =
            all.iter().copied().filter(|&at| self.table.words(at).has(UNIT)).collect();
        match (&all[..], &named[..]) {
            _ if self.columns.amounts.len() > 1 => Ok(None),
            ([], _) => Ok(None),
            (&[only], _) | (_, &[only]) => Ok(Some(only)),
            _ => Err(self.table.error(format!(
                "any of {} could name the units; choose one with --unit",
                choices(all.iter().map(|&at| self.table.name_of(at)))
            ))),
        }
    }

    pub(super) fn layout(&self, grouping: &Grouping) -> Result<Layout> {
        let find = |name: &String| self.table.column(name);
        let asked_unit = grouping.unit.as_ref().map(find).transpose()?;
        let scenario = match &grouping.scenario {
            Some(names) => names.iter().map(find).collect::<Result<_>>()?,
            None => Vec::from_iter(self.scenario_column()?),
        };
        if asked_unit.is_some() && (scenario.is_empty() || self.columns.amounts.len() > 1) {
            return Err(self.table.error("--unit needs one column of losses, which --columns can name, and one that marks the scenarios, which --scenario can"));
        } else if scenario.is_empty() {
            return self.refuse_unmatched_units().map(|()| Layout::default());
        }
        for column in self.categories().into_iter().filter(|&at| Some(at) != asked_unit) {
            self.refuse_alternatives(column)?;
        }
        let unit = if asked_unit.is_some() { asked_unit } else { self.unit_column()? };
        Ok(Layout { scenario, unit })
    }
}
