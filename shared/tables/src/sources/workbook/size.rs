//! Finds what a zip file holds, and refuses one that would take too much memory to read.

use std::io::{BufRead, BufReader, Cursor, Read};

use bytes::Bytes;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::Format;
use crate::sources::packed::unpacks_too_far;
use crate::sources::{Fault, refuse, too_large};
use crate::{MAX_HELD_BYTES, MAX_HELD_CELLS, Result};

const MAX_PARTS: usize = 10_000;
/// The reader of ods keeps each cell twice, and a formula beside it.
const MAX_ODS_CELLS: u64 = MAX_HELD_CELLS as u64 / 4;

type Zip = ZipArchive<Cursor<Bytes>>;

pub(crate) enum Archive {
    Workbook(Format),
    /// The bytes of its only file.
    Single(Bytes),
}

/// The sizes that a zip file states are checked first, and then the true ones, which may differ.
fn check_unpacked_size(zip: &mut Zip) -> Result<(), Fault> {
    if zip.len() > MAX_PARTS {
        return refuse(format!("it has more than {MAX_PARTS} parts"));
    }
    let (mut stated, mut found) = (0u64, 0);
    for part in 0..zip.len() {
        stated = stated.saturating_add(zip.by_index_raw(part)?.size());
    }
    for part in 0..zip.len() {
        if stated.max(found) > MAX_HELD_BYTES {
            return unpacks_too_far();
        }
        let mut part = zip.by_index(part)?.take(MAX_HELD_BYTES + 1 - found);
        found += std::io::copy(&mut part, &mut std::io::sink())?;
    }
    if found > MAX_HELD_BYTES { unpacks_too_far() } else { Ok(()) }
}

/// The number in an attribute of the element, or else 1.
fn repeats(element: &BytesStart, attribute: &str) -> u64 {
    let found = element.try_get_attribute(attribute).ok().flatten();
    found.and_then(|found| found.value.parse().ok()).unwrap_or(1)
}

/// How far the cells of an ods file reach once their repeats are written out.
#[derive(Default)]
struct Extent {
    /// The cells of the sheets before this one, and the text of all the cells so far.
    earlier_cells: u64,
    bytes: u64,
    /// The rows up to the end of the present one, and its cells up to the end of the present one.
    rows: u64,
    columns: u64,
    row_repeats: u64,
    cell_repeats: u64,
    /// The same up to the last that holds anything.
    filled_rows: u64,
    filled_columns: u64,
}

impl Extent {
    fn cells(&self) -> u64 {
        self.earlier_cells.saturating_add(self.filled_rows.saturating_mul(self.filled_columns))
    }

    /// Counts this many bytes in the present cell and in each of its repeats.
    fn fill(&mut self, bytes: u64) {
        let copies = self.row_repeats.saturating_mul(self.cell_repeats);
        self.bytes = self.bytes.saturating_add(copies.saturating_mul(bytes));
        self.filled_rows = self.rows;
        self.filled_columns = self.filled_columns.max(self.columns);
    }

    fn enter(&mut self, element: &BytesStart) {
        match element.name().as_ref() {
            "table:table" => {
                *self =
                    Extent { earlier_cells: self.cells(), bytes: self.bytes, ..Extent::default() }
            }
            "table:table-row" => {
                self.row_repeats = repeats(element, "table:number-rows-repeated").max(1);
                (self.rows, self.columns) = (self.rows.saturating_add(self.row_repeats), 0);
                self.cell_repeats = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.cell_repeats = repeats(element, "table:number-columns-repeated").max(1);
                self.columns = self.columns.saturating_add(self.cell_repeats);
                for attribute in element.attributes().flatten() {
                    let name = attribute.key.as_ref();
                    if name.starts_with("office:") || name == "table:formula" {
                        self.fill(attribute.value.len() as u64);
                    }
                }
            }
            "text:s" => self.fill(repeats(element, "text:c")),
            _ => {}
        }
    }
}

/// An ods file can repeat a cell millions of times in a few bytes, and its reader writes them all out.
fn check_repeats(content: impl BufRead) -> Result<(), Fault> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
    let mut extent = Extent::default();
    loop {
        match reader.read_event_into(&mut buffer)? {
            Event::Start(element) | Event::Empty(element) => extent.enter(&element),
            Event::End(element) if element.name().as_ref() == "table:table-row" => {
                extent.cell_repeats = 0
            }
            Event::Text(text) if extent.cell_repeats > 0 && !text.trim().is_empty() => {
                extent.fill(text.len() as u64)
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
        if extent.cells() > MAX_ODS_CELLS {
            let millions = MAX_ODS_CELLS / 1_000_000;
            return refuse(format!(
                "it spans more than the limit for ods of {millions} million cells"
            ));
        } else if extent.bytes > MAX_HELD_BYTES {
            return too_large();
        }
        buffer.clear();
    }
}

pub(crate) fn archive(bytes: &Bytes) -> Result<Archive, Fault> {
    let mut zip = ZipArchive::new(Cursor::new(bytes.clone()))?;
    check_unpacked_size(&mut zip)?;
    if zip.index_for_name("xl/workbook.bin").is_some() {
        return Ok(Archive::Workbook(Format::Xlsb));
    } else if let Some(content) = zip.index_for_name("content.xml") {
        check_repeats(BufReader::new(zip.by_index(content)?))?;
        return Ok(Archive::Workbook(Format::Ods));
    }
    let mut files = Vec::new();
    for part in 0..zip.len() {
        let entry = zip.by_index_raw(part)?;
        // A Mac adds a folder of its own to every archive.
        if entry.is_file() && !entry.name_raw().starts_with(b"__MACOSX") {
            files.push(part);
        }
    }
    let [only] = files[..] else { return Ok(Archive::Workbook(Format::Xlsx)) };
    let mut bytes = Vec::new();
    zip.by_index(only)?.read_to_end(&mut bytes)?;
    Ok(Archive::Single(bytes.into()))
}
