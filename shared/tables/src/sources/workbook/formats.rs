//! Turns the cells of each format of workbook into rows.

use std::io::Cursor;

use bytes::Bytes;
use calamine::{Data, DataRef, Ods, Range, Reader, Xls, XlsOptions, Xlsb, Xlsx};

use crate::row::letters;
use crate::sources::{Fault, Held, refuse};
use crate::{MAX_COLUMNS, MAX_HELD_CELLS, MAX_ROW_BYTES, Result, Row, quoted};

/// It stands in the cell, which must not pass for a blank.
const UNSAVED: &str = "a formula whose value was not saved";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Xlsx,
    Xlsb,
    Xls,
    Ods,
}

pub(super) enum Workbook {
    Xlsx(Box<Xlsx<Cursor<Bytes>>>),
    Xlsb(Box<Xlsb<Cursor<Bytes>>>),
    Xls(Box<Xls<Cursor<Bytes>>>),
    Ods(Box<Ods<Cursor<Bytes>>>),
}

/// Gathers cells, which come row by row, into rows.
struct Rows<'a> {
    sheet: &'a str,
    held: &'a mut Held,
    row: Row,
}

impl Rows<'_> {
    /// Rows and columns count from 0 here.
    fn add(&mut self, row: u32, column: u32, value: &Data) -> Result<(), Fault> {
        let (number, column) = (u64::from(row) + 1, column as usize);
        if *value == Data::Empty {
            return Ok(());
        } else if number > self.row.number {
            self.held.push(&self.row)?;
            self.row.restart(number);
        }
        let row = &mut self.row;
        let is_in_order = number == row.number && (row.width()..MAX_COLUMNS).contains(&column);
        if !is_in_order || row.text_bytes() > MAX_ROW_BYTES {
            let place = format!("sheet {}, cell {}{number}", quoted(self.sheet), letters(column));
            return refuse(format!("{place} is out of order, or its row is too long"));
        }
        (row.width()..column).for_each(|_| row.push_text(""));
        match value {
            Data::Int(whole) => row.push_number(*whole as f64),
            Data::Float(number) => row.push_number(*number),
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
                row.push_text(text)
            }
            Data::Bool(truth) => row.push_text(if *truth { "TRUE" } else { "FALSE" }),
            Data::DateTime(time) => {
                let (year, month, day, hour, minute, ..) = time.to_ymd_hms_milli();
                let minutes = 60 * i64::from(hour) + i64::from(minute);
                row.push_date(year.into(), month.into(), day.into(), minutes);
            }
            Data::Error(error) => row.push_text(&error.to_string()),
            Data::Empty => {}
        }
        Ok(())
    }

    fn add_all(&mut self, range: &Range<Data>) -> Result<(), Fault> {
        let (top, left) = range.start().unwrap_or_default();
        range
            .used_cells()
            .try_for_each(|(row, at, value)| self.add(top + row as u32, left + at as u32, value))
    }
}

impl Workbook {
    pub(super) fn open(bytes: Bytes, format: Format) -> Result<Workbook, Fault> {
        let bytes = Cursor::new(bytes);
        Ok(match format {
            Format::Xlsx => Self::Xlsx(Box::new(Xlsx::new(bytes).or_else(|error| {
                let cause = crate::plain(&error.to_string());
                refuse(format!("it is a zip file, but not a workbook or one table ({cause})"))
            })?)),
            Format::Xlsb => Self::Xlsb(Box::new(Xlsb::new(bytes)?)),
            Format::Ods => Self::Ods(Box::new(Ods::new(bytes)?)),
            Format::Xls => {
                let mut options = XlsOptions::default();
                options.max_cells = MAX_HELD_CELLS;
                Self::Xls(Box::new(Xls::new_with_options(bytes, options).or_else(|error| {
                    refuse(format!(
                        "it is a damaged or password-protected workbook ({}); save it as a plain .xlsx",
                        crate::plain(&error.to_string())
                    ))
                })?))
            }
        })
    }

    pub(super) fn sheets(&self) -> Vec<calamine::Sheet> {
        match self {
            Self::Xlsx(workbook) => workbook.sheets_metadata().to_vec(),
            Self::Xlsb(workbook) => workbook.sheets_metadata().to_vec(),
            Self::Xls(workbook) => workbook.sheets_metadata().to_vec(),
            Self::Ods(workbook) => workbook.sheets_metadata().to_vec(),
        }
    }

    /// Where the format allows, it goes cell by cell, since a sheet's stated extent can be far
    /// larger than what it holds.
    pub(super) fn read(&mut self, sheet: &str, held: &mut Held) -> Result<(), Fault> {
        let mut rows = Rows { sheet, held, row: Row::default() };
        match self {
            Self::Xlsx(workbook) => {
                let mut cells = workbook.worksheet_cells_reader(sheet)?;
                while let Some(cell) = cells.next_cell_with_formula_metadata()? {
                    let is_unsaved = cell.value == DataRef::Empty && cell.formula.is_some();
                    let value = if is_unsaved { UNSAVED.into() } else { cell.value.into() };
                    rows.add(cell.pos.0, cell.pos.1, &value)?;
                }
            }
            Self::Xlsb(workbook) => {
                let mut cells = workbook.worksheet_cells_reader(sheet)?;
                while let Some(cell) = cells.next_cell()? {
                    let (row, column) = cell.get_position();
                    rows.add(row, column, &cell.get_value().clone().into())?;
                }
            }
            Self::Xls(workbook) => rows.add_all(&workbook.worksheet_range(sheet)?)?,
            Self::Ods(workbook) => rows.add_all(&workbook.worksheet_range(sheet)?)?,
        }
        rows.held.push(&rows.row)
    }
}
