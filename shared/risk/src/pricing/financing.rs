//! Meyers, "The Cost of Financing Insurance" (CAS Forum, 2001).

use super::{discounted_unpaid, present_value};
use crate::allocation::{rounding_of, scaled};
use crate::{Figure, Share};

/// Equation 5.4: what each segment adds last, scaled to add up to the `whole`. `without` has the
/// capital of the company without each.
pub fn scaled_marginal(whole: &Figure, without: &[Figure]) -> Vec<Share> {
    scaled(without.iter().map(|rest| whole - rest).collect(), whole, rounding_of(without))
}

/// The same for a `whole` that has the expected loss in it. `centred` are the capitals about their
/// means: the company's, and then without each segment. A segment has its own `expected` loss, and its
/// share by risk of the rest.
pub fn credited_marginal(whole: &Figure, centred: &[Figure], expected: &[Figure]) -> Vec<Share> {
    let rest = whole - Figure::sum(expected);
    let credited = |(risk, own): (Share, &Figure)| {
        let capital = risk.share.map(|share| share * &rest + own);
        let share =
            capital.as_ref().filter(|_| whole.is_clearly_positive()).map(|capital| capital / whole);
        Share { unscaled: risk.unscaled + own, share, capital }
    };
    scaled_marginal(&centred[0], &centred[1..]).into_iter().zip(expected).map(credited).collect()
}

/// One of a line's opening reserves.
pub struct Reserve<'a> {
    /// In years: 1 for the latest accident year.
    pub age: usize,
    pub amount: f64,
    pub capital: &'a Figure,
}

/// The capital that a new accident year holds at the start of each year of its life: `first`, and
/// then as much for each unit unpaid as today's reserve of that age holds.
///
/// An age with no reserve follows the nearest younger one, and failing that the new year itself.
pub fn capital_schedule(
    first: &Figure,
    losses: &Figure,
    pattern: &[f64],
    reserves: &[Reserve],
) -> Vec<Figure> {
    let at_age = |(age, unpaid): (usize, f64)| {
        let known = reserves.iter().filter(|reserve| reserve.age <= age && reserve.amount > 0.0);
        match known.max_by_key(|reserve| reserve.age) {
            Some(reserve) => reserve.capital * losses * (unpaid / reserve.amount),
            None => first * unpaid,
        }
    };
    discounted_unpaid(pattern, 0.0).into_iter().enumerate().map(at_age).collect()
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rates {
    /// i: what capital earns while it is held.
    pub investment_return: f64,
    /// e: what its owners want.
    pub return_on_equity: f64,
}

impl Rates {
    /// Table 8.2: at the end of each year, A(t − 1) (1 + i) − A(t).
    pub fn releases(self, schedule: &[Figure]) -> Vec<Figure> {
        let kept = |year: usize| schedule.get(year + 1).cloned().unwrap_or_default();
        let grown = schedule.iter().map(|held| held * (1.0 + self.investment_return));
        grown.enumerate().map(|(year, grown)| grown - kept(year)).collect()
    }

    /// Equation 8.1: the capital put up, less its releases discounted at the owners' rate.
    pub fn cost_of_capital(self, schedule: &[Figure]) -> Figure {
        let released = present_value(&self.releases(schedule), self.return_on_equity);
        schedule.first().cloned().unwrap_or_default() - released / (1.0 + self.return_on_equity)
    }
}

/// What a line's new accident year costs, apart from its financing.
pub struct Costs<'a> {
    /// Expected, before reinsurance.
    pub losses: &'a Figure,
    pub pattern: &'a [f64],
    /// As a share of losses, and paid with them.
    pub adjustment_expense: f64,
    /// As a share of premium, and below 1.
    pub expense_ratio: f64,
    pub fixed_expenses: f64,
}

/// Table 10.3.
pub struct Price {
    pub discounted_losses: Figure,
    pub premium: Figure,
    /// Losses and all expenses, undiscounted. Over the premium, it is the target combined ratio.
    pub outgo: Figure,
}

impl Costs<'_> {
    pub fn price(&self, financing: &Figure, investment_return: f64) -> Price {
        let discounted_losses = self.losses * discounted_unpaid(self.pattern, investment_return)[0];
        let loaded =
            |losses: &Figure| losses * (1.0 + self.adjustment_expense) + self.fixed_expenses;
        let premium = (loaded(&discounted_losses) + financing) / (1.0 - self.expense_ratio);
        let outgo = loaded(self.losses) + &premium * self.expense_ratio;
        Price { discounted_losses, premium, outgo }
    }
}
