//! Catastrophe models' output: event loss tables, and year-event tables.
//!
//! Several files of one catalogue are read together, so that an event hits all their segments at once.

mod forms;
mod rates;
mod segments;
mod severity;
mod times;
mod unread;
mod weights;
mod years;

use std::collections::HashMap;

pub use forms::{FORMS, ROLES};
pub use rates::EventRates;
pub use severity::Severity;
pub use years::{EventYears, Occurrence};

use crate::columns::{Filter, label_of};
use crate::profile::Profile;
use crate::{Cell, Flow, Numbers, Result, Row, Table, quoted};
use forms::{Columns, Role};

/// The most segments of a catalogue, over all its files.
const MOST_SEGMENTS: usize = 1000;
/// Oasis's `SampleType` for moments that were sampled. The other is analytical.
const SAMPLED: i64 = 2;
/// Marks the number of an event whose id is text.
const NAMED: u64 = 1 << 47;

/// How one file is to be read.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choice {
    /// One of [`FORMS`].
    pub form: Option<String>,
    /// Each one of [`ROLES`], with its column's name.
    pub columns: Vec<(String, String)>,
    pub filter: Filter,
}

/// How the catalogue is to be read.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Settings {
    pub years: Option<u64>,
    pub samples: Option<u64>,
    /// Whether rows of one event, date and segment are parts of one loss, or separate occurrences.
    pub adds_repeats: Option<bool>,
    /// Whether a deviation that no beta distribution has is cut down.
    pub caps_deviations: bool,
    /// Between the secondary uncertainty of an event's segments, where the file does not tell.
    pub correlation: f64,
}

#[derive(Debug, PartialEq)]
pub enum Events {
    Rates(EventRates),
    Years(EventYears),
}

#[derive(Debug, PartialEq)]
pub struct Catalogue {
    pub events: Events,
    /// Each with its file's index, and its label in lower case. That is empty in a file without segments.
    pub segments: Vec<(usize, String)>,
    ids: Ids,
}

impl Events {
    /// Records the rows that are used of each file, and the sum of their losses.
    fn add_totals(&self, files: &[File], segments: &[(usize, String)]) {
        let (mut rows, mut sums) = (vec![0.0; files.len()], vec![0.0; files.len()]);
        let mut add = |segment: u16, loss: f64| {
            let file = segments[usize::from(segment)].0;
            (rows[file], sums[file]) = (rows[file] + 1.0, sums[file] + loss);
        };
        match self {
            Events::Rates(rates) => {
                rates.severities.iter().for_each(|one| add(one.segment, one.mean()))
            }
            Events::Years(years) => {
                years.segments.iter().zip(&years.losses).for_each(|(&at, &loss)| add(at, loss))
            }
        }
        for file in files {
            file.table.total("rows that are used", rows[file.number]);
            file.table.total("sum of their losses", sums[file.number]);
        }
    }
}

/// Numbers events by their model and id.
#[derive(Debug, Default, PartialEq)]
struct Ids {
    models: Vec<String>,
    names: Vec<String>,
    numbers: HashMap<String, u64>,
}

impl Ids {
    fn number(&mut self, model: Option<Cell>, id: Cell) -> u64 {
        let model = model.map_or(0, |cell| {
            let text = cell.text();
            self.models.iter().position(|known| *known == text).unwrap_or_else(|| {
                self.models.push(text.into());
                self.models.len() - 1
            })
        });
        let number =
            if let Cell::Number(number) = id { Some(number) } else { id.text().parse().ok() };
        let own =
            number.filter(|x| x.fract() == 0.0 && (0.0..NAMED as f64).contains(x)).map_or_else(
                || {
                    *self.numbers.entry(id.text().into()).or_insert_with_key(|name| {
                        self.names.push(name.clone());
                        NAMED + self.names.len() as u64 - 1
                    })
                },
                |number| number as u64,
            );
        (model as u64) << 48 | own
    }

    fn name(&self, number: u64) -> String {
        let own = number % (2 * NAMED);
        let name =
            own.checked_sub(NAMED).map_or(own.to_string(), |at| self.names[at as usize].clone());
        match self.models.get((number >> 48) as usize).filter(|_| self.models.len() > 1) {
            Some(model) => format!("{name} of model {model}"),
            None => name,
        }
    }
}

