//! Tables that split the company into parts add up to it.

use anyhow::Result;
use tailrace_model::Output;
use tailrace_study::Cover;

use super::Row;
use crate::compare::equal;
use crate::trial::{Trial, Verdict};

/// `line_results` leaves out covers on totals, so with those only the gross figures add up.
pub fn lines_add_up_to_the_company(trial: &Trial) -> Result<Verdict> {
    let paths = trial.outcome.base();
    if paths.study.group.is_some() {
        return Ok(Verdict::NotApplicable);
    }
    let (sheets, lines) = (paths.table(Output::BalanceSheets), paths.table(Output::LineResults));
    let treaties = &paths.study.entity.treaties;
    let is_complete =
        treaties.iter().all(|one| !one.cover.is_aggregate() && one.reinsurer.is_none());
    let shared = lines.names.iter().filter(|name| sheets.names.contains(name));
    for column in shared.filter(|name| is_complete || name.contains("gross")) {
        for row in Row::all(paths, &sheets) {
            let of_lines =
                (0..paths.study.entity.lines.len()).map(|at| row.beside(&lines, at).get(column));
            equal(
                &format!("the lines' {column} is not the company's"),
                row,
                of_lines.sum(),
                row.get(column),
            )?;
        }
    }
    Ok(Verdict::Held)
}

/// The analysis of treaties is before any default, as are an accident year's net losses.
pub fn treaties_add_up_to_the_company(trial: &Trial) -> Result<Verdict> {
    let paths = trial.outcome.base();
    let (sheets, layers) = (paths.table(Output::BalanceSheets), paths.table(Output::Treaties));
    if paths.study.group.is_some() || !layers.is_kept() {
        return Ok(Verdict::NotApplicable);
    }
    let covers = paths.study.entity.treaties.iter().map(|treaty| &treaty.cover);
    let covers: Vec<&Cover> = covers.flat_map(|cover| vec![cover; cover.parts()]).collect();
    let has_commission = covers
        .iter()
        .any(|cover| matches!(cover, Cover::QuotaShare { commission, .. } if *commission > 0.0));
    for row in Row::all(paths, &sheets) {
        let of_new_business =
            (0..covers.len()).filter(|&at| !matches!(covers[at], Cover::Retroactive(_)));
        let total = |column: &str| {
            of_new_business.clone().map(|at| row.beside(&layers, at).get(column)).sum()
        };
        let ceded = row.get("accident_year_gross_losses") - row.get("accident_year_net_losses");
        equal("the treaties' recoveries are not the company's", row, total("recovery"), ceded)?;
        if !has_commission {
            equal(
                "the treaties' premium is not the company's",
                row,
                total("premium"),
                row.get("ceded_premium"),
            )?;
        }
    }
    Ok(Verdict::Held)
}

/// Each column of money, other than the loss itself and the two gains, is a cost.
pub fn drivers_add_up(trial: &Trial) -> Result<Verdict> {
    for paths in trial.outcome.cases() {
        let drivers = paths.table(Output::Drivers);
        for path in 0..paths.count() * usize::from(drivers.is_kept()) {
            let columns = drivers.names.iter().enumerate().filter(|(at, _)| drivers.is_money(*at));
            let costs = columns.map(|(_, name)| match name.as_str() {
                "loss" => 0.0,
                "recoveries" | "investment_result" => -drivers.figure(name, path, 0),
                _ => drivers.figure(name, path, 0),
            });
            let loss = drivers.figure("loss", path, 0);
            equal(
                "the drivers are not the loss",
                format_args!("on path {path}"),
                costs.sum(),
                loss,
            )?;
        }
    }
    Ok(Verdict::Held)
}

pub fn values_and_prices_add_up(trial: &Trial) -> Result<Verdict> {
    let (results, mut verdict) = (&trial.results, Verdict::NotApplicable);
    for whole in results.valuation.iter().filter(|row| row.account.is_none()) {
        let is_alike = |strategy: &str, item: &str, year| {
            strategy == whole.strategy && item == whole.item && year == whole.year
        };
        let parts = results
            .valuation
            .iter()
            .filter(|row| row.account.is_some() && is_alike(&row.strategy, &row.item, row.year));
        if let Some(sum) = parts.map(|row| row.value).reduce(|a, b| a + b) {
            equal(
                "the accounts' values are not the company's",
                format_args!("{whole:?}"),
                sum,
                whole.value,
            )?;
            verdict = Verdict::Held;
        }
    }
    let is_amount =
        |item: &str| item.starts_with("cost_of") || ["expected_losses", "premium"].contains(&item);
    for whole in results.prices.iter().filter(|row| row.line.is_none() && is_amount(&row.item)) {
        let parts = results.prices.iter().filter(|row| {
            row.line.is_some()
                && (&row.strategy, &row.method, &row.weights)
                    == (&whole.strategy, &whole.method, &whole.weights)
                && row.item == whole.item
        });
        equal(
            "the lines' prices are not the company's",
            format_args!("{whole:?}"),
            parts.map(|row| row.value).sum(),
            whole.value,
        )?;
        verdict = Verdict::Held;
    }
    Ok(verdict)
}
