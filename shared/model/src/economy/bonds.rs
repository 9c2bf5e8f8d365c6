//! Zero-coupon prices and the returns of bonds.
//!
//! The government curve follows a one-factor Gaussian model in annual steps, fitted to today's
//! curve: the discrete form of Hull and White's. Corporate bonds add a random spread to it and
//! municipal bonds take a random ratio of it, as in Burkett, McIntyre and Sonlin, step 3.

use tailrace_math::{Isa, Real};
use tailrace_study::{Economy, Issuer, YieldCurve};

use super::process::Moments;

pub(super) struct BondModel {
    pub(super) rates: Moments,
    /// ln P(year, n) is `intercepts[year][n] − B(n)·x(year)`.
    intercepts: Vec<Vec<f64>>,
    /// Today's ln P(0, n), by issuer.
    today: [Vec<f64>; 3],
}

/// ln P(0, n) for n up to `years`.
fn ln_prices(curve: &YieldCurve, years: usize) -> Vec<f64> {
    (0..=years).map(|n| -(n as f64) * libm::log1p(curve.at(n as f64))).collect()
}

impl BondModel {
    /// Prices terms up to `longest`, at dates up to `horizon`.
    pub(super) fn new(economy: &Economy, horizon: usize, longest: usize) -> BondModel {
        let rates = Moments::new(economy.government.process, horizon + longest);
        let government = &economy.government.curve;
        let corporate = economy.corporate.as_ref().map_or(government, |c| &c.market.curve);
        let municipal = economy.municipal.as_ref().map_or(government, |m| &m.curve);
        let today = [government, corporate, municipal].map(|c| ln_prices(c, horizon + longest));

        // The first of n one-year rates is already known, so their sum has variance W(n − 1).
        let variance = |n: usize| rates.sum_variance[n.saturating_sub(1)];
        let intercept = |year: usize, n: usize| {
            let forward = today[0][year + n] - today[0][year];
            let convexity = (variance(n) + variance(year) - variance(year + n)) / 2.0;
            let risk_neutral_mean = economy.price_of_risk * rates.volatility() * rates.reach[year];
            forward + convexity + rates.reach[n] * risk_neutral_mean
        };
        let row = |year| (0..=longest).map(|n| intercept(year, n)).collect();
        BondModel { intercepts: (0..=horizon).map(row).collect(), rates, today }
    }

    /// ln of the government price at the end of `year` of 1 paid `term` years later.
    #[inline(always)]
    pub(super) fn ln_price<S: Isa>(&self, year: usize, term: usize, state: Real<S>) -> Real<S> {
        self.intercepts[year][term] - state * self.rates.reach[term]
    }

    /// The state at which that is `ln_price`.
    #[inline(always)]
    pub(super) fn state_of<S: Isa>(&self, year: usize, term: usize, ln_price: Real<S>) -> Real<S> {
        (self.intercepts[year][term] - ln_price) / self.rates.reach[term]
    }

    pub(super) fn terms(&self) -> usize {
        self.intercepts[0].len()
    }

    /// Fills `prices` by term, given the government's `ln_price` of each. `multiplier` scales the issuer's spread or ratio from today's.
    #[inline(always)]
    pub(super) fn prices<S: Isa>(
        &self,
        issuer: Issuer,
        ln_price: impl Fn(usize) -> Real<S>,
        multiplier: Real<S>,
        prices: &mut [Real<S>],
    ) {
        for (term, price) in prices.iter_mut().enumerate().skip(1) {
            let government = ln_price(term);
            let (own, base) = (self.today[issuer as usize][term], self.today[0][term]);
            *price = match issuer {
                Issuer::Government => government,
                Issuer::Corporate => government + multiplier * (own - base),
                Issuer::Municipal => government * multiplier * (own / base),
            }
            .exp();
        }
    }

    /// The Macaulay duration today of a bond priced at par.
    pub(super) fn duration(&self, issuer: Issuer, maturity: usize) -> f64 {
        let price = |term: usize| libm::exp(self.today[issuer as usize][term]);
        let coupon = (1.0 - price(maturity)) / (1..=maturity).map(price).sum::<f64>();
        let coupons: f64 = (1..=maturity).map(|term| term as f64 * coupon * price(term)).sum();
        coupons + maturity as f64 * price(maturity)
    }
}

/// The coupon of a bond bought at par on the `opening` prices, and its price a year later.
#[inline(always)]
pub(super) fn par_bond<S: Isa>(
    maturity: usize,
    opening: &[Real<S>],
    closing: &[Real<S>],
) -> (Real<S>, Real<S>) {
    let (mut annuity, mut later_annuity) = (opening[maturity], Real::zero());
    for term in 1..maturity {
        annuity += opening[term];
        later_annuity += closing[term];
    }
    let coupon = (1.0 - opening[maturity]) / annuity;
    (coupon, coupon * later_annuity + closing[maturity - 1])
}
