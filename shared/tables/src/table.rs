//! A file's header and its rows of data, without titles, notes and totals.

use std::sync::{Mutex, PoisonError};

use crate::periods::Label;
use crate::row::{choices, folded, label, letters};
use crate::sources::{Fault, Held, Source};
use crate::{Cell, Error, Input, Options, Result, Row, plain, quoted};

pub type Flow = std::ops::ControlFlow<()>;

/// The header is looked for among this many rows.
const SAMPLE_ROWS: usize = 100;
const MOST_SKIPPED_NAMED: usize = 5;
const TOTALS: [&str; 10] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sub-total",
    "sum",
    "summe",
    "gesamt",
    "totaal",
    "totale",
];

const UNITS: [&str; 12] =
    ["year", "years", "month", "months", "date", "usd", "eur", "gbp", "chf", "k", "m", "000s"];

pub struct Table {
    name: String,
    source: Source,
    pub(crate) options: Options,
    /// Row 0 if the file has none.
    pub(crate) header: Row,
    /// The row of units under the header, or 0.
    units_row: u64,
    columns: Vec<String>,
    notes: Mutex<Vec<String>>,
}

/// Such as `Motor total` or `Total: all years`.
pub(crate) fn mentions_total(text: &str) -> bool {
    let words = label(text);
    let mut words = words.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    [words.next(), words.next_back()].iter().flatten().any(|word| TOTALS.contains(word))
}

fn has_data(row: &Row) -> bool {
    row.filled().any(|(_, cell)| cell.is_numeric() || Label::any(&cell.text()).is_some())
}

/// Such as `-`, `(USD)`, `[years]`, `$000` or `-----`.
fn is_unit(cell: Cell) -> bool {
    let Cell::Text(text) = cell else { return false };
    let is_bracketed = text.starts_with(['(', '[']) && text.ends_with([')', ']']);
    let word = folded(text);
    !cell.is_numeric() && (is_bracketed || word.is_empty() || UNITS.contains(&word.as_str()))
        || word == "000"
}

/// Units, or a rule, may stand between the header and the data.
fn is_units(row: &Row) -> bool {
    row.filled().all(|(_, cell)| is_unit(cell))
}

/// The first row that is as wide as the data and has data below it. Its corner may be blank, and a
/// row of units or a rule may come between.
fn find_header(sample: &[Row]) -> Option<&Row> {
    let filled = |row: &Row| row.filled().count();
    let mut widths: Vec<usize> = sample.iter().filter(|row| has_data(row)).map(filled).collect();
    widths.sort_unstable();
    let usual = *widths.get(widths.len() / 2)?;
    let is_header = |&at: &usize| {
        let row = &sample[at];
        let is_between = |r: &&Row| is_units(r) || !has_data(r) && filled(r) < filled(row);
        let mut below = sample[at + 1..].iter().skip_while(is_between);
        below.next().is_some_and(|data| {
            let corner =
                data.filled().next().is_some_and(|(first, _)| row.cell(first) == Cell::Blank);
            let width = filled(row) + usize::from(corner && filled(row) > 1);
            has_data(data) && width >= usual && width + 1 >= filled(data)
        })
    };
    (0..sample.len()).find(is_header).map(|at| &sample[at])
}

impl Table {
    /// `name` stands for the file in messages.
    pub fn open(name: &str, input: Input, options: &Options) -> Result<Table> {
        let mut name = plain(name);
        let source = Source::open(input, options).map_err(|fault| named(&name, fault))?;
        if let Source::Sheet(sheet, _) = &source {
            name = format!("{name}, sheet {}", quoted(sheet));
        }
        let (header, units_row, columns, notes) = Default::default();
        let options = options.clone();
        let mut table = Table { name, source, options, header, units_row, columns, notes };
        if let Source::Columnar(columnar) = &table.source {
            columnar.names().iter().for_each(|name| table.header.push_text(name));
            table.columns = columnar.names();
        } else {
            table.read_header()?;
        }
        Ok(table)
    }

