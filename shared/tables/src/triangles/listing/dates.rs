//! The two columns of dates in a listing.

use std::collections::{BTreeSet, HashMap};

use tailrace_reserving::Month;

use crate::dates::Date;
use crate::periods::Label;
use crate::{DateOrder, Result, Row, Table, quoted};

/// The days of a month that no valuation falls on.
const MID_MONTH: std::ops::RangeInclusive<i64> = 2..=25;

/// How a column's dates fall within their months.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Days {
    /// They are at the months' ends or starts, or are no days at all.
    Edges,
    /// All are on one day in the midst of the month.
    Fixed,
    Scattered,
}

/// Whichever order of day and month makes the dates the more regular is taken.
pub(super) fn days_in(rows: &[Row], column: usize) -> Days {
    let in_order = |order: DateOrder| {
        let days: Vec<i64> = rows
            .iter()
            .filter_map(|row| Some(Date::of_cell(row.cell(column), order)?.day))
            .collect();
        let distinct: BTreeSet<i64> = days.iter().copied().collect();
        let kind = match distinct.len() {
            _ if !distinct.iter().any(|day| MID_MONTH.contains(day)) => Days::Edges,
            1 => Days::Fixed,
            _ => Days::Scattered,
        };
        (std::cmp::Reverse(days.len()), kind)
    };
    DateOrder::BOTH.map(in_order).into_iter().min().map_or(Days::Edges, |best| best.1)
}

/// Reads cells as months. A label that is no day, such as `2021Q3`, is parsed only once.
pub(super) struct Months {
    order: DateOrder,
    /// By label, its first and last month.
    known: HashMap<String, [Month; 2]>,
}

impl Months {
    pub(super) fn new(order: DateOrder) -> Months {
        Months { order, known: HashMap::new() }
    }

    /// The first and the last month that the cell stands for.
    pub(super) fn span(&mut self, table: &Table, row: &Row, column: usize) -> Result<[Month; 2]> {
        let cell = row.cell(column);
        if let Some(date) =
            Date::of_cell(cell, self.order).filter(|date| (1800..=2300).contains(&date.year))
        {
            return Ok([date.in_month(); 2]);
        } else if let Some(&span) = self.known.get(&*cell.text()) {
            return Ok(span);
        }
        let span = match Label::parse(&cell.text(), self.order) {
            Some(Label::Period(start, months)) => [start, start.plus(months - 1)],
            Some(Label::Month(month, _)) => [month; 2],
            _ if cell.is_missing() => {
                return Err(table.cell_error(row, column, "a date is missing"));
            }
            _ => {
                return Err(table.cell_error(
                    row,
                    column,
                    format!("{} is not a date like the others", quoted(&cell.text())),
                ));
            }
        };
        self.known.insert(cell.text().into(), span);
        Ok(span)
    }
}
