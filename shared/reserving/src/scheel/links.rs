//! The synchronous bootstrap of ultimate links and paid-to-ultimate ratios.
//!
//! For each link a sample of accident years is drawn, and the same sample serves every line.

use std::collections::BTreeSet;

use tailrace_math::simd::Scalar;
use tailrace_math::{Correlation, Stream, StreamKey};

use crate::{Calendar, Month, Triangle, Unfit, correlations, total};

/// With fewer accident years than this, a link is taken as observed.
const FEWEST_YEARS: usize = 3;

/// A line's triangles by year, with the same origins and latest diagonal.
#[derive(Debug, Clone, PartialEq)]
pub struct Line {
    /// Estimated ultimate losses, with IBNR.
    pub(super) ultimate: Triangle,
    pub(super) paid: Triangle,
}

impl Line {
    pub fn new(ultimate: &Triangle, paid: &Triangle) -> Result<Line, Unfit> {
        let (ultimate, paid) = (ultimate.yearly()?, paid.yearly()?);
        let ends =
            |one: &Triangle| one.origins().iter().map(|o| (o.start, o.last())).collect::<Vec<_>>();
        if ends(&ultimate) != ends(&paid) {
            return Err(Unfit("its paid and incurred amounts end on different diagonals".into()));
        }
        let (end, columns) = (ultimate.valuation(), ultimate.columns());
        let mut origins = ultimate.origins().iter();
        match origins.find(|o| o.amounts.len() < columns && ultimate.valued_at(o) < end) {
            Some(stale) => Err(Unfit(format!(
                "{} has no amount at {end}",
                Calendar::YEARLY.label(stale.start)
            ))),
            None => Ok(Line { ultimate, paid }),
        }
    }

    pub fn valuation(&self) -> Month {
        self.ultimate.valuation()
    }

    /// The origin and age of each ultimate that is negative, or less than half of what has been paid.
    pub fn doubtful_cells(&self) -> Vec<(Month, i32)> {
        let mut found = Vec::new();
        for (ultimate, paid) in self.ultimate.origins().iter().zip(self.paid.origins()) {
            let is_doubtful = |&at: &usize| {
                ultimate.at(at).is_some_and(|u| u < 0.5 * paid.at(at).unwrap_or(0.0).max(0.0))
            };
            let columns = (0..=ultimate.last()).filter(is_doubtful);
            found.extend(columns.map(|column| (ultimate.start, Calendar::YEARLY.age(column))));
        }
        found
    }

    /// The latest ultimate less the latest paid.
    pub fn unpaid(&self) -> f64 {
        let pairs = self.ultimate.origins().iter().zip(self.paid.origins());
        total(pairs.map(|(ultimate, paid)| ultimate.latest() - paid.latest()))
    }
}

/// The mean of those of the `picks`, which count from 0, that have a ratio.
#[inline(always)]
fn sample_mean(ratios: &[Option<f64>], picks: &[usize]) -> Option<f64> {
    let (mut sum, mut count) = (0.0, 0.0);
    for ratio in picks.iter().filter_map(|&pick| *ratios.get(pick)?) {
        (sum, count) = (sum + ratio, count + 1.0);
    }
    (count > 0.0).then(|| sum / count)
}

/// A link from 0, or to or from a negative ultimate, says nothing of other years.
fn own_link(triangle: &Triangle, start: Month, column: usize) -> Option<f64> {
    let (from, to) = triangle.origin(start)?.link(column)?;
    (from > 0.0 && to >= 0.0).then(|| to / from)
}

/// The simple average of a link over a sample of the triangle's origins, counted from 0.
pub fn simple_link(triangle: &Triangle, column: usize, sample: &[usize]) -> Option<f64> {
    let origins = triangle.origins().iter();
    sample_mean(&origins.map(|o| own_link(triangle, o.start, column)).collect::<Vec<_>>(), sample)
}

/// One line's ratios at one link, by accident year.
pub(super) struct Ratios {
    by_year: Vec<Option<f64>>,
    /// It stands in for a sample that holds none of the line's years.
    observed: f64,
}

impl Ratios {
    /// With no ratio at all, losses do not move and are paid in full.
    fn new(by_year: Vec<Option<f64>>) -> Ratios {
        let all: Vec<usize> = (0..by_year.len()).collect();
        Ratios { observed: sample_mean(&by_year, &all).unwrap_or(1.0), by_year }
    }

    #[inline(always)]
    pub(super) fn of(&self, picks: &[usize]) -> f64 {
        sample_mean(&self.by_year, picks).unwrap_or(self.observed)
    }
}

