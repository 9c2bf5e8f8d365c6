//! Scheel's risk-adjusted reserves and the value of an enterprise in run-off, from "Reserve
//! Estimates Using Bootstrapped Statutory Loss Information" and "Valuing an Insurance Enterprise"
//! (CAS Forum, 2001).
//!
//! Periods are years, and claims are paid at their ends.

mod links;
mod payments;
mod portfolio;
mod valuation;

pub use links::{Line, LinkStatistics, simple_link};
pub use portfolio::{AssetClasses, Limit, Portfolio};
pub use valuation::{Period, Settings, Valuation, present_value, value};
