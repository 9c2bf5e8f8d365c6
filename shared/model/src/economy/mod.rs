//! The economy: interest, inflation, the returns of each asset class, and a state-price deflator.

mod bonds;
mod inflation;
mod process;
mod spreads;

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::{AssetKind, Economy, Issuer, Stock, Study};

pub(crate) use inflation::{PriceIndex, Prices};

use crate::record::record;
use bonds::{BondModel, par_bond};
use inflation::InflationModel;
use process::{Moments, correlated};

const ISSUERS: [Issuer; 3] = [Issuer::Government, Issuer::Corporate, Issuer::Municipal];
const REPORTED_TERM: usize = 10;

record! {
    struct EconomyYear {
        /// The year's price inflation.
        inflation: Ratio,
        /// What cash earned: the one-year government yield at the year's start.
        cash_return: Ratio,
        /// The ten-year government zero-coupon yield at the year's end.
        ten_year_yield: Ratio,
        /// The corporate spread at the year's end, over today's.
        spread_multiplier: Ratio,
        /// The municipal ratio at the year's end, over today's.
        municipal_multiplier: Ratio,
        /// The total return of common stock.
        common_stock_return: Ratio,
        /// The total return of preferred stock.
        preferred_stock_return: Ratio,
        /// The state-price deflator: the mean of it times a payment at the year's end is that payment's price today.
        deflator: Ratio,
    }
}

record! {
    /// A class's year, for each unit of market value at the start.
    struct AssetReturn {
        /// Interest or dividends.
        income: Ratio,
        /// The change in price, before defaults.
        price_change: Ratio,
        /// The share of closing value that was lost to defaults.
        default_loss: Ratio,
        /// Income and the change in price, after defaults.
        total_return: Ratio,
        /// The return that the class was due for something other than market risk, such as illiquidity. A tax exemption makes it negative.
        spread_income: Ratio,
        /// The deflator times what 1 invested at the opening has grown to, without `spread_income`. Its mean is 1.
        deflated_value: Ratio,
    }
}

/// What is at risk. The rest stays on the path that has no shocks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Live {
    pub(crate) inflation: bool,
    pub(crate) markets: bool,
}

pub(crate) struct EconomyModel {
    live: Live,
    economy: Economy,
    inflation: InflationModel,
    bonds: BondModel,
    spread: Moments,
    municipal_ratio: Moments,
    /// Of rates, common stock, preferred stock, the spread and the municipal ratio.
    keys: [StreamKey; 5],
    prices_of_risk: [f64; 3],
    /// Each class, with whether any portfolio holds it.
    classes: Vec<(AssetKind, bool)>,
    horizon: usize,
    run_off: usize,
    is_random: bool,
    /// Whether bonds that nobody holds are priced too.
    every_class: bool,
}

/// The economy on a vector of paths.
pub(crate) struct Scenario<S: Isa> {
    pub(crate) prices: Prices<S>,
    /// By index.
    pub(crate) years: Vec<EconomyYear<S>>,
    /// By index, then class.
    pub(crate) returns: Vec<Vec<AssetReturn<S>>>,
    /// For each year's end, the value of 1 paid in the middle of each of the following years.
    pub(crate) discount: Vec<Vec<Real<S>>>,
    /// The rate's departure from normal, by year.
    rate_states: Vec<Real<S>>,
    /// The same of the corporate spread and of the municipal ratio.
    issuer_states: Vec<[Real<S>; 2]>,
    is_filled: bool,
    /// By term.
    trial_prices: Vec<Real<S>>,
    /// By issuer, year and term. Empty for an issuer whose returns are not needed.
    zero_prices: [Vec<Vec<Real<S>>>; 3],
}

#[inline(always)]
fn weighted<S: Isa>(shocks: &[Real<S>; 3], weights: [f64; 3]) -> Real<S> {
    shocks[0] * weights[0] + shocks[1] * weights[1] + shocks[2] * weights[2]
}

#[inline(always)]
fn stock_return<S: Isa>(stock: &Stock, rate: Real<S>, shocks: &[Real<S>; 3]) -> Real<S> {
    let drift = stock.risk_premium - stock.volatility * stock.volatility / 2.0;
    (rate + drift + weighted(shocks, stock.loadings) * stock.volatility).exp_m1()
}

/// Splits a stock's total return into the dividend and the change in price.
#[inline(always)]
fn stock_parts<S: Isa>(stock: &Stock, total_return: Real<S>) -> (Real<S>, Real<S>) {
    let price = (total_return + 1.0) / (1.0 + stock.dividend_yield);
    (price * stock.dividend_yield, price)
}

