//! The closed-form methods, one a file.

pub(crate) mod bornhuetter_ferguson;
pub(crate) mod chain_ladder;
pub(crate) mod mack;

/// What a method expects of one origin: `scale` times the share that is developed at an age.
///
/// Its amount at a later age is its latest amount plus the growth of that.
#[derive(Clone, Copy)]
pub(crate) struct Expectation {
    pub(crate) scale: f64,
    pub(crate) reserve: f64,
}
