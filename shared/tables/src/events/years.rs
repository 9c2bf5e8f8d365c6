//! A year-event table: the events of each simulated year, in order, with their losses.

use std::collections::BTreeMap;

use super::forms::Role;
use super::{File, Settings, Shared};
use crate::{Flow, Result, Row};

/// The most years times samples, rows, and events in one year.
const MOST_YEARS: u64 = 20_000_000;
const MOST_ROWS: usize = 100_000_000;
const MOST_IN_A_YEAR: usize = 10_000;
/// The id of an event in a file that has none.
pub(super) const NAMELESS: u64 = u64::MAX;
/// Oasis's `SampleId` for the analytical mean. Lower ones are other statistics.
const ANALYTICAL: i64 = -1;
/// Oasis prints weights to six decimals.
const WEIGHT_ROUNDING: f64 = 5.1e-7;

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
    pub losses: Vec<f64>,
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

fn has_dates(file: &File) -> bool {
    [Role::Month, Role::Day].iter().any(|&role| file.columns.get(role).is_some())
}

/// Every month is taken to have 31 days. Without a month, the day counts through the year.
fn time(file: &File, row: &Row) -> Result<f32> {
    let days_in_all = if file.columns.get(Role::Month).is_some() { 31 } else { 366 };
    let mut minutes = 0;
    for (role, first, last, length) in [
        (Role::Month, 1, 12, 44_640),
        (Role::Day, 1, days_in_all, 1440),
        (Role::Hour, 0, 24, 60),
        (Role::Minute, 0, 59, 1),
    ] {
        match file.whole(row, role)? {
            Some(number) if !(0..=last).contains(&number) => {
                return file.refuse(row, role, format!("this must be from {first} to {last}"));
            }
            number => minutes += (number.unwrap_or(first) - first).max(0) * length,
        }
    }
    Ok(minutes as f32 / 536_000.0)
}

fn entries(
    file: &File,
    years: u64,
    shared: &mut Shared,
    weights: &mut BTreeMap<u32, f64>,
    all: &mut Vec<Entry>,
) -> Result<()> {
    let (is_kept, before) = (file.choice.filter.on(file.table)?, all.len());
    file.table.scan(&mut |row| {
        let sample = file.whole(row, Role::Sample)?.unwrap_or(1);
        if !is_kept(row) || sample < ANALYTICAL {
            return Ok(Flow::Continue(()));
        }
        let year = file.whole(row, Role::Year)?.unwrap_or(0);
        if !(0..=years as i64).contains(&year) {
            return file.refuse(
                row,
                Role::Year,
                format!("year {year} is outside the table's {years} `years`"),
            );
        } else if sample == 0 || sample > MOST_YEARS as i64 {
            return file.refuse(row, Role::Sample, format!("samples count from 1 to {MOST_YEARS}"));
        } else if all.len() == MOST_ROWS {
            return Err(file.table.error(format!("a catalogue can have {MOST_ROWS} rows")));
        }
        if let Some(weight) = file.amount(row, Role::Weight)?
            && *weights.entry(year as u32).or_insert(weight) != weight
        {
            return file.refuse(row, Role::Weight, format!("year {year} has had another weight"));
        }
        all.push(Entry {
            year: year as u32,
            sample: sample as i32,
            event: file.event(row, shared)?.unwrap_or(NAMELESS),
            loss: file.amount(row, Role::Loss)?.unwrap_or(0.0),
            time: time(file, row)?,
            order: all.len() as u32,
            row: row.number as u32,
            segment: file.segment(row, shared)?,
        });
        Ok(Flow::Continue(()))
    })?;
    if all.len() == before {
        Err(file.table.error(file.choice.filter.nothing_left()))
    } else {
        Ok(())
    }
}

/// Years without a row share whatever weight the others leave.
fn cumulative_chances(
    weights: &BTreeMap<u32, f64>,
    first: u32,
    years: u64,
) -> Result<Vec<f64>, String> {
    let (given, absent) = (weights.values().sum::<f64>(), years - weights.len() as u64);
    let slack = WEIGHT_ROUNDING * weights.len() as f64;
    match weights.values().next() {
        None => return Ok(Vec::new()),
        Some(&weight) if weights.values().all(|&other| other == weight) => {
            let is_right = (weight - 1.0 / years as f64).abs() <= WEIGHT_ROUNDING;
            return if is_right {
                Ok(Vec::new())
            } else {
                Err(format!("every year weighs {weight}, and `years` is {years}"))
            };
        }
        _ if given > 1.0 + slack || absent == 0 && given < 1.0 - slack => {
            return Err(format!("the years' weights add up to {given}, not 1"));
        }
        _ => {}
    }
    let (rest, mut total) = ((1.0 - given).max(0.0) / absent.max(1) as f64, 0.0);
    let next = |year: u32| {
        total += weights.get(&year).unwrap_or(&rest);
        total
    };
    Ok((first..first + years as u32).map(next).collect())
}

impl EventYears {
    /// `rows` are those of one year and sample. `Err` has two rows that cannot be told apart.
    fn add_year(
        &mut self,
        rows: &mut [Entry],
        adds_repeats: Option<bool>,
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
    let (table, mut all, mut weights) = (files[0].table, Vec::new(), BTreeMap::new());
    let years = settings.years.ok_or_else(|| table.error("years with no loss have no row, so the catastrophe needs `years`: how many were simulated"))?;
    let is_unlike = |file: &&File| {
        has_dates(file) != has_dates(&files[0])
            || files.len() > 1 && file.columns.get(Role::Event).is_none()
    };
    if let Some(file) = files.iter().find(is_unlike) {
        return Err(file.table.error("to be matched, the files of one catastrophe must all name their events, and all or none give dates"));
    }
    let mut is_sampled = Vec::new();
    for file in files {
        let before = all.len();
        entries(file, years, shared, &mut weights, &mut all)?;
        is_sampled.push(all[before..].iter().any(|row| row.sample > 0));
        if is_sampled[0] != is_sampled[file.number] {
            return Err(file.table.error("one of the catastrophe's files has only analytical rows, and another has sampled ones"));
        }
    }
    all.retain(|row| (row.sample > 0) == is_sampled[0]);
    let (first, last) =
        all.iter().fold((1, 0), |(first, last), row| (row.year.min(first), row.year.max(last)));
    let highest = all.iter().fold(1, |highest, row| row.sample.max(highest)) as u64;
    let samples = settings.samples.filter(|_| is_sampled[0]).unwrap_or(highest);
    if u64::from(last - first.min(last)) >= years {
        return Err(table.error(format!(
            "its years run from {first} to {last}, which is more than {years} `years`"
        )));
    } else if samples < highest {
        return Err(table.error(format!("it has a sample {highest}, and `samples` is {samples}")));
    } else if years * samples > MOST_YEARS {
        return Err(table.error(format!("years times samples can be {MOST_YEARS} at most")));
    }
    let cumulative_chances =
        cumulative_chances(&weights, first, years).map_err(|cause| table.error(cause))?;
    let mut found = EventYears {
        samples: samples as usize,
        has_dates: has_dates(&files[0]),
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
        found.add_year(rows, settings.adds_repeats).map_err(|[first, second]| {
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
    let kind = if is_sampled[0] {
        format!("{samples} sample(s) of each (`samples`)")
    } else {
        "its analytical means".into()
    };
    table.note(format!(
        "the catalogue has {} events in {years} years, with {kind}",
        found.occurrences.len()
    ));
    if u64::from(last) < years / 2 && found.occurrences.len() > 100 {
        table.note(format!("no year after {last} has a loss, so check `years`"));
    }
    Ok(found)
}
