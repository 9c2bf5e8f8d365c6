//! A year-event table: the events of each simulated year, in order, with their losses.

use std::collections::{BTreeMap, HashMap};

use super::forms::Role;
use super::segments::Parts;
use super::severity::{Severity, severity};
use super::times::Clock;
use super::weights::cumulative_chances;
use super::{File, Settings, Shared};
use crate::Result;
use crate::sums::{Group, OwnTotals};

/// The most years times samples, rows, and events in one year.
const MOST_YEARS: u64 = 20_000_000;
const MOST_ROWS: usize = 100_000_000;
const MOST_IN_A_YEAR: usize = 10_000;
/// The id of an event in a file that has none.
pub(super) const NAMELESS: u64 = u64::MAX;
/// Oasis's `SampleId` for the analytical mean. Lower ones are other statistics.
const ANALYTICAL: i64 = -1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Occurrence {
    pub(super) id: u64,
    /// The share of the year that has gone, or 0 in a table without dates.
    pub time: f32,
    /// Where its losses end. They start where those of the one before end.
    pub end: u32,
}

#[derive(Debug, Default, PartialEq)]
pub struct EventYears {
    /// By year and then sample, where its occurrences start, and then where the last one's end.
    pub starts: Vec<u32>,
    pub samples: usize,
    /// By year, the sum of the chances up to its own. Empty if years are equally likely.
    pub cumulative_chances: Vec<f64>,
    pub has_dates: bool,
    pub occurrences: Vec<Occurrence>,
    pub segments: Vec<u16>,
    /// Their means, where they are uncertain.
    pub losses: Vec<f64>,
    /// The same with their uncertainty. Empty if every loss is certain.
    pub severities: Vec<Severity>,
}

#[derive(Clone, Copy)]
struct Entry {
    year: u32,
    sample: i32,
    event: u64,
    loss: f64,
    time: f32,
    /// Its position among all the rows that were read.
    order: u32,
    row: u32,
    segment: u16,
}

/// The rows of a catalogue's files.
#[derive(Default)]
struct Entries {
    all: Vec<Entry>,
    /// By year.
    weights: BTreeMap<u32, f64>,
    /// By segment and row, the losses that are uncertain.
    uncertain: HashMap<(u16, u32), Severity>,
}

impl Entries {
    fn read(
        &mut self,
        file: &File,
        years: u64,
        settings: &Settings,
        shared: &mut Shared,
    ) -> Result<()> {
        let (clock, Entries { all, weights, uncertain }) = (Clock::of(file)?, self);
        let has_deviations = (file.columns.has(Role::StdDev)
            || file.columns.has(Role::CorrelatedStdDev))
            && file.table.corrects();
        file.scan(&mut |row| {
            let sample = file.whole(row, Role::Sample)?.unwrap_or(1);
            if sample < ANALYTICAL {
                return Ok(());
            }
            let year = file.whole(row, Role::Year)?.unwrap_or(0);
            if !(0..=years as i64).contains(&year) {
                return file.refuse(
                    row,
                    Role::Year,
                    format!("year {year} is outside the table's {years} `years`"),
                );
            } else if sample > MOST_YEARS as i64 {
                return file.refuse(
                    row,
                    Role::Sample,
                    format!("samples count from 0 or 1 to {MOST_YEARS}"),
                );
            } else if all.len() == MOST_ROWS {
                return Err(file.table.error(format!("a catalogue can have {MOST_ROWS} rows")));
            }
            if let Some(weight) = file.amount(row, Role::Weight)?
                && *weights.entry(year as u32).or_insert(weight) != weight
            {
                return file.refuse(
                    row,
                    Role::Weight,
                    format!("year {year} has had another weight"),
                );
            }
            let entry = Entry {
                year: year as u32,
                sample: sample as i32,
                event: file.event(row, shared)?.unwrap_or(NAMELESS),
                loss: file.amount(row, Role::Loss)?.unwrap_or(0.0),
                time: clock.time(file, row)?,
                order: all.len() as u32,
                row: row.number as u32,
                segment: file.segment(row, shared)?,
            };
            if has_deviations {
                let named =
                    Some(entry.event).filter(|&event| event != NAMELESS).unwrap_or(row.number);
                uncertain.insert(
                    (entry.segment, entry.row),
                    severity(file, row, settings, named, shared)?,
                );
            }
            all.push(entry);
            Ok(())
        })
    }

