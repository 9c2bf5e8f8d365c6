//! The identities of the result tables.

use anyhow::{Context, Result, ensure};
use tailrace_model::Output;
use tailrace_store::tables::BASE_STRATEGY;
use tailrace_study::{Basis, Statistic};

use crate::compare::{at_most, equal};
use crate::trial::{Trial, Verdict};

/// The capital that all the players need together, by one measure of one strategy.
fn whole_capital(trial: &Trial, strategy: &str, measure: &str) -> Result<f64> {
    let rows = trial.results.coalition_values.iter();
    let own = rows.filter(|row| row.strategy == strategy && row.measure == measure);
    Ok(own.max_by_key(|row| row.mask).context("a measure has no value")?.value)
}

pub fn allocations_add_up(trial: &Trial) -> Result<Verdict> {
    let results = &trial.results;
    for first in &results.allocations {
        let is_alike = |strategy: &str, measure: &str, method: &str| {
            strategy == first.strategy && measure == first.measure && method == first.method
        };
        let players = results
            .allocations
            .iter()
            .filter(|row| is_alike(&row.strategy, &row.measure, &row.method));
        let whole = whole_capital(trial, &first.strategy, &first.measure)?;
        let place =
            format!("by {} of `{}` under `{}`", first.method, first.measure, first.strategy);
        if let Some(sum) = players.clone().map(|row| row.capital).sum() {
            equal("the players' capital is not the whole's", &place, sum, whole)?;
        }
        if ["shapley", "owen"].contains(&first.method.as_str()) {
            let sum = players.clone().map(|row| row.unscaled_capital).sum();
            equal("Shapley values do not add up", &place, sum, whole)?;
        }
        for entity in results
            .entity_allocations
            .iter()
            .filter(|row| is_alike(&row.strategy, &row.measure, &row.method))
        {
            let own = players.clone().filter(|row| row.entity.as_ref() == Some(&entity.entity));
            if let Some((sum, capital)) =
                own.map(|row| row.capital).sum::<Option<f64>>().zip(entity.capital)
            {
                equal("an entity's capital is not its players'", &place, sum, capital)?;
            }
        }
    }
    Ok(Verdict::Held)
}

/// Works each measure out again from the paths, by its definition.
pub fn capital_is_the_statistic_of_the_paths(trial: &Trial) -> Result<Verdict> {
    let paths = trial.outcome.base();
    let (coalitions, variables) = (paths.table(Output::Coalitions), paths.study.variables());
    let (whole, count) = (coalitions.names.last().unwrap(), paths.count() as f64);
    for measure in &paths.study.measures {
        let row = variables.iter().position(|variable| *variable == measure.variable).unwrap();
        let mut losses: Vec<f64> =
            (0..paths.count()).map(|path| coalitions.figure(whole, path, row)).collect();
        losses.sort_by(f64::total_cmp);
        let mean_of =
            |term: &dyn Fn(f64) -> f64| losses.iter().map(|&loss| term(loss)).sum::<f64>() / count;
        let mean = mean_of(&|loss| loss);
        let variance = mean_of(&|loss| (loss - mean) * (loss - mean));
        let var = |level: f64| losses[(level * count - 1e-9).ceil() as usize - 1];
        let origin = if measure.basis == Basis::Mean { mean } else { 0.0 };
        let expected = match measure.statistic {
            Statistic::Var(level) => var(level) - origin,
            Statistic::Tvar(level) => {
                var(level) + mean_of(&|loss| (loss - var(level)).max(0.0)) / (1.0 - level) - origin
            }
            Statistic::StdDev => variance.sqrt() * measure.multiple.unwrap_or(1.0),
            Statistic::Variance => variance,
            _ => continue,
        };
        let found = whole_capital(trial, BASE_STRATEGY, &measure.name)?;
        equal("capital is not the statistic of the paths", &measure.name, found, expected)?;
    }
    Ok(Verdict::Held)
}

