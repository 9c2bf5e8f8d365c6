//! What a column holds, whatever it is called.

use crate::dates::Date;
use crate::{Cell, Row};

/// With more different values than this, a column's values are no longer listed.
const MOST_LABELS: usize = 64;

/// A summary of a column's cells, which are added in the rows' order. Missing ones are passed over.
#[derive(Debug, Clone, Default)]
pub(crate) struct Profile {
    pub(crate) filled: u64,
    numbers: u64,
    wholes: u64,
    dates: u64,
    pub(crate) least: f64,
    pub(crate) most: f64,
    pub(crate) sum: f64,
    first: f64,
    last: f64,
    /// How often a number is 1 more than the one before it, the same, or less.
    steps_up: u64,
    repeats: u64,
    falls: u64,
    /// The falls that go back to the first number.
    restarts: u64,
    /// The different texts, in the order in which they come, with one more than is listed.
    labels: Vec<String>,
}

impl Profile {
    pub(crate) fn of(rows: &[Row], column: usize) -> Profile {
        let mut profile = Profile::default();
        rows.iter().for_each(|row| profile.add(row.cell(column)));
        profile
    }

    pub(crate) fn add(&mut self, cell: Cell) {
        if cell.is_missing() {
            return;
        }
        self.filled += 1;
        let number = cell.number().or_else(|| cell.is_dash().then_some(0.0));
        let is_known = number.is_some_and(|number| self.numbers > 0 && number == self.last);
        if self.labels.len() <= MOST_LABELS && !is_known {
            let text = cell.text();
            if !self.labels.iter().any(|known| known.eq_ignore_ascii_case(&text)) {
                self.labels.push(text.into());
            }
        }
        match (number, cell) {
            (Some(number), _) => self.add_number(number),
            (None, Cell::Text(text)) => self.dates += u64::from(Date::is_written(text)),
            _ => {}
        }
    }

    fn add_number(&mut self, number: f64) {
        if self.numbers == 0 {
            (self.first, self.least, self.most) = (number, number, number);
        } else {
            self.steps_up += u64::from(number == self.last + 1.0);
            self.repeats += u64::from(number == self.last);
            self.falls += u64::from(number < self.last);
            self.restarts += u64::from(number < self.last && number == self.first);
        }
        self.numbers += 1;
        self.wholes += u64::from(number.fract() == 0.0);
        (self.least, self.most) = (self.least.min(number), self.most.max(number));
        (self.sum, self.last) = (self.sum + number, number);
    }

    /// Its different values, if they are few.
    pub(crate) fn labels(&self) -> Option<&[String]> {
        (self.labels.len() <= MOST_LABELS).then_some(&self.labels)
    }

    pub(crate) fn varies(&self) -> bool {
        self.labels.len() > 1 && (!self.is_numeric() || self.least < self.most)
    }

    pub(crate) fn is_numeric(&self) -> bool {
        2 * self.numbers > self.filled
    }

    pub(crate) fn is_dated(&self) -> bool {
        2 * self.dates > self.filled
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.filled > 0 && self.wholes == self.filled
    }

    pub(crate) fn mean(&self) -> f64 {
        self.sum / self.numbers.max(1) as f64
    }

    /// Whether it holds numbers from 0 to 1 that are not all 0 or 1, as weights and rates are.
    pub(crate) fn is_like_chances(&self) -> bool {
        self.is_numeric() && !self.is_whole() && self.least >= 0.0 && self.most <= 1.0
    }

    /// Whether it has few values, and some of them come more than once.
    pub(crate) fn is_category(&self) -> bool {
        self.varies() && self.labels().is_some_and(|all| (all.len() as u64) < self.filled)
    }

    /// Whether it holds whole numbers that rise in every row.
    pub(crate) fn always_rises(&self) -> bool {
        self.is_whole() && self.falls + self.repeats == 0
    }

    /// Whether it counts the rows, from 0 or 1.
    pub(crate) fn counts_rows(&self) -> bool {
        self.counts_in_runs() && self.repeats == 0
    }

    /// Whether it counts from 0 or 1, and may stay at each number for several rows.
    pub(crate) fn counts_in_runs(&self) -> bool {
        self.is_counter() && self.steps_up + self.repeats + 1 == self.filled
    }

    /// Whether its numbers each stay for several rows, and then move on or start again.
    pub(crate) fn stays(&self) -> bool {
        self.numbers == self.filled
            && self.repeats > 0
            && (self.falls == 0 || 3 * self.repeats >= self.filled)
    }

    /// Whether it counts from 0 or 1, and then starts again.
    pub(crate) fn restarts(&self) -> bool {
        let is_orderly = self.steps_up + self.repeats + self.restarts + 1 == self.filled;
        self.is_counter() && self.restarts > 0 && is_orderly
    }

    /// Whether it goes through a cycle of any rising numbers more than once, as times may.
    pub(crate) fn cycles(&self) -> bool {
        let rounds = self.restarts + 1;
        self.numbers == self.filled
            && self.restarts > 0
            && self.falls == self.restarts
            && self
                .labels()
                .is_none_or(|all| all.len() as u64 * rounds == self.filled - self.repeats)
    }

    fn is_counter(&self) -> bool {
        self.is_whole() && self.varies() && (self.first == 0.0 || self.first == 1.0)
    }
}
