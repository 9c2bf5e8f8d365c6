//! Measures, allocations and prices against their definitions, closed forms and published tables.

mod allocations;
mod compare;
mod digests;
mod distortions;
mod euler;
mod measures;
mod owen;
mod prices;
mod solve;

use std::convert::Infallible;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tailrace_math::StreamKey;
use tailrace_math::simd::{Level, Scalar};
use tailrace_risk::*;

/// Series of which the last weighs the others, if they are weighted.
struct Sample {
    series: Vec<Vec<f64>>,
    is_weighted: bool,
}

impl Sample {
    fn of<R: AsRef<[f64]>>(rows: &[R], is_weighted: bool) -> Sample {
        let column = |at: usize| rows.iter().map(|row| row.as_ref()[at]).collect();
        Sample { series: (0..rows[0].as_ref().len()).map(column).collect(), is_weighted }
    }

    /// The game in which a coalition's loss is the sum of its members'.
    fn play(&self, statistic: Statistic, less_mean: bool, orders: Option<usize>) -> Game {
        let design = Design::new(self.series.len() - usize::from(self.is_weighted), orders);
        let measure = Measure { statistic, less_mean, multiple: 1.0, variable: 0 };
        let Ok(game) = allocate_sums(Level::best(), self, &design, measure);
        game
    }
}

impl Outcomes for Sample {
    type Error = Infallible;

    fn count(&self) -> u64 {
        self.series[..].count()
    }

    fn weights(&self, series: usize) -> Option<usize> {
        Some(self.series.len() - 1).filter(|&last| self.is_weighted && last != series)
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Infallible> {
        self.series[..].scan(visit)
    }
}

fn play<R: AsRef<[f64]>>(rows: &[R], statistic: Statistic, less_mean: bool) -> Game {
    Sample::of(rows, false).play(statistic, less_mean, None)
}

fn capitals(game: &Game, method: Method) -> Vec<Figure> {
    let allocation = game.allocations.iter().find(|one| one.method == method).unwrap();
    allocation.shares.iter().map(|share| share.capital.clone().unwrap()).collect()
}

fn values(figures: &[Figure]) -> Vec<f64> {
    figures.iter().map(|figure| figure.value).collect()
}

fn level(value: f64) -> Probability {
    Probability::new(value).unwrap()
}

fn hazards(exponent: f64) -> Statistic {
    Statistic::Distorted(Distortion::ProportionalHazards(exponent))
}

fn normals(seed: u64) -> impl FnMut() -> f64 {
    let mut stream = StreamKey::new(seed).stream::<Scalar>(0);
    move || stream.normal().get()
}

#[track_caller]
fn assert_near(ours: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = ours.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near && ours.len() == expected.len(), "{ours:?} against {expected:?}");
}

/// The error itself must be under `most`, or the test could not fail.
#[track_caller]
fn assert_within_four_errors(figure: &Figure, exact: f64, most: f64) {
    let Estimate { value, std_error } = figure.estimate();
    let error = std_error.unwrap();
    assert!(
        (value - exact).abs() <= 4.0 * error && error < most,
        "{value} ± {error} against {exact}"
    );
}

fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() }
}
