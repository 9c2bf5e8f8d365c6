//! One pass over the outcomes, for each series' moments, quantiles and tails.
//!
//! Outcomes that come sorted, or nearly, cost several more passes. Paths never do.

use rayon::prelude::*;
use tailrace_math::simd::Level;

use crate::ladder::{Ladder, Rung};
use crate::outcomes::scan_aligned;
use crate::select::{Excesses, Observation, Search, Window};
use crate::sum::{CHUNK, Sum, centre, total, total_of_pairs};
use crate::weighted::{Narrowing, settle};
use crate::{Estimate, Outcomes, Probability};

/// What to find of one series.
#[derive(Debug, Clone, Default)]
pub(crate) struct Wanted {
    /// Each level, with whether the tail beyond it is wanted too.
    pub(crate) levels: Vec<(Probability, bool)>,
    /// Whether to go past the variance.
    pub(crate) higher_moments: bool,
    /// Whether to put the whole series in order.
    pub(crate) ladder: bool,
}

impl Wanted {
    pub(crate) fn add(&mut self, level: Probability, with_tail: bool) {
        match self.levels.iter_mut().find(|known| known.0 == level) {
            Some(known) => known.1 |= with_tail,
            None => self.levels.push((level, with_tail)),
        }
    }
}

pub(crate) struct Survey {
    pub(crate) mean: f64,
    /// The mean squared distance from the mean, dividing by N.
    pub(crate) variance: f64,
    /// The third to sixth central moments, if they were wanted.
    pub(crate) moments: [f64; 4],
    /// Empty unless the ladder was wanted.
    pub(crate) rungs: Vec<Rung>,
    quantiles: Vec<Quantile>,
}

#[derive(Clone, Copy)]
pub(crate) struct Quantile {
    pub(crate) level: Probability,
    /// The smallest outcome x with F(x) ≥ level.
    pub(crate) value: f64,
    /// The outcomes two standard errors of rank either side, and the quantile function's slope between them.
    pub(crate) neighbours: [f64; 2],
    pub(crate) slope: f64,
    /// Over `value`, if the tail was wanted.
    pub(crate) excesses: Excesses,
}

impl Survey {
    /// The quantile at a level that was surveyed.
    pub(crate) fn quantile(&self, level: Probability) -> Quantile {
        let found = self.quantiles.iter().find(|quantile| quantile.level == level);
        *found.expect("every level in use is surveyed")
    }
}

impl Quantile {
    pub(crate) fn var(self, count: u64) -> Estimate {
        Estimate::new(self.value, self.slope * self.slope * self.level.variance(), count)
    }

    /// VaR plus the excesses over it, spread over the tail. The outcomes at VaR have no excess, so
    /// the boundary's fractional weight and ties need no special case.
    pub(crate) fn tvar(self, count: u64) -> Estimate {
        let (n, tail) = (count as f64, self.level.tail_size(count));
        let (sum, squares) = (self.excesses.sum.get(), self.excesses.squares.get());
        let variance = (n * squares - sum * sum) / (tail * tail);
        Estimate::new(self.value + sum / tail, variance, count).with_error_if(tail > 1.0)
    }
}

struct Running {
    origin: Option<f64>,
    /// Of the distances from the origin: the first two powers, or the first six.
    powers: Vec<Sum>,
    windows: Vec<Window>,
    ladder: Option<Ladder>,
    /// The series of weights, if there is one, with their sum and the sum of their squares.
    weights: Option<(usize, [Sum; 2])>,
}

impl Running {
    #[inline(always)]
    fn add_powers(&mut self, chunk: &[f64]) {
        let origin = *self.origin.get_or_insert_with(|| centre(chunk));
        let square = |x: f64| (x - origin) * (x - origin);
        let cube = |x: f64| square(x) * (x - origin);
        self.powers[0].add(total(chunk, |x| x - origin));
        self.powers[1].add(total(chunk, square));
        if let [_, _, third, fourth, fifth, sixth] = &mut self.powers[..] {
            third.add(total(chunk, cube));
            fourth.add(total(chunk, |x| square(x) * square(x)));
            fifth.add(total(chunk, |x| cube(x) * square(x)));
            sixth.add(total(chunk, |x| cube(x) * cube(x)));
        }
    }

    fn observe(&mut self, simd: Level, values: &[f64], series: &[&[f64]]) {
        let mut all_weights = self.weights.map(|weights| series[weights.0].chunks(CHUNK));
        for chunk in values.chunks(CHUNK) {
            let weights = all_weights.as_mut().and_then(Iterator::next);
            self.ladder.iter_mut().for_each(|ladder| ladder.observe(chunk, weights));
            if let (Some(weights), Some((_, [mass, squares]))) = (weights, &mut self.weights) {
                let origin = *self.origin.get_or_insert_with(|| centre(chunk));
                mass.add(total(weights, |w| w));
                squares.add(total(weights, |w| w * w));
                self.powers[0].add(total_of_pairs(chunk, weights, |x, w| w * (x - origin)));
                self.powers[1]
                    .add(total_of_pairs(chunk, weights, |x, w| w * (x - origin) * (x - origin)));
                continue;
            }
            simd.accelerate(
                #[inline(always)]
                || self.add_powers(chunk),
            );
            simd.run(Observation(&mut self.windows, chunk));
        }
    }

