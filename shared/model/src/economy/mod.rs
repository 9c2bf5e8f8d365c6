//! The economy: interest, inflation, the returns of each asset class, and a state-price deflator.

mod bonds;
mod exchange;
mod file;
mod inflation;
mod markets;
mod process;
mod spreads;

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::{AssetKind, Economy, Issuer, Stock, Study};

pub(crate) use exchange::expected_rate;
pub(crate) use inflation::{PriceIndex, Prices};

use crate::record::record;
use bonds::{BondModel, par_bond};
use file::Reading;
use inflation::InflationModel;
use process::Moments;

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
        /// The generator's x(t) for inflation. With the next three, it lets this table be fed back exactly.
        inflation_state: Ratio,
        /// The same for the one-year rate.
        rate_state: Ratio,
        /// The same for the corporate spread.
        spread_state: Ratio,
        /// The same for the municipal ratio.
        municipal_state: Ratio,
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
    /// Of the shock that all currencies share, and then of each one's own.
    currency_keys: Vec<StreamKey>,
    prices_of_risk: [f64; 3],
    /// Each class, with whether any portfolio holds it.
    classes: Vec<(AssetKind, bool)>,
    /// By class, the file's column of its returns.
    class_columns: Vec<Option<usize>>,
    /// Under a stress, if any class has such a column: the same economy with neither.
    unstressed: Option<Box<EconomyModel>>,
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
    /// By currency and year.
    pub(crate) exchange: Vec<Vec<Real<S>>>,
    /// By year and term, of the government's zero-coupon bonds.
    ln_prices: Vec<Vec<Real<S>>>,
    /// The rate's departure from normal, by year.
    rate_states: Vec<Real<S>>,
    /// The same of the corporate spread and of the municipal ratio.
    issuer_states: Vec<[Real<S>; 2]>,
    is_filled: bool,
    /// The scenario of [`EconomyModel::unstressed`].
    unstressed: Option<Box<Scenario<S>>>,
    /// By term.
    trial_prices: Vec<Real<S>>,
    /// By issuer, year and term. Empty for an issuer whose returns are not needed.
    zero_prices: [Vec<Vec<Real<S>>>; 3],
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
        let run_off = study.run_off_years();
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
        let currencies =
            economy.currencies.iter().map(|one| key.child("currency").child(&one.name));
        let is_random = volatilities
            .into_iter()
            .chain(economy.currencies.iter().map(|one| one.volatility))
            .any(|volatility| volatility > 0.0);
        let unstressed = study.stresses_columns().then(|| {
            let mut calm = study.alone();
            calm.economy.stress = Default::default();
            calm.entity.assets.iter_mut().for_each(|class| class.column = None);
            Box::new(EconomyModel::new(&calm, key, live))
        });
        EconomyModel {
            unstressed,
            currency_keys: [key.child("currencies")].into_iter().chain(currencies).collect(),
            class_columns: study.entity.assets.iter().map(|class| class.column).collect(),
            inflation: InflationModel::new(study, run_off, [keys[0], key.child("inflation")]),
            bonds: BondModel::new(economy, horizon, longest),
            spread: Moments::new(spread.unwrap_or_default(), horizon),
            municipal_ratio: Moments::new(ratio.unwrap_or_default(), horizon),
            prices_of_risk: economy.prices_of_risk(),
            is_random: (live.inflation || live.markets)
                && (is_random || economy.scenarios.is_some()),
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
            && self.class_columns == other.class_columns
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
        self.unstressed.iter_mut().for_each(|calm| calm.serve(study, every_class));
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
        let today = (0..self.bonds.terms())
            .map(|term| self.bonds.ln_price(0, term, Real::zero()))
            .collect();
        Scenario {
            exchange: self
                .economy
                .currencies
                .iter()
                .map(|one| vec![one.rate.into(); self.horizon + 1])
                .collect(),
            ln_prices: vec![today; self.horizon + 1],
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
            unstressed: self.unstressed.as_ref().map(|calm| Box::new(calm.scenario())),
        }
    }

    pub(crate) fn simulate<S: Isa>(&self, first_path: u64, scenario: &mut Scenario<S>) {
        if std::mem::replace(&mut scenario.is_filled, true) && !self.is_random {
            return;
        }
        if self.live.inflation {
            self.inflation.simulate(
                first_path,
                Reading::new(&self.economy, first_path, true),
                &mut scenario.prices,
            );
        }
        let file = Reading::new(&self.economy, first_path, self.live.markets);
        self.markets(first_path, file, scenario);
        self.exchange(first_path, file, &mut scenario.exchange);
        self.curves(scenario);
        if let Some((calm, its_scenario)) =
            self.unstressed.as_ref().zip(scenario.unstressed.as_mut())
        {
            calm.simulate(first_path, its_scenario);
        }
        self.returns(file, scenario);
        if self.every_class {
            self.deflate(scenario);
        }
    }

    fn curves<S: Isa>(&self, scenario: &mut Scenario<S>) {
        vectorized!(S, {
            for (year, ln_prices) in scenario.ln_prices.iter().enumerate() {
                for (term, discount) in scenario.discount[year].iter_mut().enumerate() {
                    *discount = ((ln_prices[term] + ln_prices[term + 1]) * 0.5).exp();
                }
                for (issuer, prices) in ISSUERS.into_iter().zip(&mut scenario.zero_prices) {
                    let multiplier = match (year, issuer) {
                        (0, _) | (_, Issuer::Government) => Real::splat(1.0),
                        (_, Issuer::Corporate) => scenario.years[year - 1].spread_multiplier,
                        (_, Issuer::Municipal) => scenario.years[year - 1].municipal_multiplier,
                    };
                    self.bonds.prices(
                        issuer,
                        #[inline(always)]
                        |term| ln_prices[term],
                        multiplier,
                        &mut prices[year],
                    );
                }
            }
        })
    }

    fn returns<S: Isa>(&self, file: Reading, scenario: &mut Scenario<S>) {
        let economy = &self.economy;
        let normal_default_loss = economy.corporate.as_ref().map_or(0.0, |c| c.default_loss);
        vectorized!(S, {
            for (index, returns) in scenario.returns.iter_mut().enumerate() {
                let year = &scenario.years[index];
                for (class, (&(kind, _), out)) in self.classes.iter().zip(returns).enumerate() {
                    let mut default_loss = Real::zero();
                    let (mut income, mut price) = match kind {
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
                    if let Some(mut total) = file.column::<S>(self.class_columns[class], index + 1)
                    {
                        // A stress changes the column's growth by the factor that it changes the model's.
                        if let Some(calm) = &scenario.unstressed {
                            let usual = calm.returns[index][class].total_return;
                            let stressed = income + (price - 1.0) - price * default_loss;
                            total += (total + 1.0) * (stressed - usual).share_of(usual + 1.0);
                        }
                        income =
                            if kind == AssetKind::Cash { total } else { income.min(total + 1.0) };
                        (price, default_loss) = (total - income + 1.0, Real::zero());
                    }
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
