//! What one treaty recovers of a year's claims or events. With `net_down`, each loss is also
//! reduced by its recovery, for the treaties that follow.

use tailrace_math::{Isa, Real};
use tailrace_study::Layer;

use super::Outcome;
use super::layer::{after_aggregate_terms, has_aggregate_terms, in_layer, reinstatement_premium};
use super::occurrences::{Drawn, Sizes};
use super::order::InOrder;

/// One line's share of the losses from one source.
#[derive(Clone)]
pub(super) struct PartState<S: Isa> {
    /// Parts of the same source lie together, and their losses are shares of the same events.
    pub(super) source: usize,
    column: usize,
    /// The row that it fills, if its line is a member.
    pub(super) row: Option<usize>,
    /// It turns its amounts into those of the treaty in hand.
    pub(super) rate: f64,
    pub(super) outcome: Outcome<S>,
    /// Whether the treaty in hand sees it.
    pub(super) is_covered: bool,
    /// Each loss, net of the treaties so far, is this times its size.
    pub(super) scale: Real<S>,
    /// The sizes once a tower has changed them. Until then they are the source's own, uncopied.
    pub(super) netted: Vec<Real<S>>,
    /// Its losses to each layer of the tower in hand. Where events come in order, only what is paid of them.
    pub(super) in_layers: Vec<Real<S>>,
}

impl<S: Isa> PartState<S> {
    pub(super) fn empty() -> Self {
        let (outcome, scale) = (Outcome::zero(), Real::zero());
        PartState {
            source: 0,
            column: 0,
            row: None,
            rate: 1.0,
            outcome,
            is_covered: false,
            scale,
            netted: vec![],
            in_layers: vec![],
        }
    }

    /// Starts again, as `scale` times the losses of this source.
    #[inline(always)]
    pub(super) fn reset(
        &mut self,
        (source, column): (usize, usize),
        scale: Real<S>,
        drawn: &[Drawn<S>],
    ) {
        let Sizes { count, total, .. } = drawn[source].columns[column];
        self.outcome = Outcome { count, gross: total * scale, ..Outcome::zero() };
        (self.source, self.column, self.scale) = (source, column, scale);
        self.netted.clear();
    }

    #[inline(always)]
    pub(super) fn sizes<'a>(&'a self, drawn: &'a [Drawn<S>]) -> &'a [Real<S>] {
        if self.netted.is_empty() {
            &drawn[self.source].columns[self.column].sizes
        } else {
            &self.netted
        }
    }

    /// Its sizes, ready to be changed.
    #[inline(always)]
    pub(super) fn sizes_mut(&mut self, drawn: &[Drawn<S>]) -> &mut [Real<S>] {
        if self.netted.is_empty() {
            self.netted.extend_from_slice(&drawn[self.source].columns[self.column].sizes);
        }
        &mut self.netted
    }

    /// The largest loss, net of the treaties so far.
    #[inline(always)]
    pub(super) fn largest(&self, drawn: &[Drawn<S>]) -> Real<S> {
        let mut largest = Real::zero();
        for size in self.sizes(drawn) {
            largest = largest.max(*size * self.scale);
        }
        largest
    }
}

/// Room to work a tower out in.
pub(super) struct Tower<S: Isa> {
    subject: Vec<Real<S>>,
    /// For each layer, the share of its losses that reinsurers pay.
    pub(super) recovered: Vec<Real<S>>,
    /// For each layer, what it pays in the year at 100%.
    pub(super) paid: Vec<Real<S>>,
    in_order: InOrder<S>,
}

impl<S: Isa> Tower<S> {
    pub(super) fn empty() -> Self {
        Tower {
            subject: Vec::new(),
            recovered: Vec::new(),
            paid: Vec::new(),
            in_order: InOrder::empty(),
        }
    }

    /// The largest loss that a tower on the covered parts would see.
    #[inline(always)]
    pub(super) fn largest(&mut self, drawn: &[Drawn<S>], parts: &[PartState<S>]) -> Real<S> {
        let mut largest = Real::zero();
        for of_source in parts.chunk_by(|a, b| a.source == b.source) {
            subject_losses(drawn, of_source, &mut self.subject);
            for loss in &self.subject {
                largest = largest.max(*loss);
            }
        }
        largest
    }

