//! Tells whether a triangle's amounts are cumulative or incremental, or are neither.

use std::collections::BTreeMap;

use super::assemble::Cells;
use super::entries::{Key, Place};
use super::measures::without_measure;
use super::shape::Shape;
use super::{Measure, Selection, names};
use crate::{Error, Result, Table, quoted};

/// With fewer ages than this, increments may well rise throughout.
const AGES_TO_PEAK: usize = 5;

/// How amounts move along their origins' rows.
#[derive(Clone, Copy)]
enum Trend<'a> {
    /// They seldom fall far. It tells whether there are enough ages to show that, and none falls.
    Builds { is_steady: bool },
    /// They come down to little in the older origins.
    DiesAway,
    /// They come down to about 1, as development factors do.
    NearsOne,
    /// They are in between. This is the steepest fall.
    Unclear(Place<'a>),
}

fn trend<'a>(all: &[&Cells<'a>]) -> Trend<'a> {
    let rows = all.iter().flat_map(|cells| cells.values());
    let longest = rows.clone().map(BTreeMap::len).max().unwrap_or(0);
    let (mut peaks, mut falls, mut old_peaks, mut old_ends) = (0.0, 0.0, 0.0, 0.0);
    let (mut steepest, mut nears_one): (Option<(f64, Place)>, _) = (None, longest >= 3);
    for row in rows {
        let peak = row.values().fold(0.0, |most, amount| amount.value.abs().max(most));
        for (before, after) in row.values().zip(row.values().skip(1)) {
            let fall = (before.value.abs() - after.value.abs()).max(0.0);
            falls += fall;
            steepest = steepest.filter(|steepest| steepest.0 >= fall).or(Some((fall, after.place)));
        }
        peaks += peak;
        if 2 * row.len() > longest {
            old_peaks += peak;
            old_ends += row.values().next_back().map_or(0.0, |amount| amount.value.abs());
        }
        let last_two = row.values().rev().take(if row.len() == longest { 2 } else { 0 });
        nears_one &= row.values().all(|amount| (0.8..100.0).contains(&amount.value))
            && last_two.into_iter().all(|amount| amount.value < 1.3 && amount.value.fract() != 0.0);
    }
    match steepest {
        Some(_) if nears_one && falls > 0.1 * peaks => Trend::NearsOne,
        Some(_) if old_ends < 0.5 * old_peaks && falls > 0.3 * peaks => Trend::DiesAway,
        Some((_, place)) if falls > 0.3 * peaks || old_ends < 0.5 * old_peaks => {
            Trend::Unclear(place)
        }
        _ => Trend::Builds { is_steady: falls == 0.0 && longest >= AGES_TO_PEAK },
    }
}

/// The first amount that is the sum of fewer rows than the one before it.
fn has_fewer_rows<'a>(cells: &Cells<'a>) -> Option<Place<'a>> {
    let mut pairs = cells.values().flat_map(|row| row.values().zip(row.values().skip(1)));
    pairs.find(|(before, after)| after.rows < before.rows).map(|(_, after)| after.place)
}

/// What is said of a table's amounts, apart from the amounts themselves.
pub(super) struct Said<'a> {
    table: &'a Table,
    selection: &'a Selection,
    /// The heading of the amounts in a long table, or their rows' label in a wide one.
    name: String,
    /// The table's title, its corner, and its sheet's or file's name.
    context: String,
    /// Whether its title or its sheet's name says that the amounts are incremental.
    titled: Option<bool>,
    is_schedule_p: bool,
}

