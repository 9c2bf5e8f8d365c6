//! What one treaty recovers of a year's claims or events. With `net_down`, each loss is also
//! reduced by its recovery, for the treaties that follow.

use tailrace_math::{Isa, Real};
use tailrace_study::Layer;

use super::Outcome;
use super::layer::{after_aggregate_terms, in_layer, reinstatement_premium};

/// One line's share of the losses from one source.
#[derive(Clone)]
pub(super) struct PartState<S: Isa> {
    /// Parts of the same source lie together, and their losses are shares of the same events.
    pub(super) source: usize,
    /// Each loss, net of the treaties so far.
    pub(super) losses: Vec<Real<S>>,
    pub(super) outcome: Outcome<S>,
    /// Whether the treaty in hand sees it.
    pub(super) is_covered: bool,
    /// Its losses to each layer of the tower in hand.
    in_layers: Vec<Real<S>>,
}

impl<S: Isa> PartState<S> {
    pub(super) fn empty() -> Self {
        let outcome = Outcome::zero();
        PartState { source: 0, losses: vec![], outcome, is_covered: false, in_layers: vec![] }
    }
}

/// Room to work a tower out in.
pub(super) struct Tower<S: Isa> {
    subject: Vec<Real<S>>,
    /// For each layer, the share of its losses that reinsurers pay.
    recovered: Vec<Real<S>>,
}

impl<S: Isa> Tower<S> {
    pub(super) fn empty() -> Self {
        Tower { subject: Vec::new(), recovered: Vec::new() }
    }

    /// Aggregate terms cut every recovery of the year in the same proportion, so the result does
    /// not depend on the order of lines or perils.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        layers: &[Layer],
        premiums: &[f64],
        net_down: bool,
        parts: &mut [PartState<S>],
    ) {
        for of_source in parts.chunk_by_mut(|a, b| a.source == b.source) {
            losses_to_layers(layers, of_source, &mut self.subject);
        }
        self.recovered.clear();
        for (number, (layer, &premium)) in layers.iter().zip(premiums).enumerate() {
            let mut total = Real::zero();
            for state in parts.iter().filter(|state| state.is_covered) {
                total += state.in_layers[number];
            }
            let paid = after_aggregate_terms(layer, total);
            let share = paid.share_of(total) * layer.share;
            let reinstatement = reinstatement_premium(layer, premium, paid);
            self.recovered.push(share);
            for state in parts.iter_mut().filter(|state| state.is_covered) {
                let own = state.in_layers[number];
                state.outcome.ceded += own * share;
                state.outcome.reinstatement_premium += reinstatement * own.share_of(total);
            }
        }
        if net_down {
            for of_source in parts.chunk_by_mut(|a, b| a.source == b.source) {
                deduct_recoveries(layers, &self.recovered, of_source, &mut self.subject);
            }
        }
    }
}

#[inline(always)]
pub(super) fn quota_share<S: Isa>(share: f64, net_down: bool, parts: &mut [PartState<S>]) {
    for state in parts.iter_mut().filter(|state| state.is_covered) {
        state.outcome.ceded += (state.outcome.gross - state.outcome.ceded) * share;
        for loss in state.losses.iter_mut().filter(|_| net_down) {
            *loss *= 1.0 - share;
        }
    }
}

/// Adds up each loss over the covered parts of one source.
#[inline(always)]
fn subject_losses<S: Isa>(parts: &[PartState<S>], subject: &mut Vec<Real<S>>) {
    subject.clear();
    for state in parts.iter().filter(|state| state.is_covered) {
        subject.resize(state.losses.len(), Real::zero());
        for (total, loss) in subject.iter_mut().zip(&state.losses) {
            *total += *loss;
        }
    }
}

/// Lines share each loss to a layer as they share the loss itself.
#[inline(always)]
fn losses_to_layers<S: Isa>(
    layers: &[Layer],
    parts: &mut [PartState<S>],
    subject: &mut Vec<Real<S>>,
) {
    let is_shared = parts.iter().filter(|state| state.is_covered).count() > 1;
    if is_shared {
        subject_losses(parts, subject);
    }
    for state in parts.iter_mut().filter(|state| state.is_covered) {
        state.in_layers.clear();
        for layer in layers {
            let mut total = Real::zero();
            if is_shared {
                for (own, whole) in state.losses.iter().zip(&*subject) {
                    total += in_layer(layer, *whole) * own.share_of(*whole);
                }
            } else {
                for loss in &state.losses {
                    total += in_layer(layer, *loss);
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
    parts: &mut [PartState<S>],
    subject: &mut Vec<Real<S>>,
) {
    subject_losses(parts, subject);
    for state in parts.iter_mut().filter(|state| state.is_covered) {
        for (own, whole) in state.losses.iter_mut().zip(&*subject) {
            let mut recovery = Real::zero();
            for (layer, share) in layers.iter().zip(recovered) {
                recovery += in_layer(layer, *whole) * *share;
            }
            *own = (*own - recovery * own.share_of(*whole)).max(0.0);
        }
    }
}
