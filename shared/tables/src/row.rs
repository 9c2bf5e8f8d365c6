//! One row of any kind of file, and how its text is compared and shown.

use std::borrow::Cow;
use std::fmt::Write;

/// A date is text, as `1990-12-31`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell<'a> {
    Blank,
    Number(f64),
    /// Trimmed, and not empty.
    Text(&'a str),
}

#[derive(Debug, Clone, Copy)]
enum Slot {
    Blank,
    Number(f64),
    Text(u32, u32),
}

#[derive(Debug, Clone, Default)]
pub struct Row {
    /// Its line or row in the file, from 1.
    pub number: u64,
    text: String,
    slots: Vec<Slot>,
}

impl<'a> Cell<'a> {
    pub fn text(self) -> Cow<'a, str> {
        match self {
            Self::Blank => "".into(),
            Self::Number(number) => number.to_string().into(),
            Self::Text(text) => text.into(),
        }
    }
}

impl Row {
    pub(crate) fn restart(&mut self, number: u64) {
        self.number = number;
        self.text.clear();
        self.slots.clear();
    }

    pub(crate) fn push_number(&mut self, number: f64) {
        self.slots.push(Slot::Number(number));
    }

    pub(crate) fn push_text(&mut self, text: &str) {
        let is_padding =
            |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{1a}');
        let (start, text) = (self.text.len() as u32, text.trim_matches(is_padding));
        self.text.push_str(text);
        self.slots.push(match text {
            "" => Slot::Blank,
            _ => Slot::Text(start, self.text.len() as u32),
        });
    }

    /// With the time of day, unless these `minutes` after midnight are 0.
    pub(crate) fn push_date(&mut self, year: i64, month: i64, day: i64, minutes: i64) {
        let date = format!("{year:04}-{month:02}-{day:02}");
        match minutes {
            0 => self.push_text(&date),
            _ => self.push_text(&format!("{date} {:02}:{:02}", minutes / 60, minutes % 60)),
        }
    }

    pub(crate) fn push(&mut self, cell: Cell) {
        match cell {
            Cell::Number(number) => self.push_number(number),
            cell => self.push_text(&cell.text()),
        }
    }

    /// The same row with only the cells in these columns, each in its own place.
    pub(crate) fn within(&self, is_kept: impl Fn(usize) -> bool) -> Row {
        let mut row = Row { number: self.number, ..Row::default() };
        let width = (0..self.width()).rfind(|&at| is_kept(at)).map_or(0, |last| last + 1);
        (0..width).for_each(|at| row.push(if is_kept(at) { self.cell(at) } else { Cell::Blank }));
        row
    }

    /// Its cells, with any blank ones at the end.
    pub(crate) fn width(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn text_bytes(&self) -> usize {
        self.text.len()
    }

    /// Blank past the row's end.
    pub fn cell(&self, column: usize) -> Cell<'_> {
        match self.slots.get(column) {
            Some(&Slot::Number(number)) => Cell::Number(number),
            Some(&Slot::Text(start, end)) => Cell::Text(&self.text[start as usize..end as usize]),
            _ => Cell::Blank,
        }
    }

    /// The text of all its cells.
    pub(crate) fn joined(&self) -> String {
        self.filled().map(|(_, cell)| cell.text()).collect::<Vec<_>>().join(" ")
    }

    /// The cells that are not blank, with their columns.
    pub fn filled(&self) -> impl Iterator<Item = (usize, Cell<'_>)> + Clone {
        (0..self.width())
            .map(|column| (column, self.cell(column)))
            .filter(|one| one.1 != Cell::Blank)
    }
}

/// A column's letters in a spreadsheet.
pub(crate) fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

/// A column's name as it is compared: its letters and digits, in lower case.
pub(crate) fn folded(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A cell's text as it is compared: in lower case, with single spaces.
pub(crate) fn label(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// A user's text with its control characters spelt out, so that it cannot act on a terminal.
pub fn plain(text: &str) -> String {
    text.chars().fold(String::new(), |mut shown, c| {
        let _ = if c.is_control() {
            write!(shown, "{}", c.escape_default())
        } else {
            shown.write_char(c)
        };
        shown
    })
}

/// The start of a user's text, for a message.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("`{}{}`", plain(&start), if start.len() < text.len() { "…" } else { "" })
}

/// The first several of `names`, for a message.
pub(crate) fn choices<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let first: Vec<String> = names.by_ref().take(20).map(|name| quoted(name.as_ref())).collect();
    format!("{}{}", first.join(", "), if names.next().is_some() { ", …" } else { "" })
}
