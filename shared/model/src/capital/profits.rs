//! Splits the company's profit before tax among its lines and its investments.
//!
//! A line earns the cash rate on the funds that it holds for policyholders. Whatever the
//! investments make beyond the cash rate is their own.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_risk::pricing::friction::cost_at;
use tailrace_study::{Quantity, Variable};

use super::{Company, Workings};
use crate::accounts::Statement;
use crate::coalitions::Holding;
use crate::group::Entity;
use crate::record::record;
use crate::underwriting::Flows;
use crate::{Block, Output, Pilot};

record! {
    /// What a line's first accident year costs.
    struct LineCosts {
        /// Its true ultimate cost, before reinsurance.
        gross_losses: Money,
        /// The year's ceded premium, less commission and the ultimate recoveries on that accident year.
        reinsurance_cost: Money,
        /// Those recoveries, before any default.
        recoveries: Money,
        /// What reinsurers' defaults cost of them.
        default_cost: Money,
        /// Its share of the price of covers on the opening reserves, less their ultimate recoveries after any default.
        reserve_cover_cost: Money,
        /// Its share of those recoveries.
        reserve_recoveries: Money,
    }
}

record! {
    /// A year as Christofides and Smith value it.
    struct Valued {
        /// The state-price deflator.
        deflator: Ratio,
        /// Underwriting income and the investments' whole return at market value, before tax. Under `value.basis = "economic"`, reserves are discounted.
        ideal_profit: Money,
        /// What that profit costs in friction.
        frictional_cost: Money,
        /// Dividends, in accounts that bear the frictional costs.
        dividends: Money,
        /// Statutory surplus in those accounts.
        surplus: Money,
        /// Written premium, less ceded premium.
        net_written_premium: Money,
        /// Economic surplus in the accounts that bear the frictional costs.
        economic_surplus: Money,
        /// What cash would earn on the investments, less the funds that are held for policyholders.
        interest_on_capital: Money,
    }
}

/// A company's statements and underwriting, by year.
type Kept<'a, S> = (&'a [Statement<S>], &'a [Flows<S>]);

/// The true cost of all that these `flows` have paid and owe by the end of `year`.
#[inline(always)]
fn net_losses<S: Isa>(flows: &[Flows<S>], year: usize) -> Real<S> {
    let mut losses = flows[year].ultimate_reserves;
    for flows in &flows[1..=year] {
        losses += flows.net_paid_losses;
    }
    losses
}

