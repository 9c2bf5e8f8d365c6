//! One module for each group of commands, and what they share.

mod allocate;
mod diff;
mod explain;
mod financing;
mod init;
mod input;
mod inspect;
mod optimize;
mod report;
mod reserve;
mod run;
mod runoff;
mod status;
mod strict;
mod study;
mod worker;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use clap::CommandFactory;
use tailrace_math::simd::Level;
use tailrace_store::tables::Results;
use tailrace_store::{Access, Connect, Location, Run, Store};

use crate::args::{Arguments, Command, StoreArgs, ThreadArgs};
use crate::exit::bad_input;
use crate::format::print;
use crate::signals::stop_on_signal;

pub async fn execute(arguments: Arguments) -> Result<()> {
    match arguments.command {
        Command::Run(arguments) => until_stopped(run::run(arguments, false)).await,
        Command::Optimize(arguments) => until_stopped(run::run(arguments, true)).await,
        Command::Coordinator(arguments) => until_stopped(run::coordinator(arguments)).await,
        Command::Plan(arguments) => until_stopped(run::plan(arguments)).await,
        Command::Reduce(arguments) => until_stopped(run::reduce(arguments)).await,
        // A worker sees to its shard before it stops.
        Command::Worker(arguments) => worker::worker(arguments, stop_on_signal()?).await,
        Command::Status(arguments) => until_stopped(status::status(arguments)).await,
        Command::Verify(arguments) => until_stopped(status::verify(arguments)).await,
        // These keep nothing, so a signal simply ends them.
        Command::Report(arguments) => report::report(&arguments).await,
        Command::Sql(arguments) => report::sql(&arguments).await,
        Command::Explain(arguments) => explain::explain(&arguments).await,
        Command::Diff(arguments) => diff::diff(&arguments).await,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "tailrace", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        Command::Check(arguments) => study::check(&arguments),
        Command::Init(arguments) => init::init(&arguments),
        Command::Inspect(arguments) => inspect::inspect(&arguments),
        Command::Reserve(arguments) => reserve::reserve(&arguments),
        Command::Runoff(arguments) => runoff::runoff(&arguments),
        Command::Allocate(arguments) => allocate::allocate(&arguments),
        Command::Financing(arguments) => financing::financing(&arguments),
        Command::Schema => print(&tailrace_study::json_schema()),
    }
}

async fn until_stopped(command: impl Future<Output = Result<()>>) -> Result<()> {
    stop_on_signal()?.run_until_cancelled(command).await.unwrap_or_else(|| Err(interrupted()))
}

fn simd_level() -> Result<Level> {
    match std::env::var_os("TAILRACE_SIMD").filter(|name| !name.is_empty()) {
        Some(name) => Level::named(&name.to_string_lossy())
            .map_err(|error| bad_input(format!("TAILRACE_SIMD: {error}"))),
        None => Ok(Level::best()),
    }
}

/// The cores that this process may use, which follows a container's CPU limit.
fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Sets the threads that plan and reduce.
fn use_threads(threads: usize) -> Result<()> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?)
}

impl ThreadArgs {
    /// For each of `workers` that share this process.
    fn each_of(&self, workers: usize) -> usize {
        self.threads.map_or((cores() / workers.max(1)).max(1), usize::from)
    }
}

impl StoreArgs {
    fn connect(&self) -> Connect {
        let patience = Duration::from_secs(self.store_patience);
        let access = Access { instance_credentials: self.instance_credentials, patience };
        Arc::new(move |location| Store::open(location, access))
    }

    fn open(&self, url: &str) -> Result<Store> {
        Ok(self.connect()(&Location::parse(url)?)?)
    }

    /// A run with its results.
    async fn finished(&self, url: &str) -> Result<(Run, Results)> {
        let run = Run::open(&self.open(url)?).await?;
        let unfinished = || {
            bad_input(format!(
                "the run at {url} has no results yet; give its command again, or `tailrace reduce` if its shards are all there"
            ))
        };
        let results = run.results().await?.ok_or_else(unfinished)?;
        Ok((run, results))
    }
}

/// Opens the run once it is there and `is_ready`, or as it stands when `seconds` have passed.
async fn await_run(
    store: &Store,
    seconds: u64,
    is_ready: impl AsyncFn(&Run) -> Result<bool>,
) -> Result<Run> {
    let (deadline, mut pause) =
        (Instant::now() + Duration::from_secs(seconds), Duration::from_millis(100));
    while Instant::now() < deadline {
        if let Some(run) = Run::find(store).await?
            && is_ready(&run).await?
        {
            return Ok(run);
        }
        tokio::time::sleep(pause.min(deadline.saturating_duration_since(Instant::now()))).await;
        pause = Duration::from_secs(30).min(pause.mul_f64(1.2));
    }
    Ok(Run::open(store).await?)
}

fn interrupted() -> anyhow::Error {
    anyhow!("stopped; whatever was committed is kept, and the same command goes on from there")
}
