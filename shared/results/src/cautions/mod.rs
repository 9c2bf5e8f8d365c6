//! The warnings that take a simulation to find: about sampling, and about studies that mislead.

mod figures;
mod members;
mod probe;
mod sampling;
mod twins;

use tailrace_math::simd::Level;
use tailrace_model::Case;
use tailrace_risk::Estimate;
use tailrace_store::Run;
use tailrace_store::tables::{BASE_STRATEGY, Results, WarningRow};
use tailrace_study::{Role, Study};

pub(crate) use figures::doubt_warning;
pub use figures::game_warnings;
use probe::Probe;

/// Only the first strategies are probed. A large grid's points seldom differ in what misleads.
const MOST_PROBED: usize = 17;

/// To two figures, for a message.
fn about(value: f64) -> String {
    let rounded: f64 = format!("{value:.1e}").parse().unwrap_or(value);
    rounded.to_string()
}

/// Adds what is doubtful about the study and its choices of strategy, on any run of this many `paths`.
/// Returns the base's leading measure on the probe's paths.
fn of_study(
    study: &Study,
    cases: &[Case],
    probe: &Probe,
    paths: u64,
    results: &mut Results,
) -> Option<Estimate> {
    study
        .skewed_files(paths)
        .into_iter()
        .chain(study.unfair_halves())
        .chain(study.thin_tails(paths))
        .for_each(|warning| results.warn(warning));
    let choices = study.strategies.iter().take_while(|one| one.role == Role::Choice).count();
    let mut leading = None;
    for case in cases.iter().take(MOST_PROBED.min(1 + choices)) {
        // A study that overflows is refused elsewhere, with its cause.
        let Ok(found) = twins::examine(case, probe) else { continue };
        found.warnings.into_iter().for_each(|warning| results.warn_of(&case.name, warning));
        leading = leading.or(found.capital.filter(|_| case.name == BASE_STRATEGY));
    }
    leading
}

/// The warnings that a run of this many `paths` can be seen to raise before it starts, beyond those of
/// reading the study. `cases` may have rough pilots.
pub fn foreseen_warnings(
    study: &Study,
    cases: &[Case],
    paths: u64,
    simd: Level,
) -> Vec<WarningRow> {
    let (mut results, probe) = (Results::default(), Probe { seed: study.seed, simd });
    let (measure, scale) = (study.headline_measure(), (probe::PATHS as f64 / paths as f64).sqrt());
    let probed = of_study(study, cases, &probe, paths, &mut results);
    if let Some(capital) = probed.or_else(|| {
        sampling::has_doubtful_sources(study, paths)
            .then(|| twins::leading_measure(&cases[0], &probe))
            .flatten()
    }) {
        let capital =
            Estimate { std_error: capital.std_error.map(|error| error * scale), ..capital };
        let found = sampling::thin_tables(study, capital).into_iter().chain(
            sampling::rare_losses(study, None, measure, paths, capital)
                .filter(|_| sampling::misses_as_much(study, measure, paths, probe::PATHS)),
        );
        found.for_each(|warning| results.warn(warning));
    }
    results.settle_warnings(study);
    results.warnings
}

/// Adds a finished run's warnings to its `results`, and withholds the errors that they discredit.
pub(crate) fn add(run: &Run, simd: Level, results: &mut Results) {
    let (study, paths) = (&run.study, run.plan.paths);
    figures::explain_thin_tails(study, paths, results);
    of_study(study, &run.cases, &Probe { seed: run.plan.seed, simd }, paths, results);
    sampling::add(run, results);
    figures::add_passed_limits(study, results);
}
