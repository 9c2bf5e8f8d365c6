//! Asset classes: a row for each, with its name, `mean`, `std_dev` and a correlation under the
//! name of every class.

use tailrace_math::Correlation;
use tailrace_reserving::scheel::AssetClasses;

use crate::{Result, Table, quoted};

const MAX_CLASSES: usize = 100;

/// Either triangle of the correlations may be left blank.
pub fn asset_classes(table: &Table) -> Result<AssetClasses> {
    let rows = table.rows()?;
    if rows.len() > MAX_CLASSES {
        return Err(table.error(format!("it has more than {MAX_CLASSES} classes")));
    }
    let first = rows[0].filled().next().map_or(0, |cell| cell.0);
    let names: Vec<String> = rows.iter().map(|row| row.cell(first).text().into()).collect();
    let wanted = ["mean", "std_dev"].into_iter().chain(names.iter().map(String::as_str));
    let columns: Vec<usize> = wanted.map(|name| table.column(name)).collect::<Result<_>>()?;
    if let Some(at) = (2..columns.len()).find(|&at| columns[..at].contains(&columns[at])) {
        return Err(table.cell_error(
            &rows[at - 2],
            first,
            format!("{} is named twice", quoted(&names[at - 2])),
        ));
    }
    let numbers = table.numbers(&columns)?;
    let within = |column: usize, low: f64| -> Result<Vec<f64>> {
        let of_row = |row| match numbers.required(row, column)? {
            value if (low..=1.0).contains(&value) => Ok(value),
            _ => Err(table.cell_error(
                row,
                column,
                format!("this must be from {low} to 1; write 0.05 or 5%"),
            )),
        };
        rows.iter().map(of_row).collect()
    };
    let entry = |i: usize, j: usize| match numbers.get(&rows[i], columns[2 + j])? {
        Some(given) => Ok(given),
        None if i == j => Ok(1.0),
        None => numbers.required(&rows[j], columns[2 + i]),
    };
    let matrix = (0..rows.len()).map(|i| (0..rows.len()).map(|j| entry(i, j)).collect());
    let correlation = Correlation::new(&matrix.collect::<Result<Vec<_>>>()?)
        .map_err(|error| table.error(format!("among the correlations, {error}")))?;
    Ok(AssetClasses {
        means: within(columns[0], -1.0)?,
        std_devs: within(columns[1], 0.0)?,
        names,
        correlation,
    })
}
