//! Risk measures, games and allocations, each with its Monte Carlo standard error.
//!
//! Losses are positive. Moments, quantiles and tails are exact for the outcomes given. These are
//! streamed through [`Outcomes`] into a [`Digest`], and no figure depends on how they are batched or
//! on who digests which section. This crate does no I/O and knows nothing of studies.

mod additive;
mod allocation;
mod compare;
mod describe;
mod digest;
mod distortion;
mod euler;
mod figure;
mod game;
mod ladder;
mod measure;
mod orders;
mod outcomes;
mod owen;
pub mod pricing;
mod probability;
mod quantile;
mod select;
mod sides;
mod solve;
mod sum;
mod tally;
mod unseen;
mod weighted;

pub use additive::allocate_sums;
pub use allocation::{
    Allocation, Game, Measure, Method, Share, allocate, credited_game, game_questions, games,
};
pub use compare::{dominated, trade_off};
pub use describe::{Description, Request, describe};
pub use digest::{Brief, Digest, Digester, Feed, Findings, SECTION_PATHS, Sampling, examine};
pub use distortion::Distortion;
pub use euler::Part;
pub use figure::{
    CLEAR_ERRORS, Doubt, FEW_IN_TAIL, FEWEST_FOR_TVAR, FEWEST_FOR_VAR, Figure, PILOT_SLOTS,
};
pub use game::{Coalition, Design, MAX_EXACT_PLAYERS, MAX_PLAYERS, ORDERS};
pub use measure::{Answer, Question, Statistic, answer, means};
pub use outcomes::Outcomes;
pub use probability::Probability;
pub use solve::{Goal, Target, least_capital};

/// A figure from a simulation.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Estimate {
    pub value: f64,
    /// `None` when the outcomes are too few, or their tail too heavy, to tell.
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
