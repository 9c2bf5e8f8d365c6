//! Fits a line of a study to its triangles and premiums.

use tailrace_math::nearest_correlation;

use crate::bootstrap::{Fit, pools};
use crate::development::Development;
use crate::methods::chain_ladder;
use crate::methods::mack::Mack;
use crate::{Average, Case, Month, Origin, Tail, Triangle, Unfit, cosines, total};

/// A year with less than this share of the largest year's premium says little of loss ratios.
const MATERIAL_PREMIUM: f64 = 0.05;
/// Fewer years than this give no deviation and no correlation.
pub const FEWEST_YEARS: usize = 4;
/// What is unpaid at the last age is paid over this many years, at a falling rate.
const TAIL_YEARS: i32 = 10;
const TAIL_DECAY: f64 = 0.75;
/// No coefficient of variation is taken as larger: such a line is too thin for its triangle to tell.
pub const LARGEST_CV: f64 = 1.0;

/// A line's history by year.
#[derive(Debug, Clone, PartialEq)]
pub struct History {
    /// Paid losses, with earned premium.
    paid: Case,
    /// The company's own estimates of ultimate losses, with IBNR.
    incurred: Option<Triangle>,
}

/// Mack's error as a share of the reserve, and the triangle that it came from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ReserveRisk {
    /// Over the paid triangle's own reserve.
    Paid(f64),
    /// Over the booked reserve.
    Incurred(f64),
    /// Mack's error is above [`LARGEST_CV`] of the reserve.
    TooThin,
    Unknown,
}

#[derive(Debug, Clone, PartialEq)]
pub struct LossRatio {
    /// Weighted by premium.
    pub mean: f64,
    /// Of one future year's ratio, allowing for the doubt about the mean.
    pub std_dev: Option<f64>,
    /// The ratios that were used.
    pub by_year: Vec<(Month, f64)>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct LineFit {
    /// By accident year: incurred less paid, or else the paid chain ladder's.
    pub reserves: Vec<(Month, f64)>,
    pub is_booked: bool,
    /// The paid chain ladder's total, if it has one.
    pub chain_ladder_reserve: Option<f64>,
    pub reserve_risk: ReserveRisk,
    /// Shares by year of payment, adding up to 1. `None` if nothing has been paid.
    pub payment_pattern: Option<Vec<f64>>,
    /// The latest year's.
    pub premium: Option<f64>,
    pub loss_ratio: Option<LossRatio>,
}

/// Premiums by year, from those of shorter periods that start at `first_month` of a year.
fn yearly_premiums(premiums: &[(Month, f64)], years: &Triangle) -> Vec<(Month, f64)> {
    let of_year = |origin: &Origin| {
        let within =
            premiums.iter().filter(|one| (origin.start..origin.start.plus(12)).contains(&one.0));
        within.clone().next().map(|_| (origin.start, total(within.map(|one| one.1))))
    };
    years.origins().iter().filter_map(of_year).collect()
}

impl History {
    pub fn new(paid: &Case, incurred: Option<&Triangle>) -> Result<History, Unfit> {
        let triangle = paid.triangle.yearly()?;
        let incurred = incurred.map(Triangle::yearly).transpose()?;
        let ends =
            |one: &Triangle| one.origins().iter().map(|o| (o.start, o.last())).collect::<Vec<_>>();
        if incurred.as_ref().is_some_and(|incurred| ends(incurred) != ends(&triangle)) {
            return Err(Unfit("its paid and incurred amounts end on different diagonals".into()));
        }
        let premiums = yearly_premiums(&paid.premiums, &triangle);
        Ok(History { paid: Case { triangle, premiums }, incurred })
    }

    pub fn paid(&self) -> &Triangle {
        &self.paid.triangle
    }

