//! Reinsurance. Treaties apply in the study's order.

mod catalogue;
mod claims;
mod default;
mod kept;
mod layer;
mod occurrences;
mod order;
mod pool;
mod premium;
mod programme;
mod recovery;
mod stop_loss;
mod totals;

pub(crate) use claims::{Claims, NO_OUTCOMES, PoolUse};
pub(crate) use default::{Panel, Uncollected};
pub(crate) use pool::{Outcome, Row, Workspace};
pub(crate) use premium::{Cession, Linear, Premiums};
pub(crate) use programme::{Programme, assumers};
pub(crate) use stop_loss::Subject;
pub(crate) use totals::{Recoveries, StopLosses};
