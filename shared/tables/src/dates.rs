//! Days of the calendar: as they are written, and as spreadsheets count them.

use tailrace_reserving::Month;

use crate::periods::month_named;
use crate::{Cell, DateOrder, Flow, Result, Table};

/// Spreadsheets count days from 1900. These are the years 1954 to 2064.
const SERIALS: std::ops::Range<f64> = 20_000.0..60_000.0;
/// A spreadsheet's number for the first day of 1970.
const SERIAL_OF_1970: i64 = 25_569;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Date {
    pub(crate) year: i64,
    pub(crate) month: i64,
    pub(crate) day: i64,
    /// Since midnight.
    pub(crate) minutes: i64,
}

/// The minutes since midnight of a time such as `14:30`, `14:30:05` or `2:30 PM`.
fn minutes_of(time: &str) -> Option<i64> {
    let (hour, rest) = time.split_once(':')?;
    let (hour, minute): (i64, i64) = (hour.parse().ok()?, rest.get(..2)?.parse().ok()?);
    let hour = match rest.to_ascii_lowercase() {
        rest if rest.ends_with("pm") => hour % 12 + 12,
        rest if rest.ends_with("am") => hour % 12,
        _ => hour,
    };
    (hour <= 24 && minute < 60).then_some(60 * hour + minute)
}

/// Splits text into its date and its time of day, which may be empty.
fn split_time(text: &str) -> (&str, &str) {
    let Some(colon) = text.find(':') else { return (text, "") };
    let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    (date.trim_end_matches(['T', ' ']), &text[date.len()..])
}

impl Date {
    /// The civil date of a day counted from 1970 (Hinnant's algorithm).
    pub(crate) fn from_days(days: i64) -> Date {
        let shifted = days + 719_468;
        let (era, of_era) = (shifted.div_euclid(146_097), shifted.rem_euclid(146_097));
        let year = (of_era - of_era / 1460 + of_era / 36_524 - of_era / 146_096) / 365;
        let of_year = of_era - (365 * year + year / 4 - year / 100);
        let from_march = (5 * of_year + 2) / 153;
        let month = (from_march + 2) % 12 + 1;
        let day = of_year - (153 * from_march + 2) / 5 + 1;
        Date { year: 400 * era + year + i64::from(month <= 2), month, day, minutes: 0 }
    }

    /// The date that a spreadsheet keeps as this number, if it is one of our times.
    pub(crate) fn from_serial(serial: f64) -> Option<Date> {
        let minutes = ((serial.fract() * 1440.0).round() as i64).min(1439);
        let date = || Date { minutes, ..Date::from_days(serial as i64 - SERIAL_OF_1970) };
        SERIALS.contains(&serial).then(date)
    }

    /// The same from a cell, in which the number may be written as text.
    pub(crate) fn of_serial_cell(cell: Cell) -> Option<Date> {
        Date::from_serial(cell.number()?)
    }

    /// A day, a month and a year in any usual form, with or without a time. The year may be a
    /// simulated one, such as `0007`. One of two digits is from 1950 to 2049.
    pub(crate) fn parse(text: &str, order: DateOrder) -> Option<Date> {
        let (date, time) = split_time(text);
        let mut parts = date.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
        let [a, b, c] =
            match [parts.next()?, parts.next().unwrap_or(""), parts.next().unwrap_or("")] {
                [all, "", ""]
                    if all.len() == 8 && all.starts_with(['1', '2']) && all.is_ascii() =>
                {
                    [&all[..4], &all[4..6], &all[6..]]
                }
                // SAS writes `05JUL2019`.
                [all, "", ""]
                    if all.len() == 9
                        && all.is_ascii()
                        && all.as_bytes()[2].is_ascii_alphabetic() =>
                {
                    [&all[..2], &all[2..5], &all[5..]]
                }
                three => three,
            };
        let is_word = |part: &str| part.starts_with(char::is_alphabetic);
        let [year, month, day] = match order {
            _ if parts.next().is_some() => return None,
            _ if is_word(a) => [c, a, b],
            _ if a.len() > 2 => [a, b, c],
            DateOrder::MonthFirst if !is_word(b) => [c, a, b],
            _ => [c, b, a],
        };
        let year = match (year.len(), i64::from(year.parse::<u32>().ok()?)) {
            (2, short) => short + if short < 50 { 2000 } else { 1900 },
            (4..=8, long) => long,
            _ => return None,
        };
        let month = month.parse().ok().or_else(|| month_named(month).map(i64::from))?;
        let day = day.parse().ok().filter(|day| (1..=31).contains(day))?;
        let minutes = if time.is_empty() { 0 } else { minutes_of(time)? };
        (1..=12).contains(&month).then_some(Date { year, month, day, minutes })
    }

    /// A date that is written out, or is a spreadsheet's number.
    pub(crate) fn of_cell(cell: Cell, order: DateOrder) -> Option<Date> {
        Date::parse(&cell.text(), order).or_else(|| Date::of_serial_cell(cell))
    }

    /// Whether text is a date in either order of day and month.
    pub(crate) fn is_written(text: &str) -> bool {
        DateOrder::BOTH.iter().any(|&order| Date::parse(text, order).is_some())
    }

    pub(crate) fn in_month(self) -> Month {
        Month::new(self.year as i32, self.month as i32)
    }

    /// Whether it is the first of a month or at the end of one, as the dates of a triangle are.
    pub(crate) fn is_at_month_edge(self) -> bool {
        self.day == 1 || self.day >= if self.month == 2 { 28 } else { 30 }
    }
}

impl Table {
    /// The order of day and month: as is given, or by the first date in `columns` that can have only one.
    pub(crate) fn order_of_dates(&self, columns: &[usize]) -> Result<DateOrder> {
        if self.date_order.is_some() || columns.is_empty() {
            return Ok(self.date_order.unwrap_or(DateOrder::DayFirst));
        }
        let (mut settled, mut doubtful) = (None, None);
        self.scan(&mut |row| {
            for &column in columns {
                let text = row.cell(column).text();
                // A date that starts with its year is the same in either order.
                if text.len() > 4 && text.as_bytes()[..4].iter().all(u8::is_ascii_digit) {
                    continue;
                }
                match DateOrder::BOTH.map(|order| Date::parse(&text, order)) {
                    [Some(_), None] => settled = Some(DateOrder::DayFirst),
                    [None, Some(_)] => settled = Some(DateOrder::MonthFirst),
                    [a, b] if a != b && doubtful.is_none() => {
                        doubtful = Some(self.cell_error(row, column, DateOrder::question(&text)));
                    }
                    _ => {}
                }
            }
            Ok(if settled.is_some() { Flow::Break(()) } else { Flow::Continue(()) })
        })?;
        settled.iter().for_each(|order| self.note(order.note()));
        settled.map_or_else(|| doubtful.map_or(Ok(DateOrder::DayFirst), Err), Ok)
    }
}
