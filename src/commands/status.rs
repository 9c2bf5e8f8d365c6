//! `status` and `verify`.

use anyhow::{Result, bail};
use serde_json::json;
use tailrace_report::notes::correction_notes;
use tailrace_store::{Findings, Run, ShardIndex, Status};
use tailrace_worker::Worker;
use tokio_util::sync::CancellationToken;

use super::{simd_level, use_threads};
use crate::args::{StatusArgs, VerifyArgs};
use crate::format::{counted, grouped, print};
use crate::{logging, summary};

const WORKERS_NAMED: usize = 8;

pub async fn status(arguments: StatusArgs) -> Result<()> {
    let run = Run::open(&arguments.store.open(&arguments.run)?).await?;
    let status = run.status().await?;
    print(&if arguments.json { format!("{:#}", json!(status)) } else { status_text(&run, &status) })
}

fn status_text(run: &Run, status: &Status) -> String {
    let state = match status.state {
        "waiting" => "waiting for workers",
        "simulated" => "simulated, and not yet reduced",
        other => other,
    };
    let of =
        |done: u64, all: u64| format!("{} of {}", grouped(done as f64, 0), grouped(all as f64, 0));
    let mut workers = status.workers.len().to_string();
    if !status.workers.is_empty() {
        let more = if status.workers.len() > WORKERS_NAMED { ", …" } else { "" };
        let named = &status.workers[..status.workers.len().min(WORKERS_NAMED)];
        workers += &format!(" ({}{more})", named.join(", "));
    }
    let mut text = format!(
        "{} at {}: {state}\n  Paths      {} ({}%)\n  Shards     {}\n  Workers    {workers}\n",
        run.study.name,
        run.store().location(),
        of(status.paths_done, status.paths),
        100 * status.paths_done / status.paths,
        of(status.shards_done, status.shards),
    );
    if let Some((seconds, pace)) = status.seconds_left.zip(status.paths_per_second) {
        let left = indicatif::HumanDuration(std::time::Duration::from_secs(seconds as u64));
        text += &format!(
            "  Time left  about {left} of simulation, at {} paths a second\n",
            grouped(pace, 0)
        );
    }
    text
}

pub async fn verify(arguments: VerifyArgs) -> Result<()> {
    let stored = &arguments.stored;
    let run = Run::open(&stored.store.open(&stored.run)?).await?;
    let mut findings = run.verify().await?;
    let mut repaired = Vec::new();
    if arguments.repair && !findings.faults.is_empty() {
        repair(&run, &findings, &arguments).await?;
        repaired = std::mem::replace(&mut findings, run.verify().await?).faults;
    }
    if stored.json {
        let mut all = json!(findings);
        all["repaired"] = json!(repaired);
        all["corrections"] = summary::corrections(&run);
        print(&format!("{all:#}"))?;
    } else {
        let mut text = String::new();
        repaired
            .iter()
            .for_each(|one| text += &format!("repaired {}, which {}\n", one.file, one.fault));
        findings.faults.iter().for_each(|one| text += &format!("{} {}\n", one.file, one.fault));
        findings.strays.iter().for_each(|file| text += &format!("{file} is not part of the run\n"));
        text += &format!("{} intact", counted(findings.files_intact, "file"));
        if !findings.finished {
            let left = counted(findings.shards_not_computed, "shard");
            text += &format!("; the run is not finished, with {left} not yet computed");
        }
        text.extend(correction_notes(&run).iter().map(|note| format!("\nNote: {note}")));
        print(&text)?;
    }
    if !findings.faults.is_empty() {
        bail!(
            "{} found; --repair computes them again",
            counted(findings.faults.len() as u64, "damaged file")
        );
    }
    if !findings.strays.is_empty() {
        bail!(
            "BI tools would read the stray files with the tables; move them out of the table folders"
        );
    }
    Ok(())
}

async fn repair(run: &Run, findings: &Findings, arguments: &VerifyArgs) -> Result<()> {
    let (simd, threads) = (simd_level()?, arguments.threads.each_of(1));
    use_threads(threads)?;
    let worker =
        Worker::new(simd, threads, arguments.stored.store.connect(), CancellationToken::new())?;
    let mut shards: Vec<ShardIndex> =
        findings.faults.iter().filter_map(|fault| fault.shard).collect();
    shards.dedup();
    worker.repair(run, &shards).await?;
    if findings.finished && run.results().await?.is_none() {
        // At summary detail, the paths behind the results were not kept.
        worker.repair(run, &run.missing_shards().await?).await?;
        tailrace_coordinator::reduce(run, simd, logging::progress()).await?;
    }
    if findings.finished {
        run.tidy().await;
        run.trim().await;
    }
    Ok(())
}
