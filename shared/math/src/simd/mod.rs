//! One source for every instruction set.
//!
//! A formula is written once over [`Real`], which holds one number for each of several paths.
//! [`Level::run`] picks the widest instruction set at run time. Each operation is one IEEE 754
//! operation on each lane, and no operation mixes lanes, so the width never changes a result.
//!
//! Vector code must be inlined into [`Isa::enter`] to be compiled for its instruction set: mark
//! helpers `#[inline(always)]` and wrap each stage in [`vectorized!`](crate::vectorized). Code
//! that is not is still correct, only slow.

mod isa;
mod real;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

pub use isa::{Isa, Scalar};
pub use real::{Mask, Real};

use isa::Pair;
pub(crate) use isa::Pairs;
pub(crate) use real::map_in_pairs;

/// The most lanes that any instruction set has.
pub const MAX_LANES: usize = 16;

/// Compiles a block for the instruction set `$isa`, as a function of its own.
#[macro_export]
macro_rules! vectorized {
    ($isa:ty, $body:block) => {
        <$isa as $crate::Isa>::enter(
            #[inline(always)]
            || $body,
        )
    };
}

/// Work that can run on any instruction set.
pub trait Kernel {
    type Output;
    fn run<S: Isa>(self) -> Self::Output;
}

/// An instruction set that this machine has. No other kind can be constructed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Level(Set);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Set {
    /// Four plain lanes. On 64-bit Arm the compiler turns them into NEON.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{asked}` is not a vector level of this machine, which has: {available}")]
pub struct UnknownLevel {
    asked: String,
    available: String,
}

impl Level {
    /// The levels of this machine, narrowest first.
    pub fn available() -> Vec<Level> {
        let sets = [
            Some(Set::Portable),
            #[cfg(target_arch = "x86_64")]
            x86::has_avx2().then_some(Set::Avx2),
            #[cfg(target_arch = "x86_64")]
            x86::has_avx512().then_some(Set::Avx512),
        ];
        sets.into_iter().flatten().map(Level).collect()
    }

    pub fn best() -> Level {
        Self::available().pop().unwrap_or(Level(Set::Portable))
    }

    pub fn named(name: &str) -> Result<Level, UnknownLevel> {
        let levels = Self::available();
        let found = levels.iter().find(|level| level.name().eq_ignore_ascii_case(name.trim()));
        found.copied().ok_or_else(|| UnknownLevel {
            asked: name.to_owned(),
            available: levels.iter().map(|level| level.name()).collect::<Vec<_>>().join(", "),
        })
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Set::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => "avx512",
        }
    }

    /// Compiles plain loops for this level. Mark the closure `#[inline(always)]`. The compiler
    /// never reorders floating-point operations, so the result is the same at every level.
    pub fn accelerate<R>(self, body: impl FnOnce() -> R) -> R {
        struct Plain<F>(F);
        impl<R, F: FnOnce() -> R> Kernel for Plain<F> {
            type Output = R;

            fn run<S: Isa>(self) -> R {
                S::enter(self.0)
            }
        }
        self.run(Plain(body))
    }

    /// Two registers a value keep the processor busy through long chains of dependent operations.
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Set::Portable => kernel.run::<Pair<Pair<Scalar>>>(),
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => kernel.run::<Pair<x86::Avx2>>(),
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => kernel.run::<Pair<x86::Avx512>>(),
        }
    }
}
