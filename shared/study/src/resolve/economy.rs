//! The economy.

use super::Resolver;
use crate::section::Section;
use crate::{Corporate, Economy, Inflation, Market, Process, Stock, YieldCurve, warnings};

/// Above this, a stock's deflator is too heavy-tailed to be of use.
const HIGHEST_SHARPE_RATIO: f64 = 2.0;

fn process(table: &Section) -> Process {
    Process { volatility: table.number("volatility"), persistence: 1.0 - table.number("reversion") }
}

fn stock(table: &Section, loadings: [f64; 3]) -> Stock {
    Stock {
        risk_premium: table.number("risk_premium"),
        volatility: table.number("volatility"),
        dividend_yield: table.number("dividend_yield"),
        loadings,
    }
}

impl Resolver<'_> {
    pub(super) fn economy(&mut self) -> Economy {
        let mut economy = Economy { currencies: self.currencies(), ..Economy::default() };
        let Some(table) = self.root.table("economy") else { return economy };
        if let Some(interest) = table.table("interest") {
            if interest.numbers("maturities").windows(2).any(|pair| pair[0] >= pair[1]) {
                self.problems.error(interest.span_of("maturities"), "`maturities` must rise");
            }
            economy.government = self.market(table, interest);
            economy.price_of_risk = interest.number("price_of_risk");
        }
        if let Some(inflation) = table.table("inflation") {
            economy.inflation = Inflation {
                expected: inflation.number("expected"),
                process: process(inflation),
                rate_correlation: inflation.number("rate_correlation"),
            };
        }
        economy.corporate = table.table("corporate").map(|corporate| Corporate {
            market: self.market(table, corporate),
            stock_correlation: corporate.number("stock_correlation"),
            default_loss: corporate.number("default_rate")
                * (1.0 - corporate.number("recovery_rate")),
        });
        if let Some(municipal) = table.table("municipal") {
            if economy.government.curve.0.iter().any(|point| point.1 < 0.001) {
                let message = "a ratio to government yields needs those to be at least 0.001";
                self.problems.error(municipal.span.clone(), message);
            }
            economy.municipal = Some(self.market(table, municipal));
        }
        self.stocks(table, &mut economy);
        economy.scenarios =
            table.table("scenarios").and_then(|file| self.scenario_file(&economy, table, file));
        economy
    }

    fn market(&mut self, economy: &Section, table: &Section) -> Market {
        let yields = table.numbers("yields");
        let mut maturities = Vec::new();
        if let Some(interest) = economy.table("interest") {
            maturities = interest.numbers("maturities");
            let sound = table.get("yields").is_sound() && interest.get("maturities").is_sound();
            if sound && (yields.is_empty() || yields.len() != maturities.len()) {
                let message = format!(
                    "there are {} yields for the {} `maturities` of `economy.interest`",
                    yields.len(),
                    maturities.len()
                );
                self.problems.error(table.span_of("yields"), message);
            }
        } else if !economy.has("interest") {
            self.problems.error(table.span.clone(), "this needs `[economy.interest]`");
        }
        Market {
            curve: YieldCurve(maturities.into_iter().zip(yields).collect()),
            process: process(table),
        }
    }

    /// The Cholesky factor of the correlations between rates, common stock and preferred stock.
    fn stocks(&mut self, table: &Section, economy: &mut Economy) {
        let on_rates = table.nested_number("common_stock", "rate_correlation");
        let common = [on_rates, (1.0 - on_rates * on_rates).sqrt(), 0.0];
        economy.common_stock.loadings = common;
        economy.preferred_stock.loadings = [0.0, 0.0, 1.0];
        if let Some(given) = table.table("common_stock") {
            economy.common_stock = stock(given, common);
        }
        if let Some(given) = table.table("preferred_stock") {
            let on_rates = given.number("rate_correlation");
            let on_common = (given.number("stock_correlation") - on_rates * common[0]) / common[1];
            let own = 1.0 - on_rates * on_rates - on_common * on_common;
            if own < 0.01 {
                let message = "the correlations between rates, common stock and preferred stock \
                               cannot all hold and leave preferred stock any risk of its own";
                self.problems.error(given.span.clone(), message);
            }
            economy.preferred_stock = stock(given, [on_rates, on_common, own.sqrt()]);
        }
        for given in ["common_stock", "preferred_stock"].iter().filter_map(|key| table.table(key)) {
            let (premium, volatility) = (given.number("risk_premium"), given.number("volatility"));
            if volatility > 0.0 && premium.abs() > HIGHEST_SHARPE_RATIO * volatility {
                let message = "this premium is more than twice the volatility: close to free money";
                self.problems.warning(
                    &warnings::FREE_MONEY,
                    given.span_of("risk_premium"),
                    message,
                );
            }
        }
    }
}
