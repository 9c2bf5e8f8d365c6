//! Incomplete gamma and beta functions and their inverses, for building tables.
//!
//! They work in logarithms, so that both tails keep their relative accuracy, and only through
//! `libm`, which rounds the same way on every machine. The series and continued fractions are
//! those of the NIST Digital Library of Mathematical Functions, §8.7, §8.9 and §8.17.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use libm::{erfc, exp, expm1, lgamma, log, log1p};

const MAX_TERMS: u32 = 100_000;

pub(crate) fn ln_normal_cdf(z: f64) -> f64 {
    log(0.5 * erfc(-z * FRAC_1_SQRT_2))
}

/// Logarithms of the two tail probabilities and the density at a point.
pub(crate) struct Tails {
    pub(crate) lower: f64,
    upper: f64,
    density: f64,
}

impl Tails {
    fn from_lower(lower: f64, density: f64) -> Tails {
        Tails { lower, upper: log(-expm1(lower)), density }
    }

    fn reflected(self) -> Tails {
        Tails { lower: self.upper, upper: self.lower, density: self.density }
    }
}

/// `first + a₁ / (b₁ + a₂ / (b₂ + …))` by Lentz's method, where `term(n)` is `(aₙ, bₙ)`.
fn continued_fraction(first: f64, term: impl Fn(u32) -> (f64, f64)) -> f64 {
    let nonzero = |x: f64| if x == 0.0 { 1e-300 } else { x };
    let (mut value, mut upper, mut lower) = (nonzero(first), nonzero(first), 0.0);
    let mut settled = false;
    for n in 1..MAX_TERMS {
        let (a, b) = term(n);
        lower = 1.0 / nonzero(b + a * lower);
        upper = nonzero(b + a / upper);
        value *= upper * lower;
        // Odd and even terms can differ greatly in size, so wait for one of each.
        let small = (upper * lower - 1.0).abs() <= f64::EPSILON;
        if small && settled {
            break;
        }
        settled = small;
    }
    value
}

/// ln Γ(a) less Stirling's approximation. Using it avoids cancellation at large shapes.
fn stirling_error(a: f64) -> f64 {
    if a < 30.0 {
        return lgamma(a) - ((a - 0.5) * log(a) - a + 0.5 * log(TAU));
    }
    let r = 1.0 / (a * a);
    (1.0 / 12.0 - r * (1.0 / 360.0 - r * (1.0 / 1260.0 - r / 1680.0))) / a
}

/// The tails of ln X at `y`, for X gamma with this shape and mean 1.
fn gamma_tails(shape: f64, y: f64) -> Tails {
    let density = shape * (y - expm1(y)) + 0.5 * log(shape / TAU) - stirling_error(shape);
    let x = shape * exp(y);
    if x < shape + 1.0 {
        let (mut term, mut sum) = (1.0 / shape, 1.0 / shape);
        for n in 1..MAX_TERMS {
            term *= x / (shape + f64::from(n));
            sum += term;
            if term < sum * 1e-18 {
                break;
            }
        }
        return Tails::from_lower(density + log(sum), density);
    }
    let fraction = continued_fraction(x + 1.0 - shape, |n| {
        let n = f64::from(n);
        (n * (shape - n), x + 2.0 * n + 1.0 - shape)
    });
    Tails::from_lower(density - log(fraction), density).reflected()
}

/// The tails of logit X at `y`, for X beta with shapes `a` and `b`.
pub(crate) fn beta_tails(a: f64, b: f64, y: f64) -> Tails {
    if y > log((a + 1.0) / (b + 1.0)) {
        return beta_lower_tail(b, a, -y).reflected();
    }
    beta_lower_tail(a, b, y)
}

fn beta_lower_tail(a: f64, b: f64, y: f64) -> Tails {
    let ln_logistic = |y: f64| y.min(0.0) - log1p(exp(-y.abs()));
    let density = a * (ln_logistic(y) + log1p(b / a))
        + b * (ln_logistic(-y) + log1p(a / b))
        + 0.5 * log(a * b / (a + b) / TAU)
        + (stirling_error(a + b) - stirling_error(a) - stirling_error(b));
    let x = exp(ln_logistic(y));
    let fraction = continued_fraction(1.0, |n| {
        let m = f64::from(n / 2);
        let top = if n % 2 == 0 { m * (b - m) } else { -(a + m) * (a + b + m) };
        (top * x / ((a + f64::from(n) - 1.0) * (a + f64::from(n))), 1.0)
    });
    Tails::from_lower(density - log(a * fraction), density)
}

/// The point whose normal score is `z`, by Newton's method on the nearer tail's logarithm. Both
/// densities above are log-concave, so it converges from any start.
fn point_at_score(z: f64, start: f64, tails: impl Fn(f64) -> Tails) -> f64 {
    let target = ln_normal_cdf(-z.abs());
    let mut y = start;
    let mut reach = 0.5;
    for _ in 0..200 {
        let at = tails(y);
        let step = if z < 0.0 {
            (target - at.lower) * exp(at.lower - at.density)
        } else {
            (at.upper - target) * exp(at.upper - at.density)
        };
        // A full first step can land so far out that the way back is slow.
        y += step.clamp(-reach, reach);
        reach *= 1.5;
        if step.abs() <= 1e-13 * y.abs().max(1.0) {
            break;
        }
    }
    y
}

/// ln of the gamma quantile, for mean 1, at the normal score `z`.
pub(crate) fn ln_gamma_quantile(shape: f64, z: f64) -> f64 {
    point_at_score(z, 0.0, |y| gamma_tails(shape, y))
}

/// logit of the beta quantile at the normal score `z`.
pub(crate) fn logit_beta_quantile(a: f64, b: f64, z: f64) -> f64 {
    point_at_score(z, log(a / b), |y| beta_tails(a, b, y))
}
