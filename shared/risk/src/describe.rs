//! The statistics of single series.
//!
//! A standard error is the deviation of the statistic's influence function over √N.

use rayon::prelude::*;
use tailrace_math::simd::Level;

use crate::outcomes::scan_aligned;
use crate::sum::{CHUNK, Sum, total};
use crate::survey::{Quantile, Survey, survey};
use crate::{Estimate, Outcomes, Probability};

/// The levels wanted for one series.
#[derive(Debug, Clone, Default)]
pub struct Request {
    pub quantiles: Vec<Probability>,
    pub tails: Vec<Probability>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Description {
    pub mean: Estimate,
    /// Divides by N, as the deviation of the outcomes themselves.
    pub std_dev: Estimate,
    /// `None` for a constant series.
    pub skewness: Option<Estimate>,
    /// At each of the request's `quantiles`: the smallest outcome x with F(x) ≥ level.
    pub quantiles: Vec<Estimate>,
    /// The same at each of its `tails`.
    pub var: Vec<Estimate>,
    /// At each of its `tails`: the mean of exactly the largest (1 − level)·N outcomes.
    pub tvar: Vec<Estimate>,
}

struct Running {
    survey: Survey,
    /// The third to sixth powers of the standardised outcomes.
    powers: [Sum; 4],
    /// The excesses over each VaR, and their squares.
    tails: Vec<(Quantile, [Sum; 2])>,
}

impl Running {
    #[inline(always)]
    fn observe(&mut self, chunk: &[f64]) {
        if self.survey.variance > 0.0 {
            let (mean, scale) = (self.survey.mean, 1.0 / self.survey.variance.sqrt());
            let z = |x: f64| (x - mean) * scale;
            let cube = |x: f64| z(x) * z(x) * z(x);
            self.powers[0].add(total(chunk, cube));
            self.powers[1].add(total(chunk, |x| cube(x) * z(x)));
            self.powers[2].add(total(chunk, |x| cube(x) * (z(x) * z(x))));
            self.powers[3].add(total(chunk, |x| cube(x) * cube(x)));
        }
        for (var, [excesses, squares]) in &mut self.tails {
            excesses.add(total(chunk, |x| var.excess(x)));
            squares.add(total(chunk, |x| var.excess(x) * var.excess(x)));
        }
    }

    fn finish(&self, request: &Request, count: u64) -> Description {
        let (mean, variance, n) = (self.survey.mean, self.survey.variance, count as f64);
        let [skew, m4, m5, m6] = self.powers.map(|sum| sum.get() / n);
        // The variance of z³ − 3z − 1.5·skew·z².
        let skew_variance =
            m6 - 6.0 * m4 + 9.0 - 3.0 * skew * m5 + skew * skew * (9.0 * m4 + 35.0) / 4.0;
        let tvar = |(var, [excesses, squares]): &(Quantile, [Sum; 2])| {
            let (tail, mean_excess) = (var.level.tail_size(count), excesses.get() / n);
            let variance =
                (squares.get() / n - mean_excess * mean_excess) * (n / tail) * (n / tail);
            Estimate::new(var.tvar(excesses.get(), count), variance, count)
                .with_error_if(tail > 1.0)
        };
        let quantile = |&level: &Probability| self.survey.quantile(level).estimate(count);
        Description {
            mean: Estimate::new(mean, variance, count),
            std_dev: Estimate::new(variance.sqrt(), variance * (m4 - 1.0) / 4.0, count),
            skewness: (variance > 0.0).then(|| Estimate::new(skew, skew_variance, count)),
            quantiles: request.quantiles.iter().map(quantile).collect(),
            var: request.tails.iter().map(quantile).collect(),
            tvar: self.tails.iter().map(tvar).collect(),
        }
    }
}

/// Describes each series as its request asks.
pub fn describe<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    requests: &[Request],
) -> Result<Vec<Description>, O::Error> {
    let levels = |request: &Request| {
        let others = request.tails.iter().filter(|level| !request.quantiles.contains(level));
        request.quantiles.iter().chain(others).copied().collect()
    };
    let surveys = survey(simd, outcomes, &requests.iter().map(levels).collect::<Vec<_>>())?;
    let start = |(survey, request): (Survey, &Request)| Running {
        tails: request.tails.iter().map(|&at| (survey.quantile(at), Default::default())).collect(),
        powers: Default::default(),
        survey,
    };
    let mut all: Vec<Running> = surveys.into_iter().zip(requests).map(start).collect();
    scan_aligned(outcomes, |series| {
        all.par_iter_mut().zip(series).for_each(|(running, values)| {
            for chunk in values.chunks(CHUNK) {
                simd.accelerate(
                    #[inline(always)]
                    || running.observe(chunk),
                );
            }
        });
    })?;
    Ok(all
        .iter()
        .zip(requests)
        .map(|(one, request)| one.finish(request, outcomes.count()))
        .collect())
}
