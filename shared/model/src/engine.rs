//! Runs the parts of the model in order, on one vector of paths after another.

use std::collections::BTreeMap;
use std::ops::Range;

use tailrace_math::simd::{Kernel, Level};
use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_risk::Coalition;
use tailrace_study::{Study, Variable};

use crate::accounts::{self, Accounts};
use crate::capital::{CapitalModel, Company, Workings};
use crate::coalitions::{Book, Coalitions, Destination, Holding, Rows};
use crate::dependence::{DependenceModel, Draws};
use crate::economy::{EconomyModel, Scenario};
use crate::investments::Portfolio;
use crate::output::headline_positions;
use crate::reinsurance::{Outcome, Pool, Premiums, Recoveries, StopLosses, Workspace};
use crate::underwriting::{Flows, Gross, LineModel, Projection};
use crate::{Block, NotFinite, Output, Pilot};

/// A study and a seed, prepared for simulation.
pub struct Model {
    pub(crate) study: Study,
    economy: EconomyModel,
    dependence: DependenceModel,
    pub(crate) lines: Vec<LineModel>,
    pools: Vec<Pool>,
    stop_losses: StopLosses,
    pub(crate) coalitions: Coalitions,
    /// For coalitions without the assets, and with them.
    pub(crate) portfolios: [Portfolio; 2],
    pub(crate) capital: CapitalModel,
    /// Whether some coalition parts an opening reserve from its line.
    pub(crate) splits_lines: bool,
    pub(crate) variables: Vec<Variable>,
    headlines: Vec<usize>,
}

/// The underwriting of one vector of paths. It is allocated once a block and then overwritten.
pub(crate) struct Underwriting<S: Isa> {
    pub(crate) scenario: Scenario<S>,
    draws: Draws<S>,
    pub(crate) gross: Vec<Gross<S>>,
    workspace: Workspace<S>,
    /// By row, then index.
    outcomes: Vec<Vec<Outcome<S>>>,
    /// By line, with the outcomes that it was last made from.
    pub(crate) projections: Vec<(Option<Rows>, Projection<S>)>,
}

impl<S: Isa> Underwriting<S> {
    /// Each line's, and then each opening reserve's if lines are split.
    pub(crate) fn every_projection(&self) -> impl Iterator<Item = &Projection<S>> {
        let reserves = self.gross.iter().flat_map(|gross| &gross.reserves_apart);
        self.projections.iter().map(|one| &one.1).chain(reserves)
    }
}

/// The accounts of one coalition at a time.
struct Ledger<S: Isa> {
    /// By line, what stands in for it when it is left out.
    stand_ins: Vec<Projection<S>>,
    /// The same by line and opening reserve, if lines are split.
    reserve_stand_ins: Vec<Vec<Projection<S>>>,
    recoveries: Recoveries<S>,
    totals: Vec<Flows<S>>,
    accounts: Accounts<S>,
}

/// Each coalition, and for Meyers's prices the whole company and then the rest of it without each segment.
fn holdings(study: &Study) -> Vec<(Holding, Destination)> {
    let of_coalition = |(at, coalition): (usize, &Coalition)| {
        let members = coalition.members().map(|member| &study.players[member]);
        (Holding::of(members, &study.entity), Destination::Coalition(at))
    };
    let segments = study.entity.segments();
    let without = |column: usize| {
        let rest = (1..).zip(&segments).filter(|one| one.0 != column).map(|one| one.1);
        (Holding::of(rest, &study.entity), Destination::Segment(column))
    };
    let columns = study.pricing.iter().flat_map(|_| 0..=segments.len());
    study
        .design
        .coalitions()
        .iter()
        .enumerate()
        .map(of_coalition)
        .chain(columns.map(without))
        .collect()
}

/// The figures of the opening balance sheet that the model works out, by name: `economic_surplus`,
/// and those of the `formulas` table if the study has it.
pub fn opening(study: &Study, level: Level) -> Result<BTreeMap<String, f64>, NotFinite> {
    let mut block =
        Model::of_whole(study, 0).simulate(level, &Pilot::default(), 0..1, &[Output::Opening])?;
    let figures = block.take(Output::Opening).into_iter().map(|column| column[0]);
    Ok(Output::Opening.column_names(study).into_iter().zip(figures).collect())
}

impl Model {
    pub fn new(study: &Study, seed: u64) -> Model {
        Self::of_holdings(study, seed, holdings(study))
    }

