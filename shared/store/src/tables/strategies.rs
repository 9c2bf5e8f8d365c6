//! The rows of the result tables that compare strategies and analyse treaties and risks.

use super::rows::row;

row! {
    struct StrategyRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// `base`, `strategy`, `stress` or `sensitivity`.
        kind: String,
        /// The strategy that its differences are from.
        baseline: String,
        /// The one that its trade-off ratios are against.
        versus: String,
        /// A strategy that has at least its reward for at most its risk, and is better in one.
        dominated_by: Option<String>,
        /// `clear` if both of those differences are more than two standard errors, and otherwise `within_error`.
        dominance: Option<String>,
        /// For a point that the optimiser chose, `met` or `not_met`: whether it met the limits of `[optimize]` in the search.
        constraints: Option<String>,
    }
}

row! {
    struct ComparisonRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// What is compared: see The comparison in the guide to strategies.
        metric: String,
        /// The level, decline or RBC ratio that the metric has, if any.
        threshold: Option<f64> = "ratio",
        /// The figure.
        value: f64 = "the metric's",
        /// Its Monte Carlo standard error.
        std_error: Option<f64> = "the metric's",
        /// `value` less the baseline's. Null if that has none.
        difference: Option<f64> = "the metric's",
        /// Its standard error, on the same paths.
        difference_std_error: Option<f64> = "the metric's",
        /// For a measure of risk: the change in reward over the change in this, each as a share.
        trade_off: Option<f64> = "ratio",
        /// The Monte Carlo standard error of `trade_off`.
        trade_off_std_error: Option<f64> = "ratio",
    }
}

row! {
    struct SensitivityRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// From 1, for the largest effect on capital.
        rank: i32,
        /// The assumption.
        key: String,
        /// The share of itself by which it was moved.
        change: f64 = "ratio",
        /// The change in capital when it is moved toward 0. Null if it cannot be.
        down: Option<f64> = "money",
        /// The Monte Carlo standard error of `down`.
        down_std_error: Option<f64> = "money",
        /// The same when it is moved away from 0.
        up: Option<f64> = "money",
        /// The Monte Carlo standard error of `up`.
        up_std_error: Option<f64> = "money",
    }
}

row! {
    struct CovarianceRow {
        /// A candidate in a round of an optimisation.
        strategy: String,
        /// It again, or an earlier one that has the same `versus`.
        other: String,
        /// A column of `outcomes`.
        outcome: String,
        /// Its covariance between the two, from 1,024 signed sums of the paths.
        value: f64 = "money squared",
    }
}

row! {
    struct TreatyRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The company's name.
        entity: String,
        /// The treaty's name.
        treaty: String,
        /// From 1, or null for the whole treaty. A treaty with one layer has only those rows.
        layer: Option<i32>,
        /// The accident year, from 1. Null for `capital_saved`.
        year: Option<i32>,
        /// What the figure is: see Treaties in the guide to strategies.
        item: String,
        /// The figure.
        value: f64 = "the item's",
        /// Its Monte Carlo standard error.
        std_error: Option<f64> = "the item's",
    }
}

row! {
    struct FactorRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The company's name.
        entity: String,
        /// The projected year, from 1.
        year: i32,
        /// `underwriting`, `inflation`, `discount_rates` or `asset_returns`.
        factor: String,
        /// The standard deviation of its part of economic surplus.
        std_dev: f64 = "money",
        /// The Monte Carlo standard error of `std_dev`.
        std_error: Option<f64> = "money",
        /// That part's covariance with the whole, over the whole's variance. Null if that is 0.
        share: Option<f64> = "ratio",
        /// The Monte Carlo standard error of `share`.
        share_std_error: Option<f64> = "ratio",
    }
}

row! {
    struct PortfolioRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// Of a coalition without the assets.
        mask: i64,
        /// The members' names, joined by `+`.
        members: String,
        /// The asset class's name.
        asset_class: String,
        /// Its weight in the coalition's minimum-variance portfolio.
        weight: f64 = "ratio",
    }
}
