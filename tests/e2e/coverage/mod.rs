//! How often a figure's 95% interval covers a known answer, over hundreds of seeds.
//!
//! These are slow, so they run only with `--ignored`, as `.ci/run` does. `--nocapture` prints the counts.

mod closed_forms;
mod every_column;
mod hard_cases;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::support::{Place, row};

/// With this many, a coverage of 95% is measured to about 1.1%.
const SEEDS: u64 = 400;
const WANTED: RangeInclusive<f64> = 0.90..=0.99;

/// The results of the `study.toml` in `place`, with these `flags`.
fn results(place: &Place, flags: &str, seed: u64) -> Value {
    let line = format!("run study.toml --out run{seed} --detail summary --seed {seed} {flags}");
    let results = place.json(&line);
    std::fs::remove_dir_all(place.path(&format!("run{seed}"))).unwrap();
    results
}

fn place_with(study: &str) -> Place {
    let place = Place::new();
    place.write("study.toml", study);
    place
}

/// The column that has the error of the figure in `column`.
fn error_column(row: &Value, column: &str) -> String {
    let own = format!("{}_std_error", column.trim_end_matches("_capital"));
    if row.get(&own).is_some() { own } else { "std_error".into() }
}

#[derive(Default, Clone, Copy)]
struct Count {
    covered: u64,
    missed: u64,
    withheld: u64,
}

/// The counts for each kind of figure.
#[derive(Default)]
struct Coverage(BTreeMap<String, Count>);

impl Coverage {
    /// What `count` finds in each of this many `seeds`.
    fn over(seeds: u64, count: impl Fn(u64, &mut Coverage) + Sync) -> Coverage {
        let of_seed = |seed: u64| {
            let mut found = Coverage::default();
            count(seed, &mut found);
            found
        };
        let mut all = Coverage::default();
        let found: Vec<Coverage> = (1..=seeds).into_par_iter().map(of_seed).collect();
        for (kind, more) in found.into_iter().flat_map(|one| one.0) {
            let count = all.0.entry(kind).or_default();
            count.covered += more.covered;
            count.missed += more.missed;
            count.withheld += more.withheld;
        }
        all
    }

    /// Counts whether the interval about a `row`'s `column` covers `exact`.
    fn add(&mut self, kind: &str, row: &Value, column: &str, exact: f64) {
        let count = self.0.entry(kind.into()).or_default();
        match row[column].as_f64().zip(row[error_column(row, column)].as_f64()) {
            Some((value, error)) if (value - exact).abs() <= 1.96 * error => count.covered += 1,
            Some(_) => count.missed += 1,
            None => count.withheld += 1,
        }
    }

    /// No more than the share `most_withheld` of any kind may have no error, unless its name holds one
    /// of the words in `thin`. Where most have none, the rest are the luckiest samples, so what counts
    /// is how seldom a wrong interval is given at all.
    #[track_caller]
    fn assert_honest(&self, most_withheld: f64, thin: &[&str]) {
        let mut faults = Vec::new();
        for (kind, &Count { covered, missed, withheld }) in &self.0 {
            let given = (covered + missed) as f64;
            let rate = covered as f64 / given;
            let line = format!("{kind}: {:.1}% of {given}, and {withheld} withheld", 100.0 * rate);
            println!("{line}");
            let is_honest = match withheld as f64 > 2.0 * given {
                true => missed as f64 <= 0.05 * (given + withheld as f64),
                false => WANTED.contains(&rate),
            };
            let is_given = withheld as f64 <= most_withheld * (given + withheld as f64);
            if !is_honest || !is_given && !thin.iter().any(|word| kind.contains(word)) {
                faults.push(line);
            }
        }
        assert!(faults.is_empty() && !self.0.is_empty(), "{}", faults.join("\n"));
    }
}

/// The chance that a standard normal variable is above `z`.
fn above(z: f64) -> f64 {
    libm::erfc(z / std::f64::consts::SQRT_2) / 2.0
}

fn density(z: f64) -> f64 {
    libm::exp(-z * z / 2.0) / std::f64::consts::TAU.sqrt()
}

/// The mean of a standard normal variable's excess over `z`.
fn excess(z: f64) -> f64 {
    density(z) - z * above(z)
}

/// The standard normal variable's 99% point.
const Z99: f64 = 2.326_347_874;

fn normal_tvar() -> f64 {
    density(Z99) / 0.01
}

fn normal_line(name: &str, written: f64, deviation: f64) -> String {
    format!(
        "[[entity.line]]\nname = '{name}'\npremium.written = {written}\n\
         core.amount = {{ distribution = 'normal', mean = 1000, std_dev = {deviation} }}\n"
    )
}
