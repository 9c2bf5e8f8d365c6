//! Lists a table's amounts with their labels, and tells its triangles apart.

use std::collections::{HashMap, HashSet};

use super::labels::{any_label, plain_label};
use super::shape::{Shape, is_amount, mostly, named};
use super::{Layout, Measure, Role, Selection, added, names};
use crate::headings::Words;
use crate::profile::Profile;
use crate::row::{choices, label};
use crate::table::mentions_total;
use crate::{Cell, Result, Row, Table, quoted};

/// The most columns that are tried as keys, beside those with a usual name.
const MOST_TRIED: usize = 8;
const MOST_ROWS_NAMED: usize = 5;

/// A cell of the table or of its header.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) row: &'a Row,
    pub(super) column: usize,
}

impl<'a> Place<'a> {
    pub(super) fn cell(self) -> Cell<'a> {
        self.row.cell(self.column)
    }

    pub(super) fn error(self, table: &Table, cause: impl std::fmt::Display) -> crate::Error {
        table.cell_error(self.row, self.column, cause)
    }
}

/// One amount with its labels.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) amount: Place<'a>,
    pub(super) origin: Place<'a>,
    pub(super) development: Place<'a>,
    /// Its number among the keys.
    pub(super) triangle: usize,
}

/// Each column that tells a triangle apart, with its text there.
pub(super) type Key = Vec<(String, String)>;

pub(super) struct Entries<'a> {
    pub(super) all: Vec<Entry<'a>>,
    pub(super) keys: Vec<Key>,
}

/// A row, with the rows above it whose labels it continues.
pub(super) struct Labelled<'a> {
    pub(super) row: &'a Row,
    continued: Vec<(usize, &'a Row)>,
}

impl Labelled<'_> {
    pub(super) fn text(&self, column: usize) -> String {
        let from = self.continued.iter().find(|one| one.0 == column).map_or(self.row, |one| one.1);
        from.cell(column).text().into()
    }
}

/// Whether an origin's label stands for all the years before one, such as `2018 & prior`.
fn is_prior(text: &str) -> bool {
    text.starts_with(['<', '≤'])
        || text.ends_with('+')
        || text.contains(char::is_alphabetic)
            && Words::of(text)
                .has("prior earlier before pre older previous vorjahre fruher anterieurs")
}

/// Whether a row's label names development factors, which are often worked out under a triangle.
fn names_factors(label: Cell) -> bool {
    let text = label.text();
    !label.is_numeric()
        && plain_label(label).is_none()
        && (Measure::named(&text) == Some(Measure::Ratio)
            || Words::of(&text).has("selected weighted cdf cdfs ldfs"))
}

impl Shape {
    /// Whether a row with no origin holds the sums of the rows `above` it.
    fn is_sum_of(&self, row: &Row, above: &[Labelled]) -> bool {
        let is_sum = |&at: &usize| {
            let sum: f64 = above.iter().filter_map(|one| one.row.cell(at).number()).sum();
            (row.cell(at).number().unwrap_or(0.0) - sum).abs() <= 1e-3 * sum.abs()
        };
        above.len() > 1
            && any_label(row.cell(self.down)).is_none()
            && self.numeric_columns().iter().all(is_sum)
    }

