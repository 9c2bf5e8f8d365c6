//! Programmes of reinsurance, in an order that the format allows.

use serde_json::{Value, json};

use super::{ENTITY_NAMES, Generator, KnownLine};
use crate::document::{amount, with};
use crate::treaties::{Subject, halved_treaty};

/// A treaty that is being drawn.
struct Placement<'a> {
    kind: &'static str,
    /// The index of the entity that buys it, or none for the group's.
    buyer: Option<usize>,
    /// The buyer's lines that have the losses concerned.
    exposed: Vec<&'a KnownLine>,
    /// Whether it must cover all of those, because it follows another cover on the same totals.
    must_cover_all: bool,
    /// The name of the buyer's reinsurer that can default, if it has one.
    shaky_reinsurer: Option<String>,
}

impl Generator {
    /// The `treaty` and `reinsurer` keys of the entity with this index, or else of the group.
    pub(super) fn programme(&self, buyer: Option<usize>, lines: &[KnownLine]) -> Value {
        let dice = &self.dice;
        let owner = buyer.map_or("group", |index| ENTITY_NAMES[index]);
        let reinsurer = dice.chance(0.4).then(|| format!("{owner}_re"));
        let draw = |kinds: &[&'static str], most: usize| {
            (0..dice.whole(0, most)).map(|_| dice.pick(kinds)).collect::<Vec<_>>()
        };
        let on_losses = draw(&["per_risk", "catastrophe", "quota_share"], 3);
        let on_totals =
            draw(&["stop_loss", "stop_loss", "loss_portfolio_transfer", "adverse_development"], 3);
        let mut treaties: Vec<Value> = Vec::new();
        for kind in on_losses.into_iter().chain(on_totals) {
            let own = lines.iter().filter(|line| buyer.is_none_or(|index| line.entity == index));
            let follows_its_like =
                treaties.iter().any(|one| Subject::of(one) == Subject::of_kind(kind));
            let placement = Placement {
                kind,
                buyer,
                exposed: own.filter(|line| is_exposed(line, kind)).collect(),
                must_cover_all: Subject::of_kind(kind) != Subject::SingleLosses
                    && (follows_its_like || buyer.is_none()),
                shaky_reinsurer: reinsurer.clone(),
            };
            if !placement.exposed.is_empty() {
                let name = format!("{owner}_{}", treaties.len() + 1);
                let treaty =
                    with(self.parties(&placement), with(self.terms(kind), json!({ "name": name })));
                if dice.chance(0.15) {
                    treaties.extend(self.panel(&treaty, &placement));
                } else {
                    treaties.push(treaty);
                }
            }
        }
        json!({ "treaty": treaties, "reinsurer": reinsurer.map(|name| [self.reinsurer(&name)]) })
    }

    /// Two treaties side by side. If they are with outside reinsurers, only one of those may default.
    fn panel(&self, treaty: &Value, placement: &Placement) -> [Value; 2] {
        let [leader, mut follower] = halved_treaty(treaty);
        if treaty["reinsurer"] == json!(placement.shaky_reinsurer) {
            follower["reinsurer"] = self.dice.maybe(0.5, placement.shaky_reinsurer.clone());
        }
        [leader, follower]
    }

    fn reinsurer(&self, name: &str) -> Value {
        let dice = &self.dice;
        let has_stress = dice.chance(0.4);
        // No year's losses come to exactly this, so rounding never decides whether it is passed.
        let threshold = amount(dice.whole(20, 60) as f64 + 0.123, self.currency.get());
        json!({
            "name": name,
            "default_probability": dice.number(0.05, 0.3),
            "recovery_rate": dice.optional(0.0, 0.8),
            "default_over_run_off": dice.maybe(0.4, true),
            "stress_losses": has_stress.then_some(threshold),
            "stress_probability": has_stress.then(|| dice.number(0.3, 0.9)),
        })
    }