impl<'a> Said<'a> {
    pub(super) fn of(table: &'a Table, shape: &Shape, selection: &'a Selection) -> Said<'a> {
        let name =
            shape.value.map(|at| table.name_of(at)).or(selection.value.clone()).unwrap_or_default();
        let file = table.name().rsplit(['/', '\\']).next().unwrap_or_default();
        let context = format!("{} {} {file}", table.title, table.header.cell(shape.down).text());
        let titled = [table.title.as_str(), table.sheet().unwrap_or_default()]
            .into_iter()
            .find_map(names::says_incremental);
        Said { table, selection, name, context, titled, is_schedule_p: shape.is_schedule_p }
    }

    /// `source` is what says so.
    fn not_losses(&self, source: &str, measure: Measure) -> Error {
        let cure = match measure {
            Measure::Outstanding => {
                "they are balances, which neither build up nor can be added up; give paid losses, or paid plus these as incurred"
            }
            _ => "give the amounts that they came from",
        };
        self.table.error(format!(
            "{source} says that the amounts are {}: {cure}. If they are something else, give them another name",
            measure.noun()
        ))
    }

    /// Refuses a triangle whose own labels say that it holds balances or ratios.
    pub(super) fn check_measure(&self, key: &Key, cells: &Cells) -> Result<()> {
        let labels = [&self.name].into_iter().chain(key.iter().map(|part| &part.1));
        let mut named = labels.filter_map(|label| Some((label, Measure::named(label)?)));
        // A name such as `Western Reserve` says so only if the amounts bear it out.
        let is_borne_out = |label: &str| {
            without_measure(label).is_empty() || !matches!(trend(&[cells]), Trend::Builds { .. })
        };
        match named.next().filter(|(label, measure)| !measure.accumulates() && is_borne_out(label))
        {
            Some((label, measure)) if self.selection.is_incremental.is_none() => {
                self.table.ask(self.not_losses(&quoted(label), measure))
            }
            Some((label, measure)) => {
                self.table.warn(format!(
                    "{} names {}, which are read as losses that develop.",
                    quoted(label),
                    measure.noun()
                ));
                Ok(())
            }
            None => Ok(()),
        }
    }

    /// Tests what a flag or a heading has `stated` against the amounts.
    fn confirm(&self, is_incremental: bool, trend: Trend) -> Result<bool> {
        let doubt = match (is_incremental, trend) {
            (false, Trend::DiesAway) => "they die away as increments do",
            (true, Trend::Builds { is_steady: true }) => {
                "none ever falls, as if they were cumulative"
            }
            _ => return Ok(is_incremental),
        };
        let kind = if is_incremental { "incremental" } else { "cumulative" };
        match self.selection.is_incremental {
            Some(_) => self.table.warn(format!("the amounts are read as {kind}, but {doubt}.")),
            None => self.table.ask(self.table.error(format!(
                "the amounts are called {kind}, but {doubt}; give --cumulative or --incremental"
            )))?,
        }
        Ok(is_incremental)
    }

    /// The same for one triangle, which may differ from the table's `usual` ones by its key or its amounts.
    pub(super) fn is_incremental_one(&self, key: &Key, cells: &Cells, usual: bool) -> Result<bool> {
        let (table, own) = (self.table, trend(&[cells]));
        let labelled = key.iter().find_map(|part| names::says_incremental(&part.1));
        let is_stated =
            self.selection.is_incremental.or(names::says_incremental(&self.name)).is_some()
                || self.is_schedule_p;
        let is_long_enough = cells.values().any(|row| row.len() >= AGES_TO_PEAK - 1);
        // An estimate of a small line's losses may well come down to a fraction of the first one.
        let is_estimate = Measure::named(&self.name) == Some(Measure::Incurred);
        let is_incremental = match (labelled, own) {
            _ if is_stated => usual,
            (Some(labelled), _) if labelled != usual && table.corrects() => {
                self.confirm(labelled, own)?
            }
            (None, Trend::DiesAway) if !usual && is_long_enough && !is_estimate => {
                self.ask_about_odd_one("die away", usual)?
            }
            (None, Trend::Builds { is_steady: true }) if usual => {
                self.ask_about_odd_one("never fall", usual)?
            }
            _ => usual,
        };
        if let Some(place) = has_fewer_rows(cells).filter(|_| !is_incremental) {
            table.ask(place.error(table, "fewer rows are added up here than at the age before, so this total to date lacks some; list closed claims too"))?;
        }
        Ok(is_incremental)
    }

    fn ask_about_odd_one(&self, trend: &str, usual: bool) -> Result<bool> {
        let kind = if usual { "incremental" } else { "cumulative" };
        let cause = format!(
            "the table's amounts are {kind}, but those of one triangle {trend}; read that by itself with --where, or give --{kind} if all are"
        );
        self.table.ask(self.table.error(cause)).map(|()| usual)
    }

    /// Whether the amounts of `all` these triangles are increments.
    pub(super) fn is_incremental(&self, all: &[&Cells]) -> Result<bool> {
        let (table, trend) = (self.table, trend(all));
        if let Some(stated) = self.selection.is_incremental.or(names::says_incremental(&self.name))
        {
            return self.confirm(stated, trend);
        } else if self.is_schedule_p {
            return Ok(false);
        }
        let is_paid = Measure::named(&self.name) == Some(Measure::Paid);
        let (measure, titled) = (Measure::named(&self.context).filter(|_| !is_paid), self.titled);
        let by_trend = match (trend, measure) {
            (Trend::Builds { .. }, _) => false,
            (_, Some(measure)) if !measure.accumulates() => {
                table.ask(self.not_losses("its title or its name", measure))?;
                true
            }
            (Trend::NearsOne, _) => {
                table.ask(table.error(
                    "the amounts come down to about 1, as development factors do; give the amounts that they came from, or --incremental if these are payments",
                ))?;
                true
            }
            (Trend::Unclear(_), _) if titled == Some(true) => true,
            (Trend::Unclear(place), _) => {
                return Err(place.error(
                    table,
                    "amounts fall too far to be plainly cumulative, as this one does, and too little to be \
                     plainly incremental; give --cumulative or --incremental, unless they are balances such as case reserves",
                ));
            }
            (Trend::DiesAway, _) => {
                if self.selection.sum && all.iter().any(|cells| has_fewer_rows(cells).is_some()) {
                    table.warn("the sums die away, so they are taken as increments. If the rows are totals to date, and some stop early, the result means nothing; --incremental confirms that they are not.".into());
                } else if titled.is_none() && !is_paid && measure != Some(Measure::Paid) {
                    table.warn("the amounts die away, so they are added up as increments. If they are balances, such as case reserves, the result means nothing; --incremental confirms that they are not.".into());
                }
                true
            }
        };
        match titled {
            Some(true) if !by_trend => {
                let cause = "its title says that the amounts are incremental, but they seldom fall; give --cumulative or --incremental";
                table.ask(table.error(cause)).map(|()| false)
            }
            Some(titled) if titled != by_trend => self.confirm(titled, trend).map(|_| by_trend),
            _ => Ok(by_trend),
        }
    }
}
