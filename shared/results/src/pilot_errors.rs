//! The error of the prices that the pilot found, in the figures that rest on them.
//!
//! A price is the same on every path, so its error shifts a figure and no number of paths removes it.
//! It is taken at face value, less tax where a figure is after tax.

use std::ops::Range;

use tailrace_model::{Case, Price};
use tailrace_risk::Figure;
use tailrace_store::tables::Results;
use tailrace_study::{Cover, Measure, Quantity, Study, Treaty};

/// The metrics that a year's prices move, and those that all prices so far move.
const OF_THE_YEAR: [&str; 4] =
    ["net_income", "underwriting_income", "ceded_premium", "underwriting_cash_flow"];
const SO_FAR: [&str; 7] = [
    "surplus",
    "ultimate_surplus",
    "economic_surplus",
    "total_assets",
    "surplus_fall",
    "ultimate_surplus_fall",
    "economic_var",
];

/// A figure of 0 that has the error of the prices for the years with these `indices`, each times its `weight`.
fn error(case: &Case, indices: Range<usize>, weight: impl Fn(&Price, &Treaty) -> f64) -> Figure {
    let mut all = Figure::default();
    for price in &case.pilot.prices {
        let Some(treaty) = case.study.entity.treaties.get(price.treaty) else { continue };
        for parts in price.error_parts.iter().take(indices.end).skip(indices.start) {
            let parts: Vec<f64> = parts.iter().map(|&part| part.into()).collect();
            all = Figure::combination([
                (1.0, &all),
                (weight(price, treaty), &Figure::pilot_error(&parts)),
            ]);
        }
    }
    all
}

/// What one unit of a treaty's price costs the whole, or the `member` with this index, in its currency.
fn cost_to(study: &Study, treaty: &Treaty, member: Option<usize>, is_after_tax: bool) -> f64 {
    let (parties, payer) = (treaty.parties, member.unwrap_or(treaty.parties.buyer));
    let side = match member {
        None => f64::from(parties.assumer.is_none()),
        Some(at) if parties.assumer == Some(at) => -1.0,
        Some(at) if parties.is_of_group && !treaty.cover.is_aggregate() => treaty
            .lines
            .iter()
            .filter(|&&line| study.owner(line) == at)
            .map(|&line| share_of_line(study, treaty, line))
            .sum(),
        Some(at) => f64::from(parties.buyer == at),
    };
    let relief = if is_after_tax { study.company(payer).tax_rate } else { 0.0 };
    side * (1.0 - relief) * study.rate_of_treaty(treaty) / member.map_or(1.0, |at| study.rate(at))
}

/// A line's share of a treaty's price.
fn share_of_line(study: &Study, treaty: &Treaty, line: usize) -> f64 {
    let size = |&at: &usize| {
        let own = &study.entity.lines[at];
        let size = if treaty.cover.is_retroactive() {
            own.opening_reserve()
        } else {
            own.premium.planned_earned(0)
        };
        (size * study.treaty_rate(treaty, at)).max(f64::MIN_POSITIVE)
    };
    if treaty.lines.contains(&line) {
        size(&line) / treaty.lines.iter().map(size).sum::<f64>()
    } else {
        0.0
    }
}

/// In a line's cost of reinsurance for year 1, before tax.
pub(crate) fn of_line(case: &Case, line: usize) -> Figure {
    error(case, 0..1, |_, treaty| share_of_line(&case.study, treaty, line))
}

/// In the fall in surplus of the whole, or of a `member`, by the end of `year`.
pub(crate) fn of_surplus(case: &Case, member: Option<usize>, year: usize) -> Figure {
    error(case, 0..year, |_, treaty| cost_to(&case.study, treaty, member, true))
}

