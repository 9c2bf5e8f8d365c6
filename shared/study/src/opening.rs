//! What the opening balance sheet is worth on the economic basis.

use crate::{AssetClass, Line, Study, YieldCurve};

/// By how much a line's opening reserves exceed their value on today's `curve`, paid at mid-year.
fn discount(line: &Line, curve: &YieldCurve) -> f64 {
    let of_age = |age: usize| {
        let shares = line.payment_pattern.get(age..).unwrap_or_default();
        let unpaid: f64 = shares.iter().sum();
        let price =
            |term: usize| (curve.price(term as f64) * curve.price(term as f64 + 1.0)).sqrt();
        match unpaid > 0.0 {
            true => {
                shares.iter().enumerate().map(|(term, share)| share / unpaid * price(term)).sum()
            }
            false => price(0),
        }
    };
    line.reserves.iter().map(|reserve| reserve.amount * (1.0 - of_age(reserve.age))).sum()
}

impl Study {
    /// The whole's economic surplus less its statutory surplus, at the opening, if it held the
    /// investments of `investor` and were otherwise the same.
    pub(crate) fn unstated_surplus(&self, investor: &Study) -> f64 {
        let of_company = |at: usize| {
            let (company, classes) = (self.company(at), &investor.company(at).assets);
            let gain = |class: &AssetClass| class.market_value - class.book_value;
            let on_bonds: f64 =
                classes.iter().filter(|class| class.is_carried_at_book()).map(gain).sum();
            let lines = self.entity.lines.iter().enumerate().filter(|one| self.owner(one.0) == at);
            let discount: f64 =
                lines.map(|(_, line)| discount(line, &self.economy.government.curve)).sum();
            let untaxed =
                classes.iter().map(gain).sum::<f64>() + discount - company.loss_carry_forward;
            (on_bonds + discount - untaxed.max(0.0) * company.tax_rate) * self.rate(at)
        };
        (0..self.companies().count()).map(of_company).sum()
    }

    /// The opening economic surplus of the company, or of the consolidated group.
    pub fn opening_economic_surplus(&self) -> f64 {
        self.entity.opening.surplus + self.unstated_surplus(self)
    }
}
