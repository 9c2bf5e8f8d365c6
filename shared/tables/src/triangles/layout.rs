//! Finds which columns hold what, and lists a table's amounts with their labels.

use std::collections::HashSet;

use super::{Layout, Role, Selection, names};
use crate::periods::{Label, is_serial_date};
use crate::row::{choices, folded, label, letters};
use crate::table::mentions_total;
use crate::{Cell, Result, Row, Table, quoted};

const NOT_AN_AGE: &str = "this column holds amounts, and its heading is not an age or a date";

/// A cell of the table or of its header.
#[derive(Clone, Copy)]
pub(super) struct Place<'a>(pub(super) &'a Row, pub(super) usize);

impl<'a> Place<'a> {
    pub(super) fn cell(self) -> Cell<'a> {
        self.0.cell(self.1)
    }

    pub(super) fn error(self, table: &Table, cause: impl std::fmt::Display) -> crate::Error {
        table.cell_error(self.0, self.1, cause)
    }
}

/// One amount, which may be missing.
pub(super) struct Entry<'a> {
    pub(super) amount: Place<'a>,
    pub(super) origin: Place<'a>,
    pub(super) development: Place<'a>,
    /// Its number among the keys.
    pub(super) triangle: usize,
}

pub(super) struct Entries<'a> {
    pub(super) all: Vec<Entry<'a>>,
    pub(super) keys: Vec<Vec<(String, String)>>,
}

pub(super) struct Shape {
    layout: Layout,
    /// The column of origins, or of development if the table is transposed.
    down: usize,
    /// The column of development in a long table, and otherwise the columns of amounts.
    across: Vec<usize>,
    pub(super) value: Option<usize>,
    pub(super) premium: Option<usize>,
    pub(super) is_schedule_p: bool,
}

/// The columns for which `test` holds of the folded name.
pub(super) fn named(table: &Table, test: impl Fn(&str) -> bool) -> Vec<usize> {
    (0..table.columns().len()).filter(|&at| test(&folded(&table.columns()[at]))).collect()
}

/// Whether most of what a column holds passes `test`, going by its first cells.
pub(super) fn mostly(rows: &[Row], column: usize, test: impl Fn(Cell) -> bool) -> bool {
    let cells = rows.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_missing()).take(200);
    2 * cells.clone().filter(|&cell| test(cell)).count() > cells.count()
}

fn is_label(cell: Cell) -> bool {
    Label::any(&cell.text()).is_some()
}

fn is_amount(cell: Cell) -> bool {
    cell.is_numeric() || cell.is_dash()
}

/// The column that was asked for, or else the only one of `candidates`.
pub(super) fn choose(
    table: &Table,
    asked: &Option<String>,
    candidates: &[usize],
    (what, flag): (&str, &str),
) -> Result<usize> {
    match (asked, candidates) {
        (Some(name), _) => table.column(name),
        (None, &[only]) => Ok(only),
        (None, []) => Err(table.error(format!(
            "no column was found for {what}; {}; name one with {flag}",
            table.header_text()
        ))),
        (None, _) => {
            let names = choices(candidates.iter().map(|&at| &table.columns()[at]));
            Err(table.error(format!("any of {names} could hold {what}; choose one with {flag}")))
        }
    }
}

/// The columns whose names say that they hold origins.
pub(super) fn origin_columns(table: &Table, rows: &[Row]) -> Vec<usize> {
    let find = |test: fn(&str) -> bool| {
        let mut found = named(table, test);
        let is_origin = |cell: Cell| is_label(cell) || is_serial_date(&cell.text());
        found.retain(|&at| !is_label(table.header.cell(at)) && mostly(rows, at, is_origin));
        found
    };
    Some(find(names::is_origin))
        .filter(|found| !found.is_empty())
        .unwrap_or_else(|| find(names::is_plain_period))
}

/// Net earned premium is preferred, where there are several.
pub(super) fn premium_columns(table: &Table) -> Vec<usize> {
    let mut found = named(table, names::is_premium);
    for word in ["net", "earned"] {
        let fitting = named(table, |name| names::is_premium(name) && name.contains(word));
        if found.iter().any(|at| fitting.contains(at)) {
            found.retain(|at| fitting.contains(at));
        }
    }
    found
}

