//! What lies behind the first measure's loss on a path.
//!
//! The amounts are on that measure's own basis. With `recoveries` and `investment_result` taken off
//! and the others added, they come to its loss.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{Quantity, Variable};

use super::Company;
use crate::accounts::Accounts;
use crate::record::record;
use crate::underwriting::{Flows, Standing};
use crate::{Block, Output};

record! {
    /// Up to the first measure's year, and on its basis. A group's are at the opening exchange rates.
    struct Drivers {
        /// The loss that the first measure is taken of. It is the sum of the other amounts, with `recoveries` and `investment_result` taken off.
        loss: Money,
        /// Core losses, before reinsurance.
        core_losses: Money,
        /// Large claims, before reinsurance.
        large_claims: Money,
        /// Catastrophes, before reinsurance.
        catastrophes: Money,
        /// What the opening reserves cost beyond their booked amount.
        reserve_development: Money,
        /// What outside reinsurers pay on those accident years, after any default.
        recoveries: Money,
        /// Investment income, with realised and unrealised gains. Bonds are at market value on the economic basis.
        investment_result: Money,
        /// The mean yearly inflation.
        inflation: Ratio,
        /// The ten-year yield at the end.
        ten_year_yield: Ratio,
        /// The mean yearly return of common stock.
        common_stock_return: Ratio,
        /// Expenses net of reinsurers' commission, less gross earned premium.
        expenses_less_premium: Money,
        /// Premium ceded to outside reinsurers, with reinstatements.
        reinsurance_premium: Money,
        /// The price of outside covers on the opening reserves, less what they pay.
        reserve_covers: Money,
        /// On the economic basis, the fall in what discounting takes off the net reserves.
        discounting: Money,
        /// Tax, with the rise in deferred tax on the economic basis.
        tax: Money,
        /// Dividends to outside owners, unless the measure leaves them out.
        dividends: Money,
        /// What the change in exchange rates adds to the loss.
        exchange_rates: Money,
        /// The booked opening reserves, if the measure is of `net_losses`.
        opening_reserves: Money,
    }
}

#[inline(always)]
fn is_at_ultimate(quantity: Quantity) -> bool {
    matches!(quantity, Quantity::UltimateSurplus | Quantity::NetLosses)
}

/// What has been paid and what is reserved, before any discount.
#[inline(always)]
fn cost<S: Isa>(standing: &Standing<S>, quantity: Quantity) -> Real<S> {
    standing.paid + if is_at_ultimate(quantity) { standing.ultimate } else { standing.booked }
}

impl<S: Isa> Drivers<S> {
    /// Adds one company's investments and tax, at this exchange `rate`.
    #[inline(always)]
    fn add_accounts(&mut self, accounts: &Accounts<S>, variable: Variable, rate: f64) {
        for now in &accounts.statements[1..=variable.year] {
            self.investment_result +=
                (now.investment_income + now.realised_gains + now.unrealised_gains) * rate;
            self.tax += now.tax * rate;
        }
        let (opening, closing) = (&accounts.restated[0], &accounts.restated[variable.year]);
        if variable.quantity == Quantity::EconomicSurplus {
            self.investment_result += (closing.bond_gains - opening.bond_gains) * rate;
            self.tax += (closing.deferred_tax - opening.deferred_tax) * rate;
        } else if variable.quantity == Quantity::UltimateSurplus {
            self.tax += (closing.ultimate_tax - accounts.statements[variable.year].tax) * rate;
        }
    }

    #[inline(always)]
    fn gross_losses(&self) -> Real<S> {
        self.core_losses + self.large_claims + self.catastrophes + self.reserve_development
    }

    #[inline(always)]
    fn total(&self) -> Real<S> {
        let underwriting = self.gross_losses() - self.recoveries
            + self.reserve_covers
            + self.discounting
            + self.expenses_less_premium
            + self.reinsurance_premium;
        underwriting - self.investment_result + self.tax + self.dividends + self.opening_reserves
    }
}

