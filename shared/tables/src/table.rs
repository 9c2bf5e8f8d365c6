//! A file's header and its rows of data, without titles, notes and totals.

use std::sync::{Arc, Mutex};

use crate::findings::Findings;
use crate::header::{self, has_data, is_unit, is_units};
use crate::headings::Words;
use crate::row::{choices, folded, label, letters};
use crate::sources::{Fault, Held, Source};
use crate::{Cell, DateOrder, Error, Input, Options, Result, Row, plain, quoted};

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

pub struct Table {
    name: String,
    pub(crate) source: Source,
    pub(crate) options: Options,
    /// Row 0 if the file has none.
    pub(crate) header: Row,
    /// The text of the rows above the header.
    pub(crate) title: String,
    units_row: Option<u64>,
    columns: Vec<String>,
    /// The columns that its user has said to leave out.
    ignored: Vec<usize>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) is_comma_separated: bool,
    pub(crate) is_unchecked: bool,
    /// A table shares them with its blocks.
    pub(crate) findings: Arc<Mutex<Findings>>,
}

/// Such as `Motor total` or `Total: all years`.
pub(crate) fn mentions_total(text: &str) -> bool {
    let words = label(text);
    let mut words = words.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    [words.next(), words.next_back()].iter().flatten().any(|word| TOTALS.contains(word))
}

impl Table {
    /// `name` stands for the file in messages. Of a workbook, only one sheet may hold numbers,
    /// unless `options` names one.
    pub fn open(name: &str, input: Input, options: &Options) -> Result<Table> {
        let name = plain(name);
        let mut sources = Source::open(input, options).map_err(|fault| named(&name, fault))?;
        if sources.len() > 1 {
            let sheets = choices(sources.iter().filter_map(Source::sheet));
            return Err(Error(format!(
                "{name}: several sheets hold numbers; choose one of {sheets} with --sheet"
            )));
        }
        let mut table = Table::of_source(&name, sources.remove(0), options);
        table.read_header().map(|()| table)
    }

    /// The file as one table, or a table for each of a workbook's sheets that holds numbers. One of
    /// several sheets that has no header has no columns.
    pub fn open_sheets(name: &str, input: Input, options: &Options) -> Result<Vec<Table>> {
        let name = plain(name);
        let sources = Source::open(input, options).map_err(|fault| named(&name, fault))?;
        let is_alone = sources.len() == 1;
        let open = |source: Source| {
            let mut table = Table::of_source(&name, source, options);
            table.read_header().or_else(|fault| if is_alone { Err(fault) } else { Ok(()) })?;
            Ok(table)
        };
        sources.into_iter().map(open).collect()
    }

    fn of_source(file: &str, source: Source, options: &Options) -> Table {
        Table {
            name: source
                .sheet()
                .map_or(file.into(), |sheet| format!("{file}, sheet {}", quoted(sheet))),
            is_comma_separated: matches!(&source, Source::Text(text) if text.delimiter == ','),
            source,
            options: options.clone(),
            header: Row::default(),
            title: String::new(),
            units_row: None,
            columns: Vec::new(),
            ignored: Vec::new(),
            date_order: None,
            is_unchecked: false,
            findings: Arc::default(),
        }
    }

    /// Some of this table's rows under a header of their own, with their places in the file.
    pub(crate) fn block(&self, header: Row, title: String, rows: Vec<Row>) -> Table {
        let is_kept = |at: &usize| header.cell(*at) == self.header.cell(*at);
        Table {
            name: self.name.clone(),
            units_row: header::units_row(rows.iter()),
            columns: header::names(&header, None),
            ignored: self.ignored.iter().copied().filter(is_kept).collect(),
            header,
            title,
            source: Source::Block(rows),
            options: self.options.clone(),
            findings: self.findings.clone(),
            ..*self
        }
    }

    /// Leaves these columns out of every guess and every check.
    pub fn ignoring(mut self, names: &[String]) -> Result<Table> {
        self.ignored = names.iter().map(|name| self.any_column(name)).collect::<Result<_>>()?;
        Ok(self)
    }

    /// Says how to read a date such as `03/04/2020`, in a table that is no triangle.
    pub fn with_date_order(self, date_order: Option<DateOrder>) -> Table {
        Table { date_order, ..self }
    }

    /// Reads the table as release 0.3.0 did, without the checks of the data that came later, so
    /// that a stored run opens as it was made. [`Table::is_corrected`] tells whether they matter.
    pub fn unchecked(self) -> Table {
        Table { is_unchecked: true, ..self }
    }

