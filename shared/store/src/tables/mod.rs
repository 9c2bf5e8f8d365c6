//! The tables: their columns, their Parquet form, and the data dictionary that describes both.

mod dictionary;
mod encoding;
mod paths;
mod results;

pub use dictionary::dictionary_page;
pub use encoding::{FigureReader, encode};
pub use parquet::errors::ParquetError;
pub use paths::{PathTable, output_name};
pub(crate) use results::RESULT_TABLES;
pub use results::{AllocationRow, CoalitionRow, Results, StatisticRow};

use arrow_schema::{DataType, Field};

/// The name of the study as written, among strategies.
pub const BASE_STRATEGY: &str = "base";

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
