//! What cedants lose when the entity that reinsures them is in deficit.
//!
//! The deficit is shared among its cedants by their claims on it, and none loses more than its claim.
//! That is a write-down in their solo accounts, and moves no cash, so the group's accounts are the same.

use tailrace_math::{Isa, Real, vectorized};

use super::{GroupLedger, GroupModel};
use crate::record::record;

record! {
    /// One amount on the three bases of the accounts.
    struct OnEachBasis {
        /// With reserves as booked.
        statutory: Money,
        /// With reserves at their true ultimate.
        ultimate: Money,
        /// With reserves discounted.
        economic: Money,
    }
}

/// The part of a `claim` that is lost, where the claims on an entity with this `surplus` come to `all`.
#[inline(always)]
fn lost<S: Isa>(claim: Real<S>, all: Real<S>, surplus: Real<S>) -> Real<S> {
    claim * (-surplus).max(0.0).min(all).share_of(all)
}

impl GroupModel {
    /// Fills what each member cannot recover at the end of `year`.
    pub(super) fn pass_deficits_back<S: Isa>(&self, year: usize, ledger: &mut GroupLedger<S>) {
        let GroupLedger { members, ceded, .. } = ledger;
        vectorized!(S, {
            // A claim is all that has been paid and all that is owed, here in the assumer's currency.
            let (mut claims, mut owed) = (Vec::new(), vec![OnEachBasis::zero(); members.len()]);
            for (&(cedant, assumer), effects) in self.pairs.iter().zip(&*ceded) {
                let (mut paid, now) = (Real::zero(), &effects[year]);
                for effect in &effects[1..=year] {
                    paid -= effect.net_paid_losses;
                }
                let claim = OnEachBasis {
                    statutory: (paid - now.loss_reserves).max(0.0),
                    ultimate: (paid - now.ultimate_reserves).max(0.0),
                    economic: (paid - now.discounted_reserves).max(0.0),
                };
                let cross = members[cedant].dealings[year].exchange_rate
                    / members[assumer].dealings[year].exchange_rate;
                owed[assumer].add_times(&claim, cross);
                claims.push(claim);
            }
            // Each pass carries a deficit one step further back along a chain of treaties.
            for _ in 0..self.pairs.len().min(members.len() - 1) {
                let mut unrecoverable = vec![OnEachBasis::zero(); members.len()];
                for (&(cedant, assumer), claim) in self.pairs.iter().zip(&claims) {
                    let (solo, all) = (members[assumer].solo(year), &owed[assumer]);
                    unrecoverable[cedant].add(&OnEachBasis {
                        statutory: lost(claim.statutory, all.statutory, solo.surplus),
                        ultimate: lost(claim.ultimate, all.ultimate, solo.ultimate_surplus),
                        economic: lost(claim.economic, all.economic, solo.economic_surplus),
                    });
                }
                for (member, own) in members.iter_mut().zip(unrecoverable) {
                    member.unrecoverable[year] = own;
                    member.dealings[year].unrecoverable = own.statutory;
                }
            }
        })
    }
}
