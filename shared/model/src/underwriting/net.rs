//! A line net of its treaties, other than covers on totals.

use tailrace_math::{Isa, Real, vectorized};

use super::{Flows, Gross, LineModel, Losses, Projection, Standing, Within, scale_instalments};
use crate::economy::Scenario;
use crate::reinsurance::{Cession, Row, Uncollected};

#[derive(PartialEq)]
pub(crate) struct Terms {
    /// By index.
    pub(crate) cessions: Vec<Cession>,
    pub(crate) exposures: Vec<Exposure>,
    pub(crate) within: Vec<Within>,
}

/// What one reinsurer takes of a line.
#[derive(PartialEq)]
pub(crate) struct Exposure {
    pub(crate) reinsurer: usize,
    /// Its cuts of the large claims, and of the events.
    pub(crate) cuts: [Vec<usize>; 2],
    pub(crate) core_share: f64,
    /// Whether true reserves allow for its defaults in later years.
    pub(crate) defaults_over_run_off: bool,
}

impl Exposure {
    /// What it owes on the accident year with this index, in the plan's prices.
    #[inline(always)]
    pub(super) fn amount<S: Isa>(
        &self,
        index: usize,
        prices: &[Real<S>],
        gross: &Gross<S>,
        rows: [&Row<S>; 2],
    ) -> Real<S> {
        let mut ceded = Real::zero();
        for (row, cuts) in rows.iter().zip(&self.cuts) {
            for &cut in cuts {
                ceded += row.cuts[index][cut].ceded;
            }
        }
        gross.core[index].amount * self.core_share + ceded / prices[index + 1]
    }
}

impl LineModel {
    /// Where that `amount` stands at the end of `year`.
    #[inline(always)]
    pub(super) fn owed<S: Isa>(
        &self,
        exposure: &Exposure,
        amount: Real<S>,
        gross: &Gross<S>,
        index: usize,
        year: usize,
    ) -> Standing<S> {
        gross.units[index][year].scaled(amount, amount - self.hidden(exposure, gross, index, year))
    }

    /// How much of that amount the company has not yet recognised.
    #[inline(always)]
    pub(super) fn hidden<S: Isa>(
        &self,
        exposure: &Exposure,
        gross: &Gross<S>,
        index: usize,
        year: usize,
    ) -> Real<S> {
        gross.core[index].shortfall * (self.unrecognised[year - index] * exposure.core_share)
    }

    /// The true ultimate of a share of an accident year's core losses, with more in that year's prices.
    #[inline(always)]
    pub(crate) fn ultimate<S: Isa>(
        &self,
        index: usize,
        scenario: &Scenario<S>,
        gross: &Gross<S>,
        core_share: f64,
        more: Real<S>,
    ) -> Real<S> {
        let (prices, unit) = (
            scenario.prices.index(self.line.inflation_sensitivity),
            &gross.units[index][index + 1],
        );
        (gross.core[index].amount * core_share + more / prices.actual[index + 1])
            * (unit.paid + unit.ultimate)
    }

    /// Where an accident year's core losses, large claims and events stand at the end of `year`, before
    /// reinsurance.
    #[inline(always)]
    pub(crate) fn gross_standings<S: Isa>(
        &self,
        index: usize,
        year: usize,
        scenario: &Scenario<S>,
        gross: &Gross<S>,
        [claims, events]: [&Row<S>; 2],
    ) -> [Standing<S>; 3] {
        let prices = scenario.prices.index(self.line.inflation_sensitivity).actual[index + 1];
        let (core, unit) = (gross.core[index], &gross.units[index][year]);
        let (claims, events) =
            (claims.outcomes[index].gross / prices, events.outcomes[index].gross / prices);
        let hidden = core.shortfall * self.unrecognised[year - index];
        [
            unit.scaled(core.amount, core.amount - hidden),
            unit.scaled(claims, claims),
            unit.scaled(events, events),
        ]
    }

    /// Fills `lost` by year with the recoveries that defaults have cost.
    #[inline(always)]
    fn uncollected<S: Isa>(
        &self,
        prices: &[Real<S>],
        gross: &Gross<S>,
        terms: &Terms,
        rows: [&Row<S>; 2],
        defaults: &[Vec<Real<S>>],
        lost: &mut [Standing<S>],
    ) {
        lost.fill(Standing::zero());
        for exposure in &terms.exposures {
            for index in 0..lost.len() - 1 {
                let (amount, mut uncollected) =
                    (exposure.amount(index, prices, gross, rows), Uncollected::none());
                for (year, lost) in lost.iter_mut().enumerate().skip(index + 1) {
                    let owed = self.owed(exposure, amount, gross, index, year);
                    let defaults = &defaults[exposure.reinsurer];
                    lost.add(&uncollected.next(&owed, defaults[year - 1]));
                    if exposure.defaults_over_run_off {
                        lost.ultimate += amount
                            * uncollected
                                .later(&gross.unit_instalments[index][year], &defaults[year..]);
                    }
                }
            }
        }
    }

    /// Year 1's written and ceded premium and its expenses, as planned.
    #[inline(always)]
    pub(crate) fn planned<S: Isa>(&self, gross: &Gross<S>, terms: &Terms) -> Flows<S> {
        let (Flows { gross_written_premium, gross_earned_premium: earned, .. }, cession) =
            (gross.premium[1], &terms.cessions[0]);
        let expenses =
            gross_written_premium * *self.line.expense_rate.at(0) + *self.line.fixed_expenses.at(0);
        Flows {
            ceded_premium: earned - cession.net_premium.at(earned),
            expenses: expenses - cession.commission.at(earned),
            gross_written_premium,
            ..Flows::zero()
        }
    }

