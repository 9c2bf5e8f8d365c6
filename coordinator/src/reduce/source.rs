//! Streams a table's files in the order of their paths, each checked against its commit.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use futures::{StreamExt, stream};
use rayon::prelude::*;
use tailrace_model::Case;
use tailrace_store::tables::{FigureColumn, FigureReader};
use tailrace_store::{FileRecord, Run, Sheet};
use tailrace_study::Study;
use tokio::runtime::Handle;

use crate::{Error, Observer, Progress};

/// Files are fetched ahead until about this much is in flight.
const READ_AHEAD_BYTES: u64 = 48 << 20;

/// Few enough paths for their figures to stay in cache from decoding to summing.
const STRETCH_PATHS: usize = 4096;

pub(super) struct Meter {
    bytes: u64,
    read: AtomicU64,
    observer: Observer,
}

impl Meter {
    pub(super) fn new(bytes: u64, observer: Observer) -> Meter {
        Meter { bytes, read: AtomicU64::new(0), observer }
    }

    fn add(&self, bytes: u64) {
        let bytes_read = (self.read.fetch_add(bytes, Ordering::Relaxed) + bytes).min(self.bytes);
        (self.observer)(Progress::Reducing { bytes_read, bytes: self.bytes });
    }
}

pub(super) struct Table<'a> {
    pub(super) run: Arc<Run>,
    pub(super) files: Vec<FileRecord>,
    pub(super) sheet: Sheet,
    pub(super) runtime: &'a Handle,
    pub(super) meter: &'a Meter,
}

impl Table<'_> {
    pub(super) fn rows_per_path(&self) -> usize {
        self.sheet.rows_per_path(&self.run.cases)
    }

    /// Its first strategy.
    pub(super) fn case(&self) -> &Case {
        &self.run.cases[self.sheet.cases.start]
    }

    pub(super) fn study(&self) -> &Study {
        &self.case().study
    }

    /// Hands `visit` these `columns` for a stretch of paths at a time. It blocks, so it must be called from
    /// outside the runtime's own threads.
    pub(super) fn scan(
        &self,
        columns: &[impl AsRef<str> + Sync],
        mut visit: impl FnMut(&[Vec<f64>]) + Send,
    ) -> Result<(), Error> {
        let (stretch, mut values) =
            (STRETCH_PATHS * self.rows_per_path(), vec![Vec::new(); columns.len()]);
        let largest = self.files.iter().map(|file| file.bytes).fold(1, u64::max);
        let fetch = |record: &FileRecord| {
            let (run, record) = (self.run.clone(), record.clone());
            self.runtime.spawn(async move { run.read_file(&record).await })
        };
        let ahead = (READ_AHEAD_BYTES / largest).clamp(2, 32) as usize;
        let mut fetched =
            stream::iter(&self.files).map(fetch).buffered(ahead).zip(stream::iter(&self.files));
        while let Some((file, record)) = self.runtime.block_on(fetched.next()) {
            let file = file.map_err(|error| Error::Failed(error.to_string()))??;
            let unreadable =
                |cause: String| self.run.damaged(&record.name, format!("cannot be read: {cause}"));
            let reader = FigureReader::new(file).map_err(|error| unreadable(error.to_string()))?;
            let readers = columns.iter().map(|name| reader.column(name.as_ref()));
            let mut readers: Vec<FigureColumn> =
                readers.collect::<Result<_, _>>().map_err(|error| unreadable(error.to_string()))?;
            // One hand-over to the pool for the file, not one for each step of each stretch.
            rayon::scope(|_| {
                (0..record.rows as usize).step_by(stretch).try_for_each(|start| {
                    let rows = stretch.min(record.rows as usize - start);
                    let pairs = readers.par_iter_mut().zip(&mut values);
                    pairs
                        .try_for_each(|(reader, values)| reader.read(rows, values))
                        .map(|()| visit(&values))
                })
            })
            .map_err(|error| unreadable(error.to_string()))?;
            self.meter.add(record.bytes);
        }
        Ok(())
    }
}
