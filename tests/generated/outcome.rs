//! Runs a study in this process, and keeps every path in memory.

use std::convert::Infallible;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use object_store::memory::InMemory;
use tailrace_math::simd::Level;
use tailrace_model::{Block, Engine, Output, Pilot, Unit};
use tailrace_results::Ask;
use tailrace_risk::Outcomes;
use tailrace_store::tables::Results;
use tailrace_store::{Access, Detail, Location, Request, Run, Sheet, Store};
use tailrace_study::{Scope, Study};

use crate::document::Document;

/// The paths of a study and of its strategies.
pub struct Outcome {
    pub run: Run,
    /// There is one for the study as written, and then one for each strategy.
    pub blocks: Vec<Block>,
}

/// The paths of one strategy, or of the study as written.
#[derive(Clone, Copy)]
pub struct Paths<'a> {
    pub study: &'a Study,
    pub block: &'a Block,
}

/// One strategy's table of paths.
pub struct Table<'a> {
    pub output: Output,
    pub names: Vec<String>,
    pub columns: &'a [Vec<f64>],
    pub rows_per_path: usize,
}

pub fn parse(document: &Document) -> Result<Study> {
    let read = |name: &str| match document.files.get(name) {
        Some(text) => Ok(text.clone().into()),
        None => Err("there is no such file".to_owned()),
    };
    let study = Study::parse_with("study.toml", document.toml().as_bytes(), &read);
    study.map_err(|refusal| {
        anyhow!("a study is refused, with {}", refusal.to_string().replacen(": ", " ", 1))
    })
}

impl Outcome {
    pub fn of(document: &Document) -> Result<Outcome> {
        let study = parse(document)?;
        let pilots = Pilot::all(&study, study.seed, Level::best())?;
        ensure!(pilots.iter().all(Pilot::is_finite), "the pilot is not finite");
        let request = Request {
            source: Vec::new(),
            seed: study.seed,
            paths: study.paths,
            shard_paths: None,
            detail: Some(Detail::Full),
            may_grow: false,
            study,
        };
        let access = Access { instance_credentials: false, patience: Duration::ZERO };
        let store = Store::open(&Location::Folder(std::env::temp_dir()), access)?;
        let store = store.wrapped(|_| Arc::new(InMemory::new()));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
        let run = runtime.block_on(Run::start(&store, &request, async || Ok(pilots)))?;
        let blocks = simulate(&run, Level::best(), 0..request.paths)?;
        Ok(Outcome { run, blocks })
    }

    /// The study as written, and then each strategy.
    pub fn cases(&self) -> impl Iterator<Item = Paths<'_>> {
        self.run
            .cases
            .iter()
            .zip(&self.blocks)
            .map(|(case, block)| Paths { study: &case.study, block })
    }

    pub fn base(&self) -> Paths<'_> {
        self.cases().next().unwrap()
    }

    pub fn strategy(&self, name: &str) -> Result<Paths<'_>> {
        let position = self.run.cases.iter().position(|case| case.name == name);
        position.and_then(|at| self.cases().nth(at)).context("there is no such strategy")
    }

    /// Reduces the paths to the result tables, as a run does.
    pub fn results(&self) -> Result<Results> {
        self.reduce(&self.run)
    }

    /// The same without the warnings, which take simulations of their own. A round of a search is
    /// reduced in this way.
    pub fn figures(&self) -> Result<Results> {
        let mut run = self.run.clone();
        run.study.scope = Scope::Comparison;
        self.reduce(&run)
    }

    fn reduce(&self, run: &Run) -> Result<Results> {
        let mut blocks = self.blocks.clone();
        let results = tailrace_results::results(run, Level::best(), |sheet, ask| {
            let series = ask.series(&run.sheets[sheet].take(&mut blocks));
            let held = HeldSeries { ask, series, paths: run.plan.paths };
            let Ok(findings) = ask.digester(Level::best(), &run.study).conclude(None, &held);
            anyhow::Ok(findings)
        })?;
        ensure!(results.is_finite(), "a result is not finite");
        Ok(results)
    }
}

pub fn simulate(run: &Run, level: Level, paths: Range<u64>) -> Result<Vec<Block>> {
    Ok(Engine::new(Sheet::jobs(&run.sheets, &run.cases), run.plan.seed).simulate(level, paths)?)
}

struct HeldSeries<'a> {
    ask: &'a Ask,
    series: Vec<Vec<f64>>,
    paths: u64,
}

impl Outcomes for HeldSeries<'_> {
    type Error = Infallible;

    fn count(&self) -> u64 {
        self.paths
    }

    fn weights(&self, series: usize) -> Option<usize> {
        self.ask.weights(series)
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Infallible> {
        visit(&self.series);
        Ok(())
    }
}

impl<'a> Paths<'a> {
    pub fn count(self) -> usize {
        self.block.paths.clone().count()
    }

    /// It has no columns if this strategy does not keep it.
    pub fn table(self, output: Output) -> Table<'a> {
        Table {
            output,
            names: output.column_names(self.study),
            columns: self.block.columns(output),
            rows_per_path: output.rows_per_path(self.study),
        }
    }
}

impl Table<'_> {
    pub fn is_kept(&self) -> bool {
        !self.columns.is_empty()
    }

    pub fn figure(&self, column: &str, path: usize, row: usize) -> f64 {
        let position = self.names.iter().position(|name| name == column);
        let position = position.unwrap_or_else(|| panic!("{:?} has no `{column}`", self.output));
        self.columns[position][path * self.rows_per_path + row]
    }

    /// The columns that a study adds to a table, such as those of its coalitions, are all money.
    pub fn is_money(&self, column: usize) -> bool {
        self.output.columns().get(column).is_none_or(|known| known.unit == Unit::Money)
    }
}

/// Every table of paths that a run can keep.
pub fn every_table() -> Vec<Output> {
    [&Output::COMPANY[..], &Output::CAPITAL, &Output::FURTHER, &Output::ANALYSIS].concat()
}
