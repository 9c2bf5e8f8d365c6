//! Drives one real coordinator process with 1,000 simulated workers through 100,000 shards.
//!
//! Each worker has its own connection on loopback. For each shard it asks for a lease, sends a
//! heartbeat and reports a commit, and computes nothing. Memory is read from Linux's `/proc`.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tailrace_proto::coordinator_client::CoordinatorClient;
use tailrace_proto::lease_response::Answer;
use tailrace_proto::{HeartbeatRequest, LeaseRequest, Outcome, ReportRequest, Shard, Worker};
use tailrace_store::Detail;
use tailrace_store::tables::output_name;
use tailrace_study::Study;
use tonic::transport::Channel;

const WORKERS: usize = 1000;
const SHARDS: u64 = 100_000;
const LEFT_ON_RESUME: u64 = 1000;
const DEADLINE: Duration = Duration::from_secs(300);

struct Coordinator {
    process: Child,
    url: String,
}

impl Coordinator {
    fn start(run: &Path) -> Result<Coordinator> {
        let mut process = Command::new(env!("CARGO_BIN_EXE_tailrace"))
            .args(["coordinator", "example:abc", "--listen=127.0.0.1:0", "--shard-paths=1"])
            .args([format!("--paths={}", SHARDS + 1), format!("--out={}", run.display())])
            .stderr(Stdio::piped())
            .spawn()?;
        let mut log =
            BufReader::new(process.stderr.take().context("no log")?).lines().map_while(Result::ok);
        let address = log.find_map(|line| Some(line.split_once("for workers on ")?.1.to_owned()));
        Ok(Coordinator { process, url: format!("http://{}", address.context("no address")?) })
    }

    fn peak_megabytes(&self) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let line =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no peak")?;
        Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
    }
}

impl Drop for Coordinator {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Takes `count` shards one after another, and returns their indices.
async fn work(
    mut client: CoordinatorClient<Channel>,
    number: usize,
    count: u64,
) -> Result<Vec<u64>> {
    let id = format!("simulated-{number}");
    let worker = Some(Worker { id, engine_version: tailrace_store::ENGINE_VERSION.into() });
    let mut indices = Vec::new();
    for _ in 0..count {
        let lease = client.lease(LeaseRequest { worker: worker.clone() }).await?.into_inner();
        let Some(Answer::Grant(grant)) = lease.answer else {
            anyhow::bail!("no shard was granted")
        };
        let shard = Some(Shard { run_identity: lease.run_identity, index: grant.shard_index });
        client.heartbeat(HeartbeatRequest { worker: worker.clone(), shard: shard.clone() }).await?;
        let (outcome, cause) = (Outcome::Committed.into(), String::new());
        client.report(ReportRequest { worker: worker.clone(), shard, outcome, cause }).await?;
        indices.push(grant.shard_index);
    }
    Ok(indices)
}

/// The run has one shard more than is leased, so the coordinator never starts to reduce it.
async fn lease_everything(run: &Path) -> Result<()> {
    let coordinator = Coordinator::start(run)?;
    let mut clients = Vec::new();
    for _ in 0..WORKERS {
        clients.push(CoordinatorClient::connect(coordinator.url.clone()).await?);
    }
    let start = Instant::now();
    let each = SHARDS / WORKERS as u64;
    // The clones keep every connection open until the memory has been read.
    let tasks =
        clients.iter().cloned().enumerate().map(|(n, client)| tokio::spawn(work(client, n, each)));
    let mut indices = Vec::new();
    for result in futures::future::try_join_all(tasks).await? {
        indices.extend(result?);
    }
    let seconds = start.elapsed().as_secs_f64();
    indices.sort_unstable();
    ensure!(indices.into_iter().eq(0..SHARDS), "the shards were not each leased once");
    println!(
        "  {:.0} leases a second, each with a heartbeat and a report; peak memory {:.0} MB (target under 256)",
        SHARDS as f64 / seconds,
        coordinator.peak_megabytes()?
    );
    Ok(())
}

/// Resuming goes by listings, so empty files stand in for the committed shards.
async fn resume(run: &Path) -> Result<()> {
    let done = SHARDS - LEFT_ON_RESUME;
    let study = Study::parse("abc.toml", include_bytes!("../examples/abc.toml"))?;
    let outputs = Detail::Company.outputs(&study);
    let tables = outputs.iter().map(|&output| format!("tables/{}", output_name(output)));
    for folder in tables.chain(["commits".into()]) {
        std::fs::create_dir_all(run.join(&folder))?;
        for shard in 0..done {
            let name = match &*folder {
                "commits" => format!("shard-{shard:06}.json"),
                _ => format!("part-{shard:012}.parquet"),
            };
            std::fs::File::create(run.join(&folder).join(name))?;
        }
    }
    let start = Instant::now();
    let coordinator = Coordinator::start(run)?;
    let first = work(CoordinatorClient::connect(coordinator.url.clone()).await?, 0, 1).await?;
    ensure!(first == [done], "the first shard after resuming was {first:?}");
    println!(
        "  {:.1} s from a restart to the first lease, with {done} shards of {} tables in a folder; peak memory {:.0} MB",
        start.elapsed().as_secs_f64(),
        outputs.len(),
        coordinator.peak_megabytes()?
    );
    Ok(())
}

#[tokio::main]
async fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    println!("One coordinator, {WORKERS} simulated workers and {SHARDS} shards, on loopback");
    tokio::time::timeout(DEADLINE, lease_everything(folder.path())).await??;
    tokio::time::timeout(DEADLINE, resume(folder.path())).await?
}
