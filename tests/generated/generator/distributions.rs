//! Distributions of amounts, ratios and counts. Every tail is light enough for every measure.

use serde_json::{Value, json};

use super::Generator;
use crate::document::with;

impl Generator {
    /// The distribution of an amount whose mean is near `typical`.
    pub(super) fn size(&self, typical: usize) -> Value {
        let dice = &self.dice;
        let near = || self.amount(typical * 3 / 4, typical * 5 / 4);
        let small = || self.amount(typical / 4, typical / 2);
        let large = || self.amount(typical * 3, typical * 6);
        let spread = match dice.chance(0.5) {
            true => json!({ "cv": dice.number(0.1, 0.7) }),
            false => json!({ "std_dev": small() }),
        };
        let law = match dice.whole(0, 10) {
            0..=2 => {
                with(spread, json!({ "distribution": "lognormal", "mean": self.yearly(near) }))
            }
            3 => with(spread, json!({ "distribution": "gamma", "mean": near() })),
            4 => {
                json!({
                    "distribution": "pareto",
                    "shape": dice.number(0.8, 3.0),
                    "scale": small(),
                    "limit": large(),
                })
            }
            5 => json!({
                "distribution": "generalised_pareto",
                "shape": dice.number(-0.2, 0.15),
                "scale": small(),
                "threshold": dice.maybe(0.5, small()),
            }),
            6 => {
                json!({ "distribution": "weibull", "shape": dice.number(0.8, 3.0), "scale": near() })
            }
            7 => {
                json!({
                    "distribution": "parbull",
                    "shape": dice.number(1.2, 2.5),
                    "scale": small(),
                    "tail_start": large(),
                })
            }
            8 => {
                json!({
                    "distribution": "discrete",
                    "values": [small(), near(), large()],
                    "probabilities": [0.5, 0.375, 0.125],
                })
            }
            9 => {
                json!({
                    "distribution": "empirical",
                    "values": [small(), small(), near(), near(), large()],
                })
            }
            _ => {
                json!({
                    "distribution": "beta",
                    "mean": near(),
                    "std_dev": small(),
                    "min": self.amount(0, 1),
                    "max": large(),
                })
            }
        };
        with(json!({ "limit": dice.maybe(0.15, large()) }), law)
    }

    /// The distribution of a ratio whose mean is from `low` to `high`.
    pub(super) fn ratio(&self, low: f64, high: f64) -> Value {
        let (dice, mean) = (&self.dice, self.dice.number(low, high));
        let spread = match dice.chance(0.5) {
            true => json!({ "cv": dice.number(0.05, 0.25) }),
            false => json!({ "std_dev": dice.number(0.05, 0.15) }),
        };
        let law = dice.pick(&[
            "lognormal",
            "lognormal",
            "lognormal",
            "normal",
            "normal",
            "gamma",
            "beta",
        ]);
        let table =
            json!({ "distribution": law, "mean": mean, "max": (law == "beta").then_some(2.5) });
        if dice.chance(0.05) { json!(mean) } else { with(spread, table) }
    }

    pub(super) fn count(&self) -> Value {
        let dice = &self.dice;
        let mean = self.yearly(|| dice.number(0.3, 2.0).into());
        match dice.whole(0, 6) {
            0 => json!(dice.whole(1, 2)),
            1 => {
                json!({
                    "distribution": "negative_binomial",
                    "mean": mean,
                    "contagion": dice.number(0.05, 0.5),
                })
            }
            2 => {
                json!({
                    "distribution": "negative_binomial",
                    "mean": mean,
                    "std_dev": dice.number(1.5, 2.0),
                })
            }
            3 => {
                json!({
                    "distribution": "binomial",
                    "trials": dice.whole(1, 4),
                    "probability": dice.number(0.2, 0.8),
                })
            }
            _ => json!({ "distribution": "poisson", "mean": mean }),
        }
    }
}