impl EconomyModel {
    pub(crate) fn new(study: &Study, key: StreamKey, live: Live) -> EconomyModel {
        let (economy, horizon) = (&study.economy, study.years);
        let run_off = study.entity.lines.iter().map(|l| l.payment_pattern.len()).max().unwrap_or(1);
        let classes: Vec<_> = study.entity.assets.iter().map(|class| (class.kind, false)).collect();
        let terms = classes.iter().map(|class| match class.0 {
            AssetKind::Bond { maturity, .. } => maturity,
            _ => 0,
        });
        let longest = terms.fold(run_off.max(REPORTED_TERM), usize::max);
        let keys = ["interest", "common_stock", "preferred_stock", "corporate", "municipal"];
        let keys = keys.map(|name| key.child(name));
        let spread = economy.corporate.as_ref().map(|corporate| corporate.market.process);
        let ratio = economy.municipal.as_ref().map(|municipal| municipal.process);
        let volatilities = [
            economy.government.process.volatility,
            economy.inflation.process.volatility,
            spread.unwrap_or_default().volatility,
            ratio.unwrap_or_default().volatility,
            economy.common_stock.volatility,
            economy.preferred_stock.volatility,
        ];
        EconomyModel {
            inflation: InflationModel::new(study, run_off, [keys[0], key.child("inflation")]),
            bonds: BondModel::new(economy, horizon, longest),
            spread: Moments::new(spread.unwrap_or_default(), horizon),
            municipal_ratio: Moments::new(ratio.unwrap_or_default(), horizon),
            prices_of_risk: economy.prices_of_risk(),
            is_random: (live.inflation || live.markets)
                && volatilities.iter().any(|&volatility| volatility > 0.0),
            every_class: false,
            live,
            economy: economy.clone(),
            keys,
            classes,
            horizon,
            run_off,
        }
    }

    /// Whether it gives the same scenarios.
    pub(crate) fn is_like(&self, other: &EconomyModel) -> bool {
        (self.live, self.run_off, &self.economy) == (other.live, other.run_off, &other.economy)
            && self.inflation.sensitivities == other.inflation.sensitivities
            && self
                .classes
                .iter()
                .map(|class| class.0)
                .eq(other.classes.iter().map(|class| class.0))
    }

    /// Makes it price whatever the study's company may hold.
    pub(crate) fn serve(&mut self, study: &Study, every_class: bool) {
        self.every_class |= every_class;
        for ((_, is_held), class) in self.classes.iter_mut().zip(&study.entity.assets) {
            *is_held |= study.minimum_variance_year.is_some()
                || class.market_value + class.target_weight + class.minimum_risk_weight > 0.0;
        }
    }

    /// Today's, in years, of a bond bought at par. Other classes have none.
    pub(crate) fn duration(&self, kind: AssetKind) -> Option<f64> {
        let AssetKind::Bond { issuer, maturity } = kind else { return None };
        Some(self.bonds.duration(issuer, maturity))
    }

    /// The share of a class's unrealised gain that becomes income each year, as its bonds near par.
    pub(crate) fn amortisation(&self, kind: AssetKind) -> f64 {
        self.duration(kind).map_or(0.0, |years| 1.0 / years.max(1.0))
    }

    /// Room for one vector of paths.
    pub(crate) fn scenario<S: Isa>(&self) -> Scenario<S> {
        let table = |terms: usize| vec![vec![Real::splat(1.0); terms]; self.horizon + 1];
        let zero_prices = ISSUERS.map(|wanted| {
            let terms = self.classes.iter().filter_map(|&(kind, held)| match kind {
                AssetKind::Bond { issuer, maturity }
                    if issuer == wanted && (held || self.every_class) =>
                {
                    Some(maturity + 1)
                }
                _ => None,
            });
            table(terms.max().unwrap_or(0))
        });
        Scenario {
            prices: self.inflation.prices(),
            years: vec![EconomyYear::zero(); self.horizon],
            returns: vec![vec![AssetReturn::zero(); self.classes.len()]; self.horizon],
            discount: table(self.run_off),
            rate_states: vec![Real::zero(); self.horizon + 1],
            issuer_states: vec![[Real::zero(); 2]; self.horizon + 1],
            trial_prices: zero_prices
                .iter()
                .map(|all| all[0].clone())
                .max_by_key(Vec::len)
                .unwrap_or_default(),
            zero_prices,
            is_filled: false,
        }
    }

    pub(crate) fn simulate<S: Isa>(&self, first_path: u64, scenario: &mut Scenario<S>) {
        if std::mem::replace(&mut scenario.is_filled, true) && !self.is_random {
            return;
        }
        if self.live.inflation {
            self.inflation.simulate(first_path, &mut scenario.prices);
        }
        self.markets(first_path, scenario);
        self.curves(scenario);
        self.returns(scenario);
        if self.every_class {
            self.deflate(scenario);
        }
    }

