//! Exact order statistics of a stream, in little memory.

use serde::{Deserialize, Serialize};
use tailrace_math::simd::Kernel;
use tailrace_math::{Isa, vectorized};

use crate::Probability;
use crate::sides::{GROUP, all_of, beyond, count, positions};
use crate::sum::{Sum, total};

/// In standard deviations of rank. A section's window misses the whole run's quantile about 3 times
/// in 10¹².
const STORED_REACH: f64 = 7.0;
const RUNNING_REACH: f64 = 8.0;
/// Up to this many of a group's outcomes are quicker to place one by one.
const FEW: u64 = 6;

/// How far some outcomes lie above a point.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Excesses {
    pub(crate) count: f64,
    pub(crate) sum: Sum,
    pub(crate) squares: Sum,
}

impl Excesses {
    /// Adds the `count` outcomes of one chunk that are above `point`.
    #[inline(always)]
    fn observe(&mut self, point: f64, chunk: &[f64], count: u64) {
        let excess = |x: f64| if x > point { x - point } else { 0.0 };
        self.count += count as f64;
        self.sum.add(total(chunk, excess));
        self.squares.add(total(chunk, |x| excess(x) * excess(x)));
    }

    fn add(&mut self, excess: f64, times: u64) {
        self.count += times as f64;
        self.sum.add(times as f64 * excess);
        self.squares.add(times as f64 * excess * excess);
    }

    /// Measures from a point that is `drop` lower. Every term is positive, so nothing cancels.
    fn lower(&mut self, drop: f64) {
        if self.count > 0.0 {
            self.squares.add(drop * (2.0 * self.sum.get() + self.count * drop));
            self.sum.add(self.count * drop);
        }
    }
}

/// Keeps only the outcomes near a running quantile, and counts the rest (Munro and Paterson, 1980).
///
/// When outcomes come in random order, as paths do, the final quantile lies inside the window all
/// but certainly, and the window holds a multiple of √N values. The counts show whether it does, so
/// an answer is never wrong: at worst there is none, and [`Search`] finds it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Window {
    pub(crate) level: Probability,
    seen: u64,
    low: f64,
    high: f64,
    below: u64,
    /// Outcomes equal to an end are only counted, so ties take no room.
    at_low: u64,
    at_high: u64,
    /// The [`ordinal`] of each outcome between the ends.
    #[serde(with = "steps")]
    inside: Vec<u64>,
    /// Whether its ends were given, and so must not move.
    is_fixed: bool,
    /// The outcomes above the window, if the tail beyond the quantile is wanted.
    above: Option<Excesses>,
}

impl Window {
    pub(crate) fn new(level: Probability, with_tail: bool, ends: Option<[f64; 2]>) -> Window {
        let [low, high] = ends.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        Window {
            level,
            seen: 0,
            low,
            high,
            below: 0,
            at_low: 0,
            at_high: 0,
            inside: Vec::new(),
            is_fixed: ends.is_some(),
            above: with_tail.then(Excesses::default),
        }
    }

    #[inline(always)]
    fn place(&mut self, value: f64, times: u64) {
        if value < self.low {
            self.below += times;
        } else if value == self.low {
            self.at_low += times;
        } else if value < self.high {
            (0..times).for_each(|_| self.inside.push(ordinal(value)));
        } else if value == self.high {
            self.at_high += times;
        }
    }

    #[inline(always)]
    fn observe<S: Isa>(&mut self, values: &[f64]) {
        let (low, high, mut above_count) = (self.low, self.high, 0);
        for some in values.chunks(GROUP) {
            let [under, over] = beyond::<S>(some, low, high);
            self.below += count(under);
            above_count += count(over);
            let within = all_of(some) & !(under | over);
            if count(within) <= FEW {
                positions(within).for_each(|at| self.place(some[at], 1));
                continue;
            }
            let [short_of_high, past_low] = beyond::<S>(some, high, low);
            self.at_low += count(within & !past_low);
            self.at_high += count(within & past_low & !short_of_high);
            positions(past_low & short_of_high).for_each(|at| self.inside.push(ordinal(some[at])));
        }
        if let Some(above) = &mut self.above {
            above.observe(high, values, above_count);
        }
        self.seen += values.len() as u64;
        if self.inside.len() as u64 > 3 * self.reach(RUNNING_REACH) {
            self.narrow(RUNNING_REACH);
        }
    }

