//! Labels of time: `1990`, `AY 1990`, `1990Q1`, `Jan-90`, `31/12/1990`, `12 months`.

use tailrace_reserving::Month;

use crate::Mark;

/// How to read `01/04/1990`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Label {
    /// A year, half or quarter: its first month, and its length in months.
    Period(Month, i32),
    /// With the day, if one is given. It may stand for a longer period that starts or ends with it.
    Month(Month, Option<u32>),
    /// An age, a lag or an origin's number, with the months in its unit if that is named.
    Count(f64, Option<i32>),
}

impl DateOrder {
    pub(crate) const BOTH: [DateOrder; 2] = [Self::DayFirst, Self::MonthFirst];

    /// Asks about a date that could be in either order.
    pub(crate) fn question(date: &str) -> String {
        format!(
            "{} may have its day or its month first; give --date-order dmy or mdy",
            crate::quoted(date)
        )
    }

    pub(crate) fn note(self) -> String {
        let first = if self == Self::DayFirst { "day" } else { "month" };
        format!("dates have the {first} first (--date-order)")
    }
}

const YEARS: std::ops::RangeInclusive<u32> = 1800..=2300;
const LARGEST_COUNT: f64 = 1500.0;
const MONTH_NAMES: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// Words that say what a label is of, and nothing about its value.
const FILLERS: [&str; 24] = [
    "ay",
    "uy",
    "uwy",
    "py",
    "cy",
    "fy",
    "dy",
    "x",
    "d",
    "t",
    "dev",
    "development",
    "lag",
    "age",
    "period",
    "origin",
    "accident",
    "at",
    "as",
    "of",
    "year",
    "years",
    "yr",
    "y",
];

pub(crate) fn period_name(months: i32) -> String {
    match months {
        12 => "year".into(),
        6 => "half-year".into(),
        3 => "quarter".into(),
        1 => "month".into(),
        _ => format!("{months} months"),
    }
}

/// The longest part of a year that all of `months` are whole steps of apart.
pub(crate) fn step_of(months: impl Iterator<Item = i32> + Clone) -> i32 {
    let first = months.clone().next().unwrap_or(0);
    common_divisor(months.map(|month| month - first).chain([12]))
}

pub(crate) fn common_divisor(numbers: impl IntoIterator<Item = i32>) -> i32 {
    fn of_two(a: i32, b: i32) -> i32 {
        if b == 0 { a.abs() } else { of_two(b, a % b) }
    }
    numbers.into_iter().fold(0, of_two)
}

/// The number of the month with this name, of which three letters are enough.
pub(crate) fn month_named(word: &str) -> Option<i32> {
    let word = Some(word.to_lowercase()).filter(|word| word.len() >= 3)?;
    Some(MONTH_NAMES.iter().position(|name| name.starts_with(&word))? as i32 + 1)
}

/// Runs of letters and runs of digits. A time of day after a date is dropped.
fn tokens(text: &str) -> (Vec<String>, Vec<&str>) {
    let date = text
        .find(':')
        .map_or(text, |colon| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()));
    let date = date.strip_suffix('T').unwrap_or(date);
    let runs =
        |is_part: fn(char) -> bool| date.split(move |c| !is_part(c)).filter(|run| !run.is_empty());
    let words = runs(char::is_alphabetic).map(str::to_lowercase);
    (
        words.filter(|word| !FILLERS.contains(&word.as_str())).collect(),
        runs(char::is_numeric).collect(),
    )
}

/// A year of two digits is from 1950 to 2049.
pub(crate) fn year(digits: &str) -> Option<i32> {
    match (digits.len(), digits.parse::<u32>().ok()?) {
        (2, short) => Some(short as i32 + if short < 50 { 2000 } else { 1900 }),
        (4, long) if YEARS.contains(&long) => Some(long as i32),
        _ => None,
    }
}

fn date(year_digits: &str, month: &str, day: Option<&str>) -> Option<Label> {
    let month = month.parse().ok().filter(|month| (1..=12).contains(month))?;
    let day = match day {
        Some(day) => Some(day.parse().ok().filter(|day| (1..=31).contains(day))?),
        None => None,
    };
    Some(Label::Month(Month::new(year(year_digits)?, month), day))
}

