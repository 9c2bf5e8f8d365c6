//! What is asked of each table of paths, and the result tables that follow from the answers.
//!
//! A worker and a reducer both take an [`Ask`] from here, so that either can digest a section. This
//! crate does no I/O.

mod ask;
mod cautions;
mod comparison;
mod decomposition;
mod drivers;
mod earlier;
mod equilibrium;
mod exceedance;
mod financing;
mod games;
mod line_costs;
mod metrics;
mod moments;
mod pilot_errors;
mod replay;
mod returns;
mod statistics;
mod targets;
mod treaties;
mod valuation;

use std::collections::BTreeMap;

use tailrace_math::simd::Level;
use tailrace_model::{Case, Output, target_brief};
use tailrace_risk::{Figure, Findings, Probability};
use tailrace_store::tables::Results;
use tailrace_store::{Run, Sheet};
use tailrace_study::{Scope, Study};

use line_costs::LineCosts;

pub use ask::Ask;
pub use cautions::{foreseen_warnings, game_warnings};
pub use games::{add_game, method_name, translated};
pub use replay::Replay;

/// The study is at fault.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub String);

/// By name, for the whole and then each of a group's members.
type Opening = Vec<BTreeMap<String, f64>>;

fn opening(case: &Case, simd: Level) -> Result<Opening, Error> {
    tailrace_model::opening(&case.study, simd).map_err(|error| Error(error.to_string()))
}

/// Of a sheet that [is reduced](Sheet::is_reduced).
pub fn ask(run: &Run, sheet: &Sheet, simd: Level) -> Result<Ask, Error> {
    let (case, output) = (&run.cases[sheet.cases.start], sheet.output);
    let study = &*case.study;
    let brief = match output {
        Output::Outcomes => return comparison::ask(&run.study, &run.cases[sheet.cases.clone()]),
        Output::Treaties => return Ok(treaties::ask(study)),
        Output::Factors => return Ok(decomposition::ask(study)),
        Output::Coalitions => games::brief(study)?,
        Output::PlayerProfits => returns::brief(study)?,
        Output::Segments => financing::brief(study)?,
        Output::LineCosts => LineCosts::brief(study),
        Output::Margins => target_brief(study, &case.pilot),
        Output::Uncovered => treaties::capital_brief(study)?,
        Output::Events => exceedance::brief(study)?,
        Output::Drivers => drivers::brief(study)?,
        _ => {
            let mut ask = statistics::Plan::new(output, study, &opening(case, simd)?)?.ask;
            if output == Output::Frictions {
                valuation::add_questions(study, &mut ask);
            }
            return Ok(ask);
        }
    };
    Ok(Ask::plain(output, study, brief))
}

/// `find` answers what is asked of the run's sheet with this number.
pub fn results<E: From<Error>>(
    run: &Run,
    simd: Level,
    mut find: impl FnMut(usize, &Ask) -> Result<Findings, E>,
) -> Result<Results, E> {
    let mut found = |at: usize| find(at, &ask(run, &run.sheets[at], simd)?);
    let reduced: Vec<usize> =
        (0..run.sheets.len()).filter(|&at| run.sheets[at].is_reduced()).collect();
    let (own, outcomes) =
        reduced.split_at(reduced.partition_point(|&at| run.sheets[at].output != Output::Outcomes));
    let (mut results, mut compared) = (Results::default(), Vec::new());
    run.study.named_warnings.iter().for_each(|warning| results.warn(warning.clone()));
    for &at in outcomes {
        compared.extend(comparison::measure(
            &run.study,
            &run.cases[run.sheets[at].cases.clone()],
            found(at)?,
        )?);
    }
    for sheets in own.chunk_by(|&a, &b| run.sheets[a].cases == run.sheets[b].cases) {
        let all = sheets
            .iter()
            .map(|&at| Ok((run.sheets[at].output, found(at)?)))
            .collect::<Result<Vec<_>, E>>()?;
        let position = run.sheets[sheets[0]].cases.start;
        let (case, (rows, financing)) =
            (&run.cases[position], of_strategy(&run.cases[position], &all, run.plan.paths, simd)?);
        if case.study.scope != Scope::Comparison {
            results.add_as(&case.name, rows);
        }
        if let Some((figures, cost)) = compared.get_mut(position).zip(financing) {
            figures.add("cost_of_financing", cost);
        }
    }
    if !outcomes.is_empty() {
        comparison::add(&run.study, &compared, run.plan.paths, &mut results);
    }
    earlier::drop_unknown_rows(run.plan.format_version, &mut results);
    if !run.study.is_search_round() {
        cautions::add(run, simd, &mut results);
    }
    results.settle_warnings(&run.study);
    Ok(results)
}

/// One strategy's rows, labelled as if it stood alone, and any cost of financing.
fn of_strategy(
    case: &Case,
    all: &[(Output, Findings)],
    paths: u64,
    simd: Level,
) -> Result<(Results, Option<Figure>), Error> {
    let (study, opening, mut results) = (&*case.study, opening(case, simd)?, Results::default());
    statistics::add_opening(study, &opening, &mut results);
    let of_table = |output: Output| all.iter().find(|one| one.0 == output).map(|one| &one.1);
    let costs = of_table(Output::LineCosts).map_or(Vec::new(), |found| LineCosts::all(case, found));
    let (mut games, mut financing) = (Vec::new(), None);
    for &(output, ref found) in all {
        match output {
            Output::Coalitions => {
                games =
                    games::play(case, found, of_table(Output::PlayerProfits), paths, &mut results)?
            }
            Output::PlayerProfits => results.returns = returns::describe(study, found, &games)?,
            Output::Segments => financing = financing::add(study, found, &costs, &mut results),
            Output::Margins => results.capital_targets = targets::rows(study, found),
            Output::Treaties => results.treaties = treaties::results(study, found),
            Output::Uncovered => results.treaties.extend(treaties::capital_saved(study, found)),
            Output::Factors => results.decomposition = decomposition::rows(study, found),
            Output::Events => results.exceedance = exceedance::rows(study, found),
            Output::Drivers => drivers::add(study, found, &mut results),
            Output::LineCosts => {}
            _ => statistics::Plan::new(output, study, &opening)?.add(study, found, &mut results),
        }
        if output == Output::Frictions {
            results.valuation = valuation::rows(study, found);
        }
    }
    if let Some(market) = &study.equilibrium {
        equilibrium::add(study, market, &costs, &mut results);
    }
    pilot_errors::add(case, &mut results);
    Ok((results, financing))
}

/// The scale of the study's amounts, which tells what is only rounding.
fn size_of(study: &Study) -> f64 {
    let written = |(at, line): (usize, &tailrace_study::Line)| {
        line.premium.written.at(0) * study.rate(study.owner(at))
    };
    study.entity.opening.total_assets.abs()
        + study.entity.lines.iter().enumerate().map(written).sum::<f64>()
}

/// Whether an amount of money is so small beside the study's that it is only their rounding.
fn is_rounding(study: &Study, amount: f64) -> bool {
    amount.abs() <= 1e-12 * size_of(study)
}

fn error_of(figure: &Figure) -> Option<f64> {
    figure.estimate().std_error
}

fn probability(level: f64) -> Result<Probability, Error> {
    Probability::new(level).ok_or_else(|| Error(format!("{level} cannot be a level")))
}
