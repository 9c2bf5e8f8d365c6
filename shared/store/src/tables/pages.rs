//! Parquet for the tables of paths: a page for each column of each block.
//!
//! The general Arrow writer hashes every label, and copies every figure several times after it has
//! left the cache. Here a block's columns become pages at once, and a figure that is the same on
//! every path is stored once. The `parquet` crate still writes the page headers and the footer.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type, Int64Type, UInt16Type};
use arrow_array::{Array, ArrayRef, Float64Array, RecordBatch};
use arrow_schema::{DataType, Schema};
use bytes::Bytes;
use parquet::arrow::ArrowSchemaConverter;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::properties::WriterProperties;
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use super::scattered::Scattered;

const _: () = assert!(cfg!(target_endian = "little"), "plain pages are taken straight from memory");

/// One block of a table, encoded.
pub struct Pages {
    rows: usize,
    columns: Vec<Piece>,
}

enum Piece {
    /// The bits of a figure that every row has. How it is stored depends on the other blocks.
    Constant(u64),
    Figures(Encoded),
    /// With the least and the greatest, which let a query skip the file.
    Numbers(Encoded, i64, i64),
    /// With the labels, which are the same in every block.
    Labels(Encoded, ArrayRef),
}

/// A page with its header.
#[derive(Clone)]
struct Encoded {
    start: Bytes,
    /// Any figures that follow as they lie in memory.
    rest: Bytes,
    uncompressed_size: usize,
}

impl Encoded {
    fn size(&self) -> usize {
        self.start.len() + self.rest.len()
    }
}

/// With the last page of figures that it stored as they are.
struct Encoder(snap::raw::Encoder, Option<Encoded>);

struct InMemory(Float64Array);

impl AsRef<[u8]> for InMemory {
    fn as_ref(&self) -> &[u8] {
        self.0.values().inner()
    }
}

impl Encoder {
    fn page(&mut self, body: &[u8], page: impl FnOnce(Bytes) -> Page) -> Result<Encoded> {
        let compressed = match looks_random(body) {
            true => [&literal_header(body.len()), body].concat(),
            false => self.0.compress_vec(body).map_err(|e| ParquetError::External(e.into()))?,
        };
        let mut sink = TrackedWrite::new(Vec::with_capacity(compressed.len() + 32));
        let page = CompressedPage::new(page(compressed.into()), body.len());
        let uncompressed_size =
            SerializedPageWriter::new(&mut sink).write_page(page)?.uncompressed_size;
        Ok(Encoded { start: sink.into_inner()?.into(), rest: Bytes::new(), uncompressed_size })
    }

    /// Literal pages of one length differ only in their figures, so those are not copied.
    fn figures(&mut self, figures: &Float64Array) -> Result<Encoded> {
        let rest = Bytes::from_owner(InMemory(figures.clone()));
        if !looks_random(&rest) {
            return self.data(&rest, figures.len(), Encoding::PLAIN);
        }
        let like = match self.1.take().filter(|last| last.rest.len() == rest.len()) {
            Some(last) => last,
            None => {
                let whole = self.data(&rest, figures.len(), Encoding::PLAIN)?;
                Encoded {
                    start: Bytes::copy_from_slice(&whole.start[..whole.size() - rest.len()]),
                    ..whole
                }
            }
        };
        Ok(self.1.insert(Encoded { rest, ..like }).clone())
    }

    /// Columns have no nulls, so a page is only its values.
    fn data(&mut self, body: &[u8], rows: usize, encoding: Encoding) -> Result<Encoded> {
        self.page(body, |buf| Page::DataPage {
            buf,
            num_values: rows as u32,
            encoding,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        })
    }

    fn dictionary(&mut self, body: &[u8], entries: usize) -> Result<Encoded> {
        let (num_values, encoding) = (entries as u32, Encoding::PLAIN);
        self.page(body, |buf| Page::DictionaryPage { buf, num_values, encoding, is_sorted: false })
    }

    /// Among this many `entries` of the dictionary, 8 or 16 bits each: one packed run, padded to a multiple of 8.
    fn indices(&mut self, indices: &[u16], entries: usize) -> Result<Encoded> {
        let mut body = run_header(indices.len().div_ceil(8) << 1 | 1);
        let (start, width) = (body.len(), if entries > 256 { 2 } else { 1 });
        if width == 2 {
            body[0] = 16;
            body.extend(indices.iter().flat_map(|index| index.to_le_bytes()));
        } else {
            body.extend(indices.iter().map(|&index| index as u8));
        }
        body.resize(start + width * indices.len().next_multiple_of(8), 0);
        self.data(&body, indices.len(), Encoding::RLE_DICTIONARY)
    }

