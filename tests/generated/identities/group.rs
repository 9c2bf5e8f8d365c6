//! The identities of a group's accounts.

use anyhow::Result;
use serde_json::Value;
use tailrace_model::Output;

use super::Row;
use crate::compare::{at_most, equal};
use crate::document::{list, size};
use crate::trial::{Trial, Verdict};

/// The two sides of each dealing, as columns of `group_flows`.
const SIDES: [[&str; 2]; 5] = [
    ["premium_ceded", "premium_assumed"],
    ["cash_ceded", "cash_assumed"],
    ["reserves_ceded", "reserves_assumed"],
    ["dividends_paid", "dividends_received"],
    ["support_given", "support_received"],
];

fn verdict(trial: &Trial) -> Verdict {
    if trial.document.is_group() { Verdict::Held } else { Verdict::NotApplicable }
}

pub fn dealings_within_a_group_cancel(trial: &Trial) -> Result<Verdict> {
    for paths in trial.outcome.cases() {
        let flows = paths.table(Output::Dealings);
        for row in Row::all(paths, &flows).filter(|row| row.subject == 0) {
            let total = |column: &str| {
                let members = (0..paths.study.members().len()).map(|at| row.beside(&flows, at));
                members.map(|member| member.get(column) * member.get("exchange_rate")).sum()
            };
            for [given, taken] in SIDES {
                equal(&format!("{given} is not {taken}"), row, total(given), total(taken))?;
            }
        }
    }
    Ok(verdict(trial))
}

pub fn entities_and_eliminations_add_up_to_the_group(trial: &Trial) -> Result<Verdict> {
    let paths = trial.outcome.base();
    let [sheets, flows, eliminations] =
        [Output::BalanceSheets, Output::Dealings, Output::Eliminations].map(|one| paths.table(one));
    let members = 0..paths.study.members().len();
    for row in Row::all(paths, &eliminations) {
        let translated = |table, first: usize, column: &str| -> f64 {
            let rate = |at: usize| row.beside(&flows, at).get("exchange_rate");
            members.clone().map(|at| row.beside(table, first + at).get(column) * rate(at)).sum()
        };
        for column in &sheets.names {
            let sum = translated(&sheets, 1, column) + row.get(column);
            equal(
                &format!("{column} does not consolidate"),
                row,
                sum,
                row.beside(&sheets, 0).get(column),
            )?;
        }
        let participations =
            translated(&flows, 0, "participations") - translated(&flows, 0, "unrecoverable");
        equal(
            "other surplus is eliminated than participations and write-downs",
            row,
            -row.get("surplus"),
            participations,
        )?;
        equal("underwriting income is eliminated", row, row.get("underwriting_income"), 0.0)?;
        equal("tax is eliminated", row, row.get("tax"), 0.0)?;
    }
    Ok(verdict(trial))
}

pub fn support_keeps_to_its_terms(trial: &Trial) -> Result<Verdict> {
    let paths = trial.outcome.base();
    let (sheets, flows) = (paths.table(Output::BalanceSheets), paths.table(Output::Dealings));
    let members = paths.study.members();
    if members.iter().all(|member| member.support.is_none()) {
        return Ok(Verdict::NotApplicable);
    }
    for row in Row::all(paths, &flows) {
        let years_so_far = std::iter::successors(Some(row), |row| row.year_before());
        let received: f64 = years_so_far.map(|row| row.get("support_received")).sum();
        let support = members[row.subject].support.as_ref();
        at_most(
            "support passes its limit",
            row,
            received,
            support.map_or(0.0, |terms| terms.limit),
        )?;
        at_most("support is negative", row, 0.0, row.get("support_received"))?;
        if let Some(terms) = support.filter(|_| row.get("support_received") > 0.0) {
            let sheet = row.beside(&sheets, 1 + row.subject);
            let premium = sheet.get("gross_written_premium") - sheet.get("ceded_premium");
            let floor = terms.minimum_surplus.max(terms.surplus_to_premium * premium);
            at_most("support takes surplus above its floor", row, sheet.get("surplus"), floor)?;
        }
    }
    Ok(Verdict::Held)
}

/// This is for a pool whose members have one currency.
pub fn a_pool_is_shared_in_proportion(trial: &Trial) -> Result<Verdict> {
    let (paths, root) = (trial.outcome.base(), &trial.document.root);
    let shares = list(&root["group"]["pool"][0]["shares"]);
    let members = trial
        .document
        .entities()
        .iter()
        .filter(|one| shares.iter().any(|part| part["entity"] == one["name"]));
    let currencies: Vec<&Value> = members.map(|one| &one["currency"]).collect();
    if shares.is_empty() || currencies.iter().any(|currency| *currency != currencies[0]) {
        return Ok(Verdict::NotApplicable);
    }
    let (sheets, names) = (paths.table(Output::BalanceSheets), paths.study.entity_names());
    for row in Row::all(paths, &sheets).filter(|row| row.subject == 0) {
        for column in
            ["underwriting_income", "loss_reserves", "ultimate_reserves", "discounted_reserves"]
        {
            let of_whole_pool = |part: &Value| {
                let entity = names.iter().position(|name| part["entity"] == **name).unwrap();
                row.beside(&sheets, entity).get(column) / size(&part["share"])
            };
            for part in &shares[1..] {
                equal(
                    &format!("a pool's {column} is not in proportion"),
                    row,
                    of_whole_pool(part),
                    of_whole_pool(&shares[0]),
                )?;
            }
        }
    }
    Ok(Verdict::Held)
}
