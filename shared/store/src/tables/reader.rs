//! Reads a Parquet file's columns of figures, each on its own and a stretch at a time.

use bytes::Bytes;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DoubleType;
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{FileReader, SerializedFileReader};

pub struct FigureReader(SerializedFileReader<Bytes>);

pub struct FigureColumn(ColumnReaderImpl<DoubleType>);

impl FigureReader {
    pub fn new(file: Bytes) -> Result<FigureReader> {
        SerializedFileReader::new(file).map(FigureReader)
    }

    /// A file of paths has one row group.
    pub fn column(&self, name: &str) -> Result<FigureColumn> {
        let absent = || ParquetError::General(format!("it has no column of figures `{name}`"));
        let mut columns = self.0.metadata().file_metadata().schema_descr().columns().iter();
        let number = columns.position(|column| column.name() == name);
        let number = number.filter(|_| self.0.num_row_groups() == 1).ok_or_else(absent)?;
        match self.0.get_row_group(0)?.get_column_reader(number)? {
            ColumnReader::DoubleColumnReader(reader) => Ok(FigureColumn(reader)),
            _ => Err(absent()),
        }
    }
}

impl FigureColumn {
    /// Replaces `values` by exactly the next `rows` figures.
    pub fn read(&mut self, rows: usize, values: &mut Vec<f64>) -> Result<()> {
        values.clear();
        self.0.read_records(rows, None, None, values)?;
        if values.len() == rows {
            Ok(())
        } else {
            Err(ParquetError::EOF("it has too few rows".into()))
        }
    }
}
