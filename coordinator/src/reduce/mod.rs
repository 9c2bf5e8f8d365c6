//! Reduces a run to its result tables: from its workers' digests, or else by streaming its paths.

mod source;

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use futures::{StreamExt, TryStreamExt, stream};
use tailrace_math::simd::Level;
use tailrace_results::{Ask, Replay};
use tailrace_risk::Findings;
use tailrace_store::tables::{Results, output_name};
use tailrace_store::{ENGINE_VERSION, FileRecord, Run};

use crate::{Error, Observer, compute};
use source::{Source, Stored};

const COMMITS_AT_ONCE: usize = 32;

/// One sheet's, in the order of their paths.
#[derive(Clone, Default)]
struct Records {
    files: Vec<FileRecord>,
    digests: Vec<(Range<u64>, FileRecord)>,
}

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
    run.finish(
        &results,
        (!run.study.is_search_round()).then(|| tailrace_report::page(run, &results)),
    )
    .await?;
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
    if !run.plan.has_files() {
        run.require_this_engine()?;
    }
    let records = records(run).await?;
    let read =
        records.iter().zip(&run.sheets).filter(|one| one.1.is_reduced()).map(|(own, _)| match own
            .digests
            .is_empty()
        {
            true => own.files.iter().map(|file| file.bytes).sum::<u64>(),
            false => own.digests.iter().map(|digest| digest.1.bytes).sum(),
        });
    let source = Source::new(Arc::new(run.clone()), read.sum(), observer);
    let results = compute(move || {
        tailrace_results::results(&source.run, simd, |at, ask| {
            find(&source, simd, at, &records[at], ask)
        })
    })
    .await??;
    match results.is_finite() {
        true => Ok(results),
        false => Err(Error::Failed(
            "the run's figures are too large for their statistics to be finite".into(),
        )),
    }
}

/// By sheet. Another version's digests are passed over, since it may have asked other things.
async fn records(run: &Run) -> Result<Vec<Records>, Error> {
    let mut all = vec![Records::default(); run.sheets.len()];
    let mut commits = stream::iter(0..run.plan.shards)
        .map(|shard| run.read_commit(shard))
        .buffered(COMMITS_AT_ONCE);
    while let Some(commit) = commits.try_next().await? {
        for (at, file) in commit.files.into_iter().enumerate() {
            all[at % run.sheets.len()].files.push(file);
        }
        let mut digests =
            commit.digests.into_iter().filter(|_| run.plan.engine_version == ENGINE_VERSION);
        for section in run.plan.sections(commit.shard) {
            for ((own, _), digest) in
                all.iter_mut().zip(&run.sheets).filter(|one| one.1.is_reduced()).zip(&mut digests)
            {
                own.digests.pop_if(|last| last.0.start == section.start);
                own.digests.push((section.clone(), digest));
            }
        }
    }
    Ok(all)
}

fn find(
    source: &Source,
    simd: Level,
    number: usize,
    records: &Records,
    ask: &Ask,
) -> Result<Findings, Error> {
    let (run, start) = (&*source.run, Instant::now());
    let (sheet, digester, mut digest) = (&run.sheets[number], ask.digester(simd, &run.study), None);
    let (mut sections, files): (_, Vec<FileRecord>) =
        (records.digests.iter(), records.digests.iter().map(|one| one.1.clone()).collect());
    source.fetch(&files, |bytes, record| {
        let next = sections.next().and_then(|section| digester.read(&bytes, section.0.clone()));
        digester.merge(
            &mut digest,
            next.ok_or_else(|| run.damaged(&record.name, "is not this section's digest"))?,
        );
        Ok(())
    })?;
    let found = match run.plan.has_files() {
        true => digester.conclude(digest, &Stored { source, sheet, files: &records.files, ask }),
        false => digester
            .conclude(digest, &Replay { run, sheet, ask, simd })
            .map_err(|error| Error::Refused(error.to_string())),
    };
    tracing::debug!(
        table = output_name(sheet.output),
        seconds = start.elapsed().as_secs_f64(),
        "reduced a table"
    );
    found
}