    fn read_header(&mut self) -> Result<()> {
        let (mut sample, first) = (Vec::new(), self.options.header_row.unwrap_or(0));
        self.scan_source(&mut |row| {
            sample.extend((row.number >= first).then(|| row.clone()));
            Ok(if sample.len() < SAMPLE_ROWS { Flow::Continue(()) } else { Flow::Break(()) })
        })?;
        let width =
            sample.iter().map(Row::width).max().ok_or_else(|| self.error("it has no rows"))?;
        let found = match self.options.header_row {
            Some(0) => {
                self.columns = (0..width).map(letters).collect();
                self.columns.iter().for_each(|name| self.header.push_text(name));
                return Ok(());
            }
            Some(number) => sample.first().filter(|row| row.number == number),
            None => find_header(&sample),
        };
        self.header = found.cloned().ok_or_else(|| match self.options.header_row {
            Some(number) => self.error(format!("row {number} is blank, so it is not the header")),
            None => self.error(format!(
                "no header with numbers below it was found, reading it as {}; give --header-row",
                self.source.describe()
            )),
        })?;
        let mut below = sample.iter().filter(|row| row.number > self.header.number);
        let has_dashes = |row: &Row| row.filled().any(|(_, cell)| cell.is_dash());
        // Where the data have dashes for 0 too, a first row of them is data.
        self.units_row = match below.next().filter(|row| is_units(row)) {
            Some(row) if !(has_dashes(row) && below.any(has_dashes)) => row.number,
            _ => 0,
        };
        self.columns =
            (0..self.header.width()).map(|at| self.header.cell(at).text().into()).collect();
        Ok(())
    }

    fn scan_source(&self, visit: &mut dyn FnMut(&Row) -> Result<Flow>) -> Result<()> {
        self.source.scan(visit).map_err(|fault| named(&self.name, fault))
    }

    /// The names in the header. A column may have none.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The column with this name, in any case and spacing. A short suffix such as `_D` may be left off.
    pub fn column(&self, name: &str) -> Result<usize> {
        let stem = |own: &str| {
            own.rsplit_once('_').filter(|parts| parts.1.len() <= 2).map(|p| folded(p.0))
        };
        let tests: [&dyn Fn(&str) -> bool; 3] = [
            &|own| own == name,
            &|own| !folded(name).is_empty() && folded(own) == folded(name),
            &|own| stem(own).is_some_and(|stem| stem == folded(name)),
        ];
        for test in tests {
            match (0..self.columns.len()).filter(|&at| test(&self.columns[at])).collect::<Vec<_>>()
                [..]
            {
                [] => {}
                [only] => return Ok(only),
                [first, second, ..] => {
                    let (first, second, name) = (letters(first), letters(second), quoted(name));
                    return Err(
                        self.error(format!("columns {first} and {second} could both be {name}"))
                    );
                }
            }
        }
        Err(self.error(format!("it has no column {}; {}", quoted(name), self.header_text())))
    }

    pub(crate) fn header_text(&self) -> String {
        let names = choices(self.columns.iter().filter(|name| !name.is_empty()));
        match self.header.number {
            0 => format!("its columns are {names}"),
            number => format!("its header, in row {number} (--header-row), has {names}"),
        }
    }

