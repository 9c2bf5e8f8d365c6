//! What strategies are compared on.

use tailrace_math::{Isa, Real, vectorized};

use super::{Company, Workings};

use crate::record::record;
use crate::{Block, Output};

record! {
    /// At the horizon of `[comparison]`.
    struct Compared {
        /// Its `variable`, with the dividends paid and less any capital beyond the base's, both grown at the cash rate.
        value: Money,
        /// The loss that its `measure` of capital is taken of.
        loss: Money,
        /// Statutory surplus.
        surplus: Money,
        /// The lowest statutory surplus at a year's end so far.
        lowest_surplus: Money,
        /// The RBC ratio, or 0 without `[entity.formulas]`.
        rbc_ratio: Ratio,
        /// The least, so far, of surplus less what a breach of RBC starts at.
        rbc_margin: Money,
    }
}

impl<S: Isa> Company<'_, S> {
    /// `work` must have the formulas.
    pub(super) fn outcomes(&self, work: &Workings<S>, block: &mut Block) {
        let (study, comparison) = (&self.model.study, &self.model.study.comparison);
        let (horizon, measure) =
            (comparison.variable.year, study.measures[comparison.measure].variable);
        vectorized!(S, {
            let mut outside = Real::splat(comparison.base_surplus - study.entity.opening.surplus);
            let [mut lowest_surplus, mut rbc_margin] = [Real::splat(f64::MAX); 2];
            for year in 1..=horizon {
                let statement = &self.statements[year];
                outside = outside * (self.scenario().years[year - 1].cash_return + 1.0)
                    + self.ledger.whole.dividends(year, comparison.variable);
                lowest_surplus = lowest_surplus.min(statement.surplus);
                rbc_margin = rbc_margin.min(
                    statement.surplus - work.required[year].rbc * (comparison.rbc_ratio / 2.0),
                );
            }
            let compared = Compared {
                value: self.statements[horizon].surplus_as(comparison.variable.quantity) + outside,
                loss: self.ledger.whole.measured_loss(study, measure),
                surplus: self.statements[horizon].surplus,
                rbc_ratio: work.required[horizon].rbc_ratio,
                lowest_surplus,
                rbc_margin,
            };
            block.put(Output::Outcomes, self.first_path, 0, 0, &compared.fields());
        })
    }
}
