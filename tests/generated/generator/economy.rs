//! The economy, any file of its scenarios, and exchange rates.

use serde_json::{Value, json};

use super::{Generator, LONGEST_HORIZON};

/// A column of a file of economic scenarios, and the range of its values.
struct Series {
    column: &'static str,
    /// The table of `[economy]` that the column is about.
    market: &'static str,
    low: f64,
    high: f64,
}

const fn series(column: &'static str, market: &'static str, low: f64, high: f64) -> Series {
    Series { column, market, low, high }
}

/// A file has some of these.
const MARKET_SERIES: [Series; 7] = [
    series("inflation", "inflation", -0.01, 0.07),
    series("cash_return", "interest", 0.0, 0.06),
    series("ten_year_yield", "interest", 0.01, 0.07),
    series("spread_multiplier", "corporate", 0.5, 2.0),
    series("municipal_multiplier", "municipal", 0.8, 1.2),
    series("common_stock_return", "common_stock", -0.3, 0.4),
    series("preferred_stock_return", "preferred_stock", -0.1, 0.2),
];

/// Every file has these, for any asset class, currency or curve that names one.
const OTHER_SERIES: [Series; 6] = [
    series("deflator", "", 0.7, 1.2),
    series("fund", "", -0.2, 0.3),
    series("short", "", 0.0, 0.05),
    series("long", "", 0.02, 0.07),
    series("EUR", "", 0.9, 1.5),
    series("JPY", "", 0.6, 1.1),
];

impl Generator {
    pub(super) fn economy(&self) -> Value {
        let dice = &self.dice;
        let curve =
            |above: f64| [dice.number(0.01, 0.03), dice.number(0.03, 0.04)].map(|x| x + above);
        let stock = |stock_correlation: Value| {
            json!({
                "risk_premium": dice.number(0.0, 0.04),
                "volatility": dice.number(0.12, 0.25),
                "dividend_yield": dice.optional(0.0, 0.05),
                "rate_correlation": dice.optional(-0.4, 0.4),
                "stock_correlation": stock_correlation,
            })
        };
        let mut economy = json!({
            "inflation": dice.maybe(0.7, json!({
                "expected": dice.number(0.0, 0.04),
                "volatility": dice.maybe(0.9, dice.number(0.005, 0.03)),
                "reversion": dice.optional(0.1, 1.0),
                "rate_correlation": dice.optional(-0.5, 0.7),
            })),
            "common_stock": dice.maybe(0.6, stock(Value::Null)),
        });
        if !economy["common_stock"].is_null() {
            economy["preferred_stock"] = dice.maybe(0.4, stock(dice.optional(-0.4, 0.4)));
        }
        if dice.chance(0.8) {
            economy["interest"] = json!({
                "maturities": [1, dice.whole(5, 10)],
                "yields": curve(0.0),
                "volatility": dice.maybe(0.9, dice.number(0.003, 0.02)),
                "reversion": dice.optional(0.1, 1.0),
                "price_of_risk": dice.optional(-0.1, 0.2),
            });
            economy["corporate"] = dice.maybe(
                0.4,
                json!({
                    "yields": curve(0.03125),
                    "volatility": dice.optional(0.1, 0.4),
                    "reversion": dice.optional(0.1, 1.0),
                    "stock_correlation": dice.optional(-0.6, 0.0),
                    "default_rate": dice.optional(0.0, 0.02),
                    "recovery_rate": dice.optional(0.2, 0.8),
                }),
            );
            economy["municipal"] = dice.maybe(
                0.3,
                json!({
                    "yields": curve(0.0),
                    "volatility": dice.optional(0.05, 0.2),
                    "reversion": dice.optional(0.1, 1.0),
                }),
            );
        }
        if dice.chance(0.25) {
            economy["scenarios"] = self.scenarios(&economy);
        }
        economy
    }

    fn scenarios(&self, economy: &Value) -> Value {
        let dice = &self.dice;
        let is_given = |one: &&Series| !economy[one.market].is_null() && dice.chance(0.8);
        let all: Vec<&Series> =
            MARKET_SERIES.iter().filter(is_given).chain(&OTHER_SERIES).collect();
        let mut rows = Vec::new();
        for scenario in self.scenario_numbers() {
            for year in 1..=LONGEST_HORIZON {
                let cells = all.iter().map(|one| format!(",{}", dice.number(one.low, one.high)));
                rows.push(format!("{scenario},{year}{}", cells.collect::<String>()));
            }
        }
        let columns: String = all.iter().map(|one| format!(",{}", one.column)).collect();
        let curve =
            json!([{ "maturity": 1, "column": "short" }, { "maturity": 8, "column": "long" }]);
        json!({
            "file": self.file("economy", &format!("scenario,year{columns}"), rows),
            "pilot": dice.maybe(0.3, dice.pick(&["file", "generator"])),
            "curve": (!economy["interest"].is_null()).then(|| dice.maybe(0.4, curve)),
        })
    }

    pub(super) fn foreign_currencies(&self, economy: &Value) -> Vec<Value> {
        let dice = &self.dice;
        let currency = |name: &&str| match !economy["scenarios"].is_null() && dice.chance(0.5) {
            true => json!({ "name": name, "rate": dice.number(0.7, 1.3), "scenario_column": name }),
            false => json!({
                "name": name,
                "rate": dice.number(0.5, 2.0),
                "volatility": dice.maybe(0.8, dice.number(0.05, 0.2)),
                "drift": dice.optional(-0.03, 0.03),
                "correlation": dice.optional(-0.5, 0.9),
            }),
        };
        self.currencies[1..].iter().map(currency).collect()
    }
}
