//! A fixed negative power of a probability, without a logarithm or an exponential.
//!
//! This is the whole cost of a Pareto claim. With u = 2⁻ᵏ·m, u⁻ᵖ is 2ᵏᵖ from a table times m⁻ᵖ from
//! one polynomial, which takes about half the operations of exp(−p ln u).

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::{Isa, Real};

const TERMS: usize = 17;
/// Beyond this power the polynomial would need more terms.
const LARGEST: f64 = 1.25;
const CENTRE: f64 = (SQRT_2 + FRAC_1_SQRT_2) / 2.0;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct NegativePower {
    /// m⁻ᵖ in powers of m − `CENTRE`.
    polynomial: [f64; TERMS],
    /// The scale times 2ᵏᵖ, split by the two hexadecimal digits of the biased exponent 1023 − k.
    low_digit: [f64; 16],
    high_digit: [f64; 16],
}

impl NegativePower {
    /// u ↦ `scale` × u^−`power`. `None` if the power is too large for this method.
    pub(crate) fn new(power: f64, scale: f64) -> Option<NegativePower> {
        (power <= LARGEST).then(|| NegativePower {
            polynomial: economised(power),
            low_digit: std::array::from_fn(|digit| scale * libm::exp2((15 - digit) as f64 * power)),
            high_digit: std::array::from_fn(|digit| libm::exp2((15 - digit) as f64 * 16.0 * power)),
        })
    }

    /// For u from 2⁻²⁵⁵ to 1.
    #[inline(always)]
    pub(crate) fn at<S: Isa>(&self, u: Real<S>) -> Real<S> {
        let (exponent, mantissa) = u.split();
        let of_exponent = Real::<S>(S::look_up(&self.low_digit, exponent))
            * Real(S::look_up(&self.high_digit, S::shift_right(exponent, 4)));
        (mantissa - CENTRE).polynomial(&self.polynomial) * of_exponent
    }
}

/// The binomial series of m⁻ᵖ about the centre. Its higher terms are folded into the lower by
/// taking off multiples of Chebyshev polynomials, which are nearly 0 over the range.
fn economised(power: f64) -> [f64; TERMS] {
    const LONG: usize = 44;
    let radius = SQRT_2 - CENTRE;
    let mut series = [libm::pow(CENTRE, -power); LONG];
    for n in 1..LONG {
        series[n] = series[n - 1] * -(power + (n - 1) as f64) / (n as f64 * CENTRE);
    }
    for degree in (TERMS..LONG).rev() {
        // The Chebyshev polynomial of this degree on ±radius, with this leading coefficient.
        let mut term = series[degree];
        for step in 0..=degree / 2 {
            series[degree - 2 * step] -= term;
            let left = (degree - 2 * step) as f64;
            let next = 4.0 * (step + 1) as f64 * (degree - step - 1) as f64;
            term *= -radius * radius * left * (left - 1.0) / next;
        }
    }
    std::array::from_fn(|n| series[n])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Scalar;

    #[test]
    fn it_agrees_with_libm_over_every_uniform() {
        for power in [0.001, 0.3, 1.0 / 1.5, 1.0, LARGEST] {
            let ours = NegativePower::new(power, 250.0).unwrap();
            for step in 0..100_000 {
                let u = libm::exp(-f64::from(step) * 4e-4);
                let ratio =
                    ours.at(Real::<Scalar>::splat(u)).get() / (250.0 * libm::pow(u, -power));
                assert!((ratio - 1.0).abs() < 1e-14, "{u} to the power -{power}: {ratio}");
            }
        }
    }
}
