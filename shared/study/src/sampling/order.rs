//! Which scenario of a file each path takes.

use std::sync::Arc;

use tailrace_math::StreamKey;
use tailrace_math::simd::Scalar;

use crate::Loaded;

/// Successive multiples of this share of a circle spread round it as evenly as any can.
const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;
/// How many strides are tried, on each side of the golden one.
const STRIDES_TRIED: u64 = 2000;

/// One of two halves of a study's files that have no scenario in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Holdout {
    Search,
    Check,
}

impl Holdout {
    /// The scenarios of this half, among `count`. Every few neighbours are split between the halves,
    /// so that both are fair samples of a sorted file. Pairs stay together, since a generator of
    /// scenarios often makes the second the mirror image of the first.
    pub(crate) fn half_of(self, count: usize) -> Vec<u32> {
        let together = if count < 4 { 1 } else { 2 };
        let is_searched = |scenario: usize| {
            let group = (scenario / together) as u64;
            let mixed = (group / 2).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let coin = (mixed ^ (mixed >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 63;
            group % 2 == coin
        };
        let own = (0..count).filter(|&at| count == 1 || is_searched(at) == (self == Self::Search));
        own.map(|at| at as u32).collect()
    }
}

/// The order in which paths go through the scenarios of a study's files.
///
/// Path p takes turn p × stride, counted round the scenarios in use. All files have the same stride,
/// so paths that share a scenario of one file go on sharing that of any smaller one.
#[derive(Debug, Clone, PartialEq)]
pub struct ScenarioOrder {
    /// It is 1 for the file's own order.
    pub stride: u64,
    /// The pilot's stride. A pilot seldom goes round a file a whole number of times.
    pub pilot_stride: u64,
    half: Option<Half>,
    /// By turn, the turn that stands in for it. It parts one file's order from that of the others.
    pub(crate) shuffle: Option<Loaded<Vec<u32>>>,
}

/// The scenarios in use are those whose remainders by `period` are `kept`.
#[derive(Debug, Clone, PartialEq)]
struct Half {
    period: usize,
    kept: Arc<[u32]>,
}

impl Default for ScenarioOrder {
    fn default() -> ScenarioOrder {
        ScenarioOrder { stride: 1, pilot_stride: 1, half: None, shuffle: None }
    }
}

impl ScenarioOrder {
    /// The files' own order, through one half of each. `period` is the smallest file's count.
    pub(crate) fn of_half(holdout: Holdout, period: usize) -> ScenarioOrder {
        let half = Half { period, kept: holdout.half_of(period).into() };
        ScenarioOrder { half: Some(half), ..ScenarioOrder::default() }
    }

    /// How many of a file's `scenarios` are in use.
    #[inline]
    pub fn used(&self, scenarios: usize) -> usize {
        match &self.half {
            Some(half) if scenarios >= half.period => scenarios / half.period * half.kept.len(),
            _ => scenarios,
        }
    }

    /// The scenario that has this turn among those in use, in a file of this many `scenarios`.
    #[inline]
    pub fn scenario(&self, turn: usize, scenarios: usize) -> usize {
        let turn = self.shuffle.as_ref().map_or(turn, |turns| turns[turn] as usize);
        match &self.half {
            Some(Half { period, kept }) if scenarios >= *period => {
                turn / kept.len() * period + kept[turn % kept.len()] as usize
            }
            _ => turn,
        }
    }
}

/// The numbers below `count`, in an order that depends only on `name`.
pub(crate) fn shuffled(count: usize, name: &str) -> Vec<u32> {
    let mut stream = StreamKey::new(0).child(name).stream::<Scalar>(0);
    let mut turns: Vec<u32> = (0..count as u32).collect();
    for last in (1..count).rev() {
        turns.swap(last, ((stream.uniform().get() * (last + 1) as f64) as usize).min(last));
    }
    turns
}

/// The largest term in the continued fraction of `stride` over `count`. The smaller it is, the more
/// evenly any stretch of paths covers the file. `None` if the stride misses some scenario.
fn unevenness(stride: u64, count: u64) -> Option<u64> {
    let (mut larger, mut smaller, mut largest) = (count, stride % count, 0);
    while smaller > 0 {
        largest = largest.max(larger / smaller);
        (larger, smaller) = (smaller, larger % smaller);
    }
    (larger == 1).then_some(largest)
}

/// A stride that visits every scenario of files with these `counts`, and spreads evenly over each.
pub(crate) fn mixing_stride(counts: &[u64]) -> u64 {
    let golden = (counts.iter().copied().max().unwrap_or(1) as f64 * GOLDEN_SHARE) as u64;
    let worst = |stride: u64| {
        counts.iter().try_fold(0, |worst: u64, &count| Some(worst.max(unevenness(stride, count)?)))
    };
    let tried = golden.saturating_sub(STRIDES_TRIED).max(1)..=golden + STRIDES_TRIED;
    tried.filter_map(|stride| Some((worst(stride)?, stride))).min().map_or(1, |best| best.1)
}
