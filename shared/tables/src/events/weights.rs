//! The chances of a year-event table's years.

use std::collections::BTreeMap;

use crate::{Result, Table};

/// Oasis prints weights to six decimals. Fewer than that are taken as exact.
const WEIGHT_ROUNDING: f64 = 5.1e-7;

/// How far a weight may be from what it was before it was printed.
fn rounding(weight: f64) -> f64 {
    let decimals = weight.to_string().split_once('.').map_or(0, |parts| parts.1.len());
    let of_digits = (6..decimals).fold(WEIGHT_ROUNDING, |rounding, _| rounding / 10.0);
    // A weight that has been through single precision has many digits, and only seven that count.
    of_digits + 1e-6 * weight
}

/// Whether a weight is that of one of this many equal `years`.
pub(super) fn is_equal_share(weight: f64, years: u64) -> bool {
    (weight - 1.0 / years as f64).abs() <= rounding(weight)
}

/// By year from the `first`, the sum of the chances up to its own, or nothing if all are equal. Years
/// without a row share whatever weight the others leave.
pub(super) fn cumulative_chances(
    table: &Table,
    weights: &BTreeMap<u32, f64>,
    first: u32,
    years: u64,
) -> Result<Vec<f64>> {
    let (given, absent) = (weights.values().sum::<f64>(), years - weights.len() as u64);
    let slack = WEIGHT_ROUNDING * weights.len() as f64;
    match weights.values().next() {
        None => return Ok(Vec::new()),
        Some(&weight) if weights.values().all(|&other| other == weight) => {
            let fault = table.error(format!("every year weighs {weight}, and `years` is {years}"));
            return match (weight - 1.0 / years as f64).abs() {
                gap if gap > WEIGHT_ROUNDING => Err(fault),
                _ if is_equal_share(weight, years) => Ok(Vec::new()),
                _ => table.ask(fault).map(|()| Vec::new()),
            };
        }
        _ if given > 1.0 + slack || absent == 0 && given < 1.0 - slack => {
            return Err(table.error(format!("the years' weights add up to {given}, not 1")));
        }
        _ => table.total("sum of the years' weights", given),
    }
    let (rest, mut total) = ((1.0 - given).max(0.0) / absent.max(1) as f64, 0.0);
    let next = |year: u32| {
        total += weights.get(&year).unwrap_or(&rest);
        total
    };
    Ok((first..first + years as u32).map(next).collect())
}
