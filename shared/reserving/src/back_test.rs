//! Where later outcomes fell among the predictions.

use tailrace_math::normal_cdf;

use crate::{Origin, Triangle};

/// The development after the as-of date, up to the latest later valuation within the last age.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BackTest {
    pub actual: f64,
    pub expected: f64,
    pub std_error: Option<f64>,
    /// The predicted chance of an outcome below the actual one, with half that of an equal one.
    pub percentile: Option<f64>,
}

/// What became of one origin.
#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    /// The origin's own latest column, if nothing later is known.
    pub(crate) column: usize,
    pub(crate) development: f64,
}

/// By origin of `known`. `None` if `whole` shows nothing that `known` predicts.
pub(crate) fn outcomes(known: &Triangle, whole: &Triangle) -> Option<Vec<Outcome>> {
    let outcome = |origin: &Origin| {
        let mut later = (origin.last() + 1..known.columns()).rev();
        let found =
            later.find_map(|column| Some((column, whole.origin(origin.start)?.at(column)?)));
        let (column, amount) = found.unwrap_or((origin.last(), origin.latest()));
        Outcome { column, development: amount - origin.latest() }
    };
    let all: Vec<Outcome> = known.origins().iter().map(outcome).collect();
    all.iter().zip(known.origins()).any(|(one, origin)| one.column > origin.last()).then_some(all)
}

impl BackTest {
    /// Mack's model has only two moments. The cumulative amount, which stood at `latest`, is taken
    /// to be lognormal, or normal if its mean is not positive.
    pub(crate) fn with_moments(self, latest: f64, std_error: f64) -> BackTest {
        let (mean, actual) = (latest + self.expected, latest + self.actual);
        let percentile = if std_error <= 1e-12 * mean.abs() {
            let is_equal = (actual - mean).abs() <= 1e-9 * mean.abs();
            if is_equal { 0.5 } else { f64::from(actual > mean) }
        } else if mean <= 0.0 {
            normal_cdf((actual - mean) / std_error)
        } else if actual <= 0.0 {
            0.0
        } else {
            let variance = libm::log1p((std_error / mean) * (std_error / mean));
            normal_cdf((libm::log(actual / mean) + variance / 2.0) / variance.sqrt())
        };
        BackTest { std_error: Some(std_error), percentile: Some(percentile), ..self }
    }
}

/// How evenly many triangles' percentiles are spread. A sound method spreads them evenly.
#[derive(Debug, Clone, PartialEq)]
pub struct Uniformity {
    /// How many fell in each tenth.
    pub tenths: [usize; 10],
    /// Kolmogorov and Smirnov's largest gap from an even spread.
    pub gap: f64,
    /// The gap that independent outcomes pass one time in twenty, by Stephens's approximation.
    pub critical_gap: f64,
}

impl Uniformity {
    /// `None` if there are no percentiles.
    pub fn of(mut percentiles: Vec<f64>) -> Option<Uniformity> {
        percentiles.sort_by(f64::total_cmp);
        let (count, mut tenths, mut gap) = (percentiles.len() as f64, [0; 10], 0.0f64);
        for (below, &percentile) in percentiles.iter().enumerate() {
            tenths[((10.0 * percentile) as usize).min(9)] += 1;
            let past = percentile - below as f64 / count;
            gap = gap.max(past).max(1.0 / count - past);
        }
        let critical_gap = 1.358 / (count.sqrt() + 0.12 + 0.11 / count.sqrt());
        (count > 0.0).then_some(Uniformity { tenths, gap, critical_gap })
    }
}
