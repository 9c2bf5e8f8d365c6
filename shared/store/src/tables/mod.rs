//! The tables: their columns, their Parquet form, and the data dictionary that describes both.

mod capital;
mod dictionary;
mod entities;
mod evidence;
mod pages;
mod paths;
mod reader;
mod results;
mod rows;
mod scattered;
mod strategies;
mod warnings;

pub use capital::*;
pub(crate) use dictionary::columns_of;
pub use dictionary::dictionary_page;
pub use entities::*;
pub use evidence::*;
pub use pages::Pages;
pub use paths::{PathTable, output_name};
pub use reader::{FigureColumn, FigureReader};
pub use results::{AllocationRow, CoalitionRow, Results, StatisticRow};
pub(crate) use results::{RESULT_TABLES, USUAL_TABLES};
pub use strategies::*;
pub use tailrace_study::BASE_STRATEGY;
pub use warnings::WarningRow;

use arrow_schema::{DataType, Field, Schema};
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

/// Parquet in the form that every BI tool reads: version 1 pages, plain or dictionary encoding,
/// and Snappy.
fn properties(notes: Vec<KeyValue>) -> WriterProperties {
    WriterProperties::builder()
        .set_key_value_metadata(Some(notes))
        .set_created_by(format!("tailrace version {}", crate::ENGINE_VERSION))
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_offset_index_disabled(true)
        .build()
}

/// A column, as both the schema and the dictionary need it.
#[derive(Debug, Clone)]
pub struct Definition {
    field: Field,
    unit: &'static str,
    pub doc: &'static str,
}

impl Definition {
    /// Integers are signed, since Tableau rejects unsigned ones.
    fn new(name: &str, kind: DataType, unit: &'static str, doc: &'static str) -> Definition {
        Definition { field: Field::new(name, kind, false), unit, doc }
    }

    pub fn name(&self) -> &str {
        self.field.name()
    }

    /// `text`, `int32`, `int64` or `double`.
    pub fn kind(&self) -> &'static str {
        match self.field.data_type() {
            DataType::Utf8 | DataType::Dictionary(..) => "text",
            DataType::Int32 => "int32",
            DataType::Int64 => "int64",
            _ => "double",
        }
    }

    pub fn is_ratio(&self) -> bool {
        self.unit == "ratio"
    }

    /// `money` is the study's unit, and may be empty.
    pub fn unit(&self, money: &str) -> String {
        match self.unit {
            "money" if !money.is_empty() => format!("money ({money})"),
            "" if self.kind() == "text" => "label".into(),
            "" => "index".into(),
            unit => unit.into(),
        }
    }
}

/// With each column's description and unit, as Arrow's readers find them.
fn described(definitions: &[Definition], money: &str) -> Schema {
    let field = |one: &Definition| {
        let kind =
            if one.kind() == "text" { DataType::Utf8 } else { one.field.data_type().clone() };
        one.field.clone().with_data_type(kind).with_metadata(
            [("description".into(), one.doc.into()), ("unit".into(), one.unit(money))].into(),
        )
    };
    Schema::new(definitions.iter().map(field).collect::<Vec<_>>())
}

/// The same as JSON, for any other reader.
fn descriptions(definitions: &[Definition], money: &str) -> KeyValue {
    let column = |one: &Definition| serde_json::json!({ "name": one.name(), "unit": one.unit(money), "description": one.doc });
    KeyValue::new(
        "tailrace.columns".into(),
        serde_json::Value::from_iter(definitions.iter().map(column)).to_string(),
    )
}
