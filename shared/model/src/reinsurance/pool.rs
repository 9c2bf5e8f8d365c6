//! Passes large claims or catastrophe events through the treaties that see them one by one.
//!
//! A pool is a set of lines whose recoveries depend on each other: through a catastrophe cover, or
//! through the aggregate terms of a per-risk cover. Its treaties are applied afresh for each subset
//! of its lines that some coalition holds. Most pools are a single line.

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::{Cover, Layer, Study};

use super::Premiums;
use super::layer::{after_aggregate_terms, has_aggregate_terms, reinstatement_premium};
use super::occurrences::{Drawn, Source};
use super::recovery::{PartState, Tower, in_layer_total, quota_share};
use crate::economy::Prices;
use crate::record::record;

record! {
    /// A line's large claims or events in a year, in that year's prices.
    struct Outcome {
        /// How many there were.
        count: Count,
        /// Their total.
        gross: Money,
        /// What the treaties pay of it.
        ceded: Money,
        /// The line's part of the premium for reinstatements.
        reinstatement_premium: Money,
        /// The largest after reinsurance. Kept for events only.
        largest_net: Money,
    }
}

record! {
    /// What one layer, or a quota share, does for a line in a year.
    struct Cut {
        /// What it pays, in that year's prices.
        ceded: Money,
        /// The line's part of the price of reinstatements, as a share of the layer's premium.
        reinstated: Ratio,
        /// 1 if the layer ran out, on any line.
        exhausted: Count,
    }
}

/// One line's large claims or events, among some subset of its pool.
pub(crate) struct Row<S: Isa> {
    /// By index.
    pub(crate) outcomes: Vec<Outcome<S>>,
    /// By index, and then through the pool's steps and their layers. Empty unless they are needed.
    pub(crate) cuts: Vec<Vec<Cut<S>>>,
}

#[derive(PartialEq)]
pub(super) struct Pool {
    /// Indices of the study's lines, rising.
    pub(super) lines: Vec<usize>,
    /// In the order of their sources.
    parts: Vec<Part>,
    steps: Vec<Step>,
    is_of_events: bool,
}

/// One line's share of one source.
#[derive(PartialEq)]
struct Part {
    source: usize,
    line: usize,
    share: f64,
    inflation_sensitivity: f64,
}

#[derive(PartialEq)]
struct Step {
    /// Indices of the lines covered.
    lines: Vec<usize>,
    terms: Terms,
}

#[derive(PartialEq)]
enum Terms {
    QuotaShare(f64),
    /// With the layers' premiums, by index.
    Tower(Vec<Layer>, Vec<Vec<f64>>),
}

/// Room that all pools use in turn. It grows to the most claims met, and is then reused.
pub(crate) struct Workspace<S: Isa> {
    pub(super) drawn: Vec<Drawn<S>>,
    parts: Vec<PartState<S>>,
    tower: Tower<S>,
}

impl<S: Isa> Workspace<S> {
    pub(super) fn new(sources: usize, parts: usize) -> Self {
        Workspace {
            drawn: vec![Drawn::empty(); sources],
            parts: vec![PartState::empty(); parts],
            tower: Tower::empty(),
        }
    }
}

impl Pool {
    /// The pools of large claims, or of events, for every line that has any, each with the treaty and
    /// layer of its cuts. `number` gives a source its number.
    pub(super) fn all(
        study: &Study,
        is_of_events: bool,
        premiums: &Premiums,
        (root, line_keys): (StreamKey, &[StreamKey]),
        number: &mut dyn FnMut(Source) -> usize,
    ) -> Vec<(Pool, Vec<(usize, usize)>)> {
        let entity = &study.entity;
        let tower = |cover: &Cover| match (cover, is_of_events) {
            (Cover::PerRisk(layers), false) | (Cover::Catastrophe(layers), true) => {
                Some(layers.clone())
            }
            _ => None,
        };
        let mut sources = Vec::new();
        if is_of_events {
            let key = root.child("catastrophe");
            sources.extend(study.catastrophes.iter().map(|c| (&c.events, key, c.shares.clone())));
        } else {
            for (at, (line, key)) in entity.lines.iter().zip(line_keys).enumerate() {
                let key = key.child("large_claims");
                sources.extend(line.large_claims.iter().map(|group| (group, key, vec![(at, 1.0)])));
            }
        }

        let is_hit =
            |line: &usize| sources.iter().any(|s| s.2.iter().any(|share| share.0 == *line));
        let mut groups: Vec<Vec<usize>> =
            (0..entity.lines.len()).filter(is_hit).map(|l| vec![l]).collect();
        for treaty in &entity.treaties {
            if tower(&treaty.cover)
                .is_some_and(|t| is_of_events || t.iter().any(has_aggregate_terms))
            {
                let joined = groups.extract_if(.., |g| g.iter().any(|l| treaty.lines.contains(l)));
                let mut joined: Vec<usize> = joined.flatten().collect();
                joined.sort_unstable();
                groups.push(joined);
            }
        }

        let pool = |lines: Vec<usize>| {
            let (mut parts, mut steps, mut cuts) = (Vec::new(), Vec::new(), Vec::new());
            for (occurrences, key, shares) in
                sources.iter().filter(|one| one.2.iter().any(|share| lines.contains(&share.0)))
            {
                let source = number(Source::new(occurrences, *key, study.years));
                for &(line, share) in shares.iter().filter(|share| lines.contains(&share.0)) {
                    let inflation_sensitivity = entity.lines[line].inflation_sensitivity;
                    parts.push(Part { source, line, share, inflation_sensitivity });
                }
            }
            for (at, (treaty, deposits)) in
                entity.treaties.iter().zip(&premiums.deposits).enumerate()
            {
                let terms = match treaty.cover {
                    Cover::QuotaShare { share, .. } => Some(Terms::QuotaShare(share)),
                    _ => tower(&treaty.cover).map(|layers| Terms::Tower(layers, deposits.clone())),
                };
                if let Some(terms) =
                    terms.filter(|_| treaty.lines.iter().any(|line| lines.contains(line)))
                {
                    steps.push(Step { lines: treaty.lines.clone(), terms });
                    cuts.extend((0..treaty.cover.parts()).map(|layer| (at, layer)));
                }
            }
            (Pool { lines, parts, steps, is_of_events }, cuts)
        };
        groups.into_iter().map(pool).collect()
    }

