//! The statistics of single series.
//!
//! A standard error is the deviation of the statistic's influence function over √N.

use tailrace_math::simd::Level;

use crate::outcomes::{Erased, Stopped, erased};
use crate::survey::{Survey, Wanted, survey};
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

fn description(survey: &Survey, request: &Request, count: u64) -> Description {
    let (variance, std_dev) = (survey.variance, survey.variance.sqrt());
    let mut scale = variance;
    let [skew, m4, m5, m6] = survey.moments.map(|moment| {
        scale *= std_dev;
        if scale > 0.0 { moment / scale } else { 0.0 }
    });
    // The variance of z³ − 3z − 1.5·skew·z².
    let skew_variance =
        m6 - 6.0 * m4 + 9.0 - 3.0 * skew * m5 + skew * skew * (9.0 * m4 + 35.0) / 4.0;
    let var = |&level: &Probability| survey.quantile(level).var(count);
    Description {
        mean: Estimate::new(survey.mean, variance, count),
        std_dev: Estimate::new(std_dev, variance * (m4 - 1.0) / 4.0, count),
        skewness: (variance > 0.0).then(|| Estimate::new(skew, skew_variance, count)),
        quantiles: request.quantiles.iter().map(var).collect(),
        var: request.tails.iter().map(var).collect(),
        tvar: request.tails.iter().map(|&level| survey.quantile(level).tvar(count)).collect(),
    }
}

/// Describes each series as its request asks. The outcomes must be equally likely.
pub fn describe<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    requests: &[Request],
) -> Result<Vec<Description>, O::Error> {
    erased(outcomes, |outcomes| describe_erased(simd, outcomes, requests))
}

fn describe_erased(
    simd: Level,
    outcomes: &Erased,
    requests: &[Request],
) -> Result<Vec<Description>, Stopped> {
    let wanted = |request: &Request| {
        let mut wanted = Wanted { higher_moments: true, ..Wanted::default() };
        request.quantiles.iter().for_each(|&level| wanted.add(level, false));
        request.tails.iter().for_each(|&level| wanted.add(level, true));
        wanted
    };
    let surveys = survey(simd, outcomes, &requests.iter().map(wanted).collect::<Vec<_>>())?;
    Ok(surveys
        .iter()
        .zip(requests)
        .map(|(one, request)| description(one, request, outcomes.count()))
        .collect())
}