/// What the files of a catalogue have in common.
#[derive(Default)]
struct Shared {
    ids: Ids,
    segments: Vec<(usize, String)>,
    /// By file and the text as written.
    spellings: Vec<(usize, String, u16)>,
    /// The rows whose deviations were cut down.
    capped: u64,
}

/// One file, ready for its rows.
struct File<'a> {
    number: usize,
    table: &'a Table,
    /// The rows that were asked for, less any of another catalogue.
    filter: Filter,
    columns: Columns,
    numbers: Numbers<'a>,
    is_empty: bool,
}

impl<'a> File<'a> {
    fn open(
        number: usize,
        table: &'a Table,
        choice: &Choice,
        settings: &Settings,
    ) -> Result<File<'a>> {
        let (mut columns, mut filter) = (Columns::find(table, choice)?, choice.filter.clone());
        if columns.has(Role::Loss) && columns.has(Role::Year) != columns.has(Role::Rate) {
            unread::account_for(table, &mut columns, &mut filter, settings)?;
        }
        columns.check(table)?;
        let first = table.first_rows(1)?;
        for at in [Role::Rate, Role::Weight].into_iter().filter_map(|role| columns.get(role)) {
            let is_in_percent =
                table.columns()[at].contains('%') || table.words(at).has("pct percent");
            if is_in_percent && first.iter().any(|row| !row.cell(at).text().contains('%')) {
                table.ask(table.error(format!(
                    "column {} may be in percent; write its numbers as decimals or with `%`, and take the percent out of its name",
                    table.shown(at)
                )))?;
            }
        }
        let is_empty = first.is_empty();
        if is_empty {
            table.warn("it has no rows, so it adds no losses.".into());
        }
        Ok(File {
            numbers: table.numbers(&columns.amounts())?,
            number,
            table,
            filter,
            columns,
            is_empty,
        })
    }

    /// Whether only the sampled rows are to be read, as they are where there are analytical ones too.
    fn has_sampled_moments(&self, is_kept: &dyn Fn(&Row) -> bool) -> Result<bool> {
        if !self.columns.has(Role::SampleType)
            || self.columns.has(Role::Year) && !self.table.corrects()
        {
            return Ok(false);
        }
        let mut is_found = false;
        self.table.scan(&mut |row| {
            is_found = is_kept(row) && self.whole(row, Role::SampleType)? == Some(SAMPLED);
            Ok(if is_found { Flow::Break(()) } else { Flow::Continue(()) })
        })?;
        self.table.note(format!(
            "only the {} rows are read (`where`)",
            if is_found { "sampled" } else { "analytical" }
        ));
        Ok(is_found)
    }

    /// Visits the rows that are to be read. There must be some, unless the table has none at all.
    fn scan(&self, visit: &mut dyn FnMut(&Row) -> Result<()>) -> Result<()> {
        let (is_kept, mut rows) = (self.filter.on(self.table)?, 0u64);
        let is_sampled = self.has_sampled_moments(&is_kept)?;
        self.table.scan(&mut |row| {
            if is_kept(row) && (!is_sampled || self.whole(row, Role::SampleType)? == Some(SAMPLED))
            {
                visit(row)?;
                rows += 1;
            }
            Ok(Flow::Continue(()))
        })?;
        if rows == 0 && !self.is_empty {
            Err(self.table.error(self.filter.nothing_left()))
        } else {
            Ok(())
        }
    }

    fn amount(&self, row: &Row, role: Role) -> Result<Option<f64>> {
        self.columns.get(role).map(|at| self.numbers.at_least(self.table, row, at, 0.0)).transpose()
    }

    fn whole(&self, row: &Row, role: Role) -> Result<Option<i64>> {
        self.columns.get(role).map(|at| self.numbers.whole(self.table, row, at)).transpose()
    }

    fn refuse<T>(&self, row: &Row, role: Role, cause: impl std::fmt::Display) -> Result<T> {
        Err(self.table.cell_error(row, self.columns.get(role).unwrap_or(0), cause))
    }

    fn event(&self, row: &Row, shared: &mut Shared) -> Result<Option<u64>> {
        let Some(id) = self.columns.get(Role::Event).map(|at| row.cell(at)) else {
            return Ok(None);
        };
        if id.is_missing() {
            return self.refuse(row, Role::Event, "the event's id is missing");
        } else if shared.ids.models.len() > MOST_SEGMENTS {
            return self.refuse(
                row,
                Role::Model,
                format!("a catalogue can have {MOST_SEGMENTS} models"),
            );
        }
        Ok(Some(shared.ids.number(self.columns.get(Role::Model).map(|at| row.cell(at)), id)))
    }

    fn segment(&self, row: &Row, shared: &mut Shared) -> Result<u16> {
        let cell = self.columns.get(Role::Segment).map_or(Cell::Blank, |at| row.cell(at));
        let text = cell.text();
        if let Some(known) =
            shared.spellings.iter().find(|known| known.0 == self.number && known.1 == text)
        {
            return Ok(known.2);
        } else if shared.spellings.len() == MOST_SEGMENTS {
            return self.refuse(
                row,
                Role::Segment,
                format!("a catalogue can have {MOST_SEGMENTS} segments"),
            );
        }
        let segment = (self.number, label_of(cell));
        let at = shared
            .segments
            .iter()
            .position(|known| *known == segment)
            .unwrap_or(shared.segments.len());
        shared.segments.extend((at == shared.segments.len()).then_some(segment));
        shared.spellings.push((self.number, text.into(), at as u16));
        Ok(at as u16)
    }
}

