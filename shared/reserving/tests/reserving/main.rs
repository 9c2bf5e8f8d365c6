//! The methods against published figures, closed forms, and simulations of their own models.

mod awkward;
mod bootstrap;
mod calibration;
mod methods;
mod scheel;

use tailrace_math::simd::{Level, Scalar};
use tailrace_math::{Stream, StreamKey};
use tailrace_reserving::*;
use tailrace_risk::Probability;

const RAA: &str = include_str!("../../../../examples/triangles/raa.csv");
const GENINS: &str = include_str!("../../../../examples/triangles/genins.csv");
const MW2008: &str = include_str!("../../../../examples/triangles/mw2008.csv");
const MISSING: f64 = f64::NAN;

fn with_calendar(calendar: Calendar, rows: &[impl AsRef<[f64]>]) -> Triangle {
    let origins = rows.iter().zip(0..).map(|(row, at)| Origin {
        start: Month::new(2001, 1).plus(at * calendar.origin_months),
        amounts: row.as_ref().iter().map(|&amount| (!amount.is_nan()).then_some(amount)).collect(),
    });
    Triangle::new(calendar, origins.collect()).unwrap()
}

fn triangle(rows: &[&[f64]]) -> Triangle {
    with_calendar(Calendar::YEARLY, rows)
}

fn rows_of(sample: &str) -> Vec<Vec<f64>> {
    let numbers =
        |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>();
    let mut cells: Vec<Vec<f64>> = sample.lines().skip(1).map(numbers).collect();
    cells.sort_by_key(|cell| (cell[1] as i64, cell[0] as i64));
    cells
        .chunk_by(|a, b| a[1] == b[1])
        .map(|row| row.iter().map(|cell| cell[2]).collect())
        .collect()
}

fn sample(text: &str) -> Triangle {
    with_calendar(Calendar::YEARLY, &rows_of(text))
}

fn settings(method: Method) -> Settings {
    Settings { method, average: Average::Volume, tail: Tail::default(), as_of: None }
}

fn bootstrap(simulations: u64) -> Settings {
    let levels = vec![Probability::new(0.995).unwrap()];
    settings(Method::Bootstrap(Bootstrap { simulations, seed: 1, together: false, levels }))
}

fn case(triangle: &Triangle) -> Case {
    Case { triangle: triangle.clone(), premiums: Vec::new() }
}

fn fit(triangle: &Triangle, settings: &Settings) -> Result<Analysis, Unfit> {
    analyse(Level::best(), &[&case(triangle)], settings).unwrap().triangles.remove(0)
}

fn mack(triangle: &Triangle) -> Analysis {
    fit(triangle, &settings(Method::Mack)).unwrap()
}

fn stream(name: &str) -> Stream<Scalar> {
    StreamKey::new(1).child(name).stream(0)
}

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
    (mean, (squares / values.len() as f64).sqrt())
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}
