//! Pieces of memory, which the Parquet writer reads in turn as one column.

use std::collections::VecDeque;
use std::io::Read;

use bytes::{Buf, Bytes};
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{ChunkReader, Length};

#[derive(Clone)]
pub(super) struct Scattered(pub(super) VecDeque<Bytes>);

impl Read for Scattered {
    fn read(&mut self, to: &mut [u8]) -> std::io::Result<usize> {
        let mut filled = 0;
        while let Some(piece) = self.0.front_mut().filter(|_| filled < to.len()) {
            let length = piece.len().min(to.len() - filled);
            piece.copy_to_slice(&mut to[filled..filled + length]);
            filled += length;
            self.0.pop_front_if(|piece| piece.is_empty());
        }
        Ok(filled)
    }
}

impl Length for Scattered {
    fn len(&self) -> u64 {
        self.0.iter().map(|piece| piece.len() as u64).sum()
    }
}

impl ChunkReader for Scattered {
    type T = Scattered;

    fn get_read(&self, start: u64) -> Result<Scattered> {
        let mut rest = self.clone();
        std::io::copy(&mut rest.by_ref().take(start), &mut std::io::sink())?;
        Ok(rest)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        let mut bytes = vec![0; length];
        self.get_read(start)?.read_exact(&mut bytes).map_err(ParquetError::from)?;
        Ok(bytes.into())
    }
}
