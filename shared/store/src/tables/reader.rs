//! Reads a Parquet file's columns of figures, each on its own and a stretch at a time.
//!
//! The general reader would unpack each page and then decode it. Nearly all of ours are plain figures in one
//! Snappy literal, so here they are taken straight from the file's bytes.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding, Type};
use parquet::column::page::{Page, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;

pub struct FigureReader(Arc<Bytes>, ParquetMetaData);

pub struct FigureColumn {
    pages: SerializedPageReader<Bytes>,
    /// What is left of the page in hand.
    figures: Bytes,
    /// Of a column that has only one figure.
    constant: Option<f64>,
}

fn unexpected() -> ParquetError {
    ParquetError::General("a page is not as Tailrace writes them".into())
}

/// The `size` bytes that a Snappy block holds.
fn unpacked(block: Bytes, size: usize) -> Result<Bytes> {
    if let Some(start) = super::pages::literal_start(&block, size) {
        return Ok(block.slice(start..));
    }
    let is_right = snap::raw::decompress_len(&block).is_ok_and(|found| found == size);
    let body = is_right.then(|| snap::raw::Decoder::new().decompress_vec(&block).ok());
    body.flatten().map(Bytes::from).ok_or_else(unexpected)
}

impl FigureReader {
    pub fn new(file: Bytes) -> Result<FigureReader> {
        let metadata = ParquetMetaDataReader::new().parse_and_finish(&file)?;
        Ok(FigureReader(Arc::new(file), metadata))
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.1.file_metadata().schema_descr().columns().iter().any(|column| column.name() == name)
    }

    /// A file of paths has one row group.
    pub fn column(&self, name: &str) -> Result<FigureColumn> {
        let absent = || ParquetError::General(format!("it has no column of figures `{name}`"));
        let [group] = self.1.row_groups() else { return Err(absent()) };
        let chunk = group.columns().iter().find(|chunk| chunk.column_descr().name() == name);
        let chunk = chunk.filter(|chunk| chunk.column_type() == Type::DOUBLE).ok_or_else(absent)?;
        // Its pages then come as they are stored.
        let packed =
            chunk.clone().into_builder().set_compression(Compression::UNCOMPRESSED).build()?;
        let pages =
            SerializedPageReader::new(self.0.clone(), &packed, group.num_rows() as usize, None)?;
        Ok(FigureColumn { pages, figures: Bytes::new(), constant: None })
    }
}

impl FigureColumn {
    /// Replaces `values` by exactly the next `rows` figures.
    pub fn read(&mut self, rows: usize, values: &mut Vec<f64>) -> Result<()> {
        values.clear();
        while values.len() < rows {
            if let Some(constant) = self.constant {
                values.resize(rows, constant);
            } else if self.figures.is_empty() {
                self.turn_page()?;
            } else {
                let some = self.figures.split_to(self.figures.len().min(8 * (rows - values.len())));
                values.extend(some.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)));
            }
        }
        Ok(())
    }

    fn turn_page(&mut self) -> Result<()> {
        match self.pages.get_next_page()? {
            Some(Page::DataPage { buf, num_values, encoding: Encoding::PLAIN, .. }) => {
                self.figures = unpacked(buf, 8 * num_values as usize)?;
            }
            Some(Page::DictionaryPage { buf, num_values: 1, .. }) => {
                self.constant =
                    unpacked(buf, 8)?.first_chunk().map(|&bytes| f64::from_le_bytes(bytes));
            }
            Some(_) => return Err(unexpected()),
            None => return Err(ParquetError::EOF("it has too few rows".into())),
        }
        Ok(())
    }
}
