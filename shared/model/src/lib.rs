//! The company model: economy, underwriting, reinsurance, investments and accounts.
//!
//! [`Engine::simulate`] turns a range of path indices into columns of results. A path's numbers
//! depend on the study, the seed and its index, and on nothing else. `docs/model.md` has the
//! equations. This crate does no I/O, and knows nothing of shards or files.
//!
//! Vectors indexed by `year` have the opening date at 0. Those indexed by `index` start at the
//! first projected year, so `index = year − 1`.

mod accounts;
mod capital;
mod coalitions;
mod dependence;
mod economy;
mod engine;
mod given;
mod group;
mod investments;
mod output;
mod pilot;
mod record;
mod reinsurance;
mod underwriting;

pub use capital::{Loss, Solved, solved_targets, target_brief};
pub use engine::{Case, Engine, Job, Model, opening};
pub use given::FIRST_PILOT_PATH;
pub use investments::durations;
pub use output::{Block, NotFinite, Output};
pub use pilot::{Pilot, Price};
pub use record::{Column, Unit};

/// Paths simulated by one thread at a time. It changes no result.
pub const BLOCK_PATHS: u64 = 1024;
