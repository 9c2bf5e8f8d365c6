//! The standard normal distribution.

// The coefficients are kept as published.
#![allow(clippy::excessive_precision)]

use std::sync::LazyLock;

use crate::curve::Curve;
use crate::simd::Scalar;
use crate::special::ln_normal_cdf;
use crate::{Isa, Real};

/// Scores are tabulated this far from 0. A 52-bit uniform reaches 8.21.
pub(crate) const SCORE_LIMIT: f64 = 8.5;

// Wichura, Algorithm AS 241, Applied Statistics 37 (1988): numerators, then denominators.
const CENTRE: [[f64; 8]; 2] = [
    [
        3.3871328727963666080e0,
        1.3314166789178437745e2,
        1.9715909503065514427e3,
        1.3731693765509461125e4,
        4.5921953931549871457e4,
        6.7265770927008700853e4,
        3.3430575583588128105e4,
        2.5090809287301226727e3,
    ],
    [
        1.0,
        4.2313330701600911252e1,
        6.8718700749205790830e2,
        5.3941960214247511077e3,
        2.1213794301586595867e4,
        3.9307895800092710610e4,
        2.8729085735721942674e4,
        5.2264952788528545610e3,
    ],
];
const TAIL: [[f64; 8]; 2] = [
    [
        1.42343711074968357734e0,
        4.63033784615654529590e0,
        5.76949722146069140550e0,
        3.64784832476320460504e0,
        1.27045825245236838258e0,
        2.41780725177450611770e-1,
        2.27238449892691845833e-2,
        7.74545014278341407640e-4,
    ],
    [
        1.0,
        2.05319162663775882187e0,
        1.67638483018380384940e0,
        6.89767334985100004550e-1,
        1.48103976427480074590e-1,
        1.51986665636164571966e-2,
        5.47593808499534494600e-4,
        1.05075007164441684324e-9,
    ],
];
const FAR_TAIL: [[f64; 8]; 2] = [
    [
        6.65790464350110377720e0,
        5.46378491116411436990e0,
        1.78482653991729133580e0,
        2.96560571828504891230e-1,
        2.65321895265761230930e-2,
        1.24266094738807843860e-3,
        2.71155556874348757815e-5,
        2.01033439929228813265e-7,
    ],
    [
        1.0,
        5.99832206555887937690e-1,
        1.36929880922735805310e-1,
        1.48753612908506148525e-2,
        7.86869131145613259100e-4,
        1.84631831751005468180e-5,
        1.42151175831644588870e-7,
        2.04426310338993978564e-15,
    ],
];

static LN_LOWER_TAIL: LazyLock<Curve> =
    LazyLock::new(|| Curve::with_pieces(-SCORE_LIMIT, 0.0, 32, &ln_normal_cdf));

impl<S: Isa> Real<S> {
    #[inline(always)]
    fn rational(self, [numerator, denominator]: &[[f64; 8]; 2]) -> Self {
        self.polynomial(numerator) / self.polynomial(denominator)
    }

    /// Φ⁻¹(p), for p strictly between 0 and 1.
    #[inline(always)]
    pub fn inverse_normal(self) -> Self {
        let offset = self - 0.5;
        let centre = offset * offset.mul_add(-offset, 0.180625).rational(&CENTRE);
        let r = (-self.min(1.0 - self).ln()).sqrt();
        let mut tail = (r - 1.6).rational(&TAIL);
        let far = r.above(5.0);
        if far.bits() != 0 {
            tail = far.select((r - 5.0).rational(&FAR_TAIL), tail);
        }
        offset.abs().above(0.425).select(offset.below(0.0).select(-tail, tail), centre)
    }

    /// Φ(z), strictly between 0 and 1, with full relative accuracy in the lower tail.
    #[inline(always)]
    pub fn normal_cdf(self) -> Self {
        let tail = LN_LOWER_TAIL.at(-self.abs()).exp();
        self.below(0.0).select(tail, 1.0 - tail.max(f64::EPSILON / 2.0))
    }
}

/// Φ(z) of one number.
pub fn normal_cdf(z: f64) -> f64 {
    Real::<Scalar>::splat(z).normal_cdf().get()
}

/// Φ⁻¹(p) of one number strictly between 0 and 1.
pub fn normal_quantile(p: f64) -> f64 {
    Real::<Scalar>::splat(p).inverse_normal().get()
}
