//! Passes large claims or catastrophe events through the treaties that see them one by one.
//!
//! A pool is a set of lines whose recoveries depend on each other: through a catastrophe cover, or
//! through the aggregate terms of a per-risk cover. Its treaties are applied afresh for each subset
//! of its lines that some coalition holds. Most pools are a single line.

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::{Cover, Layer, Peril, Study};

use super::Premiums;
use super::kept::KeptYear;
use super::layer::{has_aggregate_terms, reinstatement_premium};
use super::occurrences::{Drawn, Source};
use super::recovery::{PartState, Tower, in_layer_total, quota_share};
use crate::economy::Prices;
use crate::record::record;

/// What a layer has paid is a sum over events and lines, so it may fall this far short of a limit that it has reached.
const ROUNDING: f64 = 1e-13;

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
    /// By index, and then through the line's treaties and their layers. Empty unless they are needed.
    pub(crate) cuts: Vec<Vec<Cut<S>>>,
    /// By index, for as many years as they are wanted.
    pub(crate) losses: Vec<KeptYear<S>>,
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
    /// Its source among all of them, and among those that are drawn with it.
    id: usize,
    source: usize,
    column: usize,
    line: usize,
    /// By index.
    shares: Vec<f64>,
    inflation_sensitivity: f64,
}

