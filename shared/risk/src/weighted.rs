//! Exact quantiles and tails of weighted outcomes, by narrowing in on a ladder's rung.

use rayon::prelude::*;

use crate::Probability;
use crate::ladder::{Ladder, Rung};
use crate::outcomes::{Erased, Stopped, scan_aligned};
use crate::quantile::Quantile;
use crate::select::Excesses;
use crate::sum::{CHUNK, Sum, total};

/// Weights such as 0.1 are not exact in binary. A tail this near to its size is taken to have it.
const ROUNDING: f64 = 1e-9;

struct Narrowing {
    series: usize,
    level: Probability,
    mass: f64,
    /// The rung that holds the quantile, and those above it.
    rung: Rung,
    above: Vec<Rung>,
    neighbours: [f64; 2],
    slope: f64,
}

/// The rung of the smallest outcome that has no more than `allowed` above it.
fn descend(rungs: &[Rung], allowed: f64) -> usize {
    let mut above = Sum::default();
    let is_past = |rung: &Rung| {
        above.add(rung.mass);
        above.get() > allowed
    };
    rungs.iter().rposition(is_past).unwrap_or(0)
}

/// Rungs that start no lower than `low`, as one.
fn joined(rungs: &[Rung], low: f64) -> Rung {
    let mass = Sum::of(rungs.iter().map(|rung| rung.mass));
    let excess = Sum::of(rungs.iter().map(|rung| rung.excess + rung.mass * (rung.low - low)));
    Rung { low, high: f64::INFINITY, mass, excess }
}

impl Narrowing {
    /// `count` is the number of equal outcomes that would be as informative.
    fn new(series: usize, level: Probability, rungs: &[Rung], count: f64) -> Narrowing {
        let (mass, tail) = (joined(rungs, 0.0).mass, level.tail_size(1));
        let step = 2.0 * (level.variance() / count).sqrt();
        let tails = [(tail + step).min(1.0), (tail - step).max(0.0)];
        let [lower, upper] = tails.map(|tail| rungs[descend(rungs, tail * mass)]);
        let (neighbours, slope) =
            ([lower.low, upper.high], (upper.mean() - lower.mean()) / (tails[0] - tails[1]));
        let mut narrowing =
            Narrowing { series, level, mass, rung: lower, above: Vec::new(), neighbours, slope };
        narrowing.narrow(rungs);
        narrowing
    }

    fn narrow(&mut self, rungs: &[Rung]) {
        let tail = self.level.tail_size(1) * self.mass * (1.0 + ROUNDING);
        let at = descend(rungs, tail - joined(&self.above, 0.0).mass);
        self.rung = rungs[at];
        self.above.push(joined(&rungs[at + 1..], self.rung.high));
    }

    /// Its excesses are scaled as if each of `count` outcomes had a weight of 1.
    fn quantile(&self, count: u64) -> Quantile {
        let (level, value, slope) = (self.level, self.rung.low, self.slope);
        let mut excesses = Excesses::default();
        excesses.sum.add(joined(&self.above, value).excess * count as f64 / self.mass);
        Quantile { level, value, slope, neighbours: self.neighbours, excesses }
    }
}

/// Reads the outcomes again for as long as any quantile shares its rung.
fn settle(outcomes: &Erased, all: &mut [Narrowing]) -> Result<(), Stopped> {
    loop {
        let ladders = all.len();
        let open = all.iter_mut().filter(|one| one.rung.low < one.rung.high);
        let mut open: Vec<_> = open
            .map(|one| {
                (Ladder::among(ladders).within(&one.rung), outcomes.weights(one.series), one)
            })
            .collect();
        if open.is_empty() {
            return Ok(());
        }
        scan_aligned(outcomes, outcomes.count(), |series| {
            open.par_iter_mut().for_each(|(ladder, weights, one)| {
                let mut weights = weights.map(|at| series[at].chunks(CHUNK));
                for chunk in series[one.series].chunks(CHUNK) {
                    ladder.observe(chunk, weights.as_mut().and_then(Iterator::next));
                }
            });
        })?;
        open.into_iter().for_each(|(ladder, _, one)| one.narrow(&ladder.finish()));
    }
}

/// Each of these series' first `count` outcomes in order, with the sum of their squared weights.
pub(crate) fn ladders(
    outcomes: &Erased,
    count: u64,
    series: &[usize],
) -> Result<Vec<(Vec<Rung>, f64)>, Stopped> {
    let start =
        |&at: &usize| (at, outcomes.weights(at), Ladder::among(series.len()), Sum::default());
    let mut all: Vec<_> = series.iter().map(start).collect();
    if !all.is_empty() {
        scan_aligned(outcomes, count, |series| {
            all.par_iter_mut().for_each(|(at, weights, ladder, squares)| {
                let mut weights = weights.map(|at| series[at].chunks(CHUNK));
                for chunk in series[*at].chunks(CHUNK) {
                    let weights = weights.as_mut().and_then(Iterator::next);
                    squares.add(weights.map_or(chunk.len() as f64, |all| total(all, |w| w * w)));
                    ladder.observe(chunk, weights);
                }
            });
        })?;
    }
    Ok(all
        .into_par_iter()
        .map(|(_, _, ladder, squares)| (ladder.finish(), squares.get()))
        .collect())
}

/// The quantile of each of these weighted series, at its level. Those of one series lie together.
pub(crate) fn quantiles(
    outcomes: &Erased,
    wanted: &[(usize, Probability)],
) -> Result<Vec<Quantile>, Stopped> {
    let groups: Vec<_> = wanted.chunk_by(|a, b| a.0 == b.0).collect();
    let series: Vec<usize> = groups.iter().map(|group| group[0].0).collect();
    let mut all = Vec::new();
    for (group, (rungs, squares)) in
        groups.iter().zip(ladders(outcomes, outcomes.count(), &series)?)
    {
        let mass = joined(&rungs, 0.0).mass;
        all.extend(
            group
                .iter()
                .map(|&(at, level)| Narrowing::new(at, level, &rungs, mass * mass / squares)),
        );
    }
    settle(outcomes, &mut all)?;
    Ok(all.iter().map(|one| one.quantile(outcomes.count())).collect())
}
