//! Finds how long a file's steps are, and whether its first row is today.

use super::layout::Clock;
use super::records::Records;
use super::{MOST_YEARS, Meanings, SeriesKind, YearZero};
use crate::Result;
use crate::periods::{common_divisor, period_name};

/// Stocks that vary by more than this in a step are not moving by the quarter.
const YEARLY_DEVIATION: f64 = 0.11;

pub(super) fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count().max(1) as f64
}

pub(super) fn deviation(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let centre = mean(values.clone());
    mean(values.map(|value| (value - centre) * (value - centre))).sqrt()
}

/// A file's times, as months from today.
pub(super) struct Steps {
    /// By the position of each time. The first is 0 if the file has a row for today.
    pub(super) months: Vec<i32>,
}

impl Records<'_> {
    /// Whether any series differs between scenarios at the first time.
    fn first_row_varies(&self) -> bool {
        (0..self.columns.len()).any(|series| {
            let mut figures = self.at(series, 0);
            figures.next().is_some_and(|first| figures.any(|other| other != first))
        })
    }

    /// Whether at the first time, and at no other, every scenario has a return of 0 or today's yields.
    fn starts_like_today(&self, meanings: &Meanings) -> bool {
        let is_opening = |series: usize| {
            let (meaning, mut later) = (meanings.of(series), self.at(series, 1));
            let is_today = |&figure: &f64| match meaning.kind {
                SeriesKind::StockReturn | SeriesKind::Return => figure == 0.0 || figure >= 1.0,
                SeriesKind::Rate => figure >= 10.0,
                SeriesKind::Yield(_) => true,
                _ => false,
            };
            self.at(series, 0).next().is_some_and(|figure| is_today(&figure))
                && later.next().is_some_and(|first| later.any(|other| other != first))
        };
        self.times.len() > 1 && !self.first_row_varies() && (0..self.columns.len()).any(is_opening)
    }

    /// Whether the first time is today, and not the end of the first step.
    pub(super) fn opens_today(&self, meanings: &Meanings) -> Result<bool> {
        let (table, is_dated) = (self.table(), self.clock == Clock::Dates);
        match meanings.year_zero {
            Some(given) => Ok(given == YearZero::Today),
            None if is_dated && self.scenarios.len() == 1 => Err(table.error(
                "its first date may be today or the end of the first step; give `year_zero = \"today\"` or `\"first_year\"`",
            )),
            None if is_dated => Ok(!self.first_row_varies()),
            None if self.times[0] != 0.0 && self.starts_like_today(meanings) => table.ask(table.error(
                "its first step has no risk, as today has none. Give `year_zero = \"today\"` if those rows are the opening, \
                 or `year_zero = \"first_year\"` if they are the first step",
            )).map(|()| false),
            None if self.times[0] != 0.0 => Ok(false),
            None if !self.first_row_varies() => Ok(true),
            None => table.ask(table.error(
                "its year 0 differs between scenarios, so it cannot be today. Give `year_zero = \"first_year\"` if years count from 0, \
                 or `year_zero = \"today\"` to leave those rows out",
            )).map(|()| true),
        }
    }

    /// Whether the size of the returns shows that the steps are years, or that they are shorter.
    fn looks_yearly(&self, meanings: &Meanings, first: usize) -> Option<bool> {
        (0..self.columns.len()).filter(|&series| !self.columns[series].is_empty()).find_map(
            |series| {
                let figures = (first..self.times.len()).flat_map(|time| self.at(series, time));
                let (meaning, centre, spread) =
                    (meanings.of(series), mean(figures.clone()), deviation(figures));
                match meaning.kind {
                    SeriesKind::StockReturn if centre.abs() < 0.5 && spread < 0.6 => {
                        Some(spread > YEARLY_DEVIATION || centre > 0.04)
                    }
                    // A rate that is near today's says nothing, since it may be quoted for a year at each step.
                    SeriesKind::Rate => meaning
                        .today
                        .filter(|&today| today > 0.005 && centre.abs() < 0.4 * today)
                        .map(|_| false),
                    _ => None,
                }
            },
        )
    }

    /// The months in one count of a clock that does not say, whose counts are `spacing` apart.
    fn unit_by_data(&self, meanings: &Meanings, first: usize, spacing: i32) -> Result<i32> {
        let count = self.times.len() - first;
        if self.times.iter().any(|time| time.fract() != 0.0) {
            return Ok(12);
        } else if [3, 6, 12].contains(&spacing) {
            return Ok(1);
        }
        let is_long = count >= 4 * meanings.years.max(1);
        let is_in_doubt = match self.looks_yearly(meanings, first) {
            Some(yearly) => !yearly && count >= 4 && count > meanings.years,
            None => is_long && (count.is_multiple_of(4) || count.is_multiple_of(6)),
        };
        if meanings.years > 0 && is_in_doubt {
            self.table().ask(self.table().error(format!(
                "each scenario has {count} steps, and nothing shows that they are years; give `step` as `\"month\"`, `\"quarter\"`, `\"half\"` or `\"year\"`"
            )))?;
        }
        Ok(12)
    }
}

