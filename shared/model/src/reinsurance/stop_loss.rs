//! Aggregate stop losses, on each accident year's total over several lines.
//!
//! Reinsurers pay once the company's own payments pass the attachment. What they will owe on the
//! booked and on the true ultimate reduces the booked and the true reserves.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{Cover, Layer, Study};

use crate::underwriting::{AccidentYear, Flows, Projection, Standing};

struct StopLoss {
    lines: Vec<usize>,
    layers: Vec<Layer>,
    on_loss_ratio: bool,
    /// The earlier stop losses on some of these lines, which inure to this one.
    inuring: Vec<usize>,
}

pub(crate) struct StopLosses(Vec<StopLoss>);

/// Each stop loss's premium and recoveries for the accident year in hand.
pub(crate) struct Recoveries<S: Isa>(Vec<AccidentYear<S>>);

impl StopLoss {
    #[inline(always)]
    fn recovery<S: Isa>(&self, losses: Real<S>, premium: Real<S>) -> Real<S> {
        let scale = if self.on_loss_ratio { premium.max(0.0) } else { Real::splat(1.0) };
        let mut total = Real::zero();
        for layer in &self.layers {
            let above = (losses - scale * layer.excess).max(0.0);
            let within =
                if layer.limit.is_finite() { above.min(scale * layer.limit) } else { above };
            total += within * layer.share;
        }
        total
    }

    #[inline(always)]
    fn recovered<S: Isa>(&self, subject: &Standing<S>, premium: Real<S>) -> Standing<S> {
        let paid = self.recovery(subject.paid, premium);
        let booked = self.recovery(subject.paid + subject.booked, premium) - paid;
        Standing {
            paid,
            booked,
            ultimate: self.recovery(subject.paid + subject.ultimate, premium) - paid,
            discounted: booked * subject.discounted.abs().share_of(subject.booked.abs()),
        }
    }
}

impl StopLosses {
    pub(crate) fn new(study: &Study) -> StopLosses {
        let mut all: Vec<StopLoss> = Vec::new();
        for treaty in &study.entity.treaties {
            if let Cover::StopLoss { layers, on_loss_ratio } = &treaty.cover {
                let is_within = |&earlier: &usize| treaty.lines.contains(&all[earlier].lines[0]);
                let inuring = (0..all.len()).filter(is_within).collect();
                let (lines, layers) = (treaty.lines.clone(), layers.clone());
                all.push(StopLoss { lines, layers, on_loss_ratio: *on_loss_ratio, inuring });
            }
        }
        StopLosses(all)
    }

    pub(crate) fn cover(&self, line: usize) -> bool {
        self.0.iter().any(|treaty| treaty.lines.contains(&line))
    }

    pub(crate) fn recoveries<S: Isa>(&self, years: usize) -> Recoveries<S> {
        Recoveries(vec![AccidentYear::new(years); self.0.len()])
    }

    /// Takes the treaties' premium and recoveries out of `totals`, the lines' flows by year.
    pub(crate) fn apply<'a, S: Isa>(
        &self,
        line: impl Fn(usize) -> &'a Projection<S>,
        Recoveries(recoveries): &mut Recoveries<S>,
        totals: &mut [Flows<S>],
    ) {
        if self.0.is_empty() {
            return;
        }
        vectorized!(S, {
            for index in 0..totals.len() - 1 {
                for (number, treaty) in self.0.iter().enumerate() {
                    let mut premium = Real::zero();
                    for &covered in &treaty.lines {
                        premium += line(covered).accident_years[index].subject_premium;
                    }
                    for &earlier in &treaty.inuring {
                        premium -= recoveries[earlier].subject_premium;
                    }
                    let mut price = Real::zero();
                    for layer in &treaty.layers {
                        price += premium * *layer.rate.at(index) + *layer.premium.at(index);
                    }
                    recoveries[number].subject_premium = price;
                    totals[index + 1].ceded_premium += price;
                    totals[index + 1].underwriting_cash_flow -= price;

                    let mut last = Standing::zero();
                    for (year, flows) in totals.iter_mut().enumerate().skip(index + 1) {
                        let mut subject = Standing::zero();
                        for &covered in &treaty.lines {
                            subject.add(&line(covered).accident_years[index].standings[year]);
                        }
                        for &earlier in &treaty.inuring {
                            subject.subtract(&recoveries[earlier].standings[year]);
                        }
                        let now = treaty.recovered(&subject, premium);
                        flows.net_paid_losses -= now.paid - last.paid;
                        flows.underwriting_cash_flow += now.paid - last.paid;
                        flows.ceded_incurred_losses += now.incurred_since(&last);
                        flows.loss_reserves -= now.booked;
                        flows.ultimate_reserves -= now.ultimate;
                        flows.discounted_reserves -= now.discounted;
                        if year == index + 1 {
                            flows.accident_year_net_losses -= now.paid + now.ultimate;
                        }
                        (recoveries[number].standings[year], last) = (now, now);
                    }
                }
            }
        })
    }
}