    /// Why a row is not data, if it is not.
    fn reason_to_skip(&self, row: &Row) -> Option<&'static str> {
        let (column, first) = row.filled().next()?;
        // Dashes are zeros, and one alone may be a whole row of data.
        let is_rule = |cell: Cell| !cell.is_numeric() && !cell.is_dash() && is_unit(cell);
        if row.number == self.units_row || is_rule(first) && !has_data(row) && is_units(row) {
            return Some("units or a rule");
        }
        let is_word =
            |cell: Cell| matches!(cell, Cell::Text(text) if text.contains(char::is_alphabetic));
        if !row.filled().any(|(_, cell)| is_word(cell) && !cell.is_numeric() && !cell.is_missing())
        {
            return None;
        }
        let is_total = |(at, cell): (usize, Cell)| {
            let Cell::Text(text) = cell else { return false };
            let is_beside_blank = row.cell(at + 1) == Cell::Blank && at == column;
            TOTALS.iter().any(|word| word.eq_ignore_ascii_case(text.trim_end_matches(':')))
                || is_beside_blank && mentions_total(text)
        };
        let is_name = |(at, cell): (usize, Cell)| cell == self.header.cell(at);
        if !self.options.keep_totals && row.filled().any(is_total) {
            Some("a total (--keep-totals)")
        } else if self.header.number > 0 && row.filled().all(is_name) {
            Some("the header again")
        } else if first.text().starts_with('#') && first.text().contains(' ') {
            Some("a comment")
        } else {
            let is_note = self.header.filled().count() > 1
                && row.filled().count() < self.header.filled().count();
            (is_note && !has_data(row) && !row.filled().all(|cell| cell.1.is_missing()))
                .then_some("a note")
        }
    }

    /// Visits the rows of data in order, until `visit` breaks off.
    pub fn scan(&self, visit: &mut dyn FnMut(&Row) -> Result<Flow>) -> Result<()> {
        let (mut skipped, mut count, mut is_whole) = (Vec::new(), 0, true);
        self.scan_source(&mut |row| {
            if self.options.last_row.is_some_and(|last| row.number > last) {
                return Ok(Flow::Break(()));
            } else if row.number <= self.header.number {
                return Ok(Flow::Continue(()));
            } else if let Some(reason) = self.reason_to_skip(row) {
                count += 1;
                skipped.extend(
                    (count <= MOST_SKIPPED_NAMED).then(|| format!("row {}, {reason}", row.number)),
                );
                return Ok(Flow::Continue(()));
            }
            // In a sheet that is a stray note. In text, the cells before it may have been shifted.
            let beyond = (self.columns.len()..row.width()).find(|&at| row.cell(at) != Cell::Blank);
            if let Some(column) = beyond.filter(|_| matches!(self.source, Source::Text(_))) {
                let cause = "this is beyond the header's last column; a number or name that holds \
                             the delimiter needs quotes";
                return Err(self.cell_error(row, column, cause));
            }
            visit(row).inspect(|flow| is_whole = flow.is_continue())
        })?;
        if is_whole && count > 0 {
            let more = if count > MOST_SKIPPED_NAMED {
                format!("; {count} rows in all")
            } else {
                String::new()
            };
            self.note(format!("left out: {}{more}", skipped.join("; ")));
        }
        Ok(())
    }

    /// All the rows of data, of which there must be some.
    pub fn rows(&self) -> Result<Vec<Row>> {
        self.source.check_size().map_err(|fault| named(&self.name, fault))?;
        let mut held = Held::default();
        self.scan(&mut |row| {
            held.push(row).map(Flow::Continue).map_err(|fault| named(&self.name, fault))
        })?;
        if held.rows.is_empty() { Err(self.error("it has no rows of data")) } else { Ok(held.rows) }
    }

    /// The numbers in one column. Rows where it is missing are passed over.
    pub fn values(&self, name: &str) -> Result<Vec<f64>> {
        let (column, rows) = (self.column(name)?, self.rows()?);
        let numbers = self.numbers(&[column])?;
        rows.iter().filter_map(|row| numbers.get(row, column).transpose()).collect()
    }

    pub(crate) fn is_comma_separated(&self) -> bool {
        matches!(&self.source, Source::Text(text) if text.delimiter == ',')
    }

    pub(crate) fn has_text_in(&self, columns: &[usize]) -> bool {
        match &self.source {
            Source::Columnar(columnar) => columns.iter().any(|&column| columnar.is_text(column)),
            _ => true,
        }
    }

    pub fn note(&self, note: String) {
        let mut notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// What has been detected so far, each with the flag that overrides it.
    pub fn detected(&self) -> Vec<String> {
        let header = (self.header.number > 0)
            .then(|| format!("the header is row {} (--header-row)", self.header.number));
        let notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        [self.source.describe()].into_iter().chain(header).chain(notes.iter().cloned()).collect()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error(format!("{}: {cause}", self.name))
    }

    pub(crate) fn cell_name(&self, row: &Row, column: usize) -> String {
        let name = self
            .columns
            .get(column)
            .filter(|name| !name.is_empty() && row.number != self.header.number);
        let name = name.map_or(String::new(), |name| format!(" ({})", quoted(name)));
        format!("row {}, column {}{name}", row.number, letters(column))
    }

    pub fn cell_error(&self, row: &Row, column: usize, cause: impl std::fmt::Display) -> Error {
        Error(format!("{}, {}: {cause}", self.name, self.cell_name(row, column)))
    }
}

fn named(name: &str, fault: Fault) -> Error {
    match fault {
        Fault::File(cause) => Error(format!("{name}: {cause}")),
        Fault::Visitor(error) => error,
    }
}