/// The data behind one link.
pub(super) struct Link {
    years: usize,
    /// By line.
    links: Vec<Ratios>,
    /// By line, at the link's later age.
    pub(super) paid_ratios: Vec<Ratios>,
}

/// What the bootstrap finds of one link. Each list is by line.
#[derive(Debug, Clone, PartialEq)]
pub struct LinkStatistics {
    pub means: Vec<f64>,
    pub std_devs: Vec<f64>,
    pub correlations: Vec<Vec<f64>>,
    pub paid_ratio_means: Vec<f64>,
    pub paid_ratio_std_devs: Vec<f64>,
}

impl Link {
    pub(super) fn all(lines: &[Line]) -> Vec<Link> {
        let columns = lines.iter().map(|line| line.ultimate.columns()).max().unwrap_or(1);
        (0..columns - 1).map(|column| Link::new(lines, column)).collect()
    }

    fn new(lines: &[Line], column: usize) -> Link {
        let origins = lines.iter().flat_map(|line| line.ultimate.origins());
        let years: BTreeSet<Month> =
            origins.filter(|o| o.link(column).is_some()).map(|o| o.start).collect();
        let ratios = |ratio: &dyn Fn(&Line, Month) -> Option<f64>| {
            let of_line = |line| Ratios::new(years.iter().map(|&year| ratio(line, year)).collect());
            lines.iter().map(of_line).collect()
        };
        Link {
            years: years.len(),
            links: ratios(&|line, year| own_link(&line.ultimate, year, column)),
            paid_ratios: ratios(&|line, year| {
                let [paid, ultimate] =
                    [&line.paid, &line.ultimate].map(|t| t.origin(year)?.at(column + 1));
                Some(paid? / ultimate.filter(|&ultimate| ultimate > 0.0)?)
            }),
        }
    }

    /// Draws a sample of accident years.
    #[inline(always)]
    pub(super) fn sample(&self, stream: &mut Stream<Scalar>, picks: &mut Vec<usize>) {
        picks.clear();
        for year in 0..self.years {
            let drawn = (stream.uniform().get() * self.years as f64) as usize;
            picks.push(if self.years < FEWEST_YEARS { year } else { drawn });
        }
    }

    pub(super) fn statistics(&self, key: StreamKey, samples: u64) -> LinkStatistics {
        let lines = self.links.len();
        let all: Vec<&Ratios> = self.links.iter().chain(&self.paid_ratios).collect();
        let (mut picks, mut gaps) = (Vec::new(), vec![0.0; all.len()]);
        let (mut sums, mut squares) = (gaps.clone(), gaps.clone());
        let mut products: Vec<Vec<f64>> = (1..=lines).map(|size| vec![0.0; size]).collect();
        for sample in 0..samples {
            self.sample(&mut key.stream(sample), &mut picks);
            for (at, ratios) in all.iter().enumerate() {
                gaps[at] = ratios.of(&picks) - ratios.observed;
                sums[at] += gaps[at];
                squares[at] += gaps[at] * gaps[at];
            }
            for (products, own) in products.iter_mut().zip(&gaps) {
                products.iter_mut().zip(&gaps).for_each(|(sum, other)| *sum += own * other);
            }
        }
        let count = samples as f64;
        for (products, own) in products.iter_mut().zip(&sums) {
            products.iter_mut().zip(&sums).for_each(|(sum, other)| *sum -= own * other / count);
        }
        let mean = |at: usize| all[at].observed + sums[at] / count;
        let std_dev =
            |at: usize| ((squares[at] - sums[at] * sums[at] / count) / count).max(0.0).sqrt();
        LinkStatistics {
            means: (0..lines).map(mean).collect(),
            std_devs: (0..lines).map(std_dev).collect(),
            correlations: correlations(&products),
            paid_ratio_means: (lines..2 * lines).map(mean).collect(),
            paid_ratio_std_devs: (lines..2 * lines).map(std_dev).collect(),
        }
    }
}

impl LinkStatistics {
    /// By line, the weights of independent normal scores in its link.
    pub(super) fn loadings(&self, is_correlated: bool) -> Result<Vec<Vec<f64>>, Unfit> {
        let size = self.means.len();
        let none = (0..size).map(|i| (0..size).map(|j| f64::from(i == j)).collect()).collect();
        let rows = if is_correlated { &self.correlations } else { &none };
        let correlation = Correlation::new(rows).map_err(|error| Unfit(error.to_string()))?;
        let rows = correlation.loadings().iter().zip(&self.std_devs);
        Ok(rows.map(|(row, std_dev)| row.iter().map(|weight| weight * std_dev).collect()).collect())
    }
}
