//! The rows of the result tables that answer the capital questions.

use super::rows::row;

row! {
    struct OverchargeRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The measure's name.
        measure: String,
        /// The method, as in `allocations`.
        method: String,
        /// Bit i is set if player i is a member.
        mask: i64,
        /// The members' names, joined by `+`.
        members: String,
        /// What the coalition would need alone.
        value: f64 = "money",
        /// How much more than that the method charges its members.
        excess: f64 = "money",
        /// The Monte Carlo standard error of `excess`.
        std_error: Option<f64> = "money",
    }
}

row! {
    struct AdequacyRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The company's name.
        entity: String,
        /// What is measured: see Adequacy in the guide to capital.
        metric: String,
        /// The projected year, or 0 for the opening balance sheet.
        year: i32,
        /// The solvency ratio, decline, level or action level that the metric has, if any.
        threshold: Option<f64> = "ratio",
        /// The figure.
        value: f64 = "the metric's",
        /// Its Monte Carlo standard error.
        std_error: Option<f64> = "the metric's",
    }
}

row! {
    struct TargetRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The company's name.
        entity: String,
        /// The target's name.
        target: String,
        /// Its `kind`.
        kind: String,
        /// The surplus and the horizon, such as `surplus_y5`.
        variable: String,
        /// The most that its chance or ratio may be.
        allowed: f64 = "ratio",
        /// That chance or ratio with the surplus held. Null for a ratio to an amount that is not above 0.
        achieved: Option<f64> = "ratio",
        /// The Monte Carlo standard error of `achieved`.
        achieved_std_error: Option<f64> = "ratio",
        /// The least opening surplus that meets the target. Null if none does.
        required: Option<f64> = "money",
        /// The opening surplus, less `required`.
        excess: Option<f64> = "money",
        /// The Monte Carlo standard error of both. Null where it is [withheld](errors.md#when-an-error-is-withheld).
        std_error: Option<f64> = "money",
    }
}

row! {
    struct ReturnRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The measure's name.
        measure: String,
        /// The method, as in `allocations`.
        method: String,
        /// The player's name. One whose capital is within its error of 0, or below a tenth of the deviation of its profit, has no rows.
        player: String,
        /// Its capital. Under a plain deviation or variance, its share of the opening surplus.
        capital: f64 = "money",
        /// `mean`, `std_dev` or `quantile`.
        statistic: String,
        /// The level of a `quantile`, and otherwise null.
        level: Option<f64> = "ratio",
        /// That statistic of the yearly return on the capital, after tax.
        value: f64 = "ratio",
        /// Its Monte Carlo standard error, with that of the capital.
        std_error: Option<f64> = "ratio",
    }
}

row! {
    struct AccidentYearRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The name of the measure that `[pricing]` uses.
        measure: String,
        /// A line's name, or `assets`.
        line: String,
        /// That of an opening reserve. Null for the line's new business, and for the assets.
        accident_year: Option<i32>,
        /// The whole company's capital, less what it would need without this.
        marginal_capital: f64 = "money",
        /// The Monte Carlo standard error of `marginal_capital`.
        marginal_std_error: Option<f64> = "money",
        /// `marginal_capital` over its sum. Null unless that sum and the whole are clearly above 0.
        share: Option<f64> = "ratio",
        /// The Monte Carlo standard error of `share`.
        share_std_error: Option<f64> = "ratio",
        /// That share of the whole company's capital.
        capital: Option<f64> = "money",
        /// The Monte Carlo standard error of `capital`.
        std_error: Option<f64> = "money",
    }
}

row! {
    struct PriceRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// `meyers` or `kulik`.
        method: String,
        /// Under `kulik`: `industry`, `equal` or `hybrid`.
        weights: Option<String>,
        /// The line's name, `assets`, or null for all together.
        line: Option<String>,
        /// What the figure is: see Prices in the guide to capital.
        item: String,
        /// For `capital` and `release`, the year of the accident year's life, from 1.
        year: Option<i32>,
        /// The figure.
        value: f64 = "the item's",
        /// Its Monte Carlo standard error.
        std_error: Option<f64> = "the item's",
    }
}

row! {
    struct BetaRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// `stated` for the study's correlations, or the bounds `independent` and `perfect`.
        dependence: String,
        /// `industry`, `equal` or `hybrid`.
        weights: String,
        /// The segment's name.
        segment: String,
        /// Its weight in the market.
        weight: f64 = "ratio",
        /// The weighted market's standard deviation, as a share of its losses.
        market_volatility: f64 = "ratio",
        /// The segment's covariance with that market, over the market's variance.
        beta: f64 = "ratio",
        /// The same, rescaled to average 1 over the industry's losses.
        on_level_beta: f64 = "ratio",
        /// The market's leverage over `on_level_beta`. Null if that is not above 0.
        leverage: Option<f64> = "ratio",
    }
}

row! {
    struct LayerRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// `industry`, `equal` or `hybrid`.
        weights: String,
        /// The line's name.
        line: String,
        /// The bottom of the layer, on one claim.
        bottom: f64 = "money",
        /// Its top.
        top: f64 = "money",
        /// Its share of the expected losses in all the layers.
        loss_share: f64 = "ratio",
        /// Its share of their proportional-hazards load.
        capital_share: f64 = "ratio",
        /// That share of the line's first-year capital.
        capital: f64 = "money",
        /// The Monte Carlo standard error of `capital`.
        std_error: Option<f64> = "money",
    }
}

row! {
    struct ValueRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The company's name.
        entity: String,
        /// A line's name, `assets` for the capital account, or null for the whole company.
        account: Option<String>,
        /// What the figure is: see Value in the guide to capital.
        item: String,
        /// The year whose profit is valued, or null for all years together.
        year: Option<i32>,
        /// Its value today.
        value: f64 = "the item's",
        /// Its Monte Carlo standard error.
        std_error: Option<f64> = "the item's",
    }
}
