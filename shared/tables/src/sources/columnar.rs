//! A Parquet file with a flat schema.

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, RecordBatch};
use arrow_schema::{DataType, TimeUnit};
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader,
    ParquetRecordBatchReaderBuilder,
};
use parquet::file::reader::ChunkReader;

use super::{Fault, Input, guarded, refuse};
use crate::dates::Date;
use crate::{Flow, MAX_COLUMNS, MAX_ROW_BYTES, Result, Row};

const BATCH_CELLS: usize = 1 << 16;

pub(crate) struct Columnar {
    input: Input,
    metadata: ArrowReaderMetadata,
}

/// A moment that is counted in seconds from 1970.
fn push_moment(row: &mut Row, seconds: i64) {
    let date = Date::from_days(seconds.div_euclid(86_400));
    row.push_date(date.year, date.month, date.day, seconds.rem_euclid(86_400) / 60);
}

fn push_cell(array: &dyn Array, at: usize, row: &mut Row) {
    macro_rules! value {
        ($Type:ty) => {
            array.as_primitive::<$Type>().value(at)
        };
    }
    if array.is_null(at) {
        return row.push_text("");
    }
    match array.data_type() {
        DataType::Float64 => row.push_number(value!(Float64Type)),
        DataType::Float32 => row.push_number(value!(Float32Type).into()),
        DataType::Int8 => row.push_number(value!(Int8Type).into()),
        DataType::Int16 => row.push_number(value!(Int16Type).into()),
        DataType::Int32 => row.push_number(value!(Int32Type).into()),
        DataType::Int64 => row.push_number(value!(Int64Type) as f64),
        DataType::UInt8 => row.push_number(value!(UInt8Type).into()),
        DataType::UInt16 => row.push_number(value!(UInt16Type).into()),
        DataType::UInt32 => row.push_number(value!(UInt32Type).into()),
        DataType::UInt64 => row.push_number(value!(UInt64Type) as f64),
        DataType::Decimal128(_, scale) => {
            let written = format!("{}e{}", value!(Decimal128Type), -i32::from(*scale));
            row.push_number(written.parse().unwrap_or(f64::INFINITY));
        }
        DataType::Utf8 => row.push_text(array.as_string::<i32>().value(at)),
        DataType::Binary => {
            row.push_text(&String::from_utf8_lossy(array.as_binary::<i32>().value(at)))
        }
        DataType::Boolean => {
            row.push_text(if array.as_boolean().value(at) { "TRUE" } else { "FALSE" })
        }
        DataType::Null => row.push_text(""),
        DataType::Date32 => push_moment(row, 86_400 * i64::from(value!(Date32Type))),
        DataType::Timestamp(unit, _) => {
            let seconds = match unit {
                TimeUnit::Second => value!(TimestampSecondType),
                TimeUnit::Millisecond => value!(TimestampMillisecondType).div_euclid(1_000),
                TimeUnit::Microsecond => value!(TimestampMicrosecondType).div_euclid(1_000_000),
                TimeUnit::Nanosecond => value!(TimestampNanosecondType).div_euclid(1_000_000_000),
            };
            push_moment(row, seconds);
        }
        _ => row.push_text("a nested or unusual type"),
    }
}

impl Columnar {
    pub(super) fn open(input: Input) -> Result<Columnar, Fault> {
        // Without the writer's own notes, dictionaries and views come as plain arrays.
        let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
        let metadata = guarded(|| {
            Ok(match &input {
                Input::File(path) => {
                    ArrowReaderMetadata::load(&std::fs::File::open(path)?, options)?
                }
                Input::Bytes(bytes) => ArrowReaderMetadata::load(bytes, options)?,
            })
        })?;
        if metadata.schema().fields().len() > MAX_COLUMNS {
            return refuse(format!("it has more than {MAX_COLUMNS} columns"));
        }
        Ok(Columnar { input, metadata })
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.metadata.schema().fields().iter().map(|field| field.name().trim().into()).collect()
    }

    pub(crate) fn is_text(&self, column: usize) -> bool {
        matches!(
            self.metadata.schema().field(column).data_type(),
            DataType::Utf8 | DataType::Binary
        )
    }

    fn rows(&self) -> u64 {
        self.metadata.metadata().file_metadata().num_rows().unsigned_abs()
    }

    pub(super) fn cells(&self) -> u64 {
        self.rows().saturating_mul(self.metadata.schema().fields().len() as u64)
    }

    fn batches(&self, file: impl ChunkReader + 'static) -> Result<ParquetRecordBatchReader, Fault> {
        let size = (BATCH_CELLS / self.metadata.schema().fields().len().max(1)).clamp(64, 4096);
        let builder =
            ParquetRecordBatchReaderBuilder::new_with_metadata(file, self.metadata.clone());
        Ok(builder.with_batch_size(size).build()?)
    }

    pub(super) fn scan(
        &self,
        visit: &mut dyn FnMut(&Row) -> Result<Flow, Fault>,
    ) -> Result<(), Fault> {
        let mut batches = guarded(|| match &self.input {
            Input::File(path) => self.batches(std::fs::File::open(path)?),
            Input::Bytes(bytes) => self.batches(bytes.clone()),
        })?;
        let mut row = Row::default();
        let mut next = || guarded(|| Ok::<Option<RecordBatch>, _>(batches.next().transpose()?));
        while let Some(batch) = next()? {
            for at in 0..batch.num_rows() {
                row.restart(row.number + 1);
                for array in batch.columns() {
                    push_cell(array, at, &mut row);
                    if row.text_bytes() > MAX_ROW_BYTES {
                        return refuse(format!(
                            "row {} is longer than {} MiB",
                            row.number,
                            MAX_ROW_BYTES >> 20
                        ));
                    }
                }
                if visit(&row)?.is_break() {
                    return Ok(());
                }
            }
        }
        if row.number != self.rows() {
            return refuse(format!(
                "it is damaged: it states {} rows, and holds {}",
                self.rows(),
                row.number
            ));
        }
        Ok(())
    }
}
