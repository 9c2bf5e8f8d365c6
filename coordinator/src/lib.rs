//! Plans shards, leases them to workers, and reduces the finished run.
//!
//! The coordinator holds nothing that the store does not: killed at any moment, it is rebuilt from
//! listings. Bulk data never passes through it on the way in.

mod growth;
mod leases;
mod metrics;
mod optimizer;
mod planning;
mod reduce;
mod server;
mod service;

use std::sync::Arc;

pub use growth::{Growth, Step};
pub use optimizer::{Chosen, Optimizer};
pub use planning::{foresee, plan, trial};
pub use reduce::reduce;
pub use server::{Server, Settings};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Store(#[from] tailrace_store::Error),
    /// The study or the settings are at fault.
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Failed(String),
}

impl From<tailrace_results::Error> for Error {
    fn from(error: tailrace_results::Error) -> Error {
        Error::Refused(error.0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Progress {
    Simulating { paths_done: u64, paths: u64, workers: usize },
    Reducing { bytes_read: u64, bytes: u64 },
}

/// Is told of progress, from any thread.
pub type Observer = Arc<dyn Fn(Progress) + Send + Sync>;

/// Runs `work` off the threads that serve the network.
async fn compute<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Error> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Error::Failed(error.to_string()))
}
