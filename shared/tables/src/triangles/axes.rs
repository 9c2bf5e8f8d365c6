//! Turns the labels of origin and development into a calendar, and a place in it for each amount.

use std::collections::{BTreeMap, BTreeSet};

use tailrace_reserving::{Calendar, MAX_PERIODS, Month};

use super::entries::{Entry, Place};
use super::labels::{Axis, axis};
use super::rollup::part_period;
use super::{DevelopmentAs, Selection, Timing, names};
use crate::periods::{Label, common_divisor, period_name, step_of};
use crate::row::folded;
use crate::{Result, Table, quoted};

/// How an origin's label gives its first month.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct OriginScale {
    pub(super) months: i32,
}

impl OriginScale {
    pub(super) fn start(self, label: Label) -> Option<Month> {
        let ends_period = |month: Month| month.of_year() % self.months == 0;
        match label {
            Label::Period(start, months) => (months == self.months).then_some(start),
            Label::Month(month, Some(28..)) => Some(month.plus(1 - self.months)),
            Label::Month(month, None) if ends_period(month) => Some(month.plus(1 - self.months)),
            Label::Month(month, _) => Some(month),
            Label::Count(number, _) => (number.fract() == 0.0)
                .then(|| Month::new(1, 1).plus((number as i32 - 1) * self.months)),
        }
    }
}

pub(super) struct Grid {
    pub(super) calendar: Calendar,
    /// By entry: its origin and column. `None` for a filler from before its origin began, and for a
    /// part of a period that has been cut off.
    pub(super) cells: Vec<Result<Option<(Month, usize)>>>,
}

/// The labels of the entries that have both.
type Pairs = [Option<(Label, Label)>];

/// By the position of each origin, its highest count of development.
fn latest_counts(pairs: &Pairs, position: impl Fn(Label) -> Option<i32>) -> BTreeMap<i32, f64> {
    let mut latest: BTreeMap<i32, f64> = BTreeMap::new();
    for &(origin, development) in pairs.iter().flatten() {
        if let (Some(origin), Label::Count(count, _)) = (position(origin), development) {
            latest.entry(origin).and_modify(|most| *most = most.max(count)).or_insert(count);
        }
    }
    latest
}

/// How many more counts of development an origin usually has than the next one, for each unit
/// between them. It is the ratio of the two axes' periods.
fn usual_stagger(latest: &BTreeMap<i32, f64>, unit: i32) -> Option<f64> {
    let latest: Vec<(i32, f64)> = latest.iter().map(|(&origin, &count)| (origin, count)).collect();
    let gaps = latest
        .windows(2)
        .filter(|pair| pair[1].0 - pair[0].0 == unit)
        .map(|pair| pair[0].1 - pair[1].1);
    let mut gaps: Vec<f64> = gaps.filter(|&gap| gap > 0.0).collect();
    gaps.sort_by(f64::total_cmp);
    let middle = *gaps.get(gaps.len() / 2)?;
    (2 * gaps.iter().filter(|&&gap| gap == middle).count() > gaps.len()).then_some(middle)
}

fn counts(pairs: &Pairs) -> impl Iterator<Item = (f64, Option<i32>)> + Clone {
    pairs.iter().flatten().filter_map(|pair| match pair.1 {
        Label::Count(count, unit) => Some((count, unit)),
        _ => None,
    })
}

/// The months in one count of development, if its labels tell.
fn named_unit(pairs: &Pairs, heading: &str, selection: &Selection) -> Option<i32> {
    let all = counts(pairs);
    let first = all.clone().next().map_or(0.0, |count| count.0);
    let spacing = common_divisor(all.clone().map(|count| (count.0 - first) as i32));
    match selection.development_as {
        Some(DevelopmentAs::Age) => Some(1),
        Some(DevelopmentAs::Lag) => selection.development_period.map(|period| period.0),
        None if all.clone().any(|count| count.0.fract() != 0.0) => Some(12),
        None if spacing > 1 || spacing == 0 && first > 1.0 || names::is_in_months(heading) => {
            Some(1)
        }
        None => selection
            .development_period
            .map(|period| period.0)
            .or_else(|| all.clone().find_map(|count| count.1)),
    }
}

