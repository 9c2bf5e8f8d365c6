//! The rows of the result tables about a group's entities, and about catastrophes.

use super::rows::row;

row! {
    struct EntityCapitalRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The entity's name.
        entity: String,
        /// Its currency, if the study names it.
        currency: Option<String>,
        /// The name of one of its measures.
        measure: String,
        /// What is lost and by which year, in its solo accounts.
        variable: String,
        /// The capital that it needs, with any support, in its own currency.
        required: f64 = "money",
        /// The Monte Carlo standard error of `required`.
        std_error: Option<f64> = "money",
        /// Its opening surplus with its subsidiaries: economic for a measure of `economic_surplus`, and otherwise statutory. Null for a measure that is not capital.
        held: Option<f64> = "money",
    }
}

row! {
    struct EntityAllocationRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The measure's name.
        measure: String,
        /// The method, as in `allocations`.
        method: String,
        /// The entity's name.
        entity: String,
        /// Its players' capital together, in the group's currency. The entities' add up.
        capital: Option<f64> = "money",
        /// The Monte Carlo standard error of `capital`.
        std_error: Option<f64> = "money",
        /// Its share of the group's capital.
        share: Option<f64> = "ratio",
        /// What the group would need with only this entity's own risks.
        stand_alone: Option<f64> = "money",
        /// The Monte Carlo standard error of `stand_alone`.
        stand_alone_std_error: Option<f64> = "money",
    }
}

row! {
    struct ExceedanceRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The company's, group's or entity's name.
        entity: String,
        /// `occurrence` for year 1's largest event, or `aggregate` for the total of its events.
        curve: String,
        /// `gross`, or `net` of catastrophe covers and quota shares.
        basis: String,
        /// The loss is exceeded once in this many years. Null for the mean, which on the aggregate curve is the average annual loss.
        return_period: Option<f64> = "years",
        /// In the entity's currency.
        loss: f64 = "money",
        /// The Monte Carlo standard error of `loss`.
        std_error: Option<f64> = "money",
        /// The mean of the years that are at least that rare.
        tvar: Option<f64> = "money",
        /// The Monte Carlo standard error of `tvar`.
        tvar_std_error: Option<f64> = "money",
    }
}
