//! Amounts by year: a row for each line, with its name and a column for each year.

use crate::periods::Label;
use crate::{Result, Table, quoted};

const MAX_YEARS: usize = 100;

/// A row may end early, but it may have no gap.
pub fn schedules(table: &Table) -> Result<Vec<(String, Vec<f64>)>> {
    let rows = table.rows()?;
    let position = |at: usize| match Label::any(&table.columns()[at])? {
        Label::Count(count, _) => Some(count),
        label => label.month().map(|month| f64::from(month.year())),
    };
    let mut dated: Vec<(f64, usize)> =
        table.header.filled().filter_map(|cell| Some((position(cell.0)?, cell.0))).collect();
    dated.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(&[_, (_, at)]) = dated.windows(2).find(|pair| pair[1].0 != pair[0].0 + 1.0) {
        let cause = format!(
            "{} is not the next year; give a name and then one column a year",
            quoted(&table.columns()[at])
        );
        return Err(table.cell_error(&table.header, at, cause));
    }
    let years: Vec<usize> = dated.into_iter().map(|year| year.1).collect();
    let mut others = rows[0].filled().map(|cell| cell.0).filter(|at| !years.contains(at));
    let Some(name) = others.next().filter(|_| (1..=MAX_YEARS).contains(&years.len())) else {
        return Err(table
            .error(format!("it needs a column of names, and 1 to {MAX_YEARS} columns of years")));
    };
    for column in others.filter_map(|at| table.columns().get(at)) {
        table.note(format!("column {} is no year, and is left out", quoted(column)));
    }
    let numbers = table.numbers(&years)?;
    let of_row = |row: &crate::Row| {
        let length = years.iter().rposition(|&at| !row.cell(at).is_missing()).unwrap_or(0) + 1;
        let amount = |&at: &usize| match numbers.required(row, at)? {
            amount if amount.abs() <= 1e18 => Ok(amount),
            _ => Err(table.cell_error(row, at, "this is beyond the limit of 1e18")),
        };
        Ok((
            row.cell(name).text().into(),
            years[..length].iter().map(amount).collect::<Result<_>>()?,
        ))
    };
    rows.iter().map(of_row).collect()
}
