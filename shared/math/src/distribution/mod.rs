//! Distributions of amounts and ratios. Every draw is the quantile function at one uniform.

mod law;

use std::f64::consts::TAU;
use std::sync::Arc;

pub use law::Law;

use crate::count::{look_up, survival_table};
use crate::curve::Curve;
use crate::normal::SCORE_LIMIT;
use crate::power::NegativePower;
use crate::simd::{Scalar, map_in_pairs};
use crate::special::{ln_gamma_quantile, logit_beta_quantile};
use crate::{Isa, ParameterError, Real, require, vectorized};

/// A valid distribution with a finite mean, ready to draw from.
#[derive(Debug, Clone)]
pub struct Distribution {
    /// Shared, since every strategy of a study has a copy.
    quantile: Arc<Quantile>,
    /// No draw is above this.
    limit: f64,
    mean: f64,
    tail_index: f64,
}

impl PartialEq for Distribution {
    fn eq(&self, other: &Self) -> bool {
        (self.mean, self.limit) == (other.mean, other.limit)
            && (Arc::ptr_eq(&self.quantile, &other.quantile) || self.quantile == other.quantile)
    }
}

/// A quantile function, by the argument that it is simplest in.
#[derive(Debug, Clone, PartialEq)]
enum Quantile {
    Score(OfScore),
    Hazard(OfHazard),
    /// A Pareto down to the chance `tail_survival` of being exceeded, and `tail` beyond.
    Power {
        body: Box<NegativePower>,
        tail_survival: f64,
        tail: OfHazard,
    },
    Steps {
        values: Vec<f64>,
        survival: Vec<f64>,
    },
}

/// A function of the normal score z.
#[derive(Debug, Clone, PartialEq)]
enum OfScore {
    Normal { mean: f64, std_dev: f64 },
    Lognormal { mu: f64, sigma: f64 },
    Gamma { mean: f64, ln_quantile: Curve },
    Beta { min: f64, width: f64, logit_quantile: Curve },
}

/// A function of the cumulative hazard h = −ln S(x).
#[derive(Debug, Clone, Copy, PartialEq)]
enum OfHazard {
    Exponential { scale: f64, threshold: f64 },
    Pareto { power: f64, scale: f64 },
    GeneralisedPareto { shape: f64, scale: f64, threshold: f64 },
    Weibull { power: f64, scale: f64 },
    Parbull { power: f64, scale: f64, tail_hazard: f64 },
}

impl OfScore {
    #[inline(always)]
    fn at<S: Isa>(&self, z: Real<S>) -> Real<S> {
        match self {
            Self::Normal { mean, std_dev } => z.mul_add(*std_dev, *mean),
            Self::Lognormal { mu, sigma } => z.mul_add(*sigma, *mu).exp(),
            Self::Gamma { mean, ln_quantile } => ln_quantile.at(z).exp() * *mean,
            Self::Beta { min, width, logit_quantile } => {
                *width / ((-logit_quantile.at(z)).exp() + 1.0) + *min
            }
        }
    }
}

impl OfHazard {
    #[inline(always)]
    fn at<S: Isa>(self, h: Real<S>) -> Real<S> {
        match self {
            Self::Exponential { scale, threshold } => h.mul_add(scale, threshold),
            Self::Pareto { power, scale } => (h * power).exp() * scale,
            Self::GeneralisedPareto { shape, scale, threshold } => {
                (h * shape).exp_m1().mul_add(scale / shape, threshold)
            }
            Self::Weibull { power, scale } => (h.ln() * power).exp() * scale,
            Self::Parbull { power, scale, tail_hazard } => {
                let beyond = (h - tail_hazard).max(0.0).ln_1p();
                ((h.min(tail_hazard) + beyond) * power).exp() * scale
            }
        }
    }
}

impl Quantile {
    /// `whole`, by way of the quicker power function where its body allows.
    fn pareto(shape: f64, scale: f64, tail_survival: f64, whole: OfHazard) -> Quantile {
        match NegativePower::new(1.0 / shape, scale) {
            Some(body) => Self::Power { body: Box::new(body), tail_survival, tail: whole },
            None => Self::Hazard(whole),
        }
    }

