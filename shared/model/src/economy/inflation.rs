//! Unexpected inflation, as price indices whose mean is 1 in every year.

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::{Series, Study};

use super::file::Reading;
use super::process::{Moments, correlated};

pub(super) struct InflationModel {
    moments: Moments,
    expected: f64,
    rate_correlation: f64,
    keys: [StreamKey; 2],
    /// The distinct sensitivities in the study, with 1 first.
    pub(super) sensitivities: Vec<f64>,
    /// A year, and a fixed shock in it.
    stress: (usize, f64),
    horizon: usize,
    /// The most years from a balance sheet to the last payment on its reserves.
    run_off: usize,
}

/// Prices against the plan, for one sensitivity to inflation.
pub(crate) struct PriceIndex<S: Isa> {
    /// By year, to the end of the run-off.
    pub(crate) actual: Vec<Real<S>>,
    /// For each year's end, the best estimate of the index in each of the following years.
    pub(crate) expected: Vec<Vec<Real<S>>>,
}

pub(crate) struct Prices<S: Isa> {
    indices: Vec<(f64, PriceIndex<S>)>,
    /// By year: the surprise in the rate, and its running total.
    pub(super) surprises: Vec<(Real<S>, Real<S>)>,
}

impl<S: Isa> Prices<S> {
    /// The index for a sensitivity that occurs in the study, or for 1.
    #[inline(always)]
    pub(crate) fn index(&self, sensitivity: f64) -> &PriceIndex<S> {
        &self.indices.iter().find(|index| index.0 == sensitivity).unwrap_or(&self.indices[0]).1
    }
}

impl InflationModel {
    /// `keys` are those of the interest rate's shocks and of inflation's own.
    pub(super) fn new(study: &Study, run_off: usize, keys: [StreamKey; 2]) -> InflationModel {
        let mut sensitivities = vec![1.0];
        for line in &study.entity.lines {
            for sensitivity in [line.inflation_sensitivity, line.premium.inflation_sensitivity] {
                if !sensitivities.contains(&sensitivity) {
                    sensitivities.push(sensitivity);
                }
            }
        }
        let inflation = study.economy.inflation;
        InflationModel {
            moments: Moments::new(inflation.process, study.years + run_off),
            expected: inflation.expected,
            rate_correlation: inflation.rate_correlation,
            stress: (study.economy.stress.year, study.economy.stress.inflation),
            horizon: study.years,
            keys,
            sensitivities,
            run_off,
        }
    }

    /// Prices that follow the plan.
    pub(super) fn prices<S: Isa>(&self) -> Prices<S> {
        let (one, years) = (Real::splat(1.0), self.horizon + self.run_off + 1);
        let flat = || PriceIndex {
            actual: vec![one; years],
            expected: vec![vec![one; self.run_off]; self.horizon + 1],
        };
        Prices {
            indices: self.sensitivities.iter().map(|&sensitivity| (sensitivity, flat())).collect(),
            surprises: vec![(Real::zero(), Real::zero()); years],
        }
    }

    pub(super) fn simulate<S: Isa>(&self, first_path: u64, file: Reading, prices: &mut Prices<S>) {
        if self.moments.volatility() == 0.0 && self.stress.1 == 0.0 && !file.is_used() {
            return;
        }
        vectorized!(S, {
            let mut rates = self.keys[0].stream::<S>(first_path);
            let mut own = self.keys[1].stream::<S>(first_path);
            let (mut surprise, mut total, mut stress) = (Real::zero(), Real::zero(), 0.0);
            for (year, entry) in prices.surprises.iter_mut().enumerate().skip(1) {
                let shock = correlated(rates.normal(), self.rate_correlation, own.normal());
                surprise = self.moments.step(surprise, shock);
                stress *= self.moments.persistence();
                if year == self.stress.0 {
                    surprise += self.stress.1;
                    stress = self.stress.1;
                }
                if let Some(rate) = file.get::<S>(Series::Inflation, year) {
                    let convexity = (self.moments.sum_variance[year]
                        - self.moments.sum_variance[year - 1])
                        / 2.0;
                    let implied = rate.ln_1p() + (convexity - libm::log1p(self.expected));
                    surprise = file.state(implied, Series::InflationState, year) + stress;
                }
                total += surprise;
                *entry = (surprise, total);
            }
            for (sensitivity, index) in prices.indices.iter_mut().filter(|index| index.0 > 0.0) {
                self.fill(*sensitivity, &prices.surprises, index);
            }
        })
    }

    #[inline(always)]
    fn fill<S: Isa>(
        &self,
        gamma: f64,
        surprises: &[(Real<S>, Real<S>)],
        index: &mut PriceIndex<S>,
    ) {
        let Moments { reach, sum_variance, .. } = &self.moments;
        let convexity = |years: usize| gamma * gamma * sum_variance[years] / 2.0;
        for (year, actual) in index.actual.iter_mut().enumerate() {
            *actual = (surprises[year].1 * gamma - convexity(year)).exp();
        }
        for (year, estimates) in index.expected.iter_mut().enumerate().skip(1) {
            let (surprise, total) = surprises[year];
            for (ahead, estimate) in (1..).zip(estimates) {
                let still_to_come = surprise * (self.moments.persistence() * reach[ahead]);
                let drift = convexity(ahead) - convexity(year + ahead);
                *estimate = ((total + still_to_come) * gamma + drift).exp();
            }
        }
    }
}
