//! One strategy's company: the accounts of each of its coalitions, from the shared stages.

use std::sync::Arc;

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::{Quantity, Study, Variable};

use super::stages::{NetLine, Stages, State};
use super::{Job, shared};
use crate::accounts::{self, Accounts};
use crate::capital::{CapitalModel, Company, Workings};
use crate::coalitions::{Book, Destination, books, holdings};
use crate::economy::Live;
use crate::investments::Portfolio;
use crate::reinsurance::{Panel, Premiums, Programme, Recoveries, StopLosses};
use crate::underwriting::{Flows, Gross, Projection, Standing};
use crate::{Block, Output, Pilot};

/// What a company's accounts are kept for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Task {
    /// The job's tables.
    Report,
    /// The pilot's expected flows.
    Flows,
    /// The capital without the treaty that has this index.
    Uncovered(usize),
    /// The economic surplus with only some of inflation, discount rates and asset returns at risk:
    /// those whose bits are set, from the lowest.
    Factors(usize),
}

impl Task {
    pub(super) fn all((case, outputs): &Job) -> Vec<Task> {
        let rows = |output: Output| {
            usize::from(outputs.contains(&output)) * output.rows_per_path(&case.study)
        };
        let factors = (0..ALL_FACTORS).filter(|_| rows(Output::Factors) > 0).map(Task::Factors);
        [Task::Report]
            .into_iter()
            .chain((0..rows(Output::Uncovered)).map(Task::Uncovered))
            .chain(factors)
            .collect()
    }
}

const ALL_FACTORS: usize = 7;

pub(crate) struct CompanyModel {
    pub(crate) job: usize,
    task: Task,
    pub(crate) study: Arc<Study>,
    pub(crate) pilot: Arc<Pilot>,
    /// Its economy for underwriting, and for investments. They differ only under [`Task::Factors`].
    pub(crate) economy: usize,
    pub(crate) markets: usize,
    /// Its net lines.
    pub(crate) lines: Vec<usize>,
    panel: Option<usize>,
    pub(crate) programme: Programme,
    pub(crate) stop_losses: StopLosses,
    /// The last is the whole company's.
    pub(crate) books: Vec<Book>,
    /// By book, for its holdings without the assets.
    minimum_risk: Vec<Portfolio>,
    pub(crate) portfolio: Portfolio,
    pub(crate) capital: CapitalModel,
    /// Whether some holding parts an opening reserve from its line.
    pub(crate) splits_lines: bool,
    pub(crate) variables: Vec<Variable>,
    /// Pricing treaties needs none.
    keeps_accounts: bool,
}

/// The accounts of one coalition at a time.
pub(crate) struct Ledger<S: Isa> {
    /// By line, what stands in for it when it is left out.
    stand_ins: Vec<Projection<S>>,
    /// The same by line and opening reserve, if lines are split.
    reserve_stand_ins: Vec<Vec<Projection<S>>>,
    pub(crate) recoveries: Recoveries<S>,
    pub(crate) totals: Vec<Flows<S>>,
    pub(crate) part: Accounts<S>,
    pub(crate) whole: Accounts<S>,
}

