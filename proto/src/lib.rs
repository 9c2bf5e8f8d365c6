//! The gRPC contract between the coordinator and its workers, and how they prove who they are.
//! It knows nothing of what a shard holds.

mod security;

pub use security::{BadToken, Tls, Token};

tonic::include_proto!("tailrace.v1");

/// Neither side reads a message larger than this.
pub const MAX_MESSAGE_BYTES: usize = 16 << 10;
pub const MAX_WORKER_ID_BYTES: usize = 128;
/// A worker that is waiting for its coordinator tries at least this often.
pub const LONGEST_PAUSE: std::time::Duration = std::time::Duration::from_secs(2);

/// A cause of failure, cut to fit a message and on one line.
pub fn shortened(cause: &str) -> String {
    cause.chars().take(2000).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
