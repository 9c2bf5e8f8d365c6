//! The NAIC's risk-based capital, Best's net required capital and the S&P ratio, as Philbrick and
//! Painter's figure 5 and Madsen's equation 1 give them.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{AssetKind, Charges, Formulas, RbcForm};

use super::{Company, Workings};
use crate::record::record;
use crate::underwriting::Flows;
use crate::{Block, Output};

record! {
    struct Required {
        /// The charge for affiliates and items off the balance sheet.
        r0: Money,
        /// The charge for bonds and cash.
        r1: Money,
        /// The charge for stocks.
        r2: Money,
        /// The charge for credit, before any of it moves to `r4`.
        r3: Money,
        /// The charge for reserves.
        r4: Money,
        /// The charge for written premium.
        r5: Money,
        /// Risk-based capital. The authorised control level is half of it.
        rbc: Money,
        /// Surplus over the authorised control level, or 0 if that is 0.
        rbc_ratio: Ratio,
        /// Total assets over `rbc`, or 0 if that is 0.
        assets_to_rbc: Ratio,
        /// Best's net required capital.
        best_required: Money,
        /// Surplus over that, or 0 if it is 0.
        best_ratio: Ratio,
        /// S&P's charges for underwriting, reserves and other business risk.
        sp_required: Money,
        /// Adjusted capital less the asset and credit charges, over `sp_required`, or 0 if that is 0.
        sp_ratio: Ratio,
    }
}

/// An amount under each of the three formulas.
#[derive(Clone, Copy)]
struct Charged<S: Isa> {
    rbc: Real<S>,
    best: Real<S>,
    sp: Real<S>,
}

impl<S: Isa> Charged<S> {
    #[inline(always)]
    fn none() -> Self {
        Charged { rbc: Real::zero(), best: Real::zero(), sp: Real::zero() }
    }

    /// Nothing is charged on an amount below 0.
    #[inline(always)]
    fn add(&mut self, factors: &Charges, [rbc, best, sp]: [Real<S>; 3]) {
        self.rbc += rbc.max(0.0) * factors.rbc;
        self.best += best.max(0.0) * factors.best;
        self.sp += sp.max(0.0) * factors.sp;
    }
}

/// The largest line's amount, and all lines'.
#[derive(Clone, Copy)]
struct Spread<S: Isa>(Real<S>, Real<S>);

impl<S: Isa> Spread<S> {
    #[inline(always)]
    fn add(&mut self, amount: Real<S>) {
        *self = Spread(self.0.max(amount), self.1 + amount.max(0.0));
    }

    #[inline(always)]
    fn concentration(self) -> Real<S> {
        self.0.share_of(self.1) * 0.3 + 0.7
    }
}

#[inline(always)]
fn root_of_squares<S: Isa>(charges: &[Real<S>]) -> Real<S> {
    let mut squares = Real::zero();
    for &charge in charges {
        squares += charge * charge;
    }
    squares.sqrt()
}

