//! Names and definitions in words.

use tailrace_risk::Distortion;
use tailrace_study::{Basis, Measure, Quantity, Statistic, Study, Variable};

use crate::numbers::level;

/// The methods of allocation, by their names in the tables. A run has only one of the first two.
pub const METHODS: [(&str, &str); 6] = [
    ("shapley", "Shapley"),
    ("owen", "Owen"),
    ("euler", "Euler"),
    ("covariance", "Covariance"),
    ("marginal", "Last in"),
    ("stand_alone", "Alone"),
];

/// Shapley's or Owen's, whichever the study has.
pub fn main_method(study: &Study) -> (&'static str, &'static str) {
    METHODS[usize::from(study.design.is_nested())]
}

pub fn year_name(study: &Study, year: usize) -> String {
    study.first_year.map_or(year as i64, |first| first + year as i64 - 1).to_string()
}

/// A column's or a metric's name, as the start of a sentence.
pub fn titled(name: &str) -> String {
    let mut letters = name.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Such as `99% TVaR of LOSS, less its mean`.
pub fn definition(measure: &Measure, loss: &str) -> String {
    let statistic = match (measure.statistic, measure.multiple) {
        (Statistic::Tvar(at), _) => format!("{} TVaR", level(at)),
        (Statistic::Var(at), _) => format!("{} VaR", level(at)),
        (Statistic::StdDev, Some(multiple)) => format!("standard deviation, times {multiple},"),
        (Statistic::StdDev, None) => "standard deviation".into(),
        (Statistic::Variance, _) => "variance".into(),
        (Statistic::Distorted(Distortion::ProportionalHazards(exponent)), _) => {
            format!("proportional-hazards mean, at exponent {exponent},")
        }
        (Statistic::Distorted(Distortion::Wang(shift)), _) => {
            format!("Wang transform, at shift {shift},")
        }
    };
    let basis = if measure.basis == Basis::Mean { ", less its mean" } else { "" };
    format!("{statistic} of {loss}{basis}")
}

pub fn loss_name(variable: Variable) -> String {
    let loss = match variable.quantity {
        Quantity::Surplus => "the fall in surplus",
        Quantity::UltimateSurplus => "the fall in surplus, with reserves at ultimate,",
        Quantity::EconomicSurplus => "the fall in economic surplus",
        Quantity::NetLosses => "ultimate net losses",
    };
    format!("{loss} by year {}", variable.year)
}
