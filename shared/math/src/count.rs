//! Claim counts, drawn by inverting a table of their exact probabilities.

use crate::simd::MAX_LANES;
use crate::{Isa, ParameterError, Real, require};

/// The most claims that one source can give in a year. It bounds a worker's memory.
const MAX_COUNT: usize = 100_000;
/// Counts this unlikely, relative to the likeliest, cannot be reached by a 52-bit uniform.
const NEGLIGIBLE: f64 = 1e-24;

#[derive(Debug, Clone, PartialEq)]
pub struct Count {
    mean: f64,
    /// The smallest count in the table.
    least: usize,
    /// P(N > least + i), falling to 0.
    survival: Vec<f64>,
}

impl Count {
    pub fn poisson(mean: f64) -> Result<Count, ParameterError> {
        Self::tabulate(mean, |count| mean / count)
    }

    /// The variance is `mean + contagion × mean²`.
    pub fn negative_binomial(mean: f64, contagion: f64) -> Result<Count, ParameterError> {
        require(contagion >= 0.0, || {
            "a negative binomial's variance cannot be below its mean".into()
        })?;
        Self::tabulate(mean, |count| {
            mean * (1.0 + contagion * (count - 1.0)) / (count * (1.0 + contagion * mean))
        })
    }

    pub fn binomial(trials: u32, probability: f64) -> Result<Count, ParameterError> {
        require((0.0..=1.0).contains(&probability), || {
            "the probability must be between 0 and 1".into()
        })?;
        let trials = f64::from(trials);
        Self::tabulate(trials * probability, |count| {
            if count > trials {
                return 0.0;
            }
            (trials - count + 1.0) / count * probability / (1.0 - probability)
        })
    }

    /// Builds the table outward from the mean, where `ratio(n)` is P(n) / P(n − 1).
    fn tabulate(mean: f64, ratio: impl Fn(f64) -> f64) -> Result<Count, ParameterError> {
        let too_many = || {
            format!(
                "this could give more than {MAX_COUNT} claims in a year; \
                 model the smaller ones together, as core losses"
            )
        };
        require(mean >= 0.0, || "the mean count cannot be negative".into())?;
        require(mean <= MAX_COUNT as f64, too_many)?;
        let mut least = mean as usize;
        let mut weights = vec![1.0];
        while least > 0 && weights[weights.len() - 1] > NEGLIGIBLE {
            weights.push(weights[weights.len() - 1] / ratio(least as f64));
            least -= 1;
        }
        weights.reverse();
        while weights[weights.len() - 1] > NEGLIGIBLE {
            let count = least + weights.len();
            require(count <= MAX_COUNT, too_many)?;
            weights.push(weights[weights.len() - 1] * ratio(count as f64));
        }
        Ok(Count { mean, least, survival: survival_table(&weights) })
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// No draw is larger than this.
    pub fn most(&self) -> usize {
        self.least + self.survival.len() - 1
    }

    /// The smallest count that is exceeded with probability at most `survival`.
    #[inline(always)]
    pub fn at_survival<S: Isa>(&self, survival: Real<S>) -> Real<S> {
        look_up(&self.survival, survival, |entry| (self.least + entry) as u32 as f64)
    }
}

/// The share of the total weight that lies after each entry. Summed from the far end, so that
/// small tail probabilities stay accurate.
pub(crate) fn survival_table(weights: &[f64]) -> Vec<f64> {
    let mut table = vec![0.0; weights.len()];
    let mut beyond = 0.0;
    for (entry, weight) in table.iter_mut().zip(weights).rev() {
        *entry = beyond;
        beyond += weight;
    }
    table.iter_mut().for_each(|entry| *entry /= beyond);
    table
}

/// The `value` of the first entry of a survival table that is at most `survival`.
#[inline(always)]
pub(crate) fn look_up<S: Isa>(
    table: &[f64],
    survival: Real<S>,
    value: impl Fn(usize) -> f64,
) -> Real<S> {
    // One binary search a lane, all in step, so that none waits for its own last load.
    let (mut lanes, mut firsts, mut length) =
        (survival.to_array(), [0usize; MAX_LANES], table.len());
    while length > 1 {
        let half = length / 2;
        for (first, &wanted) in firsts.iter_mut().zip(&lanes[..S::LANES]) {
            let later = first.wrapping_add(half);
            *first = std::hint::select_unpredictable(
                table[later.wrapping_sub(1)] > wanted,
                later,
                *first,
            );
        }
        length -= half;
    }
    for (lane, &first) in lanes[..S::LANES].iter_mut().zip(&firsts) {
        *lane = value(first);
    }
    Real::load(&lanes)
}
