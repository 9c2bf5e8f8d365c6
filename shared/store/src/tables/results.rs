//! The result tables. A row type's fields are its table's columns.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{Array, ArrayRef, Float64Array, Int32Array, RecordBatch, StringArray};
use arrow_schema::{DataType, Field, Schema};
use bytes::Bytes;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;
use parquet::errors::{ParquetError, Result};
use serde::Serialize;

use super::{Definition, properties};

pub(crate) const RESULT_TABLES: [&str; 3] = ["statistics", "coalition_values", "allocations"];

/// A type that a column can hold.
trait Cell: Sized {
    const KIND: DataType;
    const MAY_BE_NULL: bool = false;
    fn array(cells: Vec<Self>) -> ArrayRef;
    /// `None` if the array is of another type.
    fn read(array: &dyn Array, row: usize) -> Option<Self>;
}

macro_rules! cell {
    ($Type:ty, $kind:ident, $Array:ident, $null:literal, |$array:ident, $row:ident| $read:expr) => {
        impl Cell for $Type {
            const KIND: DataType = DataType::$kind;
            const MAY_BE_NULL: bool = $null;

            fn array(cells: Vec<Self>) -> ArrayRef {
                Arc::new($Array::from(cells))
            }

            fn read($array: &dyn Array, $row: usize) -> Option<Self> {
                Some($read)
            }
        }
    };
}

cell!(String, Utf8, StringArray, false, |array, row| array
    .as_string_opt::<i32>()?
    .value(row)
    .into());
cell!(i32, Int32, Int32Array, false, |array, row| array
    .as_primitive_opt::<Int32Type>()?
    .value(row));
cell!(f64, Float64, Float64Array, false, |array, row| {
    array.as_primitive_opt::<Float64Type>()?.value(row)
});
cell!(Option<f64>, Float64, Float64Array, true, |array, row| {
    Some(f64::read(array, row)?).filter(|_| array.is_valid(row))
});

