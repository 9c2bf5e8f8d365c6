//! Tells a file's kind by its first bytes, and hands over its rows.

mod columnar;
mod text;
mod workbook;

use std::cell::Cell;
use std::fs::File;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Once;

use bytes::Bytes;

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

impl Input {
    fn reader(&self) -> std::io::Result<Box<dyn Read>> {
        Ok(match self {
            Self::File(path) => Box::new(File::open(path)?),
            Self::Bytes(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    fn size(&self) -> std::io::Result<u64> {
        Ok(match self {
            Self::File(path) => path.metadata()?.len(),
            Self::Bytes(bytes) => bytes.len() as u64,
        })
    }

    fn start(&self, length: u64) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader()?.take(length).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn whole(&self) -> Result<Bytes, Fault> {
        match self {
            _ if self.size()? > MAX_HELD_BYTES => too_large(),
            Self::Bytes(bytes) => Ok(bytes.clone()),
            Self::File(_) => match self.start(MAX_HELD_BYTES + 1)? {
                bytes if bytes.len() as u64 > MAX_HELD_BYTES => too_large(),
                bytes => Ok(bytes.into()),
            },
        }
    }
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
    /// The sheet's name, and its rows.
    Sheet(String, Vec<Row>),
    Columnar(columnar::Columnar),
}

impl Source {
    pub(crate) fn open(mut input: Input, options: &Options) -> Result<Source, Fault> {
        // A pipe can be read only once.
        if matches!(&input, Input::File(path) if !path.metadata()?.is_file()) {
            input = Input::Bytes(input.whole()?);
        }
        let source = match &input.start(8)?[..] {
            [b'P', b'K', 3 | 5, 4 | 6, ..] => {
                let (name, rows) =
                    guarded(|| workbook::sheet(input.whole()?, options.sheet.as_deref()))?;
                return Ok(Source::Sheet(name, rows));
            }
            [b'P', b'A', b'R', b'1', ..] => Source::Columnar(columnar::Columnar::open(input)?),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return refuse(
                    "it is an old or password-protected workbook; save it as a plain .xlsx",
                );
            }
            [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] => {
                return refuse("it is compressed; unpack it first");
            }
            _ => Source::Text(text::Text::open(input, options)?),
        };
        match options.sheet {
            Some(_) => refuse("a sheet is named, and this is not a workbook"),
            None => Ok(source),
        }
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
            Self::Sheet(_, rows) => {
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
            Self::Text(text) => text.input.size()? <= MAX_HELD_BYTES,
            Self::Columnar(columnar) => columnar.cells() <= MAX_HELD_CELLS as u64,
            Self::Sheet(..) => true,
        };
        if fits { Ok(()) } else { too_large() }
    }

    /// What was detected, with the flags that override it.
    pub(crate) fn describe(&self) -> String {
        match self {
            Self::Text(text) => text.describe(),
            Self::Sheet(name, _) => {
                format!("a workbook, read at sheet {} (--sheet)", crate::quoted(name))
            }
            Self::Columnar(_) => "Parquet".into(),
        }
    }
}