    /// The dictionary's first entry, `rows` times.
    fn repeated(&mut self, rows: usize) -> Result<Encoded> {
        self.data(&[run_header(rows << 1), vec![0]].concat(), rows, Encoding::RLE_DICTIONARY)
    }

    fn piece(&mut self, array: &ArrayRef) -> Result<Piece> {
        let mut plain = |body: &[u8]| self.data(body, array.len(), Encoding::PLAIN);
        Ok(match array.data_type() {
            DataType::Float64 => {
                let values = array.as_primitive::<Float64Type>().values();
                let bytes = values.inner().as_slice();
                if bytes[8..] == bytes[..bytes.len() - 8] {
                    Piece::Constant(values[0].to_bits())
                } else {
                    Piece::Figures(self.figures(array.as_primitive())?)
                }
            }
            // Paths rise through a block.
            DataType::Int64 => {
                let values = array.as_primitive::<Int64Type>().values();
                Piece::Numbers(plain(values.inner())?, values[0], values[values.len() - 1])
            }
            DataType::Int32 => {
                let values = array.as_primitive::<Int32Type>().values();
                let (least, greatest) = values
                    .iter()
                    .fold((i32::MAX, i32::MIN), |(a, b), &one| (a.min(one), b.max(one)));
                Piece::Numbers(plain(values.inner())?, least.into(), greatest.into())
            }
            _ => {
                let labels = array.as_dictionary::<UInt16Type>();
                Piece::Labels(
                    self.indices(labels.keys().values(), labels.values().len())?,
                    labels.values().clone(),
                )
            }
        })
    }
}