    /// Who cedes what to whom. A cover on totals goes only to an earlier entity, so none goes round
    /// in a circle.
    fn parties(&self, placement: &Placement) -> Value {
        let (dice, buyer) = (&self.dice, placement.buyer);
        let is_on_totals = Subject::of_kind(placement.kind) != Subject::SingleLosses;
        let may_assume =
            |index: &usize| buyer.is_some_and(|own| *index < own || *index > own && !is_on_totals);
        let assumers: Vec<usize> = (0..self.entity_count).filter(may_assume).collect();
        let reinsurer = match !assumers.is_empty() && dice.chance(0.5) {
            true => json!(ENTITY_NAMES[dice.pick(&assumers)]),
            false => dice.maybe(0.7, placement.shaky_reinsurer.clone()),
        };
        let named = |line: &&KnownLine| {
            if buyer.is_some() { line.name.clone() } else { line.label.clone() }
        };
        let lines: Vec<String> = dice.some_of(&placement.exposed).iter().map(named).collect();
        json!({
            "kind": placement.kind,
            "reinsurer": reinsurer,
            "lines": (!placement.must_cover_all).then(|| dice.maybe(0.5, lines)),
            "holder": (buyer.is_none() && is_on_totals).then(|| dice.pick(&ENTITY_NAMES[..self.entity_count])),
        })
    }

    fn terms(&self, kind: &str) -> Value {
        let dice = &self.dice;
        let ratio = |low: f64, high: f64| json!(dice.number(low, high));
        match kind {
            "quota_share" => {
                json!({ "share": ratio(0.1, 0.7), "commission": dice.optional(0.1, 0.3) })
            }
            "per_risk" | "catastrophe" => json!({ "layers": self.tower() }),
            "loss_portfolio_transfer" => {
                let limit = dice.maybe(0.5, self.amount(60, 250));
                with(self.price(kind), json!({ "limit": limit, "share": ratio(0.2, 0.9) }))
            }
            _ => {
                let ratio_terms = if kind == "stop_loss" { "loss_ratio" } else { "reserve_ratio" };
                let terms = dice.pick(&["amount", ratio_terms]);
                let bounds = match terms {
                    "amount" => {
                        json!({
                            "excess": self.amount(40, 200),
                            "limit": dice.maybe(0.8, self.amount(20, 120)),
                        })
                    }
                    _ => {
                        json!({
                            "excess": ratio(0.55, 1.05),
                            "limit": dice.maybe(0.8, ratio(0.1, 0.5)),
                        })
                    }
                };
                let layer = with(
                    with(bounds, self.price(kind)),
                    json!({ "share": dice.optional(0.3, 1.0) }),
                );
                json!({ "terms": terms, "layers": [layer] })
            }
        }
    }

    /// One or two layers that do not overlap.
    fn tower(&self) -> Vec<Value> {
        let dice = &self.dice;
        let layer = |excess: Value, limit: Value| {
            let prices: Vec<f64> =
                (0..dice.whole(0, 2)).map(|_| dice.pick(&[0.0, 0.5, 1.0])).collect();
            let terms = json!({
                "reinstatements": (!limit.is_null()).then(|| dice.maybe(0.5, prices)),
                "excess": excess,
                "limit": limit,
                "share": dice.optional(0.3, 1.0),
                "aggregate_deductible": dice.maybe(0.25, self.amount(2, 12)),
                "aggregate_limit": dice.maybe(0.25, self.amount(10, 50)),
            });
            with(terms, self.price("per_risk"))
        };
        let lower = layer(self.amount(2, 12), self.amount(5, 13));
        let upper = layer(self.amount(25, 30), dice.maybe(0.7, self.amount(10, 60)));
        dice.some_of(&[lower, upper])
    }

    fn price(&self, kind: &str) -> Value {
        let dice = &self.dice;
        match dice.whole(0, 8) {
            0 => json!({ "expected_loss_ratio": dice.number(0.5, 1.0) }),
            1 => json!({ "deviation_load": dice.number(0.0, 0.5) }),
            2 => json!({ "hazards_exponent": dice.number(0.7, 1.0) }),
            3 | 4 => json!({ "rate": dice.number(0.01, 0.06) }),
            _ if Subject::of_kind(kind) == Subject::OpeningReserves => {
                json!({ "premium": self.amount(5, 60) })
            }
            _ => json!({ "premium": self.yearly(|| self.amount(2, 12)) }),
        }
    }
}

fn is_exposed(line: &KnownLine, kind: &str) -> bool {
    match kind {
        "per_risk" => line.has_large_claims,
        "catastrophe" => line.has_catastrophes,
        _ => line.has_reserves || Subject::of_kind(kind) != Subject::OpeningReserves,
    }
}