    /// Events meet aggregate terms in their order. Large claims have none, so there those terms cut every
    /// recovery of the year in the same proportion.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        layers: &[Layer],
        premiums: &[f64],
        (net_down, are_events): (bool, bool),
        drawn: &[Drawn<S>],
        parts: &mut [PartState<S>],
    ) {
        let is_in_order = are_events && layers.iter().any(has_aggregate_terms);
        if is_in_order {
            self.in_order.apply(layers, drawn, parts);
        }
        for of_source in parts.chunk_by_mut(|a, b| a.source == b.source).filter(|_| !is_in_order) {
            losses_to_layers(layers, drawn, of_source, &mut self.subject);
        }
        self.recovered.clear();
        self.paid.clear();
        for (number, (layer, &premium)) in layers.iter().zip(premiums).enumerate() {
            let total = in_layer_total(parts, number);
            let paid = if is_in_order { total } else { after_aggregate_terms(layer, total) };
            let share = paid.share_of(total) * layer.share;
            let reinstatement = reinstatement_premium(layer, premium, paid);
            self.recovered.push(share);
            self.paid.push(paid);
            for state in parts.iter_mut().filter(|state| state.is_covered) {
                let own = state.in_layers[number];
                state.outcome.ceded += own * share * (1.0 / state.rate);
                state.outcome.reinstatement_premium +=
                    reinstatement * own.share_of(total) * (1.0 / state.rate);
            }
        }
        if net_down && !is_in_order {
            for of_source in parts.chunk_by_mut(|a, b| a.source == b.source) {
                deduct_recoveries(layers, &self.recovered, drawn, of_source, &mut self.subject);
            }
        }
    }
}

/// The covered parts' losses to the layer with this number.
#[inline(always)]
pub(super) fn in_layer_total<S: Isa>(parts: &[PartState<S>], layer: usize) -> Real<S> {
    let mut total = Real::zero();
    for state in parts.iter().filter(|state| state.is_covered) {
        total += state.in_layers[layer];
    }
    total
}

#[inline(always)]
pub(super) fn quota_share<S: Isa>(share: f64, parts: &mut [PartState<S>]) {
    for state in parts.iter_mut().filter(|state| state.is_covered) {
        state.outcome.ceded += (state.outcome.gross - state.outcome.ceded) * share;
        state.scale *= 1.0 - share;
    }
}

/// Adds up each loss over the covered parts of one source.
#[inline(always)]
pub(super) fn subject_losses<S: Isa>(
    drawn: &[Drawn<S>],
    parts: &[PartState<S>],
    subject: &mut Vec<Real<S>>,
) {
    subject.clear();
    for state in parts.iter().filter(|state| state.is_covered) {
        subject.resize(state.sizes(drawn).len(), Real::zero());
        for (total, size) in subject.iter_mut().zip(state.sizes(drawn)) {
            *total += *size * state.scale;
        }
    }
}

/// Lines share each loss to a layer as they share the loss itself.
#[inline(always)]
fn losses_to_layers<S: Isa>(
    layers: &[Layer],
    drawn: &[Drawn<S>],
    parts: &mut [PartState<S>],
    subject: &mut Vec<Real<S>>,
) {
    let is_shared = parts.iter().filter(|state| state.is_covered).count() > 1;
    if is_shared {
        subject_losses(drawn, parts, subject);
    }
    for state in parts.iter_mut().filter(|state| state.is_covered) {
        state.in_layers.clear();
        for layer in layers {
            let mut total = Real::zero();
            if is_shared {
                for (size, whole) in state.sizes(drawn).iter().zip(&*subject) {
                    total += in_layer(layer, *whole) * (*size * state.scale).share_of(*whole);
                }
            } else {
                for size in state.sizes(drawn) {
                    total += in_layer(layer, *size * state.scale);
                }
            }
            state.in_layers.push(total);
        }
    }
}

#[inline(always)]
fn deduct_recoveries<S: Isa>(
    layers: &[Layer],
    recovered: &[Real<S>],
    drawn: &[Drawn<S>],
    parts: &mut [PartState<S>],
    subject: &mut Vec<Real<S>>,
) {
    subject_losses(drawn, parts, subject);
    for state in parts.iter_mut().filter(|state| state.is_covered) {
        for (size, whole) in state.sizes_mut(drawn).iter_mut().zip(&*subject) {
            let mut recovery = Real::zero();
            for (layer, share) in layers.iter().zip(recovered) {
                recovery += in_layer(layer, *whole) * *share;
            }
            *size *= (*whole - recovery).max(0.0).share_of(*whole);
        }
    }
}
