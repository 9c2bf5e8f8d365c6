//! What must always hold, tried on seeded random studies that mix every feature.
//!
//! An *identity* holds within one run. A *relation* holds between a study and an edited copy of it.
//! The suite tries a quick sample. For more, or to look at one study again:
//!
//! ```sh
//! GENERATED_STUDIES=10000 cargo test --release --test generated what_must -- --nocapture
//! ```
//!
//! `GENERATED_FIRST_SEED` says where to start, and `GENERATED_CHECK` keeps only the checks whose
//! names contain it.

mod compare;
mod dice;
mod document;
mod generator;
mod identities;
mod keys;
mod outcome;
mod relations;
mod shrink;
mod treaties;
mod trial;

use std::collections::BTreeMap;
use std::env;

use rayon::prelude::*;

use trial::{Check, Failure, Trial, Verdict};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The size of the quick sample. Every check applies to some of this many studies.
const QUICK_SAMPLE: u64 = 100;
/// In the quick sample each check is made on this many studies. Otherwise it is made on all.
const QUICK_TRIES: usize = 20;

fn setting(variable: &str, default: u64) -> u64 {
    env::var(variable).map_or(default, |text| text.parse().expect("a whole number"))
}

/// What came of one check on one study.
struct Finding {
    seed: u64,
    check: &'static Check,
    result: Result<Verdict, Failure>,
}

/// Runs the studies with these seeds, and makes each check on them until it has applied to `enough`.
fn examine(seeds: &[u64], checks: &[&'static Check], enough: usize) -> Vec<Finding> {
    let started: Vec<_> =
        seeds.par_iter().map(|&seed| Trial::new(seed, generator::generate(seed))).collect();
    let (mut trials, mut findings) = (Vec::new(), Vec::new());
    for (&seed, trial) in seeds.iter().zip(started) {
        match trial {
            Ok(trial) => trials.push(trial),
            Err(failure) => {
                findings.push(Finding { seed, check: &trial::IT_RUNS, result: Err(failure) })
            }
        }
    }
    findings.par_extend(checks.par_iter().enumerate().with_max_len(1).flat_map_iter(
        |(number, &check)| {
            // Each check starts at a different study, so that together they use the whole sample.
            let (before, after) = trials.split_at(number * trials.len() / checks.len());
            let all = after.iter().chain(before).map(move |trial| Finding {
                seed: trial.seed,
                check,
                result: trial.put_to(check),
            });
            all.filter(|finding| !matches!(finding.result, Ok(Verdict::NotApplicable))).take(enough)
        },
    ));
    findings
}

/// Prints each kind of failure once, with its seeds and the smallest study that is found to show it.
/// Returns how many kinds there are.
fn print_failures(findings: &[Finding]) -> usize {
    let mut kinds: BTreeMap<String, Vec<&Finding>> = BTreeMap::new();
    for finding in findings {
        if let Err(failure) = &finding.result {
            kinds
                .entry(format!("{}: {}", finding.check.name, failure.kind()))
                .or_default()
                .push(finding);
        }
    }
    let describe = |(kind, alike): (&String, &Vec<&Finding>)| {
        let seeds: Vec<u64> = alike.iter().map(|finding| finding.seed).take(10).collect();
        let failure = alike[0].result.clone().unwrap_err();
        let smallest = shrink::smallest(seeds[0], alike[0].check, failure);
        format!(
            "==== {kind}\n{} studies, from seeds {seeds:?}. The first, cut down:\n{smallest}\n",
            alike.len()
        )
    };
    let descriptions: Vec<String> = kinds.par_iter().map(describe).collect();
    println!("{}", descriptions.concat());
    kinds.len()
}

/// Each of these is on an edge that few studies reach: a margin that a dividend holds at 0, classes
/// of assets with the same risk, and risks that are only rounding.
#[test]
fn rare_studies_pass_too() {
    let checks: Vec<&Check> = identities::ALL.iter().chain(relations::ALL).collect();
    let findings = examine(&[5374, 6161, 6689, 8912], &checks, usize::MAX);
    assert_eq!(print_failures(&findings), 0, "there are failures of this many kinds");
}

#[test]
fn what_must_always_hold_does_on_generated_studies() {
    let (first, count) =
        (setting("GENERATED_FIRST_SEED", 0), setting("GENERATED_STUDIES", QUICK_SAMPLE));
    let wanted = env::var("GENERATED_CHECK").unwrap_or_default();
    let checks = identities::ALL.iter().chain(relations::ALL);
    let checks: Vec<&Check> = checks.filter(|check| check.name.contains(&wanted)).collect();
    assert!(!checks.is_empty(), "no check has `{wanted}` in its name");

    let enough = if env::var("GENERATED_STUDIES").is_ok() { usize::MAX } else { QUICK_TRIES };
    let seeds: Vec<u64> = (first..first + count).collect();
    let mut findings = Vec::new();
    for batch in seeds.chunks(QUICK_SAMPLE as usize) {
        let found = examine(batch, &checks, enough);
        for Finding { seed, check, result } in &found {
            if let Err(failure) = result {
                println!("Seed {seed} fails {}: {}", check.name, failure.kind());
            }
        }
        println!("Done up to seed {}.", batch[batch.len() - 1]);
        findings.extend(found);
    }
    assert_eq!(print_failures(&findings), 0, "there are failures of this many kinds");
    for check in checks {
        let held = findings.iter().filter(|finding| finding.check.name == check.name).count();
        println!("{held:>6} studies: {}", check.name);
        assert!(held > 0 || count < QUICK_SAMPLE, "`{}` applied to no study", check.name);
    }
}
