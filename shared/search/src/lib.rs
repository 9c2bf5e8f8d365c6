//! Searches for an efficient frontier, a round of candidates at a time.
//!
//! All candidates are measured on the same paths, so their figures are smooth functions of the
//! choices. Each point of the frontier has a *centre*, which is measured together with small moves
//! from it. Those give a local model, and a cone program on the model gives the next centre. The
//! answer is the best centre that was measured, never a prediction.
//!
//! The search is a pure function of the figures that it is told, so it can be replayed. This crate
//! does no I/O, and knows nothing of insurers.

mod domain;
mod model;
mod search;
mod space;

pub use model::{Curvature, Reading};
pub use search::{Aim, Candidate, Choice, Problem, Search};
pub use space::{Point, Space};
pub use tailrace_math::convex::Unsolved;
