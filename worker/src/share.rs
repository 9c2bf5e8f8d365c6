//! Work without a coordinator: a fixed share of the shards, as one task of an array job.

use tailrace_store::Error::Inconsistent;
use tailrace_store::{Run, ShardIndex};

use crate::shard::Job;
use crate::{Error, Worker};

impl Worker {
    /// Computes the missing shards whose index leaves the remainder `index` when divided by `of`.
    /// Returns how many that was.
    pub async fn take_share(&self, run: Run, index: u64, of: u64) -> Result<usize, Error> {
        let mut shards = self.until_stopped(async { Ok(run.shards_to_compute().await?) }).await?;
        shards.retain(|shard| shard % of == index);
        self.compute_all(run, &shards, false).await?;
        Ok(shards.len())
    }

    /// Computes these shards again. One that then differs from its commit replaces it, and the
    /// results that rested on it are discarded.
    pub async fn repair(&self, run: &Run, shards: &[ShardIndex]) -> Result<(), Error> {
        self.compute_all(run.clone(), shards, true).await
    }

    async fn compute_all(
        &self,
        run: Run,
        shards: &[ShardIndex],
        may_replace: bool,
    ) -> Result<(), Error> {
        if shards.is_empty() {
            return Ok(());
        }
        let job =
            self.until_stopped(async { Job::new(self, self.prepare(run).await?).await }).await?;
        let work = async {
            for &shard in shards {
                if self.stop.is_cancelled() {
                    return Err(Error::Stopped);
                }
                match job.compute(self, shard).await {
                    Err(Error::Store(Inconsistent(_))) if may_replace => {
                        job.run().discard_results().await?;
                        job.run().withdraw_commit(shard).await?;
                        job.compute(self, shard).await?;
                    }
                    result => result?,
                }
            }
            Ok(())
        };
        let result = tokio::select! {
            result = work => result,
            () = self.out_of_time() => Err(Error::Stopped),
        };
        job.close().await;
        result
    }
}
