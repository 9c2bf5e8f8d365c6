//! The identities between a run's strategies.

use anyhow::{Context, Result, ensure};
use tailrace_model::Output;
use tailrace_store::tables::BASE_STRATEGY;

use crate::compare::equal;
use crate::document::{name, size};
use crate::trial::{Trial, Verdict};

pub fn the_comparison_is_of_the_paths(trial: &Trial) -> Result<Verdict> {
    let results = &trial.results;
    for row in &results.comparison {
        let place = format!("{row:?}");
        let strategy = results.strategies.iter().find(|one| one.strategy == row.strategy);
        let baseline = strategy.map(|one| Option::<String>::from(one.baseline.clone()));
        let other = results.comparison.iter().find(|other| {
            Some(Some(&other.strategy)) == baseline.as_ref().map(Option::as_ref)
                && (&other.metric, other.threshold) == (&row.metric, row.threshold)
        });
        if let Some((difference, other)) = row.difference.zip(other) {
            equal(
                "a difference is not from the baseline",
                &place,
                difference,
                row.value - other.value,
            )?;
        }
        let paths = trial.outcome.strategy(&row.strategy)?;
        if row.metric == "reward" {
            let outcomes = paths.table(Output::Outcomes);
            let sum: f64 = (0..paths.count()).map(|path| outcomes.figure("value", path, 0)).sum();
            equal(
                "the reward is not the mean value",
                &place,
                row.value,
                sum / paths.count() as f64,
            )?;
        }
        if row.metric == "capital" && paths.table(Output::Coalitions).is_kept() {
            let measure = &paths.study.measures[paths.study.comparison.measure].name;
            let values = results
                .coalition_values
                .iter()
                .filter(|one| one.strategy == row.strategy && one.measure == *measure);
            let whole = values.max_by_key(|one| one.mask).context("a measure has no value")?;
            equal(
                "the capital that is compared is not the whole's",
                &place,
                row.value,
                whole.value,
            )?;
        }
    }
    Ok(if results.comparison.is_empty() { Verdict::NotApplicable } else { Verdict::Held })
}

/// Each key of a stress on the economy, and the column of `economy` that it moves.
const STRESSED: [[&str; 2]; 5] = [
    ["inflation", "inflation"],
    ["interest", "ten_year_yield"],
    ["spread", "spread_multiplier"],
    ["common_stock", "common_stock_return"],
    ["preferred_stock", "preferred_stock_return"],
];

/// This holds whether the market is drawn or comes from a file. A stress leaves earlier years alone.
pub fn a_stress_moves_its_market(trial: &Trial) -> Result<Verdict> {
    let (root, mut verdict) = (&trial.document.root, Verdict::NotApplicable);
    let stress = &root["stress"][0];
    for [key, column] in STRESSED.into_iter().filter(|[key, _]| size(&stress[key]) != 0.0) {
        let calm = trial.outcome.strategy(stress["strategy"].as_str().unwrap_or(BASE_STRATEGY))?;
        let [before, after] =
            [calm, trial.outcome.strategy(name(stress))?].map(|paths| paths.table(Output::Economy));
        let (shock, index) =
            (size(&stress[key]), stress["year"].as_u64().unwrap_or(1) as usize - 1);
        for path in 0..calm.count() * usize::from(before.is_kept()) {
            let place = format!("on path {path}");
            let [usual, stressed] =
                [&before, &after].map(|table| table.figure(column, path, index));
            ensure!(
                (stressed - usual) * shock > 0.0,
                "a stress on {key} is not felt: {usual} becomes {stressed}, {place}"
            );
            if key.ends_with("stock") {
                equal(
                    "a stock does not fall by its stress",
                    &place,
                    1.0 + stressed,
                    (1.0 + usual) * (1.0 + shock),
                )?;
            }
            for earlier in 0..index {
                let [usual, stressed] =
                    [&before, &after].map(|table| table.figure(column, path, earlier));
                equal("a stress moves an earlier year", &place, stressed, usual)?;
            }
            verdict = Verdict::Held;
        }
    }
    Ok(verdict)
}
