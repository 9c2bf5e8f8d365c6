//! Interest rates, spreads and stocks, year by year.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{Series, Stock};

use super::file::Reading;
use super::process::correlated;
use super::{EconomyModel, EconomyYear, REPORTED_TERM, Scenario};

#[inline(always)]
fn weighted<S: Isa>(shocks: &[Real<S>; 3], weights: [f64; 3]) -> Real<S> {
    shocks[0] * weights[0] + shocks[1] * weights[1] + shocks[2] * weights[2]
}

#[inline(always)]
fn stock_return<S: Isa>(stock: &Stock, rate: Real<S>, shocks: &[Real<S>; 3]) -> Real<S> {
    let drift = stock.risk_premium - stock.volatility * stock.volatility / 2.0;
    (rate + drift + weighted(shocks, stock.loadings) * stock.volatility).exp_m1()
}

impl EconomyModel {
    /// Fills the year's `ln_prices`, and returns the rate's state. `stress` is the part of `drawn` that is a stress's.
    #[inline(always)]
    fn yield_curve<S: Isa>(
        &self,
        file: Reading,
        year: usize,
        (drawn, stress): (Real<S>, f64),
        ln_prices: &mut [Real<S>],
    ) -> Real<S> {
        if file.curve(year, ln_prices).is_some() {
            for (ln_price, reach) in ln_prices.iter_mut().zip(&self.bonds.rates.reach) {
                *ln_price -= stress * reach;
            }
            return self.bonds.state_of(year, REPORTED_TERM, ln_prices[REPORTED_TERM]);
        }
        let mut state = drawn;
        if let Some(long) = file.get::<S>(Series::TenYearYield, year) {
            let implied =
                self.bonds.state_of(year, REPORTED_TERM, long.ln_1p() * -(REPORTED_TERM as f64));
            state = file.state(implied, Series::RateState, year) + stress;
        }
        for (term, ln_price) in ln_prices.iter_mut().enumerate() {
            *ln_price = self.bonds.ln_price(year, term, state);
        }
        state
    }

    pub(super) fn markets<S: Isa>(
        &self,
        first_path: u64,
        file: Reading,
        scenario: &mut Scenario<S>,
    ) {
        vectorized!(S, {
            let mut streams = [self.keys[0].stream::<S>(first_path); 5];
            for (stream, key) in streams.iter_mut().zip(&self.keys).skip(1) {
                *stream = key.stream(first_path);
            }
            let (economy, stress) = (&self.economy, self.economy.stress);
            let spread_on_stock = economy.corporate.as_ref().map_or(0.0, |c| c.stock_correlation);
            let risk_variance: f64 = self.prices_of_risk.iter().map(|price| price * price).sum();
            let price_level = &scenario.prices.index(1.0).actual;
            let [mut state, mut spread, mut ratio, mut ln_deflator] = [Real::zero(); 4];
            // What is left of a stress, which is added to a file's figures too.
            let [mut on_rates, mut on_spread] = [0.0; 2];
            for (year, out) in (1..).zip(&mut scenario.years) {
                let mut draws = [Real::zero(); 5];
                for (draw, stream) in
                    draws.iter_mut().zip(&mut streams).filter(|_| self.live.markets)
                {
                    *draw = stream.normal();
                }
                let shocks = [draws[0], draws[1], draws[2]];
                let stock_shock = weighted(&shocks, economy.common_stock.loadings);
                let mut rate = -scenario.ln_prices[year - 1][1];
                let mut cash_return = rate.exp_m1();
                if let Some(given) = file.get::<S>(Series::CashReturn, year) {
                    cash_return = given + (given + 1.0) * libm::expm1(on_rates);
                    rate = cash_return.ln_1p();
                }

                state = self.bonds.rates.step(state, shocks[0]);
                spread =
                    self.spread.step(spread, correlated(stock_shock, spread_on_stock, draws[3]));
                ratio = self.municipal_ratio.step(ratio, draws[4]);
                (on_rates, on_spread) = (
                    on_rates * self.bonds.rates.persistence(),
                    on_spread * self.spread.persistence(),
                );
                ln_deflator -= rate + weighted(&shocks, self.prices_of_risk) + risk_variance / 2.0;
                let mut stocks = [
                    file.get(Series::CommonStockReturn, year).unwrap_or(stock_return(
                        &economy.common_stock,
                        rate,
                        &shocks,
                    )),
                    file.get(Series::PreferredStockReturn, year).unwrap_or(stock_return(
                        &economy.preferred_stock,
                        rate,
                        &shocks,
                    )),
                ];
                if year == stress.year {
                    (on_rates, on_spread) = (stress.interest, libm::log1p(stress.spread));
                    state += on_rates;
                    spread += on_spread;
                    for (total, change) in
                        stocks.iter_mut().zip([stress.common_stock, stress.preferred_stock])
                    {
                        *total += (*total + 1.0) * change;
                    }
                }
                state =
                    self.yield_curve(file, year, (state, on_rates), &mut scenario.ln_prices[year]);
                if let Some(given) = file.get(Series::SpreadMultiplier, year) {
                    spread =
                        file.state(self.spread.state_of(given, year), Series::SpreadState, year)
                            + on_spread;
                }
                if let Some(given) = file.get(Series::MunicipalMultiplier, year) {
                    ratio = file.state(
                        self.municipal_ratio.state_of(given, year),
                        Series::MunicipalState,
                        year,
                    );
                }

                let surprise = price_level[year] / price_level[year - 1];
                scenario.rate_states[year] = state;
                scenario.issuer_states[year] = [spread, ratio];
                *out = EconomyYear {
                    inflation: surprise * (1.0 + economy.inflation.expected) - 1.0,
                    ten_year_yield: (scenario.ln_prices[year][REPORTED_TERM]
                        / -(REPORTED_TERM as f64))
                        .exp_m1(),
                    spread_multiplier: self.spread.multiplier(spread, year),
                    municipal_multiplier: self.municipal_ratio.multiplier(ratio, year),
                    common_stock_return: stocks[0],
                    preferred_stock_return: stocks[1],
                    deflator: file.get(Series::Deflator, year).unwrap_or(ln_deflator.exp()),
                    inflation_state: scenario.prices.surprises[year].0,
                    rate_state: state,
                    spread_state: spread,
                    municipal_state: ratio,
                    cash_return,
                };
            }
        })
    }
}
