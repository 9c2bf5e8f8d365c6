//! Covers on totals over several lines: stop losses on each accident year, and retroactive covers on
//! the opening reserves.
//!
//! Reinsurers pay once the company's own payments pass the attachment. What they will owe on the
//! booked and on the true ultimate reduces the booked and the true reserves.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{Cover, Layer, Study, Treaty};

use super::{Uncollected, assumers};
use crate::underwriting::{AccidentYear, Flows, Projection, Shape, Standing};

struct StopLoss {
    /// Among all the company's treaties.
    index: usize,
    treaty: Treaty,
    on_loss_ratio: bool,
    is_retroactive: bool,
    subjects: Vec<Subject>,
    /// What one unit of its currency is worth in the group's, at the opening.
    rate: f64,
    /// The earlier covers of the same kind on some of these subjects, which inure to this one. Each has what
    /// turns its amounts into this one's.
    inuring: Vec<(usize, f64)>,
}

/// A line, or the part of it that its assumer with this number takes.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    pub(crate) line: usize,
    part: Option<usize>,
    /// It turns the line's amounts into the cover's.
    pub(crate) factor: f64,
}

impl Subject {
    #[inline(always)]
    fn of<'a, S: Isa>(&self, line: &impl Fn(usize) -> &'a Projection<S>) -> &'a Projection<S> {
        self.part.map_or(line(self.line), |at| &line(self.line).assumed[at])
    }
}

/// With each line's shape.
pub(crate) struct StopLosses(Vec<StopLoss>, Vec<Shape>);

/// One cover's figures.
#[derive(Clone)]
struct Recovery<S: Isa> {
    /// Its price and recoveries for the accident year in hand.
    in_hand: AccidentYear<S>,
    /// By year, what opening reserves that are parted from their lines add to its subject.
    adjustments: Vec<Standing<S>>,
    /// By index, the subject premium and the subject losses' true ultimate.
    subjects: Vec<[Real<S>; 2]>,
    /// By year, what it adds to the company's flows.
    effects: Vec<Flows<S>>,
}

pub(crate) struct Recoveries<S: Isa>(Vec<Recovery<S>>);

