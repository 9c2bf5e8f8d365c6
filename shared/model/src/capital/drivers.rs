//! What lies behind the first measure's loss on a path.

use tailrace_math::{Isa, Real, vectorized};

use super::Company;
use crate::accounts::loss;
use crate::record::record;
use crate::{Block, Output};

record! {
    /// Up to the first measure's year. Losses are true ultimates, and a group's are at the opening exchange rates.
    struct Drivers {
        /// The loss that the first measure is taken of.
        loss: Money,
        /// Core losses, before reinsurance.
        core_losses: Money,
        /// Large claims, before reinsurance.
        large_claims: Money,
        /// Catastrophes, before reinsurance.
        catastrophes: Money,
        /// What the opening reserves cost beyond their booked amount.
        reserve_development: Money,
        /// What outside reinsurers pay on those accident years.
        recoveries: Money,
        /// Investment income, with realised and unrealised gains.
        investment_result: Money,
        /// The mean yearly inflation.
        inflation: Ratio,
        /// The ten-year yield at the end.
        ten_year_yield: Ratio,
        /// The mean yearly return of common stock.
        common_stock_return: Ratio,
    }
}

impl<S: Isa> Company<'_, S> {
    pub(super) fn drivers(&self, block: &mut Block) {
        let (study, scenario) = (&self.model.study, self.scenario());
        let (quantity, years) =
            (study.measures[0].variable.quantity, study.measures[0].variable.year);
        vectorized!(S, {
            let mut all = Drivers {
                loss: loss(quantity, years, self.statements),
                ten_year_yield: scenario.years[years - 1].ten_year_yield,
                ..Drivers::zero()
            };
            for at in 0..self.model.lines.len() {
                let (line, gross, rate) =
                    (self.line(at), self.gross(at), study.rate(study.owner(at)));
                all.reserve_development += gross.development(years) * rate;
                for index in 0..years {
                    let [claims, events] = self.rows(at);
                    all.core_losses +=
                        line.ultimate(index, scenario, gross, 1.0, Real::zero()) * rate;
                    all.large_claims +=
                        line.ultimate(index, scenario, gross, 0.0, claims.outcomes[index].gross)
                            * rate;
                    all.catastrophes +=
                        line.ultimate(index, scenario, gross, 0.0, events.outcomes[index].gross)
                            * rate;
                }
            }
            for index in 0..years {
                let (flows, statement) = (&self.totals[index + 1], &self.statements[index + 1]);
                all.recoveries += flows.accident_year_gross_losses - flows.accident_year_net_losses;
                all.investment_result += statement.investment_income
                    + statement.realised_gains
                    + statement.unrealised_gains;
                all.inflation += scenario.years[index].inflation / years as f64;
                all.common_stock_return += scenario.years[index].common_stock_return / years as f64;
            }
            block.put(Output::Drivers, self.first_path, 0, 0, &all.fields());
        })
    }
}
