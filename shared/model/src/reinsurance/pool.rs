//! Passes large claims or catastrophe events through the treaties that see them one by one.
//!
//! A pool is a set of lines whose recoveries depend on each other: through a catastrophe cover, or
//! through the aggregate terms of a per-risk cover. Its treaties are applied afresh for each subset
//! of its lines that some coalition holds. Most pools are a single line.

use tailrace_math::{Isa, StreamKey, vectorized};
use tailrace_study::{Cover, Layer, Study};

use super::Premiums;
use super::layer::has_aggregate_terms;
use super::occurrences::{Drawn, Source};
use super::recovery::{PartState, Tower, quota_share};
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

pub(crate) struct Pool {
    /// Indices of the study's lines, rising.
    pub(crate) lines: Vec<usize>,
    sources: Vec<Source>,
    /// In the order of their sources.
    parts: Vec<Part>,
    steps: Vec<Step>,
    is_of_events: bool,
}

/// One line's share of one source.
struct Part {
    source: usize,
    line: usize,
    share: f64,
    inflation_sensitivity: f64,
}

struct Step {
    /// Indices of the lines covered.
    lines: Vec<usize>,
    terms: Terms,
}

enum Terms {
    QuotaShare(f64),
    /// With the layers' premiums, by index.
    Tower(Vec<Layer>, Vec<Vec<f64>>),
}

/// Room that all pools use in turn. It grows to the most claims met, and is then reused.
pub(crate) struct Workspace<S: Isa> {
    drawn: Vec<Drawn<S>>,
    parts: Vec<PartState<S>>,
    tower: Tower<S>,
}

impl<S: Isa> Workspace<S> {
    pub(crate) fn new(pools: &[Pool]) -> Self {
        let most = |size: fn(&Pool) -> usize| pools.iter().map(size).max().unwrap_or(0);
        Workspace {
            drawn: vec![Drawn::empty(); most(|pool| pool.sources.len())],
            parts: vec![PartState::empty(); most(|pool| pool.parts.len())],
            tower: Tower::empty(),
        }
    }
}

impl Pool {
    /// The pools of large claims, or of events, for every line that has any.
    pub(crate) fn all(
        study: &Study,
        is_of_events: bool,
        premiums: &Premiums,
        root: StreamKey,
        line_keys: &[StreamKey],
    ) -> Vec<Pool> {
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
            let mut pool =
                Pool { lines, sources: vec![], parts: vec![], steps: vec![], is_of_events };
            for (occurrences, key, shares) in &sources {
                let source = pool.sources.len();
                for &(line, share) in shares.iter().filter(|share| pool.lines.contains(&share.0)) {
                    let inflation_sensitivity = entity.lines[line].inflation_sensitivity;
                    pool.parts.push(Part { source, line, share, inflation_sensitivity });
                }
                if pool.parts.last().is_some_and(|part| part.source == source) {
                    pool.sources.push(Source::new(occurrences, *key, study.years));
                }
            }
            for (treaty, deposits) in entity.treaties.iter().zip(&premiums.deposits) {
                let terms = match treaty.cover {
                    Cover::QuotaShare { share, .. } => Some(Terms::QuotaShare(share)),
                    _ => tower(&treaty.cover).map(|layers| Terms::Tower(layers, deposits.clone())),
                };
                if treaty.lines.iter().any(|line| pool.lines.contains(line)) {
                    pool.steps
                        .extend(terms.map(|terms| Step { lines: treaty.lines.clone(), terms }));
                }
            }
            pool
        };
        groups.into_iter().map(pool).collect()
    }

    pub(crate) fn is_of_events(&self) -> bool {
        self.is_of_events
    }

    /// Draws the year with this index into the workspace.
    pub(crate) fn draw<S: Isa>(&self, first_path: u64, index: usize, work: &mut Workspace<S>) {
        for (source, drawn) in self.sources.iter().zip(&mut work.drawn) {
            source.draw(first_path, index, drawn);
        }
    }

    /// Applies the treaties to the drawn losses of the lines in `members` alone. Each member is a
    /// line's index with the row of `outcomes` that it fills.
    pub(crate) fn apply<S: Isa>(
        &self,
        index: usize,
        members: &[(usize, usize)],
        prices: &Prices<S>,
        work: &mut Workspace<S>,
        outcomes: &mut [Vec<Outcome<S>>],
    ) {
        let row_of = |part: &Part| members.iter().find(|member| member.0 == part.line).map(|m| m.1);
        vectorized!(S, {
            for (part, state) in self.parts.iter().zip(&mut work.parts) {
                let prices = prices.index(part.inflation_sensitivity).actual[index + 1];
                state.reset(part.source, prices * part.share, &work.drawn);
            }
            for (number, step) in self.steps.iter().enumerate() {
                for (part, state) in self.parts.iter().zip(&mut work.parts) {
                    state.is_covered = row_of(part).is_some() && step.lines.contains(&part.line);
                }
                let net_down = self.needs_each_loss(number + 1);
                let parts = &mut work.parts[..self.parts.len()];
                match &step.terms {
                    Terms::QuotaShare(share) => quota_share(*share, parts),
                    Terms::Tower(layers, premiums) => {
                        work.tower.apply(layers, &premiums[index], net_down, &work.drawn, parts);
                    }
                }
            }
            for member in members {
                outcomes[member.1][index] = Outcome::zero();
            }
            for (part, state) in self.parts.iter().zip(&work.parts) {
                let Some(row) = row_of(part) else { continue };
                let outcome = &mut outcomes[row][index];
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
