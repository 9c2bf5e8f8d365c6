//! Finds the wide triangles of a sheet that has several, above or beside each other, and a triangle
//! whose ages are in the second row of its header.

use std::collections::HashSet;
use std::ops::Range;

use super::ages::worded;
use super::labels::any_label;
use super::shape::mostly;
use super::wide::{age_columns, is_age};
use crate::header::{has_data, is_units};
use crate::headings::{Words, YEAR};
use crate::periods::Label;
use crate::row::label;
use crate::{Cell, Flow, Result, Row, Table};

const MOST_BLOCKS: usize = 1000;
/// What a row above the ages may say without naming its triangle.
const AXIS_WORDS: &str = "age ages development dev lag month months quarter quarters period periods \
    maturity evaluation valuation calendar accident origin underwriting ay in of by at as";

pub(super) struct Block {
    /// What stands above it, or else in its corner. It may be empty.
    pub(super) title: String,
    /// Each row of text that might name it, from the nearest up.
    pub(super) lines: Vec<String>,
    pub(super) table: Table,
}

impl Block {
    pub(super) fn untitled(table: Table) -> Block {
        Block { title: String::new(), lines: Vec::new(), table }
    }
}

/// Neighbouring headings that are rising ages or dates.
#[derive(Clone)]
struct Run {
    columns: Range<usize>,
    /// The words that they share, as `paid` of `Paid 12`.
    stem: String,
}

/// A heading's place in time, and its other words.
fn heading(cell: Cell) -> Option<(f64, String)> {
    let stem = if is_age(cell) {
        String::new()
    } else {
        worded(&cell.text()).filter(|_| !cell.is_numeric())?.stem
    };
    let place = match any_label(cell)? {
        Label::Count(count, unit) => count * f64::from(unit.unwrap_or(1)),
        dated => f64::from(dated.month()?.0),
    };
    Some((place, stem))
}

/// The runs of a row, if it could be a header: each rises evenly, and it holds no other number.
fn runs(row: &Row) -> Vec<Run> {
    let (mut all, mut last, mut step) = (Vec::<Run>::new(), f64::NAN, f64::NAN);
    for (column, cell) in row.filled() {
        let Some((place, stem)) = heading(cell) else {
            if cell.is_numeric() {
                return Vec::new();
            }
            continue;
        };
        match all.last_mut() {
            Some(run) if run.columns.end == column && run.stem == stem && place > last => {
                if run.columns.len() > 1 && place - last != step {
                    return Vec::new();
                }
                (run.columns.end, step) = (column + 1, place - last);
            }
            _ => all.push(Run { columns: column..column + 1, stem }),
        }
        last = place;
    }
    // A lone year or number is an origin, so the row is data.
    if all.iter().any(|run| run.columns.len() == 1 && run.stem.is_empty()) {
        all.clear();
    }
    all.retain(|run| run.columns.len() > 1);
    all
}

/// Whether a row is text, which may have a date or a unit such as `USD 000` in it.
fn is_title(row: &Row) -> bool {
    let is_unit = |cell: Cell| matches!(cell, Cell::Text(text) if text.ends_with("000") && text.parse::<f64>().is_err());
    let is_text = |cell: Cell| is_unit(cell) || !cell.is_numeric();
    !has_data(row)
        || row.filled().all(|(_, cell)| is_unit(cell))
        || row.filled().count() == 1 && row.filled().all(|(_, cell)| is_text(cell))
}

/// The text in `columns` of each row `above` that might name a triangle, from the nearest up.
fn titles(above: &[Row], columns: &Range<usize>) -> Vec<String> {
    let is_name = |text: &String| {
        let words = Words::of(text);
        words.all().any(|word| !Words::of(word).has(AXIS_WORDS) && !Words::of(word).has(YEAR))
    };
    let text = |row: &Row| {
        let cells = row.filled().filter(|cell| columns.contains(&cell.0));
        let mut texts: Vec<String> =
            cells.map(|cell| cell.1.text().into()).filter(is_name).collect();
        texts.dedup();
        Some(texts.join(" ")).filter(|text| !text.is_empty())
    };
    above.iter().rev().filter(|row| !is_units(row)).filter_map(text).collect()
}