fn variable_length(mut number: usize, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// The bit width of dictionary entries, then a run's header.
fn run_header(header: usize) -> Vec<u8> {
    let mut bytes = vec![8];
    variable_length(header, &mut bytes);
    bytes
}

/// Whether the first 64 figures nearly all differ in their middle bits, as continuous ones do.
/// Snappy would search such a page and find nothing.
fn looks_random(body: &[u8]) -> bool {
    let mut seen = [0u64; 16];
    for figure in body.as_chunks::<8>().0.iter().take(64) {
        let bits = (u64::from_le_bytes(*figure) >> 22) as usize % 1024;
        seen[bits / 64] |= 1 << (bits % 64);
    }
    seen.iter().map(|word| word.count_ones()).sum::<u32>() >= 56
}

/// What comes before `size` bytes in a Snappy block that holds them as one literal.
fn literal_header(size: usize) -> Vec<u8> {
    const FOUR_BYTE_LENGTH: u8 = 63 << 2;
    let mut header = Vec::with_capacity(16);
    variable_length(size, &mut header);
    header.push(FOUR_BYTE_LENGTH);
    header.extend((size as u32).wrapping_sub(1).to_le_bytes());
    header
}

/// Where those bytes start, if `block` is such a one.
pub(super) fn literal_start(block: &[u8], size: usize) -> Option<usize> {
    let header = literal_header(size);
    (block.starts_with(&header) && block.len() == header.len() + size).then_some(header.len())
}

impl Pages {
    /// `batch` must have at least one row.
    pub(super) fn encode(batch: &RecordBatch) -> Result<Pages> {
        let mut encoder = Encoder(snap::raw::Encoder::new(), None);
        let columns = batch.columns().iter().map(|array| encoder.piece(array));
        Ok(Pages { rows: batch.num_rows(), columns: columns.collect::<Result<_>>()? })
    }
}

/// One column of a file.
#[derive(Default)]
struct Chunk {
    dictionary: Option<Encoded>,
    pages: Vec<Encoded>,
    range: Option<(i64, i64)>,
}

impl Chunk {
    /// `pieces` are the column's in each block, with the block's rows.
    fn new(encoder: &mut Encoder, pieces: Vec<(Piece, usize)>) -> Result<Chunk> {
        let mut chunk = Chunk::default();
        if let Some(&(Piece::Constant(first), _)) = pieces.first()
            && pieces.iter().all(|piece| matches!(piece.0, Piece::Constant(bits) if bits == first))
        {
            chunk.dictionary = Some(encoder.dictionary(&first.to_le_bytes(), 1)?);
            chunk.pages.push(encoder.repeated(pieces.iter().map(|piece| piece.1).sum())?);
            return Ok(chunk);
        }
        for (piece, rows) in pieces {
            chunk.pages.push(match piece {
                Piece::Constant(bits) => {
                    encoder.data(&bits.to_le_bytes().repeat(rows), rows, Encoding::PLAIN)?
                }
                Piece::Figures(page) => page,
                Piece::Numbers(page, least, greatest) => {
                    chunk.range = Some((chunk.range.map_or(least, |range| range.0), greatest));
                    page
                }
                Piece::Labels(page, labels) => {
                    if chunk.dictionary.is_none() {
                        let texts = labels.as_string::<i32>().iter().flatten();
                        let body = texts.flat_map(|t| {
                            (t.len() as u32).to_le_bytes().into_iter().chain(t.bytes())
                        });
                        chunk.dictionary =
                            Some(encoder.dictionary(&body.collect::<Vec<u8>>(), labels.len())?);
                    }
                    page
                }
            });
        }
        Ok(chunk)
    }

    fn all_pages(&self) -> impl Iterator<Item = &Encoded> {
        self.dictionary.iter().chain(&self.pages)
    }

    fn size(&self) -> usize {
        self.all_pages().map(Encoded::size).sum()
    }

    fn description(
        &self,
        column: ColumnDescPtr,
        kind: &DataType,
        rows: usize,
    ) -> Result<ColumnCloseResult> {
        let mut encodings = vec![Encoding::PLAIN, Encoding::RLE];
        encodings.extend(self.dictionary.is_some().then_some(Encoding::RLE_DICTIONARY));
        let mut metadata = ColumnChunkMetaData::builder(column)
            .set_compression(Compression::SNAPPY)
            .set_encodings(encodings)
            .set_num_values(rows as i64)
            .set_total_compressed_size(self.size() as i64)
            .set_total_uncompressed_size(
                self.all_pages().map(|page| page.uncompressed_size as i64).sum(),
            )
            .set_dictionary_page_offset(self.dictionary.is_some().then_some(0))
            .set_data_page_offset(self.dictionary.as_ref().map_or(0, |page| page.size() as i64));
        if let Some((least, greatest)) = self.range {
            metadata = metadata.set_statistics(match kind {
                DataType::Int32 => Statistics::int32(
                    Some(least as i32),
                    Some(greatest as i32),
                    None,
                    Some(0),
                    false,
                ),
                _ => Statistics::int64(Some(least), Some(greatest), None, Some(0), false),
            });
        }
        Ok(ColumnCloseResult {
            bytes_written: self.size() as u64,
            rows_written: rows as u64,
            metadata: metadata.build()?,
            bloom_filter: None,
            column_index: None,
            offset_index: None,
        })
    }
}

/// A file with one row group, from consecutive blocks.
pub(super) fn assemble(
    schema: &Schema,
    properties: Arc<WriterProperties>,
    blocks: Vec<Pages>,
) -> Result<Bytes> {
    let rows = blocks.iter().map(|block| block.rows).sum();
    let mut blocks: Vec<_> =
        blocks.into_iter().map(|block| (block.columns.into_iter(), block.rows)).collect();
    let mut encoder = Encoder(snap::raw::Encoder::new(), None);
    let mut next_chunk = || {
        let pieces = blocks.iter_mut().filter_map(|(pieces, rows)| Some((pieces.next()?, *rows)));
        Chunk::new(&mut encoder, pieces.collect())
    };
    let chunks: Vec<Chunk> = schema.fields().iter().map(|_| next_chunk()).collect::<Result<_>>()?;

    let columns = ArrowSchemaConverter::new().convert(schema)?;
    let notes = properties
        .key_value_metadata()
        .into_iter()
        .flatten()
        .filter_map(|note| note.value.as_ref());
    let room = chunks.iter().map(|chunk| chunk.size() + 512).chain(notes.map(String::len));
    let room = Vec::with_capacity(room.sum::<usize>() + 1024);
    let mut file = SerializedFileWriter::new(room, columns.root_schema_ptr(), properties)?;
    let mut group = file.next_row_group()?;
    for (number, chunk) in chunks.into_iter().enumerate() {
        let description =
            chunk.description(columns.column(number), schema.field(number).data_type(), rows)?;
        let pieces = chunk.all_pages().flat_map(|page| [page.start.clone(), page.rest.clone()]);
        group.append_column(&Scattered(pieces.collect()), description)?;
    }
    group.close()?;
    Ok(file.into_inner()?.into())
}