    fn read_header(&mut self) -> Result<()> {
        if let Source::Columnar(columnar) = &self.source {
            columnar.names().iter().for_each(|name| self.header.push_text(name));
            self.columns = columnar.names();
            return Ok(());
        }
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
            None => header::find(&sample),
        };
        self.header = found.cloned().ok_or_else(|| match self.options.header_row {
            Some(number) => self.error(format!("row {number} is blank, so it is not the header")),
            None => self.error(format!(
                "no header with numbers below it was found, reading it as {}; give --header-row",
                self.source.describe()
            )),
        })?;
        let (above, below) =
            sample.split_at(sample.partition_point(|row| row.number < self.header.number));
        self.units_row = header::units_row(below.iter().skip(1));
        self.title = above.iter().map(Row::joined).collect::<Vec<_>>().join(" ");
        let upper = above.last().filter(|row| row.number + 1 == self.header.number);
        self.columns = header::names(&self.header, upper);
        Ok(())
    }

    /// Visits every row that is not blank, with titles, headers and totals.
    pub(crate) fn scan_source(&self, visit: &mut dyn FnMut(&Row) -> Result<Flow>) -> Result<()> {
        self.source.scan(visit).map_err(|fault| named(&self.name, fault))
    }

    /// The name of its sheet, if it is of a workbook.
    pub fn sheet(&self) -> Option<&str> {
        self.source.sheet()
    }

    pub(crate) fn is_ignored(&self, column: usize) -> bool {
        self.ignored.contains(&column)
    }

    /// The columns that its user has not said to leave out.
    pub(crate) fn heeded(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.columns.len()).filter(|&at| !self.is_ignored(at))
    }

    /// A column's name, or else its letters.
    pub(crate) fn name_of(&self, column: usize) -> String {
        let name = self.columns.get(column).filter(|name| !name.is_empty());
        name.cloned().unwrap_or_else(|| letters(column))
    }

    /// The same for a message.
    pub(crate) fn shown(&self, column: usize) -> String {
        quoted(&self.name_of(column))
    }

    pub(crate) fn words(&self, column: usize) -> Words {
        Words::of(self.columns.get(column).map_or("", String::as_str))
    }

    /// The names in the header. A column may have none.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The column with this name, in any case and spacing. A short suffix such as `_D` may be left off.
    pub fn column(&self, name: &str) -> Result<usize> {
        match self.any_column(name)? {
            at if self.is_ignored(at) => {
                Err(self.error(format!("column {} is both asked for and ignored", self.shown(at))))
            }
            at => Ok(at),
        }
    }

    /// The same, even if it is ignored. A column with no name goes by its letters.
    pub(crate) fn any_column(&self, name: &str) -> Result<usize> {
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
        let is_lettered = |&at: &usize| self.columns[at].is_empty() && letters(at) == name;
        (0..self.columns.len()).find(is_lettered).ok_or_else(|| {
            self.error(format!("it has no column {}; {}", quoted(name), self.header_text()))
        })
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
        if Some(row.number) == self.units_row || is_rule(first) && !has_data(row) && is_units(row) {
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
        let (mut skipped, mut count, mut is_whole, mut rows) = (Vec::new(), 0, true, 0u64);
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
            rows += 1;
            visit(row).inspect(|flow| is_whole = flow.is_continue())
        })?;
        if is_whole && !matches!(self.source, Source::Block(_)) {
            self.total("rows of data", rows as f64);
        }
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

    /// The first rows of data, up to this many.
    pub fn first_rows(&self, count: usize) -> Result<Vec<Row>> {
        self.first_rows_where(count, &|_| true)
    }

    /// The same among those that `is_kept`. Fewer are held if they are very wide.
    pub(crate) fn first_rows_where(
        &self,
        count: usize,
        is_kept: &dyn Fn(&Row) -> bool,
    ) -> Result<Vec<Row>> {
        let mut held = Held::default();
        self.scan(&mut |row| {
            let has_room = !is_kept(row) || held.push(row).is_ok() && held.rows.len() < count;
            Ok(if has_room { Flow::Continue(()) } else { Flow::Break(()) })
        })?;
        Ok(held.rows)
    }

    /// Every row that is not blank, with titles, headers and totals.
    pub(crate) fn source_rows(&self) -> Result<Vec<Row>> {
        self.source.check_size().map_err(|fault| named(&self.name, fault))?;
        let mut held = Held::default();
        self.scan_source(&mut |row| match self.options.last_row {
            Some(last) if row.number > last => Ok(Flow::Break(())),
            _ => held.push(row).map(Flow::Continue).map_err(|fault| named(&self.name, fault)),
        })?;
        Ok(held.rows)
    }

    pub(crate) fn has_text_in(&self, columns: &[usize]) -> bool {
        match &self.source {
            Source::Columnar(columnar) => columns.iter().any(|&column| columnar.is_text(column)),
            _ => true,
        }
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
