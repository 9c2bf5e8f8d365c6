//! Amounts by year: a row for each line, with its name and then a column for each year in order.

use crate::periods::Label;
use crate::{Result, Table, quoted};

const MAX_YEARS: usize = 100;

/// A row may end early, but it may have no gap.
pub fn schedules(table: &Table) -> Result<Vec<(String, Vec<f64>)>> {
    let rows = table.rows()?;
    let name = rows[0].filled().next().map_or(0, |cell| cell.0);
    let years: Vec<usize> =
        table.header.filled().map(|cell| cell.0).filter(|&at| at > name).collect();
    let position = |at: usize| match Label::any(&table.columns()[at])? {
        Label::Count(count, _) => Some(count),
        label => label.month().map(|month| f64::from(month.year())),
    };
    let is_next = |(step, &at): (usize, &usize)| {
        position(at).is_some_and(|own| Some(own - step as f64) == position(years[0]))
            && at == name + 1 + step
    };
    if let Some((_, &at)) = years.iter().enumerate().find(|&one| !is_next(one)) {
        let cause = format!(
            "{} is not the next year; give a name and then one column a year",
            quoted(&table.columns()[at])
        );
        return Err(table.cell_error(&table.header, at, cause));
    } else if !(1..=MAX_YEARS).contains(&years.len()) {
        return Err(
            table.error(format!("it needs a column of names, and then 1 to {MAX_YEARS} years"))
        );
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