impl Steps {
    /// `first_year` is the calendar year of year 1, if that is known.
    pub(super) fn find(
        records: &Records,
        meanings: &Meanings,
        first_year: Option<i64>,
    ) -> Result<Steps> {
        let (table, times, opens_today) =
            (records.table(), &records.times, records.opens_today(meanings)?);
        let first = usize::from(opens_today);
        let gap = times.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min);
        // Dates, and years that count from 0, start one step after today unless the first is today.
        let today = match records.clock == Clock::Dates || times[0] == 0.0 || opens_today {
            true if opens_today => times[0],
            true => {
                times[0] - gap.unwrap_or(if records.clock == Clock::Dates { 12.0 } else { 1.0 })
            }
            false => 0.0,
        };
        let opening = tailrace_reserving::Month(today as i32);
        // The first of a month may name the step that starts with it, and not the one before.
        let starts = [opening.plus(1), opening.plus(1 + (times[0] - today) as i32)];
        let starts_in = |year: i64| {
            i64::from(starts[0].year()) == year
                || starts[1] == tailrace_reserving::Month::new(year as i32, 1)
        };
        if let Some(year) =
            first_year.filter(|&year| records.clock == Clock::Dates && !starts_in(year))
        {
            table.warn(format!("its dates start from {opening}, and the study's `first_year` is {year}. Its first year is taken as that one."));
        }
        let spacing = common_divisor(times.iter().map(|time| (time - today) as i32));
        let unit = match (meanings.step, records.clock) {
            (Some(step), _) => f64::from(step.0) / gap.unwrap_or(times[0] - today),
            (None, Clock::Dates) => 1.0,
            (None, Clock::Steps(Some(months))) => months.into(),
            (None, Clock::Steps(None)) => records.unit_by_data(meanings, first, spacing)?.into(),
        };
        let months: Vec<i32> =
            times.iter().map(|time| ((time - today) * unit).round() as i32).collect();
        let step = common_divisor(months.iter().copied());
        let is_dense = months.windows(2).any(|pair| pair[0] == pair[1])
            || months.get(first).is_none_or(|&month| month == 0);
        if is_dense
            || times
                .iter()
                .zip(&months)
                .any(|(time, &month)| ((time - today) * unit - f64::from(month)).abs() > 0.1)
        {
            return Err(table.error("its times are not whole months apart"));
        } else if records.clock == Clock::Dates && unit != 1.0 {
            return Err(table.error("its dates are not as far apart as `step` says"));
        } else if step < 12 && !table.corrects() {
            // Release 0.3.0 took every count as a year.
            return Ok(Steps { months: times.iter().map(|time| 12 * *time as i32).collect() });
        }
        let steps = Steps { months };
        let last = steps.months[steps.months.len() - 1];
        if let Some(year) =
            (1..=(last / 12).max(1)).find(|year| !steps.months.contains(&(12 * year)))
        {
            return Err(table
                .error(format!("scenario {} has no row for year {year}", records.scenarios[0])));
        } else if last / 12 > MOST_YEARS as i32 {
            return Err(table.error(format!("it has more than {MOST_YEARS} years")));
        } else if step < 12 {
            table.note(format!(
                "its steps are of a {} (`step`), and are made into years",
                period_name(step)
            ));
        }
        if last % 12 != 0 {
            table
                .note(format!("its last {} months are no whole year, and are left out", last % 12));
        }
        Ok(steps)
    }

    pub(super) fn has_today(&self) -> bool {
        self.months[0] == 0
    }

    pub(super) fn years(&self) -> usize {
        (self.months[self.months.len() - 1] / 12) as usize
    }

    /// The length in years of the step that ends at the time with this position.
    pub(super) fn length(&self, time: usize) -> f64 {
        f64::from(self.months[time] - time.checked_sub(1).map_or(0, |before| self.months[before]))
            / 12.0
    }

    /// The positions of the times that fall in the year with this index.
    pub(super) fn of_year(&self, index: usize) -> std::ops::Range<usize> {
        let up_to = |years: usize| self.months.partition_point(|&month| month <= 12 * years as i32);
        up_to(index)..up_to(index + 1)
    }
}