    fn markets<S: Isa>(&self, first_path: u64, scenario: &mut Scenario<S>) {
        vectorized!(S, {
            let mut streams = [self.keys[0].stream::<S>(first_path); 5];
            for (stream, key) in streams.iter_mut().zip(&self.keys).skip(1) {
                *stream = key.stream(first_path);
            }
            let economy = &self.economy;
            let spread_on_stock = economy.corporate.as_ref().map_or(0.0, |c| c.stock_correlation);
            let risk_variance: f64 = self.prices_of_risk.iter().map(|price| price * price).sum();
            let price_level = &scenario.prices.index(1.0).actual;
            let [mut state, mut spread, mut ratio, mut ln_deflator] = [Real::zero(); 4];
            for (year, out) in (1..).zip(&mut scenario.years) {
                let mut draws = [Real::zero(); 5];
                for (draw, stream) in
                    draws.iter_mut().zip(&mut streams).filter(|_| self.live.markets)
                {
                    *draw = stream.normal();
                }
                let shocks = [draws[0], draws[1], draws[2]];
                let stock_shock = weighted(&shocks, economy.common_stock.loadings);
                let rate = -self.bonds.ln_price(year - 1, 1, state);
                state = self.bonds.rates.step(state, shocks[0]);
                spread =
                    self.spread.step(spread, correlated(stock_shock, spread_on_stock, draws[3]));
                ratio = self.municipal_ratio.step(ratio, draws[4]);
                ln_deflator -= rate + weighted(&shocks, self.prices_of_risk) + risk_variance / 2.0;

                let mut stocks = [
                    stock_return(&economy.common_stock, rate, &shocks),
                    stock_return(&economy.preferred_stock, rate, &shocks),
                ];
                if year == economy.stress.year {
                    state += economy.stress.interest;
                    spread += libm::log1p(economy.stress.spread);
                    for (total, change) in stocks
                        .iter_mut()
                        .zip([economy.stress.common_stock, economy.stress.preferred_stock])
                    {
                        *total += (*total + 1.0) * change;
                    }
                }

                let surprise = price_level[year] / price_level[year - 1];
                let long_price = self.bonds.ln_price(year, REPORTED_TERM, state);
                scenario.rate_states[year] = state;
                scenario.issuer_states[year] = [spread, ratio];
                *out = EconomyYear {
                    inflation: surprise * (1.0 + economy.inflation.expected) - 1.0,
                    cash_return: rate.exp_m1(),
                    ten_year_yield: (long_price / -(REPORTED_TERM as f64)).exp_m1(),
                    spread_multiplier: self.spread.multiplier(spread, year),
                    municipal_multiplier: self.municipal_ratio.multiplier(ratio, year),
                    common_stock_return: stocks[0],
                    preferred_stock_return: stocks[1],
                    deflator: ln_deflator.exp(),
                };
            }
        })
    }

    fn curves<S: Isa>(&self, scenario: &mut Scenario<S>) {
        vectorized!(S, {
            for (year, &state) in scenario.rate_states.iter().enumerate() {
                for (term, discount) in scenario.discount[year].iter_mut().enumerate() {
                    let start = self.bonds.ln_price(year, term, state);
                    *discount = ((start + self.bonds.ln_price(year, term + 1, state)) * 0.5).exp();
                }
                for (issuer, prices) in ISSUERS.into_iter().zip(&mut scenario.zero_prices) {
                    let multiplier = match (year, issuer) {
                        (0, _) | (_, Issuer::Government) => Real::splat(1.0),
                        (_, Issuer::Corporate) => scenario.years[year - 1].spread_multiplier,
                        (_, Issuer::Municipal) => scenario.years[year - 1].municipal_multiplier,
                    };
                    self.bonds.prices(issuer, year, state, multiplier, &mut prices[year]);
                }
            }
        })
    }

    fn returns<S: Isa>(&self, scenario: &mut Scenario<S>) {
        let economy = &self.economy;
        let normal_default_loss = economy.corporate.as_ref().map_or(0.0, |c| c.default_loss);
        vectorized!(S, {
            for (index, returns) in scenario.returns.iter_mut().enumerate() {
                let year = &scenario.years[index];
                for (&(kind, _), out) in self.classes.iter().zip(returns) {
                    let mut default_loss = Real::zero();
                    let (income, price) = match kind {
                        AssetKind::Cash => (year.cash_return, Real::splat(1.0)),
                        AssetKind::CommonStock => {
                            stock_parts(&economy.common_stock, year.common_stock_return)
                        }
                        AssetKind::PreferredStock => {
                            stock_parts(&economy.preferred_stock, year.preferred_stock_return)
                        }
                        AssetKind::Bond { issuer, maturity } => {
                            let prices = &scenario.zero_prices[issuer as usize];
                            if maturity >= prices[index].len() {
                                continue;
                            }
                            if issuer == Issuer::Corporate {
                                default_loss =
                                    (year.spread_multiplier * normal_default_loss).min(1.0);
                            }
                            par_bond(maturity, &prices[index], &prices[index + 1])
                        }
                    };
                    let total_return = income + (price - 1.0) - price * default_loss;
                    *out = AssetReturn {
                        income,
                        price_change: price - 1.0,
                        default_loss,
                        total_return,
                        ..AssetReturn::zero()
                    };
                }
            }
        })
    }
}
