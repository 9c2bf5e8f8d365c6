//! The rows of the result tables that show what lies behind the capital.

use super::rows::row;

/// How many of the worst paths a run names.
pub const WORST_PATHS: usize = 100;

row! {
    struct StatementRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The company's, group's or entity's name, or `eliminations`.
        entity: String,
        /// A column of `balance_sheets` or `group_flows`.
        item: String,
        /// The projected year, from 1.
        year: i32,
        /// Its mean, in the entity's currency.
        value: f64 = "the item's",
        /// The Monte Carlo standard error of `value`.
        std_error: Option<f64> = "the item's",
    }
}

row! {
    struct DriverRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The first measure's variable.
        variable: String,
        /// A column of `drivers`.
        driver: String,
        /// Its mean on all paths.
        mean: f64 = "the driver's",
        /// The Monte Carlo standard error of `mean`.
        mean_std_error: Option<f64> = "the driver's",
        /// Its mean on the worst 1% of paths.
        tail_mean: f64 = "the driver's",
        /// The Monte Carlo standard error of `tail_mean`.
        std_error: Option<f64> = "the driver's",
        /// Its part of the first measure, by Euler's rule. The parts add up to that of `loss`, which is the measure. Null for a ratio.
        capital: Option<f64> = "money",
        /// The Monte Carlo standard error of `capital`.
        capital_std_error: Option<f64> = "money",
    }
}

/// 1 if more of this column of `drivers` adds to the loss, and −1 if it offsets it. `None` if the column
/// is no part of the loss.
pub fn sign_of_driver(driver: &str) -> Option<f64> {
    match driver {
        "loss" | "inflation" | "ten_year_yield" | "common_stock_return" => None,
        "recoveries" | "investment_result" => Some(-1.0),
        _ => Some(1.0),
    }
}

row! {
    struct WorstPathRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The first measure's variable.
        variable: String,
        /// From 1 for the worst path, to 100.
        rank: i32,
        /// The path's index, for `tailrace explain`.
        path: i64,
        /// Its loss.
        loss: f64 = "money",
    }
}

row! {
    struct ConvergenceRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The measure's name.
        measure: String,
        /// A number of the run's first paths. A distortion measure has only the run's own.
        paths: i64 = "count",
        /// The whole company's capital on those paths.
        value: f64 = "money",
        /// The Monte Carlo standard error of `value`.
        std_error: Option<f64> = "money",
    }
}
