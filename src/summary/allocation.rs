//! Each method's allocation side by side, and the returns on one.

use tailrace_report::words::METHODS;
use tailrace_risk::CLEAR_ERRORS;
use tailrace_store::tables::{AllocationRow, OverchargeRow, Results};
use tailrace_study::Measure;

use crate::format::{counted, decimals_for, error, grouped, percent, row, table};

const MOST_NAMED: usize = 5;

/// A large coalition is named by the players that it lacks.
fn named(coalition: &OverchargeRow, results: &Results) -> String {
    let alone = results
        .coalition_values
        .iter()
        .filter(|row| row.measure == coalition.measure && row.mask.count_ones() == 1);
    let outside: Vec<&str> =
        alone.filter(|row| row.mask & coalition.mask == 0).map(|row| &*row.members).collect();
    match coalition.mask.count_ones() as usize {
        ..=MOST_NAMED => coalition.members.clone(),
        _ if outside.len() <= MOST_NAMED => format!("everything but {}", outside.join("+")),
        members => format!("a coalition of {members} players (see `overcharges`)"),
    }
}

fn overcharged(measure: &Measure, results: &Results, money: impl Fn(f64) -> String) -> String {
    let of_method = |(method, title): (&str, &str)| {
        let all = results
            .overcharges
            .iter()
            .filter(|row| row.measure == measure.name && row.method == method);
        let is_clear = |row: &&OverchargeRow| {
            row.std_error.is_some_and(|error| row.excess > CLEAR_ERRORS * error)
        };
        let worst = all.clone().max_by(|a, b| a.excess.total_cmp(&b.excess))?;
        let count = all.clone().count();
        let doubt = match count - all.filter(is_clear).count() {
            0 => String::new(),
            unclear => format!(" ({unclear} within sampling error)"),
        };
        Some(format!(
            "  {title} charges {} more than alone{doubt}: most of all {}, by {}.\n",
            counted(count as u64, "coalition"),
            named(worst, results),
            money(worst.excess)
        ))
    };
    let lines: String = METHODS.into_iter().filter_map(of_method).collect();
    if lines.is_empty() {
        "  No method charges any coalition more than it would need alone.\n".into()
    } else {
        lines
    }
}

pub fn allocation(measure: &Measure, results: &Results) -> String {
    let is_used = |one: &(&str, &str)| results.allocations.iter().any(|row| row.method == one.0);
    let methods: Vec<(&str, &str)> = METHODS.into_iter().filter(is_used).collect();
    let columns = methods.iter().map(|&(method, _)| {
        let rows = results
            .allocations
            .iter()
            .filter(|row| row.measure == measure.name && row.method == method);
        rows.collect::<Vec<&AllocationRow>>()
    });
    let columns: Vec<_> = columns.collect();
    let Some(alone) = columns.last() else { return String::new() };
    let decimals = decimals_for(alone.iter().map(|row| row.unscaled_capital));
    let money = |value: f64| grouped(value, decimals);
    let titles: Vec<&str> = methods.iter().map(|method| method.1).collect();
    let mut amounts = vec![row(&[
        &["Player"],
        &titles.iter().flat_map(|&title| [title, ""]).collect::<Vec<_>>()[..],
    ]
    .concat())];
    let mut shares = vec![row(&[&["Share"], &titles[..], &["Needs alone", ""]].concat())];
    for (at, own) in alone.iter().enumerate() {
        let cells = columns.iter().map(|rows| rows.get(at));
        let amount = |row: Option<&&AllocationRow>| {
            [
                row.and_then(|row| row.capital).map_or(String::new(), money),
                error(row.and_then(|row| row.std_error), money),
            ]
        };
        let share = |row: Option<&&AllocationRow>| {
            row.and_then(|row| row.share).map_or(String::new(), |share| percent(share, 1))
        };
        let needs = [money(own.unscaled_capital), error(own.unscaled_std_error, money)];
        amounts
            .push([own.player.clone()].into_iter().chain(cells.clone().flat_map(amount)).collect());
        shares
            .push([own.player.clone()].into_iter().chain(cells.map(share)).chain(needs).collect());
    }
    let mut text = format!(
        "Allocation of {}, with each method scaled to the whole\n{}\n{}",
        measure.name,
        table(1, &amounts),
        table(1, &shares)
    );
    let whole = results.coalition_values.iter().rfind(|row| row.measure == measure.name);
    if let Some((whole, saved)) = whole.and_then(|row| Some((row, row.diversification?))) {
        let (together, alone) = (money(whole.value), money(whole.value + saved));
        text += &format!(
            "  Alone they need {alone}, and together {together}: diversification {} {}.\n",
            if saved < 0.0 { "costs" } else { "saves" },
            money(saved.abs())
        );
        text += &overcharged(measure, results, money);
    }
    text
}

/// On each player's capital by this method.
pub(super) fn returns(
    measure: &Measure,
    (method, title): (&str, &str),
    results: &Results,
) -> String {
    let own =
        results.returns.iter().filter(|row| row.measure == measure.name && row.method == method);
    let decimals = decimals_for(own.clone().map(|row| row.capital));
    let mut rows =
        vec![row(&["Player", "Capital", "Mean", "", "Std dev", "1% point", "Median", "99% point"])];
    for mean in own.clone().filter(|row| row.statistic == "mean") {
        let shown = |statistic: &str, level: Option<f64>| {
            let found = own.clone().find(|row| {
                row.player == mean.player && row.statistic == statistic && row.level == level
            });
            found.map_or(String::new(), |row| percent(row.value, 1))
        };
        let mut cells =
            vec![mean.player.clone(), grouped(mean.capital, decimals), percent(mean.value, 1)];
        cells.extend([error(mean.std_error, |value| percent(value, 1)), shown("std_dev", None)]);
        cells.extend([0.01, 0.5, 0.99].map(|level| shown("quantile", Some(level))));
        rows.push(cells);
    }
    super::section(
        &format!("Yearly return after tax on the {title} allocation of {}", measure.name),
        &rows,
    )
}
