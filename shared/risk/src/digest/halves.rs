//! A quantile's trace, from its value on 1,024 balanced half-samples (McCarthy, 1969).
//!
//! A quantile is one outcome, and its influence function sees only which paths lie beyond it. Two
//! series that are nearly the same have the same paths beyond, so that function gives their
//! difference almost no error, though each quantile is a different draw. Half-samples see this.
//!
//! Half-sample r doubles or drops each path, by its sign times the entry for r and its slot in
//! Hadamard's matrix. That matrix turns the results back into a trace, which for a plain mean would be
//! exactly the usual one. So the trace can be combined with any other.

use super::tail::Tail;
use crate::quantile::Quantile;
use crate::sum::CHUNK;
use crate::tally::{Mark, Mass, Tally};

/// Multiplies [`CHUNK`] figures by Hadamard's matrix.
fn transformed(mut figures: Vec<f64>) -> Vec<f64> {
    for half in (0..CHUNK.ilog2()).map(|power| 1 << power) {
        for block in figures.chunks_mut(2 * half) {
            let (first, second) = block.split_at_mut(half);
            first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
        }
    }
    figures
}

/// By half-sample, the weight of the paths in `tally`.
fn in_halves(tally: &Tally) -> Vec<f64> {
    transformed(tally.slots()).into_iter().map(|change| tally.sum.get() + change).collect()
}

/// One outcome near the quantile.
pub(super) struct Step {
    pub(super) outcome: f64,
    pub(super) weight: Weight,
}

pub(super) enum Weight {
    /// One path's.
    Path(Mark, f64),
    /// That of many paths with one outcome, by half-sample.
    Ties(Vec<f64>),
}

impl Weight {
    pub(super) fn of_ties(tally: &Tally) -> Weight {
        Weight::Ties(in_halves(tally))
    }

    fn in_half(&self, half: usize) -> f64 {
        match *self {
            Weight::Path(mark, weight) => {
                let is_turned = (half & usize::from(mark.unsigned_abs() - 1)).count_ones() % 2 == 1;
                if (mark > 0) == is_turned { 0.0 } else { 2.0 * weight }
            }
            Weight::Ties(ref weights) => weights[half],
        }
    }
}

pub(super) fn trace(tail: &Tail, mass: Mass, quantile: Quantile) -> Vec<f64> {
    let (steps, value) = (tail.steps(), quantile.value);
    let (below, above) = steps.split_at(steps.partition_point(|step| step.outcome <= value));
    let (beyond, all) = (in_halves(&tail.sums(|outcome| outcome > value)[0]), in_halves(mass.ones));
    let (share, whole) = (quantile.level.tail_size(1), mass.ones.sum.get());
    let shift = |half: usize| {
        // The quantile is the least outcome that has no more than its share of the weight beyond it.
        let mut surplus = beyond[half] - share * all[half] * (1.0 + 1e-12);
        let (rises, mut reached) = (surplus > 0.0, value);
        let (mut upward, mut downward) = (above.iter(), below.iter().rev());
        while let Some(step) = if rises { upward.next() } else { downward.next() } {
            reached = step.outcome;
            surplus += if rises { -1.0 } else { 1.0 } * step.weight.in_half(half);
            if (surplus > 0.0) != rises {
                return reached - value;
            }
        }
        // Past the window, only the slope is known.
        reached - value + quantile.slope * surplus / whole
    };
    transformed((0..CHUNK).map(shift).collect())
        .into_iter()
        .map(|slot| slot / CHUNK as f64)
        .collect()
}
