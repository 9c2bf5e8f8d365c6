//! Finds columns by their usual names, and picks rows by their labels.

use crate::row::{folded, label};
use crate::{Cell, Numbers, Result, Row, Table, quoted};

/// The largest amount of any table.
const LARGEST: f64 = 1e18;

impl Table {
    /// The column that is `given`, or else the one that has the first of the `usual` names.
    pub(crate) fn role(&self, given: Option<&str>, usual: &[&str]) -> Result<Option<usize>> {
        let has = |name: &&str| self.heeded().any(|at| folded(&self.columns()[at]) == folded(name));
        given.or(usual.iter().copied().find(has)).map(|name| self.column(name)).transpose()
    }
}

impl Numbers<'_> {
    /// A number that must be there, from `least` up.
    pub(crate) fn at_least(
        &self,
        table: &Table,
        row: &Row,
        column: usize,
        least: f64,
    ) -> Result<f64> {
        match self.required(row, column)? {
            number if number.abs() > LARGEST => {
                Err(table.cell_error(row, column, "this is beyond the limit of 1e18"))
            }
            number if number < least => {
                Err(table.cell_error(row, column, format!("{number} is below {least}")))
            }
            number => Ok(number),
        }
    }

    pub(crate) fn whole(&self, table: &Table, row: &Row, column: usize) -> Result<i64> {
        match self.required(row, column)? {
            number if number.fract() == 0.0 && number.abs() < 9e15 => Ok(number as i64),
            number => Err(table.cell_error(row, column, format!("{number} is not a whole number"))),
        }
    }
}

/// A cell as a label, so that `1`, `1.0` and the number 1 are the same.
pub(crate) fn label_of(cell: Cell) -> String {
    let text = cell.text();
    text.parse::<f64>()
        .ok()
        .filter(|number| number.abs() < 9e15)
        .map_or_else(|| label(&text), |number| number.to_string())
}

/// Keeps the rows that have these labels. Conditions on one column are alternatives.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Filter(pub Vec<(String, String)>);

impl Filter {
    pub(crate) fn on(&self, table: &Table) -> Result<impl Fn(&Row) -> bool + use<>> {
        let condition = |(name, value): &(String, String)| {
            let column = table.any_column(name)?;
            table.uses(column, "picks the rows");
            Ok((column, label_of(Cell::Text(value))))
        };
        let all = self.0.iter().map(condition).collect::<Result<Vec<_>>>()?;
        Ok(move |row: &Row| {
            all.iter().all(|&(column, _)| all.contains(&(column, label_of(row.cell(column)))))
        })
    }

    /// Whether it picks rows by this column.
    pub(crate) fn names(&self, table: &Table, column: usize) -> bool {
        self.0.iter().any(|(name, _)| table.any_column(name) == Ok(column))
    }

    /// Why no row was read.
    pub(crate) fn nothing_left(&self) -> String {
        let conditions: Vec<String> =
            self.0.iter().map(|(name, value)| quoted(&format!("{name}={value}"))).collect();
        if conditions.is_empty() {
            "it has no rows of data".into()
        } else {
            format!("no row has {}", conditions.join(" and "))
        }
    }
}