#[derive(PartialEq)]
struct Step {
    /// By part, from the first that it covers to the last.
    first_part: usize,
    covered: Vec<Option<Covered>>,
    terms: Terms,
    /// The entity of the group that is its reinsurer.
    assumer: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
struct Covered {
    /// It turns the line's amounts into the treaty's.
    rate: f64,
    /// Among the line's cuts.
    first_cut: usize,
}

/// By a pool's lines, the treaty and layer of each of their cuts.
pub(super) type Cuts = Vec<Vec<(usize, usize)>>;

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
    /// The pools of large claims, or of events, for every line that has any, each with its
    /// cuts. `number` gives a source its number.
    pub(super) fn all(
        study: &Study,
        is_of_events: bool,
        premiums: &Premiums,
        (root, line_keys): (StreamKey, &[StreamKey]),
        number: &mut dyn FnMut(Source) -> usize,
    ) -> Vec<(Pool, Cuts)> {
        let entity = &study.entity;
        let tower = |cover: &Cover| match (cover, is_of_events) {
            (Cover::PerRisk(layers), false) | (Cover::Catastrophe(layers), true) => {
                Some(layers.clone())
            }
            _ => None,
        };
        let mut sources = Vec::new();
        if is_of_events {
            let (key, is_timed) = (root.child("catastrophe"), study.catastrophes.len() > 1);
            for one in &study.catastrophes {
                let source = Source::new(
                    (&one.name, one.peril.clone()),
                    one.shares.len(),
                    key,
                    study.years,
                    is_timed,
                );
                sources.push((
                    number(source),
                    matches!(one.peril, Peril::Table(_)),
                    one.shares.clone(),
                ));
            }
        } else {
            for (at, (line, key)) in entity.lines.iter().zip(line_keys).enumerate() {
                let key = key.child("large_claims");
                for group in &line.large_claims {
                    let source = Source::new(
                        (&group.name, Peril::Drawn(group.clone())),
                        1,
                        key,
                        study.years,
                        false,
                    );
                    sources.push((number(source), false, vec![(at, 1.0)]));
                }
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
            let (mut parts, mut steps, mut cuts) =
                (Vec::new(), Vec::<Step>::new(), vec![Vec::new(); lines.len()]);
            for &(source, has_columns, ref shares) in &sources {
                let mut own: Vec<_> =
                    shares.iter().enumerate().filter(|one| lines.contains(&one.1.0)).collect();
                // A treaty's lines then lie together.
                own.sort_by_key(|one| if has_columns { one.1.0 } else { 0 });
                for (at, &(line, share)) in own {
                    let (column, inflation_sensitivity) = (
                        if has_columns { at } else { 0 },
                        entity.lines[line].inflation_sensitivity,
                    );
                    // Large claims follow exposure in their number, and events in their size.
                    let exposure =
                        |index| if is_of_events { entity.lines[line].exposure(index) } else { 1.0 };
                    let shares = (0..study.years).map(|index| share * exposure(index)).collect();
                    parts.push(Part {
                        id: source,
                        source,
                        column,
                        line,
                        shares,
                        inflation_sensitivity,
                    });
                }
            }
            for (at, (treaty, deposits)) in
                entity.treaties.iter().zip(&premiums.deposits).enumerate()
            {
                let terms = match treaty.cover {
                    Cover::QuotaShare { share, .. } => Some(Terms::QuotaShare(share)),
                    _ => tower(&treaty.cover).map(|layers| Terms::Tower(layers, deposits.clone())),
                };
                let is_covered = |part: &Part| treaty.lines.binary_search(&part.line).is_ok();
                let ends =
                    parts.iter().position(is_covered).zip(parts.iter().rposition(is_covered));
                let Some((terms, (first_part, last_part))) = terms.zip(ends) else { continue };
                let covered = parts[first_part..=last_part].iter().map(|part| {
                    let first_cut = cuts[lines.partition_point(|&line| line < part.line)].len();
                    is_covered(part)
                        .then(|| Covered { rate: study.treaty_rate(treaty, part.line), first_cut })
                });
                let step = Step {
                    covered: covered.collect(),
                    assumer: treaty.parties.assumer,
                    first_part,
                    terms,
                };
                let is_on_panel =
                    entity.treaties[..at].iter().any(|other| other.is_alongside(treaty));
                match (steps.last_mut().filter(|_| is_on_panel), step) {
                    // Towers that stand side by side see the same losses, as the layers of one tower do.
                    (
                        Some(Step { terms: Terms::Tower(layers, premiums), .. }),
                        Step { terms: Terms::Tower(more, their_premiums), .. },
                    ) => {
                        layers.extend(more);
                        premiums
                            .iter_mut()
                            .zip(their_premiums)
                            .for_each(|(all, more)| all.extend(more));
                    }
                    (_, step) => steps.push(step),
                }
                for (_, own) in
                    lines.iter().zip(&mut cuts).filter(|one| treaty.lines.contains(one.0))
                {
                    own.extend((0..treaty.cover.parts()).map(|layer| (at, layer)));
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

    /// Applies the treaties to the drawn losses of the lines in `members` alone. Each member is a
    /// line's index with the row that it fills, and they rise.
    pub(super) fn apply<S: Isa>(
        &self,
        (index, is_itemised): (usize, bool),
        members: &[(usize, usize)],
        prices: &Prices<S>,
        work: &mut Workspace<S>,
        rows: &mut [Row<S>],
    ) {
        let Workspace { drawn, parts: states, tower } = work;
        let keeps_losses = index < rows[members[0].1].losses.len();
        vectorized!(S, {
            for (part, state) in self.parts.iter().zip(&mut *states) {
                let prices = prices.index(part.inflation_sensitivity).actual[index + 1];
                state.reset((part.source, part.column), prices * part.shares[index], drawn);
                state.row = members
                    .binary_search_by_key(&part.line, |member| member.0)
                    .ok()
                    .map(|at| members[at].1);
            }
            for &(_, row) in members {
                rows[row].outcomes[index] = Outcome::zero();
                rows[row].cuts[index].fill(Cut::zero());
                rows[row].losses.iter_mut().skip(index).take(1).for_each(KeptYear::clear);
            }
            // Adds each of these parts' losses, as they now stand, to those that its row keeps.
            macro_rules! keep {
                ($parts:expr, $states:expr, $assumer:expr, $factors:expr) => {
                    for (part, state) in $parts.iter().zip($states.iter()).filter(|_| keeps_losses)
                    {
                        if let Some(row) =
                            state.row.filter(|_| $assumer.is_none() || state.is_covered)
                        {
                            rows[row].losses[index].add(
                                (part.id, $assumer),
                                state,
                                drawn,
                                $factors,
                            );
                        }
                    }
                };
            }
            keep!(self.parts, states, None::<usize>, [1.0, 0.0]);
            for (number, step) in self.steps.iter().enumerate() {
                let (parts, states) = (
                    &self.parts[step.first_part..],
                    &mut states[step.first_part..][..step.covered.len()],
                );
                for (state, covered) in states.iter_mut().zip(&step.covered) {
                    state.is_covered = state.row.is_some() && covered.is_some();
                }
                if step.assumer.is_some() {
                    keep!(parts, states, step.assumer, [1.0; 2]);
                }
                macro_rules! itemise {
                    ($layer:expr, |$state:ident| $own:expr) => {
                        for ($state, covered) in
                            states.iter().zip(&step.covered).filter(|_| is_itemised)
                        {
                            let Some((row, covered)) = $state.row.zip(*covered) else { continue };
                            let (own, all): (Cut<S>, _) =
                                ($own, &mut rows[row].cuts[index][covered.first_cut + $layer]);
                            all.add(&own);
                            all.exhausted = own.exhausted;
                        }
                    };
                }
                match &step.terms {
                    &Terms::QuotaShare(share) => {
                        itemise!(0, |state| Cut {
                            ceded: (state.outcome.gross - state.outcome.ceded) * share,
                            ..Cut::zero()
                        });
                        quota_share(share, states);
                    }
                    Terms::Tower(layers, premiums) => {
                        for (state, covered) in states.iter_mut().zip(&step.covered) {
                            state.rate = covered.map_or(1.0, |covered| covered.rate);
                            state.scale *= state.rate;
                        }
                        let largest =
                            if is_itemised { tower.largest(drawn, states) } else { Real::zero() };
                        let net_down = keeps_losses || self.needs_each_loss(number + 1);
                        tower.apply(
                            layers,
                            &premiums[index],
                            (net_down, self.is_of_events),
                            drawn,
                            states,
                        );
                        for (at, layer) in layers.iter().enumerate().filter(|_| is_itemised) {
                            let (total, paid) = (in_layer_total(states, at), tower.paid[at]);
                            let is_left = largest
                                .below(layer.excess + layer.limit)
                                .select(paid, f64::INFINITY)
                                .below(layer.aggregate_limit * (1.0 - ROUNDING));
                            itemise!(at, |state| Cut {
                                ceded: state.in_layers[at]
                                    * tower.recovered[at]
                                    * (1.0 / state.rate),
                                reinstated: reinstatement_premium(layer, 1.0, paid)
                                    * state.in_layers[at].share_of(total),
                                exhausted: is_left.select(0.0, 1.0),
                            });
                        }
                        for state in states.iter_mut() {
                            state.scale *= 1.0 / state.rate;
                        }
                    }
                }
                if step.assumer.is_some() {
                    keep!(parts, states, step.assumer, [-1.0; 2]);
                }
            }
            keep!(self.parts, states, None::<usize>, [0.0, 1.0]);
            for state in &states[..self.parts.len()] {
                let Some(row) = state.row else { continue };
                let outcome = &mut rows[row].outcomes[index];
                outcome.add(&state.outcome);
                if self.is_of_events {
                    outcome.largest_net = outcome.largest_net.max(state.largest(drawn));
                }
            }
        })
    }

    /// Whether anything from this step on looks at single losses.
    fn needs_each_loss(&self, step: usize) -> bool {
        self.is_of_events || self.steps[step..].iter().any(|s| matches!(s.terms, Terms::Tower(..)))
    }
}