    /// Brings the line's gross results together with its `claims` and `events`, for the first `years`.
    pub(crate) fn project<S: Isa>(
        &self,
        scenario: &Scenario<S>,
        gross: &Gross<S>,
        terms: &Terms,
        [claims, events]: [&Row<S>; 2],
        defaults: &[Vec<Real<S>>],
        (projection, years): (&mut Projection<S>, usize),
    ) {
        vectorized!(S, {
            let prices = &scenario.prices.index(self.line.inflation_sensitivity).actual;
            let is_exposed = !terms.exposures.is_empty();
            if is_exposed {
                self.uncollected(
                    prices,
                    gross,
                    terms,
                    [claims, events],
                    defaults,
                    &mut projection.uncollected[..=years],
                );
            }
            if !projection.opening_reserves.is_empty() {
                projection.opening_reserves.copy_from_slice(&gross.reserves);
                for (own, all) in
                    projection.opening_instalments.iter_mut().zip(&gross.reserve_instalments)
                {
                    own.iter_mut().zip(all).for_each(|(own, instalment)| *own = *instalment);
                }
            }
            let (mut last_gross, mut last_net) = (gross.reserves[0], gross.reserves[0]);
            for (year, flows) in projection.flows[..=years].iter_mut().enumerate() {
                *flows = gross.premium[year];
                let (mut all_gross, mut all_net) = (gross.reserves[year], gross.reserves[year]);
                for index in 0..year {
                    let (core, kept) = (gross.core[index], terms.cessions[index].kept);
                    let (claims, events) = (&claims.outcomes[index], &events.outcomes[index]);
                    // Large claims and events are known in full once they occur.
                    let known = (claims.gross + events.gross) / prices[index + 1];
                    let recovered = (claims.ceded + events.ceded) / prices[index + 1];
                    let hidden = core.shortfall * self.unrecognised[year - index];
                    let (whole, net) =
                        (core.amount + known, core.amount * kept + known - recovered);
                    let whole = gross.units[index][year].scaled(whole, whole - hidden);
                    let (true_net, booked_net) = (net, net - hidden * kept);
                    let net = gross.units[index][year].scaled(true_net, booked_net);
                    all_gross.add(&whole);
                    all_net.add(&net);
                    if let Some(accident_year) = projection.accident_years.get_mut(index) {
                        accident_year.standings[year] = net;
                        scale_instalments(
                            &gross.unit_instalments[index][year],
                            true_net,
                            booked_net,
                            &mut accident_year.instalments[year],
                        );
                    }
                    flows.accident_year_gross_losses = whole.paid + whole.ultimate;
                    flows.accident_year_net_losses = net.paid + net.ultimate;
                }
                if is_exposed {
                    all_net.add(&projection.uncollected[year]);
                }
                projection.gross_reserves[year] = all_gross.booked;
                flows.loss_reserves = all_net.booked;
                flows.ultimate_reserves = all_net.ultimate;
                flows.discounted_reserves = all_net.discounted;
                let Some(index) = year.checked_sub(1) else { continue };

                let (cession, earned) = (&terms.cessions[index], flows.gross_earned_premium);
                let subject_premium = cession.net_premium.at(earned);
                let commission = cession.commission.at(earned);
                if let Some(accident_year) = projection.accident_years.get_mut(index) {
                    accident_year.subject_premium = subject_premium;
                }
                flows.ceded_premium = earned - subject_premium
                    + (claims.outcomes[index].reinstatement_premium
                        + events.outcomes[index].reinstatement_premium);
                flows.expenses -= commission;
                flows.net_paid_losses = all_net.paid - last_net.paid;
                flows.gross_incurred_losses = all_gross.incurred_since(&last_gross);
                flows.ceded_incurred_losses =
                    flows.gross_incurred_losses - all_net.incurred_since(&last_net);
                flows.underwriting_cash_flow +=
                    commission - flows.ceded_premium - flows.net_paid_losses;
                (last_gross, last_net) = (all_gross, all_net);
            }
            for (within, assumed) in terms.within.iter().zip(&mut projection.assumed) {
                self.cede(within, (prices, years), gross, [claims, events], assumed);
            }
        })
    }

    /// The make-up of the accident year with this index.
    #[inline(always)]
    pub(crate) fn losses<S: Isa>(
        &self,
        index: usize,
        scenario: &Scenario<S>,
        gross: &Gross<S>,
        [claims, events]: [&Row<S>; 2],
    ) -> Losses<S> {
        let prices = &scenario.prices.index(self.line.inflation_sensitivity).actual;
        let (claims, events) = (&claims.outcomes[index], &events.outcomes[index]);
        Losses {
            core_losses: gross.core[index].amount * prices[index + 1],
            large_claim_count: claims.count,
            gross_large_claims: claims.gross,
            ceded_large_claims: claims.ceded,
            catastrophe_count: events.count,
            gross_catastrophe_losses: events.gross,
            ceded_catastrophe_losses: events.ceded,
            largest_net_catastrophe: events.largest_net,
            reinstatement_premium: claims.reinstatement_premium + events.reinstatement_premium,
        }
    }
}
