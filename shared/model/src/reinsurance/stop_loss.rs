//! One cover on totals over several lines: a stop loss on each accident year, or a retroactive cover
//! on the opening reserves.
//!
//! Reinsurers pay once the company's own payments pass the attachment. What they will owe on the
//! booked and on the true ultimate reduces the booked and the true reserves.

use tailrace_math::{Isa, Real};
use tailrace_study::{Layer, Treaty};

use super::Uncollected;
use crate::underwriting::{
    AccidentYear, Flows, Instalments, Projection, Standing, add_instalments,
};

pub(super) struct StopLoss {
    /// Among all the company's treaties.
    pub(super) index: usize,
    pub(super) treaty: Treaty,
    pub(super) on_loss_ratio: bool,
    pub(super) is_retroactive: bool,
    /// Whether what it owes is discounted instalment by instalment.
    pub(super) is_timed: bool,
    /// Whether true reserves allow for its reinsurer's defaults in later years.
    pub(super) defaults_over_run_off: bool,
    pub(super) subjects: Vec<Subject>,
    /// What one unit of its currency is worth in the group's, at the opening.
    pub(super) rate: f64,
    /// The earlier covers that bear on it, by their positions among the covers on totals, each with
    /// the factor of [`tailrace_study::Inuring`].
    pub(super) inuring: Vec<(usize, f64)>,
}

/// A line, or the part of it that its assumer with this number takes.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    pub(crate) line: usize,
    pub(crate) part: Option<usize>,
    /// It turns the line's amounts into the cover's.
    pub(crate) factor: f64,
}

impl Subject {
    #[inline(always)]
    fn of<'a, S: Isa>(&self, line: &impl Fn(usize) -> &'a Projection<S>) -> &'a Projection<S> {
        self.part.map_or(line(self.line), |at| &line(self.line).assumed[at])
    }
}

/// One cover's figures.
#[derive(Clone)]
pub(super) struct Recovery<S: Isa> {
    /// Its price and recoveries for the accident year in hand.
    pub(super) in_hand: AccidentYear<S>,
    /// By year, what opening reserves that are parted from their lines add to its subject.
    pub(super) adjustments: Vec<Standing<S>>,
    /// The same for its subject's instalments, which are then added up here.
    pub(super) instalments: Instalments<S>,
    /// By index, the subject premium and the subject losses' true ultimate.
    pub(super) subjects: Vec<[Real<S>; 2]>,
    /// By year, what it adds to the company's flows.
    pub(super) effects: Vec<Flows<S>>,
}

impl StopLoss {
    /// The layer's attachment and width.
    #[inline(always)]
    pub(super) fn ends<S: Isa>(&self, layer: &Layer, premium: Real<S>) -> (Real<S>, Real<S>) {
        let scale = if self.on_loss_ratio { premium.max(0.0) } else { Real::splat(1.0) };
        (
            scale * layer.excess,
            if layer.limit.is_finite() { scale * layer.limit } else { layer.limit.into() },
        )
    }

    #[inline(always)]
    pub(super) fn recovery<S: Isa>(
        &self,
        layers: &[Layer],
        losses: Real<S>,
        premium: Real<S>,
    ) -> Real<S> {
        let mut total = Real::zero();
        for layer in layers {
            let (excess, limit) = self.ends(layer, premium);
            total += (losses - excess).clamp(0.0, limit) * layer.share;
        }
        total
    }

    #[inline(always)]
    fn recovered<S: Isa>(&self, subject: &Standing<S>, premium: Real<S>) -> Standing<S> {
        let layers = self.treaty.cover.layers();
        let paid = self.recovery(layers, subject.paid, premium);
        let booked = self.recovery(layers, subject.paid + subject.booked, premium) - paid;
        Standing {
            paid,
            booked,
            ultimate: self.recovery(layers, subject.paid + subject.ultimate, premium) - paid,
            discounted: booked * subject.discounted.abs().share_of(subject.booked.abs()),
        }
    }

