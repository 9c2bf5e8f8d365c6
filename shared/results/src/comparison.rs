//! The `strategies`, `comparison` and `sensitivities` tables, from `outcomes`.

use tailrace_model::Case;
use tailrace_risk::{Figure, Findings, Question, Statistic, dominated, trade_off};
use tailrace_store::tables::{
    BASE_STRATEGY, ComparisonRow, CovarianceRow, Results, SensitivityRow, StrategyRow,
};
use tailrace_study::{Optimization, Role, Study};

use crate::cautions::doubt_warning;
use crate::games::translated;
use crate::{Ask, Error};
use crate::{error_of, pilot_errors, probability};

/// The columns of `outcomes`, and their names.
const VALUE: usize = 0;
const LOSS: usize = 1;
const SURPLUS: usize = 2;
const LOWEST_SURPLUS: usize = 3;
const RBC_RATIO: usize = 4;
const RBC_MARGIN: usize = 5;
const COLUMNS: [&str; 6] =
    ["value", "loss", "surplus", "lowest_surplus", "rbc_ratio", "rbc_margin"];
/// The metrics that have no trade-off ratio.
const NOT_RISKS: [&str; 3] = ["reward", "rbc_ratio", "cost_of_financing"];

/// A series that is made from one column.
#[derive(Clone, Copy, PartialEq)]
enum Series {
    Plain(usize),
    Negated(usize),
    Below(usize, f64),
}

/// One strategy's figures, by metric and threshold.
#[derive(Default)]
pub(crate) struct Figures {
    metrics: Vec<(&'static str, Option<f64>, Figure)>,
    /// In a round of a search: the means of the columns whose covariances it needs.
    means: Vec<(usize, Figure)>,
}

impl Figures {
    pub(crate) fn add(&mut self, metric: &'static str, figure: Figure) {
        self.metrics.push((metric, None, figure));
    }

