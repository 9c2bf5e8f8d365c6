//! Runs the parts of the model in order, on one vector of paths after another.

use std::ops::Range;

use tailrace_math::simd::{Kernel, Level};
use tailrace_math::{Isa, StreamKey, vectorized};
use tailrace_study::{Player, Study, Variable};

use crate::accounts::{self, Statement};
use crate::coalitions::{Book, Coalitions, Rows};
use crate::dependence::{DependenceModel, Draws};
use crate::economy::{EconomyModel, Scenario};
use crate::investments::{Holdings, Portfolio};
use crate::output::headline_positions;
use crate::reinsurance::{Outcome, Pool, Premiums, Recoveries, StopLosses, Workspace};
use crate::underwriting::{Flows, Gross, LineModel, Projection};
use crate::{Block, NotFinite, Output, Pilot};

/// A study and a seed, prepared for simulation.
pub struct Model {
    pub(crate) study: Study,
    economy: EconomyModel,
    dependence: DependenceModel,
    lines: Vec<LineModel>,
    pools: Vec<Pool>,
    stop_losses: StopLosses,
    pub(crate) coalitions: Coalitions,
    /// For coalitions without the assets, and with them.
    portfolios: [Portfolio; 2],
    variables: Vec<Variable>,
    headlines: Vec<usize>,
}

/// The underwriting of one vector of paths. It is allocated once a block and then overwritten.
pub(crate) struct Underwriting<S: Isa> {
    scenario: Scenario<S>,
    draws: Draws<S>,
    gross: Vec<Gross<S>>,
    workspace: Workspace<S>,
    /// By row, then index.
    outcomes: Vec<Vec<Outcome<S>>>,
    /// By line, with the outcomes that it was last made from.
    pub(crate) projections: Vec<(Option<Rows>, Projection<S>)>,
}

/// The accounts of one coalition at a time.
struct Ledger<S: Isa> {
    /// By line, what stands in for it when it is left out.
    stand_ins: Vec<Projection<S>>,
    recoveries: Recoveries<S>,
    totals: Vec<Flows<S>>,
    holdings: Holdings<S>,
    statements: Vec<Statement<S>>,
}

impl Model {
    pub fn new(study: &Study, seed: u64) -> Model {
        Self::for_players(study, seed, &study.players)
    }

    pub(crate) fn for_players(study: &Study, seed: u64, players: &[Player]) -> Model {
        let (root, entity) = (StreamKey::new(seed), &study.entity);
        let of_lines = root.child("entity").child(&entity.name).child("line");
        let keys: Vec<StreamKey> =
            entity.lines.iter().map(|line| of_lines.child(&line.name)).collect();
        let premiums = Premiums::new(study);
        let mut pools = Pool::all(study, false, &premiums, root, &keys);
        pools.extend(Pool::all(study, true, &premiums, root, &keys));
        let economy = EconomyModel::new(study, root.child("economy"));
        let line = |(at, cessions)| LineModel::new(study, at, keys[at], cessions);
        Model {
            dependence: DependenceModel::new(study, root, &keys),
            lines: premiums.cessions.into_iter().enumerate().map(line).collect(),
            stop_losses: StopLosses::new(study),
            coalitions: Coalitions::new(players, entity.lines.len(), &pools),
            portfolios: [
                Portfolio::minimum_risk(entity, &economy),
                Portfolio::actual(entity, &economy),
            ],
            variables: study.variables(),
            headlines: headline_positions(),
            study: study.clone(),
            economy,
            pools,
        }
    }

    /// Simulates `paths` on this thread. The balance sheets and coalitions are always computed;
    /// `outputs` chooses what is returned, and changes no figure.
    pub fn simulate(
        &self,
        level: Level,
        pilot: &Pilot,
        paths: Range<u64>,
        outputs: &[Output],
    ) -> Result<Block, NotFinite> {
        let block = Block::new(&self.study, paths, outputs);
        let block = level.run(Simulation { model: self, pilot, block });
        level.accelerate(
            #[inline(always)]
            || block.finish(&self.study),
        )
    }

    pub(crate) fn projection<S: Isa>(&self, line: usize) -> Projection<S> {
        Projection::new(self.study.years, self.stop_losses.cover(line))
    }

    pub(crate) fn underwriting<S: Isa>(&self, every_class: bool) -> Underwriting<S> {
        Underwriting {
            scenario: self.economy.scenario(every_class),
            draws: self.dependence.draws(),
            gross: self.lines.iter().map(LineModel::gross).collect(),
            workspace: Workspace::new(&self.pools),
            outcomes: vec![vec![Outcome::zero(); self.study.years]; self.coalitions.outcome_rows],
            projections: (0..self.lines.len()).map(|line| (None, self.projection(line))).collect(),
        }
    }

    pub(crate) fn underwrite<S: Isa>(&self, first_path: u64, state: &mut Underwriting<S>) {
        let Underwriting { scenario, draws, gross, workspace, outcomes, projections } = state;
        self.economy.simulate(first_path, scenario);
        self.dependence.simulate(first_path, draws);
        for (line, gross) in self.lines.iter().zip(&mut *gross) {
            line.simulate(first_path, scenario, draws, gross);
        }
        for (pool, subsets) in self.pools.iter().zip(&self.coalitions.subsets) {
            for index in 0..self.study.years {
                pool.draw(first_path, index, workspace);
                for members in subsets {
                    pool.apply(index, members, &scenario.prices, workspace, outcomes);
                }
            }
        }
        projections.iter_mut().for_each(|(made_from, _)| *made_from = None);
    }

