//! When in its year each event falls.

use super::File;
use super::forms::Role;
use crate::dates::Date;
use crate::{DateOrder, Flow, Result, Row, quoted};

/// Days that are whole in this many rows are whole throughout, or the file is refused.
const ROWS_TO_TELL: usize = 10_000;
const MINUTES_A_DAY: i64 = 1440;
/// Every month is taken to have 31 days, which keeps the order of any two dates.
const MINUTES_A_MONTH: i64 = 31 * MINUTES_A_DAY;
/// A little more than twelve such months.
const MINUTES_A_YEAR: f32 = 536_000.0;

/// How a file tells the time.
#[derive(Debug, Clone, Copy)]
pub(super) enum Clock {
    /// By whole months, days, hours and minutes, of which it may have any or none.
    Parts,
    /// By days of the year with fractions, counted from this number.
    Days(f64),
    ShareOfYear,
    /// By dates, in a year that starts with this month.
    Dates {
        order: DateOrder,
        first_month: i64,
    },
}

impl Clock {
    fn of_dates(file: &File, column: usize) -> Result<Clock> {
        let (order, mut span) = (file.table.order_of_dates(&[column])?, None::<[i32; 2]>);
        file.table.scan(&mut |row| {
            if let Some(month) =
                Date::of_cell(row.cell(column), order).map(|date| date.in_month().0)
            {
                span = Some(
                    span.map_or([month; 2], |[first, last]| [first.min(month), last.max(month)]),
                );
            }
            Ok(Flow::Continue(()))
        })?;
        // Dates that all fall within twelve months, over a new year, are of a treaty's year.
        let start = span.filter(|[first, last]| {
            last - first < 12 && first.div_euclid(12) < last.div_euclid(12)
        });
        Ok(Clock::Dates {
            order,
            first_month: start.map_or(1, |[first, _]| i64::from(first.rem_euclid(12)) + 1),
        })
    }

    pub(super) fn of(file: &File) -> Result<Clock> {
        if let Some(column) = file.columns.get(Role::Date) {
            return Clock::of_dates(file, column);
        }
        let Some(column) = file.columns.get(Role::Day).filter(|_| !file.columns.has(Role::Month))
        else {
            return Ok(Clock::Parts);
        };
        let has_fraction =
            |row: &Row| row.cell(column).number().is_some_and(|day| day.fract() != 0.0);
        // Only rows that were not read can have had fractions in a run of release 0.3.0.
        if file.table.is_unchecked || !file.table.first_rows(ROWS_TO_TELL)?.iter().any(has_fraction)
        {
            return Ok(Clock::Parts);
        }
        let (mut least, mut most) = (f64::INFINITY, 0.0f64);
        file.table.scan(&mut |row| {
            if let Ok(Some(day)) = file.numbers.get(row, column) {
                (least, most) = (least.min(day), most.max(day));
            }
            Ok(Flow::Continue(()))
        })?;
        Ok(if most <= 1.0 {
            Clock::ShareOfYear
        } else {
            Clock::Days(if least < 1.0 { 0.0 } else { 1.0 })
        })
    }

    /// Without a month, the day counts through the year.
    fn minutes_by_parts(file: &File, row: &Row) -> Result<i64> {
        let days_in_all = if file.columns.has(Role::Month) { 31 } else { 366 };
        let mut minutes = 0;
        for (role, first, last, length) in [
            (Role::Month, 1, 12, MINUTES_A_MONTH),
            (Role::Day, 1, days_in_all, MINUTES_A_DAY),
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
        Ok(minutes)
    }

    /// The share of the year that has gone.
    pub(super) fn time(self, file: &File, row: &Row) -> Result<f32> {
        let day = || file.amount(row, Role::Day).map(Option::unwrap_or_default);
        let minutes = match self {
            Clock::Parts => Clock::minutes_by_parts(file, row)? as f64,
            Clock::Days(_) if day()? >= 367.0 => {
                return file.refuse(row, Role::Day, "this must be below 367");
            }
            Clock::Days(first) => (day()? - first) * MINUTES_A_DAY as f64,
            Clock::ShareOfYear => day()? * (12 * MINUTES_A_MONTH) as f64,
            Clock::Dates { order, first_month } => {
                let cell = row.cell(file.columns.get(Role::Date).unwrap_or_default());
                let Some(date) = Date::of_cell(cell, order) else {
                    return file.refuse(
                        row,
                        Role::Date,
                        format!("{} is not a date", quoted(&cell.text())),
                    );
                };
                let months = (date.month - first_month).rem_euclid(12);
                (months * MINUTES_A_MONTH + (date.day - 1) * MINUTES_A_DAY + date.minutes)
                    .min(12 * MINUTES_A_MONTH) as f64
            }
        };
        Ok(minutes as f32 / MINUTES_A_YEAR)
    }
}
