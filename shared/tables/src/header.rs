//! Finds a table's header among its first rows.

use crate::periods::Label;
use crate::row::folded;
use crate::{Cell, Row};

const UNITS: [&str; 12] =
    ["year", "years", "month", "months", "date", "usd", "eur", "gbp", "chf", "k", "m", "000s"];

pub(crate) fn has_data(row: &Row) -> bool {
    row.filled().any(|(_, cell)| cell.is_numeric() || Label::any(&cell.text()).is_some())
}

/// Such as `-`, `(USD)`, `[years]`, `$000` or `-----`.
pub(crate) fn is_unit(cell: Cell) -> bool {
    let Cell::Text(text) = cell else { return false };
    let is_bracketed = text.starts_with(['(', '[']) && text.ends_with([')', ']']);
    let word = folded(text);
    !cell.is_numeric() && (is_bracketed || word.is_empty() || UNITS.contains(&word.as_str()))
        || word == "000"
}

/// Units, or a rule, may stand between the header and the data.
pub(crate) fn is_units(row: &Row) -> bool {
    row.filled().all(|(_, cell)| is_unit(cell))
}

fn filled(row: &Row) -> usize {
    row.filled().count()
}

/// The first row that is as wide as the data and has data below it. Its corner may be blank, and a
/// row of units or a rule may come between. Where there are no data, it is the last row.
pub(crate) fn find(sample: &[Row]) -> Option<&Row> {
    let mut widths: Vec<usize> = sample.iter().filter(|row| has_data(row)).map(filled).collect();
    widths.sort_unstable();
    let Some(&usual) = widths.get(widths.len() / 2) else {
        let (last, above) = sample.split_last()?;
        let is_widest = filled(last) > 1 && above.iter().all(|row| filled(row) < filled(last));
        return is_widest.then_some(last);
    };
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

/// The row of units under the header, given the rows `below` it.
pub(crate) fn units_row<'a>(mut below: impl Iterator<Item = &'a Row>) -> Option<u64> {
    let has_dashes = |row: &Row| row.filled().any(|(_, cell)| cell.is_dash());
    let row = below.next().filter(|row| is_units(row))?;
    // Where the data have dashes for 0 too, a first row of them is data.
    (!(has_dashes(row) && below.any(has_dashes))).then_some(row.number)
}

/// The columns' names. Where the header has one twice, the row `above` it is the first half of each
/// name, and a blank there continues the cell to its left as a merged cell does.
pub(crate) fn names(header: &Row, above: Option<&Row>) -> Vec<String> {
    let own: Vec<String> = (0..header.width()).map(|at| header.cell(at).text().into()).collect();
    let has_repeats = |names: &[String]| {
        let mut names: Vec<&String> = names.iter().filter(|name| !name.is_empty()).collect();
        names.sort_unstable();
        names.windows(2).any(|pair| pair[0] == pair[1])
    };
    let Some(above) = above.filter(|row| filled(row) > 1 && has_repeats(&own)) else { return own };
    let mut upper = String::new();
    let joined = own.iter().enumerate().map(|(at, lower)| {
        if above.cell(at) != Cell::Blank {
            upper = above.cell(at).text().into();
        }
        if lower.is_empty() { above.cell(at).text().into() } else { format!("{upper} {lower}") }
    });
    let joined: Vec<String> = joined.map(|name: String| name.trim().into()).collect();
    if has_repeats(&joined) { own } else { joined }
}
