//! Ways of writing a programme that come to the same thing.

use anyhow::Result;
use serde_json::{Value, json};
use tailrace_model::Output;

use super::{is_internal, is_unmoved_by, retain_treaties};
use crate::compare::{ACCOUNTS, equal, same_paths};
use crate::dice::Dice;
use crate::document::{each_table, list, list_mut, multiply, name, remove, size, with};
use crate::outcome::Outcome;
use crate::treaties::{Subject, halved, halved_treaty, is_on_a_panel};
use crate::trial::{Trial, Verdict};

const LOADS: [&str; 3] = ["expected_loss_ratio", "deviation_load", "hazards_exponent"];

/// A treaty of some kind that the entity can buy, with no share and no price.
fn empty_treaty(entity: &Value, dice: &Dice) -> Value {
    let has = |key: &str| list(&entity["line"]).iter().any(|line| !line[key].is_null());
    let layers = json!([{ "excess": 1, "share": 0, "premium": 0 }]);
    let mut kinds = vec![
        json!({ "kind": "quota_share", "share": 0, "commission": 0.2 }),
        json!({ "kind": "stop_loss", "terms": "amount", "layers": layers }),
    ];
    kinds.extend(has("large_claims").then(|| json!({ "kind": "per_risk", "layers": layers })));
    kinds.extend(
        has("reserves")
            .then(|| json!({ "kind": "loss_portfolio_transfer", "share": 0, "premium": 0 })),
    );
    with(dice.pick(&kinds), json!({ "name": "empty" }))
}

/// The treaty may be with an earlier entity of the group. It comes last among those of its subject.
pub fn a_treaty_with_no_share_changes_nothing(trial: &Trial) -> Result<Verdict> {
    let (dice, entities) = (trial.dice(), trial.document.entities());
    let buyer = dice.whole(0, entities.len() - 1);
    let mut treaty = empty_treaty(&entities[buyer], &dice);
    treaty["reinsurer"] = (buyer > 0).then(|| dice.maybe(0.6, name(&entities[0]))).into();
    is_unmoved_by(trial, &ACCOUNTS, |copy| {
        let treaties = list_mut(&mut copy.entities_mut()[buyer], "treaty");
        let position = match Subject::of(&treaty) {
            Subject::SingleLosses => {
                treaties.iter().filter(|one| Subject::of(one) == Subject::SingleLosses).count()
            }
            _ => treaties.len(),
        };
        treaties.insert(position, treaty);
    })
}

/// Two layers, one on top of the other, if the layer has a quoted price and no terms for the year.
fn storeys(layer: &Value) -> Option<[Value; 2]> {
    let mut whole_layer_terms =
        LOADS.iter().chain(&["aggregate_deductible", "aggregate_limit", "reinstatements"]);
    if layer["limit"].is_null() || whole_layer_terms.any(|key| !layer[key].is_null()) {
        return None;
    }
    let mut lower = layer.clone();
    for key in ["limit", "premium", "rate"] {
        multiply(&mut lower[key], 0.5);
    }
    let upper =
        with(lower.clone(), json!({ "excess": size(&lower["excess"]) + size(&lower["limit"]) }));
    Some([lower, upper])
}

pub fn a_layer_split_in_two_changes_nothing(trial: &Trial) -> Result<Verdict> {
    if trial
        .outcome
        .base()
        .study
        .entity
        .treaties
        .iter()
        .all(|treaty| treaty.cover.layers().is_empty())
    {
        return Ok(Verdict::NotApplicable);
    }
    is_unmoved_by(trial, &ACCOUNTS, |copy| {
        each_table(&mut copy.root, &mut |treaty| {
            if let Some(Value::Array(layers)) = treaty.get_mut("layers") {
                *layers = layers
                    .iter()
                    .flat_map(|layer| storeys(layer).unwrap_or([halved(layer), halved(layer)]))
                    .collect();
            }
        });
    })
}

pub fn a_treaty_split_into_a_panel_changes_nothing(trial: &Trial) -> Result<Verdict> {
    if trial.outcome.base().study.entity.treaties.is_empty() {
        return Ok(Verdict::NotApplicable);
    }
    is_unmoved_by(trial, &ACCOUNTS, |copy| {
        for treaties in copy.cedants_mut().into_iter().map(|cedant| list_mut(cedant, "treaty")) {
            let split = |treaty: &Value| match is_on_a_panel(treaty, treaties) {
                true => vec![treaty.clone()],
                false => halved_treaty(treaty).into(),
            };
            *treaties = treaties.iter().flat_map(split).collect();
        }
    })
}

