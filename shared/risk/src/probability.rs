//! Levels as exact decimals.

/// A level strictly between 0 and 1, as the decimal that was written.
///
/// In binary, 0.9 × 10 can land either side of 9. Ranks are therefore worked out in whole numbers.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Probability {
    value: f64,
    numerator: u128,
    denominator: u128,
}

impl Probability {
    /// `None` unless `value` is at least 0.000001 and below 1.
    pub fn new(value: f64) -> Option<Probability> {
        if !(1e-6..1.0).contains(&value) {
            return None;
        }
        // This prints the shortest decimal that reads back as `value`.
        let text = value.to_string();
        let digits = text.strip_prefix("0.")?;
        let denominator = 10u128.checked_pow(digits.len() as u32)?;
        Some(Probability { value, numerator: digits.parse().ok()?, denominator })
    }

    pub fn get(self) -> f64 {
        self.value
    }

    /// The rank, from 1, of the smallest of `count` outcomes x with F(x) ≥ this level.
    pub(crate) fn rank(self, count: u64) -> u64 {
        (self.numerator * u128::from(count)).div_ceil(self.denominator) as u64
    }

    /// (1 − level) × `count`: the number of outcomes in the tail, whole when it should be.
    pub fn tail_size(self, count: u64) -> f64 {
        let scaled = (self.denominator - self.numerator) * u128::from(count);
        (scaled / self.denominator) as f64
            + (scaled % self.denominator) as f64 / self.denominator as f64
    }

    /// The variance of whether one outcome lies below the level.
    pub(crate) fn variance(self) -> f64 {
        self.value * (1.0 - self.value)
    }
}
