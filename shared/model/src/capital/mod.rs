//! What is reported of the whole company on each path, once its accounts are kept.

mod covers;
mod drivers;
mod events;
mod formulas;
mod margins;
mod outcomes;
mod profits;
mod sheets;
mod treaties;

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::Study;

pub(crate) use covers::{CoverShares, cover_shares};
pub(crate) use drivers::Drivers;
pub(crate) use events::Exceeded;
pub use events::Loss;
pub(crate) use formulas::Required;
pub(crate) use margins::Margin;
pub use margins::{Solved, solved_targets, target_brief};
pub(crate) use outcomes::Compared;
pub(crate) use profits::{LineCosts, Valued};
pub(crate) use treaties::Ceded;

use crate::accounts::{Accounts, Statement, keep};
use crate::coalitions::Holding;
use crate::economy::Scenario;
use crate::engine::{CompanyModel, Ledger, Stages, State};
use crate::reinsurance::{Claims, PoolUse, Row, assumers};
use crate::underwriting::{Flows, Gross, LineModel};
use crate::{Block, Output};

pub(crate) struct CapitalModel {
    players: Vec<Holding>,
    /// The priced segments, if each is credited with its own expected result.
    credited_segments: Vec<Holding>,
    cover_shares: CoverShares,
    /// The sources of events. Then, for the whole and each of a group's members, the lines whose events it bears.
    perils: Vec<usize>,
    lines_hit: Vec<Vec<usize>>,
    is_replayed: bool,
}

/// The whole company on one vector of paths.
pub(crate) struct Company<'a, S: Isa> {
    pub(crate) model: &'a CompanyModel,
    pub(crate) stages: &'a Stages,
    pub(crate) state: &'a State<S>,
    pub(crate) ledger: &'a Ledger<S>,
    /// By year.
    pub(crate) totals: &'a [Flows<S>],
    pub(crate) statements: &'a [Statement<S>],
    pub(crate) first_path: u64,
}

/// Room that is allocated once a block.
pub(crate) struct Workings<S: Isa> {
    /// By line and year, with its share of the covers on totals, and before any cession within its group.
    lines: Vec<Vec<Flows<S>>>,
    /// By year: one player's flows, and the company's with its frictional costs.
    held: Vec<Flows<S>>,
    after_friction: Vec<Flows<S>>,
    /// By year.
    required: Vec<Required<S>>,
    accounts: Accounts<S>,
    /// By event, its gross and net loss.
    events: Vec<[Real<S>; 2]>,
}

impl<S: Isa> Workings<S> {
    pub(crate) fn new(study: &Study) -> Self {
        let by_year = vec![Flows::zero(); study.years + 1];
        Workings {
            lines: vec![by_year.clone(); study.entity.lines.len()],
            held: by_year.clone(),
            after_friction: by_year,
            required: vec![Required::zero(); study.years + 1],
            accounts: Accounts::new(study.years),
            events: Vec::new(),
        }
    }
}

impl CapitalModel {
    pub(crate) fn new(
        study: &Study,
        cover_shares: CoverShares,
        pools: &[PoolUse],
        claims: &Claims,
        is_replayed: bool,
    ) -> CapitalModel {
        let of_events = pools.iter().filter(|pool| pool.is_of_events);
        let (mut perils, mut hit): (Vec<usize>, Vec<usize>) = (
            of_events.clone().flat_map(|pool| pool.sources.clone()).collect(),
            of_events.flat_map(|pool| pool.lines.clone()).collect(),
        );
        // The study's own order makes their sums the same whatever other strategies are run.
        perils.sort_by_key(|&source| {
            study.catastrophes.iter().position(|one| one.name == claims.names(source, None).0)
        });
        perils.dedup();
        hit.sort_unstable();
        let bearers: Vec<Vec<usize>> = hit
            .iter()
            .map(|&line| [assumers(study, line), vec![study.owner(line)]].concat())
            .collect();
        let of_member = |at: usize| {
            hit.iter().zip(&bearers).filter(|one| one.1.contains(&at)).map(|one| *one.0).collect()
        };
        CapitalModel {
            players: study
                .players
                .iter()
                .map(|one| Holding::of([one].into_iter(), study))
                .collect(),
            credited_segments: study
                .credited_segments()
                .iter()
                .map(|one| Holding::of([one].into_iter(), study))
                .collect(),
            cover_shares,
            lines_hit: [hit.clone()]
                .into_iter()
                .chain((0..study.members().len()).map(of_member))
                .collect(),
            perils,
            is_replayed,
        }
    }
}

