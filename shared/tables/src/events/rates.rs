//! An event loss table: each event's yearly rate, and the mean and deviation of its loss.

use super::forms::Role;
use super::segments::Parts;
use super::severity::{Severity, severity};
use super::{File, Settings, Shared};
use crate::Result;

/// Files print one event's rate to different numbers of figures.
const SAME_RATE: f64 = 1e-4;

#[derive(Debug, Default, PartialEq)]
pub struct EventRates {
    pub(super) ids: Vec<u64>,
    /// By event, the sum of the rates up to its own.
    pub cumulative_rates: Vec<f64>,
    /// By event, where its severities start, and then where the last one's end.
    pub starts: Vec<u32>,
    pub severities: Vec<Severity>,
}

struct Entry {
    event: u64,
    rate: f64,
    severity: Severity,
    /// Its file and row.
    place: (usize, u64),
}

fn entries(
    file: &File,
    settings: &Settings,
    shared: &mut Shared,
    all: &mut Vec<Entry>,
) -> Result<()> {
    file.scan(&mut |row| {
        let event = file.event(row, shared)?.unwrap_or(0);
        if file.columns.form == "oasis_moments" && file.columns.get(Role::Rate).is_some_and(|at| row.cell(at).is_missing()) {
            let cause = "Oasis writes `nan` here when the model has no event rates; use its period table instead, \
                         which is `mplt` or `splt`, with the catastrophe's `years`";
            return file.refuse(row, Role::Rate, cause);
        }
        let (rate, severity) = (file.amount(row, Role::Rate)?.unwrap_or(0.0), severity(file, row, settings, event, shared)?);
        all.push(Entry { event, rate, severity, place: (file.number, row.number) });
        Ok(())
    })
}

pub(super) fn read(files: &[File], settings: &Settings, shared: &mut Shared) -> Result<EventRates> {
    if settings.years.or(settings.samples).is_some() || settings.adds_repeats.is_some() {
        return Err(files[0]
            .table
            .error("it gives events' rates, so `years`, `samples` and `repeats` do not apply"));
    }
    let (mut all, mut found, mut total) =
        (Vec::new(), EventRates { starts: vec![0], ..EventRates::default() }, 0.0);
    files.iter().try_for_each(|file| entries(file, settings, shared, &mut all))?;
    // By name, so that the order of the rows changes no draw.
    let key = |one: &Entry| {
        (
            shared.ids.models.get((one.event >> 48) as usize),
            (one.event & super::NAMED > 0).then(|| shared.ids.name(one.event)),
            one.event % super::NAMED,
            one.severity.segment,
        )
    };
    all.sort_by_cached_key(key);
    let mut parts = Parts::default();
    for rows in all.chunk_by(|a, b| a.event == b.event) {
        parts.add(rows.iter().map(|row| (row.severity.segment, row.severity.mean())));
        for pair in rows.windows(2) {
            let (first, second) = (&pair[0], &pair[1]);
            let fault = match first.severity.segment == second.severity.segment {
                true => "comes twice; name the column that tells its rows apart as `segment`, or pick some with `where`".into(),
                false if (first.rate - second.rate).abs() <= SAME_RATE * first.rate => continue,
                false => format!("has the rates {} and {}", first.rate, second.rate),
            };
            let (name, other) =
                (crate::quoted(&shared.ids.name(first.event)), files[first.place.0].table.name());
            return Err(files[second.place.0].table.error(format!(
                "event {name}, in row {} and in row {} of {other}, {fault}",
                second.place.1, first.place.1
            )));
        }
        total += rows[0].rate;
        found.ids.push(rows[0].event);
        found.cumulative_rates.push(total);
        found.severities.extend(rows.iter().map(|row| row.severity));
        found.starts.push(found.severities.len() as u32);
    }
    parts.check(files, shared)?;
    files[0]
        .table
        .note(format!("the catalogue has {} events, at {total:.4} a year", found.ids.len()));
    let expected = all.iter().map(|entry| entry.rate * entry.severity.mean());
    files[0].table.total("events", found.ids.len() as f64);
    files[0].table.total("events a year", total);
    files[0].table.total("mean loss a year", expected.sum());
    Ok(found)
}