impl CompanyModel {
    pub(super) fn new(
        job: usize,
        (case, outputs): &Job,
        task: Task,
        seed: u64,
        stages: &mut Stages,
    ) -> CompanyModel {
        let (mut study, pilot) = (case.study.clone(), case.pilot.clone());
        if let Task::Uncovered(treaty) = task {
            Arc::make_mut(&mut study).entity.treaties.remove(treaty);
        }
        let outputs = if task == Task::Report { &outputs[..] } else { &[] };
        let (root, entity) = (StreamKey::new(seed), &study.entity);
        let factors = if let Task::Factors(bits) = task { bits } else { ALL_FACTORS };
        let [inflation, rates, returns] = [1, 2, 4].map(|bit| factors & bit != 0);
        let every_class = outputs.contains(&Output::AssetReturns);
        let economy =
            stages.add_economy(&study, root, Live { inflation, markets: rates }, every_class);
        let markets = stages.add_economy(
            &study,
            root,
            Live { inflation: returns, markets: returns },
            every_class,
        );

        let own = root.child("entity").child(&entity.name);
        let keys: Vec<StreamKey> =
            entity.lines.iter().map(|line| own.child("line").child(&line.name)).collect();
        let is_split = |outputs: &[Output]| {
            holdings(&study, outputs).iter().any(|one| !one.0.exceptions.is_empty())
        };
        let splits_lines = match task {
            Task::Flows => is_split(&Output::OF_COALITIONS),
            _ => {
                is_split(outputs)
                    || outputs.contains(&Output::PlayerProfits) && is_split(&[Output::Coalitions])
            }
        };
        let gross = stages.add_gross(&study, root, &keys, economy, splits_lines);

        let is_exposed = entity.treaties.iter().any(|treaty| treaty.reinsurer.is_some());
        let is_itemised = is_exposed || outputs.contains(&Output::Treaties);
        let premiums = Premiums::new(&study);
        let pools = stages.claims.add(&study, &premiums, (root, &keys), economy, is_itemised);
        let programme = Programme::new(&study, premiums, &pools);
        let books = books(holdings(&study, outputs), &pools, &mut stages.claims);
        let event_rows = books
            .last()
            .into_iter()
            .flat_map(|whole| whole.lines.iter().flatten())
            .map(|rows| rows[1]);
        let panel = is_exposed.then(|| {
            shared(&mut stages.panels, Panel::new(entity, own, event_rows), PartialEq::eq)
        });
        let stop_losses = StopLosses::new(&study);
        let net = |(at, gross): (usize, usize)| {
            let terms = programme.terms(&study, at);
            let panel = panel.filter(|_| !terms.exposures.is_empty());
            stages.add_net(at, NetLine { gross, terms, panel }, stop_losses.shape(at))
        };
        let lines = gross.into_iter().enumerate().map(net).collect();

        let given: Vec<f64> = entity.assets.iter().map(|class| class.minimum_risk_weight).collect();
        let found = pilot.portfolios();
        let minimum_risk = |book: &Book| {
            let weights = found.get(&book.underwriting()).copied().unwrap_or(&given);
            Portfolio::at_weights(entity, weights, &stages.economies[markets])
        };
        CompanyModel {
            minimum_risk: books.iter().map(minimum_risk).collect(),
            portfolio: Portfolio::actual(entity, &stages.economies[markets]),
            capital: CapitalModel::new(&study, &stop_losses),
            variables: study.variables(),
            keeps_accounts: outputs != [Output::Treaties],
            pilot: pilot.clone(),
            job,
            task,
            economy,
            markets,
            lines,
            panel,
            programme,
            stop_losses,
            books,
            splits_lines,
            study,
        }
    }

    pub(crate) fn ledger<S: Isa>(&self) -> Ledger<S> {
        let (study, years) = (&self.study, self.study.years);
        let stand_in = |line: usize| self.pilot.stand_in(study, line, self.stop_losses.shape(line));
        Ledger {
            stand_ins: (0..self.lines.len())
                .filter(|_| self.books.len() > 1)
                .map(stand_in)
                .collect(),
            reserve_stand_ins: if self.splits_lines {
                self.pilot.reserve_stand_ins(study)
            } else {
                Vec::new()
            },
            recoveries: self.stop_losses.recoveries(years),
            totals: vec![Flows::zero(); years + 1],
            part: Accounts::new(years),
            whole: if study.formulas.is_some() {
                Accounts::with_history(years)
            } else {
                Accounts::new(years)
            },
        }
    }

