//! AVX2 and AVX-512.
//!
//! Safety, for the whole file: these types are private to `simd`, and `Level::run` hands one to a
//! kernel only after the `has_` function below has found its instructions on this processor.
//! Loads and stores slice their argument first, which checks its length.

use std::arch::x86_64::*;

use super::isa::{Isa, Pairs, inlined};

pub(super) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("popcnt")
}

pub(super) fn has_avx512() -> bool {
    has_avx2()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
}

/// Defines each function as one intrinsic with the same arguments.
macro_rules! intrinsics {
    ($($name:ident($($arg:ident: $kind:ident),*) -> $result:ident = $intrinsic:expr;)*) => {
        $(#[inline(always)]
        fn $name($($arg: Self::$kind),*) -> Self::$result {
            unsafe { $intrinsic($($arg),*) }
        })*
    };
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Avx2;

impl Isa for Avx2 {
    const LANES: usize = 4;
    type F = __m256d;
    type U = __m256i;
    type M = __m256d;

    #[inline(always)]
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma,popcnt")]
        #[inline(never)]
        fn enabled<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        unsafe { enabled(body) }
    }

    intrinsics! {
        add(a: F, b: F) -> F = _mm256_add_pd;
        sub(a: F, b: F) -> F = _mm256_sub_pd;
        mul(a: F, b: F) -> F = _mm256_mul_pd;
        div(a: F, b: F) -> F = _mm256_div_pd;
        mul_add(a: F, b: F, c: F) -> F = _mm256_fmadd_pd;
        sqrt(a: F) -> F = _mm256_sqrt_pd;
        min(a: F, b: F) -> F = _mm256_min_pd;
        max(a: F, b: F) -> F = _mm256_max_pd;
        less(a: F, b: F) -> M = _mm256_cmp_pd::<_CMP_LT_OQ>;
        to_bits(a: F) -> U = _mm256_castpd_si256;
        from_bits(a: U) -> F = _mm256_castsi256_pd;
        wrapping_add(a: U, b: U) -> U = _mm256_add_epi64;
        and(a: U, b: U) -> U = _mm256_and_si256;
        or(a: U, b: U) -> U = _mm256_or_si256;
        xor(a: U, b: U) -> U = _mm256_xor_si256;
    }

    inlined! {
        fn splat(value: f64) -> __m256d { unsafe { _mm256_set1_pd(value) } }
        fn splat_bits(value: u64) -> __m256i { unsafe { _mm256_set1_epi64x(value as i64) } }
        fn load(from: &[f64]) -> __m256d { unsafe { _mm256_loadu_pd(from[..4].as_ptr()) } }
        fn store(a: __m256d, to: &mut [f64]) { unsafe { _mm256_storeu_pd(to[..4].as_mut_ptr(), a) } }
        fn select(mask: __m256d, yes: __m256d, no: __m256d) -> __m256d {
            unsafe { _mm256_blendv_pd(no, yes, mask) }
        }
        fn mask_bits(mask: __m256d) -> u32 { unsafe { _mm256_movemask_pd(mask) as u32 } }
        fn wrapping_mul(a: __m256i, b: __m256i) -> __m256i {
            // AVX2 multiplies only 32-bit halves.
            unsafe {
                let high_low = _mm256_mul_epu32(Self::shift_right(a, 32), b);
                let low_high = _mm256_mul_epu32(a, Self::shift_right(b, 32));
                let crossed = Self::shift_left(_mm256_add_epi64(high_low, low_high), 32);
                _mm256_add_epi64(_mm256_mul_epu32(a, b), crossed)
            }
        }
        fn shift_left(a: __m256i, by: u32) -> __m256i {
            unsafe { _mm256_sll_epi64(a, _mm_cvtsi32_si128(by as i32)) }
        }
        fn shift_right(a: __m256i, by: u32) -> __m256i {
            unsafe { _mm256_srl_epi64(a, _mm_cvtsi32_si128(by as i32)) }
        }
        fn gather(table: &Pairs, index: __m256i) -> [__m256d; 2] {
            // Plain loads are several times quicker than the gather instruction on AMD's processors.
            unsafe {
                let lanes = std::mem::transmute::<__m256i, [u64; 4]>(index);
                                let entry = |lane: usize| table[lanes[lane] as usize & 1023].as_ptr();
                let even = _mm256_loadu2_m128d(entry(2), entry(0));
                let odd = _mm256_loadu2_m128d(entry(3), entry(1));
                [_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd)]
            }
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Avx512;

impl Isa for Avx512 {
    const LANES: usize = 8;
    type F = __m512d;
    type U = __m512i;
    type M = __mmask8;

    #[inline(always)]
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx2,fma,popcnt")]
        #[inline(never)]
        fn enabled<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        unsafe { enabled(body) }
    }

    intrinsics! {
        add(a: F, b: F) -> F = _mm512_add_pd;
        sub(a: F, b: F) -> F = _mm512_sub_pd;
        mul(a: F, b: F) -> F = _mm512_mul_pd;
        div(a: F, b: F) -> F = _mm512_div_pd;
        mul_add(a: F, b: F, c: F) -> F = _mm512_fmadd_pd;
        sqrt(a: F) -> F = _mm512_sqrt_pd;
        min(a: F, b: F) -> F = _mm512_min_pd;
        max(a: F, b: F) -> F = _mm512_max_pd;
        less(a: F, b: F) -> M = _mm512_cmp_pd_mask::<_CMP_LT_OQ>;
        to_bits(a: F) -> U = _mm512_castpd_si512;
        from_bits(a: U) -> F = _mm512_castsi512_pd;
        wrapping_add(a: U, b: U) -> U = _mm512_add_epi64;
        wrapping_mul(a: U, b: U) -> U = _mm512_mullo_epi64;
        and(a: U, b: U) -> U = _mm512_and_si512;
        or(a: U, b: U) -> U = _mm512_or_si512;
        xor(a: U, b: U) -> U = _mm512_xor_si512;
    }

    inlined! {
        fn splat(value: f64) -> __m512d { unsafe { _mm512_set1_pd(value) } }
        fn splat_bits(value: u64) -> __m512i { unsafe { _mm512_set1_epi64(value as i64) } }
        fn load(from: &[f64]) -> __m512d { unsafe { _mm512_loadu_pd(from[..8].as_ptr()) } }
        fn store(a: __m512d, to: &mut [f64]) { unsafe { _mm512_storeu_pd(to[..8].as_mut_ptr(), a) } }
        fn select(mask: __mmask8, yes: __m512d, no: __m512d) -> __m512d {
            unsafe { _mm512_mask_blend_pd(mask, no, yes) }
        }
        fn mask_bits(mask: __mmask8) -> u32 { u32::from(mask) }
        fn shift_left(a: __m512i, by: u32) -> __m512i {
            unsafe { _mm512_sll_epi64(a, _mm_cvtsi32_si128(by as i32)) }
        }
        fn shift_right(a: __m512i, by: u32) -> __m512i {
            unsafe { _mm512_srl_epi64(a, _mm_cvtsi32_si128(by as i32)) }
        }
        fn look_up(table: &[f64; 16], index: __m512i) -> Option<__m512d> {
            Some(unsafe { _mm512_permutex2var_pd(Self::load(table), index, Self::load(&table[8..])) })
        }
        fn gather(table: &Pairs, index: __m512i) -> [__m512d; 2] {
            let entries = unsafe { std::mem::transmute::<__m512i, [u64; 8]>(index) }
                .map(|at| table[at as usize & 1023]);
            [0, 1].map(|half| Self::load(&entries.map(|entry| entry[half])))
        }
    }
}
