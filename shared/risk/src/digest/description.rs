//! A series' moments, quantiles and tails, each with its standard error.

use super::figures::Seen;
use crate::{Description, Estimate, Probability, Question, Request, Statistic};

/// With a deviation below this share of the mean, rounding shows in the skewness's first figures.
const LEAST_SPREAD: f64 = 1e-8;

impl Seen<'_> {
    /// What unseen outcomes may add to a skewness of `skew`.
    fn unseen_skewness(&self, skew: f64) -> f64 {
        let third = self.moments[0] + self.unseen.high.in_moment(3) - self.unseen.low.in_moment(3);
        let variance = self.variance + self.unseen(Statistic::Variance);
        let change = third / variance / variance.sqrt() - skew;
        if change.abs() > 1e-9 * skew.abs().max(1.0) { change } else { 0.0 }
    }

    pub(super) fn description(&self, series: usize, request: &Request) -> Description {
        let (count, variance, std_dev) = (self.mass.count, self.variance, self.variance.sqrt());
        let mut scale = variance;
        let [skew, m4, m5, m6] = self.moments.map(|moment| {
            scale *= std_dev;
            if scale > 0.0 { moment / scale } else { 0.0 }
        });
        let either = |plain: Estimate, statistic: Statistic| match self.is_plain() {
            true => plain
                .allowing_for(self.unseen(statistic))
                .with_error_if(!self.is_thin(statistic, None)),
            false => self.figure(&Question::new(series, statistic), false).estimate(),
        };
        let mean = either(Estimate::new(self.mean(), variance, count), Statistic::Mean);
        if request.is_only_mean {
            return Description {
                mean,
                std_dev: Estimate { value: std_dev, std_error: None },
                ..Description::default()
            };
        }
        // The influence of the skewness is z³ − 3z − 1.5·skew·z².
        let skewness = || match self.is_plain() {
            true => {
                let spread =
                    m6 - 6.0 * m4 + 9.0 - 3.0 * skew * m5 + skew * skew * (9.0 * m4 + 35.0) / 4.0;
                Estimate::new(skew, spread, count)
            }
            false => {
                let odd = (self.centred(3) / variance - self.centred(1) * 3.0) / std_dev;
                (odd - self.centred(2) * (1.5 * skew / variance)).valued(skew).estimate()
            }
        };
        let var =
            |&level: &Probability| either(self.quantile(level).var(count), Statistic::Var(level));
        let tvar =
            |&level: &Probability| either(self.quantile(level).tvar(count), Statistic::Tvar(level));
        Description {
            std_dev: either(
                Estimate::new(std_dev, variance * (m4 - 1.0) / 4.0, count),
                Statistic::StdDev,
            ),
            skewness: (std_dev > LEAST_SPREAD * self.mean().abs())
                .then(|| skewness().allowing_for(self.unseen_skewness(skew))),
            quantiles: request.quantiles.iter().map(var).collect(),
            var: request.tails.iter().map(var).collect(),
            tvar: request.tails.iter().map(tvar).collect(),
            mean,
        }
    }
}
