//! An event loss table: each event's yearly rate, and the mean and deviation of its loss.

use super::forms::Role;
use super::{File, Settings, Shared};
use crate::{Flow, Result, Row};

/// Oasis's `SampleType` for moments that were sampled. The other is analytical.
const SAMPLED: i64 = 2;
/// A capped variance is this share of the most that a loss with its mean and exposure can have.
const CAPPED_VARIANCE: f64 = 0.99;
/// Files print one event's rate to different numbers of figures.
const SAME_RATE: f64 = 1e-4;

/// One segment's loss from one event: `scale` times a beta variable, or `scale` itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Severity {
    pub segment: u16,
    pub scale: f64,
    /// Both are 0 for a loss that is certain.
    pub shapes: [f64; 2],
    /// The weight in its normal scores of those that the event's segments share.
    pub loading: f64,
}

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

/// With whether its deviation was capped.
fn severity(
    file: &File,
    row: &Row,
    settings: &Settings,
    event: u64,
    shared: &mut Shared,
) -> Result<(Severity, bool)> {
    let (mean, segment) =
        (file.amount(row, Role::Loss)?.unwrap_or(0.0), file.segment(row, shared)?);
    let (own, common) =
        (file.amount(row, Role::StdDev)?.unwrap_or(0.0), file.amount(row, Role::CorrelatedStdDev)?);
    let (deviation, exposure) =
        (own + common.unwrap_or(0.0), file.amount(row, Role::Exposure)?.unwrap_or(mean));
    let certain = Severity { segment, scale: mean, shapes: [0.0; 2], loading: 0.0 };
    if deviation <= 1e-9 * mean {
        return Ok((certain, false));
    }
    let most = mean * (exposure - mean);
    let is_impossible = deviation * deviation >= most;
    if is_impossible && (!settings.caps_deviations || mean > exposure) {
        let cure = match mean > exposure {
            true => "the mean is above the exposure".into(),
            false => format!(
                "the deviation must be below {}; `cap_deviations = true` cuts it down",
                most.sqrt()
            ),
        };
        let name = crate::quoted(&shared.ids.name(event));
        return file.refuse(row, Role::StdDev, format!("no beta distribution fits event {name}, with mean {mean}, deviation {deviation} and exposure {exposure}: {cure}"));
    } else if most == 0.0 {
        return Ok((certain, true));
    }
    let size =
        if is_impossible { 1.0 / CAPPED_VARIANCE } else { most / (deviation * deviation) } - 1.0;
    let shapes = [mean / exposure * size, (1.0 - mean / exposure) * size];
    let loading = common.map_or(settings.correlation.sqrt(), |common| common / deviation);
    Ok((Severity { segment, scale: exposure, shapes, loading }, is_impossible))
}

fn entries(
    file: &File,
    settings: &Settings,
    shared: &mut Shared,
    all: &mut Vec<Entry>,
) -> Result<()> {
    let (is_kept, before, mut has_samples, mut capped) =
        (file.choice.filter.on(file.table)?, all.len(), false, 0);
    if file.columns.get(Role::SampleType).is_some() {
        file.table.scan(&mut |row| {
            has_samples = is_kept(row) && file.whole(row, Role::SampleType)? == Some(SAMPLED);
            Ok(if has_samples { Flow::Break(()) } else { Flow::Continue(()) })
        })?;
        file.table.note(format!(
            "only the {} rows are read (`where`)",
            if has_samples { "sampled" } else { "analytical" }
        ));
    }
    file.table.scan(&mut |row| {
        if is_kept(row) && (!has_samples || file.whole(row, Role::SampleType)? == Some(SAMPLED)) {
            let (event, rate) = (
                file.event(row, shared)?.unwrap_or(0),
                file.amount(row, Role::Rate)?.unwrap_or(0.0),
            );
            let (severity, is_capped) = severity(file, row, settings, event, shared)?;
            capped += u64::from(is_capped);
            all.push(Entry { event, rate, severity, place: (file.number, row.number) });
        }
        Ok(Flow::Continue(()))
    })?;
    if capped > 0 {
        file.table
            .note(format!("the deviations of {capped} rows were cut down (`cap_deviations`)"));
    }
    if all.len() == before {
        Err(file.table.error(file.choice.filter.nothing_left()))
    } else {
        Ok(())
    }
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
    for rows in all.chunk_by(|a, b| a.event == b.event) {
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
    files[0]
        .table
        .note(format!("the catalogue has {} events, at {total:.4} a year", found.ids.len()));
    Ok(found)
}
