//! Reads a wide table whose headings are each in two parts: a quarter under its year, or several
//! measures under each age.

use super::ages::worded;
use super::blocks::Block;
use super::labels::plain_label;
use crate::periods::Label;
use crate::{Cell, Result, Row, Table};

/// The header with each column's whole name in one cell.
fn whole_header(table: &Table) -> Row {
    let mut header = Row::default();
    header.restart(table.header.number);
    table.columns().iter().for_each(|name| header.push_text(name));
    header
}

/// Whether the header's two rows make dates only together, as `2021` over `Q3` does.
fn has_split_dates(table: &Table, header: &Row) -> bool {
    let is_split = |&at: &usize| {
        let (whole, lower) = (header.cell(at), table.header.cell(at));
        // A bare number under a year may be a quarter or a month.
        whole.text() != lower.text()
            && !lower.is_numeric()
            && plain_label(whole).and_then(Label::month).is_some()
    };
    table.heeded().filter(is_split).count() > 1
}

/// The columns whose headings have the same words beside their ages.
struct Family {
    stem: String,
    columns: Vec<usize>,
}

/// The measures, if they take turns at each age, as in `12 Paid, 12 Incurred, 24 Paid`.
fn alternating(table: &Table, header: &Row) -> Vec<Family> {
    let age = |cell: Cell| worded(&cell.text()).filter(|age| age.stem.len() > 1);
    let ages: Vec<_> = table.heeded().filter_map(|at| Some((at, age(header.cell(at))?))).collect();
    let groups: Vec<_> = ages.chunk_by(|a, b| a.1.label == b.1.label).collect();
    let Some(first) = groups.first().filter(|first| first.len() > 1 && groups.len() > 1) else {
        return Vec::new();
    };
    let stems = || first.iter().map(|one| &one.1.stem);
    if !groups.iter().all(|group| group.iter().map(|one| &one.1.stem).eq(stems())) {
        return Vec::new();
    }
    let family = |(turn, stem): (usize, &String)| Family {
        stem: stem.clone(),
        columns: groups.iter().map(|group| group[turn].0).collect(),
    };
    stems().enumerate().map(family).collect()
}

/// A block for each measure, or one under whole dates. There are none if the header is of neither kind.
pub(super) fn blocks(table: &Table) -> Result<Vec<Block>> {
    let header = whole_header(table);
    if has_split_dates(table, &header) {
        return Ok(vec![Block::untitled(table.block(header, table.title.clone(), table.rows()?))]);
    }
    let families = alternating(table, &header);
    if families.is_empty() {
        return Ok(Vec::new());
    }
    let rows = table.rows()?;
    let block = |own: &Family| {
        let is_kept = |at: usize| {
            own.columns.contains(&at) || families.iter().all(|one| !one.columns.contains(&at))
        };
        let rows = rows.iter().map(|row| row.within(is_kept)).collect();
        let table = table.block(header.within(is_kept), own.stem.clone(), rows);
        Block { title: own.stem.clone(), ..Block::untitled(table) }
    };
    Ok(families.iter().map(block).collect())
}
