//! Parquet in the form that every BI tool reads: flat, version 1 pages, plain or dictionary
//! encoding, and Snappy.

use arrow_array::RecordBatch;
use arrow_schema::{DataType, SchemaRef};
use bytes::Bytes;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowWriterOptions, compute_leaves};
use parquet::basic::Compression;
use parquet::column::reader::ColumnReader;
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::reader::{FileReader, SerializedFileReader};
use rayon::prelude::*;

fn options(schema: &SchemaRef) -> ArrowWriterOptions {
    // Simulated figures rarely repeat and are in no order, so dictionaries and ranges are wasted
    // on them. Keys have both, which lets a query skip files.
    let mut properties = WriterProperties::builder()
        .set_created_by(format!("tailrace version {}", crate::ENGINE_VERSION))
        .set_compression(Compression::SNAPPY)
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::None);
    for field in schema.fields().iter().filter(|field| *field.data_type() != DataType::Float64) {
        properties = properties
            .set_column_statistics_enabled(field.name().as_str().into(), EnabledStatistics::Chunk)
            .set_column_dictionary_enabled(field.name().as_str().into(), field.name() != "path");
    }
    ArrowWriterOptions::new().with_properties(properties.build()).with_skip_arrow_metadata(true)
}

/// One file with one row group. Columns are encoded in parallel; the bytes do not depend on that.
pub fn encode(schema: &SchemaRef, batches: &[RecordBatch]) -> Result<Bytes> {
    let writer = ArrowWriter::try_new_with_options(Vec::new(), schema.clone(), options(schema))?;
    let (mut file, factory) = writer.into_serialized_writer()?;
    let encode_column = |(number, mut writer): (usize, ArrowColumnWriter)| {
        for batch in batches {
            for leaf in compute_leaves(schema.field(number), batch.column(number))? {
                writer.write(&leaf)?;
            }
        }
        writer.close()
    };
    let writers = factory.create_column_writers(0)?.into_par_iter().enumerate();
    let columns = writers.map(encode_column).collect::<Result<Vec<_>>>()?;
    let size: u64 = columns.iter().map(|column| column.close().bytes_written).sum();
    file.inner_mut().reserve(size as usize + 256 * columns.len());
    let mut group = file.next_row_group()?;
    for column in columns {
        column.append_to_row_group(&mut group)?;
    }
    group.close()?;
    Ok(file.into_inner()?.into())
}

/// Reads a file's columns of figures, each on its own and from any thread.
pub struct FigureReader(SerializedFileReader<Bytes>);

impl FigureReader {
    pub fn new(file: Bytes) -> Result<FigureReader> {
        SerializedFileReader::new(file).map(FigureReader)
    }

    pub fn column(&self, name: &str) -> Result<Vec<f64>> {
        let absent = || ParquetError::General(format!("it has no column of figures `{name}`"));
        let metadata = self.0.metadata().file_metadata();
        let mut columns = metadata.schema_descr().columns().iter();
        let number = columns.position(|column| column.name() == name).ok_or_else(absent)?;
        let mut values = Vec::with_capacity(metadata.num_rows().clamp(0, 1 << 24) as usize);
        for group in 0..self.0.num_row_groups() {
            let group = self.0.get_row_group(group)?;
            let ColumnReader::DoubleColumnReader(mut reader) = group.get_column_reader(number)?
            else {
                return Err(absent());
            };
            reader.read_records(group.metadata().num_rows() as usize, None, None, &mut values)?;
        }
        Ok(values)
    }
}
