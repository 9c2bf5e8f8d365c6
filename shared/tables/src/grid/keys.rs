//! Finds the columns that tell a row's scenario and its time.

use std::collections::BTreeMap;

use super::layout::time_of;
use super::records::scenario_in;
use super::{GridChoice, Meanings};
use crate::headings::{DATE, NUMBER, SCENARIO, YEAR};
use crate::profile::Profile;
use crate::{Cell, DateOrder, Flow, Result, Row, Table};

const SCENARIOS: [&str; 10] = [
    "path",
    "scenario",
    "scenario_id",
    "trial",
    "simulation",
    "sim",
    "sim_id",
    "iteration",
    "sample",
    "scen",
];
const YEARS: [&str; 6] = ["year", "projection_year", "time", "timestep", "step", "t"];
pub(super) const MONTHS: &str = "month months mth monat mois mes";
pub(super) const QUARTERS: &str = "quarter quarters qtr quartal trimestre";
const TIMES: &str = "time timestep step t period periode horizon projection zeit schritt";
/// The most columns that are examined as counters.
const MOST_EXAMINED: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Numbering {
    Column(usize),
    /// A scenario ends where the time starts again.
    Restarts,
    /// Each row is a scenario.
    Rows,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Keys {
    pub(super) scenario: Numbering,
    pub(super) time: Option<usize>,
    /// The column of months or quarters within the year, with the months in each.
    pub(super) within_year: Option<(usize, i32)>,
}

pub(super) fn names_time(table: &Table, column: usize) -> bool {
    table
        .words(column)
        .is_just(&[YEAR, DATE, MONTHS, QUARTERS, TIMES, "end valuation calendar of in"].join(" "))
}

pub(super) fn names_scenario(table: &Table, column: usize) -> bool {
    table.words(column).is_just(SCENARIO)
}

/// The columns that could count scenarios or times, profiled over the whole table.
struct Counters<'a> {
    table: &'a Table,
    profiles: BTreeMap<usize, Profile>,
    /// Those of them that hold dates.
    dated: Vec<usize>,
}

impl<'a> Counters<'a> {
    fn survey(
        table: &'a Table,
        sample: &[Row],
        taken: &[usize],
        meanings: &Meanings,
        is_kept: &dyn Fn(&Row) -> bool,
    ) -> Result<Self> {
        let could_count = |&at: &usize| {
            let profile = Profile::of(sample, at);
            let is_named = names_time(table, at) || names_scenario(table, at);
            !taken.contains(&at)
                && (is_named || profile.is_dated() || profile.is_whole() && profile.least >= 0.0)
        };
        let mut profiles: BTreeMap<usize, Profile> = table
            .heeded()
            .filter(could_count)
            .take(MOST_EXAMINED)
            .map(|at| (at, Profile::default()))
            .collect();
        let dated: Vec<usize> =
            profiles.keys().copied().filter(|&at| Profile::of(sample, at).is_dated()).collect();
        let named: Vec<usize> =
            profiles.keys().copied().filter(|&at| !Profile::of(sample, at).is_numeric()).collect();
        let order = table
            .order_of_dates(if meanings.are_losses() { &[] } else { &dated })
            .unwrap_or(DateOrder::DayFirst);
        if !profiles.is_empty() {
            table.scan(&mut |row| {
                for (&at, profile) in profiles.iter_mut().filter(|_| is_kept(row)) {
                    // A date or a label such as `S7` has its place in order, as a number has.
                    let place = || {
                        time_of(row.cell(at), order)
                            .map(|time| time.0)
                            .or(scenario_in(row.cell(at)).map(|number| number as f64))
                    };
                    profile.add(
                        named
                            .contains(&at)
                            .then(place)
                            .flatten()
                            .map_or(row.cell(at), Cell::Number),
                    );
                }
                Ok(Flow::Continue(()))
            })?;
        }
        profiles.retain(|_, profile| profile.varies());
        Ok(Counters { table, profiles, dated })
    }

