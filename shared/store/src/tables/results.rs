//! The result tables, and the rows of those that every run has.

use bytes::Bytes;
use parquet::errors::Result;
use serde::Serialize;

use super::Definition;
use super::capital::*;
use super::entities::*;
use super::evidence::*;
use super::rows::{Row, decode, encode, row};
use super::strategies::*;
use super::warnings::WarningRow;

/// Every run has the first this many result tables. It has each of the others if that has any rows.
pub(crate) const USUAL_TABLES: usize = 3;

row! {
    struct StatisticRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The company's, group's or entity's name.
        entity: String,
        /// What is described, such as `surplus`.
        metric: String,
        /// The projected year, from 1.
        year: i32,
        /// `mean`, `std_dev`, `skewness`, `quantile`, `var`, `tvar` or `probability`.
        statistic: String,
        /// The level of a `quantile`, `var` or `tvar`, and otherwise null.
        level: Option<f64> = "ratio",
        /// The figure.
        value: f64 = "the metric's",
        /// Its Monte Carlo standard error. Null where it is [withheld](errors.md#when-an-error-is-withheld).
        std_error: Option<f64> = "the metric's",
    }
}

row! {
    struct CoalitionRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The measure's name.
        measure: String,
        /// The rows of `coalitions` that it was taken of.
        variable: String,
        /// `tvar`, `var`, `std_dev`, `variance`, `proportional_hazards` or `wang`.
        statistic: String,
        /// The level of a `tvar` or `var`, and otherwise null.
        level: Option<f64> = "ratio",
        /// `mean` if the expected loss was taken off, or else `zero`.
        basis: String,
        /// Bit i is set if player i is a member.
        mask: i64,
        /// The members' names, joined by `+`.
        members: String,
        /// The capital that the coalition needs. Under `variance` the unit is squared.
        value: f64 = "money",
        /// Its Monte Carlo standard error. Null where it is [withheld](errors.md#when-an-error-is-withheld).
        std_error: Option<f64> = "money",
        /// The measure's `multiple`, `exponent` or `shift`, if it has one.
        parameter: Option<f64> = "ratio",
        /// What its members need alone, less `value`.
        diversification: Option<f64> = "money",
        /// The Monte Carlo standard error of `diversification`.
        diversification_std_error: Option<f64> = "money",
    }
}

row! {
    struct AllocationRow {
        /// The strategy's name; `base` is the study as written.
        strategy: String,
        /// The measure's name.
        measure: String,
        /// `shapley` or, for players within entities, `owen`; or `marginal` (last in), `stand_alone`, `euler` or `covariance`.
        method: String,
        /// The player's name: by default a line's, or `assets`.
        player: String,
        /// The player's part of the whole company's capital. The parts add up. Null where the method's figures add up to nearly 0, or would be scaled by a number below 0.
        capital: Option<f64> = "money",
        /// `unscaled_capital` over its sum for all players. Null unless that sum and the whole's capital are clearly above 0.
        share: Option<f64> = "ratio",
        /// The Monte Carlo standard error of `capital`, with that of any sampled orders.
        std_error: Option<f64> = "money",
        /// The Monte Carlo standard error of `share`.
        share_std_error: Option<f64> = "ratio",
        /// The method's own figure: Shapley's or Euler's, what the player adds last, what it needs alone, or its covariance with the whole.
        unscaled_capital: f64 = "money",
        /// The Monte Carlo standard error of `unscaled_capital`.
        unscaled_std_error: Option<f64> = "money",
        /// In a group, the entity that the player is part of.
        entity: Option<String>,
    }
}

macro_rules! results {
    ($($table:ident: $Row:ty,)*) => {
        #[derive(Debug, Clone, Default, PartialEq, Serialize)]
        pub struct Results {
            $(pub $table: Vec<$Row>,)*
        }

        pub(crate) const RESULT_TABLES: &[&str] = &[$(stringify!($table)),*];

        impl Results {
            pub fn is_finite(&self) -> bool {
                $(self.$table.iter().all(Row::is_finite))&&*
            }

            /// Adds the rows of `other`, as those of this strategy.
            pub fn add_as(&mut self, strategy: &str, other: Results) {
                $(self.$table.extend(other.$table.into_iter().map(|mut row| {
                    strategy.clone_into(&mut row.strategy);
                    row
                }));)*
            }

            /// The base's rows, with the `statistics` and `adequacy` of only this company, group or entity.
            pub fn of_entity(&self, entity: &str) -> Results {
                let mut own = self.of_strategy(super::BASE_STRATEGY);
                own.statistics.retain(|row| row.entity == entity);
                own.adequacy.retain(|row| row.entity == entity);
                own
            }

            pub fn of_strategy(&self, strategy: &str) -> Results {
                Results { $($table: self.$table.iter().filter(|row| row.strategy == strategy).cloned().collect(),)* }
            }

            pub fn definitions() -> Vec<(&'static str, Vec<Definition>)> {
                vec![$((stringify!($table), <$Row>::definitions())),*]
            }

            /// Each table that the run has, with its row count and its file.
            pub(crate) fn encode(&self, money: &str) -> Result<Vec<(&'static str, u64, Bytes)>> {
                let mut files = Vec::new();
                $(if files.len() < USUAL_TABLES || !self.$table.is_empty() {
                    files.push((stringify!($table), self.$table.len() as u64, encode(&self.$table, money)?));
                })*
                Ok(files)
            }

            pub(crate) fn decode(&mut self, table: &str, file: Bytes) -> Result<()> {
                $(if table == stringify!($table) {
                    self.$table = decode(file.clone())?;
                })*
                Ok(())
            }
        }
    };
}

results! {
    statistics: StatisticRow,
    coalition_values: CoalitionRow,
    allocations: AllocationRow,
    overcharges: OverchargeRow,
    adequacy: AdequacyRow,
    capital_targets: TargetRow,
    returns: ReturnRow,
    accident_year_allocations: AccidentYearRow,
    prices: PriceRow,
    betas: BetaRow,
    layer_capital: LayerRow,
    valuation: ValueRow,
    treaties: TreatyRow,
    decomposition: FactorRow,
    minimum_variance: PortfolioRow,
    strategies: StrategyRow,
    comparison: ComparisonRow,
    sensitivities: SensitivityRow,
    covariances: CovarianceRow,
    entity_capital: EntityCapitalRow,
    entity_allocations: EntityAllocationRow,
    exceedance: ExceedanceRow,
    statements: StatementRow,
    tail_drivers: DriverRow,
    worst_paths: WorstPathRow,
    convergence: ConvergenceRow,
    warnings: WarningRow,
}
