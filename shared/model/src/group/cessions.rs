//! Each member's underwriting, with what it assumes from the others and what it pools with them.
//!
//! A cession is in the cedant's currency. The assumer books it at the year's closing rate, so what it
//! gains or loses on the reserves that it holds is part of its incurred losses.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::Group;

use super::{Entity, GroupLedger, GroupModel};
use crate::reinsurance::Recoveries;
use crate::underwriting::{Flows, Projection};

/// What pooling a `share` of some net underwriting adds to it. Its opening reserves pass at their booked
/// value in year 1, as a loss paid.
#[inline(always)]
fn pooled<S: Isa>(totals: &[Flows<S>], year: usize, share: f64) -> Flows<S> {
    if year == 0 {
        return Flows::zero();
    }
    let own = &totals[year];
    let paid = own.net_paid_losses - if year == 1 { totals[0].loss_reserves } else { Real::zero() };
    let premium = own.gross_earned_premium - own.ceded_premium;
    Flows {
        ceded_premium: premium * share,
        expenses: own.expenses * -share,
        ceded_incurred_losses: (own.gross_incurred_losses - own.ceded_incurred_losses) * share,
        net_paid_losses: paid * -share,
        underwriting_cash_flow: (own.expenses + paid - premium) * share,
        loss_reserves: own.loss_reserves * -share,
        ultimate_reserves: own.ultimate_reserves * -share,
        discounted_reserves: own.discounted_reserves * -share,
        accident_year_net_losses: own.accident_year_net_losses * -share,
        ..Flows::zero()
    }
}

/// Gives the assumer the other side of a cession. `effect` is what that adds to the cedant's flows in `year`,
/// and `reserves` what it added to its booked reserves a year before.
#[inline(always)]
fn assume<S: Isa>(
    (cedant, assumer): (usize, usize),
    year: usize,
    (effect, reserves): (&Flows<S>, Real<S>),
    members: &mut [Entity<S>],
    doubled: &mut Flows<S>,
) {
    let rate = |member: usize, year: usize| members[member].dealings[year].exchange_rate;
    let (in_group, cross, before) = (
        rate(cedant, year),
        rate(cedant, year) / rate(assumer, year),
        rate(cedant, year - 1) / rate(assumer, year - 1),
    );
    let (premium, paid, held) = (
        effect.ceded_premium * cross,
        -effect.net_paid_losses * cross,
        -effect.loss_reserves * cross,
    );
    let (cash, ultimate) =
        (-effect.underwriting_cash_flow * cross, -effect.accident_year_net_losses * cross);
    members[assumer].totals[year].add(&Flows {
        gross_written_premium: premium,
        gross_earned_premium: premium,
        gross_incurred_losses: paid + held + reserves * before,
        expenses: -effect.expenses * cross,
        net_paid_losses: paid,
        underwriting_cash_flow: cash,
        loss_reserves: held,
        ultimate_reserves: -effect.ultimate_reserves * cross,
        discounted_reserves: -effect.discounted_reserves * cross,
        accident_year_gross_losses: ultimate,
        accident_year_net_losses: ultimate,
        ..Flows::zero()
    });
    let theirs = &mut members[assumer].dealings[year];
    (theirs.premium_assumed, theirs.cash_assumed, theirs.reserves_assumed) = (
        theirs.premium_assumed + premium,
        theirs.cash_assumed + cash,
        theirs.reserves_assumed + held,
    );
    let own = &mut members[cedant].dealings[year];
    own.premium_ceded += effect.ceded_premium;
    own.cash_ceded -= effect.underwriting_cash_flow;
    own.reserves_ceded -= effect.loss_reserves;
    let (premium, incurred) =
        (effect.ceded_premium * in_group, effect.ceded_incurred_losses * in_group);
    doubled.add(&Flows {
        gross_written_premium: premium,
        gross_earned_premium: premium,
        ceded_premium: premium,
        gross_incurred_losses: incurred,
        ceded_incurred_losses: incurred,
        accident_year_gross_losses: -effect.accident_year_net_losses * in_group,
        ..Flows::zero()
    });
}

impl GroupModel {
    /// Adds up each member's lines and covers, and what each cedes to each other, for the first `years`.
    pub(crate) fn underwrite<'a, S: Isa>(
        &self,
        group: &Group,
        line: impl Fn(usize) -> &'a Projection<S>,
        recoveries: &Recoveries<S>,
        years: usize,
        ledger: &mut GroupLedger<S>,
    ) {
        vectorized!(S, {
            ledger.ceded.iter_mut().for_each(|effects| effects[..=years].fill(Flows::zero()));
            for (member, own) in group.members.iter().zip(&mut ledger.members) {
                Flows::add_up(member.lines.clone(), &line, &mut own.direct[..=years]);
                for at in member.lines.clone() {
                    for (&pair, assumed) in self.line_pairs[at].iter().zip(&line(at).assumed) {
                        for (total, effect) in
                            ledger.ceded[pair][..=years].iter_mut().zip(&assumed.flows).skip(1)
                        {
                            total.add(effect);
                        }
                    }
                }
            }
            for (cover, &(buyer, factor, pair)) in self.covers.iter().enumerate() {
                for year in 1..=years {
                    ledger.members[buyer].direct[year]
                        .add_times(recoveries.effect(cover, year), factor);
                    if let Some(pair) = pair {
                        ledger.ceded[pair][year].add(recoveries.effect(cover, year));
                    }
                }
            }
        })
    }

    /// Fills the members' totals. Their exchange rates must be known.
    pub(super) fn settle_cessions<S: Isa>(
        &self,
        group: &Group,
        years: usize,
        ledger: &mut GroupLedger<S>,
    ) {
        let GroupLedger { members, ceded, doubled, before_pooling, .. } = ledger;
        vectorized!(S, {
            doubled[..=years].fill(Flows::zero());
            for own in members.iter_mut() {
                own.totals[..=years].copy_from_slice(&own.direct[..=years]);
            }
            for (&pair, effects) in self.pairs.iter().zip(&*ceded) {
                for year in 1..=years {
                    assume(
                        pair,
                        year,
                        (&effects[year], effects[year - 1].loss_reserves),
                        members,
                        &mut doubled[year],
                    );
                }
            }
            for pool in &group.pools {
                for &(member, _) in pool {
                    before_pooling[member][..=years]
                        .copy_from_slice(&members[member].totals[..=years]);
                }
                for &(cedant, _) in pool {
                    for &(assumer, share) in pool.iter().filter(|other| other.0 != cedant) {
                        for (year, doubled) in
                            doubled.iter_mut().enumerate().take(years + 1).skip(1)
                        {
                            let (effect, last) = (
                                pooled(&before_pooling[cedant], year, share),
                                pooled(&before_pooling[cedant], year - 1, share),
                            );
                            members[cedant].totals[year].add(&effect);
                            assume(
                                (cedant, assumer),
                                year,
                                (&effect, last.loss_reserves),
                                members,
                                doubled,
                            );
                        }
                    }
                }
            }
        })
    }
}
