//! A resolved economy. A part that the study leaves out is riskless and earns nothing.

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Economy {
    pub government: Market,
    pub price_of_risk: f64,
    pub inflation: Inflation,
    pub corporate: Option<Corporate>,
    pub municipal: Option<Market>,
    pub common_stock: Stock,
    pub preferred_stock: Stock,
    pub stress: Stress,
    pub currencies: Vec<crate::Currency>,
    pub scenarios: Option<crate::ScenarioFile>,
}

/// Fixed shocks in one year. The default has none.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Stress {
    pub year: usize,
    /// These two are added to the rates, and the rest are changes as shares.
    pub inflation: f64,
    pub interest: f64,
    pub spread: f64,
    pub common_stock: f64,
    pub preferred_stock: f64,
}

impl Economy {
    /// Whether money can earn anything, so that the time of a payment changes its value.
    pub fn has_interest(&self) -> bool {
        let Market { curve, process } = &self.government;
        curve.0.iter().any(|point| point.1 != 0.0)
            || process.volatility > 0.0
            || self.stress.interest != 0.0
            || self.scenarios.is_some()
    }

    /// The market price of the independent shocks to rates, common stock and preferred stock. Each
    /// stock's premium sets that of its own, unless it has no volatility.
    pub fn prices_of_risk(&self) -> [f64; 3] {
        let rates_move = self.government.process.volatility > 0.0;
        let mut prices = [if rates_move { -self.price_of_risk } else { 0.0 }, 0.0, 0.0];
        for (own, stock) in [(1, self.common_stock), (2, self.preferred_stock)] {
            if stock.volatility > 0.0 {
                let explained: f64 =
                    (0..own).map(|shock| stock.loadings[shock] * prices[shock]).sum();
                prices[own] =
                    (stock.risk_premium / stock.volatility - explained) / stock.loadings[own];
            }
        }
        prices
    }
}

/// Today's zero-coupon yields, compounded yearly, as (maturity, yield) by rising maturity.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct YieldCurve(pub(crate) Vec<(f64, f64)>);

impl YieldCurve {
    /// Today's price of 1 that is paid at `maturity`.
    pub fn price(&self, maturity: f64) -> f64 {
        libm::pow(1.0 + self.at(maturity), -maturity)
    }

    /// Linear between the given maturities, and flat outside them.
    pub fn at(&self, maturity: f64) -> f64 {
        let next = self.0.partition_point(|point| point.0 < maturity);
        match (self.0[..next].last(), self.0.get(next)) {
            (Some(a), Some(b)) => a.1 + (b.1 - a.1) * (maturity - a.0) / (b.0 - a.0),
            (Some(only), None) | (None, Some(only)) => only.1,
            (None, None) => 0.0,
        }
    }
}

/// A departure from normal: x(t) = persistence × x(t − 1) + volatility × shock(t).
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Process {
    pub volatility: f64,
    pub persistence: f64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Market {
    pub curve: YieldCurve,
    pub process: Process,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Inflation {
    pub expected: f64,
    pub process: Process,
    pub rate_correlation: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Corporate {
    pub market: Market,
    pub stock_correlation: f64,
    /// The share of value lost to defaults in a normal year, after recoveries.
    pub default_loss: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Stock {
    pub risk_premium: f64,
    pub volatility: f64,
    pub dividend_yield: f64,
    /// The weights of its shock on independent ones: of interest rates, of common stock, and of
    /// preferred stock. Their squares add up to 1.
    pub loadings: [f64; 3],
}