    #[inline(always)]
    pub(crate) fn gross<'a, S: Isa>(
        &self,
        line: usize,
        stages: &Stages,
        state: &'a State<S>,
    ) -> &'a Gross<S> {
        &state.gross[stages.net[self.lines[line]].gross]
    }

    /// Fills the ledger's totals with the book's underwriting, for `years` years.
    pub(crate) fn underwrite<S: Isa>(
        &self,
        (book, years): (&Book, usize),
        stages: &Stages,
        state: &mut State<S>,
        ledger: &mut Ledger<S>,
    ) {
        stages.project(&self.lines, book, state);
        let Ledger { stand_ins, reserve_stand_ins, recoveries, totals, .. } = ledger;
        let line = |at: usize| match book.lines[at] {
            Some(_) => &state.projections[at].1,
            None => &stand_ins[at],
        };
        let totals = &mut totals[..=years];
        vectorized!(S, {
            for (year, total) in totals.iter_mut().enumerate() {
                let mut sum = Flows::zero();
                for at in 0..self.lines.len() {
                    sum.add(&line(at).flows[year]);
                }
                *total = sum;
            }
            for &(line, at, is_held) in &book.exceptions {
                let (own, sign) = (
                    &self.gross(line, stages, state).reserves_apart[at],
                    if is_held { 1.0 } else { -1.0 },
                );
                let mut paid = Real::zero();
                for (year, total) in totals.iter_mut().enumerate() {
                    let mut surprise = own.flows[year];
                    surprise.subtract(&reserve_stand_ins[line][at].flows[year]);
                    total.add_times(&surprise, sign);
                    paid += surprise.net_paid_losses;
                    self.stop_losses.adjust(
                        line,
                        year,
                        &Standing::of_flows(paid, &surprise),
                        sign,
                        recoveries,
                    );
                }
            }
            self.stop_losses.apply(line, state.defaults(self.panel), recoveries, totals);
        })
    }

    /// Keeps the accounts of each holding that has this book, and writes down its loss.
    fn account<S: Isa>(
        &self,
        (number, years): (usize, usize),
        state: &State<S>,
        ledger: &mut Ledger<S>,
        block: &mut Block,
    ) {
        let (study, scenario) = (&self.study, &state.scenarios[self.markets]);
        let held = [&self.minimum_risk[number], &self.portfolio]
            .into_iter()
            .zip(&self.books[number].destinations);
        for (portfolio, destinations) in held.filter(|one| !one.1.is_empty()) {
            let is_whole = destinations.last() == Some(&Destination::Whole);
            let accounts = if is_whole { &mut ledger.whole } else { &mut ledger.part };
            accounts::keep(
                &study.entity,
                portfolio,
                scenario,
                &ledger.totals[..=years],
                None,
                accounts,
            );
            for &destination in destinations {
                let of_measure = |at: usize| std::slice::from_ref(&study.measures[at].variable);
                let (output, column, variables) = match (destination, &study.pricing) {
                    (Destination::Coalition(at), _) => {
                        (Output::Coalitions, at, &self.variables[..])
                    }
                    (Destination::Segment(at), Some(pricing)) => {
                        (Output::Segments, at, of_measure(pricing.measure))
                    }
                    _ => continue,
                };
                vectorized!(S, {
                    for (row, variable) in variables.iter().enumerate() {
                        let loss =
                            accounts::loss(variable.quantity, variable.year, &accounts.statements);
                        block.put(output, state.first_path, row, column, &[loss]);
                    }
                })
            }
        }
    }

    pub(super) fn simulate<S: Isa>(
        &self,
        stages: &Stages,
        state: &mut State<S>,
        ledger: &mut Ledger<S>,
        work: &mut Workings<S>,
        block: &mut Block,
    ) {
        let (study, measure) =
            (&self.study, self.study.measures[self.study.comparison.measure].variable);
        let measured = self.variables.iter().map(|variable| variable.year).max().unwrap_or(1);
        // The whole company comes last, and leaves its accounts in the ledger.
        for (number, book) in self.books.iter().enumerate() {
            let years = match book
                .destinations
                .iter()
                .flatten()
                .any(|to| matches!(to, Destination::Coalition(_)))
            {
                _ if matches!(self.task, Task::Uncovered(_)) => measure.year,
                _ if number + 1 == self.books.len() => study.years,
                true => measured,
                false => 1,
            };
            self.underwrite((book, years), stages, state, ledger);
            if self.keeps_accounts {
                self.account((number, years), state, ledger, block);
            }
        }
        let (first_path, statements) = (state.first_path, &ledger.whole.statements);
        vectorized!(S, {
            let loss = [accounts::loss(measure.quantity, measure.year, statements)];
            let (rows, column, factors) = match self.task {
                Task::Report if block.wants(Output::Uncovered) => {
                    (0..study.entity.treaties.len(), 0, Some(ALL_FACTORS))
                }
                Task::Report => (0..0, 0, Some(ALL_FACTORS)),
                Task::Uncovered(treaty) => (treaty..treaty + 1, 1, None),
                Task::Factors(bits) => (0..0, 0, Some(bits)),
                Task::Flows => (0..0, 0, None),
            };
            for row in rows {
                block.put(Output::Uncovered, first_path, row, column, &loss);
            }
            if let Some(column) = factors.filter(|_| block.wants(Output::Factors)) {
                for year in 1..=study.years {
                    let loss = accounts::loss(Quantity::EconomicSurplus, year, statements);
                    block.put(Output::Factors, first_path, year - 1, column, &[loss]);
                }
            }
        });
        if self.task == Task::Report {
            let (totals, statements) = (&ledger.totals, &ledger.whole.statements);
            Company { model: self, stages, state, ledger, totals, statements, first_path }
                .report(work, block);
        }
    }
}
