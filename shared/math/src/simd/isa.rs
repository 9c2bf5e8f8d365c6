//! The operations that an instruction set must supply, and the two that need no special hardware.

use std::marker::PhantomData;

pub type Pairs = [[f64; 2]; 1024];

/// An instruction set. Use it through [`Real`](super::Real), not through these functions.
pub trait Isa: Copy + Send + Sync + 'static {
    const LANES: usize;
    /// One 64-bit float a lane.
    type F: Copy + Send + Sync;
    /// One 64-bit unsigned integer a lane.
    type U: Copy;
    /// One truth value a lane.
    type M: Copy;

    /// Calls `body` from a function that is compiled for this instruction set.
    fn enter<R>(body: impl FnOnce() -> R) -> R;

    fn splat(value: f64) -> Self::F;
    fn load(from: &[f64]) -> Self::F;
    fn store(a: Self::F, to: &mut [f64]);
    fn add(a: Self::F, b: Self::F) -> Self::F;
    fn sub(a: Self::F, b: Self::F) -> Self::F;
    fn mul(a: Self::F, b: Self::F) -> Self::F;
    fn div(a: Self::F, b: Self::F) -> Self::F;
    /// `a * b + c`, rounded once.
    fn mul_add(a: Self::F, b: Self::F, c: Self::F) -> Self::F;
    fn sqrt(a: Self::F) -> Self::F;
    /// `if a < b { a } else { b }`, which also settles signed zeros and NaN.
    fn min(a: Self::F, b: Self::F) -> Self::F;
    /// `if a > b { a } else { b }`.
    fn max(a: Self::F, b: Self::F) -> Self::F;

    fn less(a: Self::F, b: Self::F) -> Self::M;
    fn select(mask: Self::M, yes: Self::F, no: Self::F) -> Self::F;
    /// Bit `i` is set where lane `i` is true.
    fn mask_bits(mask: Self::M) -> u32;

    fn to_bits(a: Self::F) -> Self::U;
    fn from_bits(a: Self::U) -> Self::F;
    fn splat_bits(value: u64) -> Self::U;
    fn wrapping_add(a: Self::U, b: Self::U) -> Self::U;
    fn wrapping_mul(a: Self::U, b: Self::U) -> Self::U;
    fn and(a: Self::U, b: Self::U) -> Self::U;
    fn or(a: Self::U, b: Self::U) -> Self::U;
    fn xor(a: Self::U, b: Self::U) -> Self::U;
    fn shift_left(a: Self::U, by: u32) -> Self::U;
    fn shift_right(a: Self::U, by: u32) -> Self::U;
    /// The entry numbered by the lowest four bits of `index`, if the table can be held in registers.
    #[inline(always)]
    fn look_up(_table: &[f64; 16], _index: Self::U) -> Option<Self::F> {
        None
    }

    /// Both halves of the entry numbered by the lowest ten bits of `index`.
    fn gather(table: &Pairs, index: Self::U) -> [Self::F; 2];
}