impl Shape {
    pub(super) fn find(table: &Table, rows: &[Row], selection: &Selection) -> Result<Shape> {
        let labelled: Vec<usize> =
            table.header.filled().filter(|one| is_label(one.1)).map(|one| one.0).collect();
        let is_long = match selection.layout {
            Some(layout) => layout == Layout::Long,
            None => {
                labelled.len() < 2 || selection.development.is_some() && selection.origin.is_some()
            }
        };
        let mut shape = match is_long {
            true => Shape::long(table, rows, selection)?,
            false => Shape::wide(table, rows, labelled, selection)?,
        };
        let premiums = premium_columns(table);
        if selection.with_premium && (selection.premium.is_some() || !premiums.is_empty()) {
            let column = choose(table, &selection.premium, &premiums, ("premium", "--premium"))?;
            table.note(format!("premium is in {} (--premium)", quoted(&table.columns()[column])));
            shape.premium = Some(column);
        }
        Ok(shape)
    }

    fn long(table: &Table, rows: &[Row], selection: &Selection) -> Result<Shape> {
        let down = choose(
            table,
            &selection.origin,
            &origin_columns(table, rows),
            ("origins", "--origin"),
        )?;
        let mut developments = named(table, names::is_development);
        developments.retain(|&at| at != down && mostly(rows, at, is_label));
        // A date says more than a lag does.
        let is_dated = |cell: Cell| Label::any(&cell.text()).and_then(Label::month).is_some();
        let dated: Vec<usize> =
            developments.iter().copied().filter(|&at| mostly(rows, at, is_dated)).collect();
        let candidates = if dated.is_empty() { &developments } else { &dated };
        let across =
            choose(table, &selection.development, candidates, ("development", "--development"))?;

        let by: Vec<usize> =
            selection.by.iter().flatten().map(|name| table.column(name)).collect::<Result<_>>()?;
        let mut amounts = named(table, |name| {
            !name.is_empty()
                && !name.starts_with("unnamed")
                && !names::is_key(name)
                && !names::is_premium(name)
        });
        let taken = [&[down, across][..], &developments, &by].concat();
        amounts.retain(|&at| !taken.contains(&at) && mostly(rows, at, is_amount));
        let fitting: Vec<usize> = named(table, |name| selection.role.fits(name));
        if selection.role == Role::Incurred || amounts.iter().any(|at| fitting.contains(at)) {
            amounts.retain(|at| fitting.contains(at));
        }
        let what = match selection.role {
            Role::Paid => ("the amounts", "--value"),
            Role::Incurred | Role::Only => ("ultimate losses", "--ultimate"),
        };
        let value = choose(table, &selection.value, &amounts, what)?;
        if value == down || value == across || down == across {
            return Err(table.error("origins, development and amounts need a column each"));
        }
        let name = |column: usize| quoted(&table.columns()[column]);
        table.note(format!(
            "long (--layout), with origins in {} (--origin) and development in {} (--development)",
            name(down),
            name(across)
        ));
        table.note(format!("{} are in {} ({})", what.0, name(value), what.1));
        let is_schedule_p =
            ["GRCODE", "AccidentYear", "CumPaidLoss"].iter().all(|name| table.column(name).is_ok());
        Ok(Shape {
            layout: Layout::Long,
            down,
            across: vec![across],
            value: Some(value),
            premium: None,
            is_schedule_p,
        })
    }