/// Whether a table has the columns of events: their ids, their losses, and their rates or years.
pub(crate) fn is_event_table(table: &Table) -> bool {
    let has_ids = table.heeded().any(|at| table.words(at).is_just("event"));
    Columns::find(table, &Choice::default()).is_ok_and(|columns| {
        has_ids && columns.has(Role::Loss) && (columns.has(Role::Rate) || columns.has(Role::Year))
    })
}

/// The years that a year-event table has at least, by its weights or else by its rows. It is noted.
pub fn fewest_years(table: &Table) -> Result<Option<u64>> {
    let columns = Columns::find(table, &Choice::default())?;
    let Some(column) = columns.get(Role::Year) else { return Ok(None) };
    let (mut years, mut weights) = (Profile::default(), Profile::default());
    table.scan(&mut |row| {
        years.add(row.cell(column));
        columns.get(Role::Weight).into_iter().for_each(|at| weights.add(row.cell(at)));
        Ok(Flow::Continue(()))
    })?;
    let by_rows = years.most + f64::from(years.least == 0.0);
    let by_weight =
        if weights.varies() || weights.most <= 0.0 { 0.0 } else { (1.0 / weights.most).round() };
    let count = by_rows.max(by_weight).clamp(1.0, 1e9) as u64;
    table.note(format!("it is taken to simulate {count} years (--years); a study must give them"));
    Ok(Some(count))
}

impl Catalogue {
    /// There must be at least one file.
    pub fn read(given: &[(Table, Choice)], settings: &Settings) -> Result<Catalogue> {
        let mut files = Vec::new();
        for (number, (table, choice)) in given.iter().enumerate() {
            files.push(File::open(number, table, choice, settings)?);
        }
        let (has_years, mut shared) =
            (|file: &File| file.columns.get(Role::Year).is_some(), Shared::default());
        if let Some(other) = files.iter().find(|file| has_years(file) != has_years(&files[0])) {
            let cause =
                "an event loss table and a year-event table cannot be parts of one catastrophe";
            return Err(other.table.error(format!(
                "it is not of the kind of {}; {cause}",
                quoted(files[0].table.name())
            )));
        }
        let events = match has_years(&files[0]) {
            true => Events::Years(years::read(&files, settings, &mut shared)?),
            false => Events::Rates(rates::read(&files, settings, &mut shared)?),
        };
        events.add_totals(&files, &shared.segments);
        if shared.capped > 0 {
            let capped = shared.capped;
            files[0]
                .table
                .note(format!("the deviations of {capped} rows were cut down (`cap_deviations`)"));
        }
        Ok(Catalogue { events, segments: shared.segments, ids: shared.ids })
    }

    /// The segment of this file that has this label.
    pub fn segment(&self, file: usize, label: &str) -> Option<usize> {
        self.segments.iter().position(|known| *known == (file, label_of(Cell::Text(label))))
    }

    /// The id of the event at this position, if its file gives one.
    pub fn event_name(&self, position: usize) -> Option<String> {
        let number = match &self.events {
            Events::Rates(rates) => rates.ids[position],
            Events::Years(years) => years.occurrences[position].id,
        };
        (number != years::NAMELESS).then(|| self.ids.name(number))
    }
}
