//! Figures that follow from a path's rows by year.

use crate::ask::Cells;

/// The surplus, and then net written premium or the two columns whose difference it is.
pub(crate) type Solvency = &'static [&'static str];

#[derive(Clone, Copy)]
pub(crate) enum Metric {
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
fn combined_ratio([earned, written, ceded, expenses, income]: [f64; 5]) -> Option<f64> {
    let (earned, written) = (earned - ceded, written - ceded);
    (earned > 0.0 && written > 0.0)
        .then(|| (earned - expenses - income) / earned + expenses / written)
}

impl Metric {
    pub(crate) fn columns(&self) -> &[&'static str] {
        match self {
            Self::Column(column)
            | Self::Fall(_, column)
            | Self::Shortfall(_, column)
            | Self::EverBeyond(_, column) => std::slice::from_ref(column),
            Self::Ratio(columns) => columns,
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
        let at = |path: usize, row: usize, column: usize| cells.at(path, row, columns[column]);
        let premium =
            |path, row| at(path, row, 1) - if columns.len() > 2 { at(path, row, 2) } else { 0.0 };
        macro_rules! ever {
            (|$path:ident, $row:ident| $test:expr) => {
                cells
                    .paths()
                    .map(|$path| rows.clone().fold(false, |any, $row| any | $test).into())
                    .collect()
            };
        }
        match self {
            Self::Column(_) => cells.series(last, columns[0]),
            Self::Fall(opening, _) => values.map(|value| opening - value).collect(),
            Self::Shortfall(opening, _) => values.map(|value| (opening - value).max(0.0)).collect(),
            Self::Below(floor) => values.map(|value| (value < floor).into()).collect(),
            Self::Ratio(_) => values
                .zip(cells.get(last, columns[1]))
                .map(|(ratio, base)| if base > 0.0 { ratio } else { f64::NAN })
                .collect(),
            Self::CombinedRatio => cells
                .paths()
                .map(|path| {
                    combined_ratio(std::array::from_fn(|column| at(path, last, column)))
                        .unwrap_or(f64::NAN)
                })
                .collect(),
            Self::LowestSolvency(_) => {
                let lower = |path, lowest: f64, row| {
                    (premium(path, row) > 0.0)
                        .then(|| lowest.min(at(path, row, 0) / premium(path, row)))
                };
                cells
                    .paths()
                    .map(|path| {
                        rows.clone()
                            .try_fold(f64::MAX, |lowest, row| lower(path, lowest, row))
                            .unwrap_or(f64::NAN)
                    })
                    .collect()
            }
            Self::Impaired(ratio, _) => {
                ever!(|path, row| (at(path, row, 0) < ratio * premium(path, row).max(0.0)))
            }
            Self::ActionLevel(level) => {
                ever!(|path, row| (at(path, row, 0) < level && at(path, row, 1) > 0.0))
            }
            Self::EverBeyond(side, _) => ever!(|path, row| (side * at(path, row, 0) > 0.0)),
        }
    }
}