    fn wide(
        table: &Table,
        rows: &[Row],
        across: Vec<usize>,
        selection: &Selection,
    ) -> Result<Shape> {
        let Some((&first, &last)) = across.first().zip(across.last()) else {
            return Err(
                table.error(format!("no column is an age or a date; {}", table.header_text()))
            );
        };
        // A column among the ages that is not understood would leave a silent hole.
        let is_stray = |&at: &usize| {
            let name = folded(&table.header.cell(at).text());
            (at < last || name.is_empty()) && !across.contains(&at) && mostly(rows, at, is_amount)
        };
        let width = rows.iter().map(Row::width).max().unwrap_or(0);
        if let Some(stray) = (first..width).find(is_stray) {
            return Err(table.cell_error(&table.header, stray, NOT_AN_AGE));
        }
        let mut candidates = origin_columns(table, rows);
        if candidates.is_empty() {
            let premiums = premium_columns(table);
            candidates.extend(
                (0..first).rfind(|at| !premiums.contains(at) && mostly(rows, *at, is_label)),
            );
        }
        let asked = selection.origin.clone().or(selection.development.clone());
        let down = choose(table, &asked, &candidates, ("origins", "--origin"))?;

        let left_out: Vec<usize> = (down + 1..first)
            .chain(last + 1..table.columns().len())
            .filter(|at| mostly(rows, *at, is_amount) && !premium_columns(table).contains(at))
            .collect();
        // The first age, unlike a column of exposure, has a number for a heading or stands alone in a row.
        let is_first_age = |&&at: &&usize| {
            let heading = table.header.cell(at);
            let is_alone = |row: &Row| {
                row.cell(at).is_numeric() && across.iter().all(|&age| row.cell(age).is_missing())
            };
            at + 1 == first
                && (heading.is_missing()
                    || heading.text().contains(char::is_numeric)
                    || rows.iter().any(is_alone))
        };
        if let Some(&stray) = left_out.iter().find(is_first_age) {
            return Err(table.cell_error(&table.header, stray, NOT_AN_AGE));
        }

        let month = |cell: Cell| Label::any(&cell.text()).and_then(Label::month);
        // No amount can be valued before its origin begins.
        let is_reversed = |row: &Row| {
            let pairs = across
                .iter()
                .filter(|&&at| row.cell(at).is_numeric() && row.cell(at).text() != "0");
            pairs
                .filter_map(|&at| month(row.cell(down)).zip(month(table.header.cell(at))))
                .map(|(down, across)| {
                    i64::from(down.year() > across.year()) - i64::from(down.year() < across.year())
                })
                .sum::<i64>()
        };
        let name = folded(&table.header.cell(down).text());
        let is_transposed = match (
            mostly(rows, down, |cell| month(cell).is_some()),
            month(table.header.cell(first)),
        ) {
            (false, Some(_)) => true,
            (true, Some(_)) => rows.iter().take(1000).map(is_reversed).sum::<i64>() > 0,
            (true, None) => false,
            (false, None) => names::is_development(&name) && !names::is_origin(&name),
        };
        let layout = selection.layout.unwrap_or(if is_transposed {
            Layout::Transposed
        } else {
            Layout::Wide
        });
        let (kind, rows_are, columns_are) = match layout {
            Layout::Transposed => ("transposed", "development", "origins"),
            _ => ("wide", "origins", "development"),
        };
        let (own, from, to) = (letters(down), letters(first), letters(last));
        table.note(format!("{kind} (--layout), with {rows_are} in column {own} and {columns_are} in columns {from} to {to}"));
        if !left_out.is_empty() {
            let names = choices(left_out.iter().map(|&at| &table.columns()[at]));
            table.note(format!("left out: columns {names}"));
        }
        Ok(Shape { layout, down, across, value: None, premium: None, is_schedule_p: false })
    }

    /// The columns of amounts and premium.
    pub(super) fn numeric_columns(&self) -> Vec<usize> {
        self.value
            .map_or(self.across.clone(), |value| vec![value])
            .into_iter()
            .chain(self.premium)
            .collect()
    }

    /// The columns that might tell triangles apart.
    fn text_columns(&self, table: &Table, rows: &[Row]) -> Vec<usize> {
        let is_text = |&at: &usize| {
            at != self.down
                && !self.across.contains(&at)
                && mostly(rows, at, |cell| !is_amount(cell))
        };
        (0..table.columns().len()).filter(is_text).collect()
    }

    /// Columns with a usual name for a line or company, and as few others as leave no cell twice.
    fn key_columns(&self, table: &Table, rows: &[Labelled], others: &[usize]) -> Vec<usize> {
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
        let others: Vec<usize> =
            others.iter().copied().filter(|at| !usual.contains(at)).take(8).collect();
        let with_one = others.iter().map(|&one| [&usual[..], &[one]].concat());
        let mut tries =
            [usual.clone()].into_iter().chain(with_one).chain([[&usual[..], &others].concat()]);
        if self.is_schedule_p { usual } else { tries.find(separates).unwrap_or(usual) }
    }