    fn of(law: Law) -> Result<Quantile, ParameterError> {
        let table = |function: &dyn Fn(f64) -> f64| Curve::fit(-SCORE_LIMIT, SCORE_LIMIT, function);
        Ok(match law {
            Law::Constant(mean) => Self::Score(OfScore::Normal { mean, std_dev: 0.0 }),
            Law::Normal { mean, std_dev } => Self::Score(OfScore::Normal { mean, std_dev }),
            Law::Lognormal { mean, std_dev } => {
                let variance = libm::log1p((std_dev / mean) * (std_dev / mean));
                let mu = libm::log(mean) - variance / 2.0;
                Self::Score(OfScore::Lognormal { mu, sigma: variance.sqrt() })
            }
            Law::Gamma { mean, std_dev } => {
                let shape = (mean / std_dev) * (mean / std_dev);
                let ln_quantile = table(&|z| ln_gamma_quantile(shape, z))?;
                Self::Score(OfScore::Gamma { mean, ln_quantile })
            }
            Law::Beta { alpha, beta, min, max } => {
                let logit_quantile = table(&|z| logit_beta_quantile(alpha, beta, z))?;
                Self::Score(OfScore::Beta { min, width: max - min, logit_quantile })
            }
            Law::Pareto { shape, scale } => {
                Self::pareto(shape, scale, 0.0, OfHazard::Pareto { power: 1.0 / shape, scale })
            }
            Law::GeneralisedPareto { shape, scale, threshold } if shape.abs() < 1e-18 => {
                Self::Hazard(OfHazard::Exponential { scale, threshold })
            }
            Law::GeneralisedPareto { shape, scale, threshold } => {
                Self::Hazard(OfHazard::GeneralisedPareto { shape, scale, threshold })
            }
            Law::Weibull { shape, scale } => {
                Self::Hazard(OfHazard::Weibull { power: 1.0 / shape, scale })
            }
            Law::Parbull { shape, scale, tail_start } => {
                let tail_hazard = shape * libm::log(tail_start / scale);
                let whole = OfHazard::Parbull { power: 1.0 / shape, scale, tail_hazard };
                Self::pareto(shape, scale, libm::exp(-tail_hazard), whole)
            }
            Law::Discrete(mut points) => {
                points.retain(|point| point.1 > 0.0);
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                let (values, weights): (Vec<_>, Vec<_>) = points.into_iter().unzip();
                Self::Steps { values, survival: survival_table(&weights) }
            }
        })
    }
}

impl Distribution {
    /// The distribution `law`, with draws above `limit` cut down to it.
    pub fn new(law: Law, limit: Option<f64>) -> Result<Distribution, ParameterError> {
        let law = match law {
            Law::Normal { mean, std_dev: 0.0 } => Law::Constant(mean),
            Law::Lognormal { mean, std_dev: 0.0 } | Law::Gamma { mean, std_dev: 0.0 }
                if mean >= 0.0 =>
            {
                Law::Constant(mean)
            }
            law => law,
        };
        law.validate()?;
        let tail_index = if limit.is_some() { f64::INFINITY } else { law.tail_index() };
        require(tail_index > 1.0, || {
            "with this shape the mean is infinite; give a `limit` or a thinner tail".into()
        })?;
        let closed_form = law.closed_form_mean().filter(|_| limit.is_none());
        let limit = limit.unwrap_or(f64::INFINITY);
        let mut made =
            Distribution { quantile: Arc::new(Quantile::of(law)?), limit, mean: 0.0, tail_index };
        made.mean = closed_form.unwrap_or_else(|| made.integrate());
        Ok(made)
    }

