//! Triangles and reserving methods.
//!
//! [`analyse`] gives the reserves of [`Triangle`]s by any [`Method`], with their errors and a
//! back-test. [`scheel`] values a run-off, and [`calibration`] fits a study's lines.
//! `docs/reserving.md` has the formulas. This crate does no I/O and knows no file format.

mod analysis;
mod back_test;
mod bootstrap;
pub mod calibration;
mod development;
mod methods;
pub mod scheel;
mod triangle;

pub use analysis::{Analyses, Analysis, Case, Figures, Method, Settings, Together, analyse};
pub use back_test::{BackTest, Uniformity};
pub use bootstrap::{Bootstrap, MAX_TOGETHER, Simulated, reserve_ratios};
pub use development::{Average, Tail};
pub use methods::chain_ladder::reserves_by_year;
pub use triangle::{Calendar, MAX_PERIODS, Month, Origin, Triangle};

/// Why a triangle has no figures.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Unfit(pub String);

/// Unlike `Iterator::sum`, an empty total is 0 and not −0.
fn total(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |sum, value| sum + value)
}

/// The first few of `names`, and how many more there are.
fn listed(names: &[String]) -> String {
    match names.split_at(names.len().min(4)) {
        (first, []) => first.join(", "),
        (first, rest) => format!("{} and {} more", first.join(", "), rest.len()),
    }
}

/// The correlations of series of the same length, about 0. A series of zeros has none.
fn cosines(series: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let dot = |i: usize, j: usize| total(series[i].iter().zip(&series[j]).map(|(a, b)| a * b));
    let size = series.len();
    correlations(&(0..size).map(|i| (0..=i).map(|j| dot(i, j)).collect()).collect::<Vec<_>>())
}

/// The correlation matrix of the covariances in a lower triangle.
fn correlations(covariances: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let entry = |i: usize, j: usize| match covariances[i][i].sqrt() * covariances[j][j].sqrt() {
        _ if i == j => 1.0,
        scale if scale > 0.0 => (covariances[i.max(j)][i.min(j)] / scale).clamp(-1.0, 1.0),
        _ => 0.0,
    };
    let size = covariances.len();
    (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
}
