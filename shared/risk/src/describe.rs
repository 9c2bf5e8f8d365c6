//! The statistics of single series.

use tailrace_math::simd::Level;

use crate::{Brief, Estimate, Outcomes, Probability, Sampling, examine};

/// The levels wanted for one series.
#[derive(Debug, Clone, Default)]
pub struct Request {
    pub quantiles: Vec<Probability>,
    pub tails: Vec<Probability>,
    /// Whether nothing but the mean is wanted.
    pub is_only_mean: bool,
}

#[derive(Debug, Clone, Default, PartialEq)]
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

/// Describes each series as its request asks. The outcomes must be equally likely.
pub fn describe<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    requests: &[Request],
) -> Result<Vec<Description>, O::Error> {
    let brief =
        Brief { described: requests.iter().cloned().enumerate().collect(), ..Brief::default() };
    Ok(examine(simd, outcomes, brief, Sampling::GIVEN)?.descriptions)
}
