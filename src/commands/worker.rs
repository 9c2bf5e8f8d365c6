//! `worker`, with a coordinator or by index.

use std::time::Duration;

use anyhow::Result;
use tailrace_store::{Location, Run};
use tailrace_worker::{Link, Worker};
use tokio_util::sync::CancellationToken;

use super::{await_run, interrupted, simd_level};
use crate::args::WorkerArgs;
use crate::exit::bad_input;
use crate::format::counted;
use crate::secrets;

const COORDINATOR_WAIT_SECONDS: u64 = 3600;
/// Where Kubernetes, AWS Batch and Slurm put a task's number.
const INDEX_VARIABLES: [&str; 3] =
    ["JOB_COMPLETION_INDEX", "AWS_BATCH_JOB_ARRAY_INDEX", "SLURM_ARRAY_TASK_ID"];

fn task_index(given: Option<u64>, of: u64) -> Result<u64> {
    let from_scheduler =
        || INDEX_VARIABLES.iter().find_map(|name| std::env::var(name).ok()?.parse().ok());
    match given.or_else(from_scheduler) {
        Some(index) if index < of => Ok(index),
        Some(index) => Err(bad_input(format!(
            "the index is {index}, and {of} tasks count from 0 to {}",
            of - 1
        ))),
        None => {
            Err(bad_input(format!("give --index, or set one of {}", INDEX_VARIABLES.join(", "))))
        }
    }
}

pub async fn worker(arguments: WorkerArgs, stop: CancellationToken) -> Result<()> {
    let (simd, threads) = (simd_level()?, arguments.threads.each_of(1));
    let worker = Worker::new(simd, threads, arguments.store.connect(), stop.clone())?;
    let location = arguments.run.as_deref().map(Location::parse).transpose()?;
    let store =
        location.as_ref().map(|location| arguments.store.connect()(location)).transpose()?;
    tracing::info!(threads, simd = simd.name(), "starting a worker");
    match (&arguments.coordinator, store, arguments.of) {
        (Some(url), ..) => {
            let (token, tls) = secrets::load(&arguments.security)?;
            let patience = Duration::from_secs(arguments.wait.unwrap_or(COORDINATOR_WAIT_SECONDS));
            worker.serve(Link::new(url, token, &tls)?, location, patience).await?;
            tracing::info!("every shard is committed");
        }
        (None, Some(store), Some(of)) => {
            let index = task_index(arguments.index, of)?;
            let planned = await_run(&store, arguments.wait.unwrap_or(0), async |_: &Run| Ok(true));
            let run = stop.run_until_cancelled(planned).await.ok_or_else(interrupted)??;
            let shards = worker.take_share(run, index, of).await?;
            tracing::info!(shards, "computed {}", counted(shards as u64, "shard"));
        }
        _ => return Err(bad_input("give --coordinator, or --run with --of")),
    }
    Ok(())
}
