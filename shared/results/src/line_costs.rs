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

    /// The cost of all the line's reinsurance, after tax.
    pub(crate) fn of_reinsurance(&self, line: &Line, pricing: &Pricing) -> Figure {
        let mut cost = &self.reinsurance + &self.defaults + &self.reserve_covers;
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
            cost = cost
                + (&self.recoveries - &self.defaults) * discount(0)
                + &self.reserve_recoveries * of_reserves;
        }
        cost * (1.0 - pricing.tax_rate)
    }
}