pub fn statements_are_the_means_of_the_paths(trial: &Trial) -> Result<Verdict> {
    for row in &trial.results.statements {
        let paths = trial.outcome.strategy(&row.strategy)?;
        let sheets = paths.table(Output::BalanceSheets);
        let entity = paths.study.entity_names().iter().position(|name| *name == row.entity);
        if let Some(entity) = entity.filter(|_| sheets.names.contains(&row.item)) {
            let position = entity * paths.study.years + row.year as usize - 1;
            let sum: f64 =
                (0..paths.count()).map(|path| sheets.figure(&row.item, path, position)).sum();
            equal(
                "a statement is not the mean",
                format_args!("{row:?}"),
                row.value,
                sum / paths.count() as f64,
            )?;
        }
    }
    Ok(Verdict::Held)
}

pub fn shares_and_errors_are_in_range(trial: &Trial) -> Result<Verdict> {
    let results = &trial.results;
    for table in tailrace_report::exported(results) {
        let errors = table
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| column.name().ends_with("std_error"));
        for (at, column) in errors {
            let negative =
                table.rows.iter().find(|row| row[at].as_f64().is_some_and(|error| error < 0.0));
            ensure!(
                negative.is_none(),
                "{}.{} is negative: {negative:?}",
                table.name,
                column.name()
            );
        }
    }
    let is_chance = |metric: &str| {
        ["ruin", "impairment", "decline", "rbc_action"]
            .iter()
            .any(|start| metric.starts_with(start))
    };
    for row in results.adequacy.iter().filter(|row| is_chance(&row.metric)) {
        equal(
            "a chance is not from 0 to 1",
            format_args!("{row:?}"),
            row.value,
            row.value.clamp(0.0, 1.0),
        )?;
    }
    for row in &results.exceedance {
        let gross = results.exceedance.iter().find(|other| {
            other.basis == "gross"
                && (&other.strategy, &other.entity, &other.curve)
                    == (&row.strategy, &row.entity, &row.curve)
                && other.return_period == row.return_period
        });
        at_most(
            "a net curve is above the gross",
            format_args!("{row:?}"),
            row.loss,
            gross.context("no gross curve")?.loss,
        )?;
    }
    for year in results.decomposition.chunk_by(|a, b| a.strategy == b.strategy && a.year == b.year)
    {
        if let Some(sum) = year.iter().map(|row| row.share).sum() {
            equal("the sources' shares of risk do not add up", format_args!("{year:?}"), sum, 1.0)?;
        }
    }
    Ok(Verdict::Held)
}

/// A figure that is constant but for rounding has no skewness. Capital that is only rounding has
/// no shares, and earns no return.
pub fn rounding_is_never_a_figure(trial: &Trial) -> Result<Verdict> {
    let (results, is_rounding) = (&trial.results, |figure: f64| figure.abs() < 1e-11);
    for pair in results.statistics.windows(2) {
        let is_of_rounding = pair[0].statistic == "std_dev" && is_rounding(pair[0].value);
        ensure!(
            !(is_of_rounding && pair[1].statistic == "skewness"),
            "rounding has a skewness: {pair:?}"
        );
    }
    for row in results.allocations.iter().filter(|row| row.share.is_some()) {
        let whole = whole_capital(trial, &row.strategy, &row.measure)?;
        ensure!(!is_rounding(whole), "rounding is shared out: {row:?}");
    }
    for row in &results.returns {
        ensure!(!is_rounding(row.capital), "rounding earns a return: {row:?}");
    }
    Ok(Verdict::Held)
}

pub fn the_report_shows_only_numbers(trial: &Trial) -> Result<Verdict> {
    let page = tailrace_report::page(&trial.outcome.run, &trial.results);
    for word in ["NaN", "inf"] {
        let is_whole_word = |at: &usize| {
            !page[..*at].ends_with(char::is_alphabetic)
                && !page[at + word.len()..].starts_with(char::is_alphabetic)
        };
        if let Some(at) = page.match_indices(word).map(|(at, _)| at).find(is_whole_word) {
            anyhow::bail!(
                "the report shows {word}: {}",
                &page[page.floor_char_boundary(at.saturating_sub(200))..at]
            );
        }
    }
    Ok(Verdict::Held)
}
