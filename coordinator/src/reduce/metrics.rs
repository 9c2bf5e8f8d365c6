//! Figures that follow from a path's rows by year, and their distributions.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use tailrace_math::simd::Level;
use tailrace_risk::{Description, Outcomes, Request};

use super::source::Table;
use crate::Error;

/// The surplus, and then net written premium or the two columns whose difference it is.
pub(super) type Solvency = &'static [&'static str];

#[derive(Clone, Copy)]
pub(super) enum Metric {
    Column(&'static str),
    /// An opening figure less a column.
    Fall(f64, &'static str),
    /// The same, or 0 if that is more.
    Shortfall(f64, &'static str),
    /// A ratio, and the column that must be above 0 for it to have a value.
    Ratio([&'static str; 2]),
    CombinedRatio,
    /// The lowest ratio of surplus to premium at any year's end so far.
    LowestSolvency(Solvency),
    /// 1 if surplus is below this amount.
    Below(f64),
    /// 1 if surplus has been below this share of premium at any year's end so far.
    Impaired(f64, Solvency),
    /// 1 if the RBC ratio has been below this at any year's end so far.
    ActionLevel(f64),
}

const RATIO_COLUMNS: [&str; 5] = [
    "gross_earned_premium",
    "gross_written_premium",
    "ceded_premium",
    "expenses",
    "underwriting_income",
];

/// Net incurred losses over net earned premium, plus expenses over net written premium.
fn combined_ratio([earned, written, ceded, expenses, income]: [f64; 5]) -> Option<f64> {
    let (earned, written) = (earned - ceded, written - ceded);
    (earned > 0.0 && written > 0.0)
        .then(|| (earned - expenses - income) / earned + expenses / written)
}

impl Metric {
    fn columns(&self) -> &[&'static str] {
        match self {
            Self::Column(column) | Self::Fall(_, column) | Self::Shortfall(_, column) => {
                std::slice::from_ref(column)
            }
            Self::Ratio(columns) => columns,
            Self::CombinedRatio => &RATIO_COLUMNS,
            Self::LowestSolvency(columns) | Self::Impaired(_, columns) => columns,
            Self::Below(_) => &["surplus"],
            Self::ActionLevel(_) => &["rbc_ratio", "rbc"],
        }
    }

    /// Its value in the year with this index, unless some path has none. `columns` are its own, with
    /// a row for each path and then year.
    fn series(self, columns: &[&[f64]], index: usize, years: usize) -> Option<Vec<f64>> {
        let (first, rows) = (columns[0], (index..columns[0].len()).step_by(years));
        let values = first.chunks_exact(years).map(|path| path[index]);
        let premium = |row: usize| columns[1][row] - columns.get(2).map_or(0.0, |ceded| ceded[row]);
        macro_rules! ever {
            (|$row:ident| $test:expr) => {
                rows.map(|last| (last - index..last + 1).any(|$row| $test).into()).collect()
            };
        }
        Some(match self {
            Self::Column(_) => values.collect(),
            Self::Fall(opening, _) => values.map(|value| opening - value).collect(),
            Self::Shortfall(opening, _) => values.map(|value| (opening - value).max(0.0)).collect(),
            Self::Below(floor) => values.map(|value| (value < floor).into()).collect(),
            Self::Ratio(_) => {
                rows.clone().all(|row| columns[1][row] > 0.0).then(|| values.collect())?
            }
            Self::CombinedRatio => rows
                .map(|row| combined_ratio(std::array::from_fn(|at| columns[at][row])))
                .collect::<Option<_>>()?,
            Self::LowestSolvency(_) => {
                let lower = |lowest: f64, row| {
                    (premium(row) > 0.0).then(|| lowest.min(first[row] / premium(row)))
                };
                rows.map(|last| (last - index..last + 1).try_fold(f64::MAX, lower))
                    .collect::<Option<_>>()?
            }
            Self::Impaired(ratio, _) => ever!(|row| first[row] < ratio * premium(row).max(0.0)),
            Self::ActionLevel(level) => ever!(|row| first[row] < level && columns[1][row] > 0.0),
        })
    }
}

/// A metric in a year, from 1, with the levels that are wanted of it.
pub(super) type Wanted = (Metric, usize, Request);

struct Metrics<'a> {
    table: &'a Table<'a>,
    wanted: &'a [Wanted],
    /// By series: whether the metric has no value on some path.
    undefined: Vec<AtomicBool>,
}

impl Outcomes for Metrics<'_> {
    type Error = Error;

    fn count(&self) -> u64 {
        self.table.run.plan.paths
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Error> {
        let mut names: Vec<&str> =
            self.wanted.iter().flat_map(|one| one.0.columns()).copied().collect();
        names.sort_unstable();
        names.dedup();
        let years = self.table.rows_per_path();
        self.table.scan(&names, |columns| {
            let series = |((metric, year, _), undefined): (&Wanted, &AtomicBool)| {
                let column = |name| &columns[names.partition_point(|other| other < name)][..];
                let own: Vec<&[f64]> = metric.columns().iter().map(column).collect();
                metric.series(&own, year - 1, years).unwrap_or_else(|| {
                    undefined.store(true, Ordering::Relaxed);
                    vec![0.0; own[0].len() / years]
                })
            };
            visit(&self.wanted.par_iter().zip(&self.undefined).map(series).collect::<Vec<_>>());
        })
    }
}

/// In one pass over a table that has a row a year. `None` for a metric that some path has no value of.
pub(super) fn describe(
    simd: Level,
    table: &Table,
    wanted: &[Wanted],
) -> Result<Vec<Option<Description>>, Error> {
    let metrics =
        Metrics { table, wanted, undefined: wanted.iter().map(|_| false.into()).collect() };
    let requests: Vec<Request> = wanted.iter().map(|one| one.2.clone()).collect();
    let all =
        tailrace_risk::describe(simd, &metrics, &requests)?.into_iter().zip(metrics.undefined);
    Ok(all.map(|(found, undefined)| (!undefined.into_inner()).then_some(found)).collect())
}
