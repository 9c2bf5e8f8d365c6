use tailrace_tables::events::{Catalogue, Events, Settings, Severity};

use super::*;
use crate::{Options, open};

const YEARS: usize = 12;

#[derive(Clone, Copy)]
struct Event {
    year: usize,
    sample: usize,
    /// Of the year, from 1, in months of 28 days.
    day: usize,
    rate: f64,
    loss: f64,
    is_historical: bool,
}

/// The deviation of a beta variable.
fn deviation(severity: &Severity) -> f64 {
    let [a, b] = severity.shapes;
    if a > 0.0 { severity.scale * (a * b / (a + b + 1.0)).sqrt() / (a + b) } else { 0.0 }
}

/// For each event in order: its rate or its year and sample, its mean and its deviation.
fn read(text: &str, has_years: bool) -> Result<Vec<f64>, String> {
    let settings = Settings { years: has_years.then_some(YEARS as u64), ..Settings::default() };
    let found =
        Catalogue::read(&[(open(text, &Options::default())?, Default::default())], &settings)
            .map_err(|error| error.0)?;
    let mut figures = Vec::new();
    match &found.events {
        Events::Rates(rates) => {
            for (at, severity) in rates.severities.iter().enumerate() {
                let rate = rates.cumulative_rates[at]
                    - at.checked_sub(1).map_or(0.0, |before| rates.cumulative_rates[before]);
                figures.extend([rate, severity.mean(), deviation(severity)]);
            }
        }
        Events::Years(years) => {
            for (at, ends) in years.starts.windows(2).enumerate() {
                for row in ends[0] as usize..ends[1] as usize {
                    figures.extend([
                        at as f64,
                        years.losses[row],
                        years.severities.get(row).map_or(0.0, deviation),
                    ]);
                }
            }
        }
    }
    Ok(figures)
}

/// Adds the columns that place each event in time. Returns whether there are dates.
fn add_times(
    dice: &mut Dice,
    sheet: &mut Sheet,
    events: &[Event],
    samples: usize,
    is_named: &mut bool,
) -> bool {
    let mut heading = |dice: &mut Dice, options: &str| {
        let name = dice.heading(options);
        *is_named &= options.to_lowercase().contains(&name.to_lowercase().replace('_', " "));
        name
    };
    sheet.add(&heading(dice, "year|Period|Sim year|PeriodId"), |at| events[at].year + 1);
    if samples > 1 {
        let from = dice.below(2);
        sheet.add(&heading(dice, "sample|SampleId"), |at| events[at].sample + from);
    }
    let date = |at: usize| (events[at].day / 28 + 1, events[at].day % 28 + 1);
    match dice.below(5) {
        0 => sheet.add(&dice.heading("EventDate|Datum|Loss date"), |at| {
            format!("2025-{:02}-{:02}", date(at).0, date(at).1)
        }),
        1 => sheet.add(&dice.heading("EventDate|Start"), |at| {
            format!("{:02}/{:02}/2025 06:30", date(at).1, date(at).0)
        }),
        2 => sheet.add(&heading(dice, "Day|day"), |at| events[at].day as f64 + 0.25),
        3 => sheet.add(&heading(dice, "Day|day"), |at| events[at].day as f64 / 400.0),
        _ => return false,
    }
    true
}

#[test]
fn event_tables() {
    assert_exact_or_refused(|dice| {
        let (has_years, has_catalogues, has_deviations) =
            (!dice.one_in(3), dice.one_in(4), dice.one_in(3));
        let samples = if has_years && dice.one_in(4) { 2 } else { 1 };
        let event = |at: usize| Event {
            year: at / 3,
            sample: if at < samples { at } else { dice.below(samples) },
            day: 1 + 3 * dice.below(110) + at % 3,
            rate: dice.amount(1.0, 90.0) / 1000.0,
            loss: dice.amount(100.0, 90_000.0),
            is_historical: has_catalogues && at % 7 == 5,
        };
        let mut events: Vec<Event> = (0..3 * YEARS).map(event).collect();
        let (mut sheet, mut is_named) = (Sheet::with_rows(events.len()), true);
        sheet.add(&dice.pick("EventID|event|event_id|Event No"), |at| 5000 + 7 * at);
        sheet.add(&dice.pick("Loss|loss|Gross loss|Mean loss"), |at| events[at].loss);
        let has_dates = has_years && add_times(dice, &mut sheet, &events, samples, &mut is_named);
        if !has_years {
            sheet.add(&dice.pick("Rate|Annual rate|Frequency|lambda"), |at| events[at].rate);
        }
        if has_deviations {
            let name = dice.heading("StdDev|SD|Loss SD|sigma|Std_Dev_Ind");
            is_named &= name.to_lowercase().contains(['s', 'd']);
            sheet.add(&name, |at| events[at].loss / 2.0);
            sheet.add(&dice.pick("exposure|MaxLoss|ExpValue|TIV"), |at| 9.0 * events[at].loss);
        }
        if has_catalogues {
            let labels =
                [["STC", "HIST"], ["Stochastic", "Historical"], ["simulated", "RDS"], ["A", "B"]]
                    [dice.below(4)];
            is_named &= labels[0] != "A";
            // An event that never happens has no rate, so only a table of years needs to be told.
            let name = if has_years {
                dice.heading("CatalogTypeCode|Catalogue|Type")
            } else {
                dice.pick("CatalogTypeCode|Catalogue|Type")
            };
            sheet.add(&name, |at| labels[usize::from(events[at].is_historical)]);
        }
        if dice.one_in(3) {
            sheet.add(&dice.pick("Peril|Hazard|PerilCode"), |at| ["WS", "EQ", "FL"][at % 3]);
        }
        if dice.one_in(4) {
            sheet.add(&dice.pick("Latitude|Magnitude|Wind speed"), |at| {
                5.0 + (at * 37 % 50) as f64 / 10.0
            });
        }
        sheet.add_clutter(dice);
        sheet.shuffle_columns(dice);
        events.retain(|event| !event.is_historical);
        if has_years {
            events.sort_by_key(|event| {
                (event.year, event.sample, if has_dates { event.day } else { 0 })
            });
        }
        let figures = |event: &Event| {
            let first =
                if has_years { (event.year * samples + event.sample) as f64 } else { event.rate };
            [first, event.loss, if has_deviations { event.loss / 2.0 } else { 0.0 }]
        };
        let text = saved(dice, &sheet.lines());
        Trial {
            read: read(&text, has_years),
            text,
            is_ambiguous: !is_named,
            truth: events.iter().flat_map(figures).collect(),
        }
    });
}
