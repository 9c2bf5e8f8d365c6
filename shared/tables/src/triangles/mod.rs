//! Loss triangles, long or wide, from a table.
//!
//! A fault in the file's layout stops the reading. One in a triangle's own cells stops only that
//! triangle.

mod assemble;
mod axes;
mod layout;
mod names;
mod premiums;

use tailrace_reserving::{Case, Triangle};

pub use names::Role;
pub use premiums::add_premiums;

use crate::{DateOrder, Period, Result, Table};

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
    /// As it was read, for labels in other files.
    origins: axes::OriginScale,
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

pub fn read(table: &Table, selection: &Selection) -> Result<Triangles> {
    let rows = table.rows()?;
    let shape = layout::Shape::find(table, &rows, selection)?;
    let entries = shape.entries(table, &rows, selection)?;
    let grid = axes::Grid::find(table, &entries, selection)?;
    Ok(Triangles {
        all: assemble::triangles(table, &shape, &entries, &grid, selection)?,
        is_schedule_p: shape.is_schedule_p,
        value: shape.value.map(|column| table.columns()[column].clone()),
        has_premium: shape.premium.is_some(),
        origins: grid.origins,
    })
}
