//! The number type that formulas are written over.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::{Isa, MAX_LANES, Pair, Scalar};

const SIGN: u64 = 1 << 63;

/// One 64-bit float for each of `S::LANES` paths. It mixes freely with plain `f64`.
#[derive(Clone, Copy)]
pub struct Real<S: Isa>(pub(crate) S::F);

/// One truth value for each lane.
#[derive(Clone, Copy)]
pub struct Mask<S: Isa>(S::M);

impl<S: Isa> Mask<S> {
    #[inline(always)]
    pub fn select(self, yes: impl Into<Real<S>>, no: impl Into<Real<S>>) -> Real<S> {
        Real(S::select(self.0, yes.into().0, no.into().0))
    }

    /// Bit `i` is set where lane `i` is true.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        S::mask_bits(self.0)
    }
}

impl<S: Isa> Real<S> {
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Real(S::splat(value))
    }

    #[inline(always)]
    pub fn zero() -> Self {
        Self::splat(0.0)
    }

    /// The first `S::LANES` values of `from`.
    #[inline(always)]
    pub fn load(from: &[f64]) -> Self {
        Real(S::load(from))
    }

    /// The lanes, then zeros.
    #[inline(always)]
    pub fn to_array(self) -> [f64; MAX_LANES] {
        let mut lanes = [0.0; MAX_LANES];
        S::store(self.0, &mut lanes);
        lanes
    }

    /// Applies `function` lane by lane, for the few jobs that need a table look-up.
    #[inline(always)]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let mut lanes = self.to_array();
        for lane in &mut lanes[..S::LANES] {
            *lane = function(*lane);
        }
        Self::load(&lanes)
    }

    /// `self * factor + term`, rounded once.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Into<Self>, term: impl Into<Self>) -> Self {
        Real(S::mul_add(self.0, factor.into().0, term.into().0))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Real(S::sqrt(self.0))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Real(S::from_bits(S::and(S::to_bits(self.0), S::splat_bits(!SIGN))))
    }

    /// The smaller value. A NaN in `self` passes through, so that a fault is not hidden.
    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        Real(S::min(other.into().0, self.0))
    }

    /// The larger value. A NaN in `self` passes through.
    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        Real(S::max(other.into().0, self.0))
    }

    #[inline(always)]
    pub fn clamp(self, low: impl Into<Self>, high: impl Into<Self>) -> Self {
        self.max(low).min(high)
    }

    #[inline(always)]
    pub fn below(self, other: impl Into<Self>) -> Mask<S> {
        Mask(S::less(self.0, other.into().0))
    }

    #[inline(always)]
    pub fn above(self, other: impl Into<Self>) -> Mask<S> {
        other.into().below(self)
    }

    /// `self / whole`, or 0 where `whole` is not positive.
    #[inline(always)]
    pub fn share_of(self, whole: Self) -> Self {
        whole.above(0.0).select(self / whole, 0.0)
    }
}

/// Applies `function` to two values at a time, so that a long chain of operations on one overlaps
/// the chain on the other. It must not use [`Real::map`], which has no room for the extra lanes.
#[inline(always)]
pub(crate) fn map_in_pairs<S: Isa>(
    values: &mut [Real<S>],
    function: impl Fn(Real<Pair<S>>) -> Real<Pair<S>>,
) {
    for pair in values.chunks_mut(2) {
        let last = pair.len() - 1;
        (pair[0].0, pair[last].0) = function(Real((pair[0].0, pair[last].0))).0;
    }
}

impl Real<Scalar> {
    pub fn get(self) -> f64 {
        self.0
    }
}

impl<S: Isa> Default for Real<S> {
    #[inline(always)]
    fn default() -> Self {
        Self::zero()
    }
}

impl<S: Isa> From<f64> for Real<S> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::splat(value)
    }
}

impl<S: Isa> Neg for Real<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Real(S::from_bits(S::xor(S::to_bits(self.0), S::splat_bits(SIGN))))
    }
}

macro_rules! operator {
    ($Operator:ident $operator:ident $Assign:ident $assign:ident) => {
        impl<S: Isa, T: Into<Real<S>>> $Operator<T> for Real<S> {
            type Output = Self;

            #[inline(always)]
            fn $operator(self, other: T) -> Self {
                Real(S::$operator(self.0, other.into().0))
            }
        }

        impl<S: Isa> $Operator<Real<S>> for f64 {
            type Output = Real<S>;

            #[inline(always)]
            fn $operator(self, other: Real<S>) -> Real<S> {
                Real(S::$operator(S::splat(self), other.0))
            }
        }

        impl<S: Isa, T: Into<Real<S>>> $Assign<T> for Real<S> {
            #[inline(always)]
            fn $assign(&mut self, other: T) {
                self.0 = S::$operator(self.0, other.into().0);
            }
        }
    };
}

operator!(Add add AddAssign add_assign);
operator!(Sub sub SubAssign sub_assign);
operator!(Mul mul MulAssign mul_assign);
operator!(Div div DivAssign div_assign);
