//! Lines of business.

use serde_json::{Value, json};

use super::{FIRST_YEAR, Generator, LONGEST_HORIZON};
use crate::document::{list, with};

impl Generator {
    pub(super) fn line(&self, name: &str) -> Value {
        let dice = &self.dice;
        let rate =
            |low: f64, high: f64| dice.maybe(0.5, self.yearly(|| dice.number(low, high).into()));
        let claims = |name: &&str| {
            json!({
                "name": name,
                "frequency": self.count(),
                "severity": self.size(20),
            })
        };
        let pattern_years = dice.whole(1, 5);
        let mut line = json!({
            "name": name,
            "payment_pattern": dice.shares(pattern_years),
            "payment_volatility": dice.maybe(0.2, dice.number(0.1, 0.4)),
            "inflation_sensitivity": dice.optional(0.0, 2.0),
            "recognition": dice.optional(0.1, 0.9),
            "premium": {
                "written": self.yearly(|| self.amount(180, 300)),
                "growth": rate(-0.1, 0.15),
                "earned_in_year": dice.optional(0.4, 1.0),
                "collected_in_year": dice.optional(0.5, 1.0),
                "unearned": dice.maybe(0.5, self.amount(20, 100)),
                "receivable": dice.maybe(0.3, self.amount(10, 50)),
                "inflation_sensitivity": dice.maybe(0.3, dice.number(0.2, 1.5)),
            },
            "expenses": {
                "commission": rate(0.05, 0.15),
                "variable": rate(0.02, 0.1),
                "fixed": dice.maybe(0.4, self.yearly(|| self.amount(3, 15))),
            },
            "core": self.core(),
            "large_claims": dice.maybe(0.5, dice.some_of(&["fires", "suits"]).iter().map(claims).collect::<Value>()),
            "reserves": dice.maybe(0.6, self.reserves(pattern_years)),
        });
        // A count that is fixed, or has a fixed number of trials, cannot follow premium.
        if list(&line["large_claims"]).iter().all(|claims| !claims["frequency"]["mean"].is_null()) {
            line["losses_at_premium"] = dice.maybe(0.3, self.amount(200, 300));
        }
        line
    }

    fn core(&self) -> Value {
        let dice = &self.dice;
        let losses = match dice.whole(0, 9) {
            0 => json!({ "simulations": self.simulations() }),
            1..=3 => json!({ "amount": self.size(130) }),
            _ => json!({ "loss_ratio": self.ratio(0.5, 0.75) }),
        };
        let memory = json!({
            "reversion": dice.maybe(0.3, dice.number(0.3, 1.0)),
            "momentum": dice.maybe(0.2, dice.number(0.0, 0.4)),
        });
        with(losses, memory)
    }

    /// A file of another model's losses. It may have fewer years than the study.
    fn simulations(&self) -> Value {
        let dice = &self.dice;
        let (are_ratios, years) = (dice.chance(0.4), dice.whole(1, LONGEST_HORIZON));
        let typical = if are_ratios { 0.6 } else { 130.0 };
        let mut rows = Vec::new();
        for scenario in self.scenario_numbers() {
            for year in 1..=years {
                rows.push(format!(
                    "{scenario},{year},{}",
                    dice.number(0.3 * typical, 1.9 * typical)
                ));
            }
        }
        json!({
            "file": self.file("losses", "scenario,year,loss", rows),
            "column": "loss",
            "are_loss_ratios": are_ratios,
            "scale": (!are_ratios).then(|| self.amount(1, 1)),
        })
    }

    fn reserves(&self, pattern_years: usize) -> Value {
        let dice = &self.dice;
        let accident_year = |age: &usize| {
            json!({
                "year": FIRST_YEAR - age,
                "amount": self.amount(40, 140),
                "development": dice.maybe(0.2, self.ratio(0.9, 1.2)),
            })
        };
        let ages = dice.some_of(&[1, 2][..if pattern_years > 2 { 2 } else { 1 }]);
        json!({
            "accident_years": ages.iter().map(accident_year).collect::<Value>(),
            "development": dice.maybe(0.9, self.ratio(0.95, 1.15)),
            "correlation": dice.optional(0.0, 1.0),
        })
    }
}
