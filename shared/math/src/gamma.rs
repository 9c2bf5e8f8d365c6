//! Gamma and beta variables whose shape differs from path to path, so that no table of quantiles can serve.
//!
//! The method is Marsaglia and Tsang's (ACM Transactions on Mathematical Software 26, 2000). Each
//! draw has streams of its own, so one lane's rejections cannot move another's numbers.

use crate::{Isa, Real, StreamKey, vectorized};

/// Each try fails less than one time in twenty.
const TRIES: u32 = 32;

/// For a shape of 1 or more. Its first try is at this normal score.
#[inline(always)]
fn from_one_up<S: Isa>(
    key: StreamKey,
    first_path: u64,
    shape: Real<S>,
    mut score: Real<S>,
) -> Real<S> {
    let centre = shape - 1.0 / 3.0;
    let spread = 1.0 / (centre * 9.0).sqrt();
    let mut own = key.stream::<S>(first_path);
    // It stays negative until a try is accepted.
    let mut accepted = Real::splat(-1.0);
    for _ in 0..TRIES {
        let root = score.mul_add(spread, 1.0);
        let cube = (root * root * root).max(1e-300);
        let bound = (1.0 - cube + cube.ln()).mul_add(centre, score * score * 0.5);
        let tried = own.uniform().ln().below(bound).select(cube, -1.0);
        accepted = accepted.below(0.0).select(tried, accepted);
        if accepted.below(0.0).bits() == 0 {
            break;
        }
        score = own.normal();
    }
    accepted.abs() * centre
}

/// A beta variable with these positive shapes, as one gamma variable over its sum with another. Its
/// four normal scores have this `loading` on the `shared` ones, which leaves its margin exact.
pub fn beta<S: Isa>(
    key: StreamKey,
    first_path: u64,
    shapes: [Real<S>; 2],
    shared: &[Real<S>; 4],
    loading: Real<S>,
) -> Real<S> {
    vectorized!(S, {
        let (mut own, rest) =
            (key.stream::<S>(first_path), (1.0 - loading * loading).max(0.0).sqrt());
        let mut logarithms = [Real::zero(); 2];
        for (at, (shape, logarithm)) in shapes.into_iter().zip(&mut logarithms).enumerate() {
            let score = shared[2 * at] * loading + own.normal() * rest;
            let other = shared[2 * at + 1] * loading + own.normal() * rest;
            let is_small = shape.below(1.0);
            // A small shape's variable can be below the least float, so only its logarithm is formed.
            *logarithm = from_one_up(
                key.numbered(at as u64),
                first_path,
                is_small.select(shape + 1.0, shape),
                score,
            )
            .ln();
            if is_small.bits() != 0 {
                *logarithm = is_small
                    .select(*logarithm + other.normal_cdf().max(1e-300).ln() / shape, *logarithm);
            }
        }
        1.0 / ((logarithms[1] - logarithms[0]).min(700.0).exp() + 1.0)
    })
}

/// One of several sources of gamma variables that can be correlated with each other.
#[derive(Debug, Clone, PartialEq)]
pub struct GammaNoise {
    loadings: Vec<f64>,
}

impl GammaNoise {
    /// `loadings` is a row of [`Correlation::loadings`](crate::Correlation::loadings), or `[1.0]`.
    /// Sources that draw with the same key have about that correlation, and exact margins.
    pub fn new(loadings: &[f64]) -> GammaNoise {
        GammaNoise { loadings: loadings.to_vec() }
    }

    #[inline(always)]
    fn score<S: Isa>(&self, key: StreamKey, first_path: u64) -> Real<S> {
        let mut score = Real::zero();
        for (source, &loading) in (0..).zip(&self.loadings).filter(|pair| *pair.1 != 0.0) {
            score = key.numbered(source).stream::<S>(first_path).normal().mul_add(loading, score);
        }
        score
    }

    /// A gamma variable with mean and variance `shape`. It is 0 where `shape` is not positive.
    pub fn draw<S: Isa>(&self, key: StreamKey, first_path: u64, shape: Real<S>) -> Real<S> {
        vectorized!(S, {
            let is_wanted = shape.above(0.0);
            if is_wanted.bits() == 0 {
                return Real::zero();
            }
            let shape = is_wanted.select(shape, 1.0);
            let is_small = shape.below(1.0);
            let mut value = from_one_up(
                key,
                first_path,
                is_small.select(shape + 1.0, shape),
                self.score(key, first_path),
            );
            if is_small.bits() != 0 {
                let key = key.numbered(u64::MAX);
                let uniform = match self.loadings.len() {
                    1 => key.stream::<S>(first_path).uniform(),
                    _ => self.score::<S>(key, first_path).normal_cdf(),
                };
                value = is_small.select(value * (uniform.ln() / shape).exp(), value);
            }
            is_wanted.select(value, 0.0)
        })
    }
}
