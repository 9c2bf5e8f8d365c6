//! Numbers as people write them: `1,234.5`, `1.234,5`, `(1 234)`, `$1,234`, `12%`.

use crate::row::quoted;
use crate::{Cell, Flow, Result, Row, Table};

/// The decimal mark. The other one may separate thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

const CURRENCY_SIGNS: &str = "$€£¥₹₩₽₺₪฿¢";
const CURRENCY_WORDS: [&str; 24] = [
    "US$", "CA$", "AU$", "NZ$", "HK$", "C$", "A$", "R$", "USD", "EUR", "GBP", "CHF", "JPY", "CAD",
    "AUD", "CNY", "INR", "SEK", "NOK", "DKK", "ZAR", "Fr.", "kr", "zł",
];
const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];
/// What programs write where there is no value.
const MISSING: [&str; 8] = ["na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "<na>"];

fn without_currency(text: &str) -> &str {
    let text = text.trim();
    let word = |word: &&str| text.strip_prefix(word).or_else(|| text.strip_suffix(word));
    let is_sign = |c: char| CURRENCY_SIGNS.contains(c);
    let sign = || text.strip_prefix(is_sign).or_else(|| text.strip_suffix(is_sign));
    CURRENCY_WORDS.iter().find_map(word).or_else(sign).unwrap_or(text).trim()
}

/// The digits of a whole number whose groups are of three, or of two and then three as in India.
fn ungrouped(whole: &str, thousands: char) -> Option<String> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return Some(whole.into());
    };
    let groups: Vec<&str> = whole
        .split(|c: char| c == separator || c.is_whitespace() && separator.is_whitespace())
        .collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let is_valid =
        (separator == thousands || separator.is_whitespace() || "'’".contains(separator))
            && groups.iter().all(|group| is_digits(group))
            && (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && last.len() == 3
            && [2, 3].iter().any(|&size| middle.iter().all(|group| group.len() == size));
    is_valid.then(|| groups.concat())
}

impl Mark {
    pub(crate) const BOTH: [Mark; 2] = [Self::Point, Self::Comma];

    fn name(self) -> &'static str {
        if self == Self::Point { "point" } else { "comma" }
    }

    /// The finite number that `text` is, with this decimal mark.
    pub(crate) fn read(self, text: &str) -> Option<f64> {
        if let Ok(number) = text.parse::<f64>() {
            return (number.is_finite() && (self == Self::Point || !text.contains('.')))
                .then_some(number)
                .or_else(|| self.read_dressed(text));
        }
        self.read_dressed(text)
    }

    fn read_dressed(self, text: &str) -> Option<f64> {
        // A spreadsheet is told that a cell is text by `'1` or `="1"`.
        let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
        let text = without_currency(text.strip_prefix('\'').unwrap_or(text));
        let negative = (text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')))
            .or_else(|| text.strip_prefix(MINUS_SIGNS))
            .or_else(|| text.strip_suffix(MINUS_SIGNS));
        let text = without_currency(negative.or(text.strip_prefix('+')).unwrap_or(text));
        let (text, shift) = text.strip_suffix('%').map_or((text, 0), |rest| (rest.trim_end(), -2));
        let (text, exponent) = match text.split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, i32::from(exponent.parse::<i16>().ok()?)),
            None => (text, 0),
        };
        let (mark, thousands) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
        if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let sign = if negative.is_some() { "-" } else { "" };
        let clean =
            format!("{sign}{}.{fraction}e{}", ungrouped(whole, thousands)?, exponent + shift);
        clean.parse().ok().filter(|number: &f64| number.is_finite())
    }
}

