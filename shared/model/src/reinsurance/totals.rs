//! All of a company's covers on totals: what each one sees, and their effects together.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{Cover, Study, Treaty};

use super::assumers;
use super::stop_loss::{Recovery, StopLoss, Subject};
use crate::underwriting::{AccidentYear, Flows, Projection, Shape, Standing, no_instalments};

pub(crate) struct StopLosses {
    covers: Vec<StopLoss>,
    /// By line.
    shapes: Vec<Shape>,
    /// For how many later years the covers follow instalments. It is 0 if none depends on them.
    terms: usize,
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

/// The lines that a treaty covers, and the parts of lines that it covers where they are assumed.
/// `assumers` are by line.
fn subjects(study: &Study, treaty: &Treaty, assumers: &[Vec<usize>]) -> Vec<Subject> {
    let (parties, rate) = (treaty.parties, study.rate_of_treaty(treaty));
    let subject =
        |line: usize, part| Subject { line, part, factor: study.rate(study.owner(line)) / rate };
    let mut subjects: Vec<Subject> = treaty.lines.iter().map(|&line| subject(line, None)).collect();
    // The group's net is before anything that is ceded within it.
    for (line, own) in assumers.iter().enumerate().filter(|_| !treaty.cover.is_retroactive()) {
        let is_covered = |&at: &usize| match parties.is_of_group {
            true => treaty.lines.contains(&line),
            false => parties.covers_assumed && own[at] == parties.buyer,
        };
        subjects.extend((0..own.len()).filter(is_covered).map(|at| subject(line, Some(at))));
    }
    subjects
}

impl StopLosses {
    pub(crate) fn new(study: &Study) -> StopLosses {
        let assumers: Vec<Vec<usize>> =
            (0..study.entity.lines.len()).map(|line| assumers(study, line)).collect();
        let mut covers: Vec<StopLoss> = Vec::new();
        for (index, treaty) in
            study.entity.treaties.iter().enumerate().filter(|one| one.1.cover.is_aggregate())
        {
            let position = |treaty: usize| covers.partition_point(|cover| cover.index < treaty);
            let inuring: Vec<(usize, f64)> =
                study.inuring(index).iter().map(|one| (position(one.treaty), one.factor)).collect();
            let subjects = subjects(study, treaty, &assumers);
            covers.push(StopLoss {
                treaty: treaty.clone(),
                on_loss_ratio: matches!(treaty.cover, Cover::StopLoss { on_loss_ratio: true, .. }),
                is_retroactive: treaty.cover.is_retroactive(),
                is_timed: study.times_recoveries(treaty),
                defaults_over_run_off: treaty
                    .reinsurer
                    .is_some_and(|at| study.entity.reinsurers[at].defaults_over_run_off),
                rate: study.rate_of_treaty(treaty),
                index,
                subjects,
                inuring,
            });
        }
        let needs_instalments =
            covers.iter().any(|cover| cover.is_timed || cover.defaults_over_run_off);
        let terms = if needs_instalments { study.run_off_years() } else { 0 };
        let mut shapes: Vec<Shape> =
            assumers.iter().map(|own| Shape { assumers: own.len(), ..Shape::default() }).collect();
        for cover in &covers {
            for line in cover.subjects.iter().map(|one| one.line) {
                shapes[line].has_retroactive |= cover.is_retroactive;
                shapes[line].has_stop_loss |= !cover.is_retroactive;
                shapes[line].terms = terms;
            }
        }
        StopLosses { covers, shapes, terms }
    }

    /// Each cover, with its subjects and the opening rate of its currency.
    pub(crate) fn covers(&self) -> impl Iterator<Item = (&Treaty, &[Subject], f64)> {
        self.covers.iter().map(|cover| (&cover.treaty, &cover.subjects[..], cover.rate))
    }

    /// The earlier covers whose payments this one covers, each with what turns its amounts into this one's.
    pub(crate) fn assumed_by(&self, cover: usize) -> impl Iterator<Item = (usize, f64)> {
        self.covers[cover]
            .inuring
            .iter()
            .filter(|one| one.1 < 0.0)
            .map(|&(at, factor)| (at, -factor))
    }

    pub(crate) fn shape(&self, line: usize) -> Shape {
        self.shapes[line]
    }

    pub(crate) fn recoveries<S: Isa>(&self, years: usize) -> Recoveries<S> {
        let one = Recovery {
            in_hand: AccidentYear::new(years, self.terms),
            adjustments: vec![Standing::zero(); years + 1],
            instalments: no_instalments(years, self.terms),
            subjects: vec![[Real::zero(); 2]; years],
            effects: vec![Flows::zero(); years + 1],
        };
        Recoveries(vec![one; self.covers.len()])
    }

    /// Where to add a change to the line's opening reserves in this year, and to their instalments,
    /// for each cover that is to see it in the next [`Self::apply`].
    #[inline(always)]
    pub(crate) fn adjustments<'a, S: Isa>(
        &self,
        line: usize,
        year: usize,
        recoveries: &'a mut Recoveries<S>,
    ) -> impl Iterator<Item = (&'a mut Standing<S>, &'a mut Vec<Standing<S>>)> {
        let sees = move |cover: &StopLoss| {
            year > 0 && cover.is_retroactive && cover.treaty.lines.contains(&line)
        };
        let covers = self.covers.iter().zip(&mut recoveries.0).filter(move |one| sees(one.0));
        covers.map(move |(_, own)| (&mut own.adjustments[year], &mut own.instalments[year]))
    }

    /// Finds each cover's effects for the first `years`.
    pub(crate) fn apply<'a, S: Isa>(
        &self,
        line: impl Fn(usize) -> &'a Projection<S>,
        defaults: &[Vec<Real<S>>],
        Recoveries(recoveries): &mut Recoveries<S>,
        years: usize,
    ) {
        if self.covers.is_empty() {
            return;
        }
        vectorized!(S, {
            for own in recoveries.iter_mut() {
                own.effects[1..=years].fill(Flows::zero());
            }
            for index in 0..years {
                for (number, cover) in self.covers.iter().enumerate() {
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
        let (cover, own) =
            self.covers.iter().zip(&recoveries.0).find(|one| one.0.index == treaty)?;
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
