//! The `capital_targets` table, from `margins`.

use tailrace_model::{Solved, solved_targets};
use tailrace_risk::Findings;
use tailrace_store::tables::{BASE_STRATEGY, TargetRow};
use tailrace_study::{CapitalTarget, Study};

use crate::error_of;

pub(crate) fn rows(study: &Study, found: &Findings) -> Vec<TargetRow> {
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
    study.adequacy.targets.iter().zip(solved_targets(study, found)).map(row).collect()
}