impl<S: Isa> Company<'_, S> {
    #[inline(always)]
    fn scenario(&self) -> &Scenario<S> {
        &self.state.scenarios[self.model.economy]
    }

    #[inline(always)]
    fn line(&self, at: usize) -> &LineModel {
        &self.stages.gross[self.stages.net[self.model.lines[at]].gross].model
    }

    #[inline(always)]
    fn gross(&self, line: usize) -> &Gross<S> {
        self.model.gross(line, self.stages, self.state)
    }

    /// The line's large claims and events.
    #[inline(always)]
    fn rows(&self, line: usize) -> [&Row<S>; 2] {
        self.state.projections[line].0.unwrap_or_default().1.map(|row| &self.state.rows[row])
    }

    /// The accounts again, with other `flows` or more opening capital.
    fn keep(&self, flows: &[Flows<S>], extra_capital: Real<S>, accounts: &mut Accounts<S>) {
        keep(
            &self.model.study.entity,
            &self.model.portfolio,
            self.scenario(),
            flows,
            Some(extra_capital),
            accounts,
        );
    }

    fn share_covers(&self, lines: &mut [Vec<Flows<S>>]) {
        vectorized!(S, {
            for (at, ((_, projection), own)) in
                self.state.projections.iter().zip(&mut *lines).enumerate()
            {
                own.copy_from_slice(&projection.flows);
                for assumed in &projection.assumed[..self.model.stop_losses.shape(at).assumers] {
                    for (own, effect) in own.iter_mut().zip(&assumed.flows).skip(1) {
                        own.subtract(effect);
                    }
                }
            }
            for (cover, shares) in self.model.capital.cover_shares.iter().enumerate() {
                for &(line, share) in shares {
                    for (year, own) in lines[line].iter_mut().enumerate().skip(1) {
                        own.add_times(self.ledger.recoveries.effect(cover, year), share);
                    }
                }
            }
        })
    }

    /// Fills whichever of the whole company's tables `block` has.
    pub(crate) fn report(&self, work: &mut Workings<S>, block: &mut Block) {
        let (study, pilot) = (&self.model.study, &self.model.pilot);
        let wants = |outputs: &[Output], block: &Block| outputs.iter().any(|&one| block.wants(one));
        let wants_formulas = study.formulas.is_some()
            && wants(&[Output::Formulas, Output::Opening, Output::Outcomes], block);
        if wants(&Output::COMPANY, block) {
            self.sheets(block);
        }
        self.members(block);
        if block.wants(Output::Events) {
            self.events(work, block);
        }
        if block.wants(Output::Drivers) {
            self.drivers(block);
        }
        if self.model.capital.is_replayed && self.first_path == block.paths.start {
            block.losses = self.losses();
        }
        if wants(&Output::CAPITAL, block) || wants_formulas {
            self.share_covers(&mut work.lines);
        }
        if block.wants(Output::PlayerProfits) {
            self.player_profits(work, block);
        }
        if let Some(pricing) = study.pricing.as_ref().filter(|_| block.wants(Output::Segments)) {
            self.segment_losses(study.measures[pricing.measure].variable, work, block);
        }
        if block.wants(Output::LineCosts) {
            self.line_costs(&work.lines, block);
        }
        if study.friction.is_some() && wants(&[Output::Frictions, Output::Margins], block) {
            self.values(pilot, work, block);
        }
        if block.wants(Output::Margins) {
            self.margins(pilot, work, block);
        }
        if block.wants(Output::Opening) {
            block.put(
                Output::Opening,
                self.first_path,
                0,
                0,
                &[self.statements[0].economic_surplus],
            );
        }
        if wants_formulas {
            self.formulas(work, block);
        }
        if block.wants(Output::Outcomes) {
            self.outcomes(work, block);
        }
        if block.wants(Output::Treaties) {
            self.treaties(block);
        }
    }
}