    fn find(&self, test: impl Fn(usize, &Profile) -> bool) -> Option<usize> {
        self.profiles.iter().find(|(at, profile)| test(**at, profile)).map(|one| *one.0)
    }

    fn repeats(&self, column: usize) -> bool {
        self.profiles
            .get(&column)
            .is_some_and(|one| one.is_category() || one.cycles() || one.stays())
    }

    /// The counter that stays while `other` runs through its numbers, or the other way round.
    fn partner(&self, other: usize) -> Option<usize> {
        let is_fast = self.profiles.get(&other)?.cycles();
        let is_of_rows = |at: usize| self.table.words(at).has("event claim line lob segment");
        self.find(|at, own| {
            at != other && !is_of_rows(at) && if is_fast { own.stays() } else { own.cycles() }
        })
    }

    /// The keys of a table in which some counter repeats. Names are trusted before numbers.
    fn keys(
        &self,
        scenario: Option<usize>,
        time: Option<usize>,
        meanings: &Meanings,
    ) -> Result<Option<Keys>> {
        let table = self.table;
        let scenario =
            scenario.or_else(|| self.find(|at, _| Some(at) != time && names_scenario(table, at)));
        let is_time = |at: usize| {
            // Losses may have the dates of their events.
            let is_timed = if self.dated.contains(&at) {
                !meanings.are_losses() || self.profiles[&at].cycles()
            } else {
                names_time(table, at)
            };
            Some(at) != scenario && self.repeats(at) && is_timed
        };
        let by_year = self.find(|at, _| is_time(at) && table.words(at).has(YEAR));
        let named = time.or(by_year).or_else(|| self.find(|at, _| is_time(at)));
        // Rising numbers with gaps tell of scenarios that have no row.
        let has_gaps = |at: usize, own: &Profile| {
            let is_named =
                Some(at) == scenario || scenario.is_none() && table.words(at).is_just(YEAR);
            is_named && own.always_rises() && own.most - own.least >= own.filled as f64
        };
        if let Some(at) = self.find(has_gaps).filter(|_| meanings.are_losses() && time.is_none()) {
            return Ok(Some(Keys {
                scenario: Numbering::Column(at),
                time: None,
                within_year: None,
            }));
        } else if scenario
            .is_some_and(|at| self.profiles.get(&at).is_some_and(Profile::always_rises))
        {
            return Ok(None);
        }
        let by_numbers = || match scenario {
            Some(scenario) => self.partner(scenario),
            None => self.find(|_, profile| profile.cycles()),
        };
        let Some(time) = named.or_else(by_numbers) else {
            let repeating = scenario.filter(|&at| self.repeats(at));
            return Ok(repeating.map(|at| Keys {
                scenario: Numbering::Column(at),
                time: None,
                within_year: None,
            }));
        };
        let found = scenario.or_else(|| self.partner(time));
        let range = |at: usize| self.profiles.get(&at).map_or(0.0, |one| one.most - one.least);
        // A file that is sorted by time has its scenarios in the counter that restarts.
        let may_be_turned = scenario.is_none()
            && found.is_some_and(|at| range(at) < range(time) && self.profiles[&time].least > 0.0);
        if named.is_none() && (meanings.are_losses() || may_be_turned) {
            table.ask(table.error(format!(
                "column {} counts up and starts again; name it as `year` if it counts years, or as `scenario` if it counts those, or give `ignore = [\"{}\"]`",
                table.shown(time),
                crate::plain(&table.name_of(time))
            )))?;
            return Ok(None);
        }
        Ok(match found {
            Some(at) => {
                Some(Keys { scenario: Numbering::Column(at), time: Some(time), within_year: None })
            }
            None if self.profiles.get(&time).is_some_and(Profile::cycles) => {
                Some(Keys { scenario: Numbering::Restarts, time: Some(time), within_year: None })
            }
            // Alone, years that come in runs are simulated years with several rows each.
            None if meanings.are_losses() => {
                Some(Keys { scenario: Numbering::Column(time), time: None, within_year: None })
            }
            None => {
                table.ask(table.error(format!("column {} repeats, and no column is known to number the scenarios; give `scenario`", table.shown(time))))?;
                None
            }
        })
    }
}

