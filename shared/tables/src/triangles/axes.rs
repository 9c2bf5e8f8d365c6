//! Turns the labels of origin and development into a calendar, and a place in it for each amount.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use tailrace_reserving::{Calendar, MAX_PERIODS, Month};

use super::layout::{Entries, Entry, Place};
use super::{DevelopmentAs, Selection, names};
use crate::periods::{Label, is_serial_date};
use crate::row::folded;
use crate::{DateOrder, Result, Table, quoted};

fn common_divisor(numbers: impl IntoIterator<Item = i32>) -> i32 {
    fn of_two(a: i32, b: i32) -> i32 {
        if b == 0 { a.abs() } else { of_two(b, a % b) }
    }
    numbers.into_iter().fold(0, of_two)
}

/// The longest part of a year that all of `months` are whole steps of apart.
fn step_of(months: impl Iterator<Item = i32> + Clone) -> i32 {
    let first = months.clone().next().unwrap_or(0);
    common_divisor(months.map(|month| month - first).chain([12]))
}

fn period_name(months: i32) -> String {
    match months {
        12 => "year".into(),
        6 => "half-year".into(),
        3 => "quarter".into(),
        1 => "month".into(),
        _ => format!("{months} months"),
    }
}

/// Reads one axis, with day and month in one order throughout. A cell that is no label is `None`.
pub(super) fn labels(
    table: &Table,
    places: &[Place],
    order: Option<DateOrder>,
) -> Result<Vec<Option<Label>>> {
    let mut numbers = HashMap::new();
    let mut distinct: Vec<Place> = Vec::new();
    let mut positions = Vec::with_capacity(places.len());
    for &place in places {
        positions.push(*numbers.entry(place.cell().text()).or_insert_with(|| {
            distinct.push(place);
            distinct.len() - 1
        }));
    }
    let read = |order| {
        distinct.iter().map(|place| Label::parse(&place.cell().text(), order)).collect::<Vec<_>>()
    };
    let [day_first, month_first] = [DateOrder::DayFirst, DateOrder::MonthFirst].map(read);
    // Valuations are at least a month apart, so the reading with more distinct months is the one.
    let merit = |labels: &[Option<Label>]| {
        let months: BTreeSet<Month> =
            labels.iter().flatten().filter_map(|label| label.month()).collect();
        (labels.iter().flatten().count(), months.len())
    };
    let differing = (0..distinct.len()).find(|&at| day_first[at] != month_first[at]);
    let order = match (order, differing, merit(&day_first).cmp(&merit(&month_first))) {
        (Some(order), ..) => order,
        (None, None, _) => DateOrder::DayFirst,
        (None, Some(at), std::cmp::Ordering::Equal) => {
            let cause = format!(
                "{} may have its day or its month first; give --date-order dmy or mdy",
                quoted(&distinct[at].cell().text())
            );
            return Err(distinct[at].error(table, cause));
        }
        (None, Some(_), better) => {
            table.note(format!(
                "dates have the {} first (--date-order)",
                if better.is_gt() { "day" } else { "month" }
            ));
            if better.is_gt() { DateOrder::DayFirst } else { DateOrder::MonthFirst }
        }
    };
    let chosen = if order == DateOrder::DayFirst { day_first } else { month_first };
    Ok(positions.into_iter().map(|at| chosen[at]).collect())
}

/// Whether most labels are dates, and not counts. The others are then faults.
fn keep_usual_kind(labels: &mut [Option<Label>]) -> bool {
    let dated = labels.iter().flatten().filter(|label| label.month().is_some()).count();
    let is_dated = 2 * dated >= labels.iter().flatten().count();
    labels
        .iter_mut()
        .for_each(|label| *label = label.filter(|label| label.month().is_some() == is_dated));
    is_dated
}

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
    pub(super) origins: OriginScale,
    /// By entry: its origin and column. `None` for a filler from before its origin began.
    pub(super) cells: Vec<Result<Option<(Month, usize)>>>,
}

/// The labels of the entries that have both.
type Pairs = [Option<(Label, Label)>];