    pub fn constant(value: f64) -> Distribution {
        Distribution {
            quantile: Arc::new(Quantile::Score(OfScore::Normal { mean: value, std_dev: 0.0 })),
            limit: f64::INFINITY,
            mean: value,
            tail_index: f64::INFINITY,
        }
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    pub fn is_constant(&self) -> bool {
        matches!(*self.quantile, Quantile::Score(OfScore::Normal { std_dev: 0.0, .. }))
    }

    pub fn has_finite_variance(&self) -> bool {
        self.tail_index > 2.0
    }

    /// Its moments of this order and above are infinite. It is itself infinite for a light tail.
    pub fn tail_index(&self) -> f64 {
        self.tail_index
    }

    /// The value that is exceeded with this `chance`.
    pub fn exceeded_with(&self, chance: f64) -> f64 {
        self.scalar_at((-crate::normal_quantile(chance)).clamp(-SCORE_LIMIT, SCORE_LIMIT))
    }

    /// The smallest value that can be drawn.
    pub fn least(&self) -> f64 {
        self.scalar_at(-SCORE_LIMIT)
    }

    fn scalar_at(&self, z: f64) -> f64 {
        self.at_score(Real::<Scalar>::splat(z)).get()
    }

    /// The quantile at probability Φ(z). Copulas use this.
    #[inline(always)]
    pub fn at_score<S: Isa>(&self, z: Real<S>) -> Real<S> {
        vectorized!(S, {
            if let Quantile::Score(quantile) = &*self.quantile {
                return quantile.at(z).min(self.limit);
            }
            let mut value = [(-z).normal_cdf()];
            self.at_survivals(&mut value);
            value[0]
        })
    }

    /// Replaces each chance of being exceeded by the value that has it.
    pub fn at_survivals<S: Isa>(&self, values: &mut [Real<S>]) {
        // Two short loops overlap their iterations better than one long one.
        macro_rules! each {
            (|$x:ident| $formula:expr) => {
                map_in_pairs(
                    values,
                    #[inline(always)]
                    |$x| $formula,
                )
            };
        }
        vectorized!(S, {
            match &*self.quantile {
                Quantile::Score(quantile) => {
                    each!(|survival| -survival.inverse_normal());
                    for value in values {
                        *value = quantile.at(*value).min(self.limit);
                    }
                }
                &Quantile::Hazard(quantile) => {
                    each!(|survival| -survival.ln());
                    each!(|hazard| quantile.at(hazard).min(self.limit));
                }
                Quantile::Power { body, tail_survival: 0.0, .. } => {
                    each!(|survival| body.at(survival).min(self.limit));
                }
                Quantile::Power { body, tail_survival, tail } => {
                    // Few draws reach the tail. They are marked by their sign, and come after the others.
                    for some in values.chunks_mut(64) {
                        let mut marked = 0u64;
                        for (at, value) in some.iter().enumerate() {
                            marked |=
                                u64::from(value.below(*tail_survival).bits() != 0) << (at % 64);
                        }
                        map_in_pairs(
                            some,
                            #[inline(always)]
                            |survival| {
                                survival
                                    .below(*tail_survival)
                                    .select(-survival, body.at(survival).min(self.limit))
                            },
                        );
                        while marked != 0 {
                            let value = &mut some[marked.trailing_zeros() as usize];
                            let size = tail.at(-value.abs().ln()).min(self.limit);
                            (*value, marked) =
                                (value.below(0.0).select(size, *value), marked & (marked - 1));
                        }
                    }
                }
                Quantile::Steps { values: steps, survival } => {
                    for value in values {
                        *value = look_up(survival, *value, |entry| steps[entry]).min(self.limit);
                    }
                }
            }
        })
    }

    /// The mean by summation, or by Simpson's rule over the normal score up to the limit.
    fn integrate(&self) -> f64 {
        if let Quantile::Steps { values, survival } = &*self.quantile {
            let before = std::iter::once(&1.0).chain(survival);
            let steps = values.iter().zip(before.zip(survival));
            return steps.map(|(value, (from, to))| value.min(self.limit) * (from - to)).sum();
        }
        if self.is_constant() {
            return self.least();
        }
        let (mut below, mut end) = (-SCORE_LIMIT, SCORE_LIMIT);
        for _ in 0..60 {
            let middle = (below + end) / 2.0;
            if self.scalar_at(middle) < self.limit { below = middle } else { end = middle }
        }
        const STEPS: u32 = 4000;
        let width = (end + SCORE_LIMIT) / f64::from(STEPS);
        let term = |step: u32| {
            let z = -SCORE_LIMIT + width * f64::from(step);
            let weight = if step.is_multiple_of(STEPS) { 1 } else { 2 + 2 * (step % 2) };
            f64::from(weight) * self.scalar_at(z) * libm::exp(-z * z / 2.0)
        };
        let body = (0..=STEPS).map(term).sum::<f64>() * width / 3.0 / TAU.sqrt();
        body + self.scalar_at(end) * Real::<Scalar>::splat(-end).normal_cdf().get()
    }
}