    /// Sees this many outcomes at its lower end.
    pub(crate) fn repeat(&mut self, count: u64) {
        (self.seen, self.at_low) = (self.seen + count, self.at_low + count);
    }

    /// That many standard deviations of the quantile's rank, and a margin for short streams.
    #[inline(always)]
    fn reach(&self, deviations: f64) -> u64 {
        (deviations * (self.seen as f64 * self.level.variance()).sqrt()) as u64 + 48
    }

    fn narrow(&mut self, deviations: f64) {
        if self.is_fixed || self.held() == 0 {
            return;
        }
        let (first, last, reach) =
            (self.below + 1, self.below + self.held(), self.reach(deviations));
        let centre = self.level.rank(self.seen).clamp(first, last);
        let low = self.at_rank(centre.saturating_sub(reach)).unwrap_or(self.low);
        let high = self.at_rank(centre + reach).unwrap_or(self.high);
        self.shrink([low, high]);
    }

    /// To ends that are within its own.
    fn shrink(&mut self, [low, high]: [f64; 2]) {
        if [low, high] == self.ends() {
            return;
        }
        self.above = self.excesses_over(high);
        let (ends, mut inside) = (
            [(self.low, self.at_low), (self.high, self.at_high)],
            std::mem::take(&mut self.inside),
        );
        (self.low, self.high, self.at_low, self.at_high) = (low, high, 0, 0);
        // Which side each lies on cannot be foreseen, so nothing here branches on it.
        let mut kept = 0;
        for at in 0..inside.len() {
            let value = from_ordinal(inside[at]);
            inside[kept] = inside[at];
            kept += usize::from((low < value) & (value < high));
            self.below += u64::from(value < low);
            self.at_low += u64::from(value == low);
            self.at_high += u64::from((value == high) & (low < high));
        }
        inside.truncate(kept);
        self.inside = inside;
        ends.into_iter().for_each(|(end, times)| self.place(end, times));
    }

    pub(crate) fn ends(&self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// The outcomes that are strictly between its ends.
    pub(crate) fn len(&self) -> usize {
        self.inside.len()
    }

    /// Ends a section.
    pub(crate) fn close(&mut self) {
        self.narrow(STORED_REACH);
        self.inside.sort_unstable();
    }

    /// Takes in the window of other outcomes, and keeps the range that both have.
    pub(crate) fn merge(&mut self, mut other: Window) {
        let ends = [self.low.max(other.low), self.high.min(other.high)];
        self.seen += other.seen;
        if ends[0] > ends[1] {
            // It holds no rank from now on.
            let lost = Some([f64::INFINITY, f64::NEG_INFINITY]);
            *self = Window { seen: self.seen, ..Self::new(self.level, false, lost) };
            return;
        }
        self.shrink(ends);
        other.shrink(ends);
        self.below += other.below;
        self.at_low += other.at_low;
        self.at_high += other.at_high;
        self.inside.extend(other.inside);
        if let Some((own, more)) = self.above.as_mut().zip(other.above) {
            own.count += more.count;
            own.sum.merge(more.sum);
            own.squares.merge(more.squares);
        }
        if 4 * self.inside.len() as u64 > 9 * self.reach(RUNNING_REACH) {
            self.narrow(RUNNING_REACH);
            self.inside.shrink_to_fit();
        }
    }

    /// The excesses of all outcomes over `point`, which must be in the window.
    pub(crate) fn excesses_over(&self, point: f64) -> Option<Excesses> {
        let mut excesses = self.above?;
        excesses.lower(self.high - point);
        if self.at_high > 0 && self.high > point {
            excesses.add(self.high - point, self.at_high);
        }
        // In one order, however they arrived.
        let mut over: Vec<u64> =
            self.inside.iter().copied().filter(|&x| from_ordinal(x) > point).collect();
        over.sort_unstable();
        over.into_iter().for_each(|x| excesses.add(from_ordinal(x) - point, 1));
        Some(excesses)
    }

    fn held(&self) -> u64 {
        self.at_low + self.inside.len() as u64 + self.at_high
    }

    /// The outcome with this rank, from 1, if the window holds it.
    pub(crate) fn at_rank(&mut self, rank: u64) -> Option<f64> {
        let position = rank.checked_sub(self.below + 1).filter(|&at| at < self.held())?;
        Some(match position.checked_sub(self.at_low).map(|at| at as usize) {
            None => self.low,
            Some(at) if at >= self.inside.len() => self.high,
            Some(at) => from_ordinal(*self.inside.select_nth_unstable(at).1),
        })
    }
}

/// Shows one chunk of outcomes to some windows.
pub(crate) struct Observation<'a>(pub(crate) &'a mut [Window], pub(crate) &'a [f64]);

impl Kernel for Observation<'_> {
    type Output = ();

