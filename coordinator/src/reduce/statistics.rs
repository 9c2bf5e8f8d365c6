//! The `statistics` and `adequacy` tables, from the tables that have a row a year.

use std::collections::BTreeMap;

use tailrace_math::simd::Level;
use tailrace_model::Output;
use tailrace_risk::{Description, Estimate, Request};
use tailrace_store::tables::{AdequacyRow, BASE_STRATEGY, Results, StatisticRow};
use tailrace_study::Study;

use super::metrics::{Metric, Solvency, Wanted, describe};
use super::probability;
use super::source::Table;
use crate::Error;

const SOLVENCY: Solvency = &["surplus", "gross_written_premium", "ceded_premium"];
const SOLVENCY_AFTER_FRICTION: Solvency = &["surplus", "net_written_premium"];
const ECONOMIC_LEVEL: f64 = 0.995;
/// Company action, regulatory action, authorised control and mandatory control.
const ACTION_LEVELS: [f64; 4] = [2.0, 1.5, 1.0, 0.7];

/// What is reported of a metric.
#[derive(Clone, Copy, PartialEq)]
enum Report {
    /// Its moments and quantiles.
    Figure,
    /// Those, with VaR and TVaR.
    Loss,
    /// Its mean as a `probability`, and among the adequacy rows too.
    Ruin,
    /// Its mean, with this threshold, among the adequacy rows.
    Chance(Option<f64>),
    /// Its mean over the opening surplus, or over the mean net losses, among those.
    OverSurplus,
    OverLosses,
    /// Its VaR in year 1, among those.
    OneYearVar,
}