fn origin_scale(
    table: &Table,
    pairs: &Pairs,
    unit: Option<i32>,
    selection: &Selection,
) -> OriginScale {
    let origins = pairs.iter().flatten().map(|pair| pair.0);
    let stated = origins.clone().find_map(|label| match label {
        Label::Period(_, months) => Some(months),
        _ => None,
    });
    let is_numbered = origins.clone().all(|label| label.month().is_none());
    let by_shape = || {
        let number =
            |label| if let Label::Count(number, _) = label { Some(number as i32) } else { None };
        let months = usual_stagger(&latest_counts(pairs, number), 1)? * f64::from(unit?);
        [1, 3, 6].into_iter().find(|&usual| f64::from(usual) == months)
    };
    let found = match is_numbered {
        true => by_shape().unwrap_or(12),
        false => {
            stated.unwrap_or_else(|| step_of(origins.filter_map(|label| Some(label.month()?.0))))
        }
    };
    // Dated origins that are shorter than was asked for are read as they are, and rolled up later.
    let is_rolled_up = |months: i32| !is_numbered && months > found && table.corrects();
    let given = selection.origin_period.map(|period| period.0);
    let months = given.filter(|&months| !is_rolled_up(months)).unwrap_or(found);
    let how = if is_numbered { "numbered, and taken as one" } else { "one" };
    table.note(format!("origins are {how} a {} (--origin-period)", period_name(months)));
    OriginScale { months }
}

/// The months in one lag, by the shape of the triangle. The right length puts the most origins on the
/// latest diagonal, even where some have no row there.
fn lag_by_shape(table: &Table, pairs: &Pairs, scale: OriginScale) -> Result<i32> {
    const LENGTHS: [i32; 4] = [12, 6, 3, 1];
    let latest = latest_counts(pairs, |label| Some(scale.start(label)?.0));
    let stagger = usual_stagger(&latest, scale.months);
    let by_stagger = |&months: &i32| Some(f64::from(scale.months) / f64::from(months)) == stagger;
    let usual = LENGTHS.into_iter().find(by_stagger).unwrap_or(scale.months);
    let on_diagonal = |months: i32| {
        let ends = latest.iter().map(|(&start, &count)| start + count as i32 * months);
        let last = ends.clone().max();
        ends.filter(|&end| Some(end) == last).count()
    };
    let best = LENGTHS
        .into_iter()
        .filter(|&months| months <= scale.months)
        .min_by_key(|&months| usize::MAX - on_diagonal(months));
    match best.unwrap_or(usual) {
        best if best == usual => Ok(usual),
        best if on_diagonal(best) > on_diagonal(usual) => {
            Ok(if table.corrects() { best } else { usual })
        }
        best => {
            let [one, other] = [best, usual].map(period_name);
            let cause = format!(
                "a lag may be a {one} or a {other}, since no diagonal is full; give --development-period"
            );
            table.ask(table.error(cause)).map(|()| usual)
        }
    }
}

/// Turns a count, of `unit` months each, into an age in months.
fn ages_of_counts(table: &Table, pairs: &Pairs, unit: i32) -> impl Fn(f64) -> Option<i32> + use<> {
    let unit = f64::from(unit);
    let in_months = move |count: f64| {
        ((count * unit).round() - count * unit)
            .abs()
            .lt(&0.1)
            .then(|| (count * unit).round() as i32)
    };
    let months = counts(pairs).filter_map(move |count| in_months(count.0));
    // Counting from 0 names each period by its start.
    let shift = if months.clone().any(|months| months == 0) { step_of(months) } else { 0 };
    let how = match (unit as i32, shift) {
        (1, 0) => "an age in months".into(),
        (unit, _) => format!("a lag by {}, from {}", period_name(unit), i32::from(shift == 0)),
    };
    table.note(format!("development is {how} (--development-as, --development-period)"));
    move |count| Some(in_months(count)? + shift)
}

