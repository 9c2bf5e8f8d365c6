//! What can go wrong with a stored run.

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The user asked for something that cannot be done. Nothing was changed.
    #[error("{0}")]
    Refused(String),
    #[error("cannot {action} {place}: {cause}")]
    Unavailable { action: &'static str, place: String, cause: String },
    /// A file that can be computed again is missing or does not match its record.
    #[error("{place} {fault}; `tailrace verify --repair` on the run computes it again")]
    Damaged { place: String, fault: String },
    #[error("{0}")]
    Inconsistent(String),
}