type Entry = (&'static str, Metric, Report);

fn of_balance_sheets(study: &Study, opening: &BTreeMap<String, f64>) -> Vec<Entry> {
    let (held, adequacy) = (study.entity.opening.surplus, &study.adequacy);
    let economic_fall = Metric::Fall(opening["economic_surplus"], "economic_surplus");
    let figures = [
        "surplus",
        "ultimate_surplus",
        "economic_surplus",
        "total_assets",
        "net_income",
        "underwriting_income",
        "investment_income",
    ];
    let losses = ["net_losses", "accident_year_gross_losses", "accident_year_net_losses"];
    let mut all = Vec::from(figures.map(|name| (name, Metric::Column(name), Report::Figure)));
    all.push(("surplus_fall", Metric::Fall(held, "surplus"), Report::Loss));
    all.push(("ultimate_surplus_fall", Metric::Fall(held, "ultimate_surplus"), Report::Loss));
    all.extend(losses.map(|name| (name, Metric::Column(name), Report::Loss)));
    all.extend([
        ("combined_ratio", Metric::CombinedRatio, Report::Figure),
        ("ruin", Metric::Impaired(0.0, SOLVENCY), Report::Ruin),
        ("lowest_solvency_ratio", Metric::LowestSolvency(SOLVENCY), Report::Figure),
        (
            "impairment",
            Metric::Impaired(adequacy.impairment_ratio, SOLVENCY),
            Report::Chance(Some(adequacy.impairment_ratio)),
        ),
        ("policyholder_deficit", Metric::Shortfall(0.0, "surplus"), Report::OverLosses),
        ("default_loss", Metric::Shortfall(held, "surplus"), Report::OverSurplus),
        ("economic_var", economic_fall, Report::OneYearVar),
    ]);
    let declines = adequacy.declines.iter().filter(|_| held > 0.0);
    all.extend(declines.map(|&share| {
        ("decline", Metric::Below(held * (1.0 - share)), Report::Chance(Some(share)))
    }));
    all
}

fn of_formulas() -> Vec<Entry> {
    let amounts = ["r0", "r1", "r2", "r3", "r4", "r5", "rbc", "best_required"];
    let ratios = RATIOS.map(|columns| (columns[0], Metric::Ratio(columns), Report::Figure));
    let levels = ACTION_LEVELS
        .map(|level| ("rbc_action", Metric::ActionLevel(level), Report::Chance(Some(level))));
    [&amounts.map(|name| (name, Metric::Column(name), Report::Figure))[..], &ratios, &levels]
        .concat()
}

/// The formulas' ratios, each with its denominator.
const RATIOS: [[&str; 2]; 4] = [
    ["rbc_ratio", "rbc"],
    ["assets_to_rbc", "rbc"],
    ["best_ratio", "best_required"],
    ["sp_ratio", "sp_required"],
];

fn of_frictions(study: &Study) -> Vec<Entry> {
    let (ratio, solvency) = (study.adequacy.impairment_ratio, SOLVENCY_AFTER_FRICTION);
    vec![
        ("ideal_profit", Metric::Column("ideal_profit"), Report::Figure),
        ("frictional_cost", Metric::Column("frictional_cost"), Report::Figure),
        ("surplus_after_friction", Metric::Column("surplus"), Report::Figure),
        ("lowest_solvency_ratio_after_friction", Metric::LowestSolvency(solvency), Report::Figure),
        ("ruin_after_friction", Metric::Impaired(0.0, solvency), Report::Chance(None)),
        (
            "impairment_after_friction",
            Metric::Impaired(ratio, solvency),
            Report::Chance(Some(ratio)),
        ),
    ]
}

/// Each statistic's name, level and figure.
fn figures(request: &Request, found: &Description) -> Vec<(&'static str, Option<f64>, Estimate)> {
    let mut all = vec![("mean", None, found.mean), ("std_dev", None, found.std_dev)];
    all.extend(found.skewness.map(|skewness| ("skewness", None, skewness)));
    for (name, levels, estimates) in [
        ("quantile", &request.quantiles, &found.quantiles),
        ("var", &request.tails, &found.var),
        ("tvar", &request.tails, &found.tvar),
    ] {
        all.extend(
            levels.iter().zip(estimates).map(|(level, &one)| (name, Some(level.get()), one)),
        );
    }
    all
}

fn adequacy_row(
    study: &Study,
    metric: &str,
    year: usize,
    threshold: Option<f64>,
    figure: Estimate,
) -> AdequacyRow {
    AdequacyRow {
        strategy: BASE_STRATEGY.into(),
        entity: study.entity.name.clone(),
        metric: metric.into(),
        year: year as i32,
        value: figure.value,
        std_error: figure.std_error,
        threshold,
    }
}

/// The opening balance sheet's rows. A ratio to a charge of 0 is left out.
pub(super) fn add_opening(study: &Study, opening: &BTreeMap<String, f64>, results: &mut Results) {
    let has_value =
        |name: &String| RATIOS.iter().all(|ratio| ratio[0] != name || opening[ratio[1]] > 0.0);
    for name in Output::Opening.column_names(study).into_iter().filter(has_value) {
        let figure = Estimate { value: opening[&name], std_error: Some(0.0) };
        results.adequacy.push(adequacy_row(study, &name, 0, None, figure));
    }
}

pub(super) fn add(
    simd: Level,
    table: &Table,
    opening: &BTreeMap<String, f64>,
    results: &mut Results,
) -> Result<(), Error> {
    let study = table.study();
    let entries = match table.sheet.output {
        Output::Formulas => of_formulas(),
        Output::Frictions => of_frictions(study),
        _ => of_balance_sheets(study, opening),
    };
    let levels =
        |levels: &[f64]| levels.iter().copied().map(probability).collect::<Result<Vec<_>, _>>();
    let (mut labels, mut wanted) = (Vec::new(), Vec::<Wanted>::new());
    for (name, metric, report) in entries {
        let (quantiles, tails, years): (&[f64], &[f64], _) = match report {
            Report::Figure => (&study.quantiles, &[], study.years),
            Report::Loss => (&study.quantiles, &study.tail_levels, study.years),
            Report::OneYearVar => (&[ECONOMIC_LEVEL], &[], 1),
            _ => (&[], &[], study.years),
        };
        let request = Request { quantiles: levels(quantiles)?, tails: levels(tails)? };
        labels.extend((1..=years).map(|year| (name, year, report)));
        wanted.extend((1..=years).map(|year| (metric, year, request.clone())));
    }

    let mut expected_losses = Vec::new();
    for (((name, year, report), wanted), found) in
        labels.into_iter().zip(&wanted).zip(describe(simd, table, &wanted)?)
    {
        let Some(found) = found else { continue };
        expected_losses.extend((name == "net_losses").then_some(found.mean.value));
        let statistics = match report {
            Report::Figure | Report::Loss => figures(&wanted.2, &found),
            Report::Ruin => vec![("probability", None, found.mean)],
            _ => Vec::new(),
        };
        results.statistics.extend(statistics.into_iter().map(|(statistic, level, one)| {
            StatisticRow {
                strategy: BASE_STRATEGY.into(),
                entity: study.entity.name.clone(),
                metric: name.into(),
                year: year as i32,
                statistic: statistic.into(),
                value: one.value,
                std_error: one.std_error,
                level,
            }
        }));
        let Estimate { value, std_error } = found.mean;
        let over = |amount: f64| {
            (amount > 0.0).then(|| {
                (None, Estimate { value: value / amount, std_error: std_error.map(|e| e / amount) })
            })
        };
        let adequacy = match report {
            Report::Figure | Report::Loss => None,
            Report::Ruin => Some((None, found.mean)),
            Report::Chance(threshold) => Some((threshold, found.mean)),
            Report::OverSurplus => over(study.entity.opening.surplus),
            Report::OverLosses => over(expected_losses[year - 1]),
            Report::OneYearVar => Some((Some(ECONOMIC_LEVEL), found.quantiles[0])),
        };
        results.adequacy.extend(
            adequacy.map(|(threshold, figure)| adequacy_row(study, name, year, threshold, figure)),
        );
    }
    Ok(())
}