/// Turns a valuation's label into the month at whose end it falls.
fn months_of_valuations(
    table: &Table,
    pairs: &Pairs,
    scale: OriginScale,
) -> impl Fn(Label) -> Option<Month> + use<> {
    let step = step_of(pairs.iter().flatten().filter_map(|pair| Some(pair.1.month()?.0)));
    let meets_origin = pairs.iter().flatten().any(|pair| scale.start(pair.0) == pair.1.month());
    table.note("development is a valuation date".into());
    move |label| match label {
        Label::Period(start, months) => Some(start.plus(months - 1)),
        // A label in an origin's own first month names the start of a period, and not its end.
        Label::Month(month, None | Some(1)) if meets_origin => Some(month.plus(step - 1)),
        Label::Month(month, Some(1)) => Some(month.plus(-1)),
        other => other.month(),
    }
}

/// Moves fiscal years to their place in the calendar: as is given, or as the valuations show.
fn place_fiscal_years(
    table: &Table,
    origins: &mut Axis,
    developments: &mut Axis,
    timing: &Timing,
) -> Result<()> {
    let dates = developments.labels.iter().flatten().filter_map(|label| match *label {
        Label::Month(month, Some(1)) => Some(month.plus(-1)),
        Label::Month(month, _) => Some(month),
        Label::Period(start, months) if months < 12 => Some(start.plus(months - 1)),
        _ => None,
    });
    let ends: BTreeSet<i32> = dates.map(Month::of_year).collect();
    let year_end = match (timing.year_end, ends.first()) {
        (Some(given), _) => given.0,
        (None, Some(&end)) if ends.len() == 1 => end,
        (None, Some(_)) => {
            return Err(
                table.error("its origins are fiscal years; give their last month with --year-end")
            );
        }
        (None, None) => 12,
    };
    table.note(match year_end {
        12 => "fiscal years go by the year in which they start (--year-end)".into(),
        month => format!("fiscal years end with month {month} (--year-end)"),
    });
    origins.end_years_with(year_end);
    developments.end_years_with(year_end);
    Ok(())
}

/// An origin's first month, and an age in months.
type Located = Result<Option<(Month, i32)>>;

/// Cuts off a latest diagonal that is only part of a step after the one before it, if `as_of` does.
fn cut_part_period(table: &Table, located: &mut [Located], as_of: Option<Month>) -> Result<()> {
    let valuation = |&(start, age): &(Month, i32)| start.plus(age - 1);
    let all: BTreeSet<Month> = located.iter().flatten().flatten().map(valuation).collect();
    let mut earlier = all.iter().rev();
    let (Some(&latest), Some(&whole)) = (earlier.next(), earlier.clone().next()) else {
        return Ok(());
    };
    let step = step_of(earlier.map(|month| month.0));
    if all.len() < 3 || latest.0 - whole.0 >= step {
        return Ok(());
    } else if as_of.is_none_or(|as_of| as_of >= latest) {
        return table.ask(table.error(part_period(latest, whole, step)));
    } else if table.corrects() {
        for cell in located.iter_mut().flatten() {
            *cell = cell.filter(|cell| valuation(cell) < latest);
        }
    }
    Ok(())
}

