//! The identities of the accounts.

use anyhow::{Result, ensure};
use tailrace_math::simd::Level;
use tailrace_model::Output;
use tailrace_study::Quantity;

use super::Row;
use crate::compare::{at_most, equal};
use crate::outcome::{Paths, every_table, simulate};
use crate::trial::{Trial, Verdict};

pub fn balance_sheets_balance(trial: &Trial) -> Result<Verdict> {
    for paths in trial.outcome.cases() {
        let sheets = paths.table(Output::BalanceSheets);
        for row in Row::all(paths, &sheets) {
            let is = |column: &str, expected: f64| {
                equal(&format!("{column} is not its parts"), row, row.get(column), expected)
            };
            is(
                "total_assets",
                row.sum(&["bonds", "stocks", "cash", "premium_receivable", "other_assets"]),
            )?;
            is(
                "total_liabilities",
                row.sum(&["loss_reserves", "unearned_premium", "other_liabilities"]),
            )?;
            is("surplus", row.get("total_assets") - row.get("total_liabilities"))?;
            is(
                "net_income",
                row.sum(&["underwriting_income", "investment_income", "realised_gains"])
                    - row.get("tax"),
            )?;
            is(
                "underwriting_income",
                row.sum(&["gross_earned_premium", "ceded_incurred_losses"])
                    - row.sum(&["ceded_premium", "gross_incurred_losses", "expenses"]),
            )?;
            at_most("tax is negative", row, 0.0, row.get("tax"))?;
            at_most(
                "the losses carried forward are negative",
                row,
                0.0,
                row.get("loss_carry_forward"),
            )?;
        }
    }
    Ok(Verdict::Held)
}

/// The opening statutory surplus of the whole, which is entity 0, or of a group's member.
fn opening_surplus(paths: Paths, entity: usize) -> f64 {
    match entity.checked_sub(1) {
        Some(member) => paths.study.members()[member].surplus,
        None => paths.study.entity.opening.surplus,
    }
}

pub fn each_year_follows_from_the_last(trial: &Trial) -> Result<Verdict> {
    for paths in trial.outcome.cases() {
        let sheets = paths.table(Output::BalanceSheets);
        let is_translated = !paths.study.economy.currencies.is_empty();
        for row in Row::all(paths, &sheets) {
            let last = row.year_before();
            let opening =
                last.map_or(opening_surplus(paths, row.subject), |last| last.get("surplus"));
            let change = row.sum(&["net_income", "unrealised_gains"]) - row.get("dividends");
            equal("surplus does not roll forward", row, row.get("surplus"), opening + change)?;

            // Exchange rates move the balances of a group as well as its flows do.
            let Some(last) = last.filter(|_| !is_translated) else { continue };
            let rise = |column: &str| row.get(column) - last.get(column);
            let incurred = row.get("gross_incurred_losses") - row.get("ceded_incurred_losses");
            equal(
                "reserves do not roll forward",
                row,
                rise("loss_reserves"),
                incurred - row.get("net_paid_losses"),
            )?;
            let unearned = row.get("gross_written_premium") - row.get("gross_earned_premium");
            equal(
                "unearned premium does not roll forward",
                row,
                rise("unearned_premium"),
                unearned,
            )?;
            let collected = row.get("gross_written_premium") - rise("premium_receivable");
            let paid = row.sum(&["ceded_premium", "expenses", "net_paid_losses"]);
            equal(
                "the cash flow is not its parts",
                row,
                row.get("underwriting_cash_flow"),
                collected - paid,
            )?;
        }
    }
    Ok(Verdict::Held)
}

/// `net_losses` are true ultimates, so each year adds only its own accidents. A default, a move in an
/// exchange rate and a year's speed of payment are all news, so studies with those do not apply.
pub fn the_true_cost_of_a_past_year_never_changes(trial: &Trial) -> Result<Verdict> {
    let paths = trial.outcome.base();
    let may_default = paths.study.entity.treaties.iter().any(|treaty| treaty.reinsurer.is_some());
    let has_random_speed =
        paths.study.entity.lines.iter().any(|line| !line.payment_speed.is_constant());
    if may_default
        || has_random_speed
        || !paths.study.economy.currencies.is_empty()
        || paths.study.years == 1
    {
        return Ok(Verdict::NotApplicable);
    }
    let sheets = paths.table(Output::BalanceSheets);
    for row in Row::all(paths, &sheets) {
        if let Some(last) = row.year_before() {
            let expected = last.get("net_losses") + row.get("accident_year_net_losses");
            equal(
                "the net losses of past years have changed",
                row,
                row.get("net_losses"),
                expected,
            )?;
        }
    }
    Ok(Verdict::Held)
}

