//! Companies with their assets, tax and dividends, and what joins them into a group.

use serde_json::{Value, json};

use super::{ENTITY_NAMES, Generator, KnownLine};
use crate::document::{HOME_CURRENCY, with};

const LINE_NAMES: [&str; 3] = ["motor", "homes", "marine"];

impl Generator {
    /// The entity with this index, as yet without its treaties.
    pub(super) fn entity(&self, index: usize, economy: &Value) -> Value {
        let dice = &self.dice;
        let currency = dice.pick(&self.currencies);
        self.currency.set(currency);
        let line_count = dice.whole(1, if self.is_group() { 2 } else { 3 });
        let assets = if dice.chance(0.6) { self.assets(economy, line_count) } else { Vec::new() };
        let entity = json!({
            "name": ENTITY_NAMES[index],
            "currency": (currency != HOME_CURRENCY).then_some(currency),
            "balance_sheet": {
                "surplus": assets.is_empty().then(|| self.amount(10, 400)),
                "cash": (!assets.is_empty()).then(|| self.amount(0, 100)),
                "other_assets": dice.maybe(0.3, self.amount(5, 40)),
                "other_liabilities": dice.maybe(0.3, self.amount(5, 40)),
            },
            "tax": dice.maybe(0.6, json!({
                "rate": dice.number(0.1, 0.4),
                "loss_carry_forward": dice.maybe(0.3, self.amount(5, 80)),
                "minimum_rate": dice.maybe(0.3, dice.number(0.05, 0.25)),
                "minimum_exempt_share": dice.maybe(0.2, dice.number(0.3, 1.0)),
            })),
            "dividends": dice.maybe(0.5, self.dividends()),
            "asset": assets,
            "line": LINE_NAMES[..line_count].iter().map(|name| self.line(name)).collect::<Value>(),
            "measure": self.is_group().then(|| dice.maybe(0.3, [self.measure("own")])),
        });
        if index > 0 && dice.chance(0.8) { with(entity, self.parentage(index)) } else { entity }
    }

    pub(super) fn dividends(&self) -> Value {
        let dice = &self.dice;
        let rule = match dice.whole(0, 2) {
            0 => json!({ "rule": "fixed", "amount": self.yearly(|| self.amount(2, 30)) }),
            1 => json!({ "rule": "share_of_income", "share": dice.number(0.2, 1.0) }),
            _ => json!({ "rule": "excess_surplus", "surplus_to_premium": dice.number(0.2, 1.2) }),
        };
        with(rule, json!({ "minimum_surplus": dice.maybe(0.4, self.amount(20, 300)) }))
    }

    /// A parent comes earlier in the study. `parent_keeps` is added once its currency is known.
    fn parentage(&self, index: usize) -> Value {
        let dice = &self.dice;
        json!({
            "parent": ENTITY_NAMES[dice.whole(0, index - 1)],
            "ownership": dice.optional(0.5, 1.0),
            "support": dice.maybe(0.6, json!({
                "limit": self.amount(20, 200),
                "minimum_surplus": dice.maybe(0.6, self.amount(50, 300)),
                "surplus_to_premium": dice.optional(0.2, 1.0),
            })),
        })
    }

    /// Gives some supporting parents an amount that they keep, which is in their own currency.
    pub(super) fn limit_support(&self, entities: &mut [Value]) {
        for index in 0..entities.len() {
            let parent = entities.iter().find(|one| one["name"] == entities[index]["parent"]);
            if let Some(parent) = parent.filter(|_| entities[index]["support"].is_object()) {
                self.turn_to(parent);
                entities[index]["support"]["parent_keeps"] =
                    self.dice.maybe(0.5, self.amount(20, 300));
            }
        }
    }

    fn assets(&self, economy: &Value, line_count: usize) -> Vec<Value> {
        let dice = &self.dice;
        let has_market = |kind: &&str| match *kind {
            "cash" => true,
            "government_bond" => !economy["interest"].is_null(),
            _ => !economy[kind.trim_end_matches("_bond")].is_null(),
        };
        let kinds = [
            "cash",
            "government_bond",
            "corporate_bond",
            "municipal_bond",
            "common_stock",
            "preferred_stock",
        ];
        let kinds = dice.some_of(&kinds.into_iter().filter(has_market).collect::<Vec<_>>());
        let worth = 350 * line_count / kinds.len();
        let weights = |chance: f64| dice.maybe(chance, dice.shares(kinds.len()));
        let (targets, safest) = (weights(0.5), weights(0.3));
        let class = |(at, kind): (usize, &&str)| {
            let is_stock = kind.ends_with("stock");
            json!({
                "name": kind.split('_').next(),
                "kind": kind,
                "market_value": self.amount(worth * 3 / 4, worth * 5 / 4),
                "book_value": (*kind != "cash").then(|| dice.maybe(0.5, self.amount(worth * 3 / 4, worth))),
                "maturity": kind.ends_with("bond").then(|| dice.whole(1, 10)),
                "turnover": is_stock.then(|| dice.optional(0.0, 1.0)),
                "target_weight": targets[at],
                "minimum_risk_weight": safest[at],
                "transaction_cost": dice.maybe(0.3, dice.number(0.001, 0.02)),
                "tax_exempt": dice.maybe(0.3, dice.number(0.2, 1.0)),
                "scenario_column": economy["scenarios"].is_object().then(|| dice.maybe(0.2, "fund")),
            })
        };
        kinds.iter().enumerate().map(class).collect()
    }

    pub(super) fn group(&self, lines: &[KnownLine]) -> Value {
        let dice = &self.dice;
        let members = &ENTITY_NAMES[dice.whole(0, self.entity_count - 2)..self.entity_count];
        let shares = members.iter().zip(dice.shares(members.len()));
        let shares: Value =
            shares.map(|(name, share)| json!({ "entity": name, "share": share })).collect();
        let group = json!({
            "name": dice.maybe(0.3, "everyone"),
            "currency": HOME_CURRENCY,
            "internal_default": dice.maybe(0.3, true),
            "pool": dice.maybe(0.35, [json!({ "name": "pool", "shares": shares })]),
        });
        if dice.chance(0.6) { with(group, self.programme(None, lines)) } else { group }
    }
}
