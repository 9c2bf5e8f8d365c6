//! Computes one shard and commits it.

use std::collections::BTreeSet;
use std::sync::Arc;

use futures::{StreamExt, TryStreamExt, stream};
use tailrace_store::{FileRecord, Presence, Run, ShardIndex};
use tokio_util::sync::CancellationToken;

use crate::engine::Engine;
use crate::{Error, Worker};

const WRITES_AT_ONCE: usize = 16;

/// A run that this worker has prepared for, and shown that it can write to.
pub(crate) struct Job {
    engine: Arc<Engine>,
    presence: Presence,
}

async fn write_all(
    writes: Vec<impl Future<Output = tailrace_store::Result<FileRecord>>>,
) -> Result<Vec<FileRecord>, Error> {
    Ok(stream::iter(writes).buffered(WRITES_AT_ONCE).try_collect().await?)
}

impl Worker {
    /// Runs `work` on this worker's threads.
    async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let threads = self.threads.clone();
        tokio::task::spawn_blocking(move || threads.install(work))
            .await
            .map_err(|error| Error::Failed(error.to_string()))?
    }

    pub(crate) async fn prepare(&self, run: Run) -> Result<Arc<Engine>, Error> {
        run.require_this_engine()?;
        let simd = self.simd;
        self.compute(move || Engine::new(run, simd)).await.map(Arc::new)
    }
}

impl Job {
    pub(crate) async fn new(worker: &Worker, engine: Arc<Engine>) -> Result<Job, Error> {
        Ok(Job { presence: engine.run.announce(&worker.id).await?, engine })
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
        let (parts, sections): (Vec<_>, _) =
            (run.plan.parts(shard).collect(), run.plan.sections(shard));
        // Memory is bounded by the plan's size of a part, and by a section's digests.
        let cuts: BTreeSet<u64> =
            parts.iter().chain(&sections).flat_map(|paths| [paths.start, paths.end]).collect();
        let first = cuts.first().copied().unwrap_or(0);
        let (mut state, [mut files, mut digests]) =
            ((self.engine.feeds(first), self.engine.pages()), [Vec::new(), Vec::new()]);
        for (&start, &end) in cuts.iter().zip(cuts.iter().skip(1)) {
            let [part, section] =
                [&parts, &sections].map(|all| all.iter().find(|paths| paths.end == end).cloned());
            let (engine, abandoned, is_written) =
                (self.engine.clone(), abandoned.clone(), start >= parts[0].start);
            let ends = (part.is_some(), section.is_some());
            let (written, digested);
            (state, written, digested) = worker
                .compute(move || {
                    let (feeds, pages) = &mut state;
                    engine.simulate(
                        start..end,
                        feeds,
                        is_written.then_some(&mut *pages),
                        &abandoned,
                    )?;
                    let written = if ends.0 {
                        engine.files(std::mem::replace(pages, engine.pages()))?
                    } else {
                        Vec::new()
                    };
                    let digested = if ends.1 {
                        engine.digests(std::mem::replace(feeds, engine.feeds(end)))
                    } else {
                        Vec::new()
                    };
                    Ok((state, written, digested))
                })
                .await?;
            if let Some(part) = part {
                files.extend(
                    write_all(
                        run.sheets
                            .iter()
                            .zip(written)
                            .map(|(sheet, file)| run.write_part(sheet, part.clone(), file))
                            .collect(),
                    )
                    .await?,
                );
            }
            if let Some(section) = &section {
                digests.extend(
                    write_all(
                        run.reduced_sheets()
                            .zip(digested)
                            .map(|(sheet, file)| run.write_digest(sheet, section, file))
                            .collect(),
                    )
                    .await?,
                );
            }
        }
        run.commit(shard, [files, digests]).await?;
        tracing::debug!(worker = worker.id, shard, "committed a shard");
        Ok(())
    }
}
