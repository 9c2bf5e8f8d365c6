//! Bornhuetter and Ferguson's method, and the Cape Cod choice of its loss ratio.
//!
//! reserve = premium × loss ratio × (1 − share developed), with the chain ladder's shares.

use super::Expectation;
use crate::development::Development;
use crate::{Origin, Unfit, total};

/// Losses so far over the premium that has been used up: Σ latest / Σ (premium × share developed).
pub(crate) fn cape_cod_ratio(development: &Development, premiums: &[f64]) -> Result<f64, Unfit> {
    let origins = development.triangle.origins();
    let used =
        |(origin, premium): (&Origin, &f64)| premium / development.to_ultimate(origin.last());
    let used_up = total(origins.iter().zip(premiums).map(used));
    if used_up <= 0.0 {
        return Err(Unfit("its premiums add up to 0 or less, so it has no loss ratio".into()));
    }
    Ok(total(origins.iter().map(Origin::latest)) / used_up)
}

pub(crate) fn expectations(
    development: &Development,
    premiums: &[f64],
    loss_ratio: f64,
) -> Vec<Expectation> {
    let expect = |(origin, premium): (&Origin, &f64)| {
        let scale = premium * loss_ratio;
        Expectation { scale, reserve: scale * (1.0 - 1.0 / development.to_ultimate(origin.last())) }
    };
    development.triangle.origins().iter().zip(premiums).map(expect).collect()
}
