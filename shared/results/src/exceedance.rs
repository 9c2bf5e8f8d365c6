//! The `exceedance` curves, from `catastrophes`.

use tailrace_risk::{Brief, Findings, Request};
use tailrace_store::tables::{BASE_STRATEGY, ExceedanceRow};
use tailrace_study::Study;

use crate::{Error, probability};

/// The curve and the basis of each column.
const COLUMNS: [(&str, &str); 4] =
    [("occurrence", "gross"), ("occurrence", "net"), ("aggregate", "gross"), ("aggregate", "net")];

pub(crate) fn brief(study: &Study) -> Result<Brief, Error> {
    // Rounded, so that 1 in 250 is exactly 0.996.
    let levels = study
        .return_periods
        .iter()
        .map(|years| probability(((1.0 - 1.0 / years) * 1e12).round() / 1e12));
    let request = Request { tails: levels.collect::<Result<_, _>>()?, ..Request::default() };
    let series = 0..COLUMNS.len() * study.entity_names().len();
    Ok(Brief { described: series.map(|at| (at, request.clone())).collect(), ..Brief::default() })
}

/// An entity that no catastrophe reaches has no rows.
pub(crate) fn rows(study: &Study, found: &Findings) -> Vec<ExceedanceRow> {
    let mut rows = Vec::new();
    for (entity, all) in study.entity_names().iter().zip(found.descriptions.chunks(COLUMNS.len())) {
        for ((curve, basis), own) in
            COLUMNS.into_iter().zip(all).filter(|_| all[0].mean.value > 0.0)
        {
            let points = study.return_periods.iter().zip(own.var.iter().zip(&own.tvar));
            let points = points.map(|(&years, (&loss, &tail))| (Some(years), loss, Some(tail)));
            rows.extend([(None, own.mean, None)].into_iter().chain(points).map(
                |(return_period, loss, tail)| ExceedanceRow {
                    strategy: BASE_STRATEGY.into(),
                    entity: entity.clone(),
                    curve: curve.into(),
                    basis: basis.into(),
                    loss: loss.value,
                    std_error: loss.std_error,
                    tvar: tail.map(|tail| tail.value),
                    tvar_std_error: tail.and_then(|tail| tail.std_error),
                    return_period,
                },
            ));
        }
    }
    rows
}
