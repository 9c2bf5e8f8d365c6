//! What can be chosen: weights that add up to 1, and numbers within ranges.

use tailrace_math::convex::{Affine, Program, tidy_weights};

/// Weights are rounded, so they may pass a limit by this much.
const ROUNDING: f64 = 5e-4;
const PRIMES: [usize; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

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

    /// The value at this place in its range, to four figures.
    pub(crate) fn value(&self, index: usize, place: f64) -> f64 {
        let ([least, most], place) = (self.ranges[index], place.clamp(0.0, 1.0));
        let exact = if least > 0.0 {
            least * libm::pow(most / least, place)
        } else {
            least + (most - least) * place
        };
        // A narrow range needs more.
        let spare = libm::log10(exact.abs() / (most - least)).clamp(0.0, 12.0) as usize;
        format!("{exact:.*e}", 3 + spare).parse().unwrap_or(exact).clamp(least, most)
    }

    pub(crate) fn point(&self, coordinates: &[f64]) -> Point {
        let values =
            (0..self.ranges.len()).map(|at| self.value(at, coordinates[self.weights + at]));
        Point { weights: tidy_weights(&coordinates[..self.weights]), values: values.collect() }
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

    /// Sets of values that are spread evenly over the ranges: Halton's sequence, with both ends.
    pub(crate) fn scattered(&self) -> Vec<Vec<f64>> {
        let place = |number: usize, base: usize| {
            let digits = std::iter::successors(Some(number), |rest| {
                Some(rest / base).filter(|&rest| rest > 0)
            });
            digits
                .fold((0.0, 1.0), |(sum, unit): (f64, f64), rest| {
                    (sum + (rest % base) as f64 * unit / base as f64, unit / base as f64)
                })
                .0
        };
        let count = (8 * self.ranges.len()).min(40);
        let values = |number: usize| {
            let each = (0..self.ranges.len()).map(|at| {
                if number == count { (at, 1.0) } else { (at, place(number, PRIMES[at % 12])) }
            });
            each.map(|(at, place)| self.value(at, place)).collect()
        };
        (0..=count).filter(|_| count > 0).map(values).collect()
    }
}