    fn finish(&self, count: u64, rungs: Vec<Rung>, quantiles: Vec<Quantile>) -> Survey {
        let mass = self.weights.map_or(count as f64, |weights| weights.1[0].get());
        let mut moments = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        moments[1..].iter_mut().zip(&self.powers).for_each(|(m, sum)| *m = sum.get() / mass);
        // Moves the moments from the origin to the mean, by the binomial theorem.
        let offset = moments[1];
        for lowest in 1..moments.len() {
            (lowest..moments.len())
                .rev()
                .for_each(|order| moments[order] -= offset * moments[order - 1]);
        }
        let [_, _, variance, moments @ ..] = moments;
        let mean = self.origin.unwrap_or(0.0) + offset;
        Survey { mean, variance: variance.clamp(0.0, f64::INFINITY), moments, rungs, quantiles }
    }
}

/// One level of one series, on its way to a [`Quantile`].
struct Located {
    series: usize,
    level: Probability,
    with_tail: bool,
    /// The outcomes below, at and above the level, or the searches for those that were missed.
    outcomes: [Result<f64, Search>; 3],
    excesses: Option<Excesses>,
}

/// The ranks of a quantile and of the two outcomes that give its slope.
fn ranks(level: Probability, count: u64) -> [u64; 3] {
    let rank = level.rank(count);
    let step = (2.0 * (count as f64 * level.variance()).sqrt()).ceil() as u64;
    [rank.saturating_sub(step).max(1), rank, (rank + step).min(count)]
}

impl Located {
    fn values(&self) -> [f64; 3] {
        self.outcomes.each_ref().map(|one| one.as_ref().map_or_else(Search::value, |&value| value))
    }

    fn searches(&mut self) -> impl Iterator<Item = &mut Search> {
        self.outcomes.iter_mut().filter_map(|one| one.as_mut().err())
    }

    fn quantile(&self, count: u64) -> Quantile {
        let ([lower, value, upper], [first, _, last]) = (self.values(), ranks(self.level, count));
        let slope = (upper - lower) * count as f64 / (last - first).max(1) as f64;
        let (neighbours, excesses) = ([lower, upper], self.excesses.unwrap_or_default());
        Quantile { level: self.level, value, neighbours, slope, excesses }
    }
}

/// Finds what the windows missed.
fn search<O: Outcomes + ?Sized>(outcomes: &O, all: &mut [Located]) -> Result<(), O::Error> {
    if all.iter_mut().all(|one| one.searches().next().is_none()) {
        return Ok(());
    }
    for _ in 0..Search::PASSES {
        outcomes.scan(&mut |batch| {
            all.par_iter_mut().for_each(|one| {
                let values = &batch[one.series];
                one.searches().for_each(|search| search.observe(values));
            });
        })?;
        all.iter_mut().flat_map(Located::searches).for_each(Search::end_pass);
    }
    let mut tails: Vec<_> =
        all.iter_mut().filter(|one| one.with_tail && one.excesses.is_none()).collect();
    scan_aligned(outcomes, |series| {
        tails.par_iter_mut().for_each(|one| {
            let (var, values) = (one.values()[1], series[one.series]);
            values
                .chunks(CHUNK)
                .for_each(|chunk| one.excesses.get_or_insert_default().observe(var, chunk));
        });
    })
}

pub(crate) fn survey<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    wanted: &[Wanted],
) -> Result<Vec<Survey>, O::Error> {
    let count = outcomes.count();
    let has_ladder = |(series, wanted): (usize, &Wanted)| {
        wanted.ladder || outcomes.weights(series).is_some() && !wanted.levels.is_empty()
    };
    let ladders = wanted.iter().enumerate().filter(|&one| has_ladder(one)).count();
    let start = |(series, wanted): (usize, &Wanted)| {
        let weights = outcomes.weights(series).map(|at| (at, Default::default()));
        let levels = wanted.levels.iter().filter(|_| weights.is_none());
        Running {
            origin: None,
            powers: vec![Sum::default(); if wanted.higher_moments { 6 } else { 2 }],
            windows: levels.map(|&(level, with_tail)| Window::new(level, with_tail)).collect(),
            ladder: has_ladder((series, wanted)).then(|| Ladder::among(ladders)),
            weights,
        }
    };
    let mut all: Vec<Running> = wanted.iter().enumerate().map(start).collect();
    scan_aligned(outcomes, |series| {
        let pairs = all.par_iter_mut().zip(series);
        pairs.for_each(|(running, values)| running.observe(simd, values, series));
    })?;

    let (mut located, mut narrowings, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for (series, (running, wanted)) in all.iter_mut().zip(wanted).enumerate() {
        for (mut window, &(level, with_tail)) in running.windows.drain(..).zip(&wanted.levels) {
            let outcomes = ranks(level, count)
                .map(|rank| window.at_rank(rank).ok_or_else(|| Search::new(rank)));
            let excesses = outcomes[1].as_ref().ok().and_then(|&var| window.excesses_over(var));
            located.push(Located { series, level, with_tail, outcomes, excesses });
        }
        let rungs = running.ladder.take().map_or(Vec::new(), Ladder::finish);
        if let Some([mass, squares]) = running.weights.map(|weights| weights.1.map(Sum::get)) {
            let start = |one: &(_, _)| Narrowing::new(series, one.0, &rungs, mass * mass / squares);
            narrowings.extend(wanted.levels.iter().map(start));
        }
        kept.push(if wanted.ladder { rungs } else { Vec::new() });
    }
    search(outcomes, &mut located)?;
    settle(outcomes, &mut narrowings)?;
    let mut equal = located.iter().map(|one| one.quantile(count));
    let mut weighted = narrowings.iter().map(|one| one.quantile(count));
    let finish = |((running, wanted), rungs): ((&Running, &Wanted), _)| {
        let quantiles: &mut dyn Iterator<Item = Quantile> =
            if running.weights.is_some() { &mut weighted } else { &mut equal };
        running.finish(count, rungs, quantiles.take(wanted.levels.len()).collect())
    };
    Ok(all.iter().zip(wanted).zip(kept).map(finish).collect())
}