/// In a measure of the whole or of a `member`. A shift cancels where the mean is taken off.
pub(crate) fn of_measure(case: &Case, member: Option<usize>, measure: &Measure) -> Figure {
    match measure.variable.quantity {
        _ if !measure.keeps_mean() => Figure::default(),
        // Only the price of a cover on reserves is booked as a loss.
        Quantity::NetLosses => error(case, 0..1, |_, treaty| {
            f64::from(matches!(treaty.cover, Cover::Retroactive(_)))
                * cost_to(&case.study, treaty, member, false)
        }),
        _ => of_surplus(case, member, measure.variable.year),
    }
}

fn widen(std_error: &mut Option<f64>, by: &Figure) {
    let more = by.rough_error();
    if let Some(error) = std_error.as_mut().filter(|_| more > 0.0) {
        *error = (*error * *error + more * more).sqrt();
    }
}

/// Widens the errors of one strategy's rows that are not computed further with.
pub(crate) fn add(case: &Case, results: &mut Results) {
    if case.pilot.prices.is_empty() {
        return;
    }
    let study = &*case.study;
    let member = |entity: &str| study.members().iter().position(|one| one.entity.name == entity);
    let of_metric = |entity: &str, metric: &str, year: i32| {
        let (year, is_after_tax) =
            (year as usize, metric == "net_income" || SO_FAR.contains(&metric));
        let first = if SO_FAR.contains(&metric) {
            0
        } else if OF_THE_YEAR.contains(&metric) {
            year.saturating_sub(1)
        } else {
            year
        };
        let is_known = member(entity).is_some() || entity == study.entity.name;
        error(case, first..year, |_, treaty| {
            f64::from(is_known) * cost_to(study, treaty, member(entity), is_after_tax)
        })
    };
    for rows in results
        .statistics
        .chunk_by_mut(|a, b| (&a.entity, &a.metric, a.year) == (&b.entity, &b.metric, b.year))
    {
        let shift = of_metric(&rows[0].entity, &rows[0].metric, rows[0].year);
        let moved =
            rows.iter_mut().filter(|row| !["std_dev", "skewness"].contains(&&*row.statistic));
        moved.for_each(|row| widen(&mut row.std_error, &shift));
    }
    for row in &mut results.statements {
        widen(&mut row.std_error, &of_metric(&row.entity, &row.item, row.year));
    }
    for row in &mut results.adequacy {
        widen(&mut row.std_error, &of_metric(&row.entity, &row.metric, row.year));
    }
    for (row, target) in results.capital_targets.iter_mut().zip(&study.adequacy.targets) {
        widen(&mut row.std_error, &of_surplus(case, None, target.variable.year));
    }
    for row in &mut results.entity_capital {
        let at = member(&row.entity);
        let measure = at
            .and_then(|at| study.members()[at].measures.iter().find(|one| one.name == row.measure));
        measure
            .into_iter()
            .for_each(|measure| widen(&mut row.std_error, &of_measure(case, at, measure)));
    }
    add_to_treaties(case, results);
}

fn add_to_treaties(case: &Case, results: &mut Results) {
    let (study, measure) = (&*case.study, &case.study.measures[case.study.comparison.measure]);
    for row in &mut results.treaties {
        let is_own = |price: &Price, treaty: &Treaty| {
            (study.cedant(treaty), &treaty.name) == (&row.entity, &row.treaty)
                && row.layer.is_none_or(|layer| layer as usize == price.layer + 1)
        };
        let shift = match (&*row.item, row.year) {
            ("premium" | "net_cost", Some(year)) => {
                error(case, year as usize - 1..year as usize, |price, treaty| {
                    is_own(price, treaty).into()
                })
            }
            ("capital_saved", _)
                if measure.keeps_mean() && measure.variable.quantity != Quantity::NetLosses =>
            {
                error(case, 0..measure.variable.year, |price, treaty| {
                    f64::from(is_own(price, treaty)) * cost_to(study, treaty, None, true)
                })
            }
            _ => continue,
        };
        widen(&mut row.std_error, &shift);
    }
}
