//! What holds within one run, on every path of every strategy.

mod accounts;
mod group;
mod parts;
mod results;
mod strategies;

use std::fmt;

use crate::outcome::{Paths, Table};
use crate::trial::{Check, checks};

pub static ALL: &[Check] = checks![
    accounts::balance_sheets_balance,
    accounts::each_year_follows_from_the_last,
    accounts::the_true_cost_of_a_past_year_never_changes,
    accounts::reinsurance_never_adds_to_a_loss,
    accounts::capital_is_measured_on_the_accounts,
    accounts::a_path_is_the_same_in_any_shard,
    group::dealings_within_a_group_cancel,
    group::entities_and_eliminations_add_up_to_the_group,
    group::support_keeps_to_its_terms,
    group::a_pool_is_shared_in_proportion,
    parts::lines_add_up_to_the_company,
    parts::treaties_add_up_to_the_company,
    parts::drivers_add_up,
    parts::values_and_prices_add_up,
    strategies::the_comparison_is_of_the_paths,
    strategies::a_stress_moves_its_market,
    results::allocations_add_up,
    results::capital_is_the_statistic_of_the_paths,
    results::statements_are_the_means_of_the_paths,
    results::shares_and_errors_are_in_range,
    results::rounding_is_never_a_figure,
    results::the_report_shows_only_numbers,
];

/// One path's row for one entity and year, in a table that has such rows.
#[derive(Clone, Copy)]
struct Row<'a> {
    table: &'a Table<'a>,
    path: usize,
    /// The position among the table's entities or lines.
    subject: usize,
    /// From 1.
    year: usize,
    years: usize,
}

impl<'a> Row<'a> {
    /// Every row of a table that is by entity or line, and then by year.
    fn all(paths: Paths, table: &'a Table<'a>) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let (years, rows) = (paths.study.years, table.rows_per_path);
        let cells = if table.is_kept() { paths.count() * rows } else { 0 };
        (0..cells).map(move |cell| {
            let (path, row) = (cell / rows, cell % rows);
            Row { table, path, subject: row / years, year: row % years + 1, years }
        })
    }

    fn get(self, column: &str) -> f64 {
        self.table.figure(column, self.path, self.subject * self.years + self.year - 1)
    }

    fn sum(self, columns: &[&str]) -> f64 {
        columns.iter().map(|column| self.get(column)).sum()
    }

    /// The row of the same path and year in another table, or for another subject.
    fn beside(self, table: &'a Table<'a>, subject: usize) -> Row<'a> {
        Row { table, subject, ..self }
    }

    fn year_before(self) -> Option<Row<'a>> {
        (self.year > 1).then(|| Row { year: self.year - 1, ..self })
    }
}

impl fmt::Display for Row<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "for subject {} in year {} of path {}",
            self.subject, self.year, self.path
        )
    }
}
