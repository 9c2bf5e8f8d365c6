//! The accounts of each of a company's coalitions, on one vector of paths.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{Quantity, Variable};

use super::company::{ALL_FACTORS, CompanyModel, Task};
use super::stages::{Stages, State};
use crate::accounts::{self, Accounts};
use crate::capital::{Company, Workings};
use crate::coalitions::{Book, Destination};
use crate::group::GroupLedger;
use crate::reinsurance::Recoveries;
use crate::underwriting::{Flows, Gross, Projection, Standing, add_instalments};
use crate::{Block, Output};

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
    /// With it, the totals and accounts above are the consolidated ones.
    pub(crate) group: Option<GroupLedger<S>>,
}

impl CompanyModel {
    pub(crate) fn ledger<S: Isa>(&self) -> Ledger<S> {
        let (study, years) = (&self.study, self.study.years);
        let stand_in = |line: usize| self.pilot.stand_in(study, line, self.stop_losses.shape(line));
        Ledger {
            stand_ins: (0..self.lines.len())
                .filter(|_| self.books.len() > 1)
                .map(stand_in)
                .collect(),
            reserve_stand_ins: if self.splits_lines {
                self.pilot.reserve_stand_ins(study, |line| self.stop_losses.shape(line))
            } else {
                Vec::new()
            },
            recoveries: self.stop_losses.recoveries(years),
            group: self.group.as_ref().map(|group| group.ledger(years)),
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
        stages.project(&self.lines, (book, years), state);
        let Ledger { stand_ins, reserve_stand_ins, recoveries, totals, group, .. } = ledger;
        let line = |at: usize| match book.lines[at] {
            Some(_) => &state.projections[at].1,
            None => &stand_ins[at],
        };
        if let Some(((model, group), ledger)) =
            self.group.as_ref().zip(self.study.group.as_ref()).zip(group.as_mut())
        {
            self.stop_losses.apply(line, state.defaults(self.panel), recoveries, years);
            return model.underwrite(group, line, recoveries, years, ledger);
        }
        let totals = &mut totals[..=years];
        vectorized!(S, {
            Flows::add_up(0..self.lines.len(), &line, totals);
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
                    for (change, instalments) in
                        self.stop_losses.adjustments(line, year, recoveries)
                    {
                        change.add_times(&Standing::of_flows(paid, &surprise), sign);
                        add_instalments(instalments, &own.opening_instalments[year], sign);
                        add_instalments(
                            instalments,
                            &reserve_stand_ins[line][at].opening_instalments[year],
                            -sign,
                        );
                    }
                }
            }
            self.stop_losses.apply(line, state.defaults(self.panel), recoveries, years);
            recoveries.add_to(totals);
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
        for &(assets, ref destinations) in &self.books[number].destinations {
            let is_whole = destinations.last() == Some(&Destination::Whole);
            let accounts = if is_whole { &mut ledger.whole } else { &mut ledger.part };
            let totals = &mut ledger.totals[..=years];
            if let Some(((model, group), members)) =
                self.group.as_ref().zip(study.group.as_ref()).zip(ledger.group.as_mut())
            {
                let is_reported = is_whole && self.task == Task::Report;
                if is_reported && block.wants(Output::Dealings) {
                    model.keep(group, scenario, (assets, years, false), members);
                    model.value_solo_accounts(group, years, members);
                    members.note_unsupported(years);
                }
                model.keep(group, scenario, (assets, years, true), members);
                members.consolidate(totals, accounts);
                if is_reported {
                    model.value_solo_accounts(group, years, members);
                }
            } else {
                let portfolio =
                    if assets == 0 { &self.minimum_risk[number] } else { &self.portfolio };
                accounts::keep(&study.entity, portfolio, scenario, totals, None, accounts);
            }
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
                        let loss = accounts.measured_loss(study, *variable);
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
            // A book is ready for more years than it is kept for, if the pilot needs them.
            let years = if number + 1 == self.books.len() {
                book.years
            } else if book.is_coalition {
                measured
            } else {
                1
            };
            self.underwrite((book, years), stages, state, ledger);
            if self.keeps_accounts {
                self.account((number, years), state, ledger, block);
            }
        }
        let first_path = state.first_path;
        vectorized!(S, {
            let loss = [ledger.whole.measured_loss(study, measure)];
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
                    let loss =
                        ledger.whole.loss(Variable { quantity: Quantity::EconomicSurplus, year });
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
