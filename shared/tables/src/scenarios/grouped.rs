//! Adds up the rows of each scenario, in a table that has several for one.

use std::collections::HashMap;

use tailrace_risk::MAX_PLAYERS;

use super::Scenarios;
use super::layout::Layout;
use crate::columns::label_of;
use crate::sums::{Group, OwnTotals};
use crate::{Flow, Result};

/// The most sums that are held.
const MOST_FIGURES: usize = 1 << 27;

pub(super) struct Grouped {
    pub(super) names: Vec<String>,
    /// By unit and then scenario, and after them any weights.
    pub(super) series: Vec<Vec<f64>>,
}

impl Scenarios<'_> {
    pub(super) fn grouped(&self, layout: &Layout) -> Result<Grouped> {
        let (table, amounts) = (self.table, self.columns.amounts.len());
        let mut names = if layout.unit.is_some() { Vec::new() } else { self.names.clone() };
        let (mut series, mut weights) = (vec![Vec::new(); names.len()], Vec::new());
        let (mut scenarios, mut units, mut values) = (HashMap::new(), HashMap::new(), Vec::new());
        let mut groups: Vec<Group> = Vec::new();
        let mut previous = (String::new(), 0);
        table.scan(&mut |row| {
            if !(self.is_kept)(row) {
                return Ok(Flow::Continue(()));
            } else if let Some(&at) = layout.scenario.iter().chain(&layout.unit).find(|&&at| row.cell(at).is_missing()) {
                return Err(table.cell_error(row, at, "this is blank, so the row belongs to no scenario or unit"));
            }
            if let Some(&at) = layout.scenario.iter().find(|&&at| row.cell(at).number().is_some_and(|number| number < 0.0)) {
                let cause = "a number below 0 marks a mean or another statistic, and no scenario; pick the samples with --where";
                return Err(table.cell_error(row, at, cause));
            }
            self.read(row, &mut values)?;
            let key = layout.scenario.iter().map(|&at| label_of(row.cell(at))).collect::<Vec<_>>().join("\n");
            if key != previous.0 {
                let next = scenarios.len();
                previous = (key.clone(), *scenarios.entry(key).or_insert(next));
            }
            let scenario = previous.1;
            groups.resize(scenarios.len(), Group::default());
            groups[scenario].add(values[..amounts].iter().sum());
            let first_unit = layout.unit.map_or(0, |at| {
                *units.entry(label_of(row.cell(at))).or_insert_with(|| {
                    names.push(row.cell(at).text().into());
                    series.push(Vec::new());
                    names.len() - 1
                })
            });
            if let Some(at) = layout.unit.filter(|_| names.len() > 2 * MAX_PLAYERS) {
                return Err(table.cell_error(row, at, format!("there are more units than the limit of {MAX_PLAYERS}; pick some with --where")));
            } else if scenarios.len() * names.len() > MOST_FIGURES {
                return Err(table.error(format!("its scenarios have more than the limit of {MOST_FIGURES} figures")));
            }
            for (sums, value) in series[first_unit..].iter_mut().zip(&values[..amounts]) {
                sums.resize(sums.len().max(scenario + 1), 0.0);
                sums[scenario] += value;
            }
            if let Some((at, &weight)) = self.columns.weight.zip(values.get(amounts)) {
                weights.extend((scenario == weights.len()).then_some(weight));
                if weights[scenario] != weight {
                    return Err(table.cell_error(row, at, "this scenario has had another weight"));
                }
            }
            Ok(Flow::Continue(()))
        })?;
        table.compare_spellings(names.iter().filter(|_| layout.unit.is_some()).map(String::as_str));
        let mut totals = OwnTotals::default();
        groups.into_iter().for_each(|group| totals.add(group));
        if let Some(doubt) =
            totals.doubt("scenario").filter(|_| layout.unit.is_none() && !table.options.keep_totals)
        {
            return Err(table.error(format!("{doubt} with --where")));
        }
        series.iter_mut().for_each(|sums| sums.resize(scenarios.len(), 0.0));
        series.extend(self.columns.weight.map(|_| weights));
        Ok(Grouped { names, series })
    }
}
