//! Strategies, stresses and moved assumptions beside the base.

use tailrace_coordinator::Chosen;
use tailrace_store::tables::{BASE_STRATEGY, ComparisonRow, Results, StrategyRow};
use tailrace_study::{Statistic, Study};

use super::section;
use crate::format::{counted, decimals_for, error, grouped, level, percent, row, signed};

/// The tables have the rest.
const MOST_STRATEGIES: usize = 60;
const MOST_ASSUMPTIONS: usize = 15;

fn figure<'a>(results: &'a Results, strategy: &str, metric: &str) -> Option<&'a ComparisonRow> {
    results.comparison.iter().find(|row| row.strategy == strategy && row.metric == metric)
}

fn money_decimals(results: &Results) -> usize {
    decimals_for(
        ["risk", "capital"]
            .iter()
            .filter_map(|metric| Some(figure(results, BASE_STRATEGY, metric)?.value)),
    )
}

/// The base's figure, or another strategy's difference, and its error.
fn cells(results: &Results, strategy: &str, metric: &str) -> [String; 2] {
    let Some(row) = figure(results, strategy, metric) else { return Default::default() };
    let show = |value: f64| match metric {
        "rbc_ratio" => percent(value, 1),
        "rbc_breach" | "ruin" => percent(value, 2),
        _ => grouped(value, money_decimals(results)),
    };
    match row.difference.filter(|_| strategy != BASE_STRATEGY) {
        Some(difference) => [signed(show(difference)), error(row.difference_std_error, show)],
        None => [show(row.value), error(row.std_error, show)],
    }
}

fn table(
    title: &str,
    results: &Results,
    strategies: &[&StrategyRow],
    metrics: &[(&str, &str)],
    last: (&str, &dyn Fn(&StrategyRow) -> String),
) -> String {
    let header = metrics.iter().flat_map(|metric| [metric.1, ""]);
    let mut rows = vec![row(&[""].into_iter().chain(header).chain([last.0]).collect::<Vec<_>>())];
    for one in strategies.iter().take(MOST_STRATEGIES) {
        let figures = metrics.iter().flat_map(|metric| cells(results, &one.strategy, metric.0));
        rows.push([one.strategy.clone()].into_iter().chain(figures).chain([last.1(one)]).collect());
    }
    let rest = strategies.len().saturating_sub(MOST_STRATEGIES);
    section(title, &rows)
        + &if rest > 0 {
            format!("  The `comparison` table has {rest} more.\n")
        } else {
            String::new()
        }
}

fn definitions(study: &Study) -> String {
    let comparison = &study.comparison;
    let risk = match comparison.risk {
        Statistic::Tvar(at) => format!("how far its worst {} fall below that", level(1.0 - at)),
        _ => "its standard deviation".into(),
    };
    let (surplus, measure) = (
        comparison.variable.quantity.name().replace('_', " "),
        &study.measures[comparison.measure].name,
    );
    format!(
        "  Reward is the mean {surplus} at year {}, with dividends and less any extra capital.\n  Risk is {risk}, and capital is `{measure}`.\n",
        comparison.variable.year
    )
}

pub(super) fn comparison(study: &Study, results: &Results) -> String {
    let of_kinds = |kinds: &[&str]| -> Vec<&StrategyRow> {
        results.strategies.iter().filter(|row| kinds.contains(&&*row.kind)).collect()
    };
    let (choices, stresses) = (of_kinds(&[BASE_STRATEGY, "strategy"]), of_kinds(&["stress"]));
    let mut sections = Vec::new();
    if choices.len() > 1 {
        let dominated = |row: &StrategyRow| {
            let doubt =
                if row.dominance.as_deref() == Some("clear") { "" } else { " (within error)" };
            row.dominated_by.as_ref().map_or(String::new(), |other| format!("{other}{doubt}"))
        };
        let trade_off = |row: &StrategyRow| {
            let ratio = figure(results, &row.strategy, "risk").and_then(|risk| risk.trade_off);
            ratio.map_or(String::new(), |ratio| percent(ratio, 0))
        };
        let title = "Strategies, as differences from the base on the same paths";
        let first = [("reward", "Reward"), ("risk", "Risk"), ("capital", "Capital")];
        let second = [
            ("ruin", "Ruin"),
            ("rbc_ratio", "RBC ratio"),
            ("rbc_breach", "RBC breach"),
            ("cost_of_financing", "Financing"),
        ];
        sections.push(
            table(title, results, &choices, &first, ("Dominated by", &dominated))
                + &definitions(study),
        );
        sections.push(table("Their safety and cost", results, &choices, &second, ("Trade-off", &trade_off)) + "  The trade-off is the change in reward over the change in risk, each as a share.\n");
    }
    if !stresses.is_empty() {
        let applied_to = |row: &StrategyRow| {
            if row.baseline == BASE_STRATEGY { String::new() } else { row.baseline.clone() }
        };
        let metrics = [
            ("reward", "Reward"),
            ("ruin", "Ruin"),
            ("rbc_ratio", "RBC ratio"),
            ("rbc_breach", "RBC breach"),
        ];
        let explained = if sections.is_empty() { definitions(study) } else { String::new() };
        sections.push(
            table(
                "Stresses, as differences",
                results,
                &[&choices[..1], &stresses].concat(),
                &metrics,
                ("Applied to", &applied_to),
            ) + &explained,
        );
    }
    sections.join("\n")
}

