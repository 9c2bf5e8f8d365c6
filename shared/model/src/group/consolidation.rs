//! The group as one, in its own currency, and each parent's holdings in its subsidiaries.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::Group;

use super::GroupLedger;
use crate::accounts::{Accounts, Restated, Statement};
use crate::underwriting::Flows;

impl<S: Isa> GroupLedger<S> {
    /// Fills the consolidated flows, and as many statements. Everything is taken at the year's closing
    /// rates, and what their change does to the opening surpluses is an unrealised gain.
    pub(crate) fn consolidate(&self, totals: &mut [Flows<S>], accounts: &mut Accounts<S>) {
        vectorized!(S, {
            let mut paid = Real::zero();
            for (year, (total, statement)) in
                totals.iter_mut().zip(&mut accounts.statements).enumerate()
            {
                accounts.restated[year] = Restated::zero();
                (*total, *statement) = (Flows::zero(), Statement::zero());
                for member in &self.members {
                    let (rate, last) =
                        (member.dealings[year].exchange_rate, year.saturating_sub(1));
                    total.add_times(&member.totals[year], rate);
                    statement.add_times(&member.own.statements[year], rate);
                    accounts.restated[year].add_times(&member.own.restated[year], rate);
                    statement.unrealised_gains += member.own.statements[last].surplus
                        * (rate - member.dealings[last].exchange_rate);
                }
                total.subtract(&self.doubled[year]);
                paid += total.net_paid_losses;
                statement.net_losses = paid + total.ultimate_reserves;
            }
        })
    }

    /// Values each parent's subsidiaries for the first `years`.
    pub(super) fn value_participations(&mut self, group: &Group, years: usize) {
        vectorized!(S, {
            for member in &mut self.members {
                member.participations.fill([Real::zero(); 2]);
                member
                    .dealings
                    .iter_mut()
                    .for_each(|dealings| dealings.participations = Real::zero());
            }
            for &at in &group.order {
                let Some(parent) = group.members[at].parent else { continue };
                for year in 0..=years {
                    let (solo, ownership) =
                        (self.members[at].solo(year), group.members[at].ownership);
                    let cross = self.members[at].dealings[year].exchange_rate
                        / self.members[parent].dealings[year].exchange_rate;
                    self.members[at].dealings[year].minority_interest =
                        solo.surplus * (1.0 - ownership);
                    let owner = &mut self.members[parent];
                    owner.dealings[year].participations +=
                        solo.surplus.max(0.0) * ownership * cross;
                    owner.participations[year][0] +=
                        solo.ultimate_surplus.max(0.0) * ownership * cross;
                    owner.participations[year][1] +=
                        solo.economic_surplus.max(0.0) * ownership * cross;
                }
            }
        })
    }

    /// Notes each member's solo surplus with the dividends that it has paid added back.
    pub(super) fn note_before_dividends(&mut self, years: usize) {
        vectorized!(S, {
            for member in &mut self.members {
                let mut earlier = Real::zero();
                for year in 1..=years {
                    let (solo, [booked, ultimate]) = (member.solo(year), member.dividends[year]);
                    let dealings = &mut member.dealings[year];
                    dealings.ultimate_surplus_before_dividends =
                        solo.ultimate_surplus + earlier + ultimate;
                    earlier += booked;
                    dealings.surplus_before_dividends = solo.surplus + earlier;
                    dealings.economic_surplus_before_dividends = solo.economic_surplus + earlier;
                }
            }
        })
    }

    /// Notes each member's solo surplus as what it would be without support.
    pub(crate) fn note_unsupported(&mut self, years: usize) {
        vectorized!(S, {
            for member in &mut self.members {
                for year in 0..=years {
                    member.dealings[year].surplus_without_support = member.solo(year).surplus;
                }
            }
        })
    }
}
