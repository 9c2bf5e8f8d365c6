//! The least opening capital that meets a target.
//!
//! Each path has a margin, which is below 0 where the path fails, and which is a straight line in
//! the capital. The answer is found on ever finer grids of capital. A section of a run first narrows
//! down where the answer can be, and keeps only the paths that stop failing within that range.

use serde::{Deserialize, Serialize};
use tailrace_math::simd::Level;

use crate::sum::{CHUNK, Sum, total_of_pairs};
use crate::tally::{Chunk, Mark, Mass, Tally, merge_all};
use crate::{Brief, Figure, Outcomes, Sampling, examine};

/// A section's range reaches this many of its standard errors either side of its own answer.
const REACH: f64 = 7.0;
/// With fewer failing paths than this, a section cannot tell that a capital is enough for all.
const MANY_FAILING: usize = 1000;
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
    /// The same, over the mean of this series.
    ShortfallOverMean(usize),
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
    /// The same with any mean in it known, given each series'.
    pub(crate) fn given(self, mean: impl Fn(usize) -> f64) -> Target {
        match self.goal {
            Goal::ShortfallOverMean(series) => {
                Target { goal: Goal::Shortfall(mean(series)), ..self }
            }
            _ => self,
        }
    }

    /// What a path with this margin adds to the mean.
    #[inline(always)]
    fn term(&self, margin: f64) -> f64 {
        if self.goal == Goal::Chance { f64::from(margin < 0.0) } else { (-margin).max(0.0) }
    }

    /// What the mean is divided by before it is set against the limit.
    fn scale(&self, capital: f64) -> f64 {
        match self.goal {
            Goal::Chance | Goal::ShortfallOverMean(_) => 1.0,
            Goal::Shortfall(amount) => amount,
            Goal::ShortfallOverCapital => capital,
        }
    }

    #[inline(always)]
    fn term_at(&self, capital: f64, margin: f64, slope: f64) -> f64 {
        self.term(margin + slope * (capital - self.anchor))
    }

    fn allowed(&self, capital: f64) -> f64 {
        self.limit * self.scale(capital) * (1.0 + ROUNDING)
    }

    /// Whether a path fails with this capital, which may be infinite.
    #[inline(always)]
    fn fails(&self, capital: f64, margin: f64, slope: f64) -> bool {
        margin + slope * (capital.min(1e100) - self.anchor) < 0.0
    }
}

/// The paths that fail at some capital within a range.
#[derive(Serialize, Deserialize)]
pub(crate) struct Margins {
    range: [f64; 2],
    /// Over those that fail throughout it, once it has been narrowed: 1, the margin and the slope.
    failing: [Tally; 3],
    marks: Vec<Mark>,
    margins: Vec<f64>,
    slopes: Vec<f64>,
}

impl Default for Margins {
    fn default() -> Margins {
        let (failing, marks, margins, slopes) = Default::default();
        Margins { range: [0.0, f64::INFINITY], failing, marks, margins, slopes }
    }
}

/// Each capital tried so far, rising, with how far the mean then is above what is allowed.
type Tried = Vec<(f64, f64)>;

fn first_met(tried: &Tried) -> Option<usize> {
    tried.iter().position(|point| point.1 <= 0.0)
}

/// How much capital moves the mean by 1, over two of its standard errors either side of the answer.
fn sensitivity(tried: &Tried, met: usize, error: f64, is_narrowed: bool) -> f64 {
    let between = |a: (f64, f64), b: (f64, f64), gap: f64| {
        (a.0 + (b.0 - a.0) * (gap - a.1) / (b.1 - a.1), gap)
    };
    let lower = tried[..met].iter().rposition(|point| point.1 > 2.0 * error);
    let upper = tried[met..].iter().position(|point| point.1 < -2.0 * error).map(|at| met + at);
    let low = lower.map_or(tried[if is_narrowed { 0 } else { met - 1 }], |at| {
        between(tried[at], tried[at + 1], 2.0 * error)
    });
    let high = upper.map_or(tried[met], |at| between(tried[at - 1], tried[at], -2.0 * error));
    if low.1 > high.1 { (high.0 - low.0) / (low.1 - high.1) } else { 0.0 }
}

/// The point nearest to `wrong` that is found to pass `test`, as `right` does.
fn bisect(mut right: f64, mut wrong: f64, test: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..16 {
        let middle = right.midpoint(wrong);
        if test(middle) { right = middle } else { wrong = middle }
    }
    right
}

impl Margins {
    fn keep(&mut self, mark: Mark, margin: f64, slope: f64) {
        self.marks.push(mark);
        self.margins.push(margin);
        self.slopes.push(slope);
    }

    pub(crate) fn observe(&mut self, target: &Target, chunk: &Chunk) {
        let lines = chunk.of(target.margins).iter().zip(chunk.of(target.margins + 1));
        for (path, (&margin, &slope)) in lines.enumerate() {
            if self.range.iter().any(|&end| target.fails(end, margin, slope)) {
                self.keep(chunk.marks.of(path), margin, slope);
            }
        }
    }

    fn shrink(&mut self, target: &Target, range: [f64; 2]) {
        if range == self.range {
            return;
        }
        let failing = std::mem::take(&mut self.failing);
        let old = std::mem::replace(self, Margins { range, failing, ..Margins::default() });
        for ((mark, margin), slope) in old.marks.into_iter().zip(old.margins).zip(old.slopes) {
            match range.map(|end| target.fails(end, margin, slope)) {
                [true, true] => self
                    .failing
                    .iter_mut()
                    .zip([1.0, margin, slope])
                    .for_each(|(tally, term)| tally.add_one(mark, term)),
                [false, false] => {}
                _ => self.keep(mark, margin, slope),
            }
        }
    }