    /// Projects the book's lines, unless they already stand as the book needs them.
    pub(crate) fn project<S: Isa>(&self, book: &Book, state: &mut Underwriting<S>) {
        for (at, (made_from, projection)) in state.projections.iter_mut().enumerate() {
            if let Some(rows) = book.lines[at].filter(|&rows| made_from.replace(rows) != Some(rows))
            {
                let outcomes = rows.map(|row| state.outcomes[row].as_slice());
                self.lines[at].project(&state.scenario, &state.gross[at], outcomes, projection);
            }
        }
    }

    /// Keeps the accounts of each coalition that holds this book, for `years` years.
    fn account<S: Isa>(
        &self,
        (book, years): (&Book, usize),
        first_path: u64,
        state: &Underwriting<S>,
        ledger: &mut Ledger<S>,
        block: &mut Block,
    ) {
        let Ledger { stand_ins, recoveries, totals, holdings, statements } = ledger;
        let line = |at: usize| book.lines[at].map_or(&stand_ins[at], |_| &state.projections[at].1);
        let totals = &mut totals[..=years];
        vectorized!(S, {
            for (year, total) in totals.iter_mut().enumerate() {
                let mut sum = Flows::zero();
                for at in 0..self.lines.len() {
                    sum.add(&line(at).flows[year]);
                }
                *total = sum;
            }
            self.stop_losses.apply(line, recoveries, totals);
            for &(mask, has_assets) in &book.coalitions {
                let (entity, portfolio) =
                    (&self.study.entity, &self.portfolios[usize::from(has_assets)]);
                accounts::keep(entity, portfolio, &state.scenario, totals, holdings, statements);
                if block.wants(Output::Coalitions) {
                    for (row, variable) in self.variables.iter().enumerate() {
                        let loss = accounts::loss(variable.quantity, variable.year, statements);
                        block.put(Output::Coalitions, first_path, row, mask - 1, &[loss]);
                    }
                }
            }
        })
    }

    /// Writes everything but the coalitions. The ledger must hold the whole company's accounts.
    fn report<S: Isa>(
        &self,
        first_path: u64,
        state: &Underwriting<S>,
        ledger: &Ledger<S>,
        block: &mut Block,
    ) {
        let (scenario, years) = (&state.scenario, self.study.years);
        vectorized!(S, {
            for index in 0..years {
                let statement = ledger.statements[index + 1].fields();
                let flows = ledger.totals[index + 1].fields();
                block.put(Output::BalanceSheets, first_path, index, 0, &statement);
                block.put(Output::BalanceSheets, first_path, index, statement.len(), &flows);
                if block.wants(Output::Headlines) {
                    for (column, &at) in self.headlines.iter().enumerate() {
                        let figure =
                            statement.get(at).unwrap_or_else(|| &flows[at - statement.len()]);
                        block.put(Output::Headlines, first_path, index, column, &[*figure]);
                    }
                }
                block.put(Output::Economy, first_path, index, 0, &scenario.years[index].fields());
                if block.wants(Output::AssetReturns) {
                    for (class, year) in scenario.returns[index].iter().enumerate() {
                        block.put(
                            Output::AssetReturns,
                            first_path,
                            class * years + index,
                            0,
                            &year.fields(),
                        );
                    }
                }
                if block.wants(Output::LineResults) {
                    for (at, (rows, projection)) in state.projections.iter().enumerate() {
                        let flows = projection.flows[index + 1].fields();
                        let outcomes =
                            rows.unwrap_or_default().map(|row| state.outcomes[row].as_slice());
                        let losses =
                            self.lines[at].losses(index, scenario, &state.gross[at], outcomes);
                        let row = at * years + index;
                        block.put(Output::LineResults, first_path, row, 0, &flows);
                        block.put(
                            Output::LineResults,
                            first_path,
                            row,
                            flows.len(),
                            &losses.fields(),
                        );
                    }
                }
            }
        })
    }
}

struct Simulation<'a> {
    model: &'a Model,
    pilot: &'a Pilot,
    block: Block,
}

impl Kernel for Simulation<'_> {
    type Output = Block;

    fn run<S: Isa>(self) -> Block {
        let Simulation { model, pilot, mut block } = self;
        let years = model.study.years;
        let mut state = model.underwriting::<S>(block.wants(Output::AssetReturns));
        let mut ledger = Ledger {
            stand_ins: (0..model.lines.len()).map(|line| pilot.stand_in(model, line)).collect(),
            recoveries: model.stop_losses.recoveries(years),
            totals: vec![Flows::zero(); years + 1],
            holdings: Holdings::empty(),
            statements: vec![Statement::zero(); years + 1],
        };
        let measured = model.variables.iter().map(|variable| variable.year).max().unwrap_or(1);
        let books = &model.coalitions.books;
        for first_path in block.paths.clone().step_by(S::LANES) {
            model.underwrite(first_path, &mut state);
            // The whole company comes last, and leaves its accounts in the ledger.
            for (number, book) in (1..).zip(books) {
                let years = if number == books.len() { years } else { measured };
                model.project(book, &mut state);
                model.account((book, years), first_path, &state, &mut ledger, &mut block);
            }
            model.report(first_path, &state, &ledger, &mut block);
        }
        block
    }
}
