//! Warnings that say why a figure has no error or no allocation, or is past a limit.

use tailrace_risk::{CLEAR_ERRORS, Design, Doubt, Figure, Game};
use tailrace_store::tables::Results;
use tailrace_study::{Measure, Study, Warning, warnings};

use crate::method_name;

/// Why the `figure` that `label` names has no standard error, if it has none.
pub(crate) fn doubt_warning(subject: &str, label: &str, figure: &Figure) -> Option<Warning> {
    Some(match figure.doubt()? {
        Doubt::ThinTail => warnings::THIN_TAIL.about(subject, format!(
            "{label} rests on too few of a file's scenarios to have a standard error; use more `scenarios`, or lower its `level`"
        )),
        Doubt::HeavyTail => warnings::HEAVY_TAIL.about(subject, format!(
            "{label} leans on a tail that is too heavy for these outcomes to show, so it is likely too low and has no standard error; raise `paths`, give the losses a `limit`, or choose a measure that weighs the tail less"
        )),
    })
}

/// What a reader of a measure's game must be told about its missing errors and allocations.
pub fn game_warnings(measure: &Measure, game: &Game, design: &Design) -> Vec<Warning> {
    let name = &measure.name;
    let of_part = || {
        game.values.iter().find_map(|value| {
            doubt_warning(name, &format!("the `{name}` of some coalition"), value)
        })
    };
    let mut all =
        Vec::from_iter(doubt_warning(name, &format!("`{name}`"), game.whole()).or_else(of_part));
    let is_riskless =
        game.values.iter().all(|value| value.rough_error() <= 1e-9 * value.value.abs().max(1e-3));
    if design.players() < 2 || is_riskless && !measure.keeps_mean() {
        return all;
    }
    let lacking = game
        .allocations
        .iter()
        .filter(|one| one.shares.iter().any(|share| share.capital.is_none()));
    let methods: Vec<String> =
        lacking.map(|one| format!("`{}`", method_name(one.method, design))).collect();
    let cure = if measure.keeps_mean() {
        "give it `basis = \"mean\"`"
    } else {
        "use `shapley` or `euler`, or raise `paths`"
    };
    let has_shares = game.allocations.iter().any(|one| one.shares[0].share.is_some());
    let cause = match (has_shares, methods.join(", ")) {
        (true, methods) if methods.is_empty() => return all,
        (false, methods) if methods.is_empty() => {
            format!("`{name}` is not clearly above 0, so it has no shares")
        }
        (_, methods) => format!(
            "`{name}` has no allocation by {methods}: the players' figures add up to nearly 0, or scaling them to the whole would turn their order round"
        ),
    };
    all.push(warnings::NO_ALLOCATION.about(name, format!("{cause}; {cure}")));
    all
}

/// A figure's own warning blames a file's scenarios, or a heavy tail. Where the paths beyond its level
/// are too few to tell, the study's warning or note about that takes its place.
pub(super) fn explain_thin_tails(study: &Study, paths: u64, results: &mut Results) {
    let has_repeats = study.cycle().is_some_and(|cycle| cycle < paths);
    let (thin, short) = (study.thin_tails(paths), study.short_tails(paths));
    results.warnings.retain(|row| {
        if row.name == warnings::THIN_TAIL.name {
            has_repeats && thin.iter().all(|known| known.subject != row.subject)
        } else {
            let is_short = row.subject.as_ref().is_some_and(|name| short.contains(name));
            row.name != warnings::HEAVY_TAIL.name || !is_short
        }
    });
}

/// Warns of each point of an optimisation that met its limits in the search, and does not on these paths.
pub(super) fn add_passed_limits(study: &Study, results: &mut Results) {
    let given = &study.optimization;
    let limits = [
        ("rbc_breach", given.max_rbc_breach),
        ("ruin", given.max_ruin),
        ("capital", given.max_capital),
    ];
    for point in study.strategies.iter().filter(|one| one.study.meets_constraints == Some(true)) {
        let passes = |&(metric, limit): &(&str, Option<f64>)| {
            let row = results
                .comparison
                .iter()
                .find(|row| row.strategy == point.name && row.metric == metric);
            row.zip(limit).is_some_and(|(row, limit)| {
                row.value > limit + CLEAR_ERRORS * row.std_error.unwrap_or(0.0)
            })
        };
        if let Some((metric, _)) = limits.into_iter().find(passes) {
            let name = &point.name;
            let message = format!(
                "on fresh paths `{name}` is over `max_{metric}` by more than two standard errors; raise the search's `paths`"
            );
            results.warn_of(name, warnings::LIMIT_NOT_MET.about(name, message));
        }
    }
}
