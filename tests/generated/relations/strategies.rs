//! A strategy is a whole study, and sharing a run with it changes nothing.

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use tailrace_model::Output;
use tailrace_store::tables::BASE_STRATEGY;

use crate::compare::{equal, same_paths, same_results};
use crate::document::{Document, by_year, is_marked, list, list_mut, multiply, name, size};
use crate::outcome::{Outcome, every_table};
use crate::trial::{Trial, Verdict};

/// These tables are about the strategies together.
const OF_ALL_STRATEGIES: [&str; 5] =
    ["strategies", "comparison", "sensitivities", "covariances", "warnings"];

/// Applies a strategy's `set` by the rules of the manual.
fn set(target: &mut Value, changes: &Value) {
    let replaces =
        ["kind", "distribution", "rule", "family"].iter().any(|tag| !changes[tag].is_null());
    match changes.as_object().filter(|_| !replaces && !is_marked(changes)) {
        None => *target = changes.clone(),
        Some(changes) => {
            for (key, change) in changes {
                let position = list(target).iter().position(|entry| name(entry) == key);
                match position.or(key.parse::<usize>().ok().map(|number| number - 1)) {
                    Some(position) => set(&mut target[position], change),
                    None => set(&mut target[key], change),
                }
            }
        }
    }
}

/// The study that a generated strategy stands for, as a user would write it out.
fn written_out(document: &Document, strategy: &Value) -> Document {
    let mut study = document.alone();
    for entity in study.entities_mut() {
        let prefix = format!("entity.{}.treaty.", name(entity));
        let is_removed = |treaty: &Value| {
            list(&strategy["remove"]).contains(&json!(format!("{prefix}{}", name(treaty))))
        };
        list_mut(entity, "treaty").retain(|treaty| !is_removed(treaty));
    }
    if strategy["set"].is_object() {
        set(&mut study.root, &strategy["set"]);
    }
    let company = &mut study.entities_mut()[0];
    if strategy["asset_mix"].is_object() {
        for class in list_mut(company, "asset") {
            class["target_weight"] = strategy["asset_mix"][name(class)].clone();
        }
    }
    if !strategy["extra_capital"].is_null() {
        let key = if company["asset"].is_null() { "surplus" } else { "cash" };
        let held = &mut company["balance_sheet"][key];
        *held = json!(size(held) + size(&strategy["extra_capital"]));
    }
    study
}

/// Fails unless the strategy with this name has the very bits of the study `alone`.
fn has_the_same_bits(trial: &Trial, strategy: &str, alone: &Document) -> Result<Verdict> {
    let (own, alone) = (trial.outcome.strategy(strategy)?, Outcome::of(alone)?);
    let kept: Vec<Output> =
        every_table().into_iter().filter(|&one| own.table(one).is_kept()).collect();
    same_paths(alone.base(), own, &kept)?;
    for output in kept {
        ensure!(
            own.block.columns(output) == alone.base().block.columns(output),
            "{output:?} has other bits"
        );
    }
    if own.table(Output::Coalitions).is_kept() {
        let is_own = |table: &str| !OF_ALL_STRATEGIES.contains(&table);
        same_results(
            &alone.figures()?,
            &trial.outcome.figures()?.of_strategy(strategy),
            is_own,
            |_, a, b| a == b,
        )?;
    }
    Ok(Verdict::Held)
}

pub fn a_strategy_equals_its_study_run_alone(trial: &Trial) -> Result<Verdict> {
    match list(&trial.document.root["strategy"]).first() {
        Some(strategy) => {
            has_the_same_bits(trial, name(strategy), &written_out(&trial.document, strategy))
        }
        None => Ok(Verdict::NotApplicable),
    }
}

pub fn strategies_leave_the_base_alone(trial: &Trial) -> Result<Verdict> {
    match trial.outcome.blocks.len() {
        1 => Ok(Verdict::NotApplicable),
        _ => has_the_same_bits(trial, BASE_STRATEGY, &trial.document.alone()),
    }
}

/// Under a stress treaties keep their prices, so this is only for studies whose prices are quoted.
pub fn a_stress_on_losses_equals_a_fixed_shock(trial: &Trial) -> Result<Verdict> {
    let (study, document) = (trial.outcome.base().study, super::accounts_only(&trial.document));
    if !trial.outcome.run.plan.pilot.prices.is_empty() || study.entity.lines[0].core.is_none() {
        return Ok(Verdict::NotApplicable);
    }
    let (line, year) = (study.line_label(0), trial.dice().whole(1, study.years));
    let stressed = Outcome::of(&document.edited(|copy| {
        copy.root["stress"] =
            json!([{ "name": "worse", "year": year, "losses": 0.25, "lines": [line] }]);
    }))?;
    let shocked = Outcome::of(&document.edited(|copy| {
        let factors = (1..=study.years).map(|one| json!(if one == year { 1.25 } else { 1.0 }));
        let shock = json!({
            "name": "worse",
            "factor": by_year(factors.collect()),
            "members": [format!("{line}.core")],
        });
        list_mut(&mut copy.root, "shock").push(shock);
    }))?;
    same_paths(shocked.base(), stressed.strategy("worse")?, &[Output::BalanceSheets])?;
    Ok(Verdict::Held)
}

/// Treaties keep their prices here too. The key that a generated study moves is its first premium.
pub fn a_sensitivity_equals_the_study_with_its_key_moved(trial: &Trial) -> Result<Verdict> {
    let (document, results) = (&trial.document, &trial.results);
    let Some(row) =
        results.sensitivities.first().filter(|_| trial.outcome.run.plan.pilot.prices.is_empty())
    else {
        return Ok(Verdict::NotApplicable);
    };
    let study = trial.outcome.base().study;
    let capital = |factor: f64| {
        let moved = super::accounts_only(document).edited(|copy| {
            multiply(&mut copy.entities_mut()[0]["line"][0]["premium"]["written"], factor);
        });
        anyhow::Ok(Outcome::of(&moved)?.figures()?.coalition_values[study.comparison.measure].value)
    };
    let (found, expected) =
        (row.up.unwrap_or(f64::NAN), capital(1.0 + row.change)? - capital(1.0)?);
    equal("a sensitivity is not the change in capital", &row.key, found, expected)?;
    Ok(Verdict::Held)
}