impl<S: Isa> Company<'_, S> {
    /// The charges on bonds and cash and on stocks, and Best's for interest rates.
    #[inline(always)]
    fn on_assets(
        &self,
        formulas: &Formulas,
        values: &[[Real<S>; 2]],
    ) -> ([Charged<S>; 2], Real<S>) {
        let (mut charges, mut interest) = ([Charged::none(); 2], Real::zero());
        for (position, &[market, gain]) in self.model.portfolio.positions.iter().zip(values) {
            let book = market - gain;
            let is_bond = position.class.is_carried_at_book();
            let stated = if is_bond && formulas.form != RbcForm::Madsen { book } else { market };
            let is_stock = !is_bond && position.class.kind != AssetKind::Cash;
            charges[usize::from(is_stock)]
                .add(&formulas.on_assets[position.index], [stated, market, market]);
            if is_bond {
                interest += market * (formulas.best_interest / position.amortisation);
            }
        }
        (charges, interest)
    }

    /// The charges on reserves and on premium. The opening ones take year 1's planned premium.
    #[inline(always)]
    fn on_lines(
        &self,
        formulas: &Formulas,
        lines: &[Vec<Flows<S>>],
        year: usize,
    ) -> [Charged<S>; 2] {
        let planned = |at: usize| {
            self.line(at).planned(self.gross(at), &self.stages.net[self.model.lines[at]].terms)
        };
        let [mut written, mut expenses] =
            [self.totals[year].net_written_premium(), self.totals[year].expenses];
        for at in (0..self.model.lines.len()).filter(|_| year == 0) {
            written += planned(at).net_written_premium();
            expenses += planned(at).expenses;
        }
        let [mut reserves, mut premium] = [Charged::none(); 2];
        let [mut of_reserves, mut of_premium] = [Spread(Real::zero(), Real::zero()); 2];
        for (at, line) in lines.iter().enumerate() {
            let mut own = line[year];
            if year == 0 {
                own.add(&planned(at));
            }
            let (net, factors) = (own.net_written_premium(), formulas.on_premium[at]);
            reserves.add(
                &formulas.on_reserves[at],
                [own.loss_reserves, own.discounted_reserves, own.loss_reserves],
            );
            let loss = net.max(0.0) * (expenses.share_of(written) + (factors.rbc - 1.0));
            premium.add(&Charges { rbc: 1.0, ..factors }, [loss, net, net]);
            of_reserves.add(own.loss_reserves);
            of_premium.add(net);
        }
        reserves.rbc *= of_reserves.concentration();
        premium.rbc *= of_premium.concentration();
        [reserves, premium]
    }

    #[inline(always)]
    fn required(&self, formulas: &Formulas, work: &Workings<S>, year: usize) -> Required<S> {
        let accounts = &self.ledger.whole;
        let (opening, total) = (&self.model.study.entity.opening, &self.totals[year]);
        let ([bonds, stocks], interest) = self.on_assets(formulas, &accounts.history[year]);
        let [reserves, premium] = self.on_lines(formulas, &work.lines, year);
        let mut recoverables = Real::splat(formulas.opening_recoverables) - total.loss_reserves;
        for (_, projection) in &self.state.projections {
            recoverables += projection.gross_reserves[year];
        }
        let mut credit = Charged::none();
        credit.add(&formulas.on_recoverables, [recoverables; 3]);
        credit.add(&formulas.on_receivables, [total.premium_receivable + opening.other_assets; 3]);

        let (r0, r1, r2, r3, r4, r5) = (
            Real::splat(formulas.fixed.rbc),
            bonds.rbc,
            stocks.rbc,
            credit.rbc,
            reserves.rbc,
            premium.rbc,
        );
        let rbc = match formulas.form {
            RbcForm::Madsen => r0 + root_of_squares(&[r1, r2, r3, r4, r5]),
            RbcForm::PhilbrickPainter => {
                r0 + root_of_squares(&[r1, r2, r3 * 0.5, r3 * 0.5 + r4, r5])
            }
            RbcForm::Current => {
                let charges =
                    [r1, r2, r3 * 0.5, r3 * 0.5 + r4, r5, formulas.rbc_catastrophe.into()];
                (r0 + root_of_squares(&charges)) * (1.0 + formulas.rbc_operational)
            }
        };
        let half = credit.best * 0.5;
        let best_required = root_of_squares(&[
            bonds.best,
            stocks.best,
            interest,
            half,
            half + reserves.best,
            premium.best,
            formulas.fixed.best.into(),
        ]);
        let surplus = accounts.statements[year].surplus;
        let adjusted = surplus + total.loss_reserves * (1.0 - formulas.sp_deficiency)
            - total.discounted_reserves;
        let sp_required = premium.sp + reserves.sp + formulas.fixed.sp;
        Required {
            rbc_ratio: surplus.share_of(rbc * 0.5),
            assets_to_rbc: accounts.statements[year].total_assets.share_of(rbc),
            best_ratio: surplus.share_of(best_required),
            sp_ratio: (adjusted - bonds.sp - stocks.sp - credit.sp).share_of(sp_required),
            r0,
            r1,
            r2,
            r3,
            r4,
            r5,
            rbc,
            best_required,
            sp_required,
        }
    }

    pub(super) fn formulas(&self, work: &mut Workings<S>, block: &mut Block) {
        let Some(formulas) = &self.model.study.formulas else { return };
        vectorized!(S, {
            for year in usize::from(!block.wants(Output::Opening))..self.totals.len() {
                let (output, row, column) = match year {
                    0 => (Output::Opening, 0, 1),
                    _ => (Output::Formulas, year - 1, 0),
                };
                work.required[year] = self.required(formulas, work, year);
                block.put(output, self.first_path, row, column, &work.required[year].fields());
            }
        })
    }
}
