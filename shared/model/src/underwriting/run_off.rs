//! How an accident year's losses are paid, inflated and valued over time.

use tailrace_math::{Isa, Real};

use crate::economy::PriceIndex;
use crate::record::record;

record! {
    /// Some losses, as they stand at a year's end.
    struct Standing {
        /// Paid since the opening balance sheet.
        paid: Money,
        /// The reserve in the accounts.
        booked: Money,
        /// What the rest will really cost.
        ultimate: Money,
        /// The booked reserve, discounted on the government curve.
        discounted: Money,
    }
}

impl<S: Isa> Standing<S> {
    /// Of a reserve's flows, given what it has paid so far.
    #[inline(always)]
    pub(crate) fn of_flows(paid: Real<S>, flows: &super::Flows<S>) -> Self {
        Standing {
            paid,
            booked: flows.loss_reserves,
            ultimate: flows.ultimate_reserves,
            discounted: flows.discounted_reserves,
        }
    }

    /// Payments plus the change in the booked reserve.
    #[inline(always)]
    pub(crate) fn incurred_since(&self, earlier: &Self) -> Real<S> {
        (self.paid - earlier.paid) + (self.booked - earlier.booked)
    }

    /// Scales the standing of one unit to losses of `true_amount`, booked as `booked_amount`.
    #[inline(always)]
    pub(crate) fn scaled(&self, true_amount: Real<S>, booked_amount: Real<S>) -> Self {
        Standing {
            paid: self.paid * true_amount,
            booked: self.booked * booked_amount,
            ultimate: self.ultimate * true_amount,
            discounted: self.discounted * booked_amount,
        }
    }
}

/// By year and then term: the part of a reserve at that year's end that is due in each later year.
/// None of it has been `paid`. The lists by term are empty where nothing depends on them.
pub(crate) type Instalments<S> = Vec<Vec<Standing<S>>>;

pub(crate) fn no_instalments<S: Isa>(years: usize, terms: usize) -> Instalments<S> {
    vec![vec![Standing::zero(); terms]; years + 1]
}

/// Scales the instalments of one unit into `scaled`, as [`Standing::scaled`] does.
#[inline(always)]
pub(super) fn scale_instalments<S: Isa>(
    unit: &[Standing<S>],
    true_amount: Real<S>,
    booked_amount: Real<S>,
    scaled: &mut [Standing<S>],
) {
    for (scaled, unit) in scaled.iter_mut().zip(unit) {
        *scaled = unit.scaled(true_amount, booked_amount);
    }
}

/// Adds `factor` times `more` to `total`, term by term.
#[inline(always)]
pub(crate) fn add_instalments<S: Isa>(
    total: &mut [Standing<S>],
    more: &[Standing<S>],
    factor: f64,
) {
    for (total, more) in total.iter_mut().zip(more) {
        total.add_times(more, factor);
    }
}

#[derive(PartialEq)]
pub(super) struct Pattern {
    /// For each age, the expected share of what is then unpaid that each following year pays.
    schedules: Vec<Vec<f64>>,
}

/// What the value of a unit of losses depends on.
pub(super) struct Conditions<'a, S: Isa> {
    pub(super) prices: &'a PriceIndex<S>,
    pub(super) discount: &'a [Vec<Real<S>>],
    /// By index, from −1 to 1.
    pub(super) speeds: &'a [Real<S>],
}

impl Pattern {
    pub(super) fn new(shares: &[f64]) -> Pattern {
        let schedule = |age: usize| {
            let unpaid: f64 = shares[age..].iter().sum();
            if unpaid > 0.0 {
                shares[age..].iter().map(|s| s / unpaid).collect()
            } else {
                vec![1.0]
            }
        };
        Pattern { schedules: (0..shares.len()).map(schedule).collect() }
    }

    /// Past the pattern's end, everything is paid in the next year.
    #[inline(always)]
    fn schedule(&self, age: usize) -> &[f64] {
        &self.schedules[age.min(self.schedules.len() - 1)]
    }

    /// Follows one unit of losses, in the plan's prices, that has this `age` at the end of year
    /// `start`. Fills `standings` and `instalments` by year from `start` on.
    #[inline(always)]
    pub(super) fn follow<S: Isa>(
        &self,
        start: usize,
        age: usize,
        conditions: &Conditions<S>,
        standings: &mut [Standing<S>],
        instalments: &mut Instalments<S>,
    ) {
        let Conditions { prices, discount, speeds } = conditions;
        let (mut unpaid, mut paid) = (Real::splat(1.0), Real::zero());
        for (year, standing) in standings.iter_mut().enumerate().skip(start) {
            let age = age + year - start;
            if year > start {
                let usual = self.schedule(age - 1)[0];
                let payment = unpaid * (speeds[year - 1] * usual.min(1.0 - usual) + usual);
                unpaid -= payment;
                paid += payment * prices.actual[year];
            }
            let [mut booked, mut ultimate, mut discounted] = [Real::zero(); 3];
            let future = prices.actual[year + 1..].iter().zip(&prices.expected[year]);
            for ((&share, (actual, expected)), factor) in
                self.schedule(age).iter().zip(future).zip(&discount[year])
            {
                let estimate = *expected * share;
                booked += estimate;
                discounted = estimate.mul_add(*factor, discounted);
                ultimate = actual.mul_add(share, ultimate);
            }
            *standing = Standing {
                paid,
                booked: booked * unpaid,
                ultimate: ultimate * unpaid,
                discounted: discounted * unpaid,
            };
            for (term, instalment) in instalments[year].iter_mut().enumerate() {
                *instalment = Standing::zero();
                if let Some(&share) = self.schedule(age).get(term) {
                    instalment.booked = prices.expected[year][term] * share * unpaid;
                    instalment.ultimate = prices.actual[year + 1 + term] * share * unpaid;
                    instalment.discounted = instalment.booked * discount[year][term];
                }
            }
        }
    }
}
