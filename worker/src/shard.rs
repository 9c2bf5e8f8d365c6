//! Computes one shard and commits it.

use std::ops::Range;
use std::sync::Arc;

use futures::{StreamExt, TryStreamExt, stream};
use rayon::prelude::*;
use tailrace_math::simd::Level;
use tailrace_model::BLOCK_PATHS;
use tailrace_store::tables::PathTable;
use tailrace_store::{Presence, Run, ShardIndex, Sheet};
use tokio_util::sync::CancellationToken;

use crate::{Error, Worker};

const WRITES_AT_ONCE: usize = 16;

/// A run that this worker has prepared for, and shown that it can write to.
pub(crate) struct Job {
    engine: Arc<Engine>,
    presence: Presence,
}

struct Engine {
    run: Run,
    model: tailrace_model::Engine,
    /// One for each of the run's sheets.
    tables: Vec<PathTable>,
    simd: Level,
}

fn unencodable(error: impl std::fmt::Display) -> Error {
    Error::Failed(format!("cannot encode a table: {error}"))
}

impl Engine {
    /// A Parquet file of each table. Memory is bounded by the plan's size of a part.
    fn files(
        &self,
        paths: Range<u64>,
        abandoned: &CancellationToken,
    ) -> Result<Vec<bytes::Bytes>, Error> {
        let pages_from = |start: u64| {
            if abandoned.is_cancelled() {
                return Err(Error::Stopped);
            }
            let block = start..paths.end.min(start + BLOCK_PATHS);
            let mut blocks = self.model.simulate(self.simd, block)?;
            self.tables.iter().map(|table| table.pages(&mut blocks).map_err(unencodable)).collect()
        };
        let starts: Vec<u64> = paths.clone().step_by(BLOCK_PATHS as usize).collect();
        let blocks: Vec<Vec<_>> =
            starts.into_par_iter().map(pages_from).collect::<Result<_, _>>()?;
        let mut blocks: Vec<_> = blocks.into_iter().map(Vec::into_iter).collect();
        let file = |table: &PathTable| {
            table.file(blocks.iter_mut().filter_map(Iterator::next).collect()).map_err(unencodable)
        };
        self.tables.iter().map(file).collect()
    }
}

impl Job {
    pub(crate) async fn new(worker: &Worker, run: Run) -> Result<Job, Error> {
        run.require_this_engine()?;
        let presence = run.announce(&worker.id).await?;
        let engine = Engine {
            model: tailrace_model::Engine::new(Sheet::jobs(&run.sheets, &run.cases), run.plan.seed),
            tables: run.sheets.iter().map(|sheet| PathTable::new(sheet, &run.cases)).collect(),
            simd: worker.simd,
            run,
        };
        Ok(Job { engine: Arc::new(engine), presence })
    }

    pub(crate) fn run(&self) -> &Run {
        &self.engine.run
    }

    pub(crate) async fn close(self) {
        self.presence.withdraw().await;
    }

    /// Dropping the future abandons the shard. Any files that it has written are already right.
    pub(crate) async fn compute(&self, worker: &Worker, shard: ShardIndex) -> Result<(), Error> {
        let (run, abandoned) = (self.run(), CancellationToken::new());
        let _abandon_on_drop = abandoned.drop_guard_ref();
        if shard >= run.plan.shards {
            return Err(Error::Failed(format!("the run has no shard {shard}")));
        }
        let mut records = Vec::new();
        for part in run.plan.parts(shard) {
            let (engine, threads) = (self.engine.clone(), worker.threads.clone());
            let (paths, abandoned) = (part.clone(), abandoned.clone());
            let files = tokio::task::spawn_blocking(move || {
                threads.install(|| engine.files(paths, &abandoned))
            });
            let files = files.await.map_err(|error| Error::Failed(error.to_string()))??;
            let writes: Vec<_> = run
                .sheets
                .iter()
                .zip(files)
                .map(|(sheet, file)| run.write_part(sheet, part.clone(), file))
                .collect();
            records.extend(
                stream::iter(writes).buffered(WRITES_AT_ONCE).try_collect::<Vec<_>>().await?,
            );
        }
        run.commit(shard, records).await?;
        tracing::debug!(worker = worker.id, shard, "committed a shard");
        Ok(())
    }
}
