//! Whether part of a file is a fair sample of the whole.

/// The shares of a file's highest, and of its lowest, figures that a part should have its due of.
const TAILS: [f64; 4] = [0.5, 0.1, 0.01, 0.001];
/// In a shuffled file, a surprise this large has a chance below 1 in 400,000.
const TOO_SURPRISING: f64 = 13.0;
/// A part whose mean is this many of its own standard errors from the file's has missed something.
const TOO_MANY_ERRORS: f64 = 5.0;
/// A smaller part has no standard error to speak of.
const FEWEST_FOR_ERROR: usize = 100;

/// Minus the logarithm of Chernoff's bound on the chance that `found` of `count` scenarios fall in a
/// part that is this `share` of the file.
fn surprise(found: usize, count: usize, share: f64) -> f64 {
    let term = |found: usize, share: f64| match found {
        0 => 0.0,
        _ => found as f64 * libm::log(found as f64 / (count as f64 * share)),
    };
    term(found, share) + term(count - found, 1.0 - share)
}

/// One figure of each scenario, in the order in which paths take them.
pub(crate) struct Figures {
    values: Vec<f64>,
    /// For each of the [`TAILS`], the figures that its lowest are below and its highest are above.
    bounds: Vec<[f64; 2]>,
}

impl Figures {
    pub(crate) fn new(values: Vec<f64>) -> Figures {
        let mut sorted = values.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let bounds = |share: &f64| {
            let within = ((share * sorted.len() as f64) as usize).min(sorted.len() - 1);
            [sorted[within], sorted[sorted.len() - 1 - within]]
        };
        Figures { bounds: TAILS.iter().map(bounds).collect(), values }
    }

    /// Whether the first `part` of them has far more or far less than its due of some tail.
    pub(crate) fn is_skewed(&self, part: usize) -> bool {
        let share = part as f64 / self.values.len() as f64;
        let is_uneven = |is_in_tail: &dyn Fn(f64) -> bool| {
            let count = |values: &[f64]| values.iter().filter(|&&value| is_in_tail(value)).count();
            surprise(count(&self.values[..part]), count(&self.values), share) > TOO_SURPRISING
        };
        (1..self.values.len()).contains(&part)
            && self.bounds.iter().any(|&[low, high]| {
                is_uneven(&|value| value < low) || is_uneven(&|value| value > high)
            })
    }

    /// Whether the rest holds figures so large that the first `part` gives no hint of them.
    pub(crate) fn hides_outliers(&self, part: usize) -> bool {
        if !(FEWEST_FOR_ERROR..self.values.len()).contains(&part) {
            return false;
        }
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let (seen, whole) = (mean(&self.values[..part]), mean(&self.values));
        let squares: f64 = self.values[..part].iter().map(|x| (x - seen) * (x - seen)).sum();
        (whole - seen).abs() > TOO_MANY_ERRORS * squares.sqrt() / part as f64 + 1e-9 * whole.abs()
    }

    /// Whether the file is sorted, in whole or in part.
    pub(crate) fn is_ordered(&self) -> bool {
        (1..8).any(|eighths| self.is_skewed(self.values.len() * eighths / 8))
    }
}
