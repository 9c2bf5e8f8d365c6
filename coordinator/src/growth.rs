//! How many paths a run needs to reach a relative standard error.
//!
//! Each size follows from the results at the one before, and those are the same on any cluster.

use tailrace_risk::{FEW_IN_TAIL, SECTION_PATHS};
use tailrace_store::tables::{BASE_STRATEGY, Results, WarningRow};
use tailrace_study::WarningKind;
use tailrace_study::warnings::{HEAVY_TAIL, RARE_LOSSES, SKEWED_FILE, THIN_TAIL};

/// An early error is itself rough, so a run grows by at most this factor at a time.
const MOST_GROWTH: f64 = 16.0;
/// A little more than the estimate, so that a second raise is seldom needed.
const MARGIN: f64 = 1.04;
/// How much a run grows while its error cannot be trusted.
const GROWTH_IN_DOUBT: f64 = 4.0;
/// A tail that is too heavy, or has too few scenarios, at this many paths will not be cured by more.
const ENOUGH_TO_TELL: u64 = 1 << 20;
const STEP_PATHS: u64 = 1024;

pub struct Growth {
    pub measure: String,
    /// The standard error, as a share of the figure.
    pub target: f64,
    pub most_paths: u64,
    /// After this many paths, scenarios from a file are used again.
    pub cycle: Option<u64>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Step {
    Reached(f64),
    RaiseTo(u64),
    /// With the reason.
    OutOfReach(String),
}

impl Growth {
    /// From the `results` of this many `paths`.
    pub fn next(&self, results: &Results, paths: u64) -> Step {
        let own: Vec<_> = results
            .convergence
            .iter()
            .filter(|row| row.strategy == BASE_STRATEGY && row.measure == self.measure)
            .collect();
        let relative = |row: &&tailrace_store::tables::ConvergenceRow| match row.std_error {
            Some(0.0) => 0.0,
            error => error.map_or(f64::INFINITY, |error| error / row.value.abs()),
        };
        let error = own.last().map_or(f64::INFINITY, relative);
        let stands =
            format!("the error of `{}` is {:.3}% at {paths} paths", self.measure, 100.0 * error);
        // Over a fourfold rise the error should halve.
        let earlier = own.iter().rfind(|row| {
            4 * row.paths as u64 <= paths
                && self.cycle.is_some_and(|cycle| row.paths as u64 >= cycle)
        });
        let warning = |kind: &WarningKind| {
            let is_own = |row: &&WarningRow| {
                row.strategy == BASE_STRATEGY
                    && row.name == kind.name
                    && row.subject.as_ref().is_none_or(|about| *about == self.measure)
            };
            results.warnings.iter().find(is_own).map(|row| &row.message)
        };
        // An error that cannot be trusted is no reason to stop, however small it is.
        let doubt = [&THIN_TAIL, &RARE_LOSSES, &SKEWED_FILE]
            .into_iter()
            .find_map(warning)
            .or(warning(&HEAVY_TAIL).filter(|_| error.is_infinite()));
        let level = results
            .coalition_values
            .iter()
            .find(|row| row.measure == self.measure)
            .and_then(|row| row.level);
        let is_thin =
            level.is_some_and(|level| ((1.0 - level) * paths as f64).round() < FEW_IN_TAIL);
        let thin =
            format!("`{}` has fewer than {FEW_IN_TAIL} paths beyond its level", self.measure);
        if let Some(doubt) = doubt
            .or(is_thin.then_some(&thin))
            .filter(|_| error <= self.target || error.is_infinite())
        {
            let is_hopeless = warning(&HEAVY_TAIL).is_some()
                || warning(&THIN_TAIL).is_some() && self.cycle.is_some();
            if paths >= self.most_paths
                || is_hopeless && error.is_infinite() && paths >= ENOUGH_TO_TELL
            {
                return Step::OutOfReach(format!(
                    "at {paths} paths there is no error to trust: {doubt}"
                ));
            }
            return self.raised(paths, GROWTH_IN_DOUBT);
        }
        if error <= self.target {
            return Step::Reached(error);
        } else if earlier.is_some_and(|row| error > 0.85 * relative(row)) {
            return Step::OutOfReach(format!(
                "{stands} and has stopped falling, because scenarios from a file are used again; it needs more of them"
            ));
        } else if paths >= self.most_paths {
            return Step::OutOfReach(format!("{stands}, which is --max-paths"));
        }
        self.raised(
            paths,
            (MARGIN * (error / self.target) * (error / self.target)).min(MOST_GROWTH),
        )
    }

    fn raised(&self, paths: u64, factor: f64) -> Step {
        let needed = (paths as f64 * factor) as u64;
        let step = if needed > SECTION_PATHS { SECTION_PATHS } else { STEP_PATHS };
        Step::RaiseTo(needed.max(paths + 1).next_multiple_of(step).min(self.most_paths))
    }
}
