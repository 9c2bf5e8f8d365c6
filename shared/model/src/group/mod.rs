//! A group's accounts: each entity's own, what passes between them, and their consolidation.
//!
//! An entity's *own* accounts leave out its subsidiaries, and net all that it pays to or gets from the
//! others at the year's end as one dividend. They add up to the consolidated accounts. Its *solo*
//! accounts are those with its subsidiaries, as it would report them.

mod cessions;
mod consolidation;
mod default;
mod transfers;

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{Group, Member, Study};

use crate::accounts::{Accounts, Books, Earned, Statement};
use crate::economy::{EconomyModel, Scenario, expected_rate};
use crate::investments::Portfolio;
use crate::record::record;
use crate::reinsurance::{StopLosses, assumers};
use crate::underwriting::Flows;
use default::OnEachBasis;
use transfers::Transfers;

record! {
    /// An entity's dealings with the rest of its group in a year, in its own currency.
    struct Dealings {
        /// What one unit of its currency is worth in the group's, at the year's end.
        exchange_rate: Ratio,
        /// Premium that it cedes within the group, by treaty or to a pool.
        premium_ceded: Money,
        /// Premium that it assumes.
        premium_assumed: Money,
        /// What it pays on what it cedes: premium, less commission and recoveries.
        cash_ceded: Money,
        /// The same that it receives on what it assumes.
        cash_assumed: Money,
        /// The booked reserves that other entities hold for it.
        reserves_ceded: Money,
        /// Those that it holds for them.
        reserves_assumed: Money,
        /// Dividends that it pays to its parent, without any minority's.
        dividends_paid: Money,
        /// Dividends from its subsidiaries. They are in `investment_income`, and free of tax.
        dividends_received: Money,
        /// Capital that its parent pays in.
        support_received: Money,
        /// Capital that it pays into its subsidiaries.
        support_given: Money,
        /// Its shares of its subsidiaries' surplus, each at least 0. They are in `other_assets`.
        participations: Money,
        /// The part of its surplus that its parent does not own.
        minority_interest: Money,
        /// Its surplus if no entity of the group were ever supported.
        surplus_without_support: Money,
        /// Under `internal_default`, what its reinsurers within the group cannot pay it. It is in `other_liabilities`.
        unrecoverable: Money,
        /// Its surplus with all the dividends that it has paid added back.
        surplus_before_dividends: Money,
        /// The same for its `ultimate_surplus`.
        ultimate_surplus_before_dividends: Money,
        /// The same for its `economic_surplus`.
        economic_surplus_before_dividends: Money,
    }
}

pub(crate) struct GroupModel {
    /// By member: without its assets, and with them.
    portfolios: Vec<[Portfolio; 2]>,
    /// By member and year, its exchange rate when its assets are not in the coalition.
    expected_rates: Vec<Vec<f64>>,
    /// Each cedant and assumer that some treaty joins.
    pairs: Vec<(usize, usize)>,
    /// By line and its assumers, their pair.
    line_pairs: Vec<Vec<usize>>,
    /// By cover on totals: its buyer, what turns its amounts into the buyer's, and any pair.
    covers: Vec<(usize, f64, Option<usize>)>,
}

/// One member's figures, by year.
pub(crate) struct Entity<S: Isa> {
    /// Its own lines' underwriting, and that with all that it assumes and pools.
    direct: Vec<Flows<S>>,
    pub(crate) totals: Vec<Flows<S>>,
    pub(crate) own: Accounts<S>,
    pub(crate) dealings: Vec<Dealings<S>>,
    /// Its subsidiaries at ultimate, and on the economic basis.
    participations: Vec<[Real<S>; 2]>,
    /// What it pays to all its owners, with reserves as booked and at ultimate.
    dividends: Vec<[Real<S>; 2]>,
    /// What its reinsurers within the group cannot pay it.
    unrecoverable: Vec<OnEachBasis<S>>,
}

pub(crate) struct GroupLedger<S: Isa> {
    pub(crate) members: Vec<Entity<S>>,
    /// By pair and year, what its treaties add to the cedant's flows.
    ceded: Vec<Vec<Flows<S>>>,
    /// By pair, the recoveries that have fallen due and that the assumer could not pay.
    arrears: Vec<Real<S>>,
    /// By year, what is counted twice when the members' flows are added up, in the group's currency.
    doubled: Vec<Flows<S>>,
    /// Room to work in. The first is by member and year, and the rest by member.
    before_pooling: Vec<Vec<Flows<S>>>,
    books: Vec<Books<S>>,
    earned: Vec<Earned<S>>,
    transfers: Vec<[Transfers<S>; 2]>,
}

impl GroupModel {
    pub(crate) fn new(
        study: &Study,
        stop_losses: &StopLosses,
        economy: &EconomyModel,
    ) -> GroupModel {
        let portfolios = |Member { entity, first_asset, .. }: &Member| {
            let safest: Vec<f64> =
                entity.assets.iter().map(|class| class.minimum_risk_weight).collect();
            [Portfolio::at_weights(entity, &safest, economy), Portfolio::actual(entity, economy)]
                .map(|one| one.starting_at(*first_asset))
        };
        let expected = |member: &Member| {
            let rate = |year| {
                member.currency.map_or(1.0, |at| expected_rate(&study.economy.currencies[at], year))
            };
            (0..=study.years).map(rate).collect()
        };
        let mut pairs = Vec::new();
        let mut pair = |cedant: usize, assumer: usize| {
            crate::engine::shared(&mut pairs, (cedant, assumer), PartialEq::eq)
        };
        let of_line = |line: usize| {
            assumers(study, line)
                .into_iter()
                .map(|assumer| pair(study.owner(line), assumer))
                .collect()
        };
        let line_pairs = (0..study.entity.lines.len()).map(of_line).collect();
        let covers = stop_losses.covers().map(|(treaty, _, rate)| {
            let buyer = treaty.parties.buyer;
            (
                buyer,
                rate / study.rate(buyer),
                treaty.parties.assumer.map(|assumer| pair(buyer, assumer)),
            )
        });
        GroupModel {
            covers: covers.collect(),
            portfolios: study.members().iter().map(portfolios).collect(),
            expected_rates: study.members().iter().map(expected).collect(),
            pairs,
            line_pairs,
        }
    }

