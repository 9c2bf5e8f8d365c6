//! What can be chosen: weights that add up to 1, and numbers within ranges.

use tailrace_math::convex::{Affine, Program};

/// Weights are rounded, so they may pass a limit by this much.
const ROUNDING: f64 = 5e-4;
#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    pub weights: Vec<f64>,
    pub values: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct Space {
    pub weights: usize,
    /// Functions of the weights that may not be below 0.
    pub limits: Vec<Affine>,
    /// Of the values. One that is all above 0 is searched on a logarithmic scale.
    pub ranges: Vec<[f64; 2]>,
}

impl Space {
    /// The weights, and then each value's place in its range, from 0 to 1.
    pub(crate) fn coordinates(&self, point: &Point) -> Vec<f64> {
        let place = |(&value, &[least, most]): (&f64, &[f64; 2])| match least > 0.0 {
            _ if least == most => 0.0,
            true => libm::log(value / least) / libm::log(most / least),
            false => (value - least) / (most - least),
        };
        point
            .weights
            .iter()
            .copied()
            .chain(point.values.iter().zip(&self.ranges).map(place))
            .collect()
    }

    pub(crate) fn allows(&self, point: &Point) -> bool {
        let size =
            |limit: &Affine| limit.terms.iter().fold(1.0, |most, term| term.1.abs().max(most));
        self.limits.iter().all(|limit| limit.at(&point.weights) >= -ROUNDING * size(limit))
    }

    /// Its limits, on the coordinates.
    pub(crate) fn program(&self) -> Program {
        let mut program = Program::of_weights(self.weights);
        program.floors.extend(self.limits.iter().cloned());
        program
    }
}
