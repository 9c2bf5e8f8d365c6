//! exp, ln and their relatives, each as one fixed sequence of operations.
//!
//! The polynomials are Chebyshev fits, made at 50 digits, on the reduced ranges named below.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use crate::{Isa, Real};

/// ln 2 less its nearest double.
const LN_2_REST: f64 = 2.3190468138462996e-17;
/// Adding this rounds to a whole number and leaves it in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
pub(crate) const MANTISSA: u64 = (1 << 52) - 1;

/// (exp r − 1 − r) / r², for |r| ≤ ln 2 / 2.
const EXP: [f64; 10] = [
    0.5000000000000001,
    0.16666666666666669,
    0.04166666666662413,
    0.008333333333330062,
    0.0013888888917213717,
    0.00019841269863053618,
    2.4801521295954376e-05,
    2.7557268459997064e-06,
    2.7620088445409746e-07,
    2.510038549551032e-08,
];

/// (2 atanh s − 2s) / s³ in powers of s², for |s| ≤ (√2 − 1) / (√2 + 1).
const LN: [f64; 7] = [
    0.666666666666667,
    0.39999999999899444,
    0.2857142862600327,
    0.22222211130259878,
    0.18182889455674947,
    0.15331710618210773,
    0.14616585424888623,
];

/// sin(πx) / x in powers of x², for |x| ≤ ½.
const SIN_PI: [f64; 9] = [
    std::f64::consts::PI,
    -5.167712780049969,
    2.5501640398773007,
    -0.5992645293189447,
    0.0821458865731029,
    -0.007370430505916944,
    0.0004662998161898394,
    -2.1903497074626018e-05,
    7.697826768224191e-07,
];

impl<S: Isa> Real<S> {
    /// The polynomial with these coefficients, constant term first.
    #[inline(always)]
    pub(crate) fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        // Horner's rule on the even and the odd terms side by side halves the chain of operations.
        const { assert!(N <= 10) };
        let square = self * self;
        let (mut even, mut odd) = (Self::zero(), Self::zero());
        // Written out, because the compiler leaves a loop over wide vectors rolled and in memory.
        macro_rules! terms {
            ($($sum:ident $index:literal)*) => {$(
                if let Some(&term) = coefficients.get($index) {
                    $sum = if $index + 2 >= N { Self::splat(term) } else { $sum.mul_add(square, term) };
                }
            )*};
        }
        terms!(odd 9 even 8 odd 7 even 6 odd 5 even 4 odd 3 even 2 odd 1 even 0);
        odd.mul_add(self, even)
    }

    /// Splits exp x into 2^k and exp r − 1, where x = k ln 2 + r.
    #[inline(always)]
    fn exp_parts(self) -> (Self, Self) {
        let x = self.clamp(-708.0, 710.0);
        let rounded = x.mul_add(LOG2_E, ROUNDER + 1023.0);
        let k = rounded - (ROUNDER + 1023.0);
        let r = k.mul_add(-LN_2_REST, k.mul_add(-LN_2, x));
        let power = Real(S::from_bits(S::shift_left(S::to_bits(rounded.0), 52)));
        (power, (r * r).mul_add(r.polynomial(&EXP), r))
    }

    /// e^x to about one unit in the last place. It stops falling at e^−708, and is infinite from
    /// about e^709.4.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let (power, fraction) = self.exp_parts();
        power * (fraction + 1.0)
    }

    /// e^x − 1, accurate near 0.
    #[inline(always)]
    pub fn exp_m1(self) -> Self {
        let (power, fraction) = self.min(709.0).exp_parts();
        power.mul_add(fraction, power - 1.0)
    }

    /// The natural logarithm of a positive, finite, normal number.
    #[inline(always)]
    pub fn ln(self) -> Self {
        // x = 2^k · m, with m in [√½, √2).
        let low = FRAC_1_SQRT_2.to_bits();
        let shifted = S::wrapping_add(S::to_bits(self.0), S::splat_bits(1f64.to_bits() - low));
        let biased = S::or(S::shift_right(shifted, 52), S::splat_bits(ROUNDER.to_bits()));
        let k = Real::<S>(S::from_bits(biased)) - (ROUNDER + 1023.0);
        let m = S::wrapping_add(S::and(shifted, S::splat_bits(MANTISSA)), S::splat_bits(low));
        let f = Real::<S>(S::from_bits(m)) - 1.0;
        // ln m = 2 atanh s, and 2s = f − s·f.
        let s = f / (f + 2.0);
        let square = s * s;
        let ln_m = s.mul_add(square.mul_add(square.polynomial(&LN), -f), f);
        k.mul_add(LN_2, ln_m)
    }

    /// ln(1 + x) for x > −1, accurate near 0.
    #[inline(always)]
    pub fn ln_1p(self) -> Self {
        let sum = self + 1.0;
        sum.ln() + (self - (sum - 1.0)) / sum
    }

    /// ln(1 + e^x), without overflow.
    #[inline(always)]
    pub(crate) fn ln_1p_exp(self) -> Self {
        self.max(0.0) + (-self.abs()).exp().ln_1p()
    }

    /// sin(πx) for x in [0, 1].
    #[inline(always)]
    pub(crate) fn sin_pi(self) -> Self {
        let x = self.min(1.0 - self);
        x * (x * x).polynomial(&SIN_PI)
    }
}

#[cfg(test)]
mod tests {
    use crate::simd::Scalar;

    type Real = crate::Real<Scalar>;

    /// The largest relative gap from `exact`, in units of the machine epsilon.
    fn worst(ours: fn(Real) -> Real, exact: fn(f64) -> f64, point: impl Fn(f64) -> f64) -> f64 {
        let gap = |x: f64| (ours(x.into()).get() / exact(x) - 1.0).abs() / f64::EPSILON;
        let gaps = (0..200_000).map(|step| gap(point((f64::from(step) + 0.5) / 200_000.0)));
        gaps.max_by(f64::total_cmp).unwrap()
    }

    #[test]
    fn functions_agree_with_libm_to_the_last_bits() {
        assert!(worst(Real::exp, libm::exp, |t| 1400.0 * t - 700.0) <= 2.0);
        assert!(worst(Real::exp_m1, libm::expm1, |t| 6.0 * t - 3.0) <= 3.0);
        assert!(worst(Real::exp_m1, libm::expm1, |t| -libm::exp(-60.0 * t)) <= 3.0);
        assert!(worst(Real::ln, libm::log, |t| libm::exp(1400.0 * t - 700.0)) <= 2.0);
        assert!(worst(Real::ln, libm::log, |t| 0.5 + t) <= 2.0);
        assert!(worst(Real::ln_1p, libm::log1p, |t| libm::exp(5.0 - 60.0 * t)) <= 3.0);
        let sin_pi = |x: f64| libm::sin(std::f64::consts::PI * x.min(1.0 - x));
        assert!(worst(Real::sin_pi, sin_pi, |t| t) <= 3.0);
    }

    #[test]
    fn the_ends_are_exact_or_loud() {
        assert_eq!(Real::zero().exp().get(), 1.0);
        assert_eq!(Real::splat(1.0).ln().get(), 0.0);
        assert_eq!(Real::splat(1e6).exp().get(), f64::INFINITY);
        assert!(Real::splat(-1e6).exp().get() < 1e-307);
        assert!(Real::splat(f64::NAN).exp().get().is_nan());
    }
}