pub(super) fn sensitivities(study: &Study, results: &Results) -> String {
    let Some(first) = results.sensitivities.first() else { return String::new() };
    let money = |value: f64| grouped(value, money_decimals(results));
    let mut rows = vec![row(&["Assumption", "Down", "", "Up", ""])];
    for one in results.sensitivities.iter().take(MOST_ASSUMPTIONS) {
        let change = |change: Option<f64>| {
            change.map_or("out of range".into(), |change| signed(money(change)))
        };
        rows.push(vec![
            one.key.clone(),
            change(one.down),
            error(one.down_std_error, money),
            change(one.up),
            error(one.up_std_error, money),
        ]);
    }
    let title = format!(
        "What moves `{}` most, of {} moved by {} each way",
        study.measures[study.comparison.measure].name,
        counted(results.sensitivities.len() as u64, "assumption"),
        level(first.change)
    );
    section(&title, &rows)
}

/// What an optimisation chose, as it was found and as it measures on fresh paths.
pub fn optimum(chosen: &Chosen, results: &Results, kept_in: &str) -> String {
    let (study, given) = (&chosen.request.study, &chosen.request.study.optimization);
    let money = |value: f64| grouped(value, money_decimals(results));
    let column =
        |name: &str, cell: &dyn Fn(&str, &tailrace_search::Choice) -> String| -> Vec<String> {
            [name.into()]
                .into_iter()
                .chain(chosen.points.iter().map(|(name, choice)| cell(name, choice)))
                .collect()
        };
    let mut rows = vec![column("", &|name, _| name.into())];
    let is_held = |at: &usize| {
        chosen
            .points
            .iter()
            .any(|one| one.1.point.weights.get(*at).is_some_and(|&weight| weight > 0.0))
    };
    for at in (0..study.optimized().entity.assets.len()).filter(is_held) {
        rows.push(column(&study.optimized().entity.assets[at].name, &|_, choice| {
            percent(choice.point.weights[at], 1)
        }));
    }
    for (at, varied) in given.varied.iter().enumerate() {
        let decimals = if varied.is_whole { 0 } else { decimals_for(varied.range.into_iter()) };
        rows.push(column(&varied.key, &|_, choice| grouped(choice.point.values[at], decimals)));
    }
    let risk = if given.minimises_financing {
        ("cost_of_financing", "Cost of financing")
    } else {
        ("risk", "Risk")
    };
    for (at, (metric, title)) in
        [("reward", "Reward"), risk].into_iter().enumerate().skip(given.minimises_financing.into())
    {
        rows.push(column(&format!("{title} less the base's, as searched"), &|_, one| {
            signed(money([one.reward, one.risk][at] - chosen.base[at]))
        }));
        rows.push(column("… on fresh paths", &|name, _| cells(results, name, metric)[0].clone()));
        rows.push(column("", &|name, _| cells(results, name, metric)[1].clone()));
    }
    let unmet = chosen.points.iter().filter(|point| !point.1.meets_constraints);
    let mut notes: String = unmet.map(|(name, _)| format!("Note: `{name}` is the nearest that the search came to the constraints, and does not meet them.\n")).collect();
    if !chosen.has_settled {
        notes += "Note: the search was still moving in its last round; more `rounds` may gain a little.\n";
    }
    let title = format!(
        "The best of {} in {}",
        counted(chosen.candidates as u64, "candidate"),
        counted(chosen.rounds as u64, "round")
    );
    format!("{}{notes}These are written as strategies in {kept_in}\n", section(&title, &rows))
}
