//! The first pass over the outcomes: each series' mean, variance and quantiles.

use rayon::prelude::*;
use tailrace_math::simd::Level;

use crate::outcomes::scan_aligned;
use crate::select::{Observation, Search, Window};
use crate::sum::{CHUNK, Sum, total};
use crate::{Estimate, Outcomes, Probability};

pub(crate) struct Survey {
    pub(crate) mean: f64,
    /// The mean squared distance from the mean, dividing by N.
    pub(crate) variance: f64,
    quantiles: Vec<Quantile>,
}

#[derive(Clone, Copy)]
pub(crate) struct Quantile {
    pub(crate) level: Probability,
    /// The smallest outcome x with F(x) ≥ level.
    pub(crate) value: f64,
    /// The quantile function's slope, from the outcomes two standard errors of rank either side.
    pub(crate) slope: f64,
}

impl Survey {
    /// The quantile at a level that was surveyed.
    pub(crate) fn quantile(&self, level: Probability) -> Quantile {
        let found = self.quantiles.iter().find(|quantile| quantile.level == level);
        *found.expect("every level in use is surveyed")
    }
}

impl Quantile {
    pub(crate) fn estimate(self, count: u64) -> Estimate {
        Estimate::new(self.value, self.slope * self.slope * self.level.variance(), count)
    }

    #[inline(always)]
    pub(crate) fn excess(self, outcome: f64) -> f64 {
        if outcome > self.value { outcome - self.value } else { 0.0 }
    }

    /// TVaR, from the sum of the outcomes' excesses over this quantile. The outcomes at the
    /// quantile have no excess, so the boundary's fractional weight and ties need no special case.
    pub(crate) fn tvar(self, total_excess: f64, count: u64) -> f64 {
        self.value + total_excess / self.level.tail_size(count)
    }
}

#[derive(Default)]
struct Running {
    /// The first outcome. Sums are taken about it, so that a constant series has no variance at all.
    origin: Option<f64>,
    distances: Sum,
    squares: Sum,
    windows: Vec<Window>,
}

impl Running {
    fn observe(&mut self, simd: Level, values: &[f64]) {
        for chunk in values.chunks(CHUNK) {
            let origin = *self.origin.get_or_insert(chunk[0]);
            simd.accelerate(
                #[inline(always)]
                || {
                    self.distances.add(total(chunk, |x| x - origin));
                    self.squares.add(total(chunk, |x| (x - origin) * (x - origin)));
                },
            );
            simd.run(Observation(&mut self.windows, chunk));
        }
    }
}

/// The ranks of a quantile and of the two outcomes that give its slope.
fn ranks(level: Probability, count: u64) -> [u64; 3] {
    let rank = level.rank(count);
    let step = (2.0 * (count as f64 * level.variance()).sqrt()).ceil() as u64;
    [rank.saturating_sub(step).max(1), rank, (rank + step).min(count)]
}

/// Surveys each series at its own `levels`.
pub(crate) fn survey<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    levels: &[Vec<Probability>],
) -> Result<Vec<Survey>, O::Error> {
    let count = outcomes.count();
    let start = |levels: &Vec<Probability>| Running {
        windows: levels.iter().copied().map(Window::new).collect(),
        ..Running::default()
    };
    let mut all: Vec<Running> = levels.iter().map(start).collect();
    scan_aligned(outcomes, |series| {
        all.par_iter_mut().zip(series).for_each(|(running, values)| running.observe(simd, values));
    })?;

    let mut found: Vec<(usize, Result<f64, Search>)> = Vec::new();
    for (series, (running, levels)) in all.iter_mut().zip(levels).enumerate() {
        for (mut window, &level) in running.windows.drain(..).zip(levels) {
            let find = |rank| (series, window.at_rank(rank).ok_or_else(|| Search::new(rank)));
            found.extend(ranks(level, count).map(find));
        }
    }
    let mut missed: Vec<(usize, &mut Search)> =
        found.iter_mut().filter_map(|(series, one)| Some((*series, one.as_mut().err()?))).collect();
    for _ in 0..if missed.is_empty() { 0 } else { Search::PASSES } {
        outcomes.scan(&mut |batch| {
            missed.par_iter_mut().for_each(|(series, search)| search.observe(&batch[*series]));
        })?;
        missed.iter_mut().for_each(|(_, search)| search.end_pass());
    }

    let values: Vec<f64> =
        found.into_iter().map(|one| one.1.unwrap_or_else(|s| s.value())).collect();
    let mut triples = values.as_chunks::<3>().0.iter();
    let finish = |(running, levels): (&Running, &Vec<Probability>)| {
        let quantile = |(&level, &[lower, value, upper]): (&Probability, &[f64; 3])| {
            let [first, _, last] = ranks(level, count);
            let slope = (upper - lower) * count as f64 / (last - first).max(1) as f64;
            Quantile { level, value, slope }
        };
        let offset = running.distances.get() / count as f64;
        Survey {
            mean: running.origin.unwrap_or(0.0) + offset,
            variance: (running.squares.get() / count as f64 - offset * offset)
                .clamp(0.0, f64::INFINITY),
            quantiles: levels.iter().zip(&mut triples).map(quantile).collect(),
        }
    };
    Ok(all.iter().zip(levels).map(finish).collect())
}
