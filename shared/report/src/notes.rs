//! What a reader must know before trusting the figures.

use tailrace_risk::{Design, Distortion};
use tailrace_store::Run;
use tailrace_study::{Basis, Measure, NonMembers, Standard, Statistic, Study};

use crate::numbers::{counted, percent};

/// With fewer outcomes than this beyond a level, a standard error is itself too rough to trust.
const FEW_IN_TAIL: f64 = 100.0;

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
    let doubts = prices.filter_map(|(case, price)| {
        let doubt = if price.premiums[0] == 0.0 {
            f64::INFINITY
        } else {
            price.std_errors[0] / price.premiums[0].abs()
        };
        Some((&case.study.entity.treaties.get(price.treaty)?.name, doubt))
    });
    let (treaty, doubt) = doubts.max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(match doubt.is_finite() {
        true => format!(
            "the pilot's prices are good to about ±{} (`{treaty}` is the least sure), which the errors here leave out; `pilot.pricing_paths` narrows that.",
            percent(doubt, 1)
        ),
        false => format!(
            "no pilot path reaches a layer of `{treaty}`, so it is priced at 0; raise `pilot.pricing_paths`, or give a quote."
        ),
    })
}

pub fn notes(run: &Run) -> Vec<String> {
    let (study, paths) = (&run.study, run.plan.paths);
    let mut notes = Vec::from_iter(defaults_note(study));
    for measure in &study.measures {
        notes.extend(measure_notes(measure, paths, "path"));
        notes.extend(
            study
                .cycle()
                .filter(|&cycle| cycle < paths)
                .and_then(|cycle| measure_notes(measure, cycle, "scenario")),
        );
        let is_spread = matches!(measure.statistic, Statistic::StdDev | Statistic::Variance);
        if measure.basis == Basis::Zero
            && !is_spread
            && study.non_members == NonMembers::Expected
            && study.players.len() > 1
        {
            notes.push(format!(
                "on basis `zero`, every coalition of `{}` includes all lines' expected results, so \
                 Shapley shares those equally. To credit each line with its own, set \
                 `non_members = \"removed\"` under `[allocation]`.",
                measure.name
            ));
        }
    }
    notes.extend(sampling_note(&study.design).into_iter().chain(price_note(run)));
    notes.extend(study.cycle().filter(|&cycle| cycle < paths).map(|cycle| {
    format!("each of a file's {} is used on several paths. The errors allow for that, and fall no further than the file's own.", counted(cycle, "scenario"))
}));
    let is_chance =
        |standard| !matches!(standard, Standard::PolicyholderDeficit | Standard::DefaultLoss);
    let chances = study.adequacy.targets.iter().filter(|target| is_chance(target.standard));
    notes.extend(chances.filter_map(|target| thin_tail(&target.name, target.limit, paths, "path")));
    if study.members().iter().any(|member| member.support.is_some()) {
        notes.push("a supported entity's own capital counts on its parent's support, which cuts off its worst falls. Alone it would need more.".into());
    }
    if study.formulas.as_ref().is_some_and(|formulas| formulas.is_illustrative) {
        notes.push("the formulas use illustrative factors for some lines, so they are not the regulator's or the agencies' own figures.".into());
    }
    if !study.warnings.is_empty() {
        let warnings = counted(study.warnings.len() as u64, "warning");
        notes.push(format!("the study has {warnings}; see `tailrace check`."));
    }
    notes
}
