//! Dividends upward and support downward, at a year's end.
//!
//! Each entity closes after its subsidiaries. It takes their dividends, supports them in the study's
//! order from what it then has, and last pays its own dividend.

use tailrace_math::{Isa, Real};
use tailrace_study::Group;

use super::Entity;
use crate::accounts::{Earned, dividends};

/// One member's, in its own currency, on one basis.
#[derive(Clone, Copy)]
pub(super) struct Transfers<S: Isa> {
    paid: Real<S>,
    received: Real<S>,
    support_received: Real<S>,
    support_given: Real<S>,
    participations: Real<S>,
}

impl<S: Isa> Transfers<S> {
    #[inline(always)]
    pub(super) fn none() -> Self {
        let zero = Real::zero();
        Transfers {
            paid: zero,
            received: zero,
            support_received: zero,
            support_given: zero,
            participations: zero,
        }
    }

    /// All that leaves it, less all that comes in.
    #[inline(always)]
    pub(super) fn net(&self) -> Real<S> {
        self.paid + self.support_given - self.received - self.support_received
    }
}

/// For the year with this index, with reserves as booked and at their true ultimate.
#[inline(always)]
pub(super) fn make<S: Isa>(
    group: &Group,
    (index, has_support): (usize, bool),
    earned: &[Earned<S>],
    members: &mut [Entity<S>],
    transfers: &mut [[Transfers<S>; 2]],
) {
    let year = index + 1;
    for &at in &group.order {
        let children = (0..members.len()).filter(|&child| group.members[child].parent == Some(at));
        let cross = |child: usize| {
            members[child].dealings[year].exchange_rate / members[at].dealings[year].exchange_rate
        };
        for (basis, taxed) in earned[at].taxed.iter().enumerate() {
            let mut own = Transfers::none();
            for child in children.clone() {
                own.received +=
                    transfers[child][basis].paid * group.members[child].ownership * cross(child);
            }
            for child in children.clone() {
                let (member, theirs) = (&group.members[child], &mut transfers[child][basis]);
                let mut surplus =
                    earned[child].taxed[basis].surplus - theirs.net() + theirs.participations;
                if let Some(support) = member.support.filter(|_| has_support) {
                    let mut left = Real::splat(support.limit);
                    for earlier in &members[child].dealings[1..year] {
                        left -= earlier.support_received;
                    }
                    let floor = (members[child].totals[year].net_written_premium()
                        * support.surplus_to_premium)
                        .max(support.minimum_surplus);
                    let spare = (taxed.surplus - own.net() - support.parent_keeps) / cross(child);
                    // A hair more, so that rounding cannot leave a rescued entity just below its floor.
                    let needed = (floor - surplus) * (1.0 + 1e-9);
                    theirs.support_received = needed.min(left).min(spare).max(0.0);
                    own.support_given += theirs.support_received * cross(child);
                    surplus += theirs.support_received;
                }
                own.participations += surplus.max(0.0) * member.ownership * cross(child);
            }
            let without = taxed.surplus - own.net();
            own.paid = dividends(
                &group.members[at].entity,
                index,
                &members[at].totals[year],
                taxed.net_income + own.received,
                without + own.participations,
            );
            if children.clone().next().is_some() {
                // It cannot pay out its subsidiaries themselves.
                own.paid = own.paid.min(without.max(0.0));
            }
            transfers[at][basis] = own;
        }
    }
    for ((member, own), [booked, ultimate]) in group.members.iter().zip(members).zip(&*transfers) {
        own.dividends[year] = [booked.paid, ultimate.paid];
        let dealings = &mut own.dealings[year];
        dealings.dividends_paid = booked.paid * member.parent.map_or(0.0, |_| member.ownership);
        (dealings.dividends_received, dealings.support_received, dealings.support_given) =
            (booked.received, booked.support_received, booked.support_given);
    }
}
