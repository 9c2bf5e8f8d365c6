//! Streams a run's files in order, each checked against its commit.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;
use futures::{StreamExt, stream};
use rayon::prelude::*;
use tailrace_results::Ask;
use tailrace_risk::Outcomes;
use tailrace_store::tables::{FigureColumn, FigureReader};
use tailrace_store::{FORMAT_VERSION, FileRecord, Run, Sheet};
use tokio::runtime::Handle;

use crate::{Error, Observer, Progress};

/// Files are fetched ahead until about this much is in flight.
const READ_AHEAD_BYTES: u64 = 48 << 20;
/// Few enough paths for their figures to stay in cache from decoding to summing.
const STRETCH_PATHS: usize = 2048;

pub(super) struct Source {
    pub(super) run: Arc<Run>,
    runtime: Handle,
    bytes: u64,
    read: AtomicU64,
    observer: Observer,
}

impl Source {
    /// About this many `bytes` will be read.
    pub(super) fn new(run: Arc<Run>, bytes: u64, observer: Observer) -> Source {
        Source { run, runtime: Handle::current(), bytes, read: AtomicU64::new(0), observer }
    }

    /// It blocks, so it must be called from outside the runtime's own threads.
    pub(super) fn fetch(
        &self,
        files: &[FileRecord],
        mut visit: impl FnMut(Bytes, &FileRecord) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let fetch = |record: &FileRecord| {
            let (run, record) = (self.run.clone(), record.clone());
            self.runtime.spawn(async move { run.read_file(&record).await })
        };
        let ahead = (READ_AHEAD_BYTES / files.iter().map(|file| file.bytes).fold(1, u64::max))
            .clamp(2, 32) as usize;
        let mut fetched = stream::iter(files).map(fetch).buffered(ahead).zip(stream::iter(files));
        while let Some((file, record)) = self.runtime.block_on(fetched.next()) {
            visit(file.map_err(|error| Error::Failed(error.to_string()))??, record)?;
            let bytes_read = (self.read.fetch_add(record.bytes, Ordering::Relaxed) + record.bytes)
                .min(self.bytes);
            (self.observer)(Progress::Reducing { bytes_read, bytes: self.bytes });
        }
        Ok(())
    }
}

/// A sheet's series, from its files.
pub(super) struct Stored<'a> {
    pub(super) source: &'a Source,
    pub(super) sheet: &'a Sheet,
    pub(super) files: &'a [FileRecord],
    pub(super) ask: &'a Ask,
}

impl Outcomes for Stored<'_> {
    type Error = Error;

    fn count(&self) -> u64 {
        self.source.run.plan.paths
    }

    fn weights(&self, series: usize) -> Option<usize> {
        self.ask.weights(series)
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Error> {
        self.scan_first(self.count(), visit)
    }

    fn scan_first(
        &self,
        count: u64,
        visit: &mut (dyn FnMut(&[Vec<f64>]) + Send),
    ) -> Result<(), Error> {
        let (run, ask) = (&self.source.run, self.ask);
        let (columns, rows) = (
            self.sheet.output.column_names(&run.cases[self.sheet.cases.start].study),
            self.sheet.rows_per_path(&run.cases),
        );
        let (stretch, mut values) = (STRETCH_PATHS * rows, vec![Vec::new(); columns.len()]);
        let mut starts = self
            .files
            .iter()
            .scan(0, |seen, file| Some(std::mem::replace(seen, *seen + file.rows / rows as u64)));
        let needed = starts.position(|start| start >= count).unwrap_or(self.files.len());
        self.source.fetch(&self.files[..needed], |file, record| {
            // One hand-over to the pool for the file, not one for each step of each stretch.
            let read = rayon::scope(|_| {
                let reader = FigureReader::new(file)?;
                // A column that a later format added is a correction to the others, so an earlier
                // format's paths have it as 0.
                let is_kept = |name: &&String| {
                    run.plan.format_version == FORMAT_VERSION || reader.has_column(name)
                };
                let mut readers: Vec<Option<FigureColumn>> = columns
                    .iter()
                    .map(|name| {
                        Some(name).filter(is_kept).map(|name| reader.column(name)).transpose()
                    })
                    .collect::<Result<_, _>>()?;
                (0..record.rows as usize).step_by(stretch).try_for_each(|start| {
                    let (rows, pairs) = (
                        stretch.min(record.rows as usize - start),
                        readers.par_iter_mut().zip(&mut values),
                    );
                    pairs
                        .try_for_each(|(reader, values)| match reader {
                            Some(reader) => reader.read(rows, values),
                            None => {
                                *values = vec![0.0; rows];
                                Ok(())
                            }
                        })
                        .map(|()| visit(&ask.series(&values)))
                })
            });
            Ok(read
                .map_err(|cause| run.damaged(&record.name, format!("cannot be read: {cause}")))?)
        })
    }
}