    /// The sum of `of_term` over the paths that are kept one by one.
    fn total(
        &self,
        simd: Level,
        target: &Target,
        capital: f64,
        of_term: impl Fn(f64) -> f64,
    ) -> f64 {
        Sum::of(self.margins.chunks(CHUNK).zip(self.slopes.chunks(CHUNK)).map(
            |(margins, slopes)| {
                simd.accelerate(
                    #[inline(always)]
                    || {
                        total_of_pairs(margins, slopes, |a, b| {
                            of_term(target.term_at(capital, a, b))
                        })
                    },
                )
            },
        ))
    }

    /// The weights of the sums over the paths that always fail, in the total of their terms.
    fn of_failing(target: &Target, capital: f64) -> [f64; 3] {
        if target.goal == Goal::Chance {
            [1.0, 0.0, 0.0]
        } else {
            [0.0, -1.0, target.anchor - capital]
        }
    }

    fn tried(&self, simd: Level, target: &Target, count: u64, refinements: usize) -> Tried {
        let [low, high] = self.range;
        let powers = POWERS.map(|power| libm::exp2(power.into())).filter(|&c| low < c && c < high);
        let mut grid: Vec<f64> =
            [low].into_iter().chain(powers).chain(high.is_finite().then_some(high)).collect();
        let mut tried = Tried::new();
        for _ in 0..=refinements {
            tried.extend(grid.drain(..).map(|capital| {
                let always = Self::of_failing(target, capital).into_iter().zip(&self.failing);
                let total = self.total(simd, target, capital, |term| term)
                    + Sum::of(always.map(|(weight, tally)| weight * tally.sum.get()));
                (capital, total / count as f64 - target.allowed(capital))
            }));
            tried.sort_by(|a, b| a.0.total_cmp(&b.0));
            if let Some(at) = first_met(&tried).filter(|&at| at > 0) {
                let (low, high) = (tried[at - 1].0, tried[at].0);
                grid.extend((1..STEPS).map(|step| low + (high - low) * step as f64 / STEPS as f64));
            }
        }
        tried
    }

    /// Ends a section of `count` paths.
    pub(crate) fn close(&mut self, simd: Level, target: &Target, count: u64) {
        let tried = self.tried(simd, target, count, 0);
        // Whether the mean is surely on this side of what is allowed.
        let is_sure = |side: f64, capital: f64| {
            let gap = self.total(simd, target, capital, |term| term)
                - target.allowed(capital) * count as f64;
            side * gap > REACH * self.total(simd, target, capital, |term| term * term).sqrt()
        };
        let (short, enough) = tried.split_at(first_met(&tried).unwrap_or(tried.len()));
        let low = short.iter().rposition(|point| is_sure(1.0, point.0)).map_or(0.0, |at| {
            bisect(short[at].0, tried.get(at + 1).unwrap_or(&short[at]).0, |capital| {
                is_sure(1.0, capital)
            })
        });
        let high = enough
            .iter()
            .find(|point| is_sure(-1.0, point.0))
            .map(|point| bisect(point.0, low, |capital| is_sure(-1.0, capital)));
        let failing =
            |capital: f64| self.total(simd, target, capital, |term| f64::from(term > 0.0)) as usize;
        let high =
            high.filter(|&capital| failing(capital) >= MANY_FAILING).unwrap_or(f64::INFINITY);
        self.shrink(target, [low, high]);
    }

    pub(crate) fn merge(&mut self, target: &Target, mut other: Margins) {
        let range = [self.range[0].max(other.range[0]), self.range[1].min(other.range[1])];
        self.shrink(target, range);
        other.shrink(target, range);
        merge_all(&mut self.failing, &other.failing);
        self.marks.extend(other.marks);
        self.margins.extend(other.margins);
        self.slopes.extend(other.slopes);
    }

    /// `None` if the answer is outside the range, and `Some(None)` if there is none.
    pub(crate) fn least_capital(
        &self,
        simd: Level,
        target: &Target,
        mass: Mass,
    ) -> Option<Option<Figure>> {
        let ([low, high], tried) = (self.range, self.tried(simd, target, mass.count, REFINEMENTS));
        let met = match first_met(&tried) {
            _ if low > high => return None,
            None => return high.is_infinite().then_some(None),
            Some(0) => return (low == 0.0).then(|| Some(Figure::from(0.0))),
            Some(met) => met,
        };
        let (capital, mut terms) = (tried[met].0, Tally::default());
        for ((&mark, &margin), &slope) in self.marks.iter().zip(&self.margins).zip(&self.slopes) {
            terms.add_one(mark, target.term_at(capital, margin, slope));
        }
        let always = self.failing.each_ref().map(|tally| mass.mean(tally));
        let mean = mass.mean(&terms)
            + Figure::combination(Self::of_failing(target, capital).into_iter().zip(&always));
        let error = mean.estimate().std_error.unwrap_or(0.0);
        // With no failing path left, the answer is set by the single worst one.
        let is_rough = mean.value == 0.0;
        Some(Some(
            (mean * sensitivity(&tried, met, error, low > 0.0)).valued(capital).rough_if(is_rough),
        ))
    }
}

/// For each target the least capital, from 0 up, that meets it: to within a ten-millionth of
/// itself, and never short. `None` if no capital does.
pub fn least_capital<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    targets: &[Target],
) -> Result<Vec<Option<Figure>>, O::Error> {
    let brief = Brief { targets: targets.into(), ..Brief::default() };
    Ok(examine(simd, outcomes, brief, Sampling::GIVEN)?.capitals)
}
