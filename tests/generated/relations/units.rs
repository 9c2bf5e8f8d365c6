//! The unit of money is only a label.

use anyhow::{Result, ensure};
use tailrace_model::Output;
use tailrace_store::tables::Definition;

use super::remove_everywhere;
use crate::compare::{EntitySheets, is_near, same_paths, same_results, scaled_paths};
use crate::document::{list, list_mut, multiply, name};
use crate::outcome::{Outcome, Paths, every_table};
use crate::trial::{Trial, Verdict};

/// Far larger and far smaller amounts would show up any tolerance that is fixed in money.
const FACTORS: [f64; 2] = [1_048_576.0, 1.0 / 65_536.0];

/// These tables rank paths or strategies, or list those above a threshold. Rounding decides their ties.
const RANKINGS: [&str; 4] = ["worst_paths", "overcharges", "strategies", "warnings"];

/// These weigh each path by its rank, and so depend on the order of paths that are tied.
const BY_RANK: [&str; 4] = ["allocations", "entity_allocations", "returns", "tail_drivers"];

/// Whether a figure is the same in the other unit, given the `factors` that may turn one into the
/// other. Errors are let off: that of a quantile counts the paths beyond it, and many may be tied.
fn is_restated(column: &Definition, own: Option<f64>, other: Option<f64>, factors: &[f64]) -> bool {
    let agree =
        |(own, other): (f64, f64)| factors.iter().any(|factor| is_near(other / factor, own));
    column.name().ends_with("std_error") || own.zip(other).is_some_and(agree)
}

/// Whether two paths have losses that only rounding tells apart, as under a stop loss.
fn has_near_ties(paths: Paths) -> bool {
    let (coalitions, sheets) =
        (paths.table(Output::Coalitions), paths.table(Output::BalanceSheets));
    // A member of a group has capital of its own, and its dividends can tie its surplus.
    let surpluses = sheets
        .names
        .iter()
        .zip(sheets.columns)
        .filter(|one| paths.study.group.is_some() && one.0.ends_with("surplus"));
    let of_members = surpluses.flat_map(|(_, column)| {
        (0..sheets.rows_per_path)
            .map(|row| column[row..].iter().step_by(sheets.rows_per_path).copied().collect())
    });
    coalitions.columns.iter().cloned().chain(of_members).any(|column: Vec<f64>| {
        let mut losses = column;
        losses.sort_by(f64::total_cmp);
        losses.windows(2).any(|pair| pair[0] != pair[1] && is_near(pair[0], pair[1]))
    })
}

/// Frictional costs are fitted to the ranks of the pilot's profits, which a cover on totals can tie.
/// So a study with such a cover is tried without them.
pub fn scaling_all_amounts_scales_the_results(trial: &Trial) -> Result<Verdict> {
    let study = trial.outcome.base().study;
    if study.friction.is_some() && study.entity.treaties.iter().any(|one| one.cover.is_aggregate())
    {
        let frictionless =
            trial.document.edited(|copy| remove_everywhere(copy, &["value", "after_friction"]));
        return scaling_all_amounts_scales_the_results(&trial.of_another(frictionless)?);
    }
    let factor = trial.dice().pick(&FACTORS);
    let scaled = Outcome::of(&trial.document.edited(|copy| copy.restate(factor, |_| true)))?;
    for (own, other) in trial.outcome.cases().zip(scaled.cases()) {
        scaled_paths(own, other, &every_table(), factor)?;
    }
    let is_tied = trial.outcome.cases().chain(scaled.cases()).any(has_near_ties);
    let is_chosen =
        |table: &str| !(RANKINGS.contains(&table) || is_tied && BY_RANK.contains(&table));
    let results = scaled.results()?;
    let [own, other] = [&trial.results, &results]
        .map(|one| one.warnings.iter().map(|row| &row.name).collect::<Vec<_>>());
    ensure!(is_tied || own == other, "the warnings depend on the unit: {own:?} and {other:?}");
    same_results(&trial.results, &results, is_chosen, |column, own, other| {
        // A column's unit may be its row's, and a variance is money squared.
        let factors: &[f64] = match column.unit("").as_str() {
            "ratio" | "index" | "years" | "count" => &[1.0],
            "money" => &[factor, factor * factor],
            _ => &[1.0, factor, factor * factor],
        };
        is_restated(column, own, other, factors)
    })?;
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
    same_results(
        &trial.outcome.figures()?,
        &restated.figures()?,
        of_the_whole,
        |column, own, other| is_restated(column, own, other, &[1.0]),
    )?;
    Ok(Verdict::Held)
}
