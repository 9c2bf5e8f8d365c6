//! Random streams, vector functions, distributions and copulas.
//!
//! Every function gives the same bits on every machine and instruction set. This crate knows
//! nothing of insurance and does no I/O.

pub mod convex;
mod copula;
mod correlation;
mod count;
mod curve;
mod distribution;
mod elementary;
mod gamma;
mod normal;
mod power;
mod random;
pub mod simd;
mod special;

pub use copula::{Copula, Family};
pub use correlation::{Correlation, CorrelationError, nearest_correlation};
pub use count::Count;
pub use distribution::{Distribution, Law};
pub use gamma::{GammaNoise, beta};
pub use normal::{normal_cdf, normal_quantile};
pub use random::{Stream, StreamKey};
pub use simd::{Isa, Real};

/// A parameter, or a combination of them, that describes no distribution.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParameterError(pub String);

fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), ParameterError> {
    if holds { Ok(()) } else { Err(ParameterError(message())) }
}

fn within(subject: &str, value: f64, low: f64, high: f64) -> Result<(), ParameterError> {
    require((low..=high).contains(&value), || {
        format!("{subject} must be between {low} and {high}, not {value}")
    })
}