impl Keys {
    /// `taken` are the columns that hold figures or pick rows.
    pub(super) fn find(
        table: &Table,
        sample: &[Row],
        taken: &[usize],
        choice: &GridChoice,
        meanings: &Meanings,
        is_kept: &dyn Fn(&Row) -> bool,
    ) -> Result<Keys> {
        let scenario = table.role(choice.scenario.as_deref(), &SCENARIOS)?;
        let time =
            table.role(choice.year.as_deref(), if scenario.is_some() { &YEARS } else { &[] })?;
        // Alone, a column called `year` numbers the simulated years.
        let alone =
            if time.is_none() { scenario.or(table.role(None, &["year"])?) } else { scenario };
        let mut keys = Keys {
            scenario: alone.map_or(Numbering::Rows, Numbering::Column),
            time,
            within_year: None,
        };
        if scenario.is_none() || time.is_none() {
            let found = Counters::survey(table, sample, taken, meanings, is_kept)?
                .keys(scenario, time, meanings)?;
            keys = found.filter(|found| *found != keys && table.corrects()).unwrap_or(keys);
        }
        // A year that is the same in every row numbers nothing, so another column must.
        if scenario.is_none() && keys.time.is_none() && has_repeats(sample, keys) {
            let named = table
                .heeded()
                .find(|&at| names_scenario(table, at) && Profile::of(sample, at).varies());
            keys.scenario =
                named.filter(|_| alone.is_some()).map_or(keys.scenario, Numbering::Column);
        }
        if keys.scenario == Numbering::Rows && keys.time.is_some() {
            return Err(table.error(format!(
                "no column numbers the scenarios; give `scenario`; {}",
                table.header_text()
            )));
        }
        let part = |at: usize| {
            let months = [(MONTHS, 1), (QUARTERS, 3)]
                .into_iter()
                .find(|one| table.words(at).is_just(one.0))?
                .1;
            let profile = Profile::of(sample, at);
            (Some(at) != keys.time
                && profile.varies()
                && profile.is_whole()
                && !meanings.are_losses())
            .then_some((at, months, profile.most))
        };
        let parts = table.heeded().find_map(part).filter(|_| {
            keys.time.is_some_and(|at| table.words(at).has(YEAR)) && has_repeats(sample, keys)
        });
        match parts {
            Some((at, months, most)) if most * f64::from(months) > 12.0 => keys.time = Some(at),
            Some((at, months, _)) => keys.within_year = Some((at, months)),
            None => {}
        }
        Ok(keys)
    }

    /// The keys of a table whose times are across it.
    pub(super) fn of_wide(
        table: &Table,
        sample: &[Row],
        taken: &[usize],
        choice: &GridChoice,
    ) -> Result<Keys> {
        let is_free = |at: &usize| !taken.contains(at);
        let is_counter = |&at: &usize| {
            let profile = Profile::of(sample, at);
            names_scenario(table, at)
                || table.words(at).is_just(NUMBER)
                || profile.counts_in_runs()
                || profile.restarts()
        };
        let column = table
            .role(choice.scenario.as_deref(), &SCENARIOS)?
            .or_else(|| table.heeded().filter(is_free).find(is_counter));
        Ok(Keys {
            scenario: column.map_or(Numbering::Rows, Numbering::Column),
            time: None,
            within_year: None,
        })
    }

    pub(super) fn columns(&self) -> Vec<usize> {
        let scenario = if let Numbering::Column(at) = self.scenario { Some(at) } else { None };
        [scenario, self.time, self.within_year.map(|part| part.0)].into_iter().flatten().collect()
    }
}

/// Whether two of these rows have the same keys.
pub(super) fn has_repeats(rows: &[Row], keys: Keys) -> bool {
    let mut seen = std::collections::HashSet::new();
    !rows.iter().all(|row| {
        seen.insert(keys.columns().into_iter().map(|at| row.cell(at).text()).collect::<Vec<_>>())
    })
}