    fn run<S: Isa>(self) {
        vectorized!(S, {
            for window in self.0 {
                window.observe::<S>(self.1);
            }
        })
    }
}

const DIGIT_BITS: u32 = 11;

/// Finds an order statistic in any stream, a few bits of it in each pass.
pub(crate) struct Search {
    /// The rank among the outcomes that start with `prefix`.
    rank: u64,
    prefix: u64,
    unknown_bits: u32,
    counts: Vec<u64>,
}

/// Maps floats to integers in the same order.
#[inline(always)]
pub(crate) fn ordinal(value: f64) -> u64 {
    let bits = value.to_bits();
    bits ^ ((bits as i64 >> 63) as u64 | 1 << 63)
}

#[inline(always)]
fn from_ordinal(ordinal: u64) -> f64 {
    f64::from_bits(ordinal ^ ((!ordinal as i64 >> 63) as u64 | 1 << 63))
}

/// Stores rising values as the steps between them, which take fewer bytes.
mod steps {
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(values: &[u64], to: S) -> Result<S::Ok, S::Error> {
        let before = |at: usize| at.checked_sub(1).map_or(0, |last| values[last]);
        to.collect_seq((0..values.len()).map(|at| values[at].wrapping_sub(before(at))))
    }

    pub(super) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Vec<u64>, D::Error> {
        let mut last = 0u64;
        let next = |step: u64| {
            last = last.wrapping_add(step);
            last
        };
        Ok(Vec::<u64>::deserialize(from)?.into_iter().map(next).collect())
    }
}

impl Search {
    pub(crate) const PASSES: u32 = 64u32.div_ceil(DIGIT_BITS);

    pub(crate) fn new(rank: u64) -> Search {
        Search { rank, prefix: 0, unknown_bits: 64, counts: vec![0; 1 << DIGIT_BITS] }
    }

    pub(crate) fn observe(&mut self, values: &[f64]) {
        let width = DIGIT_BITS.min(self.unknown_bits);
        for &value in values {
            let leading = ordinal(value) >> (self.unknown_bits - width);
            if leading >> width == self.prefix {
                self.counts[(leading & ((1 << width) - 1)) as usize] += 1;
            }
        }
    }

    pub(crate) fn end_pass(&mut self) {
        let mut digit = 0;
        while digit + 1 < self.counts.len() && self.rank > self.counts[digit] {
            self.rank -= self.counts[digit];
            digit += 1;
        }
        let width = DIGIT_BITS.min(self.unknown_bits);
        self.prefix = self.prefix << width | digit as u64;
        self.unknown_bits -= width;
        self.counts.fill(0);
    }

    /// The answer, after the last pass.
    pub(crate) fn value(&self) -> f64 {
        from_ordinal(self.prefix)
    }
}

#[cfg(test)]
mod tests {
    use tailrace_math::StreamKey;
    use tailrace_math::simd::{Level, Scalar};

    use super::*;

    #[test]
    fn a_window_holds_a_few_roots_of_n_with_or_without_ties() {
        for grid in [1e15, 10.0] {
            let mut stream = StreamKey::new(1).stream::<Scalar>(0);
            let mut values: Vec<f64> =
                (0..1_000_000).map(|_| (stream.uniform().get() * grid).floor()).collect();
            let mut windows = [Window::new(Probability::new(0.5).unwrap(), false, None)];
            for chunk in values.chunks(1024) {
                Level::best().run(Observation(&mut windows, chunk));
                assert!(windows[0].inside.len() < 13_000);
            }
            values.sort_by(f64::total_cmp);
            assert_eq!(windows[0].at_rank(500_000), Some(values[499_999]));
            assert_eq!(windows[0].at_rank(1000), None);
        }
    }
}
