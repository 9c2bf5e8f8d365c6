//! The sheets of a workbook: xlsx, xlsb, xls or ods.

mod formats;
mod size;

use bytes::Bytes;
use calamine::{SheetType, SheetVisible};

pub(super) use size::{Archive, archive};

use super::{Fault, Held, refuse};
use crate::row::{choices, label};
use crate::{Result, Row, quoted};
pub(super) use formats::Format;
use formats::Workbook;

/// A sheet with fewer rows of numbers than this is a cover page or a note.
const FEWEST_ROWS: usize = 2;

pub(crate) struct Sheet {
    pub(crate) name: String,
    pub(crate) rows: Vec<Row>,
}

/// The sheet that is `wanted`, or else every visible one that holds numbers. There is at least one.
pub(super) fn sheets(
    bytes: Bytes,
    format: Format,
    wanted: Option<&str>,
) -> Result<Vec<Sheet>, Fault> {
    let mut workbook = Workbook::open(bytes, format)?;
    let mut sheets = workbook.sheets();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let names = choices(sheets.iter().map(|sheet| &sheet.name));
    sheets.retain(|sheet| match wanted {
        Some(wanted) => label(&sheet.name) == label(wanted),
        None => sheet.visible == SheetVisible::Visible,
    });
    // One budget serves all the sheets, so that many of them cost no more than one.
    let (mut held, mut found, is_alone) = (Held::default(), Vec::new(), sheets.len() == 1);
    for sheet in sheets {
        workbook.read(&sheet.name, &mut held)?;
        let rows = std::mem::take(&mut held.rows);
        let is_data = |row: &&Row| row.filled().any(|cell| cell.1.is_numeric());
        if is_alone || rows.iter().filter(is_data).take(FEWEST_ROWS).count() == FEWEST_ROWS {
            found.push(Sheet { name: sheet.name, rows });
        }
    }
    match wanted {
        _ if !found.is_empty() => Ok(found),
        Some(wanted) => refuse(format!("it has no sheet {}; it has {names}", quoted(wanted))),
        None => refuse(format!("no visible sheet holds numbers; it has {names}")),
    }
}
