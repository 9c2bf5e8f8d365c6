//! `tail_drivers` and `worst_paths`, from `drivers`.

use crate::games::question;
use tailrace_model::{Column, Output};
use tailrace_risk::{Brief, Findings, Question, Statistic};
use tailrace_store::tables::{
    BASE_STRATEGY, DriverRow, Results, WORST_PATHS, WorstPathRow, sign_of_driver,
};
use tailrace_study::Study;

use crate::{Error, error_of, probability};

const LEVEL: f64 = 0.99;

/// A part's Euler contribution to TVaR is its mean in the tail, whether or not the parts add up.
pub(crate) fn brief(study: &Study) -> Result<Brief, Error> {
    let columns = Output::Drivers.columns();
    let parts = (0..columns.len()).map(|column| vec![(column, 1.0)]).collect();
    let in_tail = Question { parts, ..Question::new(0, Statistic::Tvar(probability(LEVEL)?)) };
    let signed = |(at, column): (usize, &Column)| Some(vec![(at, sign_of_driver(column.name)?)]);
    let parts = columns.iter().enumerate().filter_map(signed).collect();
    let in_measure = Question { parts, ..question(&study.measures[0], 0)? };
    Ok(Brief { worst: Some((0, WORST_PATHS)), ..Brief::of(vec![in_tail, in_measure]) })
}

pub(crate) fn add(study: &Study, found: &Findings, results: &mut Results) {
    let (measure, in_tail, in_measure) = (&study.measures[0], &found.answers[0], &found.answers[1]);
    let (variable, mut parts) = (measure.variable.name(), in_measure.euler.iter());
    for ((column, mean), in_tail) in
        Output::Drivers.columns().into_iter().zip(&in_tail.means).zip(&in_tail.euler)
    {
        let capital = match sign_of_driver(column.name) {
            Some(_) => parts.next(),
            None => (column.name == "loss").then_some(&in_measure.figure),
        };
        let capital = capital.map(|part| part * measure.multiple.unwrap_or(1.0));
        results.tail_drivers.push(DriverRow {
            strategy: BASE_STRATEGY.into(),
            variable: variable.clone(),
            driver: column.name.into(),
            mean: mean.value + 0.0,
            mean_std_error: error_of(mean),
            tail_mean: in_tail.value + 0.0,
            std_error: error_of(in_tail),
            capital: capital.as_ref().map(|part| part.value + 0.0),
            capital_std_error: capital.as_ref().and_then(error_of),
        });
    }
    results.worst_paths.extend((1..).zip(&found.worst).map(|(rank, &(loss, path))| WorstPathRow {
        strategy: BASE_STRATEGY.into(),
        variable: variable.clone(),
        path: path as i64,
        rank,
        loss,
    }));
}