fn plain_number(text: &str) -> Option<Label> {
    let readings = Mark::BOTH.map(|mark| mark.read(text));
    let mut readings = readings.into_iter().flatten();
    let dated = readings.clone().filter(|number| number.fract() == 0.0).find_map(|number| {
        let digits = number.to_string();
        match digits.len() {
            4 => Some(Label::Period(Month::new(year(&digits)?, 1), 12)),
            6 => date(&digits[..4], &digits[4..], None),
            8 => date(&digits[..4], &digits[4..6], Some(&digits[6..])),
            _ => None,
        }
    });
    let mut count = || readings.find(|number| (0.0..=LARGEST_COUNT).contains(number));
    dated.or_else(|| count().map(|count| Label::Count(count, None)))
}

fn part_of_year(numbers: [&str; 2], months: i32) -> Option<Label> {
    let [part, year_digits] =
        if numbers[0].len() == 1 { numbers } else { [numbers[1], numbers[0]] };
    let part = part.parse::<i32>().ok().filter(|part| (1..=12 / months).contains(part))?;
    Some(Label::Period(Month::new(year(year_digits)?, (part - 1) * months + 1), months))
}

impl Label {
    pub(crate) fn parse(text: &str, order: DateOrder) -> Option<Label> {
        if text.len() > 60 {
            return None;
        }
        // A number that is no label, such as 1990.5, must not be taken apart into a month.
        if Mark::BOTH.iter().any(|mark| mark.read(text).is_some()) {
            return plain_number(text);
        }
        let (words, numbers) = tokens(text);
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let count = |digits: &str, months: i32| match plain_number(digits)? {
            Label::Count(count, _) => Some(Label::Count(count, Some(months))),
            _ => None,
        };
        match (&words[..], &numbers[..]) {
            ([], &[only]) => plain_number(only),
            (["m" | "mo" | "mos" | "mth" | "mths" | "month" | "months"], &[only]) => count(only, 1),
            (["q" | "qtr" | "quarter" | "quarters"], &[only]) => count(only, 3),
            (["q" | "qtr" | "quarter"], &[a, b]) => part_of_year([a, b], 3),
            (["h" | "s"], &[a, b]) => part_of_year([a, b], 6),
            ([] | ["m"], &[a, b]) if a.len() == 4 => date(a, b, None),
            ([], &[a, b]) if b.len() == 4 => date(b, a, None),
            ([], &[a, b, c]) if a.len() == 4 => date(a, b, Some(c)),
            ([], &[a, b, c]) if order == DateOrder::DayFirst => date(c, b, Some(a)),
            ([], &[a, b, c]) => date(c, a, Some(b)),
            (&[word], numbers) => {
                let month = month_named(word)?.to_string();
                match *numbers {
                    [only] => date(only, &month, None),
                    [a, b] if a.len() == 4 => date(a, &month, Some(b)),
                    [a, b] => date(b, &month, Some(a)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Whether `text` is a label in either order of day and month.
    pub(crate) fn any(text: &str) -> Option<Label> {
        Label::parse(text, DateOrder::DayFirst)
            .or_else(|| Label::parse(text, DateOrder::MonthFirst))
    }

    pub(crate) fn month(self) -> Option<Month> {
        match self {
            Self::Period(month, _) | Self::Month(month, _) => Some(month),
            Self::Count(..) => None,
        }
    }
}

/// The last month of a period such as `1997`, `1997Q2`, `1997-06` or `1997-06-30`. A small number
/// is the end of the year with that number.
pub fn month_ending(text: &str) -> Option<Month> {
    let [day_first, month_first] = DateOrder::BOTH.map(|order| Label::parse(text.trim(), order));
    if day_first.zip(month_first).is_some_and(|(a, b)| a != b) {
        return None;
    }
    match day_first.or(month_first)? {
        Label::Period(start, months) => Some(start.plus(months - 1)),
        Label::Month(month, Some(1)) => Some(month.plus(-1)),
        Label::Month(month, _) => Some(month),
        Label::Count(count, unit) => {
            (count.fract() == 0.0 && unit.is_none()).then(|| Month::new(count as i32, 12))
        }
    }
}
