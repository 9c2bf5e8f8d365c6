//! `explain`.

mod text;

use anyhow::Result;
use serde_json::{Map, Value, json};
use tailrace_model::{Engine, Loss, Output};
use tailrace_store::tables::{PathTable, output_name};
use tailrace_store::{ENGINE_VERSION, Run, Sheet};

use tailrace_study::{Correction, Reach, Release};

use super::simd_level;
use crate::args::ExplainArgs;
use crate::exit::bad_input;
use crate::format::{counted, print};

const TABLES: [Output; 9] = [
    Output::Economy,
    Output::AssetReturns,
    Output::LineResults,
    Output::Treaties,
    Output::BalanceSheets,
    Output::Dealings,
    Output::Formulas,
    Output::Events,
    Output::Drivers,
];

/// From this release on, every sum on a path is added up in today's order.
const SAME_SUMS: Release = Release([0, 3, 0]);

/// One path under one strategy.
struct Replayed {
    /// Each table's rows, as a run at full detail stores them.
    tables: Map<String, Value>,
    losses: Vec<Loss>,
}

fn replay(run: &Run, case: usize, path: u64) -> Result<Replayed> {
    let cases = &run.cases[case..=case];
    // An earlier release added up its drivers in another way, so they would not be the stored rows.
    let has_same_drivers = !run.plan.release().lacks(&tailrace_study::corrections::DRIVERS_BASIS);
    let outputs = TABLES.into_iter().filter(|&output| {
        output.rows_per_path(&cases[0].study) > 0 && (output != Output::Drivers || has_same_drivers)
    });
    let engine = Engine::new(
        vec![(cases[0].clone(), outputs.clone().chain([Output::Losses]).collect())],
        run.plan.seed,
    );
    let mut blocks = engine.simulate(simd_level()?, path..path + 1)?;
    let rows = |output: Output| {
        let sheet = Sheet { output, cases: 0..1 };
        (
            output_name(output).into(),
            PathTable::new(&sheet, cases).rows(path, &sheet.take(&mut blocks)).into(),
        )
    };
    Ok(Replayed { tables: outputs.map(rows).collect(), losses: blocks.swap_remove(0).losses })
}

async fn worst(arguments: &ExplainArgs, count: usize) -> Result<()> {
    let (run, results) = arguments.stored.store.finished(&arguments.stored.run).await?;
    let own = results.of_strategy(&run.cases[case(&run, &arguments.strategy)?].name);
    if own.worst_paths.is_empty() {
        return Err(bad_input(format!(
            "the run has no worst paths for `{}`; a strategy needs `tables = \"all\"`, and the run format 3 or later",
            arguments.strategy
        )));
    }
    let rows = &own.worst_paths[..count.min(own.worst_paths.len())];
    print(&if arguments.stored.json {
        format!("{:#}", json!({ "worst_paths": rows }))
    } else {
        text::worst(&run, rows)
    })
}

fn case(run: &Run, strategy: &str) -> Result<usize> {
    let names: Vec<&str> = run.cases.iter().map(|case| case.name.as_str()).collect();
    let found = names.iter().position(|name| *name == strategy);
    found.ok_or_else(|| {
        bad_input(format!(
            "the run has no strategy `{strategy}`; it has: {}",
            names[..names.len().min(20)].join(", ")
        ))
    })
}

/// Refuses to replay a strategy to which this version would give other paths than the run has.
fn require_same_paths(run: &Run, case: usize) -> Result<()> {
    let (version, release) = (&run.plan.engine_version, run.plan.release());
    if release > Release::current() || release < Release::FIRST {
        return Err(bad_input(format!(
            "the run is by Tailrace {version}, and this is {ENGINE_VERSION}; only that version is sure to draw the same path"
        )));
    }
    let own = run.study.corrections_to_case(release, case);
    match own.into_iter().find(|correction| correction.reach == Reach::Paths) {
        Some(Correction { name, since, fault, .. }) => Err(bad_input(format!(
            "the run is by Tailrace {version}, and the correction `{name}` of {since} changes its paths, so only {version} can replay them. {fault}"
        ))),
        None if release < SAME_SUMS => Err(bad_input(format!(
            "the run is by Tailrace {version}, and {SAME_SUMS} changed the order of some sums, which moves the last bits of a path; only {version} can replay it exactly"
        ))),
        None => Ok(()),
    }
}

pub async fn explain(arguments: &ExplainArgs) -> Result<()> {
    let Some(path) = arguments.path else {
        return worst(arguments, arguments.worst.map_or(1, usize::from)).await;
    };
    let run = Run::open(&arguments.stored.store.open(&arguments.stored.run)?).await?;
    let (plan, case) = (&run.plan, case(&run, &arguments.strategy)?);
    if path >= plan.paths {
        return Err(bad_input(format!(
            "the run has {}, from 0 to {}, so there is no path {path}",
            counted(plan.paths, "path"),
            plan.paths - 1
        )));
    }
    require_same_paths(&run, case)?;
    let (replayed, study) = (replay(&run, case, path)?, &run.cases[case].study);
    if !arguments.stored.json {
        return print(&text::path(&run, case, path, &replayed, arguments.all_claims));
    }
    let named = |loss: &Loss| {
        let names = json!({ "entity": study.company(study.owner(loss.line)).name, "line": study.entity.lines[loss.line].name });
        crate::json::joined([json!(loss), names])
    };
    let about = json!({ "path": path, "strategy": arguments.strategy, "seed": plan.seed, "losses": replayed.losses.iter().map(named).collect::<Vec<_>>() });
    print(&format!("{:#}", crate::json::joined([about, replayed.tables.into()])))
}
