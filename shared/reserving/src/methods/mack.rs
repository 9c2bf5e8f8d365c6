//! The chain ladder's prediction errors: Mack's to ultimate (ASTIN Bulletin 23, 1993), and Merz and
//! Wüthrich's over one year (CAS E-Forum, Fall 2008).
//!
//! To first order both are sums, over links and origins, of a slope a times the surprise in the
//! origin's own ratio F against the estimated factor f. A link's surprises add the variance
//!
//! σ² Σ a² / w + Var f × (Σ a)²
//!
//! where w is the origin's weight. So one formula serves any horizon, shape and step.

use crate::development::{Average, Development, pairs};
use crate::{Unfit, total};

pub(crate) struct Mack<'a> {
    development: &'a Development<'a>,
    /// By link: σ², and the variance of the estimated factor.
    variances: Vec<(f64, f64)>,
    /// By origin, its expected amounts from its latest column on.
    projected: Vec<Vec<f64>>,
}

/// Standard errors by origin, and then of the total.
pub(crate) type Errors = Vec<f64>;

/// Σ w (F − f)² / (n − 1), if two origins say anything of it. One that starts from 0 has moved the
/// factor but has no ratio. A negative amount varies as its size does.
fn own_variance(pairs: &[(f64, f64)], factor: f64, average: Average) -> Option<f64> {
    let with_ratio = pairs.iter().filter(|pair| pair.0 != 0.0);
    let square = |&(from, to): &(f64, f64)| {
        average.weight(from).abs() * (to / from - factor) * (to / from - factor)
    };
    let counts = |pair: &&(f64, f64)| pair.0 != 0.0 || average == Average::Volume && pair.1 != 0.0;
    let ratios = with_ratio.clone().count();
    (ratios > 0 && pairs.iter().filter(counts).count() > 1)
        .then(|| total(with_ratio.map(square)) / (ratios - 1).max(1) as f64)
}

/// Mack's rule for a σ² that the data do not give, from the two before it.
fn extrapolated(earlier: &[Option<f64>]) -> Option<f64> {
    match *earlier {
        [.., Some(before), Some(last)] if before > 0.0 => {
            Some((last * last / before).min(before).min(last))
        }
        [.., Some(before), Some(_)] => Some(before),
        [.., last] => last,
        [] => None,
    }
}

impl<'a> Mack<'a> {
    pub(crate) fn fit(development: &'a Development<'a>) -> Result<Mack<'a>, Unfit> {
        let (triangle, average) = (development.triangle, development.average);
        let (mut sigmas, mut variances) = (Vec::new(), Vec::new());
        for (column, link) in development.links.iter().enumerate() {
            let pairs = pairs(triangle, column);
            let own = own_variance(&pairs, link.factor, average).filter(|_| link.fault.is_none());
            let sigma = own.or_else(|| extrapolated(&sigmas));
            if sigma.is_none() && column >= development.first_needed() {
                return Err(Unfit(format!(
                    "fewer than two origins have losses {}, so there is no standard error; \
                     the chain ladder alone still gives a reserve",
                    development.span(column)
                )));
            }
            sigmas.push(sigma);
            let size = total(pairs.iter().map(|pair| average.weight(pair.0).abs()));
            let share = if link.volume > 0.0 { size / (link.volume * link.volume) } else { 0.0 };
            variances.push(sigma.map_or((0.0, 0.0), |sigma| (sigma, sigma * share)));
        }
        let projected = triangle.origins().iter().map(|o| development.projected(o)).collect();
        Ok(Mack { development, variances, projected })
    }

    pub(crate) fn sigmas(&self) -> Vec<f64> {
        self.variances.iter().map(|variance| variance.0.sqrt()).collect()
    }

    /// An origin's expected amount at a column, if it has yet to leave that column.
    fn ahead(&self, origin: usize, column: usize) -> Option<f64> {
        let last = self.development.triangle.origins()[origin].last();
        column.checked_sub(last).map(|steps| self.projected[origin][steps])
    }

    /// What a link adds, from the amount and the slope of each origin that passes through it.
    fn variance(&self, column: usize, terms: impl Iterator<Item = (f64, f64)>) -> f64 {
        let (mut process, mut slopes) = (0.0, 0.0);
        for (amount, slope) in terms.filter(|term| term.0 != 0.0) {
            process += slope * slope / self.development.average.weight(amount).abs();
            slopes += slope;
        }
        let (sigma, of_factor) = self.variances[column];
        sigma * process + of_factor * slopes * slopes
    }

    /// The variances of the amounts that the origins will have at the columns in `ends`.
    fn variances_until(&self, ends: &[usize]) -> Vec<f64> {
        let mut variances = vec![0.0; ends.len() + 1];
        for column in 0..self.variances.len() {
            let term = |origin: usize| {
                let amount = self.ahead(origin, column).filter(|_| column < ends[origin])?;
                let factor = self.development.links[column].factor;
                Some((amount, self.ahead(origin, ends[origin])? / factor))
            };
            for (origin, variance) in variances[..ends.len()].iter_mut().enumerate() {
                *variance += self.variance(column, term(origin).into_iter());
            }
            variances[ends.len()] += self.variance(column, (0..ends.len()).filter_map(term));
        }
        variances
    }

    pub(crate) fn until(&self, ends: &[usize]) -> Errors {
        self.variances_until(ends).into_iter().map(f64::sqrt).collect()
    }

    pub(crate) fn ultimate(&self) -> Errors {
        let tail = self.development.tail;
        let mut amounts: Vec<f64> = self.projected.iter().map(|row| row[row.len() - 1]).collect();
        let variances = self.variances_until(&vec![self.variances.len(); amounts.len()]);
        amounts.push(total(amounts.iter().copied()));
        let with_tail = |(variance, amount): (f64, f64)| {
            let doubt = amount * tail.std_error;
            (variance * tail.factor * tail.factor + doubt * doubt).sqrt()
        };
        variances.into_iter().zip(amounts).map(with_tail).collect()
    }

    /// Of the change in the estimated ultimate over the next twelve months. An origin that passes
    /// a link in that time moves its own estimate, and the factor for those that come later.
    pub(crate) fn one_year(&self) -> Errors {
        let Development { triangle, average, links, .. } = self.development;
        let (origins, steps) = (triangle.origins(), triangle.calendar().steps_a_year());
        let mut variances = vec![0.0; origins.len() + 1];
        for (column, link) in links.iter().enumerate() {
            let ahead = (0..origins.len()).filter_map(|at| Some((at, self.ahead(at, column)?)));
            let (passing, later): (Vec<_>, Vec<_>) =
                ahead.partition(|&(at, _)| column < origins[at].last() + steps);
            let volume = link.volume + total(passing.iter().map(|one| average.weight(one.1)));
            let growth = self.development.to_ultimate(column + 1);
            let moved = |waiting: f64, own: f64| {
                let slope = |amount: f64| {
                    let pull = if volume > 0.0 { average.weight(amount) / volume } else { 0.0 };
                    growth * (own * amount + waiting * pull)
                };
                self.variance(column, passing.iter().map(|&(_, amount)| (amount, slope(amount))))
            };
            for &(origin, amount) in &passing {
                variances[origin] += self.variance(column, [(amount, growth * amount)].into_iter());
            }
            for &(origin, amount) in &later {
                variances[origin] += moved(amount, 0.0);
            }
            variances[origins.len()] += moved(total(later.iter().map(|one| one.1)), 1.0);
        }
        variances.into_iter().map(f64::sqrt).collect()
    }
}
