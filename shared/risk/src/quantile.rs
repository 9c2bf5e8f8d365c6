//! A quantile with what its error and its tail need, from a window or by searching.

use rayon::prelude::*;

use crate::outcomes::{Erased, Stopped};
use crate::select::{Excesses, Search, Window};
use crate::{Estimate, Probability};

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

/// The ranks of a quantile and of the two outcomes that give its slope, among `count` outcomes of which
/// `independent` are.
fn ranks(level: Probability, count: u64, independent: u64) -> [u64; 3] {
    let (rank, inflation) = (level.rank(count), (count as f64 / independent as f64).min(16.0));
    let step = (2.0 * (count as f64 * inflation * level.variance()).sqrt()).ceil() as u64;
    [rank.saturating_sub(step).max(1), rank, (rank + step).min(count)]
}

impl Quantile {
    /// `None` if the window has missed it.
    pub(crate) fn within(window: &mut Window, count: u64, independent: u64) -> Option<Quantile> {
        let (level, ranks) = (window.level, ranks(window.level, count, independent));
        let [lower, value, upper] = ranks.map(|rank| window.at_rank(rank));
        let (lower, value, upper) = (lower?, value?, upper?);
        Some(Quantile {
            slope: (upper - lower) * count as f64 / (ranks[2] - ranks[0]).max(1) as f64,
            neighbours: [lower, upper],
            excesses: window.excesses_over(value).unwrap_or_default(),
            level,
            value,
        })
    }

    /// Of outcomes that have no order, because some have overflowed.
    pub(crate) fn overflowed(level: Probability) -> Quantile {
        let value = f64::NAN;
        Quantile {
            level,
            value,
            neighbours: [value; 2],
            slope: value,
            excesses: Excesses::default(),
        }
    }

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

/// The neighbours of each window's quantile. Each comes with its series, which is read again for any
/// that it has missed.
pub(crate) fn find_neighbours<'a>(
    outcomes: &Erased,
    windows: impl Iterator<Item = (usize, &'a mut Window)>,
) -> Result<Vec<[f64; 2]>, Stopped> {
    let start = |(series, window): (usize, &mut Window)| {
        let [lower, _, upper] = ranks(window.level, outcomes.count(), outcomes.count());
        (series, [lower, upper].map(|rank| window.at_rank(rank).ok_or_else(|| Search::new(rank))))
    };
    let mut all: Vec<(usize, [Result<f64, Search>; 2])> = windows.map(start).collect();
    let is_missed = all.iter().flat_map(|one| &one.1).any(Result::is_err);
    for _ in (0..Search::PASSES).filter(|_| is_missed) {
        outcomes.scan(&mut |batch| {
            all.par_iter_mut().for_each(|(series, ends)| {
                let searches = ends.iter_mut().filter_map(|end| end.as_mut().err());
                searches.for_each(|search| search.observe(&batch[*series]));
            });
        })?;
        let ends = all.iter_mut().flat_map(|one| &mut one.1);
        ends.filter_map(|end| end.as_mut().err()).for_each(Search::end_pass);
    }
    Ok(all
        .into_iter()
        .map(|one| one.1.map(|end| end.unwrap_or_else(|search| search.value())))
        .collect())
}