macro_rules! row {
    (struct $Row:ident { $(#[doc = $doc:literal] $field:ident: $Type:ty $(= $unit:literal)?,)* }) => {
        #[derive(Debug, Clone, PartialEq, Serialize)]
        pub struct $Row {
            $(#[doc = $doc] pub $field: $Type,)*
        }

        impl $Row {
            pub(super) fn definitions() -> Vec<Definition> {
                vec![$(Definition {
                    field: Field::new(stringify!($field), <$Type>::KIND, <$Type>::MAY_BE_NULL),
                    unit: concat!($($unit)?),
                    doc: $doc.trim_ascii(),
                }),*]
            }

            fn encode(rows: &[Self]) -> Result<(u64, Bytes)> {
                let fields: Vec<Field> = Self::definitions().into_iter().map(|d| d.field).collect();
                let schema = Arc::new(Schema::new(fields));
                let arrays = vec![$(<$Type>::array(rows.iter().map(|r| r.$field.clone()).collect())),*];
                let mut file = ArrowWriter::try_new(Vec::new(), schema.clone(), Some(properties()))?;
                file.write(&RecordBatch::try_new(schema, arrays)?)?;
                Ok((rows.len() as u64, file.into_inner()?.into()))
            }

            fn decode(file: Bytes) -> Result<Vec<Self>> {
                let mut rows = Vec::new();
                for batch in ParquetRecordBatchReader::try_new(file, 8192)? {
                    let batch = batch?;
                    for row in 0..batch.num_rows() {
                        rows.push(Self { $($field: read(&batch, stringify!($field), row)?,)* });
                    }
                }
                Ok(rows)
            }
        }
    };
}

fn read<T: Cell>(batch: &RecordBatch, column: &str, row: usize) -> Result<T> {
    let cell = batch.column_by_name(column).and_then(|array| T::read(array, row));
    cell.ok_or_else(|| ParquetError::General(format!("it has no column `{column}`")))
}

row! {
    struct StatisticRow {
        /// `base`, the study as written.
        strategy: String,
        /// The company's name.
        entity: String,
        /// What is described: see Metrics below.
        metric: String,
        /// The projected year, from 1.
        year: i32,
        /// `mean`, `std_dev`, `skewness`, `quantile`, `var`, `tvar` or `probability`.
        statistic: String,
        /// The level of a `quantile`, `var` or `tvar`, and otherwise null.
        level: Option<f64> = "ratio",
        /// The figure.
        value: f64 = "the metric's",
        /// Its Monte Carlo standard error. Null where there are too few paths to tell.
        std_error: Option<f64> = "the metric's",
    }
}

row! {
    struct CoalitionRow {
        /// `base`, the study as written.
        strategy: String,
        /// The measure's name.
        measure: String,
        /// The rows of `coalitions` that it was taken of.
        variable: String,
        /// `tvar`, `var`, `std_dev` or `variance`.
        statistic: String,
        /// The level of a `tvar` or `var`, and otherwise null.
        level: Option<f64> = "ratio",
        /// `mean` if the expected loss was taken off, or else `zero`.
        basis: String,
        /// Bit i is set if player i is a member.
        mask: i32,
        /// The members' names, joined by `+`.
        members: String,
        /// The capital that the coalition needs. Under `variance` the unit is squared.
        value: f64 = "money",
        /// Its Monte Carlo standard error. Null where there are too few paths to tell.
        std_error: Option<f64> = "money",
    }
}

row! {
    struct AllocationRow {
        /// `base`, the study as written.
        strategy: String,
        /// The measure's name.
        measure: String,
        /// `shapley`, `marginal` (last in) or `stand_alone`.
        method: String,
        /// A line's name, or `assets`.
        player: String,
        /// The player's part of the whole company's capital. The parts add up. Null if there is capital and no `share`.
        capital: Option<f64> = "money",
        /// `unscaled_capital` over its sum for all players. Null if that sum is 0.
        share: Option<f64> = "ratio",
        /// The Monte Carlo standard error of `capital`.
        std_error: Option<f64> = "money",
        /// The Monte Carlo standard error of `share`.
        share_std_error: Option<f64> = "ratio",
        /// The method's own figure: the Shapley value, what the player adds last, or what it needs alone.
        unscaled_capital: f64 = "money",
        /// The Monte Carlo standard error of `unscaled_capital`.
        unscaled_std_error: Option<f64> = "money",
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Results {
    pub statistics: Vec<StatisticRow>,
    pub coalition_values: Vec<CoalitionRow>,
    pub allocations: Vec<AllocationRow>,
}

impl Results {
    pub fn is_finite(&self) -> bool {
        let statistics = self.statistics.iter().flat_map(|row| [Some(row.value), row.std_error]);
        let values = self.coalition_values.iter().flat_map(|row| [Some(row.value), row.std_error]);
        let allocations = self.allocations.iter().flat_map(|row| {
            [row.capital, row.share, row.std_error, row.share_std_error, row.unscaled_std_error]
        });
        statistics.chain(values).chain(allocations).flatten().all(f64::is_finite)
    }

    /// Each table's row count and file, in the order of [`RESULT_TABLES`].
    pub(crate) fn encode(&self) -> Result<[(u64, Bytes); 3]> {
        Ok([
            StatisticRow::encode(&self.statistics)?,
            CoalitionRow::encode(&self.coalition_values)?,
            AllocationRow::encode(&self.allocations)?,
        ])
    }

    pub(crate) fn decode(
        [statistics, coalition_values, allocations]: [Bytes; 3],
    ) -> Result<Results> {
        Ok(Results {
            statistics: StatisticRow::decode(statistics)?,
            coalition_values: CoalitionRow::decode(coalition_values)?,
            allocations: AllocationRow::decode(allocations)?,
        })
    }
}
