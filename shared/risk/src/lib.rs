//! Risk measures, games and allocations, each with its Monte Carlo standard error.
//!
//! Losses are positive. Moments, quantiles and tails are exact for the outcomes given. These are
//! streamed through [`Outcomes`], and no figure depends on how they are batched. This crate does no
//! I/O and knows nothing of studies.

mod additive;
mod allocation;
mod compare;
mod describe;
mod distortion;
mod euler;
mod figure;
mod game;
mod ladder;
mod measure;
mod outcomes;
pub mod pricing;
mod probability;
mod select;
mod solve;
mod sum;
mod survey;
mod tally;
mod weighted;

pub use additive::allocate_sums;
pub use allocation::{Allocation, Game, Measure, Method, Share, allocate};
pub use compare::{dominated, trade_off};
pub use describe::{Description, Request, describe};
pub use distortion::Distortion;
pub use euler::Part;
pub use figure::Figure;
pub use game::{Coalition, Design, MAX_EXACT_PLAYERS, MAX_PLAYERS, ORDERS};
pub use measure::{Answer, Question, Statistic, answer};
pub use outcomes::Outcomes;
pub use probability::Probability;
pub use solve::{Goal, Target, least_capital};
pub use tally::means;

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
