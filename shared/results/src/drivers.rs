//! `tail_drivers` and `worst_paths`, from `drivers`.

use tailrace_model::Output;
use tailrace_risk::{Brief, Findings, Question, Statistic};
use tailrace_store::tables::{BASE_STRATEGY, DriverRow, Results, WORST_PATHS, WorstPathRow};
use tailrace_study::Study;

use crate::{Error, error_of, probability};

const LEVEL: f64 = 0.99;

/// A part's Euler contribution to TVaR is its mean in the tail, whether or not the parts add up.
pub(crate) fn brief() -> Result<Brief, Error> {
    let parts = (0..Output::Drivers.columns().len()).map(|column| vec![(column, 1.0)]).collect();
    let question = Question { parts, ..Question::new(0, Statistic::Tvar(probability(LEVEL)?)) };
    Ok(Brief { worst: Some((0, WORST_PATHS)), ..Brief::of(vec![question]) })
}

pub(crate) fn add(study: &Study, found: &Findings, results: &mut Results) {
    let (variable, answer) = (study.measures[0].variable.name(), &found.answers[0]);
    let drivers = Output::Drivers.columns().into_iter().zip(&answer.means).zip(&answer.euler);
    results.tail_drivers.extend(drivers.map(|((column, mean), in_tail)| DriverRow {
        strategy: BASE_STRATEGY.into(),
        variable: variable.clone(),
        driver: column.name.into(),
        mean: mean.value + 0.0,
        mean_std_error: error_of(mean),
        tail_mean: in_tail.value + 0.0,
        std_error: error_of(in_tail),
    }));
    results.worst_paths.extend((1..).zip(&found.worst).map(|(rank, &(loss, path))| WorstPathRow {
        strategy: BASE_STRATEGY.into(),
        variable: variable.clone(),
        path: path as i64,
        rank,
        loss,
    }));
}
