//! The `capital_targets` table, from `margins`.

use tailrace_math::simd::Level;
use tailrace_model::{Solved, solve_targets};
use tailrace_store::tables::{BASE_STRATEGY, TargetRow};
use tailrace_study::CapitalTarget;

use super::error_of;
use super::series::Series;
use super::source::Table;
use crate::Error;

pub(super) fn solve(simd: Level, table: &Table) -> Result<Vec<TargetRow>, Error> {
    let study = table.study();
    let row = |(target, Solved { achieved, required }): (&CapitalTarget, Solved)| TargetRow {
        strategy: BASE_STRATEGY.into(),
        entity: study.entity.name.clone(),
        target: target.name.clone(),
        kind: target.standard.name().into(),
        variable: target.variable.name(),
        allowed: target.limit,
        achieved: achieved.as_ref().map(|figure| figure.value),
        achieved_std_error: achieved.as_ref().and_then(error_of),
        required: required.as_ref().map(|figure| figure.value),
        excess: required.as_ref().map(|figure| study.entity.opening.surplus - figure.value),
        std_error: required.as_ref().and_then(error_of),
    };
    let solved = solve_targets(simd, study, &table.case().pilot, &Series(table))?;
    Ok(study.adequacy.targets.iter().zip(solved).map(row).collect())
}
