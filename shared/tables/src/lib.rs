//! Reads users' text files, workbooks and Parquet as they really come.
//!
//! A [`Table`] finds a file's header and streams its rows, and [`Numbers`] reads its cells. Each kind
//! of file has a reader on top of those, and all follow one rule. Every column and row is used, is
//! known to be harmless or is ignored on request. A guess from a name is tested against the data.
//! Where two readings remain, the file is refused with both. A [`Reading`] tells what was done.
//!
//! This crate knows nothing of studies or runs.

mod columns;
mod dates;
pub mod events;
mod findings;
mod grid;
mod header;
mod headings;
mod kinds;
mod numbers;
mod observations;
mod periods;
mod profile;
mod returns;
mod row;
mod scenarios;
mod schedule_p;
mod schedules;
mod sources;
mod sums;
mod table;
pub mod triangles;
mod words;

pub use columns::Filter;
pub use findings::{ColumnUse, ControlTotal, Reading};
pub use grid::{Grid, GridChoice, Meaning, Meanings, NumberedGrid, Quote, SeriesKind, YearZero};
pub use kinds::Kind;
pub use numbers::{Mark, Numbers};
pub use periods::{DateOrder, month_ending};
pub use returns::asset_classes;
pub use row::{Cell, Row, plain, quoted};
pub use scenarios::{Choice, Grouping, Scenarios};
pub use schedule_p::ScheduleP;
pub use schedules::schedules;
pub use sources::Input;
pub use table::{Flow, Table};
pub use words::{Delimiter, MonthOfYear, Period};

/// The most columns of any table: a worksheet's own limit.
pub const MAX_COLUMNS: usize = 16_384;
/// The longest row of text.
pub const MAX_ROW_BYTES: usize = 1 << 20;
/// The largest table that is held in memory, and the most that a workbook may unpack to.
pub const MAX_HELD_BYTES: u64 = 256 << 20;
/// The most cells of a table that is held in memory, counting blanks within its rows.
pub const MAX_HELD_CELLS: usize = 20_000_000;

/// Overrides of what the reader would detect.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Options {
    /// A label of the WHATWG Encoding Standard, such as `windows-1250`.
    pub encoding: Option<String>,
    pub delimiter: Option<Delimiter>,
    pub decimal: Option<Mark>,
    pub sheet: Option<String>,
    /// Counted from 1. With 0 there is no header, and the columns are named by their letters.
    pub header_row: Option<u64>,
    pub last_row: Option<u64>,
    /// Whether rows that are labelled as totals are data.
    pub keep_totals: bool,
}

/// Why a file cannot be read. It names the file, the place and the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub String);

pub type Result<T, E = Error> = std::result::Result<T, E>;
