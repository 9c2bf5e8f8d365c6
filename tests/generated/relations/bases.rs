//! The booked, ultimate and economic bases differ only for the reasons that the manual gives.

use anyhow::Result;
use serde_json::json;
use tailrace_model::Output;

use super::{accounts_only, remove_everywhere};
use crate::compare::{EntitySheets, equal};
use crate::document::{Document, list_mut, remove};
use crate::outcome::Outcome;
use crate::trial::{Trial, Verdict};

/// With no economy, nothing is discounted and prices follow the plan. Every loss is known at once,
/// and every reinsurer pays.
fn certain_and_undiscounted(document: &Document) -> Document {
    accounts_only(document).edited(|copy| {
        remove(&mut copy.root, &["economy"]);
        remove_everywhere(copy, &["asset", "scenario_column", "recognition", "internal_default"]);
        for reinsurer in copy.cedants_mut().into_iter().flat_map(|one| list_mut(one, "reinsurer")) {
            reinsurer["recovery_rate"] = json!(1);
        }
    })
}

pub fn the_bases_agree_when_nothing_parts_them(trial: &Trial) -> Result<Verdict> {
    let outcome = Outcome::of(&certain_and_undiscounted(&trial.document))?;
    let sheets = outcome.base().table(Output::BalanceSheets);
    for [booked, other] in [
        ["loss_reserves", "ultimate_reserves"],
        ["loss_reserves", "discounted_reserves"],
        ["surplus", "ultimate_surplus"],
        ["surplus", "economic_surplus"],
    ] {
        for path in 0..outcome.base().count() {
            for row in 0..sheets.rows_per_path {
                let [found, expected] =
                    [other, booked].map(|column| sheets.figure(column, path, row));
                equal(
                    &format!("{other} is not {booked}"),
                    format_args!("in row {row} of path {path}"),
                    found,
                    expected,
                )?;
            }
        }
    }
    Ok(Verdict::Held)
}

/// When money earns nothing and exchange rates stand still, it cannot matter when a loss is paid.
pub fn without_interest_a_longer_pattern_costs_the_same(trial: &Trial) -> Result<Verdict> {
    let study = certain_and_undiscounted(&trial.document).edited(|copy| {
        list_mut(&mut copy.root, "currency")
            .iter_mut()
            .for_each(|one| remove(one, &["volatility", "drift"]));
    });
    let slower = study.edited(|copy| {
        for line in copy.entities_mut().iter_mut().flat_map(|entity| list_mut(entity, "line")) {
            line["payment_pattern"] = json!([0.125, 0.125, 0.25, 0.125, 0.125, 0.25]);
        }
    });
    let (study, slower) = (Outcome::of(&study)?, Outcome::of(&slower)?);
    let is_timeless = |column: &str| {
        ["surplus", "net_losses", "tax", "accident_year_net_losses"].contains(&column)
    };
    for entity in 0..=study.base().study.members().len() {
        let [own, other] = [&study, &slower].map(|one| EntitySheets { paths: one.base(), entity });
        own.agree_with(other, is_timeless)?;
    }
    Ok(Verdict::Held)
}
