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
        let GroupLedger { members, ceded, arrears, .. } = ledger;
        vectorized!(S, {
            // A claim is what is owed, with the year's payments and any arrears. `owed` is in the assumer's currency.
            let (mut claims, mut owed) = (Vec::new(), vec![OnEachBasis::zero(); members.len()]);
            for ((&(cedant, assumer), effects), due) in
                self.pairs.iter().zip(&*ceded).zip(&mut *arrears)
            {
                let now = &effects[year];
                *due = if year == 1 { Real::zero() } else { *due } - now.net_paid_losses;
                let claim = OnEachBasis {
                    statutory: (*due - now.loss_reserves).max(0.0),
                    ultimate: (*due - now.ultimate_reserves).max(0.0),
                    economic: (*due - now.discounted_reserves).max(0.0),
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
            // What has been paid in full is settled for good.
            for (&(_, assumer), due) in self.pairs.iter().zip(arrears) {
                *due = lost(*due, owed[assumer].statutory, members[assumer].solo(year).surplus);
            }
        })
    }
}
