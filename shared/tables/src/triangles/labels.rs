//! Reads the labels of one axis, all in one way.

use std::collections::{BTreeSet, HashMap};

use tailrace_reserving::Month;

use super::ages::{fiscal_year, worded};
use super::entries::Place;
use crate::dates::Date;
use crate::periods::Label;
use crate::{Cell, DateOrder, Result, Table, quoted};

pub(super) struct Axis {
    /// A cell that is no label is `None`.
    pub(super) labels: Vec<Option<Label>>,
    /// Whether they are years such as `2020/21`, which are given here as the first of the two.
    pub(super) is_fiscal: bool,
}

fn serial_date(cell: Cell) -> Option<Label> {
    Date::of_serial_cell(cell).map(|date| Label::Month(date.in_month(), Some(date.day as u32)))
}

/// What a cell is if it is a label that needs no neighbours to be told.
pub(super) fn plain_label(cell: Cell) -> Option<Label> {
    let text = cell.text();
    fiscal_year(&text).or_else(|| Label::any(&text))
}

/// The same for any cell that could be a label.
pub(super) fn any_label(cell: Cell) -> Option<Label> {
    let in_words = || worded(&cell.text()).filter(|_| !cell.is_numeric()).map(|one| one.label);
    plain_label(cell).or_else(|| serial_date(cell)).or_else(in_words)
}

/// The labels with day and month in the order that is given, or else in the one that the dates show.
fn in_one_order(
    table: &Table,
    distinct: &[Place],
    order: Option<DateOrder>,
) -> Result<Vec<Option<Label>>> {
    let read = |order| {
        distinct.iter().map(|place| Label::parse(&place.cell().text(), order)).collect::<Vec<_>>()
    };
    let [day_first, month_first] = DateOrder::BOTH.map(read);
    // Valuations are at least a month apart, so the reading with more distinct months is the one.
    let merit = |labels: &[Option<Label>]| {
        let months: BTreeSet<Month> =
            labels.iter().flatten().filter_map(|label| label.month()).collect();
        (labels.iter().flatten().count(), months.len())
    };
    let differing = (0..distinct.len()).find(|&at| day_first[at] != month_first[at]);
    let order = match (order, differing, merit(&day_first).cmp(&merit(&month_first))) {
        (Some(order), ..) => order,
        (None, None, _) => DateOrder::DayFirst,
        (None, Some(at), std::cmp::Ordering::Equal) => {
            return Err(distinct[at].error(table, DateOrder::question(&distinct[at].cell().text())));
        }
        (None, Some(_), better) => {
            let order = if better.is_gt() { DateOrder::DayFirst } else { DateOrder::MonthFirst };
            table.note(order.note());
            order
        }
    };
    Ok(if order == DateOrder::DayFirst { day_first } else { month_first })
}

/// The labels as words, where all can be read so and `plain` reading misses some or their units.
fn in_words(distinct: &[Place], plain: &[Option<Label>]) -> Option<Vec<Label>> {
    let all: Vec<Label> = distinct
        .iter()
        .map(|place| Some(worded(&place.cell().text())?.label))
        .collect::<Option<_>>()?;
    let unit = |label: &Label| if let Label::Count(_, unit) = label { *unit } else { None };
    let first_unit = all.iter().find_map(unit);
    let has_two_units = all.iter().filter_map(unit).any(|own| Some(own) != first_unit);
    let is_dated = plain.iter().flatten().any(|label| label.month().is_some());
    let in_months = |label: &Label| match *label {
        Label::Count(count, unit) => Some(Label::Count(count * f64::from(unit?), Some(1))),
        _ => None,
    };
    match has_two_units {
        true => all.iter().map(in_months).collect(),
        false => (!is_dated && plain.contains(&None)).then_some(all),
    }
}

pub(super) fn axis(table: &Table, places: &[Place], order: Option<DateOrder>) -> Result<Axis> {
    let (mut numbers, mut distinct) = (HashMap::new(), Vec::<Place>::new());
    let mut positions = Vec::with_capacity(places.len());
    for &place in places {
        positions.push(*numbers.entry(place.cell().text()).or_insert_with(|| {
            distinct.push(place);
            distinct.len() - 1
        }));
    }
    let each = |read: &dyn Fn(Cell) -> Option<Label>| {
        let all: Vec<Option<Label>> = distinct.iter().map(|place| read(place.cell())).collect();
        (2 * all.iter().flatten().count() > all.len()).then_some(all)
    };
    // `2010/11` alone is as likely a month, but a run of such years is not.
    let fiscal = each(&|cell| fiscal_year(&cell.text())).filter(|all| {
        let is_month = |place: &Place| Label::any(&place.cell().text()).is_some();
        all.iter().flatten().count() > 1 || !distinct.iter().any(is_month)
    });
    let is_fiscal = fiscal.is_some();
    let labels = match (fiscal, each(&serial_date)) {
        (Some(years), _) => years,
        (None, Some(dates)) => {
            let example = quoted(&distinct[0].cell().text());
            table.note(format!("numbers such as {example} are a spreadsheet's dates"));
            dates
        }
        (None, None) => {
            let plain = in_one_order(table, &distinct, order)?;
            match in_words(&distinct, &plain) {
                Some(words) if table.corrects() => words.into_iter().map(Some).collect(),
                _ => plain,
            }
        }
    };
    Ok(Axis { labels: positions.into_iter().map(|at| labels[at]).collect(), is_fiscal })
}

impl Axis {
    /// Whether most labels are dates, and not counts. The others are then faults.
    pub(super) fn keep_usual_kind(&mut self) -> bool {
        let dated = self.labels.iter().flatten().filter(|label| label.month().is_some()).count();
        let is_dated = 2 * dated >= self.labels.iter().flatten().count();
        for label in &mut self.labels {
            *label = label.filter(|label| label.month().is_some() == is_dated);
        }
        is_dated
    }

    /// Moves fiscal years so that each ends with this month, which counts from 1.
    pub(super) fn end_years_with(&mut self, month: i32) {
        for label in self.labels.iter_mut().flatten().filter(|_| self.is_fiscal) {
            if let Label::Period(start, _) = label {
                *start = start.plus(month % 12);
            }
        }
    }
}
