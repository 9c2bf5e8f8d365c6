//! An error covers the truth, or is withheld with a reason. `tests/e2e/coverage` counts how often.

use super::*;

/// The deviation of the total rises from √10,001 to √10,001.21.
#[test]
fn a_difference_of_vars_has_an_error_that_covers_the_truth() {
    let exact = 2.575_829 * (10_001.21_f64.sqrt() - 10_001_f64.sqrt());
    let ran = Case::named("paired-var").run("");
    let capital = ran.compared("c_up", "capital");
    let [ours, error] =
        ["difference", "difference_std_error"].map(|one| capital[one].as_f64().unwrap());
    assert!((ours - exact).abs() < 3.0 * error && error < 0.2, "{capital}");
}

/// A Pareto of shape a and scale 100 has the distorted mean 100 a e / (a e − 1), at exponent e.
#[test]
fn a_heavy_tail_has_an_honest_error_or_none() {
    let exact = 100.0 * 1.32 / 0.32 - 100.0 * 2.2 / 1.2;
    let ran = Case::named("heavy-tail").run("");
    match ran.capital()["std_error"].as_f64() {
        Some(error) => assert!((ran.required() - exact).abs() < 2.0 * error, "{}", ran.capital()),
        None => assert_says(ran.warning("heavy_tail").unwrap(), "`ph`"),
    }
}

/// The 99% TVaR is 100,000 × 0.0005 / 0.01, less the mean of 50.
#[test]
fn until_error_does_not_stop_on_a_tail_that_it_has_not_met() {
    for seed in 1..=4 {
        let flags = format!("--paths 1000 --until-error 10% --seed {seed}");
        let ran = Case::named("until-error-thin").run(&flags);
        assert!(ran.results["paths"].as_u64() > Some(100_000));
        let error = ran.capital()["std_error"].as_f64().unwrap();
        assert!((ran.required() - 4950.0).abs() < 4.0 * error, "{}", ran.capital());
    }
}

#[test]
fn a_comparison_on_two_paths_has_no_error_and_says_why() {
    let ran = Case::named("comparison-thin-level").run("");
    assert!(ran.compared("base", "risk")["std_error"].is_null());
    assert_says(ran.warning("thin_tail").unwrap(), "`comparison.level` rests on about 2 paths");
}

#[test]
fn what_is_infinite_is_refused() {
    Case::named("infinite-price").assert_refused("this is infinite");
    let load =
        Case::named("infinite-price").changed("hazards_exponent = 0.4", "deviation_load = 1");
    load.place.succeed("check study.toml");
    load.changed("shape = 2.2", "shape = 2").assert_refused("this is infinite");
    let limited = Case::named("infinite-price").changed("excess = 20", "excess = 20, limit = 1000");
    limited.place.succeed("check study.toml");
    Case::named("heavy-tail")
        .changed("exponent = 0.6", "exponent = 0.45")
        .assert_refused("infinite");
    Case::named("heavy-tail").changed("shape = 2.2", "shape = 1.9").assert_refused("infinite");
}

#[test]
fn strategies_with_no_finite_deviation_are_compared_by_their_tails() {
    let heavy = || {
        let lognormal = "\"lognormal\", mean = 500, std_dev = 250";
        let case = Case::named("comparison-thin-level")
            .changed(lognormal, "'pareto', shape = 1.9, scale = 100");
        case.changed("risk = \"tvar\", level = 0.9999", "level = 0.9")
    };
    let ran = heavy().run("--paths 2000");
    assert_eq!(ran.compared("half", "risk")["value"], ran.compared("half", "tvar")["value"]);
    assert!(ran.rows("comparison").all(|one| one["metric"] != "std_dev"));
    heavy().changed("level = 0.9", "risk = 'std_dev'").assert_refused("this is infinite");
}

/// On most seeds 10,000 paths miss these losses, which are most of the true capital.
#[test]
fn a_loss_that_may_have_been_missed_leaves_no_small_error() {
    let is_honest = |row: &Value, column: &str, exact: f64| {
        let own = format!("{column}_std_error");
        let error = row.get(&own).unwrap_or(&row["std_error"]).as_f64();
        error.is_none_or(|error| (row[column].as_f64().unwrap() - exact).abs() < 3.0 * error)
    };
    for (case, table, keys, column, exact) in [
        ("rare-default", "capital", json!({}), "required", 46.22),
        ("rare-second-claim", "capital", json!({}), "required", 75.87),
        ("rare-in-subsidiary", "entity_capital", json!({"entity": "a"}), "required", 76.04),
        (
            "rare-in-strategy",
            "comparison",
            json!({"strategy": "s", "metric": "capital"}),
            "difference",
            49.4,
        ),
        ("rare-under-treaty", "treaties", json!({"item": "capital_saved"}), "value", 49.4),
    ] {
        let runs =
            (1..=6).map(|seed| Case::named(case).run(&format!("--paths 10000 --seed {seed}")));
        let runs: Vec<Ran> = runs.collect();
        assert!(runs.iter().any(|ran| ran.warning("rare_losses").is_some()), "{case}");
        for row in runs.iter().map(|ran| ran.row(table, keys.clone())) {
            assert!(is_honest(row, column, exact), "{case}: {row}");
        }
    }
}

#[test]
fn what_is_infinite_and_was_not_asked_for_is_left_out() {
    let ran = Case::named("infinite-without-treaty").run("--paths 2000");
    assert!(ran.rows("treaties").any(|one| one["item"] == "recovery"));
    assert!(ran.rows("treaties").all(|one| one["item"] != "capital_saved"));
}