    /// Reads every file, and keeps the sampled rows, or else the analytical ones. Returns which.
    fn read_all(
        &mut self,
        files: &[File],
        years: u64,
        settings: &Settings,
        shared: &mut Shared,
    ) -> Result<bool> {
        let mut is_sampled = None;
        for file in files.iter().filter(|file| !file.is_empty) {
            let before = self.all.len();
            self.read(file, years, settings, shared)?;
            let own = self.all[before..].iter().any(|row| row.sample >= 0);
            if *is_sampled.get_or_insert(own) != own {
                return Err(file.table.error("one of the catastrophe's files has only analytical rows, and another has sampled ones"));
            }
        }
        let is_sampled = is_sampled.unwrap_or(true);
        self.all.retain(|row| (row.sample >= 0) == is_sampled);
        if self.all.iter().any(|row| row.sample == 0) {
            files[0].table.note("samples count from 0".into());
            self.all.iter_mut().for_each(|row| row.sample += 1);
        }
        self.uncertain.retain(|_, severity| severity.shapes[0] > 0.0);
        Ok(is_sampled)
    }
}

impl EventYears {
    /// Where the losses of the occurrence at this position are.
    #[inline]
    pub fn rows_of(&self, position: usize) -> std::ops::Range<usize> {
        let start = position.checked_sub(1).map_or(0, |before| self.occurrences[before].end);
        start as usize..self.occurrences[position].end as usize
    }

    fn parts(&self) -> Parts {
        let mut parts = Parts::default();
        for position in 0..self.occurrences.len() {
            parts.add(self.rows_of(position).map(|row| (self.segments[row], self.losses[row])));
        }
        parts
    }

    /// Compares the rows that were added up because they are of one event and segment.
    fn repeated_totals(&self) -> OwnTotals {
        let mut totals = OwnTotals::default();
        for rows in (0..self.occurrences.len()).map(|position| self.rows_of(position)) {
            if self.segments[rows.clone()].windows(2).all(|pair| pair[0] == pair[1]) {
                totals.add(Group::of(self.losses[rows].iter().copied()));
            }
        }
        totals
    }

    fn mean_loss(&self) -> f64 {
        let (chances, years) = (&self.cumulative_chances, (self.starts.len() - 1) / self.samples);
        let chance = |year: usize| match chances.last() {
            Some(all) => {
                (chances[year] - year.checked_sub(1).map_or(0.0, |before| chances[before])) / all
            }
            None => 1.0 / years as f64,
        };
        let of_sample = |(at, ends): (usize, &[u32])| {
            let rows =
                (ends[0] as usize..ends[1] as usize).flat_map(|position| self.rows_of(position));
            rows.map(|row| self.losses[row]).sum::<f64>() * chance(at / self.samples)
        };
        self.starts.windows(2).enumerate().map(of_sample).sum::<f64>() / self.samples as f64
    }

    /// `rows` are those of one year and sample. `Err` has two rows that cannot be told apart.
    fn add_year(
        &mut self,
        rows: &mut [Entry],
        adds_repeats: Option<bool>,
        uncertain: &HashMap<(u16, u32), Severity>,
    ) -> Result<(), [Entry; 2]> {
        rows.sort_unstable_by_key(|row| (row.event, row.time.to_bits(), row.segment, row.order));
        // Each row takes the order of the first row of its occurrence.
        for same in
            rows.chunk_by_mut(|a, b| (a.event, a.time) == (b.event, b.time) && a.event != NAMELESS)
        {
            let mut firsts: Vec<u32> = Vec::new();
            let turns = |of_segment: &[Entry]| {
                if adds_repeats == Some(true) { 1 } else { of_segment.len() }
            };
            for of_segment in
                same.chunk_by(|a, b| a.segment == b.segment).filter(|_| same.len() > 1)
            {
                if let ([first, second, ..], None) = (of_segment, adds_repeats) {
                    return Err([*first, *second]);
                }
                firsts.resize(firsts.len().max(turns(of_segment)), u32::MAX);
                firsts
                    .iter_mut()
                    .zip(of_segment)
                    .for_each(|(first, row)| *first = row.order.min(*first));
            }
            for of_segment in
                same.chunk_by_mut(|a, b| a.segment == b.segment).filter(|_| !firsts.is_empty())
            {
                of_segment
                    .iter_mut()
                    .enumerate()
                    .for_each(|(turn, row)| row.order = firsts[turn.min(firsts.len() - 1)]);
            }
        }
        rows.sort_unstable_by_key(|row| (row.time.to_bits(), row.order, row.segment, row.row));
        for parts in rows.chunk_by(|a, b| a.order == b.order) {
            self.segments.extend(parts.iter().map(|part| part.segment));
            self.losses.extend(parts.iter().map(|part| part.loss));
            let severity = |part: &Entry| {
                uncertain
                    .get(&(part.segment, part.row))
                    .copied()
                    .unwrap_or(Severity::certain(part.segment, part.loss))
            };
            self.severities.extend(parts.iter().filter(|_| !uncertain.is_empty()).map(severity));
            self.occurrences.push(Occurrence {
                id: parts[0].event,
                time: parts[0].time,
                end: self.losses.len() as u32,
            });
        }
        Ok(())
    }
}

