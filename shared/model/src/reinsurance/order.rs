//! A tower with aggregate terms, on events in the order of their dates.

use tailrace_math::{Isa, Real};
use tailrace_study::Layer;

use super::layer::{after_aggregate_terms, in_layer};
use super::occurrences::Drawn;
use super::recovery::{PartState, subject_losses};

/// One peril's events.
struct Peril<S: Isa> {
    source: usize,
    /// By event: the covered loss, what the layer in hand pays of it, and what the whole tower recovers.
    subject: Vec<Real<S>>,
    paid: Vec<Real<S>>,
    recovered: Vec<Real<S>>,
}

pub(super) struct InOrder<S: Isa>(Vec<Peril<S>>);

/// What the other perils' events have put into the layer by the time of this one's `event`.
#[inline(always)]
fn from_others<S: Isa>(
    layer: &Layer,
    perils: &[Peril<S>],
    (own, event): (usize, usize),
    drawn: &[Drawn<S>],
) -> Real<S> {
    let mut total = Real::zero();
    for (at, other) in perils.iter().enumerate().filter(|one| one.0 != own) {
        let time = drawn[perils[own].source].times[event];
        for (loss, &its_time) in other.subject.iter().zip(&drawn[other.source].times) {
            // At the same moment, the peril that is listed first comes first.
            total += match at < own {
                true => time.below(its_time).select(0.0, in_layer(layer, *loss)),
                false => its_time.below(time).select(in_layer(layer, *loss), 0.0),
            };
        }
    }
    total
}

impl<S: Isa> InOrder<S> {
    pub(super) fn empty() -> Self {
        InOrder(Vec::new())
    }

    /// Gives each covered part what each layer pays it at 100%, and takes the recoveries off its losses.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        layers: &[Layer],
        drawn: &[Drawn<S>],
        parts: &mut [PartState<S>],
    ) {
        let same_source = |a: &PartState<S>, b: &PartState<S>| a.source == b.source;
        let count = parts.chunk_by(same_source).count();
        self.0.resize_with(self.0.len().max(count), || Peril {
            source: 0,
            subject: Vec::new(),
            paid: Vec::new(),
            recovered: Vec::new(),
        });
        let perils = &mut self.0[..count];
        for (peril, of_source) in perils.iter_mut().zip(parts.chunk_by_mut(same_source)) {
            subject_losses(drawn, of_source, &mut peril.subject);
            peril.source = of_source[0].source;
            peril.paid.resize(peril.subject.len(), Real::zero());
            peril.recovered.clear();
            peril.recovered.resize(peril.subject.len(), Real::zero());
            of_source.iter_mut().for_each(|state| state.in_layers.clear());
        }
        for layer in layers {
            for (at, of_source) in parts.chunk_by_mut(same_source).enumerate() {
                let mut own = Real::zero();
                for event in 0..perils[at].subject.len() {
                    let (before, loss) = (
                        own + from_others(layer, perils, (at, event), drawn),
                        in_layer(layer, perils[at].subject[event]),
                    );
                    let paid = after_aggregate_terms(layer, before + loss)
                        - after_aggregate_terms(layer, before);
                    perils[at].paid[event] = paid;
                    perils[at].recovered[event] += paid * layer.share;
                    own += loss;
                }
                for state in of_source.iter_mut().filter(|state| state.is_covered) {
                    let mut total = Real::zero();
                    for ((size, whole), paid) in
                        state.sizes(drawn).iter().zip(&perils[at].subject).zip(&perils[at].paid)
                    {
                        total += *paid * (*size * state.scale).share_of(*whole);
                    }
                    state.in_layers.push(total);
                }
            }
        }
        for (peril, of_source) in perils.iter().zip(parts.chunk_by_mut(same_source)) {
            for state in of_source.iter_mut().filter(|state| state.is_covered) {
                for ((size, whole), recovered) in
                    state.sizes_mut(drawn).iter_mut().zip(&peril.subject).zip(&peril.recovered)
                {
                    *size *= (*whole - *recovered).max(0.0).share_of(*whole);
                }
            }
        }
    }
}
