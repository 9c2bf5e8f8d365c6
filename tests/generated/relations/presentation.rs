//! Ways of writing a study, and things to ask of it, that must leave its accounts alone.

use anyhow::Result;
use serde_json::{Value, json};
use tailrace_model::Output;

use super::{accounts_only, is_unmoved_by};
use crate::compare::{ACCOUNTS, EntitySheets, same_paths};
use crate::document::{each_table, list_mut, multiply, with};
use crate::outcome::{Outcome, Paths};
use crate::trial::{Trial, Verdict};

/// Lists whose order has no meaning. That of treaties has, and so has that of a copula's members.
const UNORDERED: [&str; 7] =
    ["line", "asset", "layers", "catastrophe", "currency", "shares", "lines"];

/// The names of treaties and asset classes key no random numbers. The order of the entities matters
/// only where one parent supports two of them.
pub fn order_and_labels_do_not_matter(trial: &Trial) -> Result<Verdict> {
    let entities = trial.document.entities();
    let may_reverse = entities.iter().filter(|entity| entity["support"].is_object()).count() < 2;
    let reordered = Outcome::of(&accounts_only(&trial.document).edited(|copy| {
        each_table(&mut copy.root, &mut |table| {
            for key in UNORDERED.into_iter().chain(may_reverse.then_some("entity")) {
                table
                    .get_mut(key)
                    .and_then(Value::as_array_mut)
                    .into_iter()
                    .for_each(|entries| entries.reverse());
            }
            if !table["kind"].is_null() {
                for key in ["name", "alongside"] {
                    table[key] = table[key].as_str().map(|old| format!("new_{old}")).into();
                }
            }
        });
    }))?;
    let names = reordered.base().study.entity_names();
    for (entity, name) in trial.outcome.base().study.entity_names().iter().enumerate() {
        let position = names.iter().position(|other| other == name).unwrap();
        let other = EntitySheets { paths: reordered.base(), entity: position };
        EntitySheets { paths: trial.outcome.base(), entity }.agree_with(other, |_| true)?;
    }
    same_paths(trial.outcome.base(), reordered.base(), &[Output::Drivers])?;
    Ok(Verdict::Held)
}

pub fn an_asset_class_split_in_two_changes_nothing(trial: &Trial) -> Result<Verdict> {
    if trial.document.entities()[0]["asset"].is_null() {
        return Ok(Verdict::NotApplicable);
    }
    // The portfolio of least variance is found only to a solver's tolerance.
    let finds_portfolios = trial.outcome.base().study.minimum_variance_year.is_some();
    let outputs = ACCOUNTS.into_iter().filter(|&one| {
        !(finds_portfolios && [Output::Coalitions, Output::Segments].contains(&one))
    });
    is_unmoved_by(trial, &outputs.collect::<Vec<_>>(), |copy| {
        let classes = list_mut(&mut copy.entities_mut()[0], "asset");
        for key in ["market_value", "book_value", "target_weight", "minimum_risk_weight"] {
            multiply(&mut classes[0][key], 0.5);
        }
        classes.push(with(classes[0].clone(), json!({ "name": "other_half" })));
    })
}

/// Players, targets, prices and analyses are all taken away.
pub fn questions_leave_the_accounts_alone(trial: &Trial) -> Result<Verdict> {
    let outputs = [Output::BalanceSheets, Output::Dealings, Output::LineResults, Output::Drivers];
    is_unmoved_by(trial, &outputs, |copy| *copy = accounts_only(copy))
}

/// No catastrophe is simulated past the horizon. So the horizon does matter to a reinsurer whose
/// defaults follow catastrophes and are counted over the run-off.
pub fn a_later_year_leaves_the_earlier_ones_alone(trial: &Trial) -> Result<Verdict> {
    let reinsurers = &trial.outcome.base().study.entity.reinsurers;
    if reinsurers.iter().any(|one| one.defaults_over_run_off && one.stress.is_some()) {
        return Ok(Verdict::NotApplicable);
    }
    let longer =
        accounts_only(&trial.document).edited(|copy| copy.root["years"] = json!(copy.years() + 1));
    let longer = Outcome::of(&longer)?;
    for entity in 0..=longer.base().study.members().len() {
        let [own, other] =
            [&trial.outcome, &longer].map(|one| EntitySheets { paths: one.base(), entity });
        own.agree_with(other, |_| true)?;
    }
    Ok(Verdict::Held)
}

/// A run's own `economy` table, as a CSV file that keeps every bit.
fn economy_file(paths: Paths) -> String {
    let table = paths.table(Output::Economy);
    let mut text = format!("path,year,{}\n", table.names.join(","));
    for path in 0..paths.count() {
        for index in 0..paths.study.years {
            let cells =
                table.names.iter().map(|name| format!(",{:?}", table.figure(name, path, index)));
            text += &format!("{path},{}{}\n", index + 1, cells.collect::<String>());
        }
    }
    text
}

/// Each path must take its own scenario back, so this is for studies that take files in order.
pub fn the_economy_fed_back_gives_the_same_paths(trial: &Trial) -> Result<Verdict> {
    let root = &trial.document.root;
    if [&root["economy"]["scenarios"], &root["scenario_order"], &root["holdout"]]
        .iter()
        .any(|key| !key.is_null())
    {
        return Ok(Verdict::NotApplicable);
    }
    is_unmoved_by(trial, &ACCOUNTS, |copy| {
        copy.files.insert("fed_back.csv".into(), economy_file(trial.outcome.base()));
        copy.root["economy"]["scenarios"] = json!({ "file": "fed_back.csv" });
    })
}
