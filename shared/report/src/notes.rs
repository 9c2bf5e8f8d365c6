//! What a reader must know before trusting the figures.

use tailrace_risk::{Design, Distortion, FEW_IN_TAIL};
use tailrace_store::Run;
use tailrace_store::tables::{BASE_STRATEGY, Results, WarningRow};
use tailrace_study::{Correction, Measure, NonMembers, Quantity, Reach, Statistic, Study};

use crate::numbers::{counted, percent};

pub fn defaults_note(study: &Study) -> Option<String> {
    let keys = study.defaults.join(", ");
    (!keys.is_empty())
        .then(|| format!("these are still defaults, and not the company's own figures: {keys}."))
}

fn thin_tail(name: &str, chance: f64, count: u64, noun: &str) -> Option<String> {
    let in_tail = (chance * count as f64).round();
    (in_tail < FEW_IN_TAIL).then(|| {
        format!("`{name}` rests on about {} beyond its level, too few to trust it or its standard error.", counted(in_tail as u64, noun))
    })
}

/// `count` outcomes, each called `noun`.
pub fn measure_notes(measure: &Measure, count: u64, noun: &str) -> Option<String> {
    match measure.statistic {
        Statistic::Distorted(Distortion::ProportionalHazards(exponent)) if exponent <= 0.5 => {
            Some(format!(
                "`{}` leans on the very worst {noun}s: unless losses are bounded, it is too low and so is its standard error.",
                measure.name
            ))
        }
        statistic => thin_tail(&measure.name, 1.0 - statistic.level()?, count, noun),
    }
}

pub fn sampling_note(design: &Design) -> Option<String> {
    design.orders().map(|orders| {
        let values = if design.is_nested() { "Owen values within each entity" } else { "Shapley values" };
format!("{values} are sampled from {orders} orders of joining, and their errors allow for that. Only the {} on those orders were valued and checked.", counted(design.coalitions().len() as u64, "coalition"))
    })
}

/// Of the least sure of the prices that the pilot found.
fn price_note(run: &Run) -> Option<String> {
    let prices =
        run.cases.iter().flat_map(|case| case.pilot.prices.iter().map(move |price| (case, price)));
    let doubts = prices
        .filter(|(_, price)| price.premiums[0] != 0.0 && !price.is_rough)
        .filter_map(|(case, price)| {
            Some((
                &case.study.entity.treaties.get(price.treaty)?.name,
                price.std_errors[0] / price.premiums[0].abs(),
            ))
        });
    let (treaty, doubt) = doubts.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let errors = if run.plan.format_version < 4 { "leave out" } else { "allow for" };
    Some(format!(
        "the pilot's prices are good to about ±{} (`{treaty}` is the least sure), which the errors here {errors}; `pilot.pricing_paths` narrows that.",
        percent(doubt, 1)
    ))
}

/// One note for each correction that the release which made the run lacked.
pub fn correction_notes(run: &Run) -> Vec<String> {
    let note = |one: &Correction| {
        let now = if one.reach == Reach::Refusal {
            "now refuses this study"
        } else {
            "bears on its figures"
        };
        format!(
            "this run is by Tailrace {}, and the correction `{}` of {} {now}. {}",
            run.plan.engine_version, one.name, one.since, one.fault
        )
    };
    run.corrections().into_iter().map(note).collect()
}

/// The run's warnings. One of an earlier release has no table of them, and gets those that need no simulation.
pub fn warnings(run: &Run, results: &Results) -> Vec<WarningRow> {
    let (study, mut own) = (&run.study, Results::default());
    if run.plan.format_version >= 4 || !results.warnings.is_empty() {
        return results.warnings.clone();
    }
    let of_sampling =
        study.skewed_files(run.plan.paths).into_iter().chain(study.thin_tails(run.plan.paths));
    study.named_warnings.iter().cloned().chain(of_sampling).for_each(|warning| own.warn(warning));
    own.settle_warnings(study);
    own.warnings
}

/// A warning as a sentence, which ends with the name that accepts it.
pub fn warning_text(row: &WarningRow) -> String {
    let under = if row.strategy == BASE_STRATEGY {
        String::new()
    } else {
        format!("under `{}`, ", row.strategy)
    };
    format!("{under}{}. [{}]", row.message, row.name)
}

/// The warnings that the study does not accept, and then one line for those that it does.
pub fn warning_notes(run: &Run, results: &Results) -> Vec<String> {
    let (accepted, raised): (Vec<_>, Vec<_>) =
        warnings(run, results).into_iter().partition(WarningRow::is_accepted);
    let mut names: Vec<String> = accepted.iter().map(|row| format!("`{}`", row.name)).collect();
    names.sort();
    names.dedup();
    let of_accepted = (!names.is_empty())
        .then(|| format!("the study accepts these warnings: {}.", names.join(", ")));
    raised.iter().map(warning_text).chain(of_accepted).collect()
}

/// All that a reader must know: the warnings, and then the notes.
pub fn cautions(run: &Run, results: &Results) -> Vec<String> {
    [warning_notes(run, results), notes(run)].concat()
}

/// What is no fault, and still bears on how the figures are read.
pub fn notes(run: &Run) -> Vec<String> {
    let (study, paths) = (&run.study, run.plan.paths);
    let mut notes = correction_notes(run);
    notes.extend(defaults_note(study));
    notes.extend(study.rough_tails(paths));
    let repeated = study.cycle().filter(|&cycle| cycle < paths);
    for measure in &study.measures {
        notes.extend(repeated.and_then(|cycle| {
            thin_tail(&measure.name, 1.0 - measure.statistic.level()?, cycle, "scenario")
        }));
        let has_fixed_part = study.economy.has_interest()
            || study.companies().any(|one| one.dividends.may_be_paid());
        let is_repeated = study.non_members == NonMembers::Removed
            && measure.variable.quantity != Quantity::NetLosses;
        if measure.keeps_mean() && is_repeated && has_fixed_part && study.players.len() > 1 {
            notes.push(format!(
                "with non-members removed, every coalition of `{}` has all the capital, with its interest and dividends. What the players need alone counts those once each; `non_members = \"expected\"` counts them once in all.",
                measure.name
            ));
        }
    }
    notes.extend(sampling_note(&study.design).into_iter().chain(price_note(run)));
    notes.extend(repeated.map(|cycle| {
        format!("each of a file's {} is used on several paths. The errors allow for that, and fall no further than the file's own.", counted(cycle, "scenario"))
    }));
    if study.assumptions.iter().any(|one| one.key == "holdout") && study.has_finite_files() {
        notes.push("this run uses only half of each file's scenarios and years, so that an optimisation is measured on those that it did not search. Run the study itself for figures on them all.".into());
    }
    if study.members().iter().any(|member| member.support.is_some()) {
        notes.push("a supported entity's own capital counts on its parent's support, which cuts off its worst falls. Alone it would need more.".into());
    }
    let reacts = |member: &tailrace_study::Member| {
        member.support.is_some()
            || member.entity.tax_rate > 0.0
            || member.entity.dividends.may_be_paid()
    };
    if study
        .group
        .as_ref()
        .is_some_and(|group| group.has_internal_default && group.members.iter().any(reacts))
    {
        notes.push("what an entity cannot recover within the group is written down after the year's tax, dividends and support. It earns no tax relief, cuts no dividend and draws no support, so that entity's own surplus is on the low side.".into());
    }
    if study.formulas.as_ref().is_some_and(|formulas| formulas.is_illustrative) {
        notes.push("the formulas use illustrative factors for some lines, so they are not the regulator's or the agencies' own figures.".into());
    }
    notes
}
