//! The crate `tailrace-tables`.

use std::borrow::Cow;

use tailrace_reserving::Month;
use tailrace_reserving::scheel::AssetClasses;
use tailrace_tables::events::Catalogue;
use tailrace_tables::triangles::{Keyed, Selection, Triangles};
use tailrace_tables::*;

fn functions<'a>() {
    let _: fn(&[(Table, events::Choice)], &events::Settings) -> Result<Catalogue> = Catalogue::read;
    let _: fn(&Catalogue, usize, &str) -> Option<usize> = Catalogue::segment;
    let _: fn(&Catalogue, usize) -> Option<String> = Catalogue::event_name;
    let _: fn(&[Table], &GridChoice) -> Result<Grid> = Grid::read;
    let _: fn(Cell<'a>) -> bool = Cell::<'a>::is_missing;
    let _: fn(Cell<'a>) -> bool = Cell::<'a>::is_numeric;
    let _: fn(&'a Table, &[usize]) -> Result<Numbers<'a>> = Table::numbers;
    let _: fn(&Numbers<'a>, &Row, usize) -> Result<Option<f64>> = Numbers::<'a>::get;
    let _: fn(&Numbers<'a>, &Row, usize) -> Result<f64> = Numbers::<'a>::required;
    let _: fn(&str) -> Option<Month> = month_ending;
    let _: fn(&Table) -> Result<AssetClasses> = asset_classes;
    let _: fn(Cell<'a>) -> Cow<'a, str> = Cell::<'a>::text;
    let _: fn(&Row, usize) -> Cell<'_> = Row::cell;
    let _: fn(&str) -> String = plain;
    let _: fn(&str) -> String = quoted;
    let _: fn(&'a Table, &'a Choice) -> Result<Scenarios<'a>> = Scenarios::<'a>::open;
    let _: fn(&Scenarios<'a>) -> Vec<String> = Scenarios::<'a>::names;
    let _: fn(&Table, Option<&str>) -> Result<Option<ScheduleP>> = ScheduleP::of_company;
    let _: fn(&ScheduleP) -> (String, String) = ScheduleP::condition;
    let _: fn(&ScheduleP, &Keyed) -> String = ScheduleP::line;
    let _: fn(&ScheduleP, &Keyed, Month) -> Option<f64> = ScheduleP::posted;
    let _: fn(&Table) -> Result<Vec<(String, Vec<f64>)>> = schedules;
    let _: fn(&str, Input, &Options) -> Result<Table> = Table::open;
    let _: fn(&Table) -> &[String] = Table::columns;
    let _: fn(&Table, &str) -> Result<usize> = Table::column;
    let _: fn(&Table, &mut dyn FnMut(&Row) -> Result<Flow>) -> Result<()> = Table::scan;
    let _: fn(&Table) -> Result<Vec<Row>> = Table::rows;
    let _: fn(&Table, &str) -> Result<Vec<f64>> = Table::values;
    let _: fn(&Table, String) = Table::note;
    let _: fn(&Table) -> Vec<String> = Table::detected;
    let _: fn(&Table) -> &str = Table::name;
    let _: fn(&Table, String) -> Error = Table::error;
    let _: fn(&Table, &Row, usize, String) -> Error = Table::cell_error;
    let _: fn(&Keyed) -> String = Keyed::name;
    let _: fn(&Keyed, &Keyed) -> bool = Keyed::matches;
    let _: fn(&Triangles, &Table) -> Result<()> = Triangles::refuse_later_outcomes;
    let _: fn(&str) -> Result<(String, String), String> = triangles::condition;
    let _: fn(&Table, &Selection) -> Result<Triangles> = triangles::read;
    let _: fn(&mut Triangles, &Table, &Selection) -> Result<()> = triangles::add_premiums;
}

fn built_by_hand() {
    fields!(Options: encoding, delimiter, decimal, sheet, header_row, last_row, keep_totals);
    fields!(GridChoice: scenario, year, first_year, filter, most, columns);
    fields!(Choice: columns, weight, scenarios, are_profits, missing_is_zero);
    fields!(events::Choice: form, columns, filter);
    fields!(events::Settings: years, samples, adds_repeats, caps_deviations, correlation);
}
