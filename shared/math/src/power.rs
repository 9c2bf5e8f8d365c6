//! A fixed negative power of a probability, without a logarithm or an exponential.
//!
//! This is the whole cost of a Pareto claim. Write u = 2⁻ᵏ·c·(1 + r), where c is the middle of one of
//! 16 cells. Then u⁻ᵖ is 2ᵏᵖ and c⁻ᵖ from tables, times a short polynomial in r. That takes half the
//! operations of exp(−p ln u), and no division.

use std::array::from_fn;

use libm::pow;

use crate::elementary::MANTISSA;
use crate::simd::Pairs;
use crate::{Isa, Real};

const TERMS: usize = 9;
/// Beyond this power the polynomial would need more terms.
const LARGEST: f64 = 2.0;
/// The largest |r|, which is in the first cell.
const RADIUS: f64 = 1.0 / 33.0;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct NegativePower {
    /// (1 + r)⁻ᵖ.
    polynomial: [f64; TERMS],
    /// 1 / c and the scale times c⁻ᵖ, by the first hexadecimal digit of the mantissa.
    reciprocals: [f64; 16],
    of_cell: [f64; 16],
    /// 2ᵏᵖ, split by the last two hexadecimal digits of the biased exponent 1023 − k.
    of_low_digit: [f64; 16],
    of_high_digit: [f64; 16],
    /// The reciprocal and the product of the other three, for each of the 64 highest exponents and each cell.
    /// It gives the same bits, where tables cannot be held in registers.
    joined: Pairs,
}

impl NegativePower {
    /// u ↦ `scale` × u^−`power`. `None` if the power is too large for this method.
    pub(crate) fn new(power: f64, scale: f64) -> Option<NegativePower> {
        let reciprocals = from_fn(|cell| 1.0 / (1.0 + (cell as f64 + 0.5) / 16.0));
        let of_exponent = |k: usize| pow(libm::ldexp(1.0, k as i32), power);
        let of_cell = reciprocals.map(|reciprocal| scale * pow(reciprocal, power));
        let of_low_digit: [f64; 16] = from_fn(|digit| of_exponent(15 - digit));
        let of_high_digit: [f64; 16] = from_fn(|digit| of_exponent(16 * (15 - digit)));
        let joined = from_fn(|at| {
            let (cell, low, high) = (at % 16, at / 16 % 16, 12 + at / 256);
            [reciprocals[cell], of_cell[cell] * of_low_digit[low] * of_high_digit[high]]
        });
        (power <= LARGEST).then(|| NegativePower {
            polynomial: economised(power),
            reciprocals,
            of_cell,
            of_low_digit,
            of_high_digit,
            joined,
        })
    }

    #[inline(always)]
    fn in_registers<S: Isa>(&self, bits: S::U) -> Option<[S::F; 2]> {
        let cell = S::shift_right(bits, 48);
        let tabulated = Real::<S>(S::look_up(&self.of_cell, cell)?)
            * Real(S::look_up(&self.of_low_digit, S::shift_right(bits, 52))?)
            * Real(S::look_up(&self.of_high_digit, S::shift_right(bits, 56))?);
        Some([S::look_up(&self.reciprocals, cell)?, tabulated.0])
    }

    /// For u from 2⁻⁶³ to 1.
    #[inline(always)]
    pub(crate) fn at<S: Isa>(&self, u: Real<S>) -> Real<S> {
        let bits = S::to_bits(u.0);
        let [reciprocal, tabulated] = match self.in_registers::<S>(bits) {
            Some(found) => found,
            None => S::gather(&self.joined, S::shift_right(bits, 48)),
        };
        let mantissa = S::or(S::and(bits, S::splat_bits(MANTISSA)), S::splat_bits(1f64.to_bits()));
        let r = Real::<S>(S::from_bits(mantissa)).mul_add(Real(reciprocal), -1.0);
        r.polynomial(&self.polynomial) * Real(tabulated)
    }
}

/// The binomial series of (1 + r)⁻ᵖ. Its higher terms are folded into the lower by taking off
/// multiples of Chebyshev polynomials, which are nearly 0 over the range.
fn economised(power: f64) -> [f64; TERMS] {
    const LONG: usize = 16;
    let mut series = [1.0; LONG];
    for n in 1..LONG {
        series[n] = series[n - 1] * -(power + (n - 1) as f64) / n as f64;
    }
    for degree in (TERMS..LONG).rev() {
        // The Chebyshev polynomial of this degree on ±RADIUS, with this leading coefficient.
        let mut term = series[degree];
        for step in 0..=degree / 2 {
            series[degree - 2 * step] -= term;
            let left = (degree - 2 * step) as f64;
            let next = 4.0 * (step + 1) as f64 * (degree - step - 1) as f64;
            term *= -RADIUS * RADIUS * left * (left - 1.0) / next;
        }
    }
    from_fn(|n| series[n])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Scalar;

    /// The two ways are taken on different processors, so one machine's runs cannot compare them.
    #[test]
    fn the_joined_table_has_the_bits_of_the_small_ones() {
        let ours = NegativePower::new(0.7, 250.0).unwrap();
        for step in 0..4300 {
            let top = (libm::exp(-f64::from(step) * 0.01).to_bits() >> 48) as usize;
            let product = ours.of_cell[top % 16]
                * ours.of_low_digit[(top >> 4) % 16]
                * ours.of_high_digit[(top >> 8) % 16];
            assert_eq!(ours.joined[top % 1024], [ours.reciprocals[top % 16], product]);
        }
    }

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
