//! Sufficiency levels, the release of capital, and the value of the run-off.

use rayon::prelude::*;
use tailrace_math::simd::{Level, Scalar};
use tailrace_math::{StreamKey, normal_quantile};
use tailrace_risk::{Description, Estimate, Probability, Request, describe};

use super::links::{Line, Link, LinkStatistics};
use super::payments::Simulation;
use super::{AssetClasses, Limit, Portfolio};
use crate::{Unfit, total};

/// Standard errors come from the spread of this many small, wholly separate valuations.
const REPLICATIONS: u64 = 20;

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    /// The number of bootstrap samples, and of simulated run-offs.
    pub trials: u64,
    pub seed: u64,
    pub discount_rate: f64,
    /// The chance that a target covers the claims.
    pub claims_confidence: f64,
    /// The confidence that a target, as sampled, is not below that quantile.
    pub sampling_confidence: f64,
    /// The chance that the investments reach the target.
    pub asset_confidence: f64,
    pub assets: AssetClasses,
    pub limits: Vec<Limit>,
    /// Of the quantiles that are reported.
    pub levels: Vec<Probability>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Period {
    pub payments: Description,
    /// This and all later payments, valued at the period's end.
    pub present_value: Description,
    /// The sampled quantile of that value, before the margin for sampling.
    pub quantile: f64,
    /// The target sufficiency level, at the period's end.
    pub target: Estimate,
    /// The minimum sufficiency level, at the period's start.
    pub minimum: Estimate,
    pub portfolio: Portfolio,
    /// What that level has grown to at the period's end.
    pub closing_assets: Description,
    /// Closing assets, less the period's payments and the next minimum sufficiency level.
    pub release: Description,
    pub expected_release: Estimate,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Valuation {
    /// By link.
    pub links: Vec<LinkStatistics>,
    pub periods: Vec<Period>,
    /// The expected releases, discounted.
    pub releases: Estimate,
    /// Those releases less the first minimum sufficiency level. With the assets' market value it
    /// is the value of the enterprise.
    pub net_value: Estimate,
}

/// The value today of amounts that are due at the ends of years 1, 2, ….
pub fn present_value(amounts: &[f64], rate: f64) -> f64 {
    amounts.iter().rfold(0.0, |later, amount| (later + amount) / (1.0 + rate))
}

/// One simulation of the run-off. Each list is by period.
struct RunOff {
    links: Vec<LinkStatistics>,
    payments: Vec<Vec<f64>>,
    values: Vec<Vec<f64>>,
    quantiles: Vec<f64>,
    targets: Vec<f64>,
    /// With a 0 after the last period.
    minimums: Vec<f64>,
    expected_releases: Vec<f64>,
}

impl Settings {
    /// A sampled quantile and its upper confidence limit. The number of outcomes below the true
    /// quantile is binomial, and is taken as normal.
    fn quantile_and_limit(&self, values: &[f64]) -> (f64, f64) {
        let (count, level) = (values.len() as f64, self.claims_confidence);
        let margin =
            normal_quantile(self.sampling_confidence) * (count * level * (1.0 - level)).sqrt();
        let mut values = values.to_vec();
        let [quantile, limit] = [0.0, margin].map(|margin| {
            let rank = (count * level + margin - 1e-6).ceil().clamp(1.0, count) as usize;
            *values.select_nth_unstable_by(rank - 1, f64::total_cmp).1
        });
        (quantile, limit)
    }

    fn portfolio(&self, period: usize) -> Result<Portfolio, Unfit> {
        let limits: Vec<&Limit> =
            self.limits.iter().filter(|l| l.periods.contains(&period)).collect();
        (self.assets.best(self.asset_confidence, &limits))
            .map_err(|error| Unfit(format!("in period {period}, {error}")))
    }
}

struct Valuer<'a> {
    simd: Level,
    lines: &'a [Line],
    links: Vec<Link>,
    portfolios: Vec<Portfolio>,
    is_correlated: bool,
    settings: &'a Settings,
}