impl<S: Isa> Company<'_, S> {
    /// What the outside covers on totals of one kind add to a year's flows.
    #[inline(always)]
    fn outside_covers(&self, year: usize, are_retroactive: bool) -> Flows<S> {
        let mut all = Flows::zero();
        for (cover, (treaty, _, rate)) in self.model.stop_losses.covers().enumerate() {
            if treaty.parties.assumer.is_none() && treaty.cover.is_retroactive() == are_retroactive
            {
                all.add_times(self.ledger.recoveries.effect(cover, year), rate);
            }
        }
        all
    }

    /// A year's flows net of outside reinsurers, but for covers on the opening reserves.
    #[inline(always)]
    fn outside_flows(&self, year: usize) -> Flows<S> {
        let (study, mut all) = (&self.model.study, self.outside_covers(year, false));
        for (at, (_, projection)) in self.state.projections.iter().enumerate() {
            let rate = study.rate(study.owner(at));
            all.add_times(&projection.flows[year], rate);
            for assumed in &projection.assumed[..self.model.stop_losses.shape(at).assumers] {
                all.add_times(&assumed.flows[year], -rate);
            }
        }
        all
    }

    #[inline(always)]
    fn add_gross_losses(&self, Variable { quantity, year }: Variable, all: &mut Drivers<S>) {
        let study = &self.model.study;
        for at in 0..self.model.lines.len() {
            let (gross, rate) = (self.gross(at), study.rate(study.owner(at)));
            all.reserve_development += (cost(gross.opening_reserves(year), quantity)
                - gross.opening_reserves(0).booked)
                * rate;
            for index in 0..year {
                let [core, claims, events] = self.line(at).gross_standings(
                    index,
                    year,
                    self.scenario(),
                    gross,
                    self.rows(at),
                );
                all.core_losses += cost(&core, quantity) * rate;
                all.large_claims += cost(&claims, quantity) * rate;
                all.catastrophes += cost(&events, quantity) * rate;
            }
        }
    }

    /// Adds the rest of underwriting, once `all` has the gross losses.
    #[inline(always)]
    fn add_underwriting(&self, Variable { quantity, year: last }: Variable, all: &mut Drivers<S>) {
        let opening = self.outside_flows(0);
        let (mut flows, mut covers) = (opening, Flows::zero());
        let (mut paid, mut paid_for_covers) = (Real::zero(), Real::zero());
        for year in 1..=last {
            (flows, covers) = (self.outside_flows(year), self.outside_covers(year, true));
            paid += flows.net_paid_losses;
            paid_for_covers += covers.net_paid_losses;
            if quantity != Quantity::NetLosses {
                all.expenses_less_premium += flows.expenses - flows.gross_earned_premium;
                all.reinsurance_premium += flows.ceded_premium;
            }
        }
        let mut treaties = self.model.study.entity.treaties.iter();
        // With no such treaty, this would be only the rounding of a 0.
        if treaties.any(|one| one.parties.assumer.is_none() && !one.cover.is_retroactive()) {
            let net = cost(&Standing::of_flows(paid, &flows), quantity) - opening.loss_reserves;
            all.recoveries = all.gross_losses() - net;
        }
        all.reserve_covers = cost(&Standing::of_flows(paid_for_covers, &covers), quantity);
        match quantity {
            Quantity::EconomicSurplus => {
                all.discounting = opening.discount() - flows.discount() - covers.discount()
            }
            Quantity::NetLosses => all.opening_reserves = opening.loss_reserves,
            Quantity::Surplus | Quantity::UltimateSurplus => {}
        }
    }

    pub(super) fn drivers(&self, block: &mut Block) {
        let (study, whole) = (&self.model.study, &self.ledger.whole);
        let variable = study.measures[0].variable;
        let economy = &self.scenario().years[..variable.year];
        vectorized!(S, {
            let mut all = Drivers {
                loss: whole.measured_loss(study, variable),
                ten_year_yield: economy[variable.year - 1].ten_year_yield,
                ..Drivers::zero()
            };
            for year in economy {
                all.inflation += year.inflation / economy.len() as f64;
                all.common_stock_return += year.common_stock_return / economy.len() as f64;
            }
            self.add_gross_losses(variable, &mut all);
            self.add_underwriting(variable, &mut all);
            for at in
                (0..study.companies().count()).filter(|_| variable.quantity != Quantity::NetLosses)
            {
                let own = self.ledger.group.as_ref().map_or(whole, |group| &group.members[at].own);
                all.add_accounts(own, variable, study.rate(at));
            }
            if !study.measures_before_dividends {
                all.dividends = whole.all_dividends(variable);
            }
            if study.members().iter().any(|member| member.currency.is_some()) {
                all.exchange_rates = all.loss - all.total();
            }
            block.put(Output::Drivers, self.first_path, 0, 0, &all.fields());
        })
    }
}