pub fn reinsurance_never_adds_to_a_loss(trial: &Trial) -> Result<Verdict> {
    let paths = trial.outcome.base();
    let (lines, events) = (paths.table(Output::LineResults), paths.table(Output::Events));
    for row in Row::all(paths, &lines) {
        for losses in ["large_claims", "catastrophe_losses"] {
            let ceded = row.get(&format!("ceded_{losses}"));
            at_most("a recovery is negative", row, 0.0, ceded)?;
            at_most(
                "a recovery is more than the loss",
                row,
                ceded,
                row.get(&format!("gross_{losses}")),
            )?;
        }
        at_most(
            "a reinstatement has a negative price",
            row,
            0.0,
            row.get("reinstatement_premium"),
        )?;
    }
    for path in 0..paths.count() * usize::from(events.is_kept()) {
        let (get, place) = (|column| events.figure(column, path, 0), format!("on path {path}"));
        at_most(
            "an event is larger net than gross",
            &place,
            get("net_occurrence"),
            get("gross_occurrence"),
        )?;
        at_most(
            "a year is larger net than gross",
            &place,
            get("net_aggregate"),
            get("gross_aggregate"),
        )?;
        at_most(
            "a net event is larger than its year",
            &place,
            get("net_occurrence"),
            get("net_aggregate"),
        )?;
        at_most(
            "an event is larger than its year",
            &place,
            get("gross_occurrence"),
            get("gross_aggregate"),
        )?;
    }
    Ok(Verdict::Held)
}

/// The loss of the coalition of all players is the fall in a surplus of the balance sheets. The
/// opening surplus is the same on every path, so it is enough to compare each path with the first.
pub fn capital_is_measured_on_the_accounts(trial: &Trial) -> Result<Verdict> {
    let paths = trial.outcome.base();
    let (sheets, coalitions) =
        (paths.table(Output::BalanceSheets), paths.table(Output::Coalitions));
    let whole = coalitions.names.last().unwrap();
    let pays_dividends =
        trial.document.entities().iter().any(|entity| entity["dividends"].is_object());
    if pays_dividends && paths.study.measures_before_dividends {
        return Ok(Verdict::NotApplicable);
    }
    for (row, variable) in paths.study.variables().into_iter().enumerate() {
        let sign = if variable.quantity == Quantity::NetLosses { -1.0 } else { 1.0 };
        let opening = |path: usize| {
            let closing = sheets.figure(variable.quantity.name(), path, variable.year - 1);
            coalitions.figure(whole, path, row) + sign * closing
        };
        for path in 1..paths.count() {
            let place = format_args!("for {} on path {path}", variable.name());
            equal(
                "the whole's loss is not that of its accounts",
                place,
                opening(path),
                opening(0),
            )?;
        }
    }
    Ok(Verdict::Held)
}

/// The later paths are simulated again by themselves, with some instruction set.
pub fn a_path_is_the_same_in_any_shard(trial: &Trial) -> Result<Verdict> {
    let (dice, run) = (trial.dice(), &trial.outcome.run);
    let first = dice.whole(1, run.plan.paths as usize - 1);
    let blocks = simulate(run, dice.pick(&Level::available()), first as u64..run.plan.paths)?;
    for (paths, block) in trial.outcome.cases().zip(&blocks) {
        for output in every_table() {
            let table = paths.table(output);
            let later = table.columns.iter().map(|column| &column[first * table.rows_per_path..]);
            ensure!(
                later.eq(block.columns(output)),
                "{output:?} has other bits: from path {first}"
            );
        }
    }
    Ok(Verdict::Held)
}