/// The blocks under one header. `above` are the rows of text over it.
fn beside(table: &Table, above: &[Row], header: &Row, rows: &[Row]) -> Vec<Block> {
    let all = runs(header);
    let shared = 0..all[0].columns.start;
    let block = |(at, run): (usize, &Run)| {
        let start = at.checked_sub(1).map_or(0, |before| all[before].columns.end);
        let own = start..if at + 1 == all.len() { usize::MAX } else { run.columns.end };
        // A block with no origins of its own has those of the first.
        let has_origins = |column: usize| mostly(rows, column, |cell| any_label(cell).is_some());
        let is_sharing = at > 0 && !(start..run.columns.start).any(has_origins);
        let is_kept =
            |column: usize| own.contains(&column) || is_sharing && shared.contains(&column);
        let corner = header.within(|column| (start..run.columns.start).contains(&column));
        let lines = titles(above, &own);
        let name = lines
            .first()
            .cloned()
            .or_else(|| Some(run.stem.clone()).filter(|stem| stem.len() > 1))
            .or_else(|| titles(&[corner], &own).pop())
            .unwrap_or_default();
        let context = above.iter().map(|row| row.within(|column| own.contains(&column)).joined());
        let context = context.chain([name.clone()]).collect::<Vec<_>>().join(" ");
        let rows = rows.iter().map(|row| row.within(is_kept)).collect();
        Block { title: name, lines, table: table.block(header.within(is_kept), context, rows) }
    };
    all.iter().enumerate().map(block).collect()
}

/// The blocks under one header, where rows of text may part triangles that have the same origins.
fn under(table: &Table, above: &[Row], header: &Row, rows: &[Row]) -> Vec<Block> {
    let first_age = runs(header)[0].columns.start;
    let is_heading = |row: &Row| is_title(row) && !has_data(row);
    let sections: Vec<&[Row]> = rows.chunk_by(|a, b| is_heading(a) || !is_heading(b)).collect();
    let origins = |section: &[Row]| {
        let data = section.iter().filter(|row| !is_heading(row));
        data.map(|row| row.within(|at| at < first_age).joined()).collect::<HashSet<_>>()
    };
    let is_parted = sections.len() <= MOST_BLOCKS
        && sections.windows(2).any(|pair| !origins(pair[0]).is_disjoint(&origins(pair[1])));
    if !is_parted {
        return beside(table, above, header, rows);
    }
    // What is above the header names the first triangle alone, unless that has a heading of its own.
    let is_above_shared = is_heading(&rows[0]) && !is_units(&rows[0]);
    let blocks = |(at, section): (usize, &&[Row])| {
        let (headings, data) =
            section.split_at(section.iter().take_while(|row| is_heading(row)).count());
        let shared = if at == 0 || is_above_shared { above } else { &[] };
        if data.is_empty() {
            Vec::new()
        } else {
            beside(table, &[shared, headings].concat(), header, data)
        }
    };
    sections.iter().enumerate().flat_map(blocks).collect()
}

/// Whether the row at this position has ages, and amounts below them.
fn has_ages_over_data(rows: &[Row], at: usize) -> bool {
    let below = rows[at + 1..].iter().find(|row| !is_units(row));
    !runs(&rows[at]).is_empty() && below.is_some_and(|row| has_data(row) && runs(row).is_empty())
}

