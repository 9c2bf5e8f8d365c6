//! Christofides and Smith, "DFA – The Value of Risk" (CAS Forum, 2001), section 3.
//!
//! With G the distribution of a year's profit x under the deflator's weights, the frictional cost
//! that management makes cheapest is
//!
//! θ(x) = λ ∫ G^(1−λ) dy below x, plus ∫ ((1 − λ) G^(−λ) + λ G^(1−λ) − 1) dy above it.
//!
//! Its mean under G is the proportional-hazards load on the loss −x, with the exponent 1 − λ.

use crate::ladder::Ladder;
use crate::sum::{CHUNK, Sum};
use crate::{Distortion, Figure, Question, Statistic};

/// A corner is kept each time that the odds of G have grown by this factor.
const CORNER_SPACING: f64 = 1.1;

/// Asks for the mean frictional cost of a series of losses that the deflator weighs.
pub fn question(series: usize, index: f64) -> Question {
    let statistic = Statistic::Distorted(Distortion::ProportionalHazards(1.0 - index));
    Question { less_mean: true, ..Question::new(series, statistic) }
}

/// The corners of θ, as profit and cost, from a sample. Beyond them it goes on straight.
pub fn cost_curve(profits: &[f64], deflators: &[f64], index: f64) -> Vec<[f64; 2]> {
    let mut ladder = Ladder::among(1);
    profits
        .chunks(CHUNK)
        .zip(deflators.chunks(CHUNK))
        .for_each(|(x, d)| ladder.observe(x, Some(d)));
    let rungs = ladder.finish();
    let (Some(first), Some(last)) = (rungs.first(), rungs.last()) else { return Vec::new() };
    let mass = Sum::of(rungs.iter().map(|rung| rung.mass));
    let slope = |below: f64| 1.0 - (1.0 - index) * libm::pow(below, -index);

    let (mut corners, mut below, mut odds) = (vec![[first.mean(), 0.0]], 0.0, 0.0);
    let (mut rise, mut at_lowest) = (0.0, 0.0);
    for (at, pair) in rungs.windows(2).enumerate() {
        below += pair[0].mass / mass;
        let width = pair[1].mean() - pair[0].mean();
        rise += slope(below) * width;
        at_lowest += (index * libm::pow(below, 1.0 - index) - slope(below)) * width;
        if below >= CORNER_SPACING * odds * (1.0 - below) || at + 2 == rungs.len() {
            corners.push([pair[1].mean(), rise]);
            odds = below / (1.0 - below);
        }
    }
    // Below the sample G is taken as half its first step, and above it G is 1.
    let reach = last.high - first.low;
    if reach > 0.0 {
        corners.insert(0, [first.low - reach, -reach * slope(first.mass / mass / 2.0)]);
        corners.push([last.high + reach, rise + reach * index]);
    }
    corners.into_iter().map(|[profit, rise]| [profit, at_lowest + rise]).collect()
}

/// θ at `profit`. It is 0 for a profit that was certain.
pub fn cost_at(corners: &[[f64; 2]], profit: f64) -> f64 {
    if corners.len() < 2 {
        return 0.0;
    }
    let next = corners.partition_point(|corner| corner[0] < profit).clamp(1, corners.len() - 1);
    let [[from, cost], [to, next_cost]] = [corners[next - 1], corners[next]];
    cost + (next_cost - cost) * (profit - from) / (to - from)
}

/// Market value over surplus, if that ratio is the same at the end as now: the value of the
/// dividends, over the opening surplus less the value of the closing one. `None` unless both are
/// above 0.
pub fn market_multiple(dividends: &Figure, opening: f64, closing: &Figure) -> Option<Figure> {
    let used_up = Figure::from(opening) - closing;
    (dividends.value > 0.0 && used_up.is_clearly_positive()).then(|| dividends / used_up)
}
