//! Tells a file's kind by its first bytes, and hands over its rows.

mod columnar;
mod packed;
mod text;
mod workbook;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Once;

use bytes::Bytes;

use packed::Unpacked;
pub(crate) use workbook::Sheet;
use workbook::{Archive, Format};

use crate::{Error, Flow, MAX_HELD_BYTES, MAX_HELD_CELLS, Options, Result, Row};

#[derive(Debug, Clone)]
pub enum Input {
    /// It is read again for each scan, so it can be larger than memory.
    File(PathBuf),
    Bytes(Bytes),
}

pub(crate) type Visit<'a> = &'a mut dyn FnMut(&Row) -> Result<Flow>;

/// A fault of the file itself, which still needs the file's name, or one that a visitor found.
pub(crate) enum Fault {
    File(String),
    Visitor(Error),
}

impl<T: std::error::Error> From<T> for Fault {
    fn from(error: T) -> Fault {
        Fault::File(format!("it cannot be read: {}", crate::plain(&error.to_string())))
    }
}

fn refuse<T>(cause: impl Into<String>) -> Result<T, Fault> {
    Err(Fault::File(cause.into()))
}

fn too_large<T>() -> Result<T, Fault> {
    let (size, cells) = (MAX_HELD_BYTES >> 20, MAX_HELD_CELLS / 1_000_000);
    refuse(format!("it holds more than the limit of {size} MiB or {cells} million cells"))
}

/// Rows in memory, within the limits.
#[derive(Default)]
pub(crate) struct Held {
    pub(crate) rows: Vec<Row>,
    cells: usize,
    bytes: usize,
}

impl Held {
    pub(crate) fn push(&mut self, row: &Row) -> Result<(), Fault> {
        // A row itself takes as much room as a few cells.
        self.cells += row.width().max(4);
        self.bytes += row.text_bytes();
        if self.cells > MAX_HELD_CELLS || self.bytes as u64 > MAX_HELD_BYTES {
            return too_large();
        }
        self.rows.push(row.clone());
        Ok(())
    }
}

thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });

/// The decoders of workbooks and Parquet can panic on damaged bytes. That is a bad file, and no
/// fault of the program's, so it is reported as one and the panic is not printed.
fn guarded<T>(decode: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                usual(panic);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let result = catch_unwind(AssertUnwindSafe(decode));
    IS_GUARDED.set(was_guarded);
    result.unwrap_or_else(|_| refuse("it is damaged"))
}

pub(crate) enum Source {
    Text(text::Text),
    Sheet(Sheet),
    /// Some rows and columns of another source.
    Block(Vec<Row>),
    Columnar(columnar::Columnar),
}

impl Source {
    /// The file as one source, or a source for each of a workbook's sheets. There is at least one.
    pub(crate) fn open(input: Input, options: &Options) -> Result<Vec<Source>, Fault> {
        let is_zip = |file: &Unpacked| {
            Ok::<_, Fault>(matches!(file.start(4)?[..], [b'P', b'K', 3 | 5, 4 | 6]))
        };
        let sheets = |bytes: Bytes, format: Format| {
            let sheets = guarded(|| workbook::sheets(bytes, format, options.sheet.as_deref()))?;
            Ok(sheets.into_iter().map(Source::Sheet).collect())
        };
        let mut file = Unpacked::new(input)?;
        // A zip file may hold one table, which may be a workbook and so a zip file itself.
        for is_inner in [false, true] {
            if !is_zip(&file)? {
                break;
            }
            let bytes = file.whole()?;
            match guarded(|| workbook::archive(&bytes))? {
                Archive::Workbook(format) => return sheets(bytes, format),
                Archive::Single(_) if is_inner => {
                    return refuse("it is compressed twice; unpack it first");
                }
                Archive::Single(only) => file = Unpacked::new(Input::Bytes(only))?,
            }
        }
        let source = match &file.start(4)?[..] {
            [0xd0, 0xcf, 0x11, 0xe0] => return sheets(file.whole()?, Format::Xls),
            b"PAR1" => Source::Columnar(columnar::Columnar::open(file.seekable()?)?),
            _ => Source::Text(text::Text::open(file, options)?),
        };
        match options.sheet {
            Some(_) => refuse("a sheet is named, and this is not a workbook"),
            None => Ok(vec![source]),
        }
    }

    pub(crate) fn sheet(&self) -> Option<&str> {
        if let Self::Sheet(sheet) = self { Some(&sheet.name) } else { None }
    }

    /// Visits every row that is not blank.
    pub(crate) fn scan(&self, visit: Visit) -> Result<(), Fault> {
        let visit = &mut |row: &Row| match row.filled().next() {
            Some(_) => visit(row).map_err(Fault::Visitor),
            None => Ok(Flow::Continue(())),
        };
        match self {
            Self::Text(text) => text.scan(visit),
            Self::Columnar(columnar) => columnar.scan(visit),
            Self::Sheet(Sheet { rows, .. }) | Self::Block(rows) => {
                for row in rows {
                    if visit(row)?.is_break() {
                        break;
                    }
                }
                Ok(())
            }
        }
    }

    /// Refuses at once a file that is too large to hold.
    pub(crate) fn check_size(&self) -> Result<(), Fault> {
        let fits = match self {
            Self::Text(text) => text.input.size <= MAX_HELD_BYTES,
            Self::Columnar(columnar) => columnar.cells() <= MAX_HELD_CELLS as u64,
            Self::Sheet(_) | Self::Block(_) => true,
        };
        if fits { Ok(()) } else { too_large() }
    }

    /// What was detected, with the flags that override it.
    pub(crate) fn describe(&self) -> String {
        match self {
            Self::Text(text) => text.describe(),
            Self::Sheet(sheet) => {
                format!("a workbook, read at sheet {} (--sheet)", crate::quoted(&sheet.name))
            }
            Self::Block(_) => "one block of a table".into(),
            Self::Columnar(_) => "Parquet".into(),
        }
    }
}
