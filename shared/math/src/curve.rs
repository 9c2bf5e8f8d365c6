//! A smooth function as a table of polynomials.
//!
//! Quantile functions that need iteration are tabulated once, so that a draw costs one look-up
//! and takes exactly one uniform. That keeps random numbers common across runs and copulas.

use std::f64::consts::PI;

use crate::{Isa, ParameterError, Real};

const TERMS: usize = 10;
const MAX_PIECES: usize = 4096;
/// The largest error accepted, relative to the larger of 1 and the function's value.
const TOLERANCE: f64 = 1e-11;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Curve {
    low: f64,
    pieces_per_unit: f64,
    /// Chebyshev coefficients of each piece.
    pieces: Vec<[f64; TERMS]>,
}

impl Curve {
    /// Tabulates `function` on `low..=high`, with as many pieces as the tolerance needs.
    pub(crate) fn fit(
        low: f64,
        high: f64,
        function: impl Fn(f64) -> f64,
    ) -> Result<Curve, ParameterError> {
        let mut pieces = 8;
        while pieces <= MAX_PIECES {
            let curve = Self::with_pieces(low, high, pieces, &function);
            // Interpolation is worst at the ends and middles of pieces.
            let accurate = (0..=2 * pieces).all(|step| {
                let x = low + (high - low) * step as f64 / (2 * pieces) as f64;
                let exact = function(x);
                (curve.value(x) - exact).abs() <= TOLERANCE * exact.abs().max(1.0)
            });
            if accurate {
                return Ok(curve);
            }
            pieces *= 2;
        }
        Err(ParameterError("these parameters are too extreme to simulate accurately".into()))
    }

    pub(crate) fn with_pieces(
        low: f64,
        high: f64,
        pieces: usize,
        function: &impl Fn(f64) -> f64,
    ) -> Curve {
        let pieces_per_unit = pieces as f64 / (high - low);
        let cosine = |term: usize, node: usize| {
            libm::cos(PI * term as f64 * (node as f64 + 0.5) / TERMS as f64)
        };
        let fit_piece = |piece: usize| {
            let values: [f64; TERMS] = std::array::from_fn(|node| {
                function(low + (piece as f64 + 0.5 + 0.5 * cosine(1, node)) / pieces_per_unit)
            });
            std::array::from_fn(|term| {
                let sum: f64 = (0..TERMS).map(|node| values[node] * cosine(term, node)).sum();
                sum * if term == 0 { 1.0 } else { 2.0 } / TERMS as f64
            })
        };
        Curve { low, pieces_per_unit, pieces: (0..pieces).map(fit_piece).collect() }
    }

    /// The function's value. Outside the table it is the value at the nearer end.
    #[inline(always)]
    pub(crate) fn at<S: Isa>(&self, x: Real<S>) -> Real<S> {
        x.map(
            #[inline(always)]
            |x| self.value(x),
        )
    }

    /// Clenshaw's recurrence on the piece that holds `x`.
    #[inline(always)]
    fn value(&self, x: f64) -> f64 {
        let position = ((x - self.low) * self.pieces_per_unit).clamp(0.0, self.pieces.len() as f64);
        let index = (position as u32).min(self.pieces.len() as u32 - 1);
        let coefficients = &self.pieces[index as usize];
        let t = 2.0 * (position - f64::from(index)) - 1.0;
        let (mut next, mut after) = (0.0, 0.0);
        for coefficient in coefficients[1..].iter().rev() {
            (next, after) = ((2.0 * t).mul_add(next, coefficient - after), next);
        }
        t.mul_add(next, coefficients[0] - after)
    }
}
