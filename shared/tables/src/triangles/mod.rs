//! Loss triangles from a table: long, wide, in blocks or sheets, or rolled up from a listing of claims.
//!
//! A fault in the file's layout stops the reading. One in a triangle's own cells stops only that
//! triangle.

mod accumulation;
mod added;
mod ages;
mod assemble;
mod axes;
mod blocks;
mod entries;
mod families;
mod labels;
mod lines;
mod listing;
mod long;
mod measures;
mod names;
mod parts;
mod premiums;
mod rollup;
mod shape;
mod two_rows;
mod wide;

use tailrace_reserving::{Case, Month, Triangle};

use measures::Measure;
pub use names::Role;
pub use parts::read_sheets;
pub use premiums::add_premiums;

use crate::{DateOrder, MonthOfYear, Period, Result, Row, Table};

/// A long table's columns are told apart by this many rows.
const SAMPLE_ROWS: usize = 5000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// A row for each origin and age.
    Long,
    /// Origins down, and development across.
    Wide,
    /// Development down, and origins across.
    Transposed,
}

/// What a number on the development axis counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DevelopmentAs {
    /// Months since the origin began.
    Age,
    /// Periods of development, from 0 or 1.
    Lag,
}

/// Which amounts to read, and overrides of what would be detected.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Selection {
    /// A column, or in a wide table a label in one. Without it, `role` chooses.
    pub value: Option<String>,
    pub role: Role,
    /// The columns that tell triangles apart.
    pub by: Option<Vec<String>>,
    /// Keeps rows that have, for each column named here, one of the texts given with it.
    pub only: Vec<(String, String)>,
    /// Whether to read each origin's premium, where the table has it.
    pub with_premium: bool,
    pub premium: Option<String>,
    pub origin: Option<String>,
    pub development: Option<String>,
    pub layout: Option<Layout>,
    pub is_incremental: Option<bool>,
    pub development_as: Option<DevelopmentAs>,
    pub origin_period: Option<Period>,
    pub development_period: Option<Period>,
    pub date_order: Option<DateOrder>,
    /// Whether rows for the same cell are added up.
    pub sum: bool,
    /// Whether a missing amount within the triangle is 0.
    pub missing_is_zero: bool,
}

/// What is known of a file's dates, beside what its labels say.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// The month at which the triangles are to be cut. A part of a period after it is left out.
    pub as_of: Option<Month>,
    /// The last month of a fiscal year.
    pub year_end: Option<MonthOfYear>,
    /// Whether an origin whose increments stop before the latest diagonal was last valued there.
    pub missing_is_unknown: bool,
}

/// One triangle of a file.
#[derive(Debug, Clone, PartialEq)]
pub struct Keyed {
    /// Each column that tells it apart, with its text there.
    pub key: Vec<(String, String)>,
    pub case: Result<Case>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Triangles {
    /// In the order of their first rows.
    pub all: Vec<Keyed>,
    /// Whether the table has the columns of the CAS Schedule P database.
    pub is_schedule_p: bool,
    /// The column of amounts, if the table is long.
    pub value: Option<String>,
    pub has_premium: bool,
    /// What the amounts are called, where no key tells: by a heading, a title or a sheet's name.
    amounts_name: String,
    /// By triangle, the title of its sheet or block, with any currency that its rows give.
    titles: Vec<String>,
}

impl Keyed {
    /// The key's texts, for people.
    pub fn name(&self) -> String {
        let texts: Vec<&str> = self.key.iter().map(|part| part.1.as_str()).collect();
        crate::plain(&texts.join(" "))
    }

    /// Whether the two have the same texts in their keys.
    pub fn matches(&self, other: &Keyed) -> bool {
        crate::row::label(&self.name()) == crate::row::label(&other.name())
    }
}

impl Triangles {
    /// Editions of Schedule P hold ten ages of every year, so that methods can be tested. Reserves
    /// taken from those would be 0.
    pub fn refuse_later_outcomes(&self, table: &Table) -> Result<()> {
        let triangles =
            self.all.iter().filter_map(|keyed| Some(&keyed.case.as_ref().ok()?.triangle));
        let filed = triangles.clone().map(Triangle::youngest_valuation).max();
        match filed.filter(|_| self.is_schedule_p && triangles.clone().any(Triangle::is_rectangle)) {
            Some(filed) => Err(table.error(format!(
                "this Schedule P includes later outcomes; give --as-of {filed} to cut it as it was filed"
            ))),
            None => Ok(()),
        }
    }
}

/// The column and text of `COLUMN=TEXT`.
pub fn condition(text: &str) -> Result<(String, String), String> {
    let parts =
        text.split_once('=').map(|(column, text)| (column.trim().into(), text.trim().into()));
    parts.ok_or_else(|| format!("{} must have the form COLUMN=TEXT", crate::quoted(text)))
}

/// The triangles of one table, with nothing more known of its dates.
pub fn read(table: &Table, selection: &Selection) -> Result<Triangles> {
    read_sheets(std::slice::from_ref(table), selection, &Timing::default())
}

/// Whether a table with these first rows has origins and development.
pub(crate) fn holds_triangles(table: &Table, sample: &[Row]) -> bool {
    let has_axes = || long::axes(table, sample, &Selection::default()).is_ok();
    let has_blocks = || blocks::blocks(table).is_ok_and(|blocks| !blocks.is_empty());
    !sample.is_empty()
        && (shape::Shape::find(table, sample, &Selection::default()).is_ok()
            || has_axes()
            || has_blocks())
}

/// The triangles of a table that has one header.
fn read_table(table: &Table, selection: &Selection, timing: &Timing) -> Result<Triangles> {
    if let Some(found) = listing::read(table, selection, timing)? {
        return Ok(found);
    }
    let rows = table.rows()?;
    let shape = shape::Shape::find(table, &rows, selection)?;
    let entries = shape.entries(table, &rows, selection)?;
    let cases = families::cases(table, &shape, &entries, selection, timing)?;
    let keyed = |(key, case): (&entries::Key, _)| Keyed { key: key.clone(), case };
    let value = shape.value.map(|column| table.columns()[column].clone());
    Ok(Triangles {
        all: entries.keys.iter().zip(cases).map(keyed).collect(),
        is_schedule_p: shape.is_schedule_p,
        amounts_name: value
            .clone()
            .or(selection.value.clone())
            .unwrap_or_else(|| table.title.clone()),
        has_premium: shape.premium.is_some(),
        titles: added::currencies(table, &entries),
        value,
    })
}
