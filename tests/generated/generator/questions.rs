//! What a study asks: measures of capital, their allocation, targets, prices and analyses.

use serde_json::{Value, json};

use super::Generator;
use crate::document::{list, name, with};

const SURPLUSES: [&str; 3] = ["surplus", "ultimate_surplus", "economic_surplus"];

impl Generator {
    pub(super) fn add_questions(&self, root: &mut Value) {
        let dice = &self.dice;
        let names = &["first", "second"][..dice.whole(1, 2)];
        root["measure"] = names.iter().map(|name| self.measure(name)).collect();
        root["allocation"] = self.allocation(&root["entity"][0]);
        root["analysis"] = json!({ "reinsurance": dice.maybe(0.4, true) });
        root["adequacy"] = json!({
            "declines": [dice.number(0.01, 0.3)],
            "impairment_ratio": dice.optional(0.2, 0.8),
        });
        root["comparison"] = json!({
            "variable": dice.maybe(0.6, dice.pick(&SURPLUSES)),
            "year": dice.maybe(0.5, self.year()),
            "risk": dice.maybe(0.5, "tvar"),
            "level": dice.number(0.7, 0.9),
            "measure": dice.maybe(0.3, dice.pick(names)),
        });
        if !self.is_group() {
            self.add_company_questions(root);
        }
    }

    pub(super) fn measure(&self, name: &str) -> Value {
        let dice = &self.dice;
        let basis = dice.maybe(0.6, dice.pick(&["mean", "zero"]));
        let statistic = match dice.whole(0, 7) {
            0 => json!({ "statistic": "std_dev", "multiple": dice.optional(1.0, 3.0) }),
            1 => json!({ "statistic": "variance" }),
            2 => {
                json!({
                    "statistic": "proportional_hazards",
                    "exponent": dice.number(0.6, 0.9),
                    "basis": basis,
                })
            }
            3 => json!({ "statistic": "wang", "shift": dice.number(0.2, 1.5), "basis": basis }),
            4 => json!({ "statistic": "var", "level": dice.number(0.7, 0.95), "basis": basis }),
            _ => json!({ "statistic": "tvar", "level": dice.number(0.7, 0.95), "basis": basis }),
        };
        let variable = if dice.chance(0.15) { "net_losses" } else { dice.pick(&SURPLUSES) };
        with(statistic, json!({ "name": name, "variable": variable, "year": self.year() }))
    }

    fn allocation(&self, first_entity: &Value) -> Value {
        let dice = &self.dice;
        let other_players = if self.is_group() { "entities" } else { "accident_years" };
        let players = dice.pick(&["lines", "lines", "company", other_players]);
        let has_assets = first_entity["asset"].is_array();
        let lines: Vec<&str> = list(&first_entity["line"]).iter().map(name).collect();
        let joined = json!([{
            "name": "joined",
            "entity": self.is_group().then(|| name(first_entity)),
            "lines": dice.some_of(&lines),
            "assets": has_assets.then(|| dice.chance(0.5)),
        }]);
        let finds_portfolios =
            !self.is_group() && has_assets && players == "lines" && dice.chance(0.25);
        json!({
            "players": players,
            "orders": dice.maybe(0.1, 8),
            "non_members": dice.maybe(0.6, dice.pick(&["expected", "removed"])),
            "player": (players == "lines").then(|| dice.maybe(0.25, joined)),
            "non_member_assets": finds_portfolios.then_some("minimum_variance"),
            "minimum_variance_year": finds_portfolios.then(|| self.year()),
        })
    }

    /// These are refused for a group.
    fn add_company_questions(&self, root: &mut Value) {
        let dice = &self.dice;
        root["analysis"]["decomposition"] = dice.maybe(0.25, true);
        root["value"] = dice.maybe(
            0.25,
            json!({
                "friction": dice.number(0.05, 0.33),
                "basis": dice.maybe(0.5, "economic"),
                "charge_capital": dice.maybe(0.5, true),
            }),
        );
        if dice.chance(0.3) {
            root["adequacy"]["target"] = json!([self.target(root["value"].is_object())]);
        }
        root["entity"][0]["formulas"] = dice.maybe(
            0.3,
            json!({
                "rbc": dice.pick(&["current", "philbrick_painter", "madsen"]),
                "recoverables": dice.maybe(0.5, self.amount(5, 50)),
                "rbc_affiliates": dice.maybe(0.5, self.amount(1, 10)),
            }),
        );
        if dice.chance(0.3) {
            let priced = json!({
                "name": "priced",
                "statistic": "tvar",
                "level": 0.8,
                "variable": dice.pick(&SURPLUSES),
            });
            root["measure"].as_array_mut().unwrap().push(priced);
            root["pricing"] = json!({
                "measure": "priced",
                "return_on_equity": dice.number(0.08, 0.15),
                "investment_return": dice.optional(0.0, 0.06),
                "tax_rate": dice.optional(0.0, 0.4),
                "discount_recoveries": dice.maybe(0.5, true),
            });
        }
        let segment = |name: &str| {
            json!({
                "name": name,
                "losses": self.amount(500, 900),
                "volatility": dice.number(0.05, 0.3),
            })
        };
        root["market"] = dice.maybe(
            0.15,
            json!({
                "return_on_equity": dice.number(0.08, 0.15),
                "leverage": dice.number(1.5, 4.0),
                "correlation": dice.optional(0.0, 0.5),
                "segment": (["motor", "homes", "marine"].map(segment)),
            }),
        );
    }

    fn target(&self, has_friction: bool) -> Value {
        let dice = &self.dice;
        let probability = dice.number(0.05, 0.3);
        let standard = match dice.whole(0, 4) {
            0 => json!({ "kind": "ruin", "probability": probability }),
            1 => {
                json!({
                    "kind": "impairment",
                    "probability": probability,
                    "solvency_ratio": dice.optional(0.1, 0.5),
                })
            }
            2 => {
                json!({
                    "kind": "decline",
                    "probability": probability,
                    "decline": dice.number(0.1, 0.5),
                })
            }
            3 => json!({ "kind": "policyholder_deficit", "ratio": dice.number(0.002, 0.02) }),
            _ => {
                json!({
                    "kind": "default_loss",
                    "ratio": dice.number(0.02, 0.1),
                    "variable": "surplus",
                })
            }
        };
        let target = json!({
            "name": "safe",
            "year": self.year(),
            "variable": dice.pick(&SURPLUSES),
            "after_friction": has_friction.then(|| dice.chance(0.5)),
        });
        with(target, standard)
    }
}
