//! How many paths a run needs to reach a relative standard error.
//!
//! Each size follows from the results at the one before, and those are the same on any cluster.

use tailrace_risk::SECTION_PATHS;
use tailrace_store::tables::{BASE_STRATEGY, Results};

/// An early error is itself rough, so a run grows by at most this factor at a time.
const MOST_GROWTH: f64 = 16.0;
/// A little more than the estimate, so that a second raise is seldom needed.
const MARGIN: f64 = 1.04;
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
        if error <= self.target {
            return Step::Reached(error);
        } else if earlier.is_some_and(|row| error > 0.85 * relative(row)) {
            return Step::OutOfReach(format!(
                "{stands} and has stopped falling, because scenarios from a file are used again; it needs more of them"
            ));
        } else if paths >= self.most_paths {
            return Step::OutOfReach(format!("{stands}, which is --max-paths"));
        }
        let needed = (paths as f64
            * (MARGIN * (error / self.target) * (error / self.target)).min(MOST_GROWTH))
            as u64;
        let step = if needed > SECTION_PATHS { SECTION_PATHS } else { STEP_PATHS };
        Step::RaiseTo(needed.max(paths + 1).next_multiple_of(step).min(self.most_paths))
    }
}
