//! Risk measures, games and allocations, each with its Monte Carlo standard error.
//!
//! Losses are positive, and every outcome is equally likely. Figures are exact for the outcomes
//! given: nothing is sketched. The outcomes are streamed through [`Outcomes`], and no figure
//! depends on how they are batched. This crate does no I/O and knows nothing of insurers.

mod allocation;
mod describe;
mod game;
mod outcomes;
mod probability;
mod select;
mod sum;
mod survey;

pub use allocation::{Allocation, Game, Measure, Share, Statistic, allocate};
pub use describe::{Description, Request, describe};
pub use game::{Coalition, Method};
pub use outcomes::Outcomes;
pub use probability::Probability;

/// A figure from a simulation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub value: f64,
    /// `None` when there are too few outcomes to tell.
    pub std_error: Option<f64>,
}

impl Estimate {
    /// A figure that behaves like the mean of `count` terms with this `variance`.
    fn new(value: f64, variance: f64, count: u64) -> Estimate {
        // Unlike `max`, this keeps a NaN from an overflow for the caller to see.
        let variance = variance.clamp(0.0, f64::INFINITY);
        let std_error = (count > 1).then(|| (variance / (count - 1) as f64).sqrt());
        Estimate { value: value + 0.0, std_error }
    }

    fn with_error_if(self, known: bool) -> Estimate {
        Estimate { std_error: self.std_error.filter(|_| known), ..self }
    }
}
