//! Meyers, "The Cost of Financing Insurance": the tables of sections 8 to 10, which are exact.

use serde_json::{Value, json};

use crate::support::{Place, assert_within_four_errors, row};

const CAPITAL: f64 = 776_061_737.0 - 477_000_000.0;

fn run(example: &str) -> Value {
    Place::new().json(&format!("run example:{example} --out run --paths 2000000 --detail summary"))
}

#[track_caller]
fn assert_price(results: &Value, line: Option<&str>, item: &str, exact: f64) {
    let found = row(results, "prices", json!({ "line": line, "item": item }));
    assert_within_four_errors(found, ["value", "std_error"], exact);
}

fn assert_matches(results: &Value, [mean, deviation, tvar, catastrophe, share]: [f64; 5]) {
    for (statistic, level, exact) in
        [("mean", None, mean), ("std_dev", None, deviation), ("tvar", Some(0.99), tvar)]
    {
        let keys = json!({ "metric": "net_losses", "statistic": statistic, "level": level });
        assert_within_four_errors(row(results, "statistics", keys), ["value", "std_error"], exact);
    }
    let whole = row(results, "coalition_values", json!({ "mask": 31 }));
    assert_within_four_errors(whole, ["value", "std_error"], tvar - mean);
    let last_in =
        row(results, "allocations", json!({ "method": "marginal", "player": "catastrophe" }));
    assert_within_four_errors(last_in, ["unscaled_capital", "unscaled_std_error"], catastrophe);
    let by_year = row(results, "accident_year_allocations", json!({ "line": "catastrophe" }));
    assert_within_four_errors(by_year, ["share", "share_std_error"], share);
}

#[test]
fn without_reinsurance() {
    let results = run("abc");
    assert_matches(&results, [477e6, 89_888_369.0, 776_061_737.0, 124_167_213.0, 0.709_93]);
    assert_price(&results, None, "cost_of_financing", 15_652_425.0);
}

#[test]
fn with_the_catastrophe_kept_to_fifty_million() {
    let results = run("abc-50m");
    assert_matches(&results, [473e6, 83_089_824.0, 654_542_163.0, 6_647_640.0, 0.041_16]);
    assert_price(&results, None, "cost_of_capital", 8_982_757.0);
    assert_price(&results, None, "cost_of_financing", 11_582_757.0);
    // The ratios are printed too coarsely for their errors, so these are from the amounts above them.
    for (line, losses, expenses, premium) in [
        ("general_liability", 77e6, 31_158_787.0, 103_862_622.0),
        ("products", 77e6, 30_909_011.0, 103_030_037.0),
        ("auto", 74.9e6, 30_946_026.0, 103_153_422.0),
        ("property", 37.45e6, 15_880_320.0, 52_934_399.0),
        ("catastrophe", 5.35e6, 3_512_862.0, 11_709_539.0),
    ] {
        assert_price(&results, Some(line), "combined_ratio", (losses + expenses) / premium);
    }
    assert_price(&results, None, "combined_ratio", 1.0251);
}

#[test]
fn with_the_cheapest_retention() {
    let results =
        Place::new().json("run example:abc-41m --out run --paths 500000 --detail summary");
    assert_price(&results, None, "cost_of_financing", 11_572_039.0);
}

#[test]
fn intervals_of_95_percent_cover_the_exact_capital_as_often_as_they_should() {
    let place = Place::new();
    // The whole company's figure is the same without the game, and comes far sooner.
    let study = include_str!("../../examples/abc.toml").split("[pricing]").next().unwrap();
    place.write("abc.toml", format!("allocation.players = 'company'\nstatistics = {{ quantiles = [], tail_levels = [] }}\n{study}"));
    let covers = |seed: &u32| {
        let results = place.json(&format!(
            "run abc.toml --out {seed} --seed {seed} --paths 30000 --shard-paths 30000 --detail summary"
        ));
        let [capital, error] =
            ["required", "std_error"].map(|key| results["capital"][0][key].as_f64().unwrap());
        (capital - CAPITAL).abs() <= 1.96 * error
    };
    let covered = (1..=200).filter(covers).count();
    assert!((180..=198).contains(&covered), "{covered} of 200");
}
