//! Closed forms for a mean-reverting Gaussian process, x(t) = k·x(t − 1) + σ·ε(t).

use tailrace_math::{Isa, Real};
use tailrace_study::Process;

pub(super) struct Moments {
    process: Process,
    /// B(n) = 1 + k + … + kⁿ⁻¹: what one unit of x adds to the sum of n values starting with it.
    pub(super) reach: Vec<f64>,
    /// W(n): the variance of the sum of the next n values.
    pub(super) sum_variance: Vec<f64>,
    /// The variance of x(n), from x(0) = 0.
    variance: Vec<f64>,
}

impl Moments {
    /// Covers up to `years` ahead.
    pub(super) fn new(process: Process, years: usize) -> Moments {
        let Process { volatility, persistence } = process;
        let (mut reach, mut sum_variance, mut variance) = (vec![0.0], vec![0.0], vec![0.0]);
        for n in 0..years {
            reach.push(1.0 + persistence * reach[n]);
            let effect = volatility * reach[n + 1];
            sum_variance.push(sum_variance[n] + effect * effect);
            variance.push(persistence * persistence * variance[n] + volatility * volatility);
        }
        Moments { process, reach, sum_variance, variance }
    }

    pub(super) fn persistence(&self) -> f64 {
        self.process.persistence
    }

    pub(super) fn volatility(&self) -> f64 {
        self.process.volatility
    }

    #[inline(always)]
    pub(super) fn step<S: Isa>(&self, state: Real<S>, shock: Real<S>) -> Real<S> {
        state * self.process.persistence + shock * self.process.volatility
    }

    /// The state whose [`Self::multiplier`] this is.
    #[inline(always)]
    pub(super) fn state_of<S: Isa>(&self, multiplier: Real<S>, year: usize) -> Real<S> {
        multiplier.ln() + self.variance[year] / 2.0
    }

    /// exp x(year), scaled to have mean 1.
    #[inline(always)]
    pub(super) fn multiplier<S: Isa>(&self, state: Real<S>, year: usize) -> Real<S> {
        (state - self.variance[year] / 2.0).exp()
    }
}

/// A standard normal shock that has this correlation with `other`, given an independent `own`.
#[inline(always)]
pub(super) fn correlated<S: Isa>(other: Real<S>, correlation: f64, own: Real<S>) -> Real<S> {
    other * correlation + own * (1.0 - correlation * correlation).sqrt()
}
