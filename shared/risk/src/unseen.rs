//! What lies beyond the most extreme outcomes that a sample has seen.
//!
//! A standard error comes from the outcomes in hand. Under a heavy tail most samples lack the rare
//! ones that matter, so both the figure and its error are too small. The tail is therefore carried on
//! from the most extreme outcomes as a generalised Pareto, and what it adds to a figure widens that
//! figure's error. Where it adds too much, the error is withheld.

use serde::{Deserialize, Serialize};
use tailrace_math::Isa;

use crate::Estimate;
use crate::sides::{GROUP, beyond, positions};

/// The tail is fitted to a fortieth of the outcomes, within these limits.
const FITTED: [usize; 2] = [10, 100];
/// An unseen part below this share of the error changes no interval's coverage.
const HARMLESS: f64 = 0.1;
/// With one above this many errors, even a widened interval too seldom covers the truth.
const TOO_LARGE: f64 = 1.5;
/// The unseen part is summed in this many steps of the logarithm of its chance, each this long.
const STEPS: usize = 80;
const STEP: f64 = 0.5;

pub(crate) fn widened(error: f64, unseen: f64) -> f64 {
    error + (unseen.abs() - HARMLESS * error).max(0.0)
}

impl Estimate {
    /// With its error widened by what `unseen` outcomes may add to it, or withheld.
    pub(crate) fn allowing_for(self, unseen: f64) -> Estimate {
        let is_too_large = |error: &f64| unseen.abs() > TOO_LARGE * error;
        let known = self.std_error.filter(|error| !is_too_large(error));
        Estimate { std_error: known.map(|error| widened(error, unseen)), ..self }
    }
}

/// The largest figures so far.
#[derive(Serialize, Deserialize)]
struct Largest {
    figures: Vec<f64>,
    /// Nothing at or below this is among them.
    floor: f64,
}

impl Largest {
    const KEPT: usize = FITTED[1] + 1;

    fn push(&mut self, figure: f64) {
        self.figures.push(figure);
        if self.figures.len() >= 2 * Self::KEPT {
            self.trim();
        }
    }

    /// Leaves the figures in falling order.
    fn trim(&mut self) {
        self.figures.sort_unstable_by(|a, b| b.total_cmp(a));
        self.figures.truncate(Self::KEPT);
        self.floor = self.figures.get(Self::KEPT - 1).copied().unwrap_or(self.floor);
    }
}

/// A series' highest outcomes, and its lowest with their signs turned.
#[derive(Serialize, Deserialize)]
pub(crate) struct Extremes {
    high: Largest,
    low: Largest,
}

impl Default for Extremes {
    fn default() -> Extremes {
        let none = || Largest { figures: Vec::new(), floor: f64::NEG_INFINITY };
        Extremes { high: none(), low: none() }
    }
}

impl Extremes {
    #[inline(always)]
    pub(crate) fn observe<S: Isa>(&mut self, outcomes: &[f64]) {
        for some in outcomes.chunks(GROUP) {
            let [under, over] = beyond::<S>(some, -self.low.floor, self.high.floor);
            positions(under).for_each(|at| self.low.push(-some[at]));
            positions(over).for_each(|at| self.high.push(some[at]));
        }
    }

    pub(crate) fn merge(&mut self, other: Extremes) {
        self.high.figures.extend(other.high.figures);
        self.low.figures.extend(other.low.figures);
        self.trim();
    }

    pub(crate) fn trim(&mut self) {
        self.high.trim();
        self.low.trim();
    }

    /// The tails of `count` outcomes with this `mean`. They must have been trimmed.
    pub(crate) fn tails(&self, mean: f64, count: u64) -> UnseenTails {
        UnseenTails {
            high: Unseen::fit(&self.high.figures, mean, count),
            low: Unseen::fit(&self.low.figures, -mean, count),
        }
    }
}

pub(crate) struct UnseenTails {
    pub(crate) high: Unseen,
    pub(crate) low: Unseen,
}

/// One tail past the largest outcome, as a staircase.
#[derive(Default)]
pub(crate) struct Unseen(Vec<Stair>);

struct Stair {
    /// The chance of reaching it.
    chance: f64,
    /// Its ends, as distances from the mean.
    from: f64,
    to: f64,
}

impl Unseen {
    /// From the `largest` of `count` outcomes, in falling order.
    fn fit(largest: &[f64], mean: f64, count: u64) -> Unseen {
        let (fitted, rarest) =
            ((count as usize / 40).clamp(FITTED[0], FITTED[1]), 1.0 / count as f64);
        let Some(&threshold) = largest.get(fitted).filter(|_| count as usize >= 4 * fitted) else {
            return Unseen::default();
        };
        let (top, size) = (&largest[..fitted], fitted as f64);
        let excess = top.iter().map(|outcome| outcome - threshold).sum::<f64>() / size;
        // An excess that is only the rounding of the outcomes is no tail.
        if excess <= 1e-12 * threshold.abs().max(mean.abs()) {
            return Unseen::default();
        } else if threshold <= mean {
            // So few outcomes are above the mean that they are rare events, and one more may be missing.
            let events = top.iter().filter(|&&outcome| outcome > mean).count().max(1);
            return Unseen(vec![Stair {
                chance: rarest,
                from: 0.0,
                to: excess * size / events as f64,
            }]);
        }
        let shape = shape(top, threshold, mean, excess);
        let scale = excess * (1.0 - shape);
        let height =
            |ln_rarity: f64| threshold - mean + scale * libm::expm1(shape * ln_rarity) / shape;
        let stair = |step: usize| {
            let start = STEP * step as f64;
            let chance = rarest * libm::exp(-start - STEP / 2.0);
            let ln_rarity = libm::log(size) + start;
            Stair { chance, from: height(ln_rarity), to: height(ln_rarity + STEP) }
        };
        Unseen((0..STEPS).map(stair).collect())
    }

    /// What it adds to a mean in which each chance of being exceeded counts as `weight` of it.
    pub(crate) fn in_mean(&self, weight: impl Fn(f64) -> f64) -> f64 {
        self.0.iter().map(|stair| weight(stair.chance) * (stair.to - stair.from)).sum()
    }

    /// What it adds to the mean of this `power` of the distance from the mean.
    pub(crate) fn in_moment(&self, power: u32) -> f64 {
        let raised = |distance: f64| (0..power).fold(1.0, |product, _| product * distance);
        self.0.iter().map(|stair| stair.chance * (raised(stair.to) - raised(stair.from))).sum()
    }
}

/// The generalised Pareto shape of the `top` outcomes, whose mean `excess` over the `threshold` is given.
///
/// Hill's estimate is steady, and too high for a light tail. That of Hosking and Wallis (1987), by
/// probability-weighted moments, is fair and noisy. So the second may lower the first, but only a little.
fn shape(top: &[f64], threshold: f64, mean: f64, excess: f64) -> f64 {
    let size = top.len() as f64;
    let hill =
        top.iter().map(|outcome| libm::log((outcome - mean) / (threshold - mean))).sum::<f64>()
            / size;
    let weighted = top
        .iter()
        .enumerate()
        .map(|(rank, outcome)| (outcome - threshold) * (rank as f64 + 0.35) / size);
    let by_moments = 2.0 - excess / (excess - 2.0 * weighted.sum::<f64>() / size);
    let lowered = (by_moments + 0.1).max(1.4 * hill - 0.3);
    hill.min(lowered).clamp(1e-6, 0.95)
}
