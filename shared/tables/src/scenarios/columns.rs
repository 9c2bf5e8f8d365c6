//! Sorts a table's columns into amounts, counters and labels.

use super::{Choice, Grouping};
use crate::headings::{DATE, NUMBER, SCENARIO, UNIT, Words, YEAR};
use crate::profile::Profile;
use crate::row::folded;
use crate::{Result, Row, Table};

const ROWS: &str = "row rows event events ereignis evenement storm claim occurrence seq sequence record n i unnamed level";
const DAYS: &str = "day month hour minute";
const STEPS: &str = "period quarter step timestep time";
const FILLERS: &str = "of accident calendar projection simulated sim 0 s";
/// With this many rows, losses do not run 1, 2, 3 by chance.
const ROWS_TO_TELL: u64 = 8;

/// What a column counts. An earlier one is the likelier to mark the scenarios.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Counts {
    Scenarios,
    Years,
    /// Its name says nothing, and only its numbers show that it counts.
    Something,
    /// Rows, events or claims.
    Rows,
    Days,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Counter {
    pub(super) column: usize,
    pub(super) counts: Counts,
}

pub(super) struct Columns {
    /// Those that are read as losses.
    pub(super) amounts: Vec<usize>,
    pub(super) weight: Option<usize>,
    pub(super) counters: Vec<Counter>,
    /// Those of text, or of codes for the units.
    pub(super) labels: Vec<usize>,
    /// Those of numbers that were not asked for.
    pub(super) others: Vec<usize>,
}

fn counts_by_name(name: &str) -> Option<Counts> {
    let words = Words::of(name);
    let known = [SCENARIO, YEAR, NUMBER, DATE, ROWS, DAYS, STEPS, FILLERS].join(" ");
    let is_plain = |word: &str| Words::of(word).has(&known);
    let kinds = [
        (DATE, Counts::Days),
        (SCENARIO, Counts::Scenarios),
        (YEAR, Counts::Years),
        (STEPS, Counts::Years),
        (DAYS, Counts::Days),
        (ROWS, Counts::Rows),
        (NUMBER, Counts::Rows),
    ];
    match kinds.into_iter().find(|(names, _)| words.has(names)) {
        _ if folded(name).is_empty() => Some(Counts::Rows),
        // `Number of claims` is an amount of its own, and `Claims` may be losses.
        Some((_, Counts::Rows)) if words.has("of claims") || words.all().eq(["claim"]) => None,
        Some((_, counts))
            if words.all().all(is_plain) || counts == Counts::Days && words.has(DATE) =>
        {
            Some(counts)
        }
        _ => words.all().last().filter(|last| *last == "id").map(|_| Counts::Rows),
    }
}

/// Whether a heading names losses or a line, or is a bare letter as in a worked example.
pub(super) fn names_losses(words: &Words) -> bool {
    words.all().next().is_some_and(|first| first.chars().count() == 1)
        || words.has(UNIT)
        || words.holds("loss claim amount cost motor auto home propert liab casual marine fire cat cyber schaden")
}

/// Whether a column's numbers are those of a counter, whatever it is called.
fn counts_by_numbers(table: &Table, sample: &[Row], column: usize, others: &[usize]) -> bool {
    let profile = Profile::of(sample, column);
    let is_even = |&at: &usize| {
        let mut all: Vec<f64> = sample.iter().filter_map(|row| row.cell(at).number()).collect();
        all.sort_by(f64::total_cmp);
        at != column
            && all
                .windows(3)
                .all(|three| three[1] > three[0] && three[1] - three[0] == three[2] - three[1])
    };
    let has_range =
        profile.most - profile.least >= 2.0 || profile.least == 1.0 && profile.filled >= 6;
    // In a made-up table, any column may run 1, 2, 3.
    let is_made_up =
        profile.counts_rows() && profile.filled >= ROWS_TO_TELL && others.iter().any(is_even);
    (profile.counts_in_runs() || profile.restarts())
        && has_range
        && !names_losses(&table.words(column))
        && !is_made_up
}

impl Columns {
    pub(super) fn find(
        table: &Table,
        sample: &[Row],
        choice: &Choice,
        grouping: &Grouping,
    ) -> Result<Columns> {
        let find = |name: &String| table.column(name);
        let weight = choice.weight.as_ref().map(find).transpose()?;
        let asked: Option<Vec<usize>> =
            choice.columns.as_ref().map(|names| names.iter().map(find).collect()).transpose()?;
        let keys: Vec<usize> =
            grouping.scenario.iter().flatten().map(find).collect::<Result<_>>()?;
        let unit = grouping.unit.as_ref().map(find).transpose()?;
        let is_text = |&at: &usize| {
            let cells = sample.iter().map(|row| row.cell(at)).filter(|cell| !cell.is_missing());
            // With `--missing zero`, a blank column is a unit that has no losses.
            let is_unused = table.columns()[at].is_empty()
                || !choice.missing_is_zero
                || cells.clone().next().is_some();
            is_unused && !cells.clone().any(|cell| cell.is_numeric() || cell.is_dash())
        };
        let is_free = |&at: &usize| {
            Some(at) != weight
                && !grouping.filter.names(table, at)
                && !asked.iter().flatten().any(|&own| own == at)
        };
        let (texts, numeric): (Vec<usize>, Vec<usize>) =
            table.heeded().filter(is_free).partition(is_text);
        let mut found = Columns {
            amounts: Vec::new(),
            weight,
            counters: Vec::new(),
            labels: Vec::new(),
            others: Vec::new(),
        };
        let is_alone = asked.is_none() && numeric.len() == 1;
        for column in table.heeded().filter(is_free) {
            let (is_text, profile) = (texts.contains(&column), Profile::of(sample, column));
            let by_name = counts_by_name(&table.columns()[column]);
            let is_whole =
                sample.iter().filter_map(|row| row.cell(column).number()).all(|x| x.fract() == 0.0);
            let counts = match by_name {
                _ if keys.contains(&column) => Some(Counts::Scenarios),
                _ if unit == Some(column) => None,
                _ if is_text => by_name.filter(|&counts| counts <= Counts::Years),
                _ if is_alone => None,
                Some(counts) if is_whole || counts == Counts::Days => Some(counts),
                _ => {
                    counts_by_numbers(table, sample, column, &numeric).then_some(Counts::Something)
                }
            };
            let is_code = !is_alone
                && profile.is_whole()
                && table.words(column).is_just(&format!("{UNIT} code"))
                && profile.most < 1000.0
                && profile.labels().is_some_and(|all| 2 * all.len() <= sample.len());
            match counts {
                Some(counts) if !is_code || keys.contains(&column) => {
                    found.counters.push(Counter { column, counts })
                }
                _ if is_text || is_code || unit == Some(column) => found.labels.push(column),
                _ if asked.is_some() => found.others.push(column),
                _ => found.amounts.push(column),
            }
            if counts == Some(Counts::Something)
                && asked.is_none()
                && profile.counts_rows()
                && profile.filled < ROWS_TO_TELL
            {
                return Err(table.error(format!(
                    "column {} counts up by 1; give --ignore {0} if it numbers the scenarios, or name it in --columns if it holds losses",
                    table.shown(column)
                )));
            }
        }
        found.amounts.extend(asked.into_iter().flatten());
        Ok(found)
    }

    /// The columns whose numbers are read: the amounts, and then any weights.
    pub(super) fn read(&self) -> Vec<usize> {
        [&self.amounts, self.weight.as_slice()].concat()
    }
}
