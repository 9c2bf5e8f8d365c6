//! Copulas. Each turns its members' independent uniforms into dependent normal scores, which
//! keep their accuracy in both tails.

use std::f64::consts::LN_2;

use crate::curve::Curve;
use crate::normal::SCORE_LIMIT;
use crate::simd::Scalar;
use crate::special::{beta_tails, ln_gamma_quantile, logit_beta_quantile};
use crate::{Correlation, Isa, ParameterError, Real, Stream, vectorized, within};

#[derive(Debug, Clone, PartialEq)]
pub enum Family {
    Gaussian(Correlation),
    /// Extremes come together in both tails.
    StudentT {
        correlation: Correlation,
        degrees_of_freedom: f64,
    },
    /// Low values come together, or high ones if `flipped`. Kendall's tau is θ / (θ + 2).
    Clayton {
        theta: f64,
        flipped: bool,
    },
    /// High values come together, or low ones if `flipped`. Kendall's tau is 1 − 1 / θ.
    Gumbel {
        theta: f64,
        flipped: bool,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Copula(Sampler);

#[derive(Debug, Clone, PartialEq)]
enum Sampler {
    Gaussian(Correlation),
    StudentT {
        correlation: Correlation,
        /// ln(χ² / ν) by normal score.
        ln_variance: Curve,
        /// The normal score of t, by ln(1 + t).
        score: Curve,
    },
    Clayton {
        theta: f64,
        sign: f64,
        ln_frailty: Curve,
    },
    Gumbel {
        theta: f64,
        sign: f64,
    },
}

fn ln_gamma_curve(shape: f64) -> Result<Curve, ParameterError> {
    Curve::fit(-SCORE_LIMIT, SCORE_LIMIT, |z| ln_gamma_quantile(shape, z))
}

/// A Student t variable is √ν · sinh(y / 2), where y is the logit of a symmetric beta variable.
fn student_score_curve(freedom: f64) -> Result<Curve, ParameterError> {
    let half = freedom / 2.0;
    let largest = freedom.sqrt() * libm::sinh(logit_beta_quantile(half, half, SCORE_LIMIT) / 2.0);
    Curve::fit(0.0, libm::log1p(largest), |x| {
        let y = 2.0 * libm::asinh(libm::expm1(x) / freedom.sqrt());
        -Real::<Scalar>::splat(libm::exp(beta_tails(half, half, -y).lower)).inverse_normal().get()
    })
}

impl Copula {
    pub fn new(family: Family) -> Result<Copula, ParameterError> {
        let sign = |flipped: bool| if flipped { -1.0 } else { 1.0 };
        Ok(Copula(match family {
            Family::Gaussian(correlation) => Sampler::Gaussian(correlation),
            Family::StudentT { correlation, degrees_of_freedom } => {
                within("the degrees of freedom", degrees_of_freedom, 1.0, 1000.0)?;
                Sampler::StudentT {
                    correlation,
                    ln_variance: ln_gamma_curve(degrees_of_freedom / 2.0)?,
                    score: student_score_curve(degrees_of_freedom)?,
                }
            }
            Family::Clayton { theta, flipped } => {
                within("a Clayton copula's theta", theta, 0.001, 100.0)?;
                let ln_frailty = ln_gamma_curve(1.0 / theta)?;
                Sampler::Clayton { theta, sign: sign(flipped), ln_frailty }
            }
            Family::Gumbel { theta, flipped } => {
                within("a Gumbel copula's theta", theta, 1.0, 100.0)?;
                Sampler::Gumbel { theta, sign: sign(flipped) }
            }
        }))
    }

    /// The number of members, where the family fixes it.
    pub fn size(&self) -> Option<usize> {
        match &self.0 {
            Sampler::Gaussian(correlation) | Sampler::StudentT { correlation, .. } => {
                Some(correlation.size())
            }
            _ => None,
        }
    }

    /// Fills `scores` from each member's own uniform and from the copula's `shared` stream.
    /// `uniforms` is overwritten.
    pub fn draw<S: Isa>(
        &self,
        shared: &mut Stream<S>,
        uniforms: &mut [Real<S>],
        scores: &mut [Real<S>],
    ) {
        vectorized!(S, {
            match &self.0 {
                Sampler::Gaussian(correlation) => correlate(correlation, uniforms, scores),
                Sampler::StudentT { correlation, ln_variance, score } => {
                    correlate(correlation, uniforms, scores);
                    let scale = (ln_variance.at(shared.normal()) * -0.5).exp();
                    for z in scores {
                        let size = score.at((z.abs() * scale).ln_1p());
                        *z = z.below(0.0).select(-size, size);
                    }
                }
                // Marshall and Olkin: U = ψ(E / V), for exponential E and a shared frailty V.
                &Sampler::Clayton { theta, sign, ref ln_frailty } => {
                    let ln_frailty = ln_frailty.at(shared.normal()) - libm::log(theta);
                    for (z, uniform) in scores.iter_mut().zip(uniforms) {
                        let ln_ratio = (-uniform.ln()).ln() - ln_frailty;
                        *z = score_of_ln_cdf(ln_ratio.ln_1p_exp() / -theta) * sign;
                    }
                }
                &Sampler::Gumbel { theta, sign } => {
                    let frailty = scaled_ln_stable(1.0 / theta, shared);
                    for (z, uniform) in scores.iter_mut().zip(uniforms) {
                        let exponent = (-uniform.ln()).ln() / theta - frailty;
                        *z = score_of_ln_cdf(-exponent.exp()) * sign;
                    }
                }
            }
        })
    }
}

#[inline(always)]
fn correlate<S: Isa>(correlation: &Correlation, uniforms: &mut [Real<S>], scores: &mut [Real<S>]) {
    for value in uniforms.iter_mut() {
        *value = value.inverse_normal();
    }
    correlation.apply(uniforms, scores);
}

/// α ln V, for the positive stable V with Laplace transform exp(−t^α), by Kanter's formula.
#[inline(always)]
fn scaled_ln_stable<S: Isa>(alpha: f64, stream: &mut Stream<S>) -> Real<S> {
    if alpha == 1.0 {
        return Real::zero();
    }
    let (angle, exponential) = (stream.uniform(), -stream.uniform().ln());
    (angle * alpha).sin_pi().ln() * alpha - angle.sin_pi().ln()
        + ((angle * (1.0 - alpha)).sin_pi() / exponential).ln() * (1.0 - alpha)
}

/// Φ⁻¹(p) from ln p, by way of the smaller tail.
#[inline(always)]
fn score_of_ln_cdf<S: Isa>(ln_cdf: Real<S>) -> Real<S> {
    let upper = ln_cdf.above(-LN_2);
    let score = upper.select(-ln_cdf.exp_m1(), ln_cdf.exp()).max(1e-17).inverse_normal();
    upper.select(-score, score)
}
