//! What misleads in the own figures of a group's entities.

use tailrace_model::{Block, Case, NotFinite, Output};
use tailrace_study::{Measure, Quantity, Study, Warning, warnings};

use super::about;
use super::probe::Probe;
use super::twins::{is_large, measured};

/// A reinsurer that is ruined more often than this is weak, if that is also this many times its cedant's chance.
const WEAK: f64 = 0.01;
const WEAKER: f64 = 2.0;
const MUCH_MORE: f64 = 0.25;

/// One member's series on the probe's paths: whether it is ever ruined, and its loss after and before dividends.
const SERIES: usize = 3;

/// The first of a member's measures that is of a fall in surplus, and can be set against it.
fn leading_measure(study: &Study, member: usize) -> Option<&Measure> {
    study.members()[member]
        .measures
        .iter()
        .find(|one| one.is_capital() && one.variable.quantity != Quantity::NetLosses)
}

fn series(study: &Study, block: &Block) -> Vec<Vec<f64>> {
    let years = study.years;
    let column = |output: Output, name: &str| {
        let at = output.columns().iter().position(|column| column.name == name).unwrap_or_default();
        block.column(output, at).chunks(output.rows_per_path(study))
    };
    let of_member = |member: usize| {
        let is_ruined = |path: &[f64]| {
            path[(member + 1) * years..][..years].iter().any(|&surplus| surplus < 0.0)
        };
        let variable = leading_measure(study, member).unwrap_or(&study.measures[0]).variable;
        let (row, name) = (member * years + variable.year - 1, variable.quantity.name());
        [
            column(Output::BalanceSheets, "surplus").map(|path| is_ruined(path).into()).collect(),
            column(Output::BalanceSheets, name).map(|path| -path[years + row]).collect(),
            column(Output::Dealings, &format!("{name}_before_dividends"))
                .map(|path| -path[row])
                .collect(),
        ]
    };
    (0..study.members().len()).flat_map(of_member).collect()
}

pub(super) fn examine(case: &Case, probe: &Probe) -> Result<Vec<Warning>, NotFinite> {
    let study = &*case.study;
    let Some(group) = &study.group else { return Ok(Vec::new()) };
    let within = study.entity.treaties.iter().filter(|_| !group.has_internal_default);
    let cessions: Vec<(usize, usize)> =
        within.filter_map(|one| Some((one.parties.buyer, one.parties.assumer?))).collect();
    let pays =
        |at: &usize| !study.measures_before_dividends && study.company(*at).dividends.may_be_paid();
    let payers: Vec<usize> = (0..group.members.len()).filter(pays).collect();
    if cessions.is_empty() && payers.is_empty() {
        return Ok(Vec::new());
    }
    let job = (case.clone(), vec![Output::BalanceSheets, Output::Dealings]);
    let (all, mut found) =
        (probe.series(vec![job], |blocks| series(study, &blocks[0]))?, Vec::new());
    let ruin = |member: usize| all[SERIES * member].iter().sum::<f64>() / all[0].len() as f64;
    for (cedant, assumer) in cessions
        .into_iter()
        .filter(|&(cedant, assumer)| ruin(assumer) > WEAK.max(WEAKER * ruin(cedant)))
    {
        let (cedant, name) = (&study.company(cedant).name, &study.company(assumer).name);
        found.push(warnings::WEAK_INTERNAL_REINSURER.about(name, format!(
            "`{cedant}` always collects in full from `{name}`, which is ruined on about {:.0}% of paths; set `internal_default = true` under `[group]`",
            100.0 * ruin(assumer)
        )));
    }
    for member in payers {
        let Some(measure) = leading_measure(study, member) else { continue };
        // These losses lack the opening surplus, which cancels only once their means are taken off.
        let centred = Measure { basis: tailrace_study::Basis::Mean, ..measure.clone() };
        let [after, before] = &measured(&centred, &all[SERIES * member + 1..][..2], probe)[..]
        else {
            continue;
        };
        if is_large(
            &(&before.capital - &after.capital),
            MUCH_MORE,
            &after.capital,
            group.members[member].surplus,
        ) {
            let name = &study.company(member).name;
            found.push(warnings::DIVIDENDS_HIDE_RISK.about(name, format!(
                "the dividend rule of `{name}` hides risk: before dividends, its `{}` is about {} higher; set `measure_before_dividends = true`",
                measure.name, about(before.capital.value - after.capital.value)
            )));
        }
    }
    Ok(found)
}