pub(super) fn read(files: &[File], settings: &Settings, shared: &mut Shared) -> Result<EventYears> {
    let (table, mut entries) = (files[0].table, Entries::default());
    let years = settings.years.ok_or_else(|| table.error("years with no loss have no row, so the catastrophe needs `years`: how many were simulated"))?;
    let is_unlike = |file: &&File| {
        file.columns.has_dates() != files[0].columns.has_dates()
            || files.len() > 1 && file.columns.get(Role::Event).is_none()
    };
    if let Some(file) = files.iter().find(is_unlike) {
        return Err(file.table.error("to be matched, the files of one catastrophe must all name their events, and all or none give dates"));
    }
    let is_sampled = entries.read_all(files, years, settings, shared)?;
    let Entries { mut all, weights, uncertain } = entries;
    let (first, last) =
        all.iter().fold((1, 0), |(first, last), row| (row.year.min(first), row.year.max(last)));
    let highest = all.iter().fold(1, |highest, row| row.sample.max(highest)) as u64;
    let samples = settings.samples.filter(|_| is_sampled).unwrap_or(highest);
    if u64::from(last - first.min(last)) >= years {
        return Err(table.error(format!(
            "its years run from {first} to {last}, which is more than {years} `years`"
        )));
    } else if samples < highest {
        return Err(table.error(format!("it has a sample {highest}, and `samples` is {samples}")));
    } else if years * samples > MOST_YEARS {
        return Err(table.error(format!("years times samples can be {MOST_YEARS} at most")));
    }
    let cumulative_chances = cumulative_chances(table, &weights, first, years)?;
    let mut found = EventYears {
        samples: samples as usize,
        has_dates: files[0].columns.has_dates(),
        cumulative_chances,
        ..EventYears::default()
    };
    (found.occurrences, found.segments, found.losses) = (
        Vec::with_capacity(all.len()),
        Vec::with_capacity(all.len()),
        Vec::with_capacity(all.len()),
    );
    let index = |row: &Entry| {
        (row.year - first) as usize * samples as usize + row.sample.max(1) as usize - 1
    };
    all.sort_unstable_by_key(index);
    for rows in all.chunk_by_mut(|a, b| index(a) == index(b)) {
        let (before, year) = (found.occurrences.len(), rows[0].year);
        found.starts.resize(index(&rows[0]) + 1, before as u32);
        found.add_year(rows, settings.adds_repeats, &uncertain).map_err(|[first, second]| {
            files[shared.segments[usize::from(first.segment)].0].table.error(format!(
                "rows {} and {} are both event {} in year {year}; name the column that tells them apart as `segment`, or give `repeats`",
                first.row, second.row, crate::quoted(&shared.ids.name(first.event))
            ))
        })?;
        if found.occurrences.len() - before > MOST_IN_A_YEAR {
            return Err(table
                .error(format!("year {year} has more than the limit of {MOST_IN_A_YEAR} events")));
        }
    }
    found.starts.resize((years * samples) as usize + 1, found.occurrences.len() as u32);
    found.occurrences.shrink_to_fit();
    found.parts().check(files, shared)?;
    if let Some(doubt) = found
        .repeated_totals()
        .doubt("event")
        .filter(|_| settings.adds_repeats == Some(true) && !table.options.keep_totals)
    {
        table.ask(table.error(format!("{doubt} with `where`")))?;
    }
    table.total("events", found.occurrences.len() as f64);
    table.total("mean loss a year", found.mean_loss());
    let kind = if is_sampled {
        format!("{samples} sample(s) of each (`samples`)")
    } else {
        "its analytical means".into()
    };
    table.note(format!(
        "the catalogue has {} events in {years} years, with {kind}",
        found.occurrences.len()
    ));
    if u64::from(last) < years / 2 && found.occurrences.len() > 100 {
        table.warn(format!("no year after {last} has a loss, so check `years`."));
    }
    Ok(found)
}
