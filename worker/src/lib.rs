//! Turns shards into Arrow batches and Parquet files.
//!
//! A worker takes its shards from a coordinator ([`Worker::serve`]) or by its index in an array job
//! ([`Worker::take_share`]). It keeps no state: it can be killed at any moment, and the same shard
//! from any worker is the same bytes. Where shards are whole sections, it also digests
//! them, so that the reducer need not read their paths.

mod engine;
mod leased;
mod link;
mod shard;
mod share;

use std::sync::Arc;
use std::time::Duration;

use tailrace_math::simd::Level;
use tailrace_store::{Connect, Run};
use tokio_util::sync::CancellationToken;

pub use link::Link;

/// After being told to stop, a worker goes on with its shard this long. Giving it back and leaving
/// take a few seconds more, well inside the 30 that Kubernetes allows.
const GRACE: Duration = Duration::from_secs(15);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Store(#[from] tailrace_store::Error),
    #[error(transparent)]
    NotFinite(#[from] tailrace_model::NotFinite),
    /// The worker was set up wrongly, so trying again is no use.
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Failed(String),
    #[error("the worker was stopped before the run was finished")]
    Stopped,
}

#[derive(Default)]
struct Known {
    run: Option<Run>,
    engine: Option<Arc<engine::Engine>>,
}

fn new_id() -> String {
    let host = std::env::var("HOSTNAME").unwrap_or_default();
    let is_plain = |c: &char| c.is_ascii_alphanumeric() || *c == '-';
    let host: String = host.chars().take_while(is_plain).take(63).collect();
    format!("{}-{:08x}", if host.is_empty() { "worker" } else { &host }, rand::random::<u32>())
}

#[derive(Clone)]
pub struct Worker {
    id: String,
    simd: Level,
    threads: Arc<rayon::ThreadPool>,
    connect: Connect,
    /// The run that the workers of this process have in hand, so that its inputs are loaded once.
    known: Arc<tokio::sync::Mutex<Known>>,
    /// Asks the worker to finish or give back its shard, and leave.
    stop: CancellationToken,
}

impl Worker {
    pub fn new(
        simd: Level,
        threads: usize,
        connect: Connect,
        stop: CancellationToken,
    ) -> Result<Worker, Error> {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let threads =
            threads.map_err(|error| Error::Failed(format!("cannot start threads: {error}")))?;
        Ok(Worker {
            id: new_id(),
            simd,
            threads: Arc::new(threads),
            connect,
            known: Arc::default(),
            stop,
        })
    }

    /// Another worker that shares this one's threads, so that none is idle while either has a shard.
    pub fn sibling(&self) -> Worker {
        Worker { id: new_id(), ..self.clone() }
    }

    /// Spares it and its siblings from reading this run's study again.
    pub async fn tell(&self, run: &Run) {
        self.known.lock().await.run = Some(run.clone());
    }

    /// Completes when a stopped worker must drop its shard.
    async fn out_of_time(&self) {
        self.stop.cancelled().await;
        tokio::time::sleep(GRACE).await;
    }

    /// Runs `work` unless the worker is told to stop first.
    async fn until_stopped<T>(
        &self,
        work: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Error> {
        self.stop.run_until_cancelled(work).await.unwrap_or(Err(Error::Stopped))
    }
}
