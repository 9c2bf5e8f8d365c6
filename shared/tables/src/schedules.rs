//! Amounts by year: a row for each line, with its name and a column for each year.

use crate::periods::Label;
use crate::profile::Profile;
use crate::row::label;
use crate::sums::{Series, totals};
use crate::{Result, Row, Table, quoted};

const MAX_YEARS: usize = 100;

/// The columns of years, in order.
fn year_columns(table: &Table) -> Result<Vec<usize>> {
    let position = |at: usize| match Label::any(&table.columns()[at])? {
        Label::Count(count, None) => Some(count),
        Label::Count(count, Some(months)) => Some(count * f64::from(months) / 12.0),
        label => label.month().map(|month| f64::from(month.year())),
    };
    let mut dated: Vec<(f64, usize)> =
        table.heeded().filter_map(|at| Some((position(at)?, at))).collect();
    dated.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(&[_, (_, at)]) = dated.windows(2).find(|pair| pair[1].0 != pair[0].0 + 1.0) {
        let cause = format!(
            "{} is not the next year; give a name and then one column a year",
            quoted(&table.columns()[at])
        );
        return Err(table.cell_error(&table.header, at, cause));
    }
    Ok(dated.into_iter().map(|year| year.1).collect())
}

/// Asks about any other column that could be a year of its own, or could tell two rows of one name apart.
fn account_for(table: &Table, rows: &[Row], name: usize, years: &[usize]) -> Result<()> {
    let mut names: Vec<String> = rows.iter().map(|row| label(&row.cell(name).text())).collect();
    names.sort_unstable();
    let has_repeats = names.windows(2).any(|pair| pair[0] == pair[1]);
    for column in table.heeded().filter(|at| *at != name && !years.contains(at)) {
        let (profile, words) = (Profile::of(rows, column), table.words(column));
        let is_sum = rows.iter().all(|row| {
            let sum: f64 = years.iter().filter_map(|&at| row.cell(at).number()).sum();
            row.cell(column).number().is_some_and(|own| (own - sum).abs() <= 1e-3 * sum.abs())
        });
        let is_beside = years.iter().any(|year| year.abs_diff(column) == 1);
        let could_be_year = is_beside
            && (words.all().next().is_none()
                || words.has("later prior thereafter beyond opening initial start now today tail")
                || table.columns()[column].contains(char::is_numeric));
        let doubt = match profile.is_numeric() {
            true if could_be_year && !is_sum => {
                "holds amounts, and its heading is no year; give it its year"
            }
            false if has_repeats && profile.varies() && words.suggests_kind() => {
                "tells rows of one name apart, which would be added up; keep one kind of row"
            }
            _ => {
                table.leaves_out(
                    column,
                    if is_sum { "the sum of the years" } else { "it is no year" },
                );
                if profile.filled > 0 {
                    table.note(format!(
                        "column {} is no year, and is left out",
                        table.shown(column)
                    ));
                }
                continue;
            }
        };
        return Err(
            table.error(format!("column {} {doubt}, or give --ignore {0}", table.shown(column)))
        );
    }
    Ok(())
}

/// Takes out any row that is the sum of others.
fn drop_totals(table: &Table, lines: &mut Vec<(String, Vec<f64>)>, years: usize) {
    let padded = |(name, amounts): &(String, Vec<f64>)| Series {
        name: name.clone(),
        values: (0..years).map(|year| amounts.get(year).copied().unwrap_or(0.0)).collect(),
    };
    let all: Vec<Series> = lines.iter().map(padded).collect();
    let mut found = totals(&all);
    found.sort_by_key(|sum| std::cmp::Reverse(sum.total));
    for sum in found {
        table.warn(sum.warning(&all, "row", "take it out"));
        if sum.is_certain {
            lines.remove(sum.total);
        }
    }
}

/// A row may end early, but it may have no gap.
pub fn schedules(table: &Table) -> Result<Vec<(String, Vec<f64>)>> {
    let (rows, years) = (table.rows()?, year_columns(table)?);
    let others: Vec<usize> = rows[0]
        .filled()
        .map(|cell| cell.0)
        .filter(|at| !years.contains(at) && !table.is_ignored(*at))
        .collect();
    // A column that only counts the rows names them if no other does.
    let name = others.iter().find(|&&at| !Profile::of(&rows, at).counts_rows()).or(others.first());
    let Some(&name) = name.filter(|_| (1..=MAX_YEARS).contains(&years.len())) else {
        return Err(table
            .error(format!("it needs a column of names, and 1 to {MAX_YEARS} columns of years")));
    };
    table.uses(name, "the lines' names");
    (1..).zip(&years).for_each(|(year, &at)| table.uses(at, format!("year {year}")));
    account_for(table, &rows, name, &years)?;
    let numbers = table.numbers(&years)?;
    let of_row = |row: &Row| {
        let length = years.iter().rposition(|&at| !row.cell(at).is_missing()).unwrap_or(0) + 1;
        let amount = |&at: &usize| numbers.at_least(table, row, at, f64::NEG_INFINITY);
        Ok((
            row.cell(name).text().into(),
            years[..length].iter().map(amount).collect::<Result<_>>()?,
        ))
    };
    let mut lines: Vec<(String, Vec<f64>)> = rows.iter().map(of_row).collect::<Result<_>>()?;
    if !table.options.keep_totals {
        drop_totals(table, &mut lines, years.len());
    }
    table.total("lines", lines.len() as f64);
    table.total("sum of year 1", lines.iter().map(|line| line.1[0]).sum());
    table.total("sum of all years", lines.iter().flat_map(|line| &line.1).sum());
    Ok(lines)
}
