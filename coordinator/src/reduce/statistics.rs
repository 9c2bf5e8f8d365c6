//! The `statistics` table, from `balance_sheets`.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use tailrace_math::simd::Level;
use tailrace_risk::{Description, Estimate, Outcomes, Request};
use tailrace_store::tables::{BASE_STRATEGY, StatisticRow};

use super::probability;
use super::source::Table;
use crate::Error;

#[derive(Clone, Copy)]
enum Metric {
    /// A column in which more is better, or neither.
    Figure(&'static str),
    /// A column that is a loss, and so has VaR and TVaR.
    Loss(&'static str),
    /// A loss: the opening surplus less a column. The metric's name comes first.
    Fall(&'static str, &'static str),
    CombinedRatio,
    /// 1 if surplus has been below 0 at any year's end so far.
    Ruin,
}

const METRICS: [Metric; 14] = [
    Metric::Figure("surplus"),
    Metric::Figure("ultimate_surplus"),
    Metric::Figure("economic_surplus"),
    Metric::Figure("total_assets"),
    Metric::Figure("net_income"),
    Metric::Figure("underwriting_income"),
    Metric::Figure("investment_income"),
    Metric::Fall("surplus_fall", "surplus"),
    Metric::Fall("ultimate_surplus_fall", "ultimate_surplus"),
    Metric::Loss("net_losses"),
    Metric::Loss("accident_year_gross_losses"),
    Metric::Loss("accident_year_net_losses"),
    Metric::CombinedRatio,
    Metric::Ruin,
];

const RATIO_COLUMNS: [&str; 5] = [
    "gross_earned_premium",
    "gross_written_premium",
    "ceded_premium",
    "expenses",
    "underwriting_income",
];

impl Metric {
    fn name(self) -> &'static str {
        match self {
            Self::Figure(name) | Self::Loss(name) | Self::Fall(name, _) => name,
            Self::CombinedRatio => "combined_ratio",
            Self::Ruin => "ruin",
        }
    }

    fn columns(&self) -> &[&'static str] {
        match self {
            Self::Figure(column) | Self::Loss(column) | Self::Fall(_, column) => {
                std::slice::from_ref(column)
            }
            Self::CombinedRatio => &RATIO_COLUMNS,
            Self::Ruin => &["surplus"],
        }
    }
}

/// Net incurred losses over net earned premium, plus expenses over net written premium.
fn combined_ratio([earned, written, ceded, expenses, income]: [f64; 5]) -> Option<f64> {
    let (earned, written) = (earned - ceded, written - ceded);
    (earned > 0.0 && written > 0.0)
        .then(|| (earned - expenses - income) / earned + expenses / written)
}

/// A series for each metric, then year.
struct Metrics<'a> {
    table: &'a Table<'a>,
    /// By series: whether the metric has no value on some path, and so is left out.
    undefined: Vec<AtomicBool>,
}

impl Metrics<'_> {
    /// `columns` are the metric's own, with a row for each path and then year.
    fn series(&self, at: usize, columns: &[&[f64]]) -> Vec<f64> {
        let study = &self.table.run.study;
        let (metric, index) = (METRICS[at / study.years], at % study.years);
        let paths = columns[0].chunks_exact(study.years);
        match metric {
            Metric::Figure(_) | Metric::Loss(_) => paths.map(|years| years[index]).collect(),
            Metric::Fall(..) => {
                paths.map(|years| study.entity.opening.surplus - years[index]).collect()
            }
            Metric::Ruin => {
                paths.map(|years| years[..=index].iter().any(|&s| s < 0.0).into()).collect()
            }
            Metric::CombinedRatio => {
                let rows = (index..columns[0].len()).step_by(study.years);
                let ratios =
                    rows.map(|row| combined_ratio(std::array::from_fn(|c| columns[c][row])));
                ratios.collect::<Option<_>>().unwrap_or_else(|| {
                    self.undefined[at].store(true, Ordering::Relaxed);
                    vec![0.0; paths.len()]
                })
            }
        }
    }
}

impl Outcomes for Metrics<'_> {
    type Error = Error;

    fn count(&self) -> u64 {
        self.table.run.plan.paths
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Error> {
        let mut names: Vec<&str> = METRICS.iter().flat_map(Metric::columns).copied().collect();
        names.sort_unstable();
        names.dedup();
        self.table.scan(&names, |columns| {
            let series = |at: usize| {
                let wanted = METRICS[at / self.table.run.study.years].columns().iter();
                let found =
                    wanted.map(|name| &columns[names.partition_point(|other| other < name)][..]);
                self.series(at, &found.collect::<Vec<_>>())
            };
            visit(&(0..self.undefined.len()).into_par_iter().map(series).collect::<Vec<_>>());
        })
    }
}

/// Each statistic's name, level and figure.
fn figures(
    metric: Metric,
    request: &Request,
    found: &Description,
) -> Vec<(&'static str, Option<f64>, Estimate)> {
    if matches!(metric, Metric::Ruin) {
        return vec![("probability", None, found.mean)];
    }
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

pub(super) fn describe(simd: Level, table: &Table) -> Result<Vec<StatisticRow>, Error> {
    let study = &table.run.study;
    let levels =
        |levels: &[f64]| levels.iter().copied().map(probability).collect::<Result<Vec<_>, _>>();
    let (quantiles, tails) = (levels(&study.quantiles)?, levels(&study.tail_levels)?);
    let request = |metric: Metric| match metric {
        Metric::Ruin => Request::default(),
        Metric::Loss(_) | Metric::Fall(..) => {
            Request { quantiles: quantiles.clone(), tails: tails.clone() }
        }
        _ => Request { quantiles: quantiles.clone(), tails: Vec::new() },
    };
    let requests: Vec<Request> =
        METRICS.iter().flat_map(|&m| vec![request(m); study.years]).collect();
    let metrics =
        Metrics { table, undefined: requests.iter().map(|_| AtomicBool::new(false)).collect() };
    let descriptions = tailrace_risk::describe(simd, &metrics, &requests)?;

    let mut rows = Vec::new();
    for (at, (request, found)) in requests.iter().zip(&descriptions).enumerate() {
        let (metric, year) = (METRICS[at / study.years], at % study.years + 1);
        if metrics.undefined[at].load(Ordering::Relaxed) {
            continue;
        }
        rows.extend(figures(metric, request, found).into_iter().map(|(name, level, one)| {
            StatisticRow {
                strategy: BASE_STRATEGY.into(),
                entity: study.entity.name.clone(),
                metric: metric.name().into(),
                year: year as i32,
                statistic: name.into(),
                level,
                value: one.value,
                std_error: one.std_error,
            }
        }));
    }
    Ok(rows)
}
