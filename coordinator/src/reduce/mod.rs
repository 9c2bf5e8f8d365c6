//! Reduces a run's paths to its result tables, streaming its files.

mod games;
mod source;
mod statistics;

use futures::{StreamExt, TryStreamExt, stream};
use tailrace_math::simd::Level;
use tailrace_risk::Probability;
use tailrace_store::tables::Results;
use tailrace_store::{FileRecord, Run};

use crate::{Error, Observer, compute};
use source::{Meter, Table};

const COMMITS_AT_ONCE: usize = 32;
/// How often the balance sheets and the coalitions are read.
const PASSES: [u64; 2] = [1, 2];

/// The run's results: those stored if they are intact, or else newly computed and stored.
pub async fn reduce(run: &Run, simd: Level, observer: Observer) -> Result<Results, Error> {
    if let Some(results) = run.results().await? {
        return Ok(results);
    }
    let results = match from_paths(run, simd, observer).await {
        Ok(results) => results,
        // Another reducer may have finished first, and removed the working files.
        Err(error) => return run.results().await.ok().flatten().ok_or(error),
    };
    run.finish(&results).await?;
    Ok(results)
}

async fn from_paths(run: &Run, simd: Level, observer: Observer) -> Result<Results, Error> {
    if let [first, rest @ ..] = &run.missing_shards().await?[..] {
        return Err(Error::Failed(format!(
            "the run at {} is not complete: {} of its {} shards lack a commit or a file, the \
             first being shard {first}; run it again, or its workers, to compute them",
            run.store().location(),
            rest.len() + 1,
            run.plan.shards,
        )));
    }
    let mut files: [Vec<FileRecord>; 2] = Default::default();
    let commits = stream::iter(0..run.plan.shards).map(|shard| run.read_commit(shard));
    let mut commits = commits.buffered(COMMITS_AT_ONCE);
    while let Some(commit) = commits.try_next().await? {
        for part in commit.files.chunks(run.outputs.len()) {
            files.iter_mut().zip(part).for_each(|(table, file)| table.push(file.clone()));
        }
    }

    let bytes =
        files.iter().zip(PASSES).flat_map(|(table, n)| table.iter().map(move |f| n * f.bytes));
    let meter = Meter::new(bytes.sum(), observer);
    let (run, runtime) = (std::sync::Arc::new(run.clone()), tokio::runtime::Handle::current());
    let results = compute(move || {
        let [balance_sheets, coalitions] = [0, 1].map(|at| Table {
            run: run.clone(),
            files: std::mem::take(&mut files[at]),
            rows_per_path: run.outputs[at].rows_per_path(&run.study),
            runtime: &runtime,
            meter: &meter,
        });
        let statistics = statistics::describe(simd, &balance_sheets)?;
        let (coalition_values, allocations) = games::play(simd, &coalitions)?;
        Ok::<_, Error>(Results { statistics, coalition_values, allocations })
    });
    let results = results.await??;
    match results.is_finite() {
        true => Ok(results),
        false => Err(Error::Failed(
            "the run's figures are too large for their statistics to be finite".into(),
        )),
    }
}

fn probability(level: f64) -> Result<Probability, Error> {
    Probability::new(level).ok_or_else(|| Error::Refused(format!("{level} cannot be a level")))
}
