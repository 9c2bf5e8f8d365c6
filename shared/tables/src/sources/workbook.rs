//! One sheet of an xlsx workbook.

use std::io::{Cursor, Read};

use bytes::Bytes;
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::{Fault, Held, refuse};
use crate::row::{choices, label, letters};
use crate::{MAX_COLUMNS, MAX_HELD_BYTES, MAX_ROW_BYTES, Result, Row, quoted};

const MAX_PARTS: usize = 10_000;
/// A sheet with fewer rows of numbers than this is a cover page or a note.
const FEWEST_ROWS: usize = 2;

type Workbook = Xlsx<Cursor<Bytes>>;

/// The sizes that a zip file states are checked first, and then the true ones, which may differ.
fn check_unpacked_size(bytes: &Bytes) -> Result<(), Fault> {
    let mut archive = ZipArchive::new(Cursor::new(bytes.clone()))?;
    let too_large = || refuse(format!("it unpacks to more than {} MiB", MAX_HELD_BYTES >> 20));
    if archive.len() > MAX_PARTS {
        return refuse(format!("it has more than {MAX_PARTS} parts"));
    }
    let (mut stated, mut found) = (0u64, 0);
    for part in 0..archive.len() {
        stated = stated.saturating_add(archive.by_index_raw(part)?.size());
    }
    for part in 0..archive.len() {
        if stated.max(found) > MAX_HELD_BYTES {
            return too_large();
        }
        let mut part = archive.by_index(part)?.take(MAX_HELD_BYTES + 1 - found);
        found += std::io::copy(&mut part, &mut std::io::sink())?;
    }
    if found > MAX_HELD_BYTES { too_large() } else { Ok(()) }
}

/// Cell by cell, since a sheet's stated extent can be far larger than what it holds.
fn rows(workbook: &mut Workbook, sheet: &str, held: &mut Held) -> Result<(), Fault> {
    let (mut cells, mut row) = (workbook.worksheet_cells_reader(sheet)?, Row::default());
    while let Some(cell) = cells.next_cell_with_formula_metadata()? {
        let (number, column) = (u64::from(cell.pos.0) + 1, cell.pos.1 as usize);
        if cell.value == DataRef::Empty && cell.formula.is_none() {
            continue;
        }
        if number > row.number {
            held.push(&row)?;
            row.restart(number);
        }
        let is_in_order = number == row.number && (row.width()..MAX_COLUMNS).contains(&column);
        if !is_in_order || row.text_bytes() > MAX_ROW_BYTES {
            let place = format!("sheet {}, cell {}{number}", quoted(sheet), letters(column));
            return refuse(format!("{place} is out of order, or its row is too long"));
        }
        (row.width()..column).for_each(|_| row.push_text(""));
        match cell.value {
            DataRef::Int(whole) => row.push_number(whole as f64),
            DataRef::Float(number) => row.push_number(number),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                row.push_text(&text)
            }
            DataRef::SharedString(text) => row.push_text(text),
            DataRef::Bool(truth) => row.push_text(if truth { "TRUE" } else { "FALSE" }),
            DataRef::DateTime(time) => {
                let (year, month, day, ..) = time.to_ymd_hms_milli();
                row.push_date(year.into(), month.into(), day.into());
            }
            DataRef::Error(error) => row.push_text(&error.to_string()),
            // It must not pass for a blank.
            DataRef::Empty => row.push_text("a formula whose value was not saved"),
        }
    }
    held.push(&row)
}

/// The sheet that is `wanted`, or else the only visible one that holds numbers.
pub(super) fn sheet(bytes: Bytes, wanted: Option<&str>) -> Result<(String, Vec<Row>), Fault> {
    check_unpacked_size(&bytes)?;
    let mut workbook = Workbook::new(Cursor::new(bytes)).or_else(|error| {
        refuse(format!(
            "it is a zip file, but not an xlsx workbook ({})",
            crate::plain(&error.to_string())
        ))
    })?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let names = choices(sheets.iter().map(|sheet| &sheet.name));
    sheets.retain(|sheet| match wanted {
        Some(wanted) => label(&sheet.name) == label(wanted),
        None => sheet.visible == SheetVisible::Visible,
    });
    // One budget serves all the sheets, so that many of them cost no more than one.
    let (mut held, mut found, is_alone) = (Held::default(), Vec::new(), sheets.len() == 1);
    for sheet in sheets {
        rows(&mut workbook, &sheet.name, &mut held)?;
        let rows = std::mem::take(&mut held.rows);
        let is_data = |row: &&Row| row.filled().any(|cell| cell.1.is_numeric());
        if is_alone || rows.iter().filter(is_data).take(FEWEST_ROWS).count() == FEWEST_ROWS {
            found.push((sheet.name, rows));
        }
        if found.len() > 1 {
            return refuse(format!(
                "several sheets hold numbers; choose one of {names} with --sheet"
            ));
        }
    }
    found.pop().map_or_else(
        || match wanted {
            Some(wanted) => refuse(format!("it has no sheet {}; it has {names}", quoted(wanted))),
            None => refuse(format!("no visible sheet holds numbers; it has {names}")),
        },
        Ok,
    )
}