/// Defines trait functions that must inline for the instruction set to take effect.
macro_rules! inlined {
    ($(fn $name:ident($($arg:ident: $kind:ty),*) $(-> $result:ty)? $body:block)*) => {
        $(#[inline(always)] fn $name($($arg: $kind),*) $(-> $result)? $body)*
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use inlined;

/// One lane, for setting a model up and for tests.
#[derive(Debug, Clone, Copy)]
pub struct Scalar;

impl Isa for Scalar {
    const LANES: usize = 1;
    type F = f64;
    type U = u64;
    type M = bool;

    #[inline(never)]
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        body()
    }

    inlined! {
        fn splat(value: f64) -> f64 { value }
        fn load(from: &[f64]) -> f64 { from[0] }
        fn store(a: f64, to: &mut [f64]) { to[0] = a }
        fn add(a: f64, b: f64) -> f64 { a + b }
        fn sub(a: f64, b: f64) -> f64 { a - b }
        fn mul(a: f64, b: f64) -> f64 { a * b }
        fn div(a: f64, b: f64) -> f64 { a / b }
        fn mul_add(a: f64, b: f64, c: f64) -> f64 { a.mul_add(b, c) }
        fn sqrt(a: f64) -> f64 { a.sqrt() }
        fn min(a: f64, b: f64) -> f64 { if a < b { a } else { b } }
        fn max(a: f64, b: f64) -> f64 { if a > b { a } else { b } }
        fn less(a: f64, b: f64) -> bool { a < b }
        fn select(mask: bool, yes: f64, no: f64) -> f64 { if mask { yes } else { no } }
        fn mask_bits(mask: bool) -> u32 { u32::from(mask) }
        fn to_bits(a: f64) -> u64 { a.to_bits() }
        fn from_bits(a: u64) -> f64 { f64::from_bits(a) }
        fn splat_bits(value: u64) -> u64 { value }
        fn wrapping_add(a: u64, b: u64) -> u64 { a.wrapping_add(b) }
        fn wrapping_mul(a: u64, b: u64) -> u64 { a.wrapping_mul(b) }
        fn and(a: u64, b: u64) -> u64 { a & b }
        fn or(a: u64, b: u64) -> u64 { a | b }
        fn xor(a: u64, b: u64) -> u64 { a ^ b }
        fn shift_left(a: u64, by: u32) -> u64 { a << by }
        fn shift_right(a: u64, by: u32) -> u64 { a >> by }
        fn gather(table: &Pairs, index: u64) -> [f64; 2] { table[index as usize & 1023] }
    }
}

/// Twice the lanes of `S`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pair<S>(PhantomData<S>);

/// Defines each function as the same function of `S` on both halves.
macro_rules! on_both {
    ($($name:ident($($arg:ident: $kind:ident),*) -> $result:ident;)*) => {
        $(#[inline(always)]
        fn $name($($arg: Self::$kind),*) -> Self::$result {
            (S::$name($($arg.0),*), S::$name($($arg.1),*))
        })*
    };
}

impl<S: Isa> Isa for Pair<S> {
    const LANES: usize = 2 * S::LANES;
    type F = (S::F, S::F);
    type U = (S::U, S::U);
    type M = (S::M, S::M);

    #[inline(always)]
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        S::enter(body)
    }

    on_both! {
        add(a: F, b: F) -> F;
        sub(a: F, b: F) -> F;
        mul(a: F, b: F) -> F;
        div(a: F, b: F) -> F;
        mul_add(a: F, b: F, c: F) -> F;
        sqrt(a: F) -> F;
        min(a: F, b: F) -> F;
        max(a: F, b: F) -> F;
        less(a: F, b: F) -> M;
        select(mask: M, yes: F, no: F) -> F;
        to_bits(a: F) -> U;
        from_bits(a: U) -> F;
        wrapping_add(a: U, b: U) -> U;
        wrapping_mul(a: U, b: U) -> U;
        and(a: U, b: U) -> U;
        or(a: U, b: U) -> U;
        xor(a: U, b: U) -> U;
    }

    inlined! {
        fn splat(value: f64) -> Self::F { (S::splat(value), S::splat(value)) }
        fn splat_bits(value: u64) -> Self::U { (S::splat_bits(value), S::splat_bits(value)) }
        fn load(from: &[f64]) -> Self::F { (S::load(from), S::load(&from[S::LANES..])) }
        fn store(a: Self::F, to: &mut [f64]) {
            S::store(a.0, to);
            S::store(a.1, &mut to[S::LANES..]);
        }
        fn mask_bits(mask: Self::M) -> u32 {
            S::mask_bits(mask.0) | S::mask_bits(mask.1) << S::LANES
        }
        fn shift_left(a: Self::U, by: u32) -> Self::U {
            (S::shift_left(a.0, by), S::shift_left(a.1, by))
        }
        fn shift_right(a: Self::U, by: u32) -> Self::U {
            (S::shift_right(a.0, by), S::shift_right(a.1, by))
        }
        fn look_up(table: &[f64; 16], index: Self::U) -> Option<Self::F> {
            Some((S::look_up(table, index.0)?, S::look_up(table, index.1)?))
        }
        fn gather(table: &Pairs, index: Self::U) -> [Self::F; 2] {
            let (low, high) = (S::gather(table, index.0), S::gather(table, index.1));
            [(low[0], high[0]), (low[1], high[1])]
        }
    }
}
