//! The over-dispersed Poisson bootstrap (England and Verrall), to ultimate and over one year.
//!
//! A simulation depends on the seed and its index alone. Triangles that are resampled together
//! take their residuals from the same cells (Kirschner, Kerley and Isaacs), and their process
//! errors have the correlation of those residuals.

mod fit;
mod sampler;

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use tailrace_math::simd::Level;
use tailrace_math::{Correlation, GammaNoise, StreamKey};
use tailrace_risk::{Description, Outcomes, Probability, Request, describe};

pub(crate) use fit::Fit;
use sampler::{Block, ONE_YEAR, RESERVE, SERIES, Sampler, TESTED};

use crate::development::Development;
use crate::{Average, BackTest, Figures, Tail, Triangle, Unfit, correlations, cosines, total};

/// The most triangles that can be resampled together.
pub const MAX_TOGETHER: usize = 50;
const BLOCK: u64 = 1024;

#[derive(Debug, Clone, PartialEq)]
pub struct Bootstrap {
    pub simulations: u64,
    pub seed: u64,
    /// Whether all the triangles are resampled as one, which keeps their dependence.
    pub together: bool,
    /// Of the quantiles and tail means.
    pub levels: Vec<Probability>,
}

/// Distributions, each with `var` and `tvar` at the bootstrap's levels.
#[derive(Debug, Clone, PartialEq)]
pub struct Simulated {
    /// Of everything still to be paid.
    pub ultimate: Description,
    /// Of the next year's payments plus the reserve that is then set.
    pub one_year: Description,
}

impl Simulated {
    pub(crate) fn is_finite(&self) -> bool {
        [&self.ultimate, &self.one_year].into_iter().all(|one| {
            let all = [&one.mean, &one.std_dev].into_iter().chain(&one.skewness);
            let mut all = all.chain(&one.var).chain(&one.tvar);
            all.all(|figure| {
                figure.value.is_finite() && figure.std_error.is_none_or(f64::is_finite)
            })
        })
    }
}

/// Each triangle's residuals, centred, over every cell that any of them has one for.
pub(crate) fn pools(fits: &[&Fit]) -> Vec<Vec<f64>> {
    let cells: BTreeSet<_> = fits.iter().flat_map(|fit| fit.residuals.keys()).collect();
    let pool = |fit: &&Fit| {
        let own = fit.residuals.len() as f64;
        let mean = total(fit.residuals.values().copied()) / own;
        // Cells that it lacks count as 0, so the others are stretched to keep its variance.
        let stretch = (cells.len() as f64 / own).sqrt();
        cells
            .iter()
            .map(|cell| fit.residuals.get(cell).map_or(0.0, |r| (r - mean) * stretch))
            .collect()
    };
    fits.iter().map(pool).collect()
}

fn samplers<'a>(seed: u64, fits: &[&'a Fit]) -> Result<Vec<Sampler<'a>>, Unfit> {
    if fits.len() > MAX_TOGETHER {
        let count = fits.len();
        return Err(Unfit(format!(
            "{count} triangles cannot be resampled together: {MAX_TOGETHER} can"
        )));
    }
    let (pools, key) = (pools(fits), StreamKey::new(seed).child("bootstrap"));
    let correlation = Correlation::new(&cosines(&pools)).map_err(|e| Unfit(e.to_string()))?;
    let noises = correlation.loadings().iter().map(|row| GammaNoise::new(row));
    let parts = fits.iter().zip(pools).zip(noises);
    Ok(parts.map(|((&fit, pool), noise)| Sampler { fit, pool, noise, key }).collect())
}

/// The simulations, made afresh on each scan, so that none is kept.
struct Simulations<'a> {
    simd: Level,
    count: u64,
    samplers: Vec<Sampler<'a>>,
    /// By row, the development that a back-test has seen.
    actuals: Vec<Option<f64>>,
    /// Between triangles, the sums of products of their reserves about `Moments::centres`.
    moments: Mutex<Moments>,
}

#[derive(Default)]
struct Moments {
    centres: Vec<f64>,
    sums: Vec<f64>,
    products: Vec<Vec<f64>>,
}

impl Moments {
    fn add(&mut self, reserves: &[&[f64]]) {
        if self.centres.is_empty() {
            self.centres = reserves.iter().map(|series| series[0]).collect();
            self.sums = vec![0.0; reserves.len()];
            self.products = (1..=reserves.len()).map(|size| vec![0.0; size]).collect();
        }
        let about = |at: usize| {
            reserves[at].iter().map({
                let centre = self.centres[at];
                move |value| value - centre
            })
        };
        for (i, (sum, products)) in self.sums.iter_mut().zip(&mut self.products).enumerate() {
            *sum += total(about(i));
            for (j, product) in products.iter_mut().enumerate() {
                *product += total(about(i).zip(about(j)).map(|(a, b)| a * b));
            }
        }
    }

    fn correlations(mut self, count: f64) -> Vec<Vec<f64>> {
        for (products, own) in self.products.iter_mut().zip(&self.sums) {
            products
                .iter_mut()
                .zip(&self.sums)
                .for_each(|(sum, other)| *sum -= own * other / count);
        }
        correlations(&self.products)
    }
}

