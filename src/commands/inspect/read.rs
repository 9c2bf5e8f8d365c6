//! Reads a file as the command or the study that takes its kind would, and keeps only what was found.

use tailrace_tables::events::{self, Catalogue, Settings};
use tailrace_tables::triangles::read_sheets;
use tailrace_tables::{
    Choice, Filter, GridChoice, NumberedGrid, Result, Scenarios, Table, schedules,
};

use crate::args::{FileKind, InspectArgs};

fn triangles(tables: &[Table], arguments: &InspectArgs) -> Result<()> {
    let mut found =
        read_sheets(tables, &arguments.triangles.selection(), &arguments.triangles.timing())?;
    if arguments.triangles.as_of.is_none() {
        found.refuse_later_outcomes(&tables[0])?;
    }
    found.all.drain(..).try_for_each(|keyed| keyed.case.map(drop))
}

fn simulations(table: &Table, filter: Filter, arguments: &InspectArgs) -> Result<()> {
    let choice = Choice {
        missing_is_zero: arguments.triangles.selection().missing_is_zero,
        ..arguments.losses.choice()
    };
    Scenarios::open_grouped(table, &choice, &arguments.losses.grouping(filter)).map(drop)
}

fn scenarios(tables: &[Table], filter: Filter, arguments: &InspectArgs) -> Result<()> {
    let (choice, mut meanings) = GridChoice::of_all_series(&tables[0])?;
    meanings.step = arguments.step;
    NumberedGrid::read_as(
        tables,
        &GridChoice { filter, first_year: arguments.first_year, ..choice },
        &meanings,
    )
    .map(drop)
}

fn events(table: Table, filter: Filter, arguments: &InspectArgs) -> (Vec<Table>, Result<()>) {
    let files = [(table, events::Choice { filter, ..events::Choice::default() })];
    let years =
        arguments.years.map_or_else(|| events::fewest_years(&files[0].0), |years| Ok(Some(years)));
    let result =
        years.and_then(|years| Catalogue::read(&files, &Settings { years, ..Settings::default() }));
    (files.map(|file| file.0).into(), result.map(drop))
}

/// The tables, each with its findings, and whether they could be read.
pub(super) fn as_kind(
    kind: FileKind,
    mut tables: Vec<Table>,
    arguments: &InspectArgs,
) -> (Vec<Table>, Result<()>) {
    let filter = Filter(arguments.triangles.only.clone());
    let result = match kind {
        FileKind::Triangles => triangles(&tables, arguments),
        FileKind::Simulations => simulations(&tables[0], filter, arguments),
        FileKind::Scenarios => scenarios(&tables, filter, arguments),
        FileKind::Schedule if !filter.0.is_empty() => {
            Err(tables[0].error("--where does not apply to a schedule"))
        }
        FileKind::Schedule => schedules(&tables[0]).map(drop),
        FileKind::Events => return events(tables.remove(0), filter, arguments),
    };
    (tables, result)
}