impl Cell<'_> {
    /// Blank, or a word for no value such as `NA`.
    pub fn is_missing(self) -> bool {
        match self {
            Self::Blank => true,
            Self::Number(number) => number.is_nan(),
            Self::Text(text) => MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)),
        }
    }

    /// A lone dash, which is how accounting formats show 0.
    pub(crate) fn is_dash(self) -> bool {
        matches!(self, Self::Text(text) if matches!(without_currency(text), "-" | "--" | "–" | "—" | "−"))
    }

    /// The number that it is under either decimal mark. That is enough for a guess, and
    /// [`Numbers`] reads the figures themselves.
    pub(crate) fn number(self) -> Option<f64> {
        match self {
            Self::Text(text) => Mark::BOTH.iter().find_map(|mark| mark.read(text)),
            Self::Number(number) => Some(number).filter(|number| number.is_finite()),
            Self::Blank => None,
        }
    }

    /// Whether it is a number under either decimal mark.
    pub fn is_numeric(self) -> bool {
        match self {
            Self::Text(text) => Mark::BOTH.iter().any(|mark| mark.read(text).is_some()),
            cell => !cell.is_missing(),
        }
    }
}

/// Reads the numbers of a table, all with one decimal mark.
pub struct Numbers<'a> {
    table: &'a Table,
    mark: Mark,
    /// What settled the mark.
    evidence: String,
}

impl Table {
    /// Settles the decimal mark by the first cell of `columns` that can have only one.
    pub fn numbers(&self, columns: &[usize]) -> Result<Numbers<'_>> {
        if let Some(mark) = self.options.decimal {
            return Ok(Numbers { table: self, mark, evidence: "--decimal".into() });
        }
        let (mut settled, mut doubtful) = (None, None);
        if self.has_text_in(columns) {
            self.scan(&mut |row| {
                for &column in columns {
                    let Cell::Text(text) = row.cell(column) else { continue };
                    let shown = || format!("{} in {}", quoted(text), self.cell_name(row, column));
                    match Mark::BOTH.map(|mark| mark.read(text)) {
                        [Some(_), None] => settled = Some((Mark::Point, shown())),
                        [None, Some(_)] => settled = Some((Mark::Comma, shown())),
                        [a, b] if a != b && doubtful.is_none() => doubtful = Some(shown()),
                        _ => {}
                    }
                    if settled.is_some() {
                        return Ok(Flow::Break(()));
                    }
                }
                Ok(Flow::Continue(()))
            })?;
        }
        let (mark, evidence) = match (settled, doubtful) {
            (Some(settled), _) => settled,
            (None, None) => (Mark::Point, String::new()),
            // Where the decimal mark is a comma, spreadsheets separate cells by semicolons.
            (None, Some(cell)) if self.is_comma_separated => {
                self.note(format!(
                    "a decimal point is assumed for numbers such as {cell} (--decimal)"
                ));
                (Mark::Point, "the commas between cells".into())
            }
            (None, Some(cell)) => {
                return Err(self.error(format!(
                    "{cell} may have three decimals or be in thousands, and no other number tells \
                     which; give --decimal point or --decimal comma"
                )));
            }
        };
        if mark == Mark::Comma {
            self.note(format!("the decimal mark is a comma, from {evidence} (--decimal)"));
        }
        Ok(Numbers { table: self, mark, evidence })
    }
}

impl Numbers<'_> {
    /// `None` if the cell is missing. A dash is 0.
    pub fn get(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        let cell = row.cell(column);
        let number = match cell {
            Cell::Number(number) => Some(number).filter(|number| number.is_finite()),
            Cell::Text(text) => self.mark.read(text).or_else(|| cell.is_dash().then_some(0.0)),
            Cell::Blank => None,
        };
        if number.is_some() || cell.is_missing() {
            return Ok(number.map(|number| number + 0.0));
        }
        let mut cause = format!("{} is not a number", quoted(&cell.text()));
        if matches!(cell, Cell::Text(_)) && cell.is_numeric() {
            cause += &format!(
                " with a decimal {}, which was set by {}",
                self.mark.name(),
                self.evidence
            );
        }
        Err(self.table.cell_error(row, column, cause))
    }

    pub fn required(&self, row: &Row, column: usize) -> Result<f64> {
        self.get(row, column)?
            .ok_or_else(|| self.table.cell_error(row, column, "a number is missing"))
    }
}
