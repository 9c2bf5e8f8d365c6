//! The values that can be tried: rounded to a few figures, or whole where only whole numbers will do.

use tailrace_math::convex::tidy_weights;

use crate::{Point, Space};

const PRIMES: [usize; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

pub(crate) struct Domain {
    pub(crate) space: Space,
    /// By value, whether it is a whole number. Those past its end are not.
    pub(crate) are_whole: Vec<bool>,
}

impl std::ops::Deref for Domain {
    type Target = Space;

    fn deref(&self) -> &Space {
        &self.space
    }
}

impl Domain {
    fn is_whole(&self, index: usize) -> bool {
        self.are_whole.get(index) == Some(&true)
    }

    /// `from` with one value moved by `shift` of its range. A whole number moves by 1 at least.
    pub(crate) fn moved(&self, from: &Point, index: usize, shift: f64) -> Point {
        let ([least, most], mut moved) = (self.ranges[index], from.clone());
        moved.values[index] =
            self.value(index, self.coordinates(from)[self.weights + index] + shift);
        if self.is_whole(index) && moved == *from {
            moved.values[index] = (from.values[index] + shift.signum()).clamp(least, most);
        }
        moved
    }

    /// The least and the most that a coordinate can be, within `reach` of `from`.
    pub(crate) fn ends(&self, from: &Point, coordinate: usize, reach: f64) -> [f64; 2] {
        let place = self.coordinates(from)[coordinate];
        match coordinate
            .checked_sub(self.weights)
            .filter(|&index| self.is_whole(index) && reach > 0.0)
        {
            Some(index) => [-reach, reach]
                .map(|shift| self.coordinates(&self.moved(from, index, shift))[coordinate]),
            None => [(place - reach).max(0.0), (place + reach).min(1.0)],
        }
    }

    /// The value at this place in its range, to four figures.
    pub(crate) fn value(&self, index: usize, place: f64) -> f64 {
        let ([least, most], place) = (self.ranges[index], place.clamp(0.0, 1.0));
        let exact = if least > 0.0 {
            least * libm::pow(most / least, place)
        } else {
            least + (most - least) * place
        };
        if self.is_whole(index) {
            return exact.round().clamp(least, most);
        }
        // A narrow range needs more.
        let spare = libm::log10(exact.abs() / (most - least)).clamp(0.0, 12.0) as usize;
        format!("{exact:.*e}", 3 + spare).parse().unwrap_or(exact).clamp(least, most)
    }

    pub(crate) fn point(&self, coordinates: &[f64]) -> Point {
        let values =
            (0..self.ranges.len()).map(|at| self.value(at, coordinates[self.weights + at]));
        Point { weights: tidy_weights(&coordinates[..self.weights]), values: values.collect() }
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
