//! Rows of results as Parquet. A row type's fields are its table's columns.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type, Int64Type};
use arrow_array::{
    Array, ArrayRef, Float64Array, Int32Array, Int64Array, RecordBatch, StringArray,
};
use arrow_schema::{DataType, Field};
use bytes::Bytes;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;
use parquet::errors::{ParquetError, Result};

use super::{Definition, described, descriptions, properties};

/// A type that a column can hold.
pub(super) trait Cell: Sized {
    const KIND: DataType;
    const MAY_BE_NULL: bool = false;
    fn array(cells: Vec<Self>) -> ArrayRef;
    /// `None` if the column is absent, or of another type.
    fn read(array: Option<&ArrayRef>, row: usize) -> Option<Self>;
    fn is_finite(&self) -> bool;
}

macro_rules! cell {
    ($Type:ty, $kind:ident, $Array:ident, $is_finite:expr, |$array:ident, $row:ident| $read:expr) => {
        impl Cell for $Type {
            const KIND: DataType = DataType::$kind;

            fn array(cells: Vec<Self>) -> ArrayRef {
                Arc::new($Array::from(cells))
            }

            fn read(array: Option<&ArrayRef>, $row: usize) -> Option<Self> {
                let $array = array?;
                Some($read)
            }

            fn is_finite(&self) -> bool {
                $is_finite(self)
            }
        }

        /// An earlier release's table may lack the column.
        impl Cell for Option<$Type> {
            const KIND: DataType = DataType::$kind;
            const MAY_BE_NULL: bool = true;

            fn array(cells: Vec<Self>) -> ArrayRef {
                Arc::new($Array::from(cells))
            }

            fn read(array: Option<&ArrayRef>, row: usize) -> Option<Self> {
                match array.filter(|array| array.is_valid(row)) {
                    Some(_) => <$Type>::read(array, row).map(Some),
                    None => Some(None),
                }
            }

            fn is_finite(&self) -> bool {
                self.iter().all(Cell::is_finite)
            }
        }
    };
}

cell!(String, Utf8, StringArray, |_| true, |array, row| {
    array.as_string_opt::<i32>()?.value(row).into()
});
cell!(i32, Int32, Int32Array, |_| true, |array, row| {
    array.as_primitive_opt::<Int32Type>()?.value(row)
});
// Masks have 32 bits in run format 1.
cell!(i64, Int64, Int64Array, |_| true, |array, row| {
    let wide = array.as_primitive_opt::<Int64Type>().map(|numbers| numbers.value(row));
    wide.or_else(|| i32::read(Some(array), row).map(i64::from))?
});
cell!(f64, Float64, Float64Array, |x: &f64| f64::is_finite(*x), |array, row| {
    array.as_primitive_opt::<Float64Type>()?.value(row)
});

pub(super) trait Row: Sized {
    fn definitions() -> Vec<Definition>;
    fn arrays(rows: &[Self]) -> Vec<ArrayRef>;
    fn read(batch: &RecordBatch, row: usize) -> Result<Self>;
    fn is_finite(&self) -> bool;
}

macro_rules! row {
    (struct $Row:ident { $(#[doc = $doc:literal] $field:ident: $Type:ty $(= $unit:literal)?,)* }) => {
        #[derive(Debug, Clone, PartialEq, serde::Serialize)]
        pub struct $Row {
            $(#[doc = $doc] pub $field: $Type,)*
        }

        impl super::rows::Row for $Row {
            fn definitions() -> Vec<super::Definition> {
                vec![$(super::rows::definition::<$Type>(stringify!($field), concat!($($unit)?), $doc)),*]
            }

            fn arrays(rows: &[Self]) -> Vec<arrow_array::ArrayRef> {
                vec![$(super::rows::array(rows, &|row| &row.$field)),*]
            }

            fn read(batch: &arrow_array::RecordBatch, row: usize) -> parquet::errors::Result<Self> {
                Ok(Self { $($field: super::rows::read(batch, stringify!($field), row)?,)* })
            }

            fn is_finite(&self) -> bool {
                $(super::rows::Cell::is_finite(&self.$field))&&*
            }
        }
    };
}
pub(super) use row;

pub(super) fn definition<T: Cell>(name: &str, unit: &'static str, doc: &'static str) -> Definition {
    Definition { field: Field::new(name, T::KIND, T::MAY_BE_NULL), unit, doc: doc.trim_ascii() }
}

pub(super) fn array<R, T: Cell + Clone>(rows: &[R], field: &dyn Fn(&R) -> &T) -> ArrayRef {
    T::array(rows.iter().map(field).cloned().collect())
}

pub(super) fn read<T: Cell>(batch: &RecordBatch, column: &str, row: usize) -> Result<T> {
    T::read(batch.column_by_name(column), row)
        .ok_or_else(|| ParquetError::General(format!("it has no column `{column}`")))
}

fn file(definitions: &[Definition], arrays: Vec<ArrayRef>, money: &str) -> Result<Bytes> {
    let schema = Arc::new(described(definitions, money));
    let mut file = ArrowWriter::try_new(
        Vec::new(),
        schema.clone(),
        Some(properties(vec![descriptions(definitions, money)])),
    )?;
    file.write(&RecordBatch::try_new(schema, arrays)?)?;
    Ok(file.into_inner()?.into())
}

pub(super) fn encode<R: Row>(rows: &[R], money: &str) -> Result<Bytes> {
    file(&R::definitions(), R::arrays(rows), money)
}

pub(super) fn decode<R: Row>(file: Bytes) -> Result<Vec<R>> {
    let mut rows = Vec::new();
    for batch in ParquetRecordBatchReader::try_new(file, 8192)? {
        let batch = batch?;
        for row in 0..batch.num_rows() {
            rows.push(R::read(&batch, row)?);
        }
    }
    Ok(rows)
}