impl Simulations<'_> {
    /// Each triangle's rows and then their total, with the series of each.
    fn block(&self, start: u64) -> Vec<Vec<f64>> {
        let range = start..self.count.min(start + BLOCK);
        let mut series: Vec<Vec<f64>> = Vec::new();
        let mut totals = vec![vec![0.0; (range.end - start) as usize]; SERIES];
        for sampler in &self.samplers {
            series.extend(self.simd.run(Block(sampler, range.clone())));
            for (totals, own) in totals.iter_mut().zip(&series[series.len() - SERIES..]) {
                totals.iter_mut().zip(own).for_each(|(total, value)| *total += value);
            }
        }
        series.extend(totals);
        series
    }

    /// The series that are described: for each row its two views, and for a back-test what it can
    /// see and whether that was below the actual.
    fn described(&self, mut block: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let mut kept = Vec::new();
        for (row, actual) in block.chunks_mut(SERIES).zip(&self.actuals) {
            kept.extend([RESERVE, ONE_YEAR].map(|series| std::mem::take(&mut row[series])));
            if let &Some(actual) = actual {
                let rank =
                    |&value: &f64| (f64::from(value < actual) + f64::from(value <= actual)) / 2.0;
                let ranks = row[TESTED].iter().map(rank).collect();
                kept.extend([std::mem::take(&mut row[TESTED]), ranks]);
            }
        }
        kept
    }
}

impl Outcomes for Simulations<'_> {
    type Error = Infallible;

    fn count(&self) -> u64 {
        self.count
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Infallible> {
        let mut moments = Moments::default();
        let starts: Vec<u64> = (0..self.count).step_by(BLOCK as usize).collect();
        for starts in starts.chunks(2 * rayon::current_num_threads()) {
            for block in starts.par_iter().map(|&start| self.block(start)).collect::<Vec<_>>() {
                let rows = self.samplers.iter().scan(0, |rows, sampler| {
                    *rows += sampler.fit.origins.len() + 1;
                    Some(&block[(*rows - 1) * SERIES + RESERVE][..])
                });
                moments.add(&rows.collect::<Vec<_>>());
                visit(&self.described(block));
            }
        }
        *self.moments.lock().unwrap_or_else(PoisonError::into_inner) = moments;
        Ok(())
    }
}

/// Fills in `rows`: each triangle's origins and total, and then the total of all. Returns the
/// correlations of the triangles' reserves.
pub(crate) fn simulate<'a>(
    simd: Level,
    bootstrap: &Bootstrap,
    fits: &[&Fit],
    rows: impl Iterator<Item = &'a mut Figures>,
) -> Result<Vec<Vec<f64>>, Unfit> {
    let (rows, count): (Vec<_>, _) = (rows.collect(), bootstrap.simulations.max(2));
    let actuals = rows.iter().map(|row| row.back_test.map(|test| test.actual)).collect();
    let samplers = samplers(bootstrap.seed, fits)?;
    let simulations = Simulations { simd, count, samplers, actuals, moments: Mutex::default() };
    let view = Request { tails: bootstrap.levels.clone(), ..Request::default() };
    let requests = rows.iter().flat_map(|row| {
        let tested = row.back_test.map(|_| [Request::default(), Request::default()]);
        [view.clone(), view.clone()].into_iter().chain(tested.into_iter().flatten())
    });
    let Ok(described) = describe(simd, &simulations, &requests.collect::<Vec<_>>());
    let mut described = described.into_iter();
    let mut pair = || described.next().zip(described.next());
    for row in rows {
        row.simulated = pair().map(|(ultimate, one_year)| Simulated { ultimate, one_year });
        if let Some(Simulated { ultimate, one_year }) = &row.simulated {
            row.reserve = ultimate.mean.value;
            row.std_error = Some(ultimate.std_dev.value);
            row.one_year_std_error = Some(one_year.std_dev.value);
        }
        row.back_test = row.back_test.and_then(|test| {
            let (seen, ranks) = pair()?;
            let (std_error, percentile) = (Some(seen.std_dev.value), Some(ranks.mean.value));
            Some(BackTest { expected: seen.mean.value, std_error, percentile, ..test })
        });
    }
    let moments = simulations.moments.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(moments.correlations(count as f64))
}

/// Each simulated total reserve over their mean, and the warnings about the triangle.
pub fn reserve_ratios(
    triangle: &Triangle,
    tail: Tail,
    simulations: u64,
    seed: u64,
) -> Result<(Vec<f64>, Vec<String>), Unfit> {
    let development = Development::fit(triangle, Average::Volume, tail);
    development.require(development.first_needed())?;
    let fit = Fit::new(&development, None)?;
    let sampler = &samplers(seed, &[&fit])?[0];
    let of_block = |start: u64| {
        let mut series = Level::best().run(Block(sampler, start..simulations.min(start + BLOCK)));
        series.swap_remove(fit.origins.len() * SERIES + RESERVE)
    };
    let reserves: Vec<f64> = (0..simulations).step_by(BLOCK as usize).flat_map(of_block).collect();
    let mean = total(reserves.iter().copied()) / simulations as f64;
    if !(mean > 0.0 && mean.is_finite()) {
        return Err(Unfit("its simulated reserve has no positive mean".into()));
    }
    let warnings =
        [development.warnings(development.first_needed()), fit.warnings.clone()].concat();
    Ok((reserves.iter().map(|reserve| reserve / mean).collect(), warnings))
}