    /// `tail` applies to the paid chain ladder.
    pub fn fit(&self, tail: Tail) -> Result<LineFit, Unfit> {
        let origins = self.paid().origins();
        let development = Development::fit(self.paid(), Average::Volume, tail);
        let indicated = development.require(development.first_needed()).map(|()| {
            chain_ladder::expectations(&development)
                .iter()
                .map(|one| one.reserve)
                .collect::<Vec<_>>()
        });
        let chain_ladder_reserve = indicated.as_ref().ok().map(|all| total(all.iter().copied()));
        let reserves: Vec<f64> = match &self.incurred {
            Some(incurred) => incurred
                .origins()
                .iter()
                .zip(origins)
                .map(|(a, b)| a.latest() - b.latest())
                .collect(),
            None => indicated?,
        };
        let ultimates: Vec<f64> =
            origins.iter().zip(&reserves).map(|(o, r)| o.latest() + r).collect();
        if !total(ultimates.iter().map(|ultimate| ultimate.abs())).is_finite() {
            return Err(Unfit("its figures overflow".into()));
        }
        let youngest = self.paid().valuation().plus(-11);
        Ok(LineFit {
            reserve_risk: self.reserve_risk(
                chain_ladder_reserve,
                total(reserves.iter().copied()),
                tail,
            ),
            reserves: origins.iter().map(|origin| origin.start).zip(reserves).collect(),
            is_booked: self.incurred.is_some(),
            payment_pattern: self.payment_pattern(&ultimates),
            premium: self.paid.premium(youngest),
            loss_ratio: self.loss_ratio(&ultimates),
            chain_ladder_reserve,
        })
    }

    fn reserve_risk(&self, indicated: Option<f64>, booked: f64, tail: Tail) -> ReserveRisk {
        let cv = |triangle: &Triangle, tail: Tail, reserve: f64| {
            let development = Development::fit(triangle, Average::Volume, tail);
            development.require(development.first_needed()).ok()?;
            let error = Mack::fit(&development).ok()?.ultimate().pop()?;
            (reserve > 0.0 && error > 1e-9 * reserve).then_some(error / reserve)
        };
        let paid = indicated.and_then(|reserve| cv(self.paid(), tail, reserve));
        let incurred = self.incurred.as_ref().and_then(|one| cv(one, Tail::default(), booked));
        match (paid, incurred) {
            (Some(cv), _) if cv <= LARGEST_CV => ReserveRisk::Paid(cv),
            (_, Some(cv)) if cv <= LARGEST_CV => ReserveRisk::Incurred(cv),
            (None, None) => ReserveRisk::Unknown,
            _ => ReserveRisk::TooThin,
        }
    }