/// How many more counts of development an origin usually has than the next one, for each unit
/// between them. It is the ratio of the two axes' periods.
fn usual_stagger(pairs: &Pairs, position: impl Fn(Label) -> Option<i32>, unit: i32) -> Option<f64> {
    let mut latest: BTreeMap<i32, f64> = BTreeMap::new();
    for &(origin, development) in pairs.iter().flatten() {
        if let (Some(origin), Label::Count(count, _)) = (position(origin), development) {
            latest.entry(origin).and_modify(|most| *most = most.max(count)).or_insert(count);
        }
    }
    let latest: Vec<(i32, f64)> = latest.into_iter().collect();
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
        let months = usual_stagger(pairs, number, 1)? * f64::from(unit?);
        [1, 3, 6].into_iter().find(|&usual| f64::from(usual) == months)
    };
    let found = match is_numbered {
        true => by_shape().unwrap_or(12),
        false => {
            stated.unwrap_or_else(|| step_of(origins.filter_map(|label| Some(label.month()?.0))))
        }
    };
    let months = selection.origin_period.map_or(found, |period| period.0);
    let how = if is_numbered { "numbered, and taken as one" } else { "one" };
    table.note(format!("origins are {how} a {} (--origin-period)", period_name(months)));
    OriginScale { months }
}

/// Turns a count into an age in months.
fn ages_of_counts(
    table: &Table,
    pairs: &Pairs,
    scale: OriginScale,
    unit: Option<i32>,
) -> impl Fn(f64) -> Option<i32> + use<> {
    let stagger = usual_stagger(pairs, |label| Some(scale.start(label)?.0), scale.months);
    let by_shape = [12, 6, 3, 1]
        .into_iter()
        .find(|&months| Some(f64::from(scale.months) / f64::from(months)) == stagger);
    let unit = f64::from(unit.or(by_shape).unwrap_or(scale.months));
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

impl Grid {
    pub(super) fn find(table: &Table, entries: &Entries, selection: &Selection) -> Result<Grid> {
        let axis = |places: Vec<Place>| labels(table, &places, selection.date_order);
        let mut origins = axis(entries.all.iter().map(|entry| entry.origin).collect())?;
        let mut developments = axis(entries.all.iter().map(|entry| entry.development).collect())?;
        let (has_dates, by_date) =
            (keep_usual_kind(&mut origins), keep_usual_kind(&mut developments));
        let first = &entries.all[0];
        if by_date && !has_dates && developments[0].is_some() {
            return Err(first
                .origin
                .error(table, "valuations are dates, so origins must be years or dates too"));
        }
        let pairs: Vec<_> = origins.iter().zip(&developments).map(|(a, b)| a.zip(*b)).collect();
        let heading = folded(&table.header.cell(first.development.1).text());
        let unit = named_unit(&pairs, &heading, selection);
        let scale = origin_scale(table, &pairs, unit, selection);
        let age: Box<dyn Fn(Month, Label) -> Option<i32>> = if by_date {
            let month = months_of_valuations(table, &pairs, scale);
            Box::new(move |start, label| Some(month(label)?.0 + 1 - start.0))
        } else {
            let age = ages_of_counts(table, &pairs, scale, unit);
            Box::new(
                move |_, label| if let Label::Count(count, _) = label { age(count) } else { None },
            )
        };

        let locate = |(at, entry): (usize, &Entry)| {
            let unknown =
                |place: Place, what: &str| match place.cell().text() {
                    text if text.is_empty() => place.error(table, format!("{what} is missing")),
                    text if is_serial_date(&text) => place
                        .error(table, format!("{text} looks like a date that has lost its format")),
                    text => place
                        .error(table, format!("{} is not {what} like the others", quoted(&text))),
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
        let located: Vec<Result<Option<(Month, i32)>>> =
            entries.all.iter().enumerate().map(locate).collect();
        let ages = located.iter().flatten().flatten().map(|cell| cell.1);
        let (first_age, step) = (ages.clone().min().unwrap_or(12), step_of(ages));
        let to_column = |(cell, entry): (Result<Option<(Month, i32)>>, &Entry)| match cell? {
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
            origins: scale,
            cells: located.into_iter().zip(&entries.all).map(to_column).collect(),
        })
    }
}
