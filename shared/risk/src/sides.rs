//! Picks out the few outcomes that lie within a range, with no branch on any one of them.

use tailrace_math::{Isa, Real};

/// Outcomes are compared this many at a time, with a bit for each.
pub(crate) const GROUP: usize = 64;

/// Of up to a [`GROUP`] of values, those below `low` and those above `high`.
#[inline(always)]
pub(crate) fn beyond<S: Isa>(values: &[f64], low: f64, high: f64) -> [u64; 2] {
    let (mut under, mut over) = (0, 0);
    if let Ok(values) = <&[f64; GROUP]>::try_from(values) {
        for vector in 0..GROUP / S::LANES {
            let lanes = Real::<S>::load(&values[vector * S::LANES..]);
            under |= u64::from(lanes.below(low).bits()) << (vector * S::LANES);
            over |= u64::from(lanes.above(high).bits()) << (vector * S::LANES);
        }
    } else {
        for (at, &value) in values.iter().enumerate() {
            under |= u64::from(value < low) << at;
            over |= u64::from(value > high) << at;
        }
    }
    [under, over]
}

/// A bit for each of up to a [`GROUP`] of values. There must be at least one.
#[inline(always)]
pub(crate) fn all_of(values: &[f64]) -> u64 {
    u64::MAX >> (GROUP - values.len())
}

#[inline(always)]
pub(crate) fn count(bits: u64) -> u64 {
    bits.count_ones().into()
}

/// Of the bits that are set, rising.
#[inline(always)]
pub(crate) fn positions(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let lowest = (bits != 0).then_some(bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            lowest
        },
    )
}
