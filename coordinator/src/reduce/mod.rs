//! Reduces a run's paths to its result tables, streaming its files.

mod comparison;
mod decomposition;
mod equilibrium;
mod financing;
mod games;
mod metrics;
mod returns;
mod series;
mod source;
mod statistics;
mod targets;
mod treaties;
mod valuation;

use futures::{StreamExt, TryStreamExt, stream};
use tailrace_math::simd::Level;
use tailrace_model::Output;
use tailrace_risk::{Figure, Probability, means};
use tailrace_store::tables::Results;
use tailrace_store::{FileRecord, Run, Sheet};
use tailrace_study::Scope;

use crate::{Error, Observer, compute};
pub use games::{add_game, translated};
use series::Series;
use source::{Meter, Table};

const COMMITS_AT_ONCE: usize = 32;

/// How often a table is read, for the measure of progress.
fn passes(output: Output) -> u64 {
    match output {
        Output::LineResults | Output::Economy | Output::AssetReturns | Output::Opening => 0,
        Output::BalanceSheets | Output::Headlines | Output::LineCosts | Output::Formulas => 1,
        Output::Coalitions | Output::PlayerProfits | Output::Segments => 2,
        Output::Treaties => 1,
        Output::Outcomes | Output::Uncovered | Output::Factors => 2,
        Output::Frictions => 3,
        Output::Margins => 7,
    }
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
    let mut files: Vec<Vec<FileRecord>> = vec![Vec::new(); run.sheets.len()];
    let commits = stream::iter(0..run.plan.shards).map(|shard| run.read_commit(shard));
    let mut commits = commits.buffered(COMMITS_AT_ONCE);
    while let Some(commit) = commits.try_next().await? {
        for part in commit.files.chunks(run.sheets.len()) {
            files.iter_mut().zip(part).for_each(|(table, file)| table.push(file.clone()));
        }
    }

    let read = files.iter().zip(&run.sheets);
    let bytes =
        read.flat_map(|(table, sheet)| table.iter().map(move |f| passes(sheet.output) * f.bytes));
    let meter = Meter::new(bytes.sum(), observer);
    let (run, runtime) = (std::sync::Arc::new(run.clone()), tokio::runtime::Handle::current());
    let results = compute(move || {
        let table = |(files, sheet): (_, &Sheet)| Table {
            run: run.clone(),
            sheet: sheet.clone(),
            files,
            runtime: &runtime,
            meter: &meter,
        };
        from_tables(simd, &files.into_iter().zip(&run.sheets).map(table).collect::<Vec<_>>())
    });
    let results = results.await??;
    match results.is_finite() {
        true => Ok(results),
        false => Err(Error::Failed(
            "the run's figures are too large for their statistics to be finite".into(),
        )),
    }
}

fn from_tables(simd: Level, tables: &[Table]) -> Result<Results, Error> {
    let (mut results, mut compared) = (Results::default(), Vec::new());
    let (own, outcomes) =
        tables.split_at(tables.partition_point(|table| table.sheet.output != Output::Outcomes));
    for table in outcomes {
        compared.extend(comparison::measure(simd, table)?);
    }
    for tables in own.chunk_by(|a, b| a.sheet.cases == b.sheet.cases) {
        let (case, (rows, financing)) = (tables[0].case(), of_strategy(simd, tables)?);
        if case.study.scope != Scope::Comparison {
            results.add_as(&case.name, rows);
        }
        if let Some((figures, cost)) = compared.get_mut(tables[0].sheet.cases.start).zip(financing)
        {
            figures.add("cost_of_financing", cost);
        }
    }
    if let Some(Table { run, .. }) = outcomes.first() {
        comparison::add(&run.study, &compared, run.plan.paths, &mut results);
    }
    Ok(results)
}

/// One strategy's rows, labelled as if it stood alone, and any cost of financing.
fn of_strategy(simd: Level, tables: &[Table]) -> Result<(Results, Option<Figure>), Error> {
    let (study, mut results) = (tables[0].study(), Results::default());
    let opening =
        tailrace_model::opening(study, simd).map_err(|error| Error::Refused(error.to_string()))?;
    statistics::add_opening(study, &opening, &mut results);
    let costs = tables.iter().find(|table| table.sheet.output == Output::LineCosts);
    let costs = costs.map(|table| means(simd, &Series(table), 2 * table.rows_per_path()));
    let (costs, mut games, mut financing) =
        (costs.transpose()?.unwrap_or_default(), Vec::new(), None);
    for table in tables {
        match table.sheet.output {
            Output::BalanceSheets | Output::Headlines | Output::Formulas => {
                statistics::add(simd, table, &opening, &mut results)?;
            }
            Output::Coalitions => games = games::play(simd, table, &mut results)?,
            Output::PlayerProfits => results.returns = returns::describe(simd, table, &games)?,
            Output::Segments => financing = financing::add(simd, table, &costs, &mut results)?,
            Output::Frictions => {
                statistics::add(simd, table, &opening, &mut results)?;
                results.valuation = valuation::value(simd, table)?;
            }
            Output::Margins => results.capital_targets = targets::solve(simd, table)?,
            Output::Treaties => results.treaties = treaties::results(simd, table)?,
            Output::Uncovered => results.treaties.extend(treaties::capital_saved(simd, table)?),
            Output::Factors => results.decomposition = decomposition::decompose(simd, table)?,
            _ => {}
        }
    }
    if let Some(market) = &study.equilibrium {
        equilibrium::add(study, market, &costs, &mut results);
    }
    Ok((results, financing))
}

fn error_of(figure: &Figure) -> Option<f64> {
    figure.estimate().std_error
}

fn probability(level: f64) -> Result<Probability, Error> {
    Probability::new(level).ok_or_else(|| Error::Refused(format!("{level} cannot be a level")))
}
