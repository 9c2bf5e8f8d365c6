//! What the reading of a table found: its guesses, its doubts, each column's use and control totals.

use std::collections::BTreeMap;
use std::sync::{MutexGuard, PoisonError};

use crate::row::letters;
use crate::{Error, Result, Table};

/// A figure to tick against the file's source.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ControlTotal {
    pub name: String,
    pub value: f64,
}

/// What became of one column.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ColumnUse {
    /// As a spreadsheet shows it.
    pub letters: String,
    pub name: String,
    /// What it was read as, or why it was left out.
    pub purpose: String,
}

/// How one table was read.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    pub file: String,
    /// Each guess, with the flag that overrides it.
    pub detected: Vec<String>,
    pub columns: Vec<ColumnUse>,
    pub totals: Vec<ControlTotal>,
    /// What its user should know before trusting a figure that rests on it, as sentences.
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Findings {
    notes: Vec<String>,
    warnings: Vec<String>,
    purposes: BTreeMap<usize, String>,
    totals: Vec<ControlTotal>,
    is_corrected: bool,
}

fn add_once(all: &mut Vec<String>, text: String) {
    if !all.contains(&text) {
        all.push(text);
    }
}

impl Table {
    /// Warns if two of the `labels` that tell lines apart may be one name that is typed in two ways.
    pub(crate) fn compare_spellings<'a>(&self, labels: impl IntoIterator<Item = &'a str>) {
        if let Some([first, second]) = crate::headings::spelt_alike(labels) {
            self.warn(format!(
                "{} and {} are read as two. If they are one, spell them alike.",
                crate::quoted(first),
                crate::quoted(second)
            ));
        }
    }

    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records a guess, with the flag that overrides it.
    pub fn note(&self, note: String) {
        add_once(&mut self.findings().notes, note);
    }

    /// Records a doubt about the data, which belongs beside any result.
    pub fn warn(&self, warning: String) {
        add_once(&mut self.findings().warnings, warning);
    }

    /// Records a control total, in place of any earlier one of that name.
    pub fn total(&self, name: impl Into<String>, value: f64) {
        let (name, totals) = (name.into(), &mut self.findings().totals);
        totals.retain(|total| total.name != name);
        totals.extend(value.is_finite().then_some(ControlTotal { name, value }));
    }

    pub(crate) fn uses(&self, column: usize, purpose: impl Into<String>) {
        self.findings().purposes.insert(column, purpose.into());
    }

    /// Records why a column cannot change the meaning of the others.
    pub(crate) fn leaves_out(&self, column: usize, reason: &str) {
        self.findings().purposes.entry(column).or_insert_with(|| format!("left out: {reason}"));
    }

    /// Whether to read the table in a way that differs from how release 0.3.0 read it, which was
    /// wrong. It is so unless the table is [`Table::unchecked`].
    pub(crate) fn corrects(&self) -> bool {
        self.findings().is_corrected = true;
        !self.is_unchecked
    }

    /// Stops with a question that release 0.3.0 did not ask. If the table is [`Table::unchecked`],
    /// the caller goes on to read it as that release did.
    pub(crate) fn ask(&self, question: Error) -> Result<()> {
        if self.corrects() { Err(question) } else { Ok(()) }
    }

    /// Whether the checks of the data change how the table is read, or refuse it.
    pub fn is_corrected(&self) -> bool {
        self.findings().is_corrected
    }

    /// What `attempt` gives. If that is nothing, whatever it found is forgotten.
    pub(crate) fn tentatively<T>(&self, attempt: impl FnOnce() -> Option<T>) -> Option<T> {
        let before = self.findings().clone();
        let found = attempt();
        if found.is_none() {
            *self.findings() = before;
        }
        found
    }

    /// What has been detected so far, each with the flag that overrides it.
    pub fn detected(&self) -> Vec<String> {
        let header = (self.header.number > 0)
            .then(|| format!("the header is row {} (--header-row)", self.header.number));
        let notes = self.findings().notes.clone();
        [self.source.describe()].into_iter().chain(header).chain(notes).collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        self.findings().warnings.clone()
    }

    /// All that has been found so far.
    pub fn reading(&self) -> Reading {
        let Findings { warnings, purposes, totals, .. } = self.findings().clone();
        let of_column = |at: usize| {
            let name = self.columns().get(at).cloned().unwrap_or_default();
            let purpose = match purposes.get(&at) {
                _ if self.is_ignored(at) => "left out: as asked".into(),
                Some(purpose) => purpose.clone(),
                None if name.is_empty() => return None,
                None => "not read".into(),
            };
            Some(ColumnUse { letters: letters(at), name, purpose })
        };
        let width = purposes.keys().next_back().map_or(0, |last| last + 1);
        let columns = (0..width.max(self.columns().len())).filter_map(of_column).collect();
        Reading { file: self.name().into(), detected: self.detected(), columns, totals, warnings }
    }
}
