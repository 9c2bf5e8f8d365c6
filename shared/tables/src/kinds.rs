//! Tells what kind of table a file holds, where nobody has said.

use crate::profile::Profile;
use crate::{Result, Table, events, grid, schedules, triangles};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    Triangles,
    /// Losses by scenario and unit.
    Simulations,
    /// An event loss table or a year-event table.
    Events,
    /// Series by scenario and time.
    Scenarios,
    /// Amounts by line and year.
    Schedule,
}

impl Kind {
    /// The kind whose columns the table has. Each reader's own first steps decide.
    pub fn of(table: &Table) -> Result<Kind> {
        let sample = table.first_rows(1000)?;
        let has_names =
            || table.heeded().next().is_some_and(|first| !Profile::of(&sample, first).is_numeric());
        let mut kind = Kind::Simulations;
        table.tentatively(|| {
            kind = if events::is_event_table(table) {
                Kind::Events
            } else if grid::has_scenarios_and_times(table, &sample) {
                Kind::Scenarios
            } else if triangles::holds_triangles(table, &sample) {
                Kind::Triangles
            } else if has_names() && schedules(table).is_ok() {
                Kind::Schedule
            } else {
                Kind::Simulations
            };
            None::<()>
        });
        Ok(kind)
    }
}
