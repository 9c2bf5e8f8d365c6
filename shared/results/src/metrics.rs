//! Figures that follow from a path's rows by year.

use std::array::from_fn;
use std::iter::repeat;

use crate::ask::Cells;

/// The surplus, and then net written premium or the two columns whose difference it is.
pub(crate) type Solvency = &'static [&'static str];

#[derive(Clone, Copy)]
pub(crate) enum Metric {
    Column(&'static str),
    /// An opening figure less a column.
    Fall(f64, &'static str),
    /// That, less the year's dividends to owners.
    FallBeforeDividends(f64, [&'static str; 2]),
    /// An opening figure less a column, or 0 if that is more.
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
    /// 1 if the column has had this sign at any year's end so far.
    EverBeyond(f64, &'static str),
}

const RATIO_COLUMNS: [&str; 5] = [
    "gross_earned_premium",
    "gross_written_premium",
    "ceded_premium",
    "expenses",
    "underwriting_income",
];

/// Net incurred losses over net earned premium, plus expenses over net written premium.
/// It is NaN without premium.
fn combined_ratio([earned, written, ceded, expenses, income]: [f64; 5]) -> f64 {
    let (earned, written) = (earned - ceded, written - ceded);
    let ratio = (earned - expenses - income) / earned + expenses / written;
    if (earned > 0.0) & (written > 0.0) { ratio } else { f64::NAN }
}

impl Metric {
    pub(crate) fn columns(&self) -> &[&'static str] {
        match self {
            Self::Column(column)
            | Self::Fall(_, column)
            | Self::Shortfall(_, column)
            | Self::EverBeyond(_, column) => std::slice::from_ref(column),
            Self::Ratio(columns) | Self::FallBeforeDividends(_, columns) => columns,
            Self::CombinedRatio => &RATIO_COLUMNS,
            Self::LowestSolvency(columns) | Self::Impaired(_, columns) => columns,
            Self::Below(_) => &["surplus"],
            Self::ActionLevel(_) => &["rbc_ratio", "rbc"],
        }
    }

    /// Whether some path may have no value of it.
    pub(crate) fn may_lack_value(self) -> bool {
        matches!(self, Self::Ratio(_) | Self::CombinedRatio | Self::LowestSolvency(_))
    }

    /// Its value on each path, or NaN where it has none. `columns` are the positions of its own. The `rows`
    /// are one entity's years so far.
    pub(crate) fn series(
        self,
        cells: Cells,
        columns: &[usize],
        rows: std::ops::Range<usize>,
    ) -> Vec<f64> {
        let (last, values) = (rows.end - 1, cells.get(rows.end - 1, columns[0]));
        let of = |row: usize, column: usize| cells.series(row, columns[column]);
        let premiums = |row: usize| {
            let mut written = of(row, 1);
            if columns.len() > 2 {
                written.iter_mut().zip(of(row, 2)).for_each(|(net, ceded)| *net -= ceded);
            }
            written
        };
        // From `$start`, each year's first column and its `$other` figures give the next value.
        macro_rules! so_far {
            ($start:expr, $other:expr, $next:expr) => {{
                let mut all = vec![$start; values.len()];
                for row in rows {
                    for ((value, first), other) in all.iter_mut().zip(of(row, 0)).zip($other(row)) {
                        *value = $next(*value, first, other);
                    }
                }
                all
            }};
        }
        let ever = |before: f64, is_now: bool| if is_now { 1.0 } else { before };
        match self {
            Self::Column(_) => cells.series(last, columns[0]),
            Self::Fall(opening, _) => values.map(|value| opening - value).collect(),
            Self::FallBeforeDividends(opening, _) => {
                let with_dividends = values.zip(cells.get(last, columns[1]));
                with_dividends.map(|(value, paid)| opening - value - paid.max(0.0)).collect()
            }
            Self::Shortfall(opening, _) => values.map(|value| (opening - value).max(0.0)).collect(),
            Self::Below(floor) => values.map(|value| (value < floor).into()).collect(),
            Self::Ratio(_) => values
                .zip(cells.get(last, columns[1]))
                .map(|(ratio, base)| if base > 0.0 { ratio } else { f64::NAN })
                .collect(),
            Self::CombinedRatio => {
                let [earned, written, ceded, expenses, income] = from_fn(|column| of(last, column));
                let all = earned.into_iter().zip(written).zip(ceded).zip(expenses).zip(income);
                all.map(|((((a, b), c), d), e)| combined_ratio([a, b, c, d, e])).collect()
            }
            Self::LowestSolvency(_) => so_far!(f64::MAX, premiums, |lowest, surplus, premium| {
                let ratio = if premium > 0.0 { surplus / premium } else { f64::NAN };
                // Once it has no value, it never has.
                if ratio < lowest || premium <= 0.0 { ratio } else { lowest }
            }),
            Self::Impaired(ratio, _) => so_far!(0.0, premiums, |before, surplus, premium: f64| {
                ever(before, surplus < ratio * premium.max(0.0))
            }),
            Self::ActionLevel(level) => so_far!(0.0, |row| of(row, 1), |before, ratio, charge| {
                ever(before, (ratio < level) & (charge > 0.0))
            }),
            Self::EverBeyond(side, _) => so_far!(0.0, |_| repeat(()), |before, value: f64, ()| {
                ever(before, side * value > 0.0)
            }),
        }
    }
}