    /// Each age's payments over the ultimates of the years that have reached it, which with the
    /// chain ladder's ultimates is its own pattern. The oldest years' unpaid share is the tail.
    fn payment_pattern(&self, ultimates: &[f64]) -> Option<Vec<f64>> {
        let years = self.paid().origins().iter().zip(ultimates).filter(|year| *year.1 > 0.0);
        let share = |column: usize| {
            let paid = |origin: &Origin| match column.checked_sub(1) {
                Some(link) => origin.link(link).map(|(from, to)| to - from),
                None => origin.at(0),
            };
            let known =
                years.clone().filter_map(|(origin, &ultimate)| Some((paid(origin)?, ultimate)));
            let (paid, ultimate) =
                known.fold((0.0, 0.0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
            if paid > 0.0 { paid / ultimate } else { 0.0 }
        };
        let last = years.clone().map(|year| year.0.last()).max()?;
        let oldest = years.clone().filter(|year| year.0.last() == last);
        let paid =
            total(oldest.clone().map(|year| year.0.latest())) / total(oldest.map(|year| *year.1));
        let (shares, paid): (Vec<f64>, f64) = ((0..=last).map(share).collect(), paid.min(1.0));
        let seen = total(shares.iter().copied());
        if seen == 0.0 || paid <= 0.0 {
            return None;
        }
        let decays = std::iter::successors(Some(1.0), |share| Some(share * TAIL_DECAY));
        let decays = decays.take(if paid < 1.0 { TAIL_YEARS as usize } else { 0 });
        let whole = total(decays.clone());
        let body = shares.iter().map(|share| share / seen * paid);
        Some(body.chain(decays.map(|share| share / whole * (1.0 - paid))).collect())
    }

    fn loss_ratio(&self, ultimates: &[f64]) -> Option<LossRatio> {
        let largest = self.paid.premiums.iter().fold(0.0, |most, one| one.1.max(most));
        let material = |(origin, ultimate): (&Origin, &f64)| {
            let premium =
                self.paid.premium(origin.start).filter(|&p| p > MATERIAL_PREMIUM * largest)?;
            Some((origin.start, ultimate / premium, premium))
        };
        let years: Vec<_> =
            self.paid().origins().iter().zip(ultimates).filter_map(material).collect();
        let premium = total(years.iter().map(|year| year.2));
        let mean = total(years.iter().map(|year| year.1 * year.2)) / premium;
        let squares = total(years.iter().map(|year| year.2 * (year.1 - mean) * (year.1 - mean)));
        // The reciprocal of the effective number of years.
        let overlap = total(years.iter().map(|year| (year.2 / premium) * (year.2 / premium)));
        let variance = squares / premium * (1.0 + overlap) / (1.0 - overlap);
        (mean > 0.0).then(|| LossRatio {
            mean,
            std_dev: (years.len() >= FEWEST_YEARS).then(|| variance.sqrt()),
            by_year: years.iter().map(|year| (year.0, year.1)).collect(),
        })
    }
}

/// The nearest valid matrix, rounded to three decimals and drawn in just enough to stay valid.
fn presentable(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let valid =
        nearest_correlation(rows).unwrap_or_else(|_| cosines(&vec![Vec::new(); rows.len()]));
    // Rounding moves no eigenvalue by more than the sum of a row's errors.
    let kept = 1.0 - 0.0005 * rows.len() as f64;
    let entry = |i: usize, j: usize| {
        if i == j { 1.0 } else { (1e3 * kept * valid[i][j]).round() / 1e3 + 0.0 }
    };
    (0..rows.len()).map(|i| (0..rows.len()).map(|j| entry(i, j)).collect()).collect()
}

/// Pearson's, over the years that each pair shares. A pair with too few gets 0.
pub fn loss_ratio_correlations(lines: &[&LossRatio]) -> Vec<Vec<f64>> {
    let entry = |i: usize, j: usize| {
        let shared = |own: usize, other: usize| {
            let is_shared =
                |year: &&(Month, f64)| lines[other].by_year.iter().any(|o| o.0 == year.0);
            let ratios = lines[own].by_year.iter().filter(is_shared).map(|year| year.1);
            let mean = total(ratios.clone()) / ratios.clone().count() as f64;
            ratios.map(|ratio| ratio - mean).collect::<Vec<_>>()
        };
        match [shared(i, j), shared(j, i)] {
            _ if i == j => 1.0,
            pair if pair[0].len() < FEWEST_YEARS => 0.0,
            pair => cosines(&pair)[0][1],
        }
    };
    let size = lines.len();
    presentable(&(0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect::<Vec<_>>())
}

/// Of the paid triangles' over-dispersed Poisson residuals. A line that has none gets 0.
pub fn reserve_correlations(lines: &[&History]) -> Vec<Vec<f64>> {
    let fit = |line: &&History| {
        Fit::new(&Development::fit(line.paid(), Average::Volume, Tail::default()), None).ok()
    };
    let fits: Vec<Option<Fit>> = lines.iter().map(fit).collect();
    let mut pools = pools(&fits.iter().flatten().collect::<Vec<_>>()).into_iter();
    let series = fits.iter().map(|fit| fit.as_ref().and_then(|_| pools.next()).unwrap_or_default());
    presentable(&cosines(&series.collect::<Vec<_>>()))
}
