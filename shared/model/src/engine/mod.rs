//! Runs the parts of the model in order, on one vector of paths after another, for any number of
//! strategies at once. A stage that several have in common is computed once.

mod company;
mod ledger;
mod stages;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use tailrace_math::Isa;
use tailrace_math::simd::{Kernel, Level};
use tailrace_study::{BASE_STRATEGY, Study};

pub(crate) use company::{CompanyModel, Task};
pub(crate) use ledger::Ledger;
pub(crate) use stages::{Stages, State};

use crate::capital::Workings;
use crate::{Block, NotFinite, Output, Pilot};

/// One strategy, ready to simulate.
#[derive(Debug, Clone)]
pub struct Case {
    pub name: String,
    /// With the pilot's prices in its treaties.
    pub study: Arc<Study>,
    pub pilot: Arc<Pilot>,
}

impl Case {
    pub fn new(name: &str, study: &Study, pilot: Pilot) -> Case {
        Case {
            name: name.into(),
            study: Arc::new(pilot.priced(study.alone())),
            pilot: Arc::new(pilot),
        }
    }

    /// The study as written and then its strategies. `pilots` are in that order.
    pub fn all(study: &Study, pilots: impl IntoIterator<Item = Pilot>) -> Vec<Case> {
        let pilots = pilots.into_iter().chain(std::iter::repeat(Pilot::default()));
        study
            .cases()
            .zip(pilots)
            .map(|((name, study), pilot)| Case::new(name, study, pilot))
            .collect()
    }
}

/// A case, with the tables that are wanted of it. They change no figure.
pub type Job = (Case, Vec<Output>);

/// The strategies of one study and a seed, prepared for simulation.
pub struct Engine {
    jobs: Vec<Job>,
    pub(crate) stages: Stages,
    /// Those that have the same underwriting lie together.
    pub(crate) companies: Vec<CompanyModel>,
}

impl Engine {
    pub fn new(jobs: Vec<Job>, seed: u64) -> Engine {
        Self::of_tasks(jobs, seed, Task::all)
    }

    pub(crate) fn of_tasks(jobs: Vec<Job>, seed: u64, tasks: fn(&Job) -> Vec<Task>) -> Engine {
        let (mut stages, mut companies) = (Stages::default(), Vec::new());
        for (number, job) in jobs.iter().enumerate() {
            companies.extend(
                tasks(job)
                    .into_iter()
                    .map(|task| CompanyModel::new(number, job, task, seed, &mut stages)),
            );
        }
        stages.claims.cluster();
        companies.sort_by_cached_key(|company| {
            company.books.last().map(|book| (company.lines.clone(), book.lines.clone()))
        });
        Engine { jobs, stages, companies }
    }

    /// Simulates `paths` on this thread. There is a block for each job.
    pub fn simulate(&self, level: Level, paths: Range<u64>) -> Result<Vec<Block>, NotFinite> {
        let blocks =
            self.jobs.iter().map(|(case, outputs)| Block::new(&case.study, paths.clone(), outputs));
        let mut blocks =
            level.run(Simulation { engine: self, paths: paths.clone(), blocks: blocks.collect() });
        for (block, (case, _)) in blocks.iter_mut().zip(&self.jobs) {
            level.accelerate(
                #[inline(always)]
                || block.finish(case),
            )?;
        }
        Ok(blocks)
    }
}

struct Simulation<'a> {
    engine: &'a Engine,
    paths: Range<u64>,
    blocks: Vec<Block>,
}

impl Kernel for Simulation<'_> {
    type Output = Vec<Block>;

    fn run<S: Isa>(self) -> Vec<Block> {
        let Simulation { engine: Engine { stages, companies, .. }, paths, mut blocks } = self;
        let mut state = stages.state::<S>();
        let mut rooms: Vec<_> =
            companies.iter().map(|one| (one.ledger(), Workings::new(&one.study))).collect();
        for first_path in paths.step_by(S::LANES) {
            stages.simulate(first_path, &mut state);
            for (company, (ledger, workings)) in companies.iter().zip(&mut rooms) {
                company.simulate(stages, &mut state, ledger, workings, &mut blocks[company.job]);
            }
        }
        blocks
    }
}

/// A study without its strategies, and a seed.
pub struct Model(Study, u64);

impl Model {
    pub fn new(study: &Study, seed: u64) -> Model {
        Model(study.alone(), seed)
    }

    /// Prepares an [`Engine`] and runs it once.
    pub fn simulate(
        &self,
        level: Level,
        pilot: &Pilot,
        paths: Range<u64>,
        outputs: &[Output],
    ) -> Result<Block, NotFinite> {
        let job = (Case::new(BASE_STRATEGY, &self.0, pilot.clone()), outputs.into());
        Ok(Engine::new(vec![job], self.1).simulate(level, paths)?.swap_remove(0))
    }
}

/// The figures of the opening balance sheet that the model works out, by name: `economic_surplus`,
/// and those of the `formulas` table if the study has it. They are of the whole, and then of each of a
/// group's members. Its treaties must have their prices.
pub fn opening(study: &Study, level: Level) -> Result<Vec<BTreeMap<String, f64>>, NotFinite> {
    let mut block =
        Model::new(study, 0).simulate(level, &Pilot::default(), 0..1, &[Output::Opening])?;
    let (names, columns) = (Output::Opening.column_names(study), block.take(Output::Opening));
    let of_entity =
        |row: usize| names.iter().cloned().zip(columns.iter().map(|column| column[row])).collect();
    Ok((0..=study.members().len()).map(of_entity).collect())
}

/// The position of the first of `all` that is like `item`, which is added if there is none.
pub(crate) fn shared<T>(all: &mut Vec<T>, item: T, is_like: impl Fn(&T, &T) -> bool) -> usize {
    all.iter().position(|known| is_like(known, &item)).unwrap_or_else(|| {
        all.push(item);
        all.len() - 1
    })
}