impl<S: Isa> Recoveries<S> {
    /// Adds every cover's effects to `totals`, which are by year.
    #[inline(always)]
    pub(crate) fn add_to(&self, totals: &mut [Flows<S>]) {
        for own in &self.0 {
            for (total, effect) in totals.iter_mut().zip(&own.effects).skip(1) {
                total.add(effect);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn effect(&self, cover: usize, year: usize) -> &Flows<S> {
        &self.0[cover].effects[year]
    }
}

impl StopLoss {
    /// The layer's attachment and width.
    #[inline(always)]
    fn ends<S: Isa>(&self, layer: &Layer, premium: Real<S>) -> (Real<S>, Real<S>) {
        let scale = if self.on_loss_ratio { premium.max(0.0) } else { Real::splat(1.0) };
        (
            scale * layer.excess,
            if layer.limit.is_finite() { scale * layer.limit } else { layer.limit.into() },
        )
    }

    #[inline(always)]
    fn recovery<S: Isa>(&self, layers: &[Layer], losses: Real<S>, premium: Real<S>) -> Real<S> {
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

    /// Adds the accident year with this index to the effects of `own`.
    #[inline(always)]
    fn follow<'a, S: Isa>(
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
            for covered in &self.subjects {
                let standing = match self.is_retroactive {
                    true => &covered.of(line).opening_reserves[year],
                    false => &covered.of(line).accident_years[index].standings[year],
                };
                subject.add_times(standing, covered.factor);
            }
            for &(at, factor) in &self.inuring {
                subject.add_times(&earlier[at].in_hand.standings[year], -factor);
            }
            let (mut now, flows) = (self.recovered(&subject, premium), &mut own.effects[year]);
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

impl StopLosses {
    pub(crate) fn new(study: &Study) -> StopLosses {
        let mut all: Vec<StopLoss> = Vec::new();
        let assumers: Vec<Vec<usize>> =
            (0..study.entity.lines.len()).map(|line| assumers(study, line)).collect();
        let mut shapes: Vec<Shape> =
            assumers.iter().map(|own| Shape { assumers: own.len(), ..Shape::default() }).collect();
        for (index, treaty) in
            study.entity.treaties.iter().enumerate().filter(|one| one.1.cover.is_aggregate())
        {
            let is_retroactive = matches!(treaty.cover, Cover::Retroactive(_));
            let on_loss_ratio = matches!(treaty.cover, Cover::StopLoss { on_loss_ratio: true, .. });
            let parties = treaty.parties;
            let rate = if parties.is_of_group { 1.0 } else { study.rate(parties.buyer) };
            let subject = |line: usize, part| Subject {
                line,
                part,
                factor: study.rate(study.owner(line)) / rate,
            };
            let mut subjects: Vec<Subject> =
                treaty.lines.iter().map(|&line| subject(line, None)).collect();
            // The group's net is before anything that is ceded within it.
            for (line, own) in assumers.iter().enumerate().filter(|_| !is_retroactive) {
                let is_covered = |&at: &usize| match parties.is_of_group {
                    true => treaty.lines.contains(&line),
                    false => parties.covers_assumed && own[at] == parties.buyer,
                };
                subjects
                    .extend((0..own.len()).filter(is_covered).map(|at| subject(line, Some(at))));
            }
            for one in &subjects {
                shapes[one.line].has_retroactive |= is_retroactive;
                shapes[one.line].has_stop_loss |= !is_retroactive;
            }
            let is_within = |other: &StopLoss| {
                other.is_retroactive == is_retroactive
                    && !(parties.is_of_group && other.treaty.parties.assumer.is_some())
                    && other.subjects.first().is_some_and(|first| {
                        subjects.iter().any(|one| (one.line, one.part) == (first.line, first.part))
                    })
            };
            let inuring = all
                .iter()
                .enumerate()
                .filter(|one| is_within(one.1))
                .map(|(at, other)| (at, other.rate / rate))
                .collect();
            all.push(StopLoss {
                index,
                treaty: treaty.clone(),
                on_loss_ratio,
                is_retroactive,
                subjects,
                rate,
                inuring,
            });
        }
        StopLosses(all, shapes)
    }

    /// Each cover, with its subjects and the opening rate of its currency.
    pub(crate) fn covers(&self) -> impl Iterator<Item = (&Treaty, &[Subject], f64)> {
        self.0.iter().map(|cover| (&cover.treaty, &cover.subjects[..], cover.rate))
    }

    pub(crate) fn shape(&self, line: usize) -> Shape {
        self.1[line]
    }

    pub(crate) fn recoveries<S: Isa>(&self, years: usize) -> Recoveries<S> {
        let one = Recovery {
            in_hand: AccidentYear::new(years),
            adjustments: vec![Standing::zero(); years + 1],
            subjects: vec![[Real::zero(); 2]; years],
            effects: vec![Flows::zero(); years + 1],
        };
        Recoveries(vec![one; self.0.len()])
    }

    /// Adds `sign` times `change` to the line's opening reserves in this year, for the next [`Self::apply`].
    #[inline(always)]
    pub(crate) fn adjust<S: Isa>(
        &self,
        line: usize,
        year: usize,
        change: &Standing<S>,
        sign: f64,
        recoveries: &mut Recoveries<S>,
    ) {
        for (cover, own) in self.0.iter().zip(&mut recoveries.0) {
            if year > 0 && cover.is_retroactive && cover.treaty.lines.contains(&line) {
                own.adjustments[year].add_times(change, sign);
            }
        }
    }

    /// Finds each cover's effects for the first `years`.
    pub(crate) fn apply<'a, S: Isa>(
        &self,
        line: impl Fn(usize) -> &'a Projection<S>,
        defaults: &[Vec<Real<S>>],
        Recoveries(recoveries): &mut Recoveries<S>,
        years: usize,
    ) {
        if self.0.is_empty() {
            return;
        }
        vectorized!(S, {
            for own in recoveries.iter_mut() {
                own.effects[1..=years].fill(Flows::zero());
            }
            for index in 0..years {
                for (number, cover) in self.0.iter().enumerate() {
                    let (earlier, rest) = recoveries.split_at_mut(number);
                    if index == 0 || !cover.is_retroactive {
                        cover.follow((index, years), &line, defaults, earlier, &mut rest[0]);
                    }
                }
            }
        })
    }

    /// A layer's premium, its recovery and whether it is exhausted, if the treaty is one of these.
    #[inline(always)]
    pub(crate) fn layer<S: Isa>(
        &self,
        treaty: usize,
        layer: usize,
        index: usize,
        recoveries: &Recoveries<S>,
    ) -> Option<[Real<S>; 3]> {
        let (cover, own) = self.0.iter().zip(&recoveries.0).find(|one| one.0.index == treaty)?;
        if cover.is_retroactive && index > 0 {
            return Some([Real::zero(); 3]);
        }
        let (layers, [premium, losses]) =
            (&cover.treaty.cover.layers()[layer..=layer], own.subjects[index]);
        let (excess, limit) = cover.ends(&layers[0], premium);
        Some([
            premium * *layers[0].rate.at(index) + *layers[0].premium.at(index),
            cover.recovery(layers, losses, premium),
            (losses - excess).below(limit).select(0.0, 1.0),
        ])
    }
}