    /// Fills `recovered` with what it pays of each of the `instalments` that follow the losses already
    /// `paid`, and returns today's value of them all.
    #[inline(always)]
    fn recover_instalments<S: Isa>(
        &self,
        paid: Real<S>,
        instalments: &[Standing<S>],
        premium: Real<S>,
        recovered: &mut [Standing<S>],
    ) -> Real<S> {
        let layers = self.treaty.cover.layers();
        let (mut booked, mut ultimate, mut value) = (paid, paid, Real::zero());
        let mut on_booked = self.recovery(layers, paid, premium);
        let mut on_ultimate = on_booked;
        for (instalment, own) in instalments.iter().zip(recovered) {
            (booked, ultimate) = (booked + instalment.booked, ultimate + instalment.ultimate);
            let (booked_before, ultimate_before) = (on_booked, on_ultimate);
            on_booked = self.recovery(layers, booked, premium);
            on_ultimate = self.recovery(layers, ultimate, premium);
            own.booked = on_booked - booked_before;
            own.ultimate = on_ultimate - ultimate_before;
            own.discounted =
                own.booked * instalment.discounted.abs().share_of(instalment.booked.abs());
            value += own.discounted;
        }
        value
    }

    /// Adds the accident year with this index to the effects of `own`.
    #[inline(always)]
    pub(super) fn follow<'a, S: Isa>(
        &self,
        (index, years): (usize, usize),
        line: &impl Fn(usize) -> &'a Projection<S>,
        defaults: &[Vec<Real<S>>],
        earlier: &[Recovery<S>],
        own: &mut Recovery<S>,
    ) {
        let mut premium = Real::zero();
        if !self.is_retroactive {
            for covered in &self.subjects {
                premium += covered.of(line).accident_years[index].subject_premium * covered.factor;
            }
            for &(at, factor) in &self.inuring {
                premium -= earlier[at].in_hand.subject_premium * factor;
            }
        }
        let mut price = Real::zero();
        for layer in self.treaty.cover.layers() {
            price += premium * *layer.rate.at(index) + *layer.premium.at(index);
        }
        own.in_hand.subject_premium = price;
        let first = &mut own.effects[index + 1];
        first.underwriting_cash_flow -= price;
        if self.is_retroactive {
            // Booked as a loss paid, it leaves every ratio to premium alone.
            first.net_paid_losses += price;
            first.ceded_incurred_losses -= price;
        } else {
            first.ceded_premium += price;
        }

        let (mut last, mut uncollected) = (Standing::zero(), Uncollected::none());
        for year in index + 1..=years {
            let mut subject = std::mem::replace(&mut own.adjustments[year], Standing::zero());
            let instalments = &mut own.instalments[year];
            for covered in &self.subjects {
                let losses = covered.of(line);
                let (standings, theirs) = match self.is_retroactive {
                    true => (&losses.opening_reserves, &losses.opening_instalments),
                    false => (
                        &losses.accident_years[index].standings,
                        &losses.accident_years[index].instalments,
                    ),
                };
                subject.add_times(&standings[year], covered.factor);
                add_instalments(instalments, &theirs[year], covered.factor);
            }
            for &(at, factor) in &self.inuring {
                subject.add_times(&earlier[at].in_hand.standings[year], -factor);
                add_instalments(instalments, &earlier[at].in_hand.instalments[year], -factor);
            }
            let (mut now, flows) = (self.recovered(&subject, premium), &mut own.effects[year]);
            if !instalments.is_empty() {
                let value = self.recover_instalments(
                    subject.paid,
                    instalments,
                    premium,
                    &mut own.in_hand.instalments[year],
                );
                instalments.fill(Standing::zero());
                if self.is_timed {
                    now.discounted = value;
                }
            }
            own.in_hand.standings[year] = now;
            if year == index + 1 {
                own.subjects[index] = [premium, subject.paid + subject.ultimate];
                if !self.is_retroactive {
                    flows.accident_year_net_losses -= now.paid + now.ultimate;
                }
            }
            if let Some(reinsurer) = self.treaty.reinsurer {
                now.subtract(
                    &uncollected.next(&own.in_hand.standings[year], defaults[reinsurer][year - 1]),
                );
                if self.defaults_over_run_off {
                    now.ultimate -= uncollected
                        .later(&own.in_hand.instalments[year], &defaults[reinsurer][year..]);
                }
            }
            flows.net_paid_losses -= now.paid - last.paid;
            flows.underwriting_cash_flow += now.paid - last.paid;
            flows.ceded_incurred_losses += now.incurred_since(&last);
            flows.loss_reserves -= now.booked;
            flows.ultimate_reserves -= now.ultimate;
            flows.discounted_reserves -= now.discounted;
            last = now;
        }
    }
}
