//! Burkett, McIntyre and Sonlin's `decomposition` of economic risk, from `risk_factors`.
//!
//! On each path, real underwriting's part is the loss with the whole economy calm. What the economy
//! adds to that is shared among its three factors by their Shapley values, so the parts add up.

use tailrace_risk::{Findings, Question, Statistic};
use tailrace_store::tables::{BASE_STRATEGY, FactorRow};

use crate::Ask;
use crate::ask::Cells;
use crate::error_of;
use tailrace_study::Study;

const FACTORS: [&str; 4] = ["underwriting", "inflation", "discount_rates", "asset_returns"];
const SETS: usize = 8;
/// A year's series: each factor's part, and then the whole.
const WIDTH: usize = FACTORS.len() + 1;

fn series(cells: Cells, row: usize, part: usize) -> Vec<f64> {
    let bit = match part {
        0 => return cells.series(row, 0),
        4 => return cells.series(row, SETS - 1),
        _ => 1 << (part - 1),
    };
    let chance = |before: usize| if before.count_ones() == 1 { 1.0 / 6.0 } else { 1.0 / 3.0 };
    let added = |path: usize| {
        let before = (0..SETS).filter(|set| set & bit == 0);
        before
            .map(|set| chance(set) * (cells.at(path, row, set | bit) - cells.at(path, row, set)))
            .sum()
    };
    cells.paths().map(added).collect()
}

pub(crate) fn ask(study: &Study) -> Ask {
    let mut ask = Ask::new(study.years);
    let question = |at: usize| {
        let parts = (at.saturating_sub(FACTORS.len())..at).filter(|_| at % WIDTH == FACTORS.len());
        Question {
            parts: parts.map(|part| vec![(part, 1.0)]).collect(),
            ..Question::new(at, Statistic::StdDev)
        }
    };
    for at in 0..WIDTH * study.years {
        ask.add(move |cells| series(cells, at / WIDTH, at % WIDTH));
        ask.brief.questions.push(question(at));
    }
    ask
}

pub(crate) fn rows(study: &Study, found: &Findings) -> Vec<FactorRow> {
    let mut rows = Vec::new();
    for (year, answers) in (1..).zip(found.answers.chunks(WIDTH)) {
        let whole = &answers[FACTORS.len()];
        rows.extend(FACTORS.iter().zip(answers).zip(&whole.euler).map(|((&factor, own), part)| {
            let share =
                (!crate::is_rounding(study, whole.figure.value)).then(|| part / &whole.figure);
            FactorRow {
                strategy: BASE_STRATEGY.into(),
                entity: study.entity.name.clone(),
                factor: factor.into(),
                std_dev: own.figure.value,
                std_error: error_of(&own.figure),
                share: share.as_ref().map(|share| share.value + 0.0),
                share_std_error: share.as_ref().and_then(error_of),
                year,
            }
        }));
    }
    rows
}
