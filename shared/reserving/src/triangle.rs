//! Cumulative losses by origin period and age.

use std::fmt;

use crate::Unfit;

/// The most origins, and the most ages: fifty years by month.
pub const MAX_PERIODS: usize = 600;
/// Products of a few amounts and factors stay far from overflow.
const LARGEST: f64 = 1e18;

/// A calendar month, counted from January of year 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Month(pub i32);

impl Month {
    /// `month` counts from 1.
    pub fn new(year: i32, month: i32) -> Month {
        Month(12 * year + month - 1)
    }

    pub fn year(self) -> i32 {
        self.0.div_euclid(12)
    }

    pub fn of_year(self) -> i32 {
        self.0.rem_euclid(12) + 1
    }

    pub fn plus(self, months: i32) -> Month {
        Month(self.0 + months)
    }
}

/// A December is shown as its year alone.
impl fmt::Display for Month {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.of_year() {
            12 => write!(out, "{}", self.year()),
            month => write!(out, "{}-{month:02}", self.year()),
        }
    }
}

/// A triangle's periods, all in months.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Calendar {
    pub origin_months: i32,
    /// From an origin's start to its first valuation.
    pub first_age: i32,
    /// Between valuations. It divides a year.
    pub step: i32,
}

impl Calendar {
    pub const YEARLY: Calendar = Calendar { origin_months: 12, first_age: 12, step: 12 };

    /// The age in months of the column with this index.
    pub fn age(self, column: usize) -> i32 {
        self.first_age + column as i32 * self.step
    }

    /// The month at whose end an origin reaches this column.
    pub fn valuation(self, start: Month, column: usize) -> Month {
        start.plus(self.age(column) - 1)
    }

    pub(crate) fn steps_a_year(self) -> usize {
        (12 / self.step).max(1) as usize
    }

