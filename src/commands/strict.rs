//! Warnings that take a simulation to find, and `--strict`.

use anyhow::Result;
use tailrace_math::simd::Level;
use tailrace_report::notes::warning_text;
use tailrace_store::tables::{Results, WarningRow};
use tailrace_study::Study;

use crate::exit::bad_input;
use crate::logging;

/// The warnings of reading the study.
pub(super) fn of_reading(study: &Study) -> Vec<WarningRow> {
    let mut results = Results::default();
    study.named_warnings.iter().for_each(|warning| results.warn(warning.clone()));
    results.settle_warnings(study);
    results.warnings
}

/// Prints the warnings that a run of this many `paths` can be seen to raise, and returns them with
/// those of reading the study.
pub(super) fn foresee(study: &Study, paths: u64, simd: Level) -> Result<Vec<WarningRow>> {
    let foreseen = tailrace_coordinator::foresee(study, paths, simd)?;
    foreseen
        .iter()
        .filter(|row| !row.is_accepted())
        .for_each(|row| logging::warn(&warning_text(row)));
    Ok([of_reading(study), foreseen].concat())
}

/// Under `--strict`, fails if any of the `warnings` is not accepted.
pub(super) fn require_accepted(is_strict: bool, warnings: &[WarningRow]) -> Result<()> {
    let mut names: Vec<&str> =
        warnings.iter().filter(|row| !row.is_accepted()).map(|row| &*row.name).collect();
    names.sort_unstable();
    names.dedup();
    match is_strict && !names.is_empty() {
        true => Err(bad_input(format!(
            "--strict fails on these warnings: {}; cure each, or add its name to `accept_warnings`",
            names.join(", ")
        ))),
        false => Ok(()),
    }
}
