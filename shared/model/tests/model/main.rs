//! The model against accounts worked by hand, closed forms and plain reference code.

mod accounts;
mod allocations;
mod capital;
mod coalitions;
mod covers;
mod determinism;
mod economy;
mod events;
mod group;
mod reinsurance;
mod scenarios;
mod strategies;
mod underwriting;

use std::collections::BTreeMap;
use std::ops::Range;

use tailrace_math::simd::Level;
use tailrace_model::{Model, Output, Pilot};
use tailrace_study::Study;

const EVERYTHING: &str = include_str!("../../../../tests/data/everything.toml");
const DFAIC: &str = include_str!("../../../../examples/dfaic.toml");

/// `files` are names and contents.
fn with_files(text: &str, files: &[(&str, &str)]) -> Result<Study, String> {
    let version = if text.contains("format_version") { "" } else { "format_version = 1\n" };
    let read = |name: &str| {
        let file = files.iter().find(|file| file.0 == name).ok_or("there is no such file")?;
        Ok(file.1.to_owned().into())
    };
    Study::parse_with("test.toml", format!("{version}{text}").as_bytes(), &read)
        .map_err(|refusal| refusal.to_string())
}

fn study(text: &str) -> Study {
    with_files(text, &[]).unwrap_or_else(|refusal| panic!("{refusal}"))
}

#[track_caller]
fn assert_refused(text: &str, files: &[(&str, &str)], cause: &str) {
    let refusal = with_files(text, files).err().unwrap_or("it was accepted".into());
    assert!(refusal.contains(cause), "expected `{cause}`: {refusal}");
}

#[derive(PartialEq)]
struct Table {
    rows_per_path: usize,
    columns: BTreeMap<String, Vec<f64>>,
}

impl Table {
    /// One row's figure on every path.
    fn series(&self, column: &str, row: usize) -> Vec<f64> {
        self.columns[column].iter().skip(row).step_by(self.rows_per_path).copied().collect()
    }

    /// One row's figure on the first path.
    fn first(&self, column: &str, row: usize) -> f64 {
        self.columns[column][row]
    }
}

fn simulate_at(
    level: Level,
    study: &Study,
    pilot: &Pilot,
    paths: Range<u64>,
    output: Output,
) -> Table {
    let mut block = Model::new(study, 1).simulate(level, pilot, paths, &[output]).unwrap();
    let columns = output.column_names(study).into_iter().zip(block.take(output)).collect();
    Table { rows_per_path: output.rows_per_path(study), columns }
}

fn simulate(text: &str, paths: u64, output: Output) -> Table {
    simulate_with(text, &[], paths, output)
}

fn simulate_with(text: &str, files: &[(&str, &str)], paths: u64, output: Output) -> Table {
    let (study, level) =
        (with_files(text, files).unwrap_or_else(|refusal| panic!("{refusal}")), Level::best());
    let needs_means = [Output::Coalitions, Output::Segments].contains(&output);
    let pilot = if needs_means { Pilot::simulate } else { Pilot::rough };
    simulate_at(level, &study, &pilot(&study, 1, level), 0..paths, output)
}

#[track_caller]
fn assert_close(ours: f64, expected: f64) {
    assert!(
        (ours - expected).abs() <= 1e-11 * expected.abs().max(1.0),
        "{ours} against {expected}"
    );
}

/// The mean must be within four of its own standard errors of `exact`.
#[track_caller]
fn assert_mean(values: impl IntoIterator<Item = f64>, exact: f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let error = values.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>().sqrt() / count;
    assert!(
        (mean - exact).abs() <= 4.0 * error + 1e-10 * exact.abs(),
        "{mean} ± {error} against {exact}"
    );
}

fn products(first: &[f64], second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(a, b)| a * b).collect()
}