impl<S: Isa> Company<'_, S> {
    #[inline(always)]
    fn cash_return(&self, year: usize) -> Real<S> {
        self.scenario().years[year - 1].cash_return
    }

    /// What cash earns on `funds` for the year, and on its underwriting cash flow for half of it.
    #[inline(always)]
    fn interest(&self, funds: Real<S>, flows: &[Flows<S>], year: usize) -> Real<S> {
        let rate = self.cash_return(year);
        funds * rate + flows[year].underwriting_cash_flow * ((rate + 1.0).sqrt() - 1.0)
    }

    #[inline(always)]
    fn line_profit(&self, flows: &[Flows<S>], year: usize) -> Real<S> {
        flows[year].underwriting_income() + self.interest(flows[year - 1].funds_held(), flows, year)
    }

    #[inline(always)]
    fn market_return(&self, (statements, totals): Kept<S>, year: usize) -> Real<S> {
        let (opening, closing) = (&statements[year - 1], &statements[year]);
        closing.market_value - opening.market_value + closing.tax + closing.dividends
            - totals[year].underwriting_cash_flow
    }

    /// Up to the end of `last`, with reserves valued as `quantity` values them.
    #[inline(always)]
    fn underwriting_profit(&self, flows: &[Flows<S>], quantity: Quantity, last: usize) -> Real<S> {
        let (opening, closing) = (&flows[0], &flows[last]);
        let mut profit = match quantity {
            Quantity::Surplus => Real::zero(),
            Quantity::UltimateSurplus | Quantity::NetLosses => {
                closing.loss_reserves - closing.ultimate_reserves
            }
            Quantity::EconomicSurplus => {
                (closing.loss_reserves - closing.discounted_reserves)
                    - (opening.loss_reserves - opening.discounted_reserves)
            }
        };
        for year in 1..=last {
            profit += self.line_profit(flows, year);
        }
        profit
    }

    #[inline(always)]
    fn investment_profit(
        &self,
        (statements, totals): Kept<S>,
        quantity: Quantity,
        last: usize,
    ) -> Real<S> {
        let mut profit = Real::zero();
        for (year, now) in statements.iter().enumerate().take(last + 1).skip(1) {
            profit += match quantity {
                Quantity::EconomicSurplus => self.market_return((statements, totals), year),
                _ => now.investment_income + now.realised_gains + now.unrealised_gains,
            };
            profit -= self.interest(statements[year - 1].market_value, totals, year);
        }
        profit
    }

    /// Fills `work.held` with the flows of one player's lines and reserves.
    #[inline(always)]
    fn hold(&self, player: &Holding, work: &mut Workings<S>) {
        for (year, held) in work.held.iter_mut().enumerate() {
            *held = Flows::zero();
            for (line, _) in work.lines.iter().zip(&player.lines).filter(|one| *one.1) {
                held.add(&line[year]);
            }
            for &(line, at, is_held) in &player.exceptions {
                let reserve = &self.gross(line).reserves_apart[at].flows[year];
                held.add_times(reserve, if is_held { 1.0 } else { -1.0 });
            }
        }
    }

    /// A player's profit, where `held` are its flows and `kept` are its company's accounts.
    #[inline(always)]
    fn profit(
        &self,
        player: &Holding,
        held: &[Flows<S>],
        kept: Kept<S>,
        variable: Variable,
    ) -> Real<S> {
        let mut profit = self.underwriting_profit(held, variable.quantity, variable.year);
        if player.assets != 0 {
            profit += self.investment_profit(kept, variable.quantity, variable.year);
        }
        profit
    }

    /// What the group loses through one member apart from its players' profits, in the group's currency:
    /// the member's dividends to outside owners, and what its exchange rate does to its surplus.
    #[inline(always)]
    fn loss_on_capital(&self, member: &Entity<S>, variable: Variable) -> Real<S> {
        // Profits are at the opening rate.
        let opening_rate = member.dealings[0].exchange_rate;
        let surplus = member.own.statements[variable.year].surplus_as(variable.quantity);
        let mut loss = surplus * (opening_rate - member.dealings[variable.year].exchange_rate);
        for year in 1..=variable.year {
            let now = &member.dealings[year];
            let within = now.dividends_paid - now.dividends_received + now.support_given
                - now.support_received;
            let paid = member.own.statements[year].dividends;
            loss += paid * (opening_rate - now.exchange_rate);
            if !self.model.study.measures_before_dividends {
                loss += (paid - within) * now.exchange_rate;
            }
        }
        loss
    }

    /// A member's tax beyond its rate times its result before tax, as when a loss earns no refund.
    /// Players' profits are credited at that rate, so the other members would bear this otherwise.
    #[inline(always)]
    fn tax_out_of_proportion(&self, member: &Entity<S>, rate: f64, variable: Variable) -> Real<S> {
        let (statements, restated, last) =
            (&member.own.statements, &member.own.restated, variable.year);
        let (mut tax, opening) = match variable.quantity {
            Quantity::Surplus => (Real::zero(), statements[0].surplus),
            Quantity::UltimateSurplus | Quantity::NetLosses => {
                (restated[last].ultimate_tax - statements[last].tax, statements[0].surplus)
            }
            Quantity::EconomicSurplus => (
                restated[last].deferred_tax - restated[0].deferred_tax,
                statements[0].economic_surplus,
            ),
        };
        let mut result = statements[last].surplus_as(variable.quantity) - opening;
        for year in &statements[1..=last] {
            tax += year.tax;
            result += year.dividends;
        }
        tax - (result + tax) * rate
    }

    pub(super) fn player_profits(&self, work: &mut Workings<S>, block: &mut Block) {
        let study = &self.model.study;
        let has_fellows = self.ledger.group.as_ref().is_some_and(|group| group.members.len() > 1);
        vectorized!(S, {
            for (column, player) in self.model.capital.players.iter().enumerate() {
                let member = study.players[column].member;
                let own =
                    self.ledger.group.as_ref().zip(member).map(|(group, at)| &group.members[at]);
                let kept = own.map_or((self.statements, self.totals), |own| {
                    (&own.own.statements[..], &own.totals[..])
                });
                let rate = member.map_or(1.0, |at| study.rate(at));
                let tax_rate = study.company(member.unwrap_or(0)).tax_rate;
                self.hold(player, work);
                for (row, &variable) in self.model.variables.iter().enumerate() {
                    let profit = self.profit(player, &work.held, kept, variable) * rate;
                    block.put(Output::PlayerProfits, self.first_path, row, column, &[profit]);
                    if study.credits_other_losses() {
                        let loss = match own {
                            _ if variable.quantity == Quantity::NetLosses => {
                                net_losses(&work.held, variable.year) * rate
                            }
                            Some(own) => {
                                let mut loss = self.loss_on_capital(own, variable);
                                if has_fellows {
                                    loss +=
                                        self.tax_out_of_proportion(own, tax_rate, variable) * rate;
                                }
                                loss * study.share_of_capital(column)
                            }
                            None => Real::zero(),
                        };
                        let column = self.model.capital.players.len() + column;
                        block.put(Output::PlayerProfits, self.first_path, row, column, &[loss]);
                    }
                }
            }
        })
    }

    /// Each priced segment's own part of the loss in the priced `variable`.
    pub(super) fn segment_losses(
        &self,
        variable: Variable,
        work: &mut Workings<S>,
        block: &mut Block,
    ) {
        let (segments, after_tax) =
            (&self.model.capital.credited_segments, 1.0 - self.model.study.entity.tax_rate);
        vectorized!(S, {
            for (at, segment) in segments.iter().enumerate() {
                self.hold(segment, work);
                let loss = match variable.quantity {
                    Quantity::NetLosses => net_losses(&work.held, variable.year),
                    _ => {
                        self.profit(segment, &work.held, (self.statements, self.totals), variable)
                            * -after_tax
                    }
                };
                block.put(Output::Segments, self.first_path, 0, 1 + segments.len() + at, &[loss]);
            }
        })
    }

    /// Adds the line's shares of the covers on opening reserves.
    #[inline(always)]
    fn add_reserve_covers(&self, line: usize, costs: &mut LineCosts<S>) {
        let covers =
            self.model.stop_losses.covers().zip(&self.model.capital.cover_shares).enumerate();
        for (cover, ((treaty, _, _), shares)) in
            covers.filter(|one| one.1.0.0.cover.is_retroactive())
        {
            let Some(&(_, share)) = shares.iter().find(|share| share.0 == line) else { continue };
            let price: f64 = treaty.cover.layers().iter().map(|layer| layer.premium.at(0)).sum();
            let effect = self.ledger.recoveries.effect(cover, 1);
            let cost = effect.net_paid_losses + effect.ultimate_reserves;
            costs.reserve_cover_cost += cost * share;
            costs.reserve_recoveries += (price - cost) * share;
        }
    }

    pub(super) fn line_costs(&self, lines: &[Vec<Flows<S>>], block: &mut Block) {
        vectorized!(S, {
            for (row, line) in lines.iter().enumerate() {
                let (net, gross_losses) = (&line[1], line[1].accident_year_gross_losses);
                let commission = self.gross(row).premium[1].expenses - net.expenses;
                let recoveries = gross_losses - net.accident_year_net_losses;
                let reinsurance_cost = net.ceded_premium - commission - recoveries;
                let (mut costs, reserves) = (
                    LineCosts { gross_losses, reinsurance_cost, recoveries, ..LineCosts::zero() },
                    self.gross(row).opening_reserves(1),
                );
                self.add_reserve_covers(row, &mut costs);
                if self.model.study.entity.treaties.iter().any(|treaty| treaty.reinsurer.is_some())
                {
                    let if_collected = net.accident_year_net_losses
                        + reserves.paid
                        + reserves.ultimate
                        + costs.reserve_cover_cost;
                    costs.default_cost = net.net_paid_losses + net.ultimate_reserves - if_collected;
                }
                block.put(Output::LineCosts, self.first_path, row, 0, &costs.fields());
            }
        })
    }

    /// What `[value]` takes off the reserves in these `flows`.
    #[inline(always)]
    fn valued_discount(&self, flows: &Flows<S>) -> Real<S> {
        if self.model.study.valuation.is_economic { flows.discount() } else { Real::zero() }
    }

    /// Also fills the flows that bear the frictional costs.
    pub(super) fn values(&self, pilot: &Pilot, work: &mut Workings<S>, block: &mut Block) {
        vectorized!(S, {
            work.after_friction.copy_from_slice(self.totals);
            for year in 1..self.totals.len() {
                let before = self.valued_discount(&self.totals[year - 1]);
                let ideal_profit = self.totals[year].underwriting_income()
                    + self.market_return((self.statements, self.totals), year)
                    + (self.valued_discount(&self.totals[year]) - before);
                let curve = pilot.frictions.get(year - 1).map_or(&[][..], Vec::as_slice);
                let frictional_cost = ideal_profit.map(|profit| cost_at(curve, profit));
                // Expenses are paid at mid-year. This one comes to the cost by the year's end.
                let expense = frictional_cost / (self.cash_return(year) + 1.0).sqrt();
                work.after_friction[year].expenses += expense;
                work.after_friction[year].underwriting_cash_flow -= expense;
                self.keep(&work.after_friction[..=year], Real::zero(), &mut work.accounts);

                let valued = Valued {
                    deflator: self.scenario().years[year - 1].deflator,
                    dividends: work.accounts.statements[year].dividends,
                    surplus: work.accounts.statements[year].surplus,
                    net_written_premium: self.totals[year].net_written_premium(),
                    economic_surplus: work.accounts.statements[year].economic_surplus,
                    interest_on_capital: (self.statements[year - 1].market_value
                        - self.totals[year - 1].funds_held()
                        + before)
                        * self.cash_return(year),
                    ideal_profit,
                    frictional_cost,
                }
                .fields();
                block.put(Output::Frictions, self.first_path, year - 1, 0, &valued);
                for (column, line) in (valued.len()..).zip(&work.lines) {
                    let unwound =
                        self.valued_discount(&line[year - 1]) * (self.cash_return(year) + 1.0);
                    let profit = self.line_profit(line, year)
                        + (self.valued_discount(&line[year]) - unwound);
                    block.put(Output::Frictions, self.first_path, year - 1, column, &[profit]);
                }
            }
        })
    }
}
