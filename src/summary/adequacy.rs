//! Measures of adequacy, capital targets, and the regulators' and agencies' formulas.

use tailrace_store::tables::Results;
use tailrace_study::{Standard, Study};

use super::{section, statistic, year_name};
use crate::format::{chance, decimals_for, error, grouped, level, percent, row};

fn header(first: &str, study: &Study, with_opening: bool) -> Vec<String> {
    let years = (1..=study.years).map(|year| year_name(study, year));
    [first.into()].into_iter().chain(with_opening.then(|| "Opening".into())).chain(years).collect()
}

/// A row by year for each metric of the adequacy table that `title` names.
fn by_year(
    results: &Results,
    title: impl Fn(&str, f64) -> Option<String>,
    blanks: usize,
) -> Vec<Vec<String>> {
    let series = results.adequacy.chunk_by(|a, b| a.metric == b.metric && a.year < b.year);
    let of_series = |rows: &[tailrace_store::tables::AdequacyRow]| {
        let title = title(&rows[0].metric, rows[0].threshold.unwrap_or(0.0))?;
        let mut cells = vec![String::new(); blanks + rows[rows.len() - 1].year as usize + 1];
        rows.iter().for_each(|row| cells[blanks + row.year as usize] = chance(row.value));
        cells[0] = title;
        Some(cells)
    };
    series.filter_map(of_series).collect()
}

pub(super) fn measures(study: &Study, results: &Results) -> String {
    let title = |metric: &str, threshold: f64| {
        Some(match metric {
            "ruin" => "Ruin so far".into(),
            "impairment" => format!("Below {} of premium so far", level(threshold)),
            "impairment_after_friction" => "… after frictional costs".into(),
            "decline" if threshold == 0.0 => "Below the opening surplus".into(),
            "decline" => format!("… by more than {} of it", level(threshold)),
            "policyholder_deficit" => "Expected policyholder deficit".into(),
            "default_loss" => "Expected default loss rate".into(),
            _ => return None,
        })
    };
    let mut rows = by_year(results, title, 0);
    if let Some(last) = rows.pop_if(|row| row[0].ends_with("frictional costs")) {
        rows.insert(2, last);
    }
    for (metric, title) in [
        ("lowest_solvency_ratio", "Lowest solvency ratio, 1% point"),
        ("lowest_solvency_ratio_after_friction", "… after frictional costs"),
    ] {
        let point = |year| {
            statistic(results, metric, year, "quantile", Some(0.01))
                .map(|row| percent(row.value, 1))
        };
        let points: Vec<String> = (1..=study.years).map_while(point).collect();
        rows.extend((!points.is_empty()).then(|| [vec![title.into()], points].concat()));
    }
    rows.insert(0, header("", study, false));
    let find = |metric: &str| results.adequacy.iter().find(|row| row.metric == metric);
    let economic = find("economic_var").zip(find("economic_surplus")).map(|(var, held)| {
        let decimals = decimals_for([var.value, held.value].into_iter());
        let money = |value: f64| grouped(value, decimals);
        format!(
            "  One-year 99.5% VaR of economic surplus: {} {}, of {} held.\n",
            money(var.value),
            error(var.std_error, money),
            money(held.value)
        )
    });
    section("Adequacy of statutory surplus", &rows) + &economic.unwrap_or_default()
}

pub(super) fn targets(study: &Study, results: &Results) -> String {
    let amounts = results.capital_targets.iter().filter_map(|row| row.required);
    let decimals = decimals_for(amounts.chain([study.entity.opening.surplus]));
    let money = |value: f64| grouped(value, decimals);
    let mut rows = vec![row(&["Target", "Allowed", "As held", "", "Required", "", "Excess"])];
    let mut definitions = String::new();
    for (target, found) in study.adequacy.targets.iter().zip(&results.capital_targets) {
        rows.push(vec![
            target.name.clone(),
            level(found.allowed),
            found.achieved.map_or(String::new(), chance),
            error(found.achieved_std_error, chance),
            found.required.map_or("none meets it".into(), money),
            error(found.std_error, money),
            found.excess.map_or(String::new(), money),
        ]);
        let surplus = target.variable.quantity.name().replace('_', " ");
        let what = match target.standard {
            Standard::Ruin => format!("chance of {surplus} below 0"),
            Standard::Impairment(ratio) => {
                format!("chance of {surplus} below {} of premium", level(ratio))
            }
            Standard::Decline(share) => {
                format!("chance of a fall in {surplus} of more than {}", level(share))
            }
            Standard::PolicyholderDeficit => {
                format!("expected policyholder deficit, on {surplus},")
            }
            Standard::DefaultLoss => format!("expected default loss rate, on {surplus},"),
        };
        let friction = if target.after_friction { ", after frictional costs" } else { "" };
        definitions +=
            &format!("  {}: {what} by year {}{friction}\n", target.name, target.variable.year);
    }
    section("The opening surplus that meets each target", &rows) + &definitions
}

pub(super) fn formulas(study: &Study, results: &Results) -> String {
    if study.formulas.is_none() {
        return String::new();
    }
    let decimals = decimals_for([study.entity.opening.total_assets].into_iter());
    let shown = |metric: &str, value: f64| match metric {
        "assets_to_rbc" => grouped(value, 2),
        _ if metric.ends_with("ratio") => percent(value, 0),
        _ => grouped(value, decimals),
    };
    let means = |(metric, title): (&str, &str)| {
        let opening = results.adequacy.iter().find(|row| row.metric == metric).map(|row| row.value);
        let later = (1..=study.years)
            .map(|year| statistic(results, metric, year, "mean", None).map(|row| row.value));
        let cells = [opening]
            .into_iter()
            .chain(later)
            .map(|one| one.map_or(String::new(), |value| shown(metric, value)));
        [title.into()].into_iter().chain(cells).collect::<Vec<String>>()
    };
    let mut rows = vec![header("Mean", study, true)];
    rows.extend(
        [
            ("r0", "R0, affiliates"),
            ("r1", "R1, fixed income"),
            ("r2", "R2, stocks"),
            ("r3", "R3, credit"),
            ("r4", "R4, reserves"),
            ("r5", "R5, premium"),
            ("rbc", "Risk-based capital"),
            ("rbc_ratio", "RBC ratio (surplus over half of it)"),
            ("assets_to_rbc", "Assets over RBC"),
            ("best_required", "Best's net required capital"),
            ("best_ratio", "Surplus over that"),
            ("sp_ratio", "S&P ratio"),
        ]
        .map(means),
    );
    let title = |metric: &str, ratio: f64| {
        (metric == "rbc_action").then(|| format!("RBC ratio below {} so far", level(ratio)))
    };
    rows.extend(by_year(results, title, 1));
    section("Regulatory and rating formulas", &rows)
}
