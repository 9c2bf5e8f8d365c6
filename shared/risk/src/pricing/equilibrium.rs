//! Kulik's market-equilibrium allocation: capital follows a line's beta in the whole industry, and
//! not its place in one company.

use tailrace_math::simd::Scalar;
use tailrace_math::{Distribution, Real};

use super::{discounted_unpaid, present_value};
use crate::Figure;
use crate::sum::Sum;

/// Butsic's rate for discounting losses, i − (S / L) (ROE − i). Leverage is L / S.
pub fn risk_adjusted_rate(risk_free: f64, return_on_equity: f64, leverage: f64) -> f64 {
    risk_free - (return_on_equity - risk_free) / leverage
}

/// The industry's balance sheet, with losses discounted at that rate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Industry {
    pub reserves: f64,
    /// One more year's.
    pub future_losses: f64,
    /// The part of its capital that supports asset risk.
    pub asset_capital: f64,
}

impl Industry {
    /// Table 1: all these losses over the capital that underwriting needs, given the `leverage` of
    /// reserves to all capital.
    pub fn underwriting_leverage(&self, leverage: f64) -> f64 {
        (self.reserves + self.future_losses) / (self.reserves / leverage - self.asset_capital)
    }
}

/// One line of the whole market.
#[derive(Debug, Clone, PartialEq)]
pub struct Segment {
    pub name: String,
    /// The industry's, expected.
    pub losses: f64,
    /// Their standard deviation, as a share of them.
    pub volatility: f64,
    /// Segments with the same text make one distinct market.
    pub market: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Weights {
    Industry,
    Equal,
    /// Distinct markets weigh the same, and within each its segments follow the industry.
    Hybrid,
}

impl Weights {
    pub const ALL: [Weights; 3] = [Self::Industry, Self::Equal, Self::Hybrid];

    pub fn name(self) -> &'static str {
        match self {
            Self::Industry => "industry",
            Self::Equal => "equal",
            Self::Hybrid => "hybrid",
        }
    }

    fn of(self, segments: &[Segment]) -> Vec<f64> {
        let size = |segment: &Segment| match self {
            Self::Industry => segment.losses,
            Self::Equal => 1.0,
            Self::Hybrid => {
                let peers = segments.iter().filter(|other| other.market == segment.market);
                segment.losses / Sum::of(peers.map(|peer| peer.losses))
            }
        };
        let whole = Sum::of(segments.iter().map(size));
        segments.iter().map(|segment| size(segment) / whole).collect()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Beta {
    pub weight: f64,
    /// Formula 12: the covariance with the weighted market, over that market's variance.
    pub raw: f64,
    /// Rescaled, so that the industry's losses average 1 and its capital stays the same.
    pub on_level: f64,
}

/// The weighted market's volatility and each segment's beta. `None` if the market has no risk, or
/// the betas cannot be rescaled.
pub fn betas(
    segments: &[Segment],
    correlation: impl Fn(usize, usize) -> f64,
    weights: Weights,
) -> Option<(f64, Vec<Beta>)> {
    let mean =
        |weights: &[f64], values: &[f64]| Sum::of(weights.iter().zip(values).map(|(w, x)| w * x));
    let own = weights.of(segments);
    let with_market = |(i, segment): (usize, &Segment)| {
        let others = segments.iter().enumerate().map(|(j, s)| correlation(i, j) * s.volatility);
        segment.volatility * mean(&own, &others.collect::<Vec<_>>())
    };
    let covariances: Vec<f64> = segments.iter().enumerate().map(with_market).collect();
    let (variance, level) =
        (mean(&own, &covariances), mean(&Weights::Industry.of(segments), &covariances));
    let beta = |(&weight, covariance): (&f64, &f64)| Beta {
        weight,
        raw: covariance / variance,
        on_level: covariance / level,
    };
    (variance.min(level) > 1e-18)
        .then(|| (variance.sqrt(), own.iter().zip(&covariances).map(beta).collect()))
}

/// Exhibit 11: the capital behind one accident year, released as its losses are paid.
pub struct Commitment {
    pub discounted_losses: Figure,
    /// At the start of each year.
    pub capital: Vec<Figure>,
    pub total: Figure,
    /// At the risk-free rate.
    pub discounted_total: Figure,
}

impl Commitment {
    /// `capital_ratio` is 1 over the line's leverage, which a beta of 0 leaves finite.
    pub fn new(
        losses: &Figure,
        pattern: &[f64],
        capital_ratio: f64,
        [risk_adjusted, risk_free]: [f64; 2],
    ) -> Commitment {
        let unpaid = discounted_unpaid(pattern, risk_adjusted);
        let capital: Vec<Figure> =
            unpaid.iter().map(|share| losses * (share * capital_ratio)).collect();
        Commitment {
            discounted_losses: losses * unpaid[0],
            total: Figure::sum(&capital),
            discounted_total: present_value(&capital, risk_free),
            capital,
        }
    }
}

/// For the layer below each of the rising `tops`, its share of a claim's expected cost and of the
/// proportional-hazards load, ∫ (S^exponent − S) dx. Both add up over layers. `None` with no load.
pub fn layer_shares(severity: &Distribution, tops: &[f64], exponent: f64) -> Option<Vec<[f64; 2]>> {
    // Cells of the chance of being exceeded, evenly spaced in its logit. The last stands for the rest.
    const CELLS: usize = 60_000;
    let edge = |at: usize| match at {
        0 => 1.0,
        CELLS => 0.0,
        _ => 1.0 / (1.0 + libm::exp(-20.0 + 56.0 * at as f64 / CELLS as f64)),
    };
    let mut sizes: Vec<Real<Scalar>> =
        (0..CELLS).map(|at| Real::splat((edge(at) + edge(at + 1)) / 2.0)).collect();
    severity.at_survivals(&mut sizes);
    let chances = |power: f64| -> Vec<f64> {
        (0..CELLS).map(|at| libm::pow(edge(at), power) - libm::pow(edge(at + 1), power)).collect()
    };
    let both = [chances(1.0), chances(exponent)];
    let layer = |(bottom, &top): (f64, &f64)| {
        let [cost, distorted] = both.each_ref().map(|chances| {
            let cells = sizes.iter().zip(chances);
            Sum::of(cells.map(|(size, chance)| chance * (size.get().clamp(bottom, top) - bottom)))
        });
        [cost, (distorted - cost).max(0.0)]
    };
    let layers: Vec<[f64; 2]> = [0.0].iter().chain(tops).copied().zip(tops).map(layer).collect();
    let [cost, load] = [0, 1].map(|at| Sum::of(layers.iter().map(|layer| layer[at])));
    (load > 1e-9 * cost).then(|| layers.iter().map(|one| [one[0] / cost, one[1] / load]).collect())
}