    /// The name of the origin that begins with this month, such as `1990` or `1990Q3`.
    pub fn label(self, start: Month) -> String {
        let (year, before) = (start.year(), start.of_year() - 1);
        match (self.origin_months, before % self.origin_months) {
            (12, 0) => year.to_string(),
            (6, 0) => format!("{year}H{}", before / 6 + 1),
            (3, 0) => format!("{year}Q{}", before / 3 + 1),
            _ => format!("{year}-{:02}", before + 1),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Origin {
    pub start: Month,
    /// Cumulative amounts by column. A zero is data, and `None` is missing.
    pub amounts: Vec<Option<f64>>,
}

impl Origin {
    /// The column of its latest amount.
    pub(crate) fn last(&self) -> usize {
        self.amounts.len() - 1
    }

    pub fn latest(&self) -> f64 {
        self.at(self.last()).unwrap_or(0.0)
    }

    pub fn at(&self, column: usize) -> Option<f64> {
        self.amounts.get(column).copied().flatten()
    }

    /// Its amounts at this column and the next, if it has both.
    pub(crate) fn link(&self, column: usize) -> Option<(f64, f64)> {
        self.at(column).zip(self.at(column + 1))
    }
}

/// At least one origin, oldest first, each of which ends in an amount.
#[derive(Debug, Clone, PartialEq)]
pub struct Triangle {
    calendar: Calendar,
    origins: Vec<Origin>,
}

impl Triangle {
    /// Origins with no amount are dropped.
    pub fn new(calendar: Calendar, mut origins: Vec<Origin>) -> Result<Triangle, Unfit> {
        for origin in &mut origins {
            let known = origin.amounts.iter().rposition(Option::is_some);
            origin.amounts.truncate(known.map_or(0, |last| last + 1));
        }
        origins.retain(|origin| !origin.amounts.is_empty());
        origins.sort_by_key(|origin| origin.start);
        let divides_a_year = |months: i32| months > 0 && 12 % months == 0;
        let mut amounts = origins.iter().flat_map(|origin| origin.amounts.iter().flatten());
        let fault = if origins.is_empty() {
            "it has no amounts".into()
        } else if !divides_a_year(calendar.step) || !divides_a_year(calendar.origin_months) {
            "its origin periods and its steps of development must each divide a year".into()
        } else if origins.len() > MAX_PERIODS || origins.iter().any(|o| o.last() >= MAX_PERIODS) {
            format!("it has more than {MAX_PERIODS} origins or ages")
        } else if origins.windows(2).any(|pair| pair[0].start == pair[1].start) {
            "it has the same origin twice".into()
        } else if !amounts.all(|amount| amount.abs() <= LARGEST) {
            format!("it has an amount beyond ±{LARGEST:e}")
        } else {
            return Ok(Triangle { calendar, origins });
        };
        Err(Unfit(fault))
    }

    pub fn calendar(&self) -> Calendar {
        self.calendar
    }

    pub fn origins(&self) -> &[Origin] {
        &self.origins
    }

    pub fn columns(&self) -> usize {
        self.origins.iter().map(|origin| origin.amounts.len()).max().unwrap_or(0)
    }

    pub fn origin(&self, start: Month) -> Option<&Origin> {
        let found = self.origins.binary_search_by_key(&start, |origin| origin.start);
        found.ok().map(|index| &self.origins[index])
    }

    /// The month of an origin's latest amount.
    pub(crate) fn valued_at(&self, origin: &Origin) -> Month {
        self.calendar.valuation(origin.start, origin.last())
    }

    /// The month of the latest diagonal.
    pub fn valuation(&self) -> Month {
        let months = self.origins.iter().map(|origin| self.valued_at(origin));
        months.max().unwrap_or(Month(0))
    }

    /// The month in which the youngest origin was first valued.
    pub fn youngest_valuation(&self) -> Month {
        self.calendar.valuation(self.origins[self.origins.len() - 1].start, 0)
    }

    /// Whether several origins all reach the last age, as when later outcomes are included.
    pub fn is_rectangle(&self) -> bool {
        let columns = self.columns();
        self.origins.len().min(columns) > 1
            && self.origins.iter().all(|origin| origin.amounts.len() == columns)
    }

    /// What was known at the end of `month`.
    pub fn as_of(&self, month: Month) -> Result<Triangle, Unfit> {
        let cut = |origin: &Origin| {
            let is_known = |&column: &usize| self.calendar.valuation(origin.start, column) <= month;
            let known = (0..origin.amounts.len()).take_while(is_known).count();
            Origin { start: origin.start, amounts: origin.amounts[..known].to_vec() }
        };
        Triangle::new(self.calendar, self.origins.iter().map(cut).collect())
            .map_err(|_| Unfit(format!("it has no amounts as of {month}")))
    }

    /// The same losses by whole years of origin, valued at year ends.
    pub fn yearly(&self) -> Result<Triangle, Unfit> {
        let Calendar { origin_months, first_age, step } = self.calendar;
        let first_month = if origin_months == 12 { self.origins[0].start.of_year() } else { 1 };
        let year_of = |origin: &Origin| origin.start.plus(1 - first_month).year();
        let end = self.valuation();
        if origin_months == 12 && first_age % step != 0 {
            return Err(Unfit(format!(
                "its origins are valued from the age of {first_age} months, and never at the end of their years; \
                 if they are fiscal years, write them as `2020/21`"
            )));
        } else if end.plus(1).of_year() != first_month {
            return Err(Unfit(format!(
                "its latest valuation, {end}, is not at the end of an origin year; \
                 cut it at one with an as-of date"
            )));
        }
        let merge = |parts: &[Origin]| {
            let start = Month::new(year_of(&parts[0]), first_month);
            let amount = |column: usize| {
                let of_part = |part: &Origin| {
                    let months =
                        Calendar::YEARLY.age(column) - (part.start.0 - start.0) - first_age;
                    part.at(usize::try_from(months / step).ok().filter(|_| months % step == 0)?)
                };
                parts.iter().map(of_part).sum::<Option<f64>>()
            };
            let years = ((end.0 + 1 - start.0) / 12).clamp(0, MAX_PERIODS as i32);
            Origin { start, amounts: (0..years as usize).map(amount).collect() }
        };
        let years = self.origins.chunk_by(|a, b| year_of(a) == year_of(b));
        Triangle::new(Calendar::YEARLY, years.map(merge).collect())
    }
}
