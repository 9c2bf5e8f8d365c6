//! The families of distribution, their parameters and what makes them valid.

use crate::{ParameterError, require, within};

/// A family of distributions with its parameters. S(x) is the chance of exceeding x.
#[derive(Debug, Clone, PartialEq)]
pub enum Law {
    Constant(f64),
    Normal {
        mean: f64,
        std_dev: f64,
    },
    /// By the mean and deviation of the variable itself, not of its logarithm.
    Lognormal {
        mean: f64,
        std_dev: f64,
    },
    Gamma {
        mean: f64,
        std_dev: f64,
    },
    /// Stretched over `min..max`.
    Beta {
        alpha: f64,
        beta: f64,
        min: f64,
        max: f64,
    },
    /// S(x) = (scale / x)^shape, for x ≥ scale.
    Pareto {
        shape: f64,
        scale: f64,
    },
    /// S(x) = (1 + shape · (x − threshold) / scale)^(−1 / shape).
    GeneralisedPareto {
        shape: f64,
        scale: f64,
        threshold: f64,
    },
    /// S(x) = exp(−(x / scale)^shape).
    Weibull {
        shape: f64,
        scale: f64,
    },
    /// Christofides and Smith's Pareto with a Weibull tail. Beyond L = `tail_start`,
    /// S(x) = (scale / L)^shape · exp(1 − (x / L)^shape).
    Parbull {
        shape: f64,
        scale: f64,
        tail_start: f64,
    },
    /// Each value with its probability.
    Discrete(Vec<(f64, f64)>),
}

impl Law {
    /// The beta distribution on `min..max` that has this mean and deviation.
    pub fn beta_with_moments(
        mean: f64,
        std_dev: f64,
        min: f64,
        max: f64,
    ) -> Result<Law, ParameterError> {
        require(min < mean && mean < max, || {
            format!("the mean, {mean}, must lie between {min} and {max}")
        })?;
        if std_dev == 0.0 {
            return Ok(Law::Constant(mean));
        }
        let widest = (mean - min) * (max - mean);
        require(std_dev * std_dev < widest, || {
            format!(
                "no beta distribution between {min} and {max} has mean {mean} and standard \
                 deviation {std_dev}: the deviation must be below {:.6}",
                widest.sqrt()
            )
        })?;
        let size = (widest / (std_dev * std_dev) - 1.0) / (max - min);
        Ok(Law::Beta { alpha: size * (mean - min), beta: size * (max - mean), min, max })
    }

    /// Each observation with the same probability.
    pub fn empirical(observations: &[f64]) -> Law {
        let probability = 1.0 / observations.len() as f64;
        Law::Discrete(observations.iter().map(|&value| (value, probability)).collect())
    }

    /// Moments of this order and above are infinite.
    pub(super) fn tail_index(&self) -> f64 {
        match *self {
            Law::Pareto { shape, .. } => shape,
            Law::GeneralisedPareto { shape, .. } if shape > 0.0 => 1.0 / shape,
            _ => f64::INFINITY,
        }
    }

    /// The mean, where it has a closed form.
    pub(super) fn closed_form_mean(&self) -> Option<f64> {
        Some(match *self {
            Law::Constant(mean)
            | Law::Normal { mean, .. }
            | Law::Lognormal { mean, .. }
            | Law::Gamma { mean, .. } => mean,
            Law::Beta { alpha, beta, min, max } => min + (max - min) * alpha / (alpha + beta),
            Law::Pareto { shape, scale } => scale * shape / (shape - 1.0),
            Law::GeneralisedPareto { shape, scale, threshold } => threshold + scale / (1.0 - shape),
            Law::Weibull { shape, scale } => scale * libm::tgamma(1.0 + 1.0 / shape),
            Law::Parbull { .. } | Law::Discrete(_) => return None,
        })
    }

    pub(super) fn validate(&self) -> Result<(), ParameterError> {
        let positive = |name: &str, value: f64| {
            require(value > 0.0, || format!("the {name} must be above 0, not {value}"))
        };
        match *self {
            Law::Constant(_) => Ok(()),
            Law::Normal { std_dev, .. } => positive("standard deviation", std_dev),
            Law::Lognormal { mean, std_dev } => {
                positive("mean", mean)?;
                within("the coefficient of variation", std_dev / mean, 0.0, 1000.0)
            }
            Law::Gamma { mean, std_dev } => {
                positive("mean", mean)?;
                within("the coefficient of variation", std_dev / mean, 0.001, 10.0)
            }
            Law::Beta { alpha, beta, min, max } => {
                within("the first shape (alpha)", alpha, 0.05, 1e6)?;
                within("the second shape (beta)", beta, 0.05, 1e6)?;
                require(min < max, || format!("`min`, {min}, must be below `max`, {max}"))
            }
            Law::Pareto { shape, scale } | Law::Weibull { shape, scale } => {
                within("the shape", shape, 0.1, 1000.0)?;
                positive("scale", scale)
            }
            Law::GeneralisedPareto { shape, scale, .. } => {
                within("the shape", shape, -10.0, 10.0)?;
                positive("scale", scale)
            }
            Law::Parbull { shape, scale, tail_start } => {
                Law::Pareto { shape, scale }.validate()?;
                require(tail_start >= scale, || {
                    format!("`tail_start`, {tail_start}, cannot be below the scale, {scale}")
                })
            }
            Law::Discrete(ref points) => {
                require(!points.is_empty(), || "there must be at least one value".into())?;
                points.iter().try_for_each(|point| within("the probability", point.1, 0.0, 1.0))?;
                let total: f64 = points.iter().map(|point| point.1).sum();
                require((total - 1.0).abs() <= 1e-6, || {
                    format!("the probabilities add up to {total:.6}, not 1")
                })
            }
        }
    }
}
