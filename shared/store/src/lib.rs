//! A run's layout, schemas and commits on object storage.
//!
//! The store holds all durable state. A shard counts once its commit record exists, and a file is
//! used only if it matches that record. This crate knows nothing of gRPC, leases or statistics.

mod cloud;
mod error;
mod location;
mod plan;
mod run;
mod sheets;
mod store;
pub mod tables;

pub use cloud::Access;
pub use error::{Error, Result};
pub use location::Location;
pub use plan::{Detail, Plan, Request, ShardIndex};
pub use run::{Commit, Fault, FileRecord, Findings, Presence, Run, SearchPlace, Status};
pub use sheets::Sheet;
pub use store::{Connect, Store};

/// The run format that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 4;
/// Shards of one run must all come from the same engine, since another may draw other numbers.
pub const ENGINE_VERSION: &str = env!("CARGO_PKG_VERSION");
