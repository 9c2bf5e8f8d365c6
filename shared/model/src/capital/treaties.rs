//! What each layer of each treaty costs and recovers on an accident year.

use tailrace_math::{Isa, Real, vectorized};

use super::Company;
use crate::record::record;
use crate::{Block, Output};

record! {
    /// One accident year. A cover on the opening reserves has only year 1.
    struct Ceded {
        /// The premium with reinstatements, less commission.
        premium: Money,
        /// What the layer is due to pay in the end, before any default.
        recovery: Money,
        /// 1 if a loss reached the top of the layer or its yearly limit was used up, and otherwise 0.
        exhausted: Count,
        /// The price of the reinstatements, as a share of the layer's premium.
        reinstated: Ratio,
    }
}

impl<S: Isa> Company<'_, S> {
    /// Of a treaty that sees single losses, or of a quota share.
    #[inline(always)]
    fn ceded(&self, treaty: usize, layer: usize, index: usize) -> Ceded<S> {
        let (programme, mut all) = (&self.model.programme, Ceded::zero());
        let given = &self.model.study.entity.treaties[treaty];
        for (&at, price) in given.lines.iter().zip(&programme.premiums.prices[treaty][index][layer])
        {
            let (mut ceded, gross, rate) =
                (Real::zero(), self.gross(at), self.model.study.treaty_rate(given, at));
            for (row, cut) in self.rows(at).into_iter().zip(programme.cuts(at, treaty, layer)) {
                let Some(cut) = cut.map(|cut| &row.cuts[index][cut]) else { continue };
                ceded += cut.ceded;
                all.reinstated += cut.reinstated;
                all.exhausted = all.exhausted.max(cut.exhausted);
            }
            all.recovery += self.line(at).ultimate(
                index,
                self.scenario(),
                gross,
                programme.core_share(at, treaty),
                ceded,
            ) * rate;
            all.premium += price.at(gross.premium[index + 1].gross_earned_premium) * rate;
        }
        all.premium += all.reinstated * programme.premiums.deposit(treaty, index, layer);
        all
    }

    pub(super) fn treaties(&self, block: &mut Block) {
        let (study, mut rows) = (&self.model.study, 0..);
        vectorized!(S, {
            for (number, treaty) in study.entity.treaties.iter().enumerate() {
                for layer in 0..treaty.cover.parts() {
                    for (index, row) in (0..study.years).zip(&mut rows) {
                        let ceded = match self.model.stop_losses.layer(
                            number,
                            layer,
                            index,
                            &self.ledger.recoveries,
                        ) {
                            Some([premium, recovery, exhausted]) => {
                                Ceded { premium, recovery, exhausted, ..Ceded::zero() }
                            }
                            None => self.ceded(number, layer, index),
                        };
                        block.put(Output::Treaties, self.first_path, row, 0, &ceded.fields());
                    }
                }
            }
        })
    }
}
