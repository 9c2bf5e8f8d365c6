//! Accounts for the columns of a file of scenarios that are not asked for.

use std::collections::BTreeSet;

use super::layout::{Asked, Layout};
use crate::dates::Date;
use crate::headings::{UNIT, two_perspectives};
use crate::profile::Profile;
use crate::row::choices;
use crate::{DateOrder, Result, Row, plain};

/// Dates in more years than this are of simulated years, and not of a plan's.
const MOST_PLAN_YEARS: usize = 10;

/// The columns that could change the meaning of the rest, each profiled as the rows are read.
pub(super) struct Unread(Vec<(usize, Profile)>);

impl Unread {
    pub(super) fn of(asked: &Asked, layout: &Layout) -> Unread {
        let (table, mut watched) = (asked.table, Vec::new());
        let used: Vec<usize> = layout
            .slots
            .iter()
            .map(|slot| slot.column)
            .chain(layout.keys.columns())
            .chain(layout.variable)
            .collect();
        for column in table
            .heeded()
            .filter(|&at| !used.contains(&at) && !asked.choice.filter.names(table, at))
        {
            let (profile, words) = (Profile::of(asked.sample, column), table.words(column));
            let is_small = profile.is_like_chances()
                && profile.sum < 2.0 * asked.meanings.years.max(200) as f64
                && (asked.meanings.are_losses() || layout.keys.time.is_none() || profile.stays());
            if words.suggests_weight()
                || (words.suggests_rate() || words.suggests_rank()) && asked.meanings.are_losses()
                || is_small
                || !profile.is_numeric() && profile.labels().is_some()
            {
                watched.push((column, Profile::default()));
            }
            table.leaves_out(column, "it is not asked for");
        }
        Unread(watched)
    }

    pub(super) fn add(&mut self, row: &Row) {
        self.0.iter_mut().for_each(|(column, profile)| profile.add(row.cell(*column)));
    }

    /// Asks about a column that may say how likely each of this many `scenarios` is.
    pub(super) fn refuse_chances(&self, asked: &Asked, scenarios: usize) -> Result<()> {
        let table = asked.table;
        for (column, profile) in self.0.iter().filter(|one| one.1.is_numeric() && one.1.varies()) {
            let words = table.words(*column);
            let adds_to_one =
                profile.is_like_chances() && (profile.mean() * scenarios as f64 - 1.0).abs() < 1e-4;
            let doubt = if words.suggests_weight() || adds_to_one {
                "weights, and every scenario is taken as equally likely; draw an unweighted sample from the file first"
            } else if words.suggests_rank() && asked.meanings.are_losses() {
                "the points of a distribution, which are no equally likely scenarios; give the simulations behind them"
            } else if words.suggests_rate() && asked.meanings.are_losses() {
                "events' rates; give an event loss table as a `[[catastrophe.table]]`"
            } else {
                continue;
            };
            let name = plain(&table.name_of(*column));
            table.ask(table.error(format!("column `{name}` may hold {doubt}, or give `ignore = [\"{name}\"]` if it holds something else")))?;
        }
        Ok(())
    }

    /// Why rows of one scenario and year cannot be added up unasked, if a column of labels says.
    pub(super) fn reason_not_to_add(&self, asked: &Asked) -> Option<String> {
        self.0.iter().filter(|one| !one.1.is_numeric() && one.1.varies()).find_map(
            |(column, profile)| {
                let (labels, words) = (profile.labels()?, asked.table.words(*column));
                let is_doubtful = two_perspectives(labels).is_some()
                    || !asked.meanings.adds_rows && (words.has(UNIT) || words.suggests_kind());
                is_doubtful.then(|| {
                    format!("column {} holds {}", asked.table.shown(*column), choices(labels))
                })
            },
        )
    }
}

/// Asks about a column of dates that puts one scenario's losses in a few different years, where no
/// column of years does.
pub(super) fn refuse_unread_years(asked: &Asked, layout: &Layout) -> Result<()> {
    let table = asked.table;
    for column in table
        .heeded()
        .filter(|_| layout.is_plain && layout.keys.time.is_none() && asked.meanings.are_losses())
    {
        let dates = asked
            .sample
            .iter()
            .filter_map(|row| Date::parse(&row.cell(column).text(), DateOrder::DayFirst));
        let years: BTreeSet<i64> = dates.map(|date| date.year).collect();
        let is_dated = Profile::of(asked.sample, column).is_dated();
        if is_dated
            && (2..=MOST_PLAN_YEARS).contains(&years.len())
            && super::keys::has_repeats(asked.sample, layout.keys)
        {
            let name = plain(&table.name_of(column));
            table.ask(table.error(format!(
                "column `{name}` has dates in {} years; add a column with the year of each loss, or give `ignore = [\"{name}\"]` if all are of one year's business",
                years.len()
            )))?;
        }
    }
    Ok(())
}
