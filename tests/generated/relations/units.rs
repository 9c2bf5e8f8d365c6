//! The unit of money is only a label.

use anyhow::Result;
use tailrace_model::Output;
use tailrace_store::tables::Definition;

use crate::compare::{EntitySheets, is_near, same_paths, same_results, scaled_paths};
use crate::document::{list, list_mut, multiply, name};
use crate::outcome::{Outcome, every_table};
use crate::trial::{Trial, Verdict};

/// Far larger and far smaller amounts would show up any tolerance that is fixed in money.
const FACTORS: [f64; 2] = [1_048_576.0, 1.0 / 65_536.0];

/// These tables rank paths or strategies, or list those above a threshold. Rounding decides their ties.
const RANKINGS: [&str; 4] = ["worst_paths", "overcharges", "strategies", "warnings"];

/// The error of a quantile counts the paths beyond it, so rounding moves it where paths are tied.
fn is_error(column: &Definition) -> bool {
    column.name().ends_with("std_error")
}

pub fn scaling_all_amounts_scales_the_results(trial: &Trial) -> Result<Verdict> {
    let factor = trial.dice().pick(&FACTORS);
    let scaled = Outcome::of(&trial.document.edited(|copy| copy.restate(factor, |_| true)))?;
    for (own, other) in trial.outcome.cases().zip(scaled.cases()) {
        scaled_paths(own, other, &every_table(), factor)?;
    }
    // A column's unit may be its row's, and a variance is money squared.
    let agree = |column: &Definition, figure: f64, scaled: f64| {
        let factors: &[f64] = match column.unit("").as_str() {
            "ratio" | "index" | "years" | "count" => &[1.0],
            "money" => &[factor, factor * factor],
            _ => &[1.0, factor, factor * factor],
        };
        factors.iter().any(|factor| is_near(scaled / factor, figure)) || is_error(column)
    };
    same_results(&trial.results, &scaled.results()?, |table| !RANKINGS.contains(&table), agree)?;
    Ok(Verdict::Held)
}

/// One currency is restated in a unit that is an eighth as large.
pub fn the_unit_of_a_foreign_currency_does_not_matter(trial: &Trial) -> Result<Verdict> {
    let currencies = list(&trial.document.root["currency"]);
    let Some(at) = currencies.iter().position(|one| one["scenario_column"].is_null()) else {
        return Ok(Verdict::NotApplicable);
    };
    let restated = Outcome::of(&trial.document.edited(|copy| {
        copy.restate(8.0, |currency| currency == name(&currencies[at]));
        multiply(&mut list_mut(&mut copy.root, "currency")[at]["rate"], 1.0 / 8.0);
    }))?;
    for (own, other) in trial.outcome.cases().zip(restated.cases()) {
        same_paths(
            own,
            other,
            &[
                Output::Coalitions,
                Output::PlayerProfits,
                Output::Drivers,
                Output::Eliminations,
                Output::Outcomes,
                Output::Uncovered,
            ],
        )?;
        if own.table(Output::BalanceSheets).is_kept() {
            EntitySheets::whole(own).agree_with(EntitySheets::whole(other), |_| true)?;
        }
    }
    let of_the_whole = |table: &str| ["coalition_values", "comparison"].contains(&table);
    same_results(&trial.results, &restated.results()?, of_the_whole, |column, own, other| {
        is_near(other, own) || is_error(column)
    })?;
    Ok(Verdict::Held)
}
