//! Wang's distortion measures: the mean under a survival function g(S) in place of S.

use tailrace_math::{normal_cdf, normal_quantile};

use crate::ladder::Rung;
use crate::sum::Sum;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Distortion {
    /// g(S) = S^exponent, for an exponent above 0 and at most 1.
    ProportionalHazards(f64),
    /// g(S) = Φ(Φ⁻¹(S) + shift).
    Wang(f64),
}

impl Distortion {
    /// g(S).
    pub fn at(self, survival: f64) -> f64 {
        match self {
            _ if survival >= 1.0 => 1.0,
            Self::ProportionalHazards(exponent) => libm::pow(survival, exponent),
            Self::Wang(shift) => normal_cdf(normal_quantile(survival) + shift),
        }
    }
}

/// One rung under a distortion.
#[derive(Clone, Copy)]
struct Step {
    /// Its distorted chance over its own.
    weight: f64,
    /// An outcome's influence is this plus `weight` times its distance from the rung's lowest.
    influence: f64,
}

pub(crate) struct Distorted {
    pub(crate) value: f64,
    /// From the highest down.
    lows: Vec<f64>,
    steps: Vec<Step>,
}

impl Distorted {
    /// Chances are added from the top, where they are smallest and weigh most.
    pub(crate) fn new(distortion: Distortion, rungs: &[Rung]) -> Distorted {
        let mass = Sum::of(rungs.iter().map(|rung| rung.mass));
        let (mut above, mut distorted, mut value) = (Sum::default(), 0.0, Sum::default());
        let lowest = rungs.first().map_or(0.0, |rung| rung.low);
        let (mut steps, mut higher) = (Vec::new(), None::<(f64, f64, f64)>);
        for (at, rung) in rungs.iter().enumerate().rev() {
            above.add(rung.mass);
            let reached = distortion.at(if at == 0 { 1.0 } else { above.get() / mass });
            let (chance, mean) = (reached - distorted, rung.mean());
            value.add(chance * (mean - lowest));
            // The influence is the integral of g′(S), which between two rungs is between their weights.
            let weight = chance * mass / rung.mass;
            let influence = higher.map_or(0.0, |(its_mean, its_weight, its_influence)| {
                its_influence - (its_mean - mean) * (weight + its_weight) / 2.0
            });
            steps.push(Step { weight, influence: influence - weight * (mean - rung.low) });
            (distorted, higher) = (reached, Some((mean, weight, influence)));
        }
        let lows = rungs.iter().rev().map(|rung| rung.low).collect();
        Distorted { value: lowest + value.get(), lows, steps }
    }

    /// An outcome's weight, and its influence up to a constant.
    #[inline(always)]
    pub(crate) fn at(&self, outcome: f64) -> (f64, f64) {
        let at = self.lows.partition_point(|&low| low > outcome).min(self.lows.len() - 1);
        let Step { weight, influence } = self.steps[at];
        (weight, influence + weight * (outcome - self.lows[at]))
    }
}
