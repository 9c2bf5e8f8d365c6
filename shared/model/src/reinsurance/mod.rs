//! Reinsurance. Treaties apply in the study's order.

mod claims;
mod default;
mod layer;
mod occurrences;
mod pool;
mod premium;
mod programme;
mod recovery;
mod stop_loss;

pub(crate) use claims::{Claims, NO_OUTCOMES, PoolUse};
pub(crate) use default::{Panel, Uncollected};
pub(crate) use pool::{Outcome, Row, Workspace};
pub(crate) use premium::{Cession, Premiums};
pub(crate) use programme::Programme;
pub(crate) use stop_loss::{Recoveries, StopLosses};