    /// The rows of single origins. In a wide table a blank label continues the one above it.
    fn labelled<'a>(&self, table: &Table, rows: &'a [Row], texts: &[usize]) -> Vec<Labelled<'a>> {
        let (mut labelled, mut above) = (Vec::new(), vec![&rows[0]; texts.len()]);
        let (mut priors, mut totals, mut factors) = (Vec::new(), Vec::new(), Vec::new());
        for (position, row) in rows.iter().enumerate() {
            let own = row.cell(self.down).text();
            let shown = || format!("row {}, {}", row.number, quoted(&own));
            if own.ends_with('*') && position == 0 {
                table.warn(format!("the first origin, {}, has a footnote. If it holds earlier years too, take it out.", quoted(&own)));
            }
            let is_last = position + 1 == rows.len();
            if is_prior(&own) {
                priors.extend((priors.len() < MOST_ROWS_NAMED).then(shown));
                continue;
            } else if self.layout == Layout::Wide && names_factors(row.cell(self.down)) {
                factors.extend((factors.len() < MOST_ROWS_NAMED).then(shown));
                continue;
            } else if !table.options.keep_totals
                && (mentions_total(&own) || is_last && self.is_sum_of(row, &labelled))
            {
                totals.extend((totals.len() < MOST_ROWS_NAMED).then(shown));
                continue;
            }
            let mut continued = Vec::new();
            for (above, &column) in
                above.iter_mut().zip(texts).filter(|_| self.layout != Layout::Long)
            {
                match row.cell(column) {
                    Cell::Blank => continued.push((column, *above)),
                    _ => *above = row,
                }
            }
            labelled.push(Labelled { row, continued });
        }
        if !totals.is_empty() {
            table.note(format!("left out, as totals: {}", totals.join("; ")));
        }
        if !factors.is_empty() {
            table.note(format!("left out, as development factors: {}", factors.join("; ")));
        }
        if !priors.is_empty() {
            table.warn(format!(
                "the prior years are no single origin, and are left out ({}). So is their reserve, and any development that only they show; --tail adds that.",
                priors.join("; ")
            ));
        }
        labelled
    }

    /// Keeps the rows that are asked for, and takes the column that names the amounts out of `texts`.
    fn pick(
        &self,
        table: &Table,
        labelled: &mut Vec<Labelled>,
        texts: &mut Vec<usize>,
        selection: &Selection,
    ) -> Result<()> {
        let mut only: Vec<(usize, &str)> = Vec::new();
        for (name, text) in &selection.only {
            only.push((table.any_column(name)?, text));
        }
        if let Some(value) = selection.value.as_ref().filter(|_| self.value.is_none()) {
            let has_it =
                |&at: &usize| labelled.iter().any(|row| label(&row.text(at)) == label(value));
            let column = texts.iter().copied().find(has_it).ok_or_else(|| {
                table.error(format!("the table is wide, and no row is labelled {}", quoted(value)))
            })?;
            texts.retain(|&at| at != column);
            only.push((column, value));
        } else if self.value.is_none() && selection.role == Role::Incurred {
            let is_incurred = |row: &Labelled| {
                texts.iter().any(|&at| Measure::named(&row.text(at)) == Some(Measure::Incurred))
            };
            if !labelled.iter().any(is_incurred) {
                return Err(table
                    .error("the table is wide; name the rows, sheet or file of ultimate losses"));
            }
        }
        for &(column, text) in &only {
            table.uses(column, "picks the rows");
            if !labelled.iter().any(|row| label(&row.text(column)) == label(text)) {
                let mut seen = HashSet::new();
                let known = choices(
                    labelled.iter().map(|row| row.text(column)).filter(|t| seen.insert(t.clone())),
                );
                let (name, text) = (quoted(&table.header.cell(column).text()), quoted(text));
                return Err(
                    table.error(format!("no row has {text} in {name}, which holds {known}"))
                );
            }
        }
        labelled.retain(|row| {
            let fits = |column: usize| {
                only.iter().any(|one| one.0 == column && label(&row.text(column)) == label(one.1))
            };
            only.iter().all(|one| fits(one.0))
        });
        Ok(())
    }

    /// Columns with a usual name for a line or company, and as few others as leave no cell twice.
    /// Columns of `texts` are tried before those of `codes`.
    fn key_columns(
        &self,
        table: &Table,
        rows: &[Labelled],
        texts: &[usize],
        codes: &[usize],
    ) -> Vec<usize> {
        let usual = named(table, names::is_key);
        let separates = |columns: &Vec<usize>| {
            let long = self.value.map(|_| self.across[0]);
            let columns: Vec<usize> =
                columns.iter().copied().chain([self.down]).chain(long).collect();
            let mut seen = HashSet::new();
            rows.iter().all(|row| {
                seen.insert(columns.iter().map(|&at| label(&row.text(at))).collect::<Vec<_>>())
            })
        };
        // A label that no two rows share, such as a claim's reference, would make a triangle of each.
        let is_shared = |at: usize| {
            let mut seen = HashSet::new();
            self.value.is_none() || !rows.iter().all(|row| seen.insert(row.text(at)))
        };
        let tried = |columns: &[usize]| {
            let others =
                columns.iter().copied().filter(|&at| !usual.contains(&at) && is_shared(at));
            others.take(MOST_TRIED).collect::<Vec<_>>()
        };
        let with = |more: &[usize]| [&usual, more].concat();
        if self.is_schedule_p || separates(&usual) {
            return usual;
        }
        let (texts, codes) = (tried(texts), tried(codes));
        let mut tries = texts.chunks(1).chain([&texts[..]]).chain(codes.chunks(1)).map(with);
        tries.find(separates).unwrap_or(usual.clone())
    }

    /// The columns that tell the triangles apart, each with the name that it goes by.
    fn keys(
        &self,
        table: &Table,
        all: &[Row],
        rows: &[Labelled],
        texts: &[usize],
        selection: &Selection,
    ) -> Result<Vec<(String, usize)>> {
        if let Some(names) = &selection.by {
            return names.iter().map(|name| Ok((name.clone(), table.column(name)?))).collect();
        }
        let is_code = |&at: &usize| {
            let profile = Profile::of(all, at);
            profile.is_whole() && profile.labels().is_some_and(|codes| 3 * codes.len() <= all.len())
        };
        let codes: Vec<usize> = self
            .other_columns(table)
            .into_iter()
            .filter(|at| !selection.sum && is_code(at))
            .collect();
        let columns = self.key_columns(table, rows, texts, &codes);
        Ok(columns.into_iter().map(|at| (table.name_of(at), at)).collect())
    }

    pub(super) fn entries<'a>(
        &self,
        table: &'a Table,
        all_rows: &'a [Row],
        selection: &Selection,
    ) -> Result<Entries<'a>> {
        let mut texts = self.other_columns(table);
        texts.retain(|&at| mostly(all_rows, at, |cell| !is_amount(cell)));
        let mut rows = self.labelled(table, all_rows, &texts);
        self.pick(table, &mut rows, &mut texts, selection)?;
        let by = self.keys(table, all_rows, &rows, &texts, selection)?;
        if !by.is_empty() {
            table.note(format!(
                "a triangle for each {} (--by)",
                choices(by.iter().map(|one| &one.0))
            ));
        }
        let key_columns: Vec<usize> = by.iter().map(|one| one.1).collect();
        key_columns.iter().for_each(|&at| table.uses(at, "tells the triangles apart"));
        added::account_for(table, self, &rows, &key_columns, selection.sum)?;

        let (mut all, mut keys, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
        for labelled in &rows {
            let texts: Vec<String> =
                key_columns.iter().map(|&at| label(&labelled.text(at))).collect();
            let triangle = *numbers.entry(texts).or_insert_with(|| {
                keys.push(by.iter().map(|(name, at)| (name.clone(), labelled.text(*at))).collect());
                keys.len() - 1
            });
            let in_row = |column: usize| Place { row: labelled.row, column };
            let entry = |&column: &usize| {
                let (amount, across) = match self.value {
                    Some(value) => (in_row(value), in_row(column)),
                    None => (in_row(column), Place { row: &table.header, column }),
                };
                let (origin, development) = match self.layout {
                    Layout::Transposed => (across, in_row(self.down)),
                    _ => (in_row(self.down), across),
                };
                Entry { amount, origin, development, triangle }
            };
            all.extend(
                self.across.iter().map(entry).filter(|entry| !entry.amount.cell().is_missing()),
            );
        }
        for part in 0..by.len() {
            table.compare_spellings(keys.iter().map(|key: &Key| key[part].1.as_str()));
        }
        if all.is_empty() {
            Err(table.error("no row that was asked for has an amount"))
        } else {
            Ok(Entries { all, keys })
        }
    }
}
