//! What the capital questions need of each path, beyond the company's own accounts.

mod formulas;
mod margins;
mod profits;

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::Study;

pub(crate) use formulas::Required;
pub(crate) use margins::Margin;
pub use margins::{Solved, solve_targets};
pub(crate) use profits::{LineCosts, Valued};

use crate::accounts::{Accounts, Statement, keep};
use crate::coalitions::Holding;
use crate::economy::Scenario;
use crate::investments::Portfolio;
use crate::underwriting::Flows;
use crate::{Block, Model, Output, Pilot};

pub(crate) struct CapitalModel {
    players: Vec<Holding>,
    /// By line, its share of the stop losses' results.
    stop_loss_shares: Vec<f64>,
}

/// The whole company on one vector of paths.
pub(crate) struct Company<'a, S: Isa> {
    pub(crate) model: &'a Model,
    pub(crate) state: &'a crate::engine::Underwriting<S>,
    /// By year.
    pub(crate) totals: &'a [Flows<S>],
    pub(crate) statements: &'a [Statement<S>],
    pub(crate) first_path: u64,
}

/// Room that is allocated once a block.
pub(crate) struct Workings<S: Isa> {
    /// By line and year, with its share of the stop losses.
    lines: Vec<Vec<Flows<S>>>,
    /// By year: one player's flows, and the company's with its frictional costs.
    held: Vec<Flows<S>>,
    after_friction: Vec<Flows<S>>,
    accounts: Accounts<S>,
}

impl<S: Isa> Workings<S> {
    pub(crate) fn new(study: &Study) -> Self {
        let by_year = vec![Flows::zero(); study.years + 1];
        Workings {
            lines: vec![by_year.clone(); study.entity.lines.len()],
            held: by_year.clone(),
            after_friction: by_year,
            accounts: Accounts::with_history(study.years),
        }
    }
}

impl CapitalModel {
    /// `is_covered` says whether a stop loss covers the line with that index.
    pub(crate) fn new(study: &Study, is_covered: impl Fn(usize) -> bool) -> CapitalModel {
        let entity = &study.entity;
        // The smallest number stands in for no premium, so that such lines share equally.
        let size = |(at, line): (usize, &tailrace_study::Line)| {
            f64::from(is_covered(at)) * line.premium.planned_earned(0).max(f64::MIN_POSITIVE)
        };
        let sizes: Vec<f64> = entity.lines.iter().enumerate().map(size).collect();
        let whole = sizes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        CapitalModel {
            players: study
                .players
                .iter()
                .map(|one| Holding::of([one].into_iter(), entity))
                .collect(),
            stop_loss_shares: sizes.iter().map(|size| size / whole).collect(),
        }
    }
}

impl<S: Isa> Company<'_, S> {
    fn scenario(&self) -> &Scenario<S> {
        &self.state.scenario
    }

    fn portfolio(&self) -> &Portfolio {
        &self.model.portfolios[1]
    }

    /// The accounts again, with other `flows` or more opening capital.
    fn keep(&self, flows: &[Flows<S>], extra_capital: Real<S>, accounts: &mut Accounts<S>) {
        let entity = &self.model.study.entity;
        keep(entity, self.portfolio(), self.scenario(), flows, extra_capital, accounts);
    }

    fn share_stop_losses(&self, lines: &mut [Vec<Flows<S>>]) {
        let (projections, shares) = (&self.state.projections, &self.model.capital.stop_loss_shares);
        vectorized!(S, {
            for (year, total) in self.totals.iter().enumerate() {
                let mut stop_losses = *total;
                for (_, projection) in projections {
                    stop_losses.subtract(&projection.flows[year]);
                }
                for (((_, projection), &share), own) in
                    projections.iter().zip(shares).zip(&mut *lines)
                {
                    own[year] = projection.flows[year];
                    own[year].add_times(&stop_losses, share);
                }
            }
        })
    }

    /// Fills whichever of the capital questions' tables `block` has.
    pub(crate) fn report(&self, pilot: &Pilot, work: &mut Workings<S>, block: &mut Block) {
        let wants = |outputs: &[Output], block: &Block| outputs.iter().any(|&one| block.wants(one));
        if wants(&Output::CAPITAL, block) || block.wants(Output::Opening) {
            self.share_stop_losses(&mut work.lines);
        }
        if block.wants(Output::PlayerProfits) {
            self.player_profits(work, block);
        }
        if block.wants(Output::LineCosts) {
            self.line_costs(&work.lines, block);
        }
        if self.model.study.friction.is_some()
            && wants(&[Output::Frictions, Output::Margins], block)
        {
            self.values(pilot, work, block);
        }
        if block.wants(Output::Margins) {
            self.margins(pilot, work, block);
        }
        if wants(&[Output::Formulas, Output::Opening], block) {
            self.formulas(work, block);
        }
    }
}