    /// It values no coalition, so it needs no stand-ins.
    pub(crate) fn of_whole(study: &Study, seed: u64) -> Model {
        let whole = Holding::of([study.entity.whole()].iter(), &study.entity);
        let splits_lines = holdings(study).iter().any(|one| !one.0.exceptions.is_empty());
        Model {
            splits_lines,
            ..Self::of_holdings(study, seed, vec![(whole, Destination::Segment(0))])
        }
    }

    fn of_holdings(study: &Study, seed: u64, holdings: Vec<(Holding, Destination)>) -> Model {
        let (root, entity) = (StreamKey::new(seed), &study.entity);
        let of_lines = root.child("entity").child(&entity.name).child("line");
        let keys: Vec<StreamKey> =
            entity.lines.iter().map(|line| of_lines.child(&line.name)).collect();
        let premiums = Premiums::new(study);
        let mut pools = Pool::all(study, false, &premiums, root, &keys);
        pools.extend(Pool::all(study, true, &premiums, root, &keys));
        let economy = EconomyModel::new(study, root.child("economy"));
        let line = |(at, cessions)| LineModel::new(study, at, keys[at], cessions);
        let stop_losses = StopLosses::new(study);
        Model {
            capital: CapitalModel::new(study, |line| stop_losses.cover(line)),
            splits_lines: holdings.iter().any(|one| !one.0.exceptions.is_empty()),
            dependence: DependenceModel::new(study, root, &keys),
            lines: premiums.cessions.into_iter().enumerate().map(line).collect(),
            stop_losses,
            coalitions: Coalitions::new(holdings, &pools),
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
            gross: self.lines.iter().map(|line| line.gross(self.splits_lines)).collect(),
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
        let Ledger { stand_ins, reserve_stand_ins, recoveries, totals, accounts } = ledger;
        let line = |at: usize| book.lines[at].map_or(&stand_ins[at], |_| &state.projections[at].1);
        let totals = &mut totals[..=years];
        vectorized!(S, {
            for (year, total) in totals.iter_mut().enumerate() {
                let mut sum = Flows::zero();
                for at in 0..self.lines.len() {
                    sum.add(&line(at).flows[year]);
                }
                for &(line, at, is_held) in &book.exceptions {
                    let mut surprise = state.gross[line].reserves_apart[at].flows[year];
                    surprise.subtract(&reserve_stand_ins[line][at].flows[year]);
                    sum.add_times(&surprise, if is_held { 1.0 } else { -1.0 });
                }
                *total = sum;
            }
            self.stop_losses.apply(line, recoveries, totals);
            let held = self.portfolios.iter().zip(&book.destinations);
            for (portfolio, destinations) in held.filter(|one| !one.1.is_empty()) {
                let entity = &self.study.entity;
                accounts::keep(entity, portfolio, &state.scenario, totals, Real::zero(), accounts);
                for &destination in destinations {
                    let (output, column, variables) = match (destination, &self.study.pricing) {
                        (Destination::Coalition(at), _) => {
                            (Output::Coalitions, at, &self.variables[..])
                        }
                        (Destination::Segment(at), Some(pricing)) => {
                            let variable = &self.study.measures[pricing.measure].variable;
                            (Output::Segments, at, std::slice::from_ref(variable))
                        }
                        (Destination::Segment(_), None) => continue,
                    };
                    for (row, variable) in variables.iter().enumerate() {
                        let loss =
                            accounts::loss(variable.quantity, variable.year, &accounts.statements);
                        block.put(output, first_path, row, column, &[loss]);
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
                let statement = ledger.accounts.statements[index + 1].fields();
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
            reserve_stand_ins: pilot.reserve_stand_ins(model),
            recoveries: model.stop_losses.recoveries(years),
            totals: vec![Flows::zero(); years + 1],
            accounts: Accounts::new(years),
        };
        let mut workings = Workings::new(&model.study);
        let measured = model.variables.iter().map(|variable| variable.year).max().unwrap_or(1);
        let books = &model.coalitions.books;
        for first_path in block.paths.clone().step_by(S::LANES) {
            model.underwrite(first_path, &mut state);
            // The whole company comes last, and leaves its accounts in the ledger.
            for (number, book) in (1..).zip(books) {
                let mut destinations = book.destinations.iter().flatten();
                let years = match destinations.any(|to| matches!(to, Destination::Coalition(_))) {
                    _ if number == books.len() => years,
                    true => measured,
                    false => 1,
                };
                model.project(book, &mut state);
                model.account((book, years), first_path, &state, &mut ledger, &mut block);
            }
            model.report(first_path, &state, &ledger, &mut block);
            let (totals, statements) = (&ledger.totals, &ledger.accounts.statements);
            let company = Company { model, state: &state, totals, statements, first_path };
            company.report(pilot, &mut workings, &mut block);
        }
        block
    }
}
