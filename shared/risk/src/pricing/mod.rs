//! What capital costs, and who should pay for it.

pub mod equilibrium;
pub mod financing;
pub mod friction;

/// By year from 0, the share of an accident year's losses that is still unpaid, discounted to that
/// year at `rate`. Each year's payments are made at its middle.
pub fn discounted_unpaid(pattern: &[f64], rate: f64) -> Vec<f64> {
    let mut unpaid = vec![0.0; pattern.len() + 1];
    for (year, share) in pattern.iter().enumerate().rev() {
        unpaid[year] = share / (1.0 + rate).sqrt() + unpaid[year + 1] / (1.0 + rate);
    }
    unpaid.truncate(pattern.len());
    unpaid
}

/// The value today of amounts that are due now and at each later year's end.
fn present_value(amounts: &[crate::Figure], rate: f64) -> crate::Figure {
    let factors = std::iter::successors(Some(1.0), |factor| Some(factor / (1.0 + rate)));
    crate::Figure::combination(factors.zip(amounts))
}
