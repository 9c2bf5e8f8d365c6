//! Simulated figures that carry their errors through arithmetic.
//!
//! To first order a figure is the mean of an influence over the paths. Its *trace* holds those
//! influences, each with a random sign, added up in 1,024 slots. A path has the same sign and slot
//! in every trace, so the trace of any function of figures follows by the chain rule, and allows for
//! their correlation. A trace's length is the standard error: exactly up to 1,024 paths, and to about
//! 2% beyond. Paths that share a scenario from a file share a sign and a slot, so the length then
//! allows for their dependence.

use std::ops::{Add, Div, Mul, Sub};

use crate::Estimate;
use crate::sum::{CHUNK, total, total_of_pairs};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Figure {
    pub value: f64,
    /// Empty for an exact figure. Slots past the paths' own hold other, independent errors.
    trace: Vec<f64>,
    /// The error itself, for a figure that was measured directly.
    measured_error: Option<f64>,
    /// Whether it rests on too few outcomes to have an error.
    is_rough: bool,
}

impl From<f64> for Figure {
    fn from(value: f64) -> Figure {
        Figure { value, ..Figure::default() }
    }
}

impl From<&Figure> for Figure {
    fn from(figure: &Figure) -> Figure {
        figure.clone()
    }
}

impl Figure {
    pub(crate) fn traced(value: f64, trace: Vec<f64>, is_rough: bool) -> Figure {
        Figure { value, trace, measured_error: None, is_rough }
    }

    /// With its error known more closely than its trace tells.
    pub(crate) fn measured(self, measured_error: Option<f64>) -> Figure {
        Figure { measured_error, ..self }
    }

    /// The same influences, about another value.
    pub(crate) fn valued(self, value: f64) -> Figure {
        Figure { value, ..self }
    }

    pub(crate) fn rough_if(self, is_rough: bool) -> Figure {
        Figure { is_rough: self.is_rough || is_rough, ..self }
    }

    /// Adds errors that are independent of the paths. Those at one position are of one source.
    pub(crate) fn with_errors(mut self, errors: impl IntoIterator<Item = f64>) -> Figure {
        self.trace.resize(CHUNK, 0.0);
        self.trace.extend(errors);
        Figure { measured_error: None, ..self }
    }

    pub fn estimate(&self) -> Estimate {
        let error = self.measured_error.unwrap_or_else(|| total(&self.trace, |x| x * x).sqrt());
        Estimate { value: self.value + 0.0, std_error: (!self.is_rough).then_some(error) }
    }

    /// The covariance of its error with that of a figure from the same paths.
    pub fn error_covariance(&self, other: &Figure) -> f64 {
        let slots = self.trace.len().min(other.trace.len()).min(CHUNK);
        total_of_pairs(&self.trace[..slots], &other.trace[..slots], |a, b| a * b)
    }

    /// The sum of the figures, each times its weight.
    pub fn combination<'a>(terms: impl IntoIterator<Item = (f64, &'a Figure)>) -> Figure {
        let mut sum = Figure::default();
        for (weight, term) in terms {
            sum.value += weight * term.value;
            sum.is_rough |= term.is_rough;
            if !term.trace.is_empty() && weight != 0.0 {
                let alone = term.measured_error.filter(|_| sum.trace.is_empty());
                sum.measured_error = alone.map(|error| error * weight.abs());
                sum.trace.resize(sum.trace.len().max(term.trace.len()), 0.0);
                sum.trace.iter_mut().zip(&term.trace).for_each(|(sum, x)| *sum += weight * x);
            }
        }
        sum
    }

    pub fn sum<'a>(terms: impl IntoIterator<Item = &'a Figure>) -> Figure {
        Figure::combination(terms.into_iter().map(|term| (1.0, term)))
    }
}

macro_rules! operator {
    ($Trait:ident, $method:ident, |$a:ident, $b:ident| $slopes:expr) => {
        impl<T: Into<Figure>> $Trait<T> for &Figure {
            type Output = Figure;

            fn $method(self, other: T) -> Figure {
                let other = other.into();
                let ($a, $b) = (self.value, other.value);
                let slopes: [f64; 2] = $slopes;
                Figure::combination(slopes.into_iter().zip([self, &other])).valued($a.$method($b))
            }
        }

        impl<T: Into<Figure>> $Trait<T> for Figure {
            type Output = Figure;

            fn $method(self, other: T) -> Figure {
                (&self).$method(other)
            }
        }
    };
}

operator!(Add, add, |a, b| [1.0, 1.0]);
operator!(Sub, sub, |a, b| [1.0, -1.0]);
operator!(Mul, mul, |a, b| [b, a]);
operator!(Div, div, |a, b| [1.0 / b, -a / (b * b)]);