    pub(crate) fn ledger<S: Isa>(&self, years: usize) -> GroupLedger<S> {
        let (count, flows) = (self.portfolios.len(), vec![Flows::zero(); years + 1]);
        let entity = |_| Entity {
            direct: flows.clone(),
            totals: flows.clone(),
            own: Accounts::new(years),
            dealings: vec![Dealings::zero(); years + 1],
            participations: vec![[Real::zero(); 2]; years + 1],
            dividends: vec![[Real::zero(); 2]; years + 1],
            unrecoverable: vec![OnEachBasis::zero(); years + 1],
        };
        GroupLedger {
            members: (0..count).map(entity).collect(),
            ceded: vec![flows.clone(); self.pairs.len()],
            before_pooling: vec![flows.clone(); count],
            arrears: vec![Real::zero(); self.pairs.len()],
            books: Vec::with_capacity(count),
            earned: Vec::with_capacity(count),
            transfers: vec![[Transfers::none(); 2]; count],
            doubled: flows,
        }
    }

    /// Completes the members' solo accounts for the first `years`, once their own have been kept.
    pub(crate) fn value_solo_accounts<S: Isa>(
        &self,
        group: &Group,
        years: usize,
        ledger: &mut GroupLedger<S>,
    ) {
        ledger.members.iter_mut().for_each(|member| member.unrecoverable.fill(OnEachBasis::zero()));
        ledger.value_participations(group, years);
        if group.has_internal_default {
            (1..=years).for_each(|year| self.pass_deficits_back(year, ledger));
            ledger.value_participations(group, years);
        }
        ledger.note_before_dividends(years);
    }

    /// Keeps every member's own accounts for the first `years`. Bit i of `assets` is set if member i has
    /// its own investments and exchange rate.
    pub(crate) fn keep<S: Isa>(
        &self,
        group: &Group,
        scenario: &Scenario<S>,
        (assets, years, has_support): (u64, usize, bool),
        ledger: &mut GroupLedger<S>,
    ) {
        let holds = |member: usize| assets >> member & 1 == 1;
        vectorized!(S, {
            for (at, (member, own)) in group.members.iter().zip(&mut ledger.members).enumerate() {
                for (year, dealings) in own.dealings[..=years].iter_mut().enumerate() {
                    let exchange_rate = match member.currency.filter(|_| holds(at)) {
                        Some(currency) => scenario.exchange[currency][year],
                        None => self.expected_rates[at][year].into(),
                    };
                    *dealings = Dealings {
                        exchange_rate,
                        surplus_without_support: dealings.surplus_without_support,
                        ..Dealings::zero()
                    };
                }
            }
        });
        self.settle_cessions(group, years, ledger);
        vectorized!(S, {
            let GroupLedger { members, books, earned, transfers, .. } = ledger;
            let portfolio = |at: usize| &self.portfolios[at][usize::from(holds(at))];
            books.clear();
            for (at, (member, own)) in group.members.iter().zip(&mut *members).enumerate() {
                books.push(Books::open(
                    &member.entity,
                    portfolio(at),
                    &own.totals[0],
                    Real::zero(),
                    &mut own.own,
                ));
            }
            for index in 0..years {
                earned.clear();
                for (at, (member, own)) in group.members.iter().zip(&mut *members).enumerate() {
                    earned.push(books[at].earn(
                        (&member.entity, portfolio(at)),
                        scenario,
                        index,
                        &own.totals[index + 1],
                        &mut own.own,
                    ));
                }
                transfers::make(group, (index, has_support), earned, members, transfers);
                for (at, (member, own)) in group.members.iter().zip(&mut *members).enumerate() {
                    let paid = [transfers[at][0].net(), transfers[at][1].net()];
                    books[at].close(
                        (&member.entity, index),
                        &earned[at],
                        paid,
                        &own.totals[index + 1],
                        &mut own.own,
                    );
                }
            }
        })
    }
}

impl<S: Isa> Entity<S> {
    /// Its accounts with its subsidiaries. [`GroupModel::value_solo_accounts`] must have been called.
    #[inline(always)]
    pub(crate) fn solo(&self, year: usize) -> Statement<S> {
        let (own, dealings) = (self.own.statements[year], &self.dealings[year]);
        let (held, before) =
            (dealings.participations, self.dealings[year.saturating_sub(1)].participations);
        let lost = &self.unrecoverable[year];
        let written_down = lost.statutory - self.unrecoverable[year.saturating_sub(1)].statutory;
        Statement {
            total_assets: own.total_assets + held,
            total_liabilities: own.total_liabilities + lost.statutory,
            other_liabilities: own.other_liabilities + lost.statutory,
            other_assets: own.other_assets + held,
            surplus: own.surplus + held - lost.statutory,
            ultimate_surplus: own.ultimate_surplus + self.participations[year][0] - lost.ultimate,
            economic_surplus: own.economic_surplus + self.participations[year][1] - lost.economic,
            investment_income: own.investment_income + dealings.dividends_received,
            net_income: own.net_income + dealings.dividends_received,
            unrealised_gains: own.unrealised_gains + (held - before - dealings.support_given)
                - written_down,
            dividends: own.dividends + (dealings.dividends_received - dealings.support_given),
            ..own
        }
    }
}
