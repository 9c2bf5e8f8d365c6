//! What another entity of the group assumes of a line.

use tailrace_math::{Isa, Real};

use super::{Exposure, Flows, Gross, LineModel, Projection, Standing, scale_instalments};
use crate::reinsurance::{Linear, Row};

#[derive(PartialEq)]
pub(crate) struct Within {
    pub(crate) exposure: Exposure,
    /// By index: the premium, and the commission on it.
    pub(crate) prices: Vec<[Linear; 2]>,
    /// By index, and then as the exposure's cuts: the premium that reinstatements are priced on.
    pub(crate) deposits: Vec<[Vec<f64>; 2]>,
}

impl LineModel {
    /// Fills `assumed` for the first `years`.
    #[inline(always)]
    pub(super) fn cede<S: Isa>(
        &self,
        within: &Within,
        (prices, years): (&[Real<S>], usize),
        gross: &Gross<S>,
        rows: [&Row<S>; 2],
        assumed: &mut Projection<S>,
    ) {
        let Projection { flows, accident_years, uncollected: owed, .. } = assumed;
        owed.fill(Standing::zero());
        for index in 0..years {
            let amount = within.exposure.amount(index, prices, gross, rows);
            for (year, all) in owed.iter_mut().enumerate().take(years + 1).skip(index + 1) {
                let own = self.owed(&within.exposure, amount, gross, index, year);
                all.add(&own);
                if let Some(accident_year) = accident_years.get_mut(index) {
                    accident_year.standings[year] = own;
                    let booked = amount - self.hidden(&within.exposure, gross, index, year);
                    scale_instalments(
                        &gross.unit_instalments[index][year],
                        amount,
                        booked,
                        &mut accident_year.instalments[year],
                    );
                }
            }
            let earned = gross.premium[index + 1].gross_earned_premium;
            let (mut premium, commission) =
                (within.prices[index][0].at(earned), within.prices[index][1].at(earned));
            if let Some(accident_year) = accident_years.get_mut(index) {
                accident_year.subject_premium = premium;
            }
            for ((row, cuts), deposits) in
                rows.iter().zip(&within.exposure.cuts).zip(&within.deposits[index])
            {
                for (&cut, &deposit) in cuts.iter().zip(deposits) {
                    premium += row.cuts[index][cut].reinstated * deposit;
                }
            }
            let (now, last, unit) =
                (&owed[index + 1], &owed[index], &gross.units[index][index + 1]);
            flows[index + 1] = Flows {
                ceded_premium: premium,
                expenses: -commission,
                ceded_incurred_losses: now.incurred_since(last),
                net_paid_losses: last.paid - now.paid,
                underwriting_cash_flow: commission - premium + (now.paid - last.paid),
                loss_reserves: -now.booked,
                ultimate_reserves: -now.ultimate,
                discounted_reserves: -now.discounted,
                accident_year_net_losses: -amount * (unit.paid + unit.ultimate),
                ..Flows::zero()
            };
        }
    }
}
