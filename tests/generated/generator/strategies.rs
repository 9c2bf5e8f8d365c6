//! Strategies, stresses and sensitivities.

use serde_json::{Value, json};

use super::{Generator, KnownLine};
use crate::document::{list, name};
use crate::treaties::{Subject, is_on_a_panel};

impl Generator {
    pub(super) fn add_strategies(&self, root: &mut Value, lines: &[KnownLine]) {
        let dice = &self.dice;
        let has_strategy = dice.chance(0.5);
        if has_strategy {
            root["strategy"] = json!([self.strategy(root)]);
        }
        if dice.chance(0.3) {
            let shock = |market: &str, low: f64, high: f64| {
                root["economy"][market].is_object().then(|| dice.optional(low, high))
            };
            let labels: Vec<&str> = lines.iter().map(|line| line.label.as_str()).collect();
            root["stress"] = json!([{
                "name": "shaken",
                "strategy": has_strategy.then(|| dice.maybe(0.5, "other")),
                "year": self.year(),
                "inflation": shock("inflation", 0.01, 0.05),
                "interest": shock("interest", -0.02, 0.03),
                "spread": shock("corporate", 0.2, 2.0),
                "common_stock": shock("common_stock", -0.5, -0.1),
                "preferred_stock": shock("preferred_stock", -0.3, -0.1),
                "losses": dice.number(0.05, 0.4),
                "reserves": lines.iter().all(|line| line.has_reserves).then(|| dice.optional(0.05, 0.3)),
                "lines": dice.maybe(0.5, dice.some_of(&labels)),
            }]);
        }
        let written = format!("entity.{}.line.motor.premium.written", name(&root["entity"][0]));
        root["sensitivity"] =
            dice.maybe(0.1, json!({ "keys": [written], "change": dice.optional(0.05, 0.3) }));
    }

    /// A few edits to one entity, and perhaps to the economy and a peril.
    fn strategy(&self, root: &Value) -> Value {
        let dice = &self.dice;
        let entity = dice.pick(list(&root["entity"]));
        self.turn_to(&entity);
        let line = dice.pick(list(&entity["line"]));
        let mut edits = json!({
            "tax": dice.maybe(0.3, json!({ "rate": dice.number(0.0, 0.4) })),
            "dividends": dice.maybe(0.3, self.dividends()),
            "line": { name(&line): {
                "premium": dice.maybe(0.4, json!({ "written": self.amount(150, 350) })),
                "recognition": dice.number(0.1, 1.0),
            } },
        });
        let mut removed = Vec::new();
        let treaties = list(&entity["treaty"]);
        for treaty in treaties.iter().filter(|treaty| !is_on_a_panel(treaty, treaties)) {
            match dice.whole(0, 3) {
                0 => removed.push(format!("entity.{}.treaty.{}", name(&entity), name(treaty))),
                1 => edits["treaty"][name(treaty)] = self.new_terms(treaty),
                _ => {}
            }
        }
        let mut set = json!({ "entity": { name(&entity): edits } });
        if root["economy"]["inflation"].is_object() && dice.chance(0.3) {
            set["economy"] = json!({ "inflation": { "volatility": dice.number(0.0, 0.03) } });
        }
        if root["catastrophe"][0]["frequency"].is_object() && dice.chance(0.3) {
            set["catastrophe"] =
                json!({ "storm": { "frequency": { "distribution": "poisson", "mean": 1.5 } } });
        }
        let classes = list(&entity["asset"]);
        let mix = || {
            let weights = classes.iter().zip(dice.shares(classes.len()));
            Value::Object(
                weights.map(|(class, weight)| (name(class).into(), weight.into())).collect(),
            )
        };
        json!({
            "name": "other",
            "remove": removed,
            "set": set,
            "asset_mix": (!self.is_group() && !classes.is_empty()).then(|| dice.maybe(0.5, mix())),
            "extra_capital": (!self.is_group()).then(|| dice.maybe(0.4, self.amount(10, 100))),
            "tables": dice.maybe(0.2, dice.pick(&["company", "comparison"])),
        })
    }

    fn new_terms(&self, treaty: &Value) -> Value {
        let share = json!({ "share": self.dice.number(0.1, 0.9) });
        match treaty["layers"].is_array() {
            true if Subject::of(treaty) == Subject::SingleLosses && self.dice.chance(0.5) => {
                json!({ "layers": { "1": { "aggregate_deductible": self.amount(1, 10) } } })
            }
            true => json!({ "layers": { "1": share } }),
            false => share,
        }
    }
}