impl Grid {
    /// There must be at least one entry.
    pub(super) fn find(
        table: &Table,
        entries: &[Entry],
        selection: &Selection,
        timing: &Timing,
    ) -> Result<Grid> {
        let read = |places: Vec<Place>| axis(table, &places, selection.date_order);
        let mut origins = read(entries.iter().map(|entry| entry.origin).collect())?;
        let mut developments = read(entries.iter().map(|entry| entry.development).collect())?;
        let (has_dates, by_date) = (origins.keep_usual_kind(), developments.keep_usual_kind());
        if origins.is_fiscal {
            place_fiscal_years(table, &mut origins, &mut developments, timing)?;
        } else if timing.year_end.is_some() && selection.origin_period.is_none() {
            return Err(table.error("--year-end is for years such as `2020/21`, or for dates that --origin-period rolls up"));
        }
        let (first, origins, developments) = (&entries[0], origins.labels, developments.labels);
        if by_date && !has_dates && developments[0].is_some() {
            return Err(first
                .origin
                .error(table, "valuations are dates, so origins must be years or dates too"));
        }
        let pairs: Vec<_> = origins.iter().zip(&developments).map(|(a, b)| a.zip(*b)).collect();
        let heading = folded(&table.header.cell(first.development.column).text());
        let unit = named_unit(&pairs, &heading, selection);
        let scale = origin_scale(table, &pairs, unit, selection);
        // Where the origins are rolled up too, a longer period of development is not the file's own lag.
        let is_rolled_up = |&unit: &i32| {
            unit > scale.months
                && selection.origin_period.is_some_and(|period| period.0 > scale.months)
                && selection.development_period.is_some_and(|period| period.0 == unit)
        };
        let unit = unit.filter(|unit| !is_rolled_up(unit));
        let age: Box<dyn Fn(Month, Label) -> Option<i32>> = if by_date {
            let month = months_of_valuations(table, &pairs, scale);
            Box::new(move |start, label| Some(month(label)?.0 + 1 - start.0))
        } else {
            let unit = unit.map_or_else(|| lag_by_shape(table, &pairs, scale), Ok)?;
            let age = ages_of_counts(table, &pairs, unit);
            Box::new(
                move |_, label| if let Label::Count(count, _) = label { age(count) } else { None },
            )
        };

        let locate = |(at, entry): (usize, &Entry)| {
            let unknown = |place: Place, what: &str| {
                match place.cell().text() {
                text if text.is_empty() => place.error(table, format!("{what} is missing")),
                text => {
                    place.error(table, format!("{} is not {what} like the others; if the triangle ends above it, see --last-row", quoted(&text)))
                }
            }
            };
            let start = origins[at]
                .and_then(|label| scale.start(label))
                .ok_or_else(|| unknown(entry.origin, "an origin"))?;
            let found = developments[at].and_then(|label| age(start, label));
            match found.ok_or_else(|| unknown(entry.development, "an age or valuation"))? {
                age if age > 0 => Ok(Some((start, age))),
                _ if entry.amount.cell().is_dash()
                    || entry.amount.cell().text().parse() == Ok(0.0) =>
                {
                    Ok(None)
                }
                _ => {
                    Err(entry.amount.error(table, "this amount is valued before its origin begins"))
                }
            }
        };
        let mut located: Vec<Located> = entries.iter().enumerate().map(locate).collect();
        cut_part_period(table, &mut located, timing.as_of)?;
        let ages = located.iter().flatten().flatten().map(|cell| cell.1);
        let (first_age, step) = (ages.clone().min().unwrap_or(12), step_of(ages));
        let to_column = |(cell, entry): (Located, &Entry)| match cell? {
            Some((_, age)) if ((age - first_age) / step) as usize >= MAX_PERIODS => Err(entry
                .development
                .error(table, format!("this is past the limit of {MAX_PERIODS} ages"))),
            cell => Ok(cell.map(|(start, age)| (start, ((age - first_age) / step) as usize))),
        };
        table.note(format!(
            "valuations are a {} apart, from the age of {first_age} months",
            period_name(step)
        ));
        Ok(Grid {
            calendar: Calendar { origin_months: scale.months, first_age, step },
            cells: located.into_iter().zip(entries).map(to_column).collect(),
        })
    }
}