/// A reinsurer that never defaults, or that pays in full when it does, is as good as none.
pub fn a_reinsurer_that_always_pays_changes_nothing(trial: &Trial) -> Result<Verdict> {
    if trial.outcome.base().study.entity.treaties.iter().all(|treaty| treaty.reinsurer.is_none()) {
        return Ok(Verdict::NotApplicable);
    }
    let (dice, document) = (trial.dice(), trial.document.alone());
    let sound = document.edited(|copy| {
        for reinsurer in copy.cedants_mut().into_iter().flat_map(|one| list_mut(one, "reinsurer")) {
            if dice.chance(0.5) {
                reinsurer["recovery_rate"] = json!(1);
            } else {
                reinsurer["default_probability"] = json!(0);
                remove(reinsurer, &["stress_losses", "stress_probability"]);
            }
        }
    });
    let unnamed = document.edited(|copy| {
        for cedant in copy.cedants_mut() {
            remove(cedant, &["reinsurer"]);
            let outside =
                list_mut(cedant, "treaty").iter_mut().filter(|one| !is_internal(one, &document));
            outside.for_each(|treaty| remove(treaty, &["reinsurer"]));
        }
    });
    same_paths(Outcome::of(&unnamed)?.base(), Outcome::of(&sound)?.base(), &ACCOUNTS)?;
    Ok(Verdict::Held)
}

/// The two are worked out by different parts of the model. The reinsurer may default, or be in the
/// group. A stop loss takes no part of a total below 0, so a study with such losses does not apply.
pub fn a_stop_loss_from_nothing_equals_a_quota_share(trial: &Trial) -> Result<Verdict> {
    let lines = trial.outcome.base().table(Output::LineResults);
    let core = lines.names.iter().position(|name| name == "core_losses").unwrap();
    if lines.columns[core].iter().any(|&losses| losses < 0.0) {
        return Ok(Verdict::NotApplicable);
    }
    let (dice, entities) = (trial.dice(), trial.document.entities());
    let buyer = entities.last().unwrap();
    let reinsurer = match entities.len() > 1 && dice.chance(0.5) {
        true => entities[0]["name"].clone(),
        false => buyer["reinsurer"][0]["name"].clone(),
    };
    let lines: Vec<&str> = list(&buyer["line"]).iter().map(name).collect();
    let parties = json!({ "name": "last", "reinsurer": reinsurer, "lines": dice.some_of(&lines) });
    let buying = |terms: Value| {
        Outcome::of(&super::accounts_only(&trial.document).edited(|copy| {
            retain_treaties(copy, |treaty| Subject::of(treaty) != Subject::AccidentYears);
            copy.root.get_mut("group").into_iter().for_each(|group| remove(group, &["treaty"]));
            list_mut(copy.entities_mut().last_mut().unwrap(), "treaty")
                .push(with(terms, parties.clone()));
        }))
    };
    let quota_share = buying(json!({ "kind": "quota_share", "share": 0.25 }))?;
    let layer = json!({ "excess": 0, "share": 0.25, "rate": 0.25 });
    let stop_loss = buying(json!({ "kind": "stop_loss", "terms": "amount", "layers": [layer] }))?;
    same_paths(
        quota_share.base(),
        stop_loss.base(),
        &[Output::BalanceSheets, Output::Dealings, Output::Drivers],
    )?;
    Ok(Verdict::Held)
}

/// The analysis of treaties keeps the others at their prices, so here they all have quoted ones.
pub fn the_loss_without_a_treaty_is_that_of_the_study_without_it(trial: &Trial) -> Result<Verdict> {
    let quoted = super::accounts_only(&trial.document).edited(|copy| {
        remove(&mut copy.root, &["comparison"]);
        each_table(&mut copy.root, &mut |layer| {
            if LOADS.iter().any(|key| !layer[key].is_null()) {
                remove(layer, &LOADS);
                layer["premium"] = json!(5);
            }
        });
    });
    let analysed =
        Outcome::of(&quoted.edited(|copy| copy.root["analysis"] = json!({ "reinsurance": true })))?;
    let treaties = &analysed.base().study.entity.treaties;
    if treaties.is_empty() {
        return Ok(Verdict::NotApplicable);
    }
    let row = trial.dice().whole(0, treaties.len() - 1);
    // Without a cession within the group, the treaties after it would move ahead of the group's own.
    if treaties[row].parties.assumer.is_some()
        && treaties.iter().any(|one| one.parties.is_of_group && !one.cover.is_aggregate())
    {
        return Ok(Verdict::NotApplicable);
    }
    let bare = Outcome::of(
        &quoted.edited(|copy| retain_treaties(copy, |one| name(one) != treaties[row].name)),
    )?;
    let (uncovered, drivers) =
        (analysed.base().table(Output::Uncovered), bare.base().table(Output::Drivers));
    for path in 0..bare.base().count() {
        let (found, expected) =
            (uncovered.figure("loss_without", path, row), drivers.figure("loss", path, 0));
        equal(
            "the loss without a treaty differs",
            format_args!("for {} on path {path}", treaties[row].name),
            found,
            expected,
        )?;
    }
    Ok(Verdict::Held)
}
