//! Exchange rates: what one unit of each currency is worth in the group's.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::Currency;

use super::EconomyModel;
use super::file::Reading;
use super::process::correlated;

/// The mean rate at the end of `year`.
pub(crate) fn expected_rate(currency: &Currency, year: usize) -> f64 {
    currency.rate * libm::exp(currency.drift * year as f64)
}

impl EconomyModel {
    /// Fills `rates` by currency and year.
    pub(super) fn exchange<S: Isa>(
        &self,
        first_path: u64,
        file: Reading,
        rates: &mut [Vec<Real<S>>],
    ) {
        vectorized!(S, {
            for ((currency, key), rates) in
                self.economy.currencies.iter().zip(&self.currency_keys[1..]).zip(rates)
            {
                let (mut shared, mut own) =
                    (self.currency_keys[0].stream::<S>(first_path), key.stream::<S>(first_path));
                let volatility = if self.live.markets { currency.volatility } else { 0.0 };
                let mut change = Real::zero();
                for (year, rate) in rates.iter_mut().enumerate().skip(1) {
                    let shock = correlated(shared.normal(), currency.correlation, own.normal());
                    change += shock * volatility + (currency.drift - volatility * volatility / 2.0);
                    *rate =
                        file.column(currency.column, year).unwrap_or(change.exp() * currency.rate);
                }
            }
        })
    }
}