    /// Each part's.
    pub(super) fn sources(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().map(|part| part.source)
    }

    /// Numbers its sources by their places in `drawn`, which is sorted.
    pub(super) fn renumber(&mut self, drawn: &[usize]) {
        self.parts
            .iter_mut()
            .for_each(|part| part.source = drawn.partition_point(|&one| one < part.source));
    }

    pub(super) fn cuts(&self) -> usize {
        self.steps
            .iter()
            .map(|step| if let Terms::Tower(layers, _) = &step.terms { layers.len() } else { 1 })
            .sum()
    }

    /// Applies the treaties to the drawn losses of the lines in `members` alone. Each member is a
    /// line's index with the row that it fills.
    pub(super) fn apply<S: Isa>(
        &self,
        index: usize,
        members: &[(usize, usize)],
        prices: &Prices<S>,
        work: &mut Workspace<S>,
        rows: &mut [Row<S>],
    ) {
        let row_of = |part: &Part| members.iter().find(|member| member.0 == part.line).map(|m| m.1);
        let is_itemised = !rows[members[0].1].cuts[index].is_empty();
        vectorized!(S, {
            for (part, state) in self.parts.iter().zip(&mut work.parts) {
                let prices = prices.index(part.inflation_sensitivity).actual[index + 1];
                state.reset(part.source, prices * part.share, &work.drawn);
            }
            for member in members {
                rows[member.1].outcomes[index] = Outcome::zero();
                rows[member.1].cuts[index].fill(Cut::zero());
            }
            let mut cut = 0;
            for (number, step) in self.steps.iter().enumerate() {
                for (part, state) in self.parts.iter().zip(&mut work.parts) {
                    state.is_covered = row_of(part).is_some() && step.lines.contains(&part.line);
                }
                let parts = &mut work.parts[..self.parts.len()];
                macro_rules! itemise {
                    (|$state:ident| $own:expr) => {{
                        for (part, $state) in self
                            .parts
                            .iter()
                            .zip(&*parts)
                            .filter(|one| is_itemised && one.1.is_covered)
                        {
                            let Some(row) = row_of(part) else { continue };
                            let (own, all): (Cut<S>, _) = ($own, &mut rows[row].cuts[index][cut]);
                            all.add(&own);
                            all.exhausted = own.exhausted;
                        }
                        cut += 1;
                    }};
                }
                match &step.terms {
                    &Terms::QuotaShare(share) => {
                        itemise!(|state| Cut {
                            ceded: (state.outcome.gross - state.outcome.ceded) * share,
                            ..Cut::zero()
                        });
                        quota_share(share, parts);
                    }
                    Terms::Tower(layers, premiums) => {
                        let largest = if is_itemised {
                            work.tower.largest(&work.drawn, parts)
                        } else {
                            Real::zero()
                        };
                        work.tower.apply(
                            layers,
                            &premiums[index],
                            self.needs_each_loss(number + 1),
                            &work.drawn,
                            parts,
                        );
                        for (at, layer) in layers.iter().enumerate().filter(|_| is_itemised) {
                            let total = in_layer_total(parts, at);
                            let paid = after_aggregate_terms(layer, total);
                            let is_left = largest
                                .below(layer.excess + layer.limit)
                                .select(paid, f64::INFINITY)
                                .below(layer.aggregate_limit);
                            itemise!(|state| Cut {
                                ceded: state.in_layers[at] * work.tower.recovered[at],
                                reinstated: reinstatement_premium(layer, 1.0, paid)
                                    * state.in_layers[at].share_of(total),
                                exhausted: is_left.select(0.0, 1.0),
                            });
                        }
                    }
                }
            }
            for (part, state) in self.parts.iter().zip(&work.parts) {
                let Some(row) = row_of(part) else { continue };
                let outcome = &mut rows[row].outcomes[index];
                outcome.add(&state.outcome);
                if self.is_of_events {
                    outcome.largest_net = outcome.largest_net.max(state.largest(&work.drawn));
                }
            }
        })
    }

    /// Whether anything from this step on looks at single losses.
    fn needs_each_loss(&self, step: usize) -> bool {
        self.is_of_events || self.steps[step..].iter().any(|s| matches!(s.terms, Terms::Tower(..)))
    }
}
