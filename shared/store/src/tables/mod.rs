//! The tables: their columns, their Parquet form, and the data dictionary that describes both.

mod capital;
mod dictionary;
mod pages;
mod paths;
mod reader;
mod results;
mod rows;
mod strategies;

pub use capital::*;
pub use dictionary::dictionary_page;
pub use pages::Pages;
pub use paths::{PathTable, output_name};
pub use reader::{FigureColumn, FigureReader};
pub use results::{AllocationRow, CoalitionRow, Results, StatisticRow};
pub(crate) use results::{RESULT_TABLES, USUAL_TABLES};
pub use strategies::*;
pub use tailrace_study::BASE_STRATEGY;

use arrow_schema::{DataType, Field};
use parquet::basic::Compression;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

/// Parquet in the form that every BI tool reads: version 1 pages, plain or dictionary encoding,
/// and Snappy.
fn properties() -> WriterProperties {
    WriterProperties::builder()
        .set_created_by(format!("tailrace version {}", crate::ENGINE_VERSION))
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_offset_index_disabled(true)
        .build()
}

/// A column, as both the schema and the dictionary need it.
struct Definition {
    field: Field,
    unit: &'static str,
    doc: &'static str,
}

impl Definition {
    /// Integers are signed, since Tableau rejects unsigned ones.
    fn new(name: &str, kind: DataType, unit: &'static str, doc: &'static str) -> Definition {
        Definition { field: Field::new(name, kind, false), unit, doc }
    }
}