/// The number of the first row of ages, where that is not the table's header: it is the header's second
/// row, or is above a row of data that was wide enough to be taken for the header.
fn missed_header(table: &Table) -> Result<Option<u64>> {
    let mut rows = Vec::new();
    table.scan_source(&mut |row| {
        rows.push(row.clone());
        let is_enough = rows.iter().rev().take(3).all(|row| row.number > table.header.number);
        Ok(if is_enough { Flow::Break(()) } else { Flow::Continue(()) })
    })?;
    let header = rows.partition_point(|row| row.number < table.header.number);
    let has_ages = age_columns(table).columns.iter().any(|&at| is_age(table.header.cell(at)));
    let is_missed = |&at: &usize| {
        let has_corner = runs(&rows[at]).first().is_some_and(|run| run.columns.start > 0);
        let is_placed =
            if at > header { !has_ages } else { at < header && has_data(&table.header) };
        has_corner && is_placed && has_ages_over_data(&rows, at)
    };
    Ok((0..rows.len().min(header + 2)).find(is_missed).map(|at| rows[at].number))
}

/// The table's blocks. There are none unless it has several, or one whose header was not found.
pub(super) fn blocks(table: &Table) -> Result<Vec<Block>> {
    let in_two_rows = super::two_rows::blocks(table)?;
    if !in_two_rows.is_empty() {
        return Ok(in_two_rows);
    }
    let is_header_known = table.options.header_row.is_some() || table.header.number == 0;
    let missed = if is_header_known || !runs(&table.header).is_empty() {
        None
    } else {
        missed_header(table)?
    };
    if table.header.number == 0 || runs(&table.header).is_empty() && missed.is_none() {
        return Ok(Vec::new());
    }
    let (rows, first) = (table.source_rows()?, missed.unwrap_or(table.header.number));
    let corner = |row: &Row| row.filled().next().map(|(_, cell)| label(&cell.text()));
    let is_header = |&at: &usize| {
        let (row, before) = (&rows[at], &rows[at.saturating_sub(1)]);
        let is_apart = before.number + 1 < row.number
            || is_title(before)
            || corner(row) == corner(&table.header);
        // Small triangles may be above the one that is wide enough to have been taken for the table.
        let may_be_first = row.number > first || table.options.header_row.is_none();
        row.number == first
            || may_be_first && (at == 0 || is_apart) && has_ages_over_data(&rows, at)
    };
    let headers: Vec<usize> = (0..rows.len()).filter(is_header).collect();
    // Where the text over a header begins.
    let top = |header: usize| {
        rows[..header].iter().rposition(|row| !is_title(row)).map_or(0, |data| data + 1)
    };
    let mut found = Vec::new();
    for (at, &header) in headers.iter().enumerate() {
        let has_years_above = rows[..header].last().is_some_and(|row| {
            row.filled().filter(|cell| is_age(cell.1)).count() >= runs(&rows[header]).len()
                && row.filled().all(|cell| is_age(cell.1) || !cell.1.is_numeric())
        });
        if runs(&rows[header]).len() > 1 && has_years_above {
            return Err(table.error(format!("its ages or dates are split between rows {} and {}; write each in one cell, as `2021Q3`", rows[header - 1].number, rows[header].number)));
        }
        let end = headers.get(at + 1).map_or(rows.len(), |&next| top(next));
        found.extend(under(
            table,
            &rows[top(header)..header],
            &rows[header],
            &rows[header + 1..end],
        ));
        if found.len() > MOST_BLOCKS {
            return Err(table.error(format!("it has more than {MOST_BLOCKS} blocks")));
        }
    }
    // Each block may have the same date or unit above it, so its name is the lines that differ.
    let line = |block: &Block, depth: usize| block.lines.get(depth).map(|text| label(text));
    let differs =
        |&depth: &usize| found.iter().any(|block| line(block, depth) != line(&found[0], depth));
    let depths: Vec<usize> = (0..found.iter().map(|block| block.lines.len()).min().unwrap_or(0))
        .rev()
        .filter(differs)
        .collect();
    for block in found.iter_mut().filter(|_| !depths.is_empty()) {
        block.title =
            depths.iter().map(|&depth| &*block.lines[depth]).collect::<Vec<_>>().join(" ");
    }
    Ok(if found.len() > 1 || missed.is_some() { found } else { Vec::new() })
}
