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
use crate::unseen::widened;

/// How many slots after the paths' own hold the errors of a pilot simulation.
pub const PILOT_SLOTS: usize = 32;
/// A difference of more than this many standard errors is taken as real.
pub const CLEAR_ERRORS: f64 = 2.0;

/// With fewer outcomes than this beyond a level, a standard error is itself only rough.
pub const FEW_IN_TAIL: f64 = 100.0;
/// With fewer independent outcomes than this beyond it, a VaR has no standard error.
pub const FEWEST_FOR_VAR: f64 = 5.0;
/// The same for a TVaR.
pub const FEWEST_FOR_TVAR: f64 = 10.0;

/// Why a figure has no standard error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    /// It rests on too few outcomes.
    ThinTail,
    /// Too much of it lies beyond the largest outcomes that were seen.
    HeavyTail,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Figure {
    pub value: f64,
    /// Empty for an exact figure. Slots past the paths' own hold other, independent errors.
    trace: Vec<f64>,
    /// The error itself, for a figure that was measured directly.
    measured_error: Option<f64>,
    /// Whether it rests on too few outcomes to have an error.
    is_rough: bool,
    /// What outcomes beyond all those seen may add to it.
    unseen: f64,
    /// The sum of the sizes of the terms of that, which tells what is only their rounding.
    unseen_size: f64,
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
        Figure { value, trace, is_rough, ..Figure::default() }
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

    pub(crate) fn with_unseen(self, unseen: f64) -> Figure {
        Figure { unseen, unseen_size: unseen.abs(), ..self }
    }

    /// With the influences in `trace`, except that the first slot's stays as it is.
    pub(crate) fn retraced(self, mut trace: Vec<f64>) -> Figure {
        trace[0] = self.trace.first().copied().unwrap_or(0.0);
        Figure { trace, ..self }
    }

    /// Adds errors that are independent of the paths. Those at one position are of one source.
    pub(crate) fn with_errors(mut self, errors: impl IntoIterator<Item = f64>) -> Figure {
        self.trace.resize(CHUNK + PILOT_SLOTS, 0.0);
        self.trace.extend(errors);
        Figure { measured_error: None, ..self }
    }

    /// A figure of 0 with the error of something that a pilot found, in up to [`PILOT_SLOTS`] independent parts.
    pub fn pilot_error(parts: &[f64]) -> Figure {
        let trace = std::iter::repeat_n(0.0, CHUNK).chain(parts.iter().copied().take(PILOT_SLOTS));
        Figure::traced(0.0, trace.collect(), false)
    }

    /// The scatter of its influences: its error before any allowance for outcomes that were not seen.
    pub fn scatter(&self) -> f64 {
        self.measured_error.unwrap_or_else(|| total(&self.trace, |x| x * x).sqrt())
    }

    fn unseen(&self) -> f64 {
        if self.unseen.abs() > 1e-6 * self.unseen_size { self.unseen } else { 0.0 }
    }

    /// Its standard error, even where that is too doubtful to report.
    pub fn rough_error(&self) -> f64 {
        widened(self.scatter(), self.unseen())
    }

    /// Why its standard error is withheld, if it is.
    pub fn doubt(&self) -> Option<Doubt> {
        match self.is_rough {
            true => Some(Doubt::ThinTail),
            false => self.estimate().std_error.is_none().then_some(Doubt::HeavyTail),
        }
    }

    pub fn estimate(&self) -> Estimate {
        let std_error = (!self.is_rough).then(|| self.scatter());
        Estimate { value: self.value + 0.0, std_error }.allowing_for(self.unseen())
    }

    /// Whether it is above 0 by more than its sampling error explains.
    pub fn is_clearly_positive(&self) -> bool {
        self.value > CLEAR_ERRORS * self.scatter()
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
            sum.unseen += weight * term.unseen;
            sum.unseen_size += weight.abs() * term.unseen_size;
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