    fn get(&self, metric: &str, threshold: Option<f64>) -> Option<&Figure> {
        self.metrics.iter().find(|one| (one.0, one.1) == (metric, threshold)).map(|one| &one.2)
    }
}

/// A figure that is a sum of statistics of one series, each with its coefficient.
struct Wanted {
    metric: &'static str,
    threshold: Option<f64>,
    series: Series,
    terms: Vec<(f64, Statistic)>,
    less_mean: bool,
}

fn wanted(study: &Study, search: Option<&Optimization>) -> Result<Vec<Wanted>, Error> {
    let (comparison, held) = (&study.comparison, study.entity.opening.surplus);
    let one = |metric, threshold, series, statistic| Wanted {
        metric,
        threshold,
        series,
        terms: vec![(1.0, statistic)],
        less_mean: false,
    };
    let mean = |metric, threshold, series| one(metric, threshold, series, Statistic::Mean);
    let (capital, worst) = (
        translated(&study.measures[comparison.measure], 0)?,
        Statistic::Tvar(probability(comparison.level)?),
    );
    let risk = |metric, threshold, is_tail: bool| Wanted {
        less_mean: is_tail,
        ..one(
            metric,
            threshold,
            Series::Negated(VALUE),
            if is_tail { worst } else { Statistic::StdDev },
        )
    };
    let mut all = vec![
        mean("reward", None, Series::Plain(VALUE)),
        risk("risk", None, comparison.risk.level().is_some()),
        Wanted {
            terms: vec![(capital.multiple, capital.statistic)],
            less_mean: capital.less_mean,
            ..mean("capital", None, Series::Plain(LOSS))
        },
    ];
    let Some(search) = search else {
        all.extend([
            risk("std_dev", None, false),
            risk("tvar", Some(comparison.level), true),
            mean("ruin", None, Series::Below(LOWEST_SURPLUS, 0.0)),
        ]);
        let declines = study.adequacy.declines.iter().filter(|_| held > 0.0);
        all.extend(declines.map(|&share| {
            mean("decline", Some(share), Series::Below(SURPLUS, held * (1.0 - share)))
        }));
        if study.formulas.is_some() {
            all.push(mean("rbc_ratio", None, Series::Plain(RBC_RATIO)));
            all.push(mean(
                "rbc_breach",
                Some(comparison.rbc_ratio),
                Series::Below(RBC_MARGIN, 0.0),
            ));
        }
        return Ok(all);
    };
    // A chance is within its limit when the margin's quantile is not below 0. The mean of the outcomes
    // around that quantile moves with it, and far more smoothly.
    for (names, column, limit) in [
        (["rbc_shortfall", "rbc_shortfall_nearby"], RBC_MARGIN, search.max_rbc_breach),
        (["ruin_shortfall", "ruin_shortfall_nearby"], LOWEST_SURPLUS, search.max_ruin),
    ] {
        let Some(limit) = limit else { continue };
        let beyond = |share: f64| probability(((1.0 - share * limit) * 1e12).round() / 1e12);
        all.push(one(names[0], None, Series::Negated(column), Statistic::Var(beyond(1.0)?)));
        let terms =
            vec![(1.5, Statistic::Tvar(beyond(1.5)?)), (-0.5, Statistic::Tvar(beyond(0.5)?))];
        all.push(Wanted { terms, ..mean(names[1], None, Series::Negated(column)) });
        all.push(mean("", None, Series::Plain(column)));
    }
    all.extend([VALUE, LOSS].map(|column| mean("", None, Series::Plain(column))));
    Ok(all)
}

/// Whether a risk is only the rounding of amounts that do not vary.
fn is_only_rounding(study: &Study, metric: &str, risk: f64) -> bool {
    let is_variance = || {
        translated(&study.measures[study.comparison.measure], 0)
            .is_ok_and(|measure| measure.statistic == Statistic::Variance)
    };
    match metric {
        "capital" if is_variance() => crate::is_rounding(study, risk.abs().sqrt()),
        "capital" | "risk" | "std_dev" | "tvar" => crate::is_rounding(study, risk),
        _ => false,
    }
}

fn all_wanted(study: &Study, cases: &[Case]) -> Result<Vec<Vec<Wanted>>, Error> {
    let search = study.is_search_round().then_some(&study.optimization);
    cases.iter().map(|case| wanted(&case.study, search)).collect()
}

/// Of some of the study's `cases`, which have a row each.
pub(crate) fn ask(study: &Study, cases: &[Case]) -> Result<Ask, Error> {
    let mut ask = Ask::new(cases.len());
    for (row, wanted) in all_wanted(study, cases)?.into_iter().enumerate() {
        let mut made: Vec<(Series, usize)> = Vec::new();
        for Wanted { series, terms, less_mean, .. } in wanted {
            let at = made
                .iter()
                .find(|known| known.0 == series)
                .map(|known| known.1)
                .unwrap_or_else(|| {
                    ask.add(move |cells| match series {
                        Series::Plain(column) => cells.series(row, column),
                        Series::Negated(column) => {
                            cells.get(row, column).map(|figure| -figure).collect()
                        }
                        Series::Below(column, floor) => {
                            cells.get(row, column).map(|figure| f64::from(figure < floor)).collect()
                        }
                    })
                });
            made.push((series, at));
            ask.brief.questions.extend(
                terms.iter().map(|term| Question { less_mean, ..Question::new(at, term.1) }),
            );
        }
    }
    Ok(ask)
}

/// Of each of those cases.
pub(crate) fn measure(
    study: &Study,
    cases: &[Case],
    found: Findings,
) -> Result<Vec<Figures>, Error> {
    let (all, mut answers) = (all_wanted(study, cases)?, found.answers.into_iter());
    let of_case = |(wanted, case): (Vec<Wanted>, &Case)| {
        let own_study = &*case.study;
        let mut figures = Figures::default();
        for Wanted { metric, threshold, series, terms, .. } in wanted {
            let own: Vec<Figure> =
                answers.by_ref().take(terms.len()).map(|one| one.figure).collect();
            let mut figure = Figure::combination(terms.iter().map(|term| term.0).zip(&own));
            match metric {
                "reward" => {
                    figure = figure
                        - pilot_errors::of_surplus(case, None, own_study.comparison.variable.year)
                }
                "capital" => {
                    figure = figure
                        + pilot_errors::of_measure(
                            case,
                            None,
                            &own_study.measures[own_study.comparison.measure],
                        )
                }
                "std_dev" if own_study.net_tail_index() <= 2.0 => continue,
                _ => {}
            }
            match (metric, series) {
                ("", Series::Plain(column)) => figures.means.push((column, figure)),
                _ => figures.metrics.push((metric, threshold, figure)),
            }
        }
        figures
    };
    Ok(all.into_iter().zip(cases).map(of_case).collect())
}

fn parts(figure: Option<Figure>) -> (Option<f64>, Option<f64>) {
    (figure.as_ref().map(|figure| figure.value + 0.0), figure.as_ref().and_then(error_of))
}

fn sensitivities(study: &Study, all: &[Figures]) -> Vec<SensitivityRow> {
    let mut rows: Vec<SensitivityRow> = Vec::new();
    for (strategy, own) in study.strategies.iter().zip(&all[1..]) {
        let Role::Sensitivity(key, change) = &strategy.role else { continue };
        let effect = parts(
            own.get("capital", None).zip(all[0].get("capital", None)).map(|(own, base)| own - base),
        );
        let mut row = rows.pop_if(|row| row.key == *key).unwrap_or(SensitivityRow {
            strategy: BASE_STRATEGY.into(),
            rank: 0,
            key: key.clone(),
            change: change.abs(),
            down: None,
            down_std_error: None,
            up: None,
            up_std_error: None,
        });
        match *change < 0.0 {
            true => (row.down, row.down_std_error) = effect,
            false => (row.up, row.up_std_error) = effect,
        }
        rows.push(row);
    }
    let size =
        |row: &SensitivityRow| row.down.unwrap_or(0.0).abs().max(row.up.unwrap_or(0.0).abs());
    rows.sort_by(|a, b| size(b).total_cmp(&size(a)));
    (1..).zip(rows).map(|(rank, row)| SensitivityRow { rank, ..row }).collect()
}

/// Between the candidates of a round that are moves from the same centre.
fn covariances(study: &Study, all: &[Figures], paths: u64) -> Vec<CovarianceRow> {
    let candidates: Vec<_> = (1..).zip(study.strategies.iter()).collect();
    let (mut rows, centre) = (
        Vec::new(),
        |&(at, one): &(usize, &tailrace_study::Strategy)| {
            if one.versus == 0 { at } else { one.versus }
        },
    );
    for group in candidates.chunk_by(|a, b| centre(a) == centre(b)) {
        for (own, other) in group
            .iter()
            .enumerate()
            .flat_map(|(at, own)| group[..=at].iter().map(move |other| (own, other)))
        {
            rows.extend(all[own.0].means.iter().zip(&all[other.0].means).map(
                |((column, a), (_, b))| CovarianceRow {
                    strategy: own.1.name.clone(),
                    other: other.1.name.clone(),
                    outcome: COLUMNS[*column].into(),
                    value: a.error_covariance(b) * paths as f64,
                },
            ));
        }
    }
    rows
}

/// `all` has the base's figures and then each strategy's.
pub(crate) fn add(study: &Study, all: &[Figures], paths: u64, results: &mut Results) {
    let names: Vec<&str> = study.cases().map(|case| case.0).collect();
    let others = study
        .strategies
        .iter()
        .map(|one| (one.role.name(), one.role == Role::Choice, one.baseline, one.versus));
    let roles: Vec<_> = [(BASE_STRATEGY, true, 0, 0)].into_iter().chain(others).collect();
    let choices = all.iter().zip(&roles).take_while(|one| one.1.1 && !study.is_search_round());
    let choices: Vec<[&Figure; 2]> = choices
        .filter_map(|(own, _)| Some([own.get("reward", None)?, own.get("risk", None)?]))
        .collect();
    for (at, (own, &(kind, _, baseline, versus))) in all.iter().zip(&roles).enumerate() {
        let better = choices.get(at).and_then(|&own| dominated(own, &choices));
        results.strategies.push(StrategyRow {
            strategy: names[at].into(),
            kind: kind.into(),
            baseline: names[baseline].into(),
            versus: names[versus].into(),
            dominated_by: better.map(|(other, _)| names[other].into()),
            dominance: better
                .map(|(_, is_clear)| if is_clear { "clear" } else { "within_error" }.into()),
            constraints: at
                .checked_sub(1)
                .and_then(|at| study.strategies[at].study.meets_constraints)
                .map(|meets| if meets { "met" } else { "not_met" }.into()),
        });
        let rewards = all[versus].get("reward", None).zip(own.get("reward", None));
        results.comparison.extend(own.metrics.iter().map(|&(metric, threshold, ref figure)| {
            let (difference, difference_std_error) =
                parts(all[baseline].get(metric, threshold).map(|base| figure - base));
            let before = all[versus]
                .get(metric, threshold)
                .filter(|_| at < choices.len() && !NOT_RISKS.contains(&metric))
                .filter(|before| !is_only_rounding(study, metric, before.value));
            let (trade_off, trade_off_std_error) = parts(
                rewards
                    .zip(before)
                    .and_then(|(rewards, before)| trade_off(rewards.into(), [before, figure])),
            );
            ComparisonRow {
                strategy: names[at].into(),
                metric: metric.into(),
                value: figure.value + 0.0,
                std_error: error_of(figure),
                threshold,
                difference,
                difference_std_error,
                trade_off,
                trade_off_std_error,
            }
        }));
    }
    results.sensitivities = sensitivities(study, all);
    let risk = all[0]
        .get("risk", None)
        .and_then(|risk| doubt_warning("comparison.level", "the comparison's `risk`", risk));
    risk.into_iter().for_each(|warning| results.warn(warning));
    results.covariances = covariances(study, all, paths);
}
