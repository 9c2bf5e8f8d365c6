//! What can be told of a file of scenarios when no study asks for its series.

use super::keys::{names_scenario, names_time};
use super::layout::time_of;
use super::{GridChoice, Meaning, Meanings, SeriesKind};
use crate::headings::Words;
use crate::profile::Profile;
use crate::{Cell, DateOrder, Result, Row, Table};

fn timed_columns(table: &Table) -> Vec<usize> {
    table
        .heeded()
        .filter(|&at| time_of(table.header.cell(at), DateOrder::DayFirst).is_some())
        .collect()
}

pub(crate) fn has_scenarios_and_times(table: &Table, sample: &[Row]) -> bool {
    let is_time = |at: usize| names_time(table, at) && Profile::of(sample, at).varies();
    table.heeded().any(|at| names_scenario(table, at))
        && (table.heeded().any(is_time) || timed_columns(table).len() > 1)
}

fn kind_by_name(name: &str) -> SeriesKind {
    match Words::of(name) {
        words if words.holds("cash inflation cpi") && !words.has("state") => SeriesKind::Rate,
        words if words.holds("equit stock") => SeriesKind::StockReturn,
        words if words.holds("return") => SeriesKind::Return,
        words if words.holds("loss claim") => SeriesKind::Losses,
        _ => SeriesKind::Other,
    }
}

impl GridChoice {
    /// Asks for every series that the table seems to hold, and takes each one's kind from its name.
    pub fn of_all_series(table: &Table) -> Result<(GridChoice, Meanings)> {
        let sample = table.first_rows(1000)?;
        let others = table.heeded().filter(|&at| {
            !names_scenario(table, at)
                && !names_time(table, at)
                && !table.words(at).is_just("event claim")
        });
        let (numeric, labels): (Vec<usize>, Vec<usize>) =
            others.partition(|&at| Profile::of(&sample, at).is_numeric());
        let in_labels = || {
            let all = labels.iter().map(|&at| Profile::of(&sample, at));
            all.filter_map(|profile| profile.labels().map(<[String]>::to_vec))
                .find(|all| all.len() > 1)
        };
        let names = match timed_columns(table).len() > 1 {
            true => in_labels().unwrap_or_else(|| vec!["figures".into()]),
            false => numeric
                .iter()
                .filter(|&&at| table.header.cell(at) != Cell::Blank)
                .map(|&at| table.name_of(at))
                .collect(),
        };
        let columns = names.iter().map(|name| Meaning::of(kind_by_name(name), None)).collect();
        let choice = GridChoice {
            columns: names.into_iter().map(|name| (name, false, f64::NEG_INFINITY)).collect(),
            ..GridChoice::default()
        };
        Ok((choice, Meanings { columns, years: 1, ..Meanings::default() }))
    }
}
