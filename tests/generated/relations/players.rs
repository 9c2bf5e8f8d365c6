//! What a player adds to a coalition, and what it earns.

use anyhow::Result;
use serde_json::json;
use tailrace_model::Output;
use tailrace_study::Quantity;

use super::{accounts_only, remove_everywhere, retain_treaties};
use crate::compare::equal;
use crate::document::{Document, list_mut, remove};
use crate::outcome::Outcome;
use crate::treaties::Subject;
use crate::trial::{Trial, Verdict};

/// Cedes all of the first line's losses, new and old, ahead of any other treaty. Its premium and
/// expenses are cut loose from inflation, since no treaty takes that risk.
fn cede_first_line(document: &mut Document) {
    retain_treaties(document, |treaty| Subject::of(treaty) != Subject::OpeningReserves);
    document.root["allocation"] = json!({ "players": "lines", "non_members": "expected" });
    let entity = &mut document.entities_mut()[0];
    remove(&mut entity["line"][0]["premium"], &["inflation_sensitivity"]);
    remove(&mut entity["line"][0]["expenses"], &["fixed"]);
    let (lines, has_reserves) =
        (json!([entity["line"][0]["name"]]), entity["line"][0]["reserves"].is_object());
    let treaties = list_mut(entity, "treaty");
    treaties
        .insert(0, json!({ "name": "all_new", "kind": "quota_share", "share": 1, "lines": lines }));
    if has_reserves {
        treaties.push(json!({
            "name": "all_old",
            "kind": "loss_portfolio_transfer",
            "premium": 90,
            "lines": lines,
        }));
    }
}

/// On every path, each coalition has the same loss with the line as without it.
pub fn a_wholly_ceded_line_needs_no_capital(trial: &Trial) -> Result<Verdict> {
    let outcome = Outcome::of(&trial.document.alone().edited(cede_first_line))?;
    let (paths, mut verdict) = (outcome.base(), Verdict::NotApplicable);
    let coalitions = paths.table(Output::Coalitions);
    for without in &coalitions.names {
        // The first line is the first player, whose bit in a coalition's mask is 1.
        let with = format!("c{}", without[1..].parse::<u64>()? | 1);
        if with == *without || !coalitions.names.contains(&with) {
            continue;
        }
        for (row, variable) in paths.study.variables().into_iter().enumerate() {
            for path in 0..paths.count() {
                let place =
                    format_args!("in {} of {with} and {without} on path {path}", variable.name());
                let [found, expected] =
                    [&with, without].map(|mask| coalitions.figure(mask, path, row));
                equal("the ceded line adds to a loss", place, found, expected)?;
            }
        }
        verdict = Verdict::Held;
    }
    Ok(verdict)
}

/// Profits are before tax and dividends, and leave out interest on capital. With none of those, and
/// with steady exchange rates, they add up to the rise in surplus.
pub fn the_players_profits_add_up(trial: &Trial) -> Result<Verdict> {
    let outcome = Outcome::of(&accounts_only(&trial.document).edited(|copy| {
        remove(&mut copy.root["economy"], &["interest", "corporate", "municipal", "scenarios"]);
        remove_everywhere(copy, &["tax", "dividends", "asset", "scenario_column"]);
        list_mut(&mut copy.root, "currency")
            .iter_mut()
            .for_each(|one| remove(one, &["volatility", "drift"]));
        let players = &trial.document.root["allocation"]["players"];
        copy.root["allocation"] =
            json!({ "players": players.as_str().filter(|&kind| kind != "company") });
    }))?;
    let paths = outcome.base();
    let (profits, coalitions) =
        (paths.table(Output::PlayerProfits), paths.table(Output::Coalitions));
    if !profits.is_kept() {
        return Ok(Verdict::NotApplicable);
    }
    let variables = paths.study.variables().into_iter().enumerate();
    for (row, variable) in variables.filter(|(_, one)| one.quantity != Quantity::NetLosses) {
        for path in 0..paths.count() {
            let sum = profits.names[..paths.study.players.len()]
                .iter()
                .map(|player| profits.figure(player, path, row))
                .sum();
            let rise = -coalitions.figure(coalitions.names.last().unwrap(), path, row);
            equal(
                "the players' profits are not the company's",
                format_args!("in {} on path {path}", variable.name()),
                sum,
                rise,
            )?;
        }
    }
    Ok(Verdict::Held)
}

/// A line is added that has no opening balances, and that no treaty covers. With `removed`, the
/// coalition of all the other players is the study as it was.
pub fn a_removed_line_is_as_if_never_written(trial: &Trial) -> Result<Verdict> {
    let without = accounts_only(&trial.document).edited(|copy| {
        retain_treaties(copy, |treaty| {
            treaty["lines"].is_array()
                || !["quota_share", "stop_loss"].iter().any(|kind| treaty["kind"] == *kind)
        });
    });
    let with = Outcome::of(&without.edited(|copy| {
        let losses = json!({ "distribution": "lognormal", "mean": 80, "cv": 0.5 });
        let line = json!({
            "name": "added",
            "payment_pattern": [0.5, 0.5],
            "premium": { "written": 100, "earned_in_year": 0.5 },
            "expenses": { "fixed": 5 },
            "core": { "amount": losses },
        });
        list_mut(&mut copy.entities_mut()[0], "line").insert(0, line);
        copy.root["allocation"] = json!({ "players": "lines", "non_members": "removed" });
    }))?;
    let without = Outcome::of(&without)?;
    let others = format!("c{}", (1_u64 << with.base().study.players.len()) - 2);
    let [own, bare] = [&with, &without].map(|one| one.base().table(Output::Coalitions));
    for (row, variable) in with.base().study.variables().into_iter().enumerate() {
        for path in 0..with.base().count() {
            let place = format_args!("in {} on path {path}", variable.name());
            equal(
                "a removed line leaves a trace",
                place,
                own.figure(&others, path, row),
                bare.figure("c1", path, row),
            )?;
        }
    }
    Ok(Verdict::Held)
}
