//! The terms of one excess-of-loss layer.

use tailrace_math::{Isa, Real};
use tailrace_study::Layer;

/// The part of one loss that falls in the layer, at 100%.
#[inline(always)]
pub(super) fn in_layer<S: Isa>(layer: &Layer, loss: Real<S>) -> Real<S> {
    (loss - layer.excess).clamp(0.0, layer.limit)
}

/// Whether what the layer pays for one loss depends on the year's others.
pub(super) fn has_aggregate_terms(layer: &Layer) -> bool {
    layer.aggregate_deductible > 0.0 || layer.aggregate_limit.is_finite()
}

/// What the layer pays in a year, at 100%, on `total` losses to it.
#[inline(always)]
pub(super) fn after_aggregate_terms<S: Isa>(layer: &Layer, total: Real<S>) -> Real<S> {
    (total - layer.aggregate_deductible).clamp(0.0, layer.aggregate_limit)
}

/// Each reinstatement is charged at its own rate, pro rata to the amount of it that is used.
#[inline(always)]
pub(super) fn reinstatement_premium<S: Isa>(layer: &Layer, premium: f64, paid: Real<S>) -> Real<S> {
    // Cover beyond the aggregate limit is never restored, so it is not charged for.
    let restored = paid.min(layer.aggregate_limit - layer.limit);
    let mut total = Real::zero();
    for (earlier, rate) in layer.reinstatements.iter().enumerate() {
        let reinstated = (restored - earlier as f64 * layer.limit).clamp(0.0, layer.limit);
        total += reinstated / layer.limit * (premium * rate);
    }
    total
}
