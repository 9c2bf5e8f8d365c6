//! Another model's scenarios, as a figure for each series, scenario and year.
//!
//! The figures are gathered in any layout, their steps are made into years, and each series is tested
//! against what the caller knows of it.

mod keys;
mod layout;
mod meanings;
mod quotes;
mod records;
mod steps;
mod unasked;
mod unread;

pub use meanings::{Meaning, Meanings, Quote, SeriesKind, YearZero};
pub(crate) use unasked::has_scenarios_and_times;

use crate::columns::Filter;
use crate::{Result, Table, quoted};
use quotes::Series;
use records::Records;
use steps::Steps;

const MOST_YEARS: i64 = 200;
/// The most figures that are held.
const MOST_FIGURES: usize = 1 << 27;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct GridChoice {
    pub scenario: Option<String>,
    pub year: Option<String>,
    /// The calendar year of year 1, in case the file counts in those.
    pub first_year: Option<i64>,
    pub filter: Filter,
    /// Keeps only this many scenarios, from the lowest number up.
    pub most: Option<usize>,
    /// Each column's name, whether the file may lack it, and the least that it may hold.
    pub columns: Vec<(String, bool, f64)>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    pub scenarios: usize,
    pub years: usize,
    /// In the order asked for, and then by scenario and year. Empty for one that the file lacks.
    pub columns: Vec<Vec<f64>>,
}

/// Every scenario of a file, with the number that the file gives it.
#[derive(Debug, Clone, PartialEq)]
pub struct NumberedGrid {
    pub grid: Grid,
    /// The scenarios' numbers, rising.
    pub numbers: Vec<i64>,
}

impl Grid {
    /// From the parts of one table, of which there must be at least one.
    pub fn read(tables: &[Table], choice: &GridChoice) -> Result<Grid> {
        let all = NumberedGrid::read(tables, choice)?.grid;
        all.first(choice.most).map_err(|cause| tables[0].error(cause))
    }

    /// Only the first `count` scenarios, if a count is given.
    pub fn first(mut self, count: Option<usize>) -> Result<Grid, String> {
        let (found, scenarios) = (self.scenarios, count.unwrap_or(self.scenarios));
        if scenarios > found {
            return Err(format!("it has {found} scenarios, and `scenarios` is {scenarios}"));
        }
        self.columns.iter_mut().for_each(|column| column.truncate(scenarios * self.years));
        Ok(Grid { scenarios, ..self })
    }
}

impl NumberedGrid {
    /// Whether the numbers leave room for scenarios that have no row. A run of numbers that starts
    /// beyond its own length is taken as one batch of a larger set.
    pub fn has_gaps(&self) -> bool {
        let ([first, .., last] | [first @ last]) = self.numbers[..] else { return false };
        let count = self.numbers.len() as i64;
        last.saturating_sub(first) >= count || (2..=count).contains(&first)
    }

    /// The grid of `count` scenarios, in which those that have no row are 0. They are numbered from
    /// 1, or from 0 if the file has a scenario 0.
    pub fn filled(&self, count: usize) -> Result<Grid, String> {
        let (Grid { years, columns, .. }, numbers) = (&self.grid, &self.numbers);
        let first = i64::from(!numbers.contains(&0));
        if let Some(number) = numbers.iter().find(|&&at| at < first || at - first >= count as i64) {
            return Err(format!("it has a scenario {number}, and `scenarios` is {count}"));
        } else if count.saturating_mul(years * columns.len()) > MOST_FIGURES {
            return Err(format!("{count} scenarios pass the limit of {MOST_FIGURES} figures"));
        }
        let fill = |given: &Vec<f64>| {
            let mut all = vec![0.0; count * years];
            for (number, own) in numbers.iter().zip(given.chunks(*years)) {
                all[(number - first) as usize * years..][..*years].copy_from_slice(own);
            }
            all
        };
        Ok(Grid { scenarios: count, years: *years, columns: columns.iter().map(fill).collect() })
    }

    /// From the parts of one table, of which there must be at least one. It ignores `choice.most`.
    pub fn read(tables: &[Table], choice: &GridChoice) -> Result<NumberedGrid> {
        NumberedGrid::read_as(tables, choice, &Meanings::default())
    }

    /// The same, with what is known of the series.
    pub fn read_as(
        tables: &[Table],
        choice: &GridChoice,
        meanings: &Meanings,
    ) -> Result<NumberedGrid> {
        let records = Records::read(tables, choice, meanings)?;
        let steps = Steps::find(&records, meanings, choice.first_year)?;
        let (table, years, mut columns) = (&tables[0], steps.years(), Vec::new());
        table.total("scenarios", records.scenarios.len() as f64);
        table.total("years", years as f64);
        for (number, (name, _, least)) in choice.columns.iter().enumerate() {
            let series = Series {
                records: &records,
                steps: &steps,
                number,
                name,
                meaning: meanings.of(number),
            };
            let is_absent = records.columns[number].is_empty();
            let yearly = if is_absent { Vec::new() } else { series.yearly(meanings, *least)? };
            if !is_absent {
                let mean = steps::mean(yearly.iter().step_by(years).copied());
                table.total(format!("mean of {} in year 1", quoted(name)), mean);
                let last = steps::mean(yearly.iter().skip(years - 1).step_by(years).copied());
                table.total(format!("mean of {} in year {years}", quoted(name)), last);
                series.compare_size(mean);
            }
            columns.push(yearly);
        }
        let grid = Grid { scenarios: records.scenarios.len(), years, columns };
        Ok(NumberedGrid { grid, numbers: records.scenarios })
    }
}
