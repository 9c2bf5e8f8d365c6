//! Seeded random choices.

use std::cell::RefCell;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

/// Its methods take `&self`, so that one choice can be written inside another.
pub struct Dice(RefCell<Xoshiro256PlusPlus>);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(RefCell::new(Xoshiro256PlusPlus::seed_from_u64(seed)))
    }

    pub fn chance(&self, probability: f64) -> bool {
        self.0.borrow_mut().random_bool(probability)
    }

    /// A whole number from `low` to `high`, both included.
    pub fn whole(&self, low: usize, high: usize) -> usize {
        self.0.borrow_mut().random_range(low..=high)
    }

    /// A number from `low` to `high`. It has three decimals, so that a printed study is easy to read.
    pub fn number(&self, low: f64, high: f64) -> f64 {
        (self.0.borrow_mut().random_range(low..=high) * 1000.0).round() / 1000.0
    }

    pub fn pick<T: Clone>(&self, choices: &[T]) -> T {
        choices[self.whole(0, choices.len() - 1)].clone()
    }

    /// At least one of the `choices`, in their order.
    pub fn some_of<T: Clone>(&self, choices: &[T]) -> Vec<T> {
        let certain = self.whole(0, choices.len() - 1);
        let chosen =
            choices.iter().enumerate().filter(|(at, _)| *at == certain || self.chance(0.5));
        chosen.map(|(_, choice)| choice.clone()).collect()
    }

    /// The value with this probability, and otherwise a null, which leaves its key out of a study.
    pub fn maybe(&self, probability: f64, value: impl Into<Value>) -> Value {
        if self.chance(probability) { value.into() } else { Value::Null }
    }

    /// Half of the time, a number from `low` to `high`.
    pub fn optional(&self, low: f64, high: f64) -> Value {
        self.maybe(0.5, self.number(low, high))
    }

    /// Positive shares that add up to 1 exactly, since they are multiples of 1/32.
    pub fn shares(&self, count: usize) -> Vec<f64> {
        let mut parts = vec![1.0 / 32.0; count];
        for _ in count..32 {
            parts[self.whole(0, count - 1)] += 1.0 / 32.0;
        }
        parts
    }
}