impl Valuer<'_> {
    fn run_off(&self, key: StreamKey, trials: u64) -> Result<RunOff, Unfit> {
        let of_link = |(at, link): (usize, &Link)| link.statistics(key.numbered(at as u64), trials);
        let links: Vec<_> = self.links.par_iter().enumerate().map(of_link).collect();
        let simulation =
            Simulation::new((self.lines, &self.links), &links, self.is_correlated, key)?;
        let payments = simulation.payments(self.simd, trials);
        let mut values = payments.clone();
        for period in (1..values.len()).rev() {
            let (earlier, later) = values.split_at_mut(period);
            let pairs = earlier[period - 1].iter_mut().zip(&later[0]);
            pairs.for_each(|(value, later)| *value += later / (1.0 + self.settings.discount_rate));
        }
        if !values[0].iter().all(|value| value.abs() < 1e40) {
            return Err(Unfit("the simulated payments overflow".into()));
        }
        let (quantiles, targets): (Vec<f64>, Vec<f64>) =
            values.iter().map(|values| self.settings.quantile_and_limit(values)).unzip();
        // Where more is expected back than is paid out, nothing need be held.
        let funded = targets.iter().zip(&self.portfolios);
        let minimums: Vec<f64> = funded
            .map(|(target, held)| held.minimum_sufficiency(target.max(0.0)))
            .chain([0.0])
            .collect();
        let release = |at: usize| {
            let paid = total(payments[at].iter().copied()) / trials as f64;
            minimums[at] * (1.0 + self.portfolios[at].mean) - paid - minimums[at + 1]
        };
        let expected_releases = (0..payments.len()).map(release).collect();
        Ok(RunOff { links, payments, values, quantiles, targets, minimums, expected_releases })
    }

    /// The distributions of a period's payments, present value, closing assets and release.
    fn distributions(&self, key: StreamKey, run: &RunOff, at: usize) -> Option<[Description; 4]> {
        let Portfolio { mean, std_dev, .. } = self.portfolios[at];
        let mut returns = key.numbered(at as u64).stream::<Scalar>(0);
        let grown = |_| run.minimums[at] * (1.0 + mean + std_dev * returns.normal().get());
        let assets: Vec<f64> = (0..self.settings.trials).map(grown).collect();
        let pairs = assets.iter().zip(&run.payments[at]);
        let releases = pairs.map(|(assets, paid)| assets - paid - run.minimums[at + 1]).collect();
        let series = [run.payments[at].clone(), run.values[at].clone(), assets, releases];
        let request = Request { quantiles: self.settings.levels.clone(), ..Request::default() };
        let Ok(described) = describe(self.simd, &series[..], &vec![request; series.len()]);
        described.try_into().ok()
    }
}

/// Values the lines' run-off. Without `is_correlated`, their links are drawn independently from the
/// same random numbers, and nothing else changes.
pub fn value(
    simd: Level,
    lines: &[Line],
    settings: &Settings,
    is_correlated: bool,
) -> Result<Valuation, Unfit> {
    if lines.is_empty() || settings.trials < 2 * REPLICATIONS {
        return Err(Unfit(format!("a valuation needs a line and {} trials", 2 * REPLICATIONS)));
    }
    if lines.iter().any(|line| line.valuation() != lines[0].valuation()) {
        return Err(Unfit("the lines' latest diagonals are of different dates".into()));
    }
    let links = Link::all(lines);
    let portfolios = (1..=links.len() + 1).map(|period| settings.portfolio(period));
    let portfolios = portfolios.collect::<Result<_, _>>()?;
    let valuer = Valuer { simd, lines, links, portfolios, is_correlated, settings };
    let key = StreamKey::new(settings.seed).child("scheel");
    let run = valuer.run_off(key.child("valuation"), settings.trials)?;
    let replicate =
        |at| valuer.run_off(key.child("replication").numbered(at), settings.trials / REPLICATIONS);
    let replications: Vec<RunOff> = (0..REPLICATIONS).map(replicate).collect::<Result<_, _>>()?;
    let estimate = |figure: &dyn Fn(&RunOff) -> f64| {
        let count = REPLICATIONS as f64;
        let mean = total(replications.iter().map(figure)) / count;
        let squares =
            total(replications.iter().map(|one| (figure(one) - mean) * (figure(one) - mean)));
        Estimate { value: figure(&run), std_error: Some((squares / (count - 1.0) / count).sqrt()) }
    };
    let period = |at: usize| {
        let [payments, present_value, closing_assets, release] =
            valuer.distributions(key.child("returns"), &run, at)?;
        Some(Period {
            quantile: run.quantiles[at],
            target: estimate(&|run| run.targets[at]),
            minimum: estimate(&|run| run.minimums[at]),
            portfolio: valuer.portfolios[at].clone(),
            expected_release: estimate(&|run| run.expected_releases[at]),
            payments,
            present_value,
            closing_assets,
            release,
        })
    };
    let releases = |run: &RunOff| present_value(&run.expected_releases, settings.discount_rate);
    Ok(Valuation {
        periods: (0..run.payments.len()).filter_map(period).collect(),
        releases: estimate(&releases),
        net_value: estimate(&|run| releases(run) - run.minimums[0]),
        links: run.links,
    })
}
