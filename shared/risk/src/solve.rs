//! The least opening capital that meets a target.
//!
//! Each path has a margin, which is below 0 where the path fails, and which is a straight line in
//! the capital. The answer is found on ever finer grids of capital, one for each pass.

use rayon::prelude::*;
use tailrace_math::simd::Level;

use crate::outcomes::{Erased, Stopped, erased, scan_aligned};
use crate::sum::{CHUNK, Sum, total_of_pairs};
use crate::{Figure, Outcomes, means};

/// The first grid has 0 and these powers of 2. Later ones cut an interval into equal steps.
const POWERS: std::ops::Range<i32> = -20..70;
const STEPS: usize = 64;
const REFINEMENTS: usize = 4;
/// A mean this near to its limit meets it.
const ROUNDING: f64 = 1e-12;

/// What may not pass a limit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Goal {
    /// The chance of a margin below 0.
    Chance,
    /// The mean shortfall of the margin, over this amount.
    Shortfall(f64),
    /// The mean shortfall, over the capital.
    ShortfallOverCapital,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Target {
    pub goal: Goal,
    pub limit: f64,
    /// The series of the margins at the capital `anchor`. The next one has their slopes.
    pub margins: usize,
    pub anchor: f64,
}

impl Target {
    /// What a path with this margin adds to the mean.
    #[inline(always)]
    pub fn term(&self, margin: f64) -> f64 {
        if self.goal == Goal::Chance { f64::from(margin < 0.0) } else { (-margin).max(0.0) }
    }

    /// What the mean is divided by before it is set against the limit.
    pub fn scale(&self, capital: f64) -> f64 {
        match self.goal {
            Goal::Chance => 1.0,
            Goal::Shortfall(amount) => amount,
            Goal::ShortfallOverCapital => capital,
        }
    }

    #[inline(always)]
    fn term_at(&self, capital: f64, margin: f64, slope: f64) -> f64 {
        self.term(margin + slope * (capital - self.anchor))
    }
}

/// Each capital tried so far, rising, with how far the mean then is above what is allowed.
type Tried = Vec<(f64, f64)>;

fn first_met(tried: &Tried) -> Option<usize> {
    tried.iter().position(|point| point.1 <= 0.0)
}

fn next_grid(tried: &Tried) -> Vec<f64> {
    match first_met(tried) {
        _ if tried.is_empty() => {
            [0.0].into_iter().chain(POWERS.map(|p| libm::exp2(p.into()))).collect()
        }
        None | Some(0) => Vec::new(),
        Some(at) => {
            let (low, high) = (tried[at - 1].0, tried[at].0);
            (1..STEPS).map(|step| low + (high - low) * step as f64 / STEPS as f64).collect()
        }
    }
}

fn try_grids<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    targets: &[Target],
    tried: &mut [Tried],
) -> Result<(), O::Error> {
    let of_target =
        |(at, tried)| next_grid(tried).into_iter().map(move |c| (at, c, Sum::default()));
    let mut trials: Vec<(usize, f64, Sum)> = tried.iter().enumerate().flat_map(of_target).collect();
    scan_aligned(outcomes, |series| {
        trials.par_iter_mut().for_each(|(at, capital, sum)| {
            let target = &targets[*at];
            let [margins, slopes] = [0, 1].map(|next| series[target.margins + next].chunks(CHUNK));
            for (margins, slopes) in margins.zip(slopes) {
                sum.add(simd.accelerate(
                    #[inline(always)]
                    || total_of_pairs(margins, slopes, |a, b| target.term_at(*capital, a, b)),
                ));
            }
        });
    })?;
    for (at, capital, sum) in trials {
        let allowed = targets[at].limit * targets[at].scale(capital) * (1.0 + ROUNDING);
        tried[at].push((capital, sum.get() / outcomes.count() as f64 - allowed));
    }
    tried.iter_mut().for_each(|tried| tried.sort_by(|a, b| a.0.total_cmp(&b.0)));
    Ok(())
}

/// How much capital moves the mean by 1, over two of its standard errors either side of the answer.
fn sensitivity(tried: &Tried, met: usize, error: f64) -> f64 {
    let between = |a: (f64, f64), b: (f64, f64), gap: f64| {
        (a.0 + (b.0 - a.0) * (gap - a.1) / (b.1 - a.1), gap)
    };
    let lower = tried[..met].iter().rposition(|point| point.1 > 2.0 * error);
    let upper = tried[met..].iter().position(|point| point.1 < -2.0 * error).map(|at| met + at);
    let low = lower.map_or(tried[met - 1], |at| between(tried[at], tried[at + 1], 2.0 * error));
    let high = upper.map_or(tried[met], |at| between(tried[at - 1], tried[at], -2.0 * error));
    if low.1 > high.1 { (high.0 - low.0) / (low.1 - high.1) } else { 0.0 }
}

/// For each target, its paths' terms at a capital.
struct Terms<'a, O: ?Sized>(&'a O, Vec<(&'a Target, f64)>);

impl<O: Outcomes + ?Sized> Outcomes for Terms<'_, O> {
    type Error = O::Error;

    fn count(&self) -> u64 {
        self.0.count()
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), O::Error> {
        let all = &self.1;
        self.0.scan(&mut |series| {
            let terms = |&(target, capital): &(&Target, f64)| {
                let lines = series[target.margins].iter().zip(&series[target.margins + 1]);
                lines.map(|(&margin, &slope)| target.term_at(capital, margin, slope)).collect()
            };
            visit(&all.iter().map(terms).collect::<Vec<_>>());
        })
    }
}

/// For each target the least capital, from 0 up, that meets it: to within a ten-millionth of
/// itself, and never short. `None` if no capital does.
pub fn least_capital<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    targets: &[Target],
) -> Result<Vec<Option<Figure>>, O::Error> {
    erased(outcomes, |outcomes| least_capital_erased(simd, outcomes, targets))
}

fn least_capital_erased(
    simd: Level,
    outcomes: &Erased,
    targets: &[Target],
) -> Result<Vec<Option<Figure>>, Stopped> {
    let mut tried = vec![Tried::new(); targets.len()];
    for _ in 0..=REFINEMENTS {
        try_grids(simd, outcomes, targets, &mut tried)?;
    }
    let capitals = tried.iter().map(|tried| first_met(tried).map_or(0.0, |at| tried[at].0));
    let terms = Terms(outcomes, targets.iter().zip(capitals).collect());
    let solution = |(tried, mean): (&Tried, Figure)| match first_met(tried)? {
        0 => Some(Figure::from(0.0)),
        met => {
            let error = mean.estimate().std_error.unwrap_or(0.0);
            // With no failing path left, the answer is set by the single worst one.
            let is_rough = mean.value == 0.0;
            Some((mean * sensitivity(tried, met, error)).valued(tried[met].0).rough_if(is_rough))
        }
    };
    Ok(tried.iter().zip(means(simd, &terms, targets.len())?).map(solution).collect())
}
