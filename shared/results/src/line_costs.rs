//! What each line's first accident year is expected to cost, with its reinsurance, from `line_costs`.

use tailrace_model::{Case, Output};
use tailrace_risk::pricing::discounted_unpaid;
use tailrace_risk::{Answer, Brief, Figure, Findings, Question};
use tailrace_study::{Line, Pricing, Study};

use crate::pilot_errors;

/// A line's expected figures for its first accident year: the columns of `line_costs`.
pub(crate) struct LineCosts {
    pub(crate) gross_losses: Figure,
    reinsurance: Figure,
    recoveries: Figure,
    defaults: Figure,
    reserve_covers: Figure,
    reserve_recoveries: Figure,
}

impl LineCosts {
    pub(crate) fn brief(study: &Study) -> Brief {
        Brief::of(Question::means(0..Output::LineCosts.columns().len() * study.entity.lines.len()))
    }

    /// By line.
    pub(crate) fn all(case: &Case, found: &Findings) -> Vec<LineCosts> {
        let of_line = |(line, means): (usize, &[Answer])| {
            let [
                gross_losses,
                reinsurance,
                recoveries,
                defaults,
                reserve_covers,
                reserve_recoveries,
            ] = std::array::from_fn(|column| means[column].figure.clone());
            let reinsurance = reinsurance + pilot_errors::of_line(case, line);
            LineCosts {
                gross_losses,
                reinsurance,
                recoveries,
                defaults,
                reserve_covers,
                reserve_recoveries,
            }
        };
        found.answers.chunks(Output::LineCosts.columns().len()).enumerate().map(of_line).collect()
    }

    /// What the company keeps of the accident year.
    pub(crate) fn net_losses(&self) -> Figure {
        &self.gross_losses - &self.recoveries + &self.defaults
    }

    /// A new accident year holds as little capital in later years as today's covered reserves do, so it
    /// must pay for such covers too. Where it will have more unpaid than they have, the cost grows in step.
    fn scale_of_reserve_covers(&self, line: &Line) -> f64 {
        let unpaid: f64 = discounted_unpaid(&line.payment_pattern, 0.0).iter().skip(1).sum();
        let (later, today) = (self.net_losses().value * unpaid, line.opening_reserve());
        if today > 0.0 { (later / today).max(1.0) } else { 1.0 }
    }

    /// The cost of all the line's reinsurance, after tax.
    pub(crate) fn of_reinsurance(&self, line: &Line, pricing: &Pricing) -> Figure {
        let scale = self.scale_of_reserve_covers(line);
        let (reserve_covers, reserve_recoveries) =
            (&self.reserve_covers * scale, &self.reserve_recoveries * scale);
        let mut cost = &self.reinsurance + &self.defaults + reserve_covers;
        if pricing.discounts_recoveries {
            let rate = pricing.rates.investment_return;
            let (unpaid, discounted) = (
                discounted_unpaid(&line.payment_pattern, 0.0),
                discounted_unpaid(&line.payment_pattern, rate),
            );
            // What is older than the pattern is paid in the middle of year 1.
            let discount = |age: usize| match unpaid.get(age).filter(|&&unpaid| unpaid > 0.0) {
                Some(unpaid) => 1.0 - discounted[age] / unpaid,
                None => 1.0 - 1.0 / (1.0 + rate).sqrt(),
            };
            let on_reserves: f64 =
                line.reserves.iter().map(|one| one.amount * discount(one.age)).sum();
            let of_reserves = if line.opening_reserve() > 0.0 {
                on_reserves / line.opening_reserve()
            } else {
                0.0
            };
            // Prices are paid in the middle of year 1, as they are in the accounts.
            let recoveries = &self.recoveries - &self.defaults;
            let price = cost + &recoveries + &reserve_recoveries;
            cost = price / (1.0 + rate).sqrt()
                - recoveries * (1.0 - discount(0))
                - reserve_recoveries * (1.0 - of_reserves);
        }
        cost * (1.0 - pricing.tax_rate)
    }
}
