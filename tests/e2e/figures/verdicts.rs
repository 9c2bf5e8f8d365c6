//! The summary, the report and `diff` say only what the tables support.

use super::*;

#[test]
fn a_group_with_a_weak_subsidiary_is_not_called_adequate() {
    let ran = Case::named("weak-subsidiary").run("--paths 10000");
    // It is ruined when its loss ratio passes 1.04.
    assert_near(
        ran.row("adequacy", json!({"entity": "sub", "metric": "ruin", "year": 1})),
        "value",
        0.289,
    );
    let report = ran.report();
    assert_says(&report, "Not every entity is.");
    assert_says(&report, "sub holds 20.0 against");
    assert!(!report.contains("Yes"), "{report}");
}

#[test]
fn a_clear_gain_of_the_optimiser_is_reported() {
    let ran = Case::named("optimize-no-gain").optimize();
    let gain = ran.compared("same_risk", "reward");
    assert!(
        gain["difference"].as_f64() > gain["difference_std_error"].as_f64().map(|one| 2.0 * one)
    );
    let report = ran.report();
    assert!(!report.contains("No clear gain"), "{report}");
    assert_says(&report, "same_risk");
}

/// The line alone needs 133, against a limit of 50.
#[test]
fn a_limit_that_no_point_meets_is_said_everywhere() {
    let ran = Case::named("optimize-infeasible").changed("20_000", "5000").optimize();
    let points: Vec<&Value> =
        ran.rows("strategies").filter(|one| one["strategy"] != "base").collect();
    assert!(
        !points.is_empty() && points.iter().all(|one| one["constraints"] == "not_met"),
        "{points:?}"
    );
    assert_says(&ran.case.place.read("run/strategies.toml"), "meets_constraints = false");
    assert_says(&ran.report(), "max_capital");
    assert_says(&ran.summary(), "max_capital");
}

#[test]
fn an_amount_has_one_unit() {
    let ran = Case::named("sensitivities")
        .changed("[sensitivity]", "")
        .with("unit = 'USD m'")
        .run("--paths 2000");
    for text in [ran.summary(), ran.report()] {
        assert!(!text.contains("USD USD") && !text.contains("EUR USD"), "{text}");
    }
    assert_says(&ran.report(), "EUR m");
}

#[test]
fn diff_sees_a_change_of_price_and_of_random_numbers() {
    let place = Case::named("financing-default").run("--paths 4000").case.place;
    let study = place.read("study.toml");
    place.write("dearer.toml", study.replace("return_on_equity = 0.12", "return_on_equity = 0.24"));
    place.write("renamed.toml", study.replace("\"insurer\"", "\"another\""));
    for name in ["dearer", "renamed"] {
        place.succeed(&format!("run {name}.toml --paths 4000 --detail summary --out {name}"));
    }
    let dearer = place.succeed("diff run dearer");
    let price = dearer.lines().find(|line| line.contains("financing")).unwrap();
    assert!(!price.contains("unchanged"), "{dearer}");
    assert_says(&dearer, "share their random numbers");
    let renamed = place.succeed("diff run renamed");
    assert!(!renamed.contains("share their random numbers"), "{renamed}");
}

#[test]
fn a_gain_that_comes_from_elsewhere_is_not_credited_to_reinsurance() {
    for (case, cause) in [
        ("gain-by-less-capital", "the chance of ruin rises"),
        ("gain-by-other-business", "changes the business"),
    ] {
        let report = Case::named(case).run("--paths 10000").report();
        assert!(!report.contains("It can do better"), "{report}");
        assert_says(&report, cause);
    }
}
