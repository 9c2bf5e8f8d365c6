//! `check`.

use anyhow::Result;
use tailrace_store::Detail;

use super::{simd_level, strict};
use crate::args::CheckArgs;
use crate::exit::bad_input;
use crate::format::{bytes, control_totals, counted, decimals_for, grouped, print};
use crate::{examples, logging};

pub fn check(arguments: &CheckArgs) -> Result<()> {
    let name = &arguments.study.study;
    let (study, _) = examples::load(name)?;
    logging::study(&study);
    let (entity, opening) = (&study.entity, study.entity.opening);
    let paths = arguments.study.paths.unwrap_or(study.paths);
    let detail = arguments.study.detail.unwrap_or(Detail::Company);
    let size = tailrace_coordinator::trial(&study, detail, simd_level()?);
    let size = bytes(size.map_err(|error| bad_input(format!("{name}: {error}")))? * paths as f64);

    let warnings = strict::foresee(&study, paths, simd_level()?)?;
    let decimals = decimals_for([opening.total_assets].into_iter());
    let [assets, liabilities, surplus] =
        [opening.total_assets, opening.total_liabilities, opening.surplus]
            .map(|x| grouped(x, decimals));
    let measures: Vec<&str> = study.measures.iter().map(|measure| measure.name.as_str()).collect();
    let output = match detail {
        Detail::Summary if paths > tailrace_risk::SECTION_PATHS => {
            "the result tables, from the workers' digests".into()
        }
        Detail::Summary => format!("the result tables, after about {size} of working files"),
        _ => format!("about {size}"),
    };
    print(&format!(
        "{name} is valid: {}\n  \
         {:9} {}, with lines: {}, asset classes: {}, treaties: {}\n  \
         Opening   assets {assets}, liabilities {liabilities}, surplus {surplus}\n  \
         Measures  {}, over {} of {}\n  \
         Output    {output}, for {} over {} at {} detail",
        study.name,
        if study.group.is_some() { "Group" } else { "Company" },
        study.entity_names().join(", "),
        entity.lines.len(),
        entity.assets.len(),
        entity.treaties.len(),
        measures.join(", "),
        counted(study.coalitions() as u64, "coalition"),
        counted(study.players.len() as u64, "player"),
        counted(paths, "path"),
        counted(study.years as u64, "year"),
        detail.name(),
    ))?;
    if !study.strategies.is_empty() {
        let count =
            |role: &str| study.strategies.iter().filter(|one| one.role.name() == role).count();
        print(&format!(
            "  Beside it strategies: {}, stresses: {}, moved assumptions: {}",
            count("strategy"),
            count("stress"),
            count("sensitivity")
        ))?;
    }
    for reading in study.readings.iter().filter(|reading| !reading.totals.is_empty()) {
        print(&format!("\n{}\n{}", reading.file, control_totals(&reading.totals)))?;
    }
    crate::summary::defaults_note(&study).map_or(Ok(()), |note| print(&format!("Note: {note}")))?;
    strict::require_accepted(arguments.study.strict, &warnings)
}
