//! The part of a class's return that is no reward for market risk.
//!
//! A one-year municipal bond is riskless and yields less than cash, and a corporate bond's spread is
//! far more than its defaults explain. No deflator can price either by its cash alone: the holder
//! also gets a tax exemption, or gives up liquidity. The market's price for that is
//!
//! E D(t) / D(t − 1) × (1 + total return) − 1
//!
//! as of the year's start. It is found by Gauss-Hermite quadrature over the year's shocks, each
//! moved by its price of risk.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{AssetKind, Issuer, Stock};

use super::bonds::par_bond;
use super::{EconomyModel, Scenario};

/// Nodes and weights for a standard normal variable.
const NODES: [(f64, f64); 7] = [
    (-3.750_439_717_725_742_5, 0.000_548_268_855_972_217),
    (-2.366_759_410_734_541_6, 0.030_757_123_967_586_5),
    (-1.154_405_394_739_968_2, 0.240_123_178_605_012_7),
    (0.0, 16.0 / 35.0),
    (1.154_405_394_739_968_2, 0.240_123_178_605_012_7),
    (2.366_759_410_734_541_6, 0.030_757_123_967_586_5),
    (3.750_439_717_725_742_5, 0.000_548_268_855_972_217),
];

/// A stock with no volatility has no risk for its premium to reward.
fn of_stock(stock: &Stock) -> f64 {
    if stock.volatility == 0.0 { libm::expm1(stock.risk_premium) } else { 0.0 }
}

impl EconomyModel {
    /// Adds each of the issuer's classes' risk-neutral mean of 1 + total return to its `spread_income`.
    #[inline(always)]
    fn add_priced_returns<S: Isa>(&self, issuer: Issuer, index: usize, scenario: &mut Scenario<S>) {
        let (economy, prices_of_risk) = (&self.economy, self.prices_of_risk);
        let corporate = economy.corporate.as_ref().filter(|_| issuer == Issuer::Corporate);
        let process = if corporate.is_some() { &self.spread } else { &self.municipal_ratio };
        let (on_stock, loadings) =
            (corporate.map_or(0.0, |c| c.stock_correlation), economy.common_stock.loadings);
        let drift = -on_stock * (0..3).map(|at| loadings[at] * prices_of_risk[at]).sum::<f64>();
        let on_rates = on_stock * loadings[0];
        let opening = &scenario.zero_prices[issuer as usize][index];
        let closing = &mut scenario.trial_prices[..opening.len()];
        for (rate_shock, rate_weight) in NODES {
            let rate = self
                .bonds
                .rates
                .step(scenario.rate_states[index], (rate_shock - prices_of_risk[0]).into());
            for (own_shock, own_weight) in NODES {
                let shock =
                    drift + on_rates * rate_shock + (1.0 - on_rates * on_rates).sqrt() * own_shock;
                let state = scenario.issuer_states[index][usize::from(corporate.is_none())];
                let multiplier = process.multiplier(process.step(state, shock.into()), index + 1);
                self.bonds.prices(
                    issuer,
                    #[inline(always)]
                    |term| self.bonds.ln_price(index + 1, term, rate),
                    multiplier,
                    closing,
                );
                let kept = 1.0 - (multiplier * corporate.map_or(0.0, |c| c.default_loss)).min(1.0);
                for (class, out) in self.classes.iter().zip(&mut scenario.returns[index]) {
                    if let AssetKind::Bond { issuer: own, maturity } = class.0
                        && own == issuer
                    {
                        let (income, price) = par_bond(maturity, opening, closing);
                        out.spread_income += (income + price * kept) * (rate_weight * own_weight);
                    }
                }
            }
        }
    }

    /// Fills each class's `spread_income` and `deflated_value`. Every class must have been priced.
    pub(super) fn deflate<S: Isa>(&self, scenario: &mut Scenario<S>) {
        vectorized!(S, {
            for index in 0..self.horizon {
                for issuer in [Issuer::Corporate, Issuer::Municipal] {
                    if !scenario.zero_prices[issuer as usize][index].is_empty() {
                        self.add_priced_returns(issuer, index, scenario);
                    }
                }
                let (year, before) = (scenario.years[index], index.checked_sub(1));
                for (at, class) in self.classes.iter().enumerate() {
                    let opening = match before {
                        Some(last) => {
                            scenario.returns[last][at].deflated_value
                                / scenario.years[last].deflator
                        }
                        None => Real::splat(1.0),
                    };
                    let out = &mut scenario.returns[index][at];
                    out.spread_income = match class.0 {
                        AssetKind::Cash | AssetKind::Bond { issuer: Issuer::Government, .. } => {
                            Real::zero()
                        }
                        AssetKind::Bond { .. } => {
                            out.spread_income / (year.cash_return + 1.0) - 1.0
                        }
                        AssetKind::CommonStock => of_stock(&self.economy.common_stock).into(),
                        AssetKind::PreferredStock => of_stock(&self.economy.preferred_stock).into(),
                    };
                    out.deflated_value = opening * year.deflator * (out.total_return + 1.0)
                        / (out.spread_income + 1.0);
                }
            }
        })
    }
}