    /// The rows that are wanted. In a wide table a blank label continues the one above it.
    fn wanted<'a>(
        &self,
        table: &Table,
        rows: &'a [Row],
        texts: &mut Vec<usize>,
        selection: &Selection,
    ) -> Result<Vec<Labelled<'a>>> {
        let (mut labelled, mut above) = (Vec::new(), vec![&rows[0]; texts.len()]);
        let mut left_out = Vec::new();
        for row in rows {
            let own = row.cell(self.down).text();
            let is_prior =
                label(&own).split(|c: char| !c.is_alphabetic()).any(|word| word == "prior");
            if is_prior || mentions_total(&own) && !table.options.keep_totals {
                left_out.extend(
                    (left_out.len() < 5).then(|| format!("row {}, {}", row.number, quoted(&own))),
                );
                continue;
            }
            for (above, &column) in
                above.iter_mut().zip(&*texts).filter(|_| self.layout != Layout::Long)
            {
                *above = if row.cell(column) == Cell::Blank { *above } else { row };
            }
            let continued = texts
                .iter()
                .zip(&above)
                .filter(|(at, _)| self.value.is_none() && row.cell(**at) == Cell::Blank);
            labelled.push(Labelled {
                row,
                continued: continued.map(|(&at, &above)| (at, above)).collect(),
            });
        }
        if !left_out.is_empty() {
            table.note(format!("left out, as no single origin: {}", left_out.join("; ")));
        }
        let mut only: Vec<(usize, &str)> = Vec::new();
        for (name, text) in &selection.only {
            only.push((table.column(name)?, text));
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
            return Err(
                table.error("the table is wide; name the rows, sheet or file of ultimate losses")
            );
        }
        for &(column, text) in &only {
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
        Ok(labelled)
    }

    pub(super) fn entries<'a>(
        &self,
        table: &'a Table,
        rows: &'a [Row],
        selection: &Selection,
    ) -> Result<Entries<'a>> {
        let mut texts = self.text_columns(table, rows);
        let rows = self.wanted(table, rows, &mut texts, selection)?;
        let by: Vec<(String, usize)> = match &selection.by {
            Some(names) => names
                .iter()
                .map(|name| Ok((name.clone(), table.column(name)?)))
                .collect::<Result<_>>()?,
            None => {
                let name = |at: usize| {
                    Some(table.columns()[at].clone())
                        .filter(|n| !n.is_empty())
                        .unwrap_or(letters(at))
                };
                self.key_columns(table, &rows, &texts)
                    .into_iter()
                    .map(|at| (name(at), at))
                    .collect()
            }
        };
        if !by.is_empty() {
            table.note(format!(
                "a triangle for each {} (--by)",
                choices(by.iter().map(|one| &one.0))
            ));
        }
        let (mut all, mut keys, mut numbers) =
            (Vec::new(), Vec::new(), std::collections::HashMap::new());
        for labelled in &rows {
            let row = labelled.row;
            let texts: Vec<String> = by.iter().map(|one| label(&labelled.text(one.1))).collect();
            let triangle = *numbers.entry(texts).or_insert_with(|| {
                keys.push(by.iter().map(|(name, at)| (name.clone(), labelled.text(*at))).collect());
                keys.len() - 1
            });
            let down = Place(row, self.down);
            let entry = |&at: &usize| {
                let (amount, across) = match self.value {
                    Some(value) => (Place(row, value), Place(row, at)),
                    None => (Place(row, at), Place(&table.header, at)),
                };
                let (origin, development) =
                    if self.layout == Layout::Transposed { (across, down) } else { (down, across) };
                Entry { amount, origin, development, triangle }
            };
            all.extend(
                self.across.iter().map(entry).filter(|entry| !entry.amount.cell().is_missing()),
            );
        }
        if all.is_empty() {
            Err(table.error("no row that was asked for has an amount"))
        } else {
            Ok(Entries { all, keys })
        }
    }
}

/// A row, with the rows above it whose labels it continues.
struct Labelled<'a> {
    row: &'a Row,
    continued: Vec<(usize, &'a Row)>,
}

impl Labelled<'_> {
    fn text(&self, column: usize) -> String {
        let from = self.continued.iter().find(|one| one.0 == column).map_or(self.row, |one| one.1);
        from.cell(column).text().into()
    }
}
