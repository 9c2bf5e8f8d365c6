//! Reinsurance. Treaties cover the losses that occur in each projected year, in the study's order.

mod layer;
mod occurrences;
mod pool;
mod premium;
mod recovery;
mod stop_loss;

pub(crate) use pool::{Outcome, Pool, Workspace};
pub(crate) use premium::{Cession, Premiums};
pub(crate) use stop_loss::{Recoveries, StopLosses};
