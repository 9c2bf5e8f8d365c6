//! What misleads in the own figures of a group's entities.

use tailrace_model::{Block, Case, NotFinite, Output};
use tailrace_study::{Quantity, Study, Warning, warnings};

use super::probe::Probe;
use super::twins::{DEFAULTS, Subject, Twin, compare, measured, twins};

/// A reinsurer that is ruined more often than this is weak, if that is also this many times its cedant's chance.
const WEAK: f64 = 0.01;
const WEAKER: f64 = 2.0;
const OUTPUTS: [Output; 3] = [Output::Opening, Output::BalanceSheets, Output::Dealings];

/// By path, the rows of the column with this `name`.
fn paths<'a>(
    study: &Study,
    block: &'a Block,
    output: Output,
    name: &str,
) -> std::slice::Chunks<'a, f64> {
    let at = output.columns().iter().position(|column| column.name == name).unwrap_or_default();
    block.column(output, at).chunks(output.rows_per_path(study))
}

/// 1 on each path on which the `member` is ever ruined.
fn ruin(study: &Study, block: &Block, member: usize) -> Vec<f64> {
    let is_ruined = |path: &[f64]| {
        path[(member + 1) * study.years..][..study.years].iter().any(|&surplus| surplus < 0.0)
    };
    paths(study, block, Output::BalanceSheets, "surplus")
        .map(|path| is_ruined(path).into())
        .collect()
}

/// A member's loss in one `twin`. The `blocks` are the study's, and then any of the [`DEFAULTS`].
fn losses(study: &Study, blocks: &[Block], subject: &Subject, twin: Twin) -> Vec<f64> {
    let (member, variable) = (subject.member.unwrap_or(0), subject.measure.variable);
    let (block, quantity) = match twin {
        Twin::On(quantity) => (&blocks[0], quantity),
        Twin::BeforeDividends => (&blocks[0], variable.quantity),
        Twin::Defaults { are_later } => {
            (&blocks[1 + usize::from(are_later)], Quantity::UltimateSurplus)
        }
    };
    let opening = match quantity {
        Quantity::EconomicSurplus => block.column(Output::Opening, 0)[1 + member],
        _ => study.members()[member].surplus,
    };
    let (row, name) = (member * study.years + variable.year - 1, quantity.name());
    if twin == Twin::BeforeDividends || study.measures_before_dividends {
        let name = format!("{name}_before_dividends");
        paths(study, block, Output::Dealings, &name).map(|path| opening - path[row]).collect()
    } else {
        paths(study, block, Output::BalanceSheets, name)
            .map(|path| opening - path[study.years + row])
            .collect()
    }
}

/// A warning for each entity that is far weaker than one that it reinsures. `ruin` is by member.
fn weak_reinsurers(study: &Study, ruin: &[f64]) -> Vec<Warning> {
    let cessions = study
        .entity
        .treaties
        .iter()
        .filter_map(|one| Some((one.parties.buyer, one.parties.assumer?)));
    let warning = |(cedant, assumer): (usize, usize)| {
        let (cedant, name) = (&study.company(cedant).name, &study.company(assumer).name);
        warnings::WEAK_INTERNAL_REINSURER.about(name, format!(
            "`{cedant}` always collects in full from `{name}`, which is ruined on about {:.0}% of paths; set `internal_default = true` under `[group]`",
            100.0 * ruin[assumer]
        ))
    };
    cessions
        .filter(|&(cedant, assumer)| ruin[assumer] > WEAK.max(WEAKER * ruin[cedant]))
        .map(warning)
        .collect()
}

pub(super) fn examine(case: &Case, probe: &Probe) -> Result<Vec<Warning>, NotFinite> {
    let (study, count) = (&*case.study, case.study.members().len());
    // A group of one has been examined as the whole.
    let Some(group) = study.group.as_ref().filter(|_| count > 1) else { return Ok(Vec::new()) };
    let subjects: Vec<Subject> = (0..count).filter_map(|at| Subject::of(study, Some(at))).collect();
    let twins: Vec<Vec<Twin>> = subjects.iter().map(|subject| twins(study, subject)).collect();
    let mut jobs = vec![(case.clone(), OUTPUTS.to_vec())];
    if twins.iter().flatten().any(|twin| DEFAULTS.contains(twin)) {
        jobs.extend(
            DEFAULTS.map(|twin| (twin.of(case, study.headline_measure()), OUTPUTS.to_vec())),
        );
    }
    let read = |blocks: &[Block]| {
        let of_twins = subjects.iter().zip(&twins).flat_map(|(subject, twins)| {
            twins.iter().map(move |&twin| losses(study, blocks, subject, twin))
        });
        (0..count).map(|at| ruin(study, &blocks[0], at)).chain(of_twins).collect()
    };
    let series = probe.series(jobs, read)?;
    let (ruins, mut rest) = series.split_at(count);
    let chances: Vec<f64> =
        ruins.iter().map(|all| all.iter().sum::<f64>() / all.len() as f64).collect();
    let mut found =
        if group.has_internal_default { Vec::new() } else { weak_reinsurers(study, &chances) };
    for (subject, twins) in subjects.iter().zip(&twins).filter(|one| !one.1.is_empty()) {
        let own = rest.split_off(..twins.len()).unwrap_or_default();
        found.extend(
            compare(study, subject, twins, &measured(&subject.measure, own, probe))
                .into_iter()
                .flatten(),
        );
    }
    Ok(found)
}
