//! Meyers, "The Cost of Financing Insurance": tables 8.3, 8.4, 9.1 and 9.2, which are exact.

use serde_json::{Value, json};

use crate::support::{Place, row};

const CAPITAL: f64 = 776_061_737.0 - 477_000_000.0;

#[track_caller]
fn assert_within_four_errors(row: &Value, [value, error]: [&str; 2], exact: f64) {
    let (value, error) = (row[value].as_f64().unwrap(), row[error].as_f64().unwrap());
    assert!((value - exact).abs() <= 4.0 * error && error < 0.03 * exact, "{row} against {exact}");
}

fn assert_matches(study: &str, place: &Place, [mean, deviation, tvar, catastrophe]: [f64; 4]) {
    let results = place.json(&format!("run {study} --out run --paths 2000000 --detail summary"));
    for (statistic, level, exact) in
        [("mean", None, mean), ("std_dev", None, deviation), ("tvar", Some(0.99), tvar)]
    {
        let keys = json!({ "metric": "net_losses", "statistic": statistic, "level": level });
        assert_within_four_errors(row(&results, "statistics", keys), ["value", "std_error"], exact);
    }
    let whole = row(&results, "coalition_values", json!({ "mask": 31 }));
    assert_within_four_errors(whole, ["value", "std_error"], tvar - mean);
    let last_in =
        row(&results, "allocations", json!({ "method": "marginal", "player": "catastrophe" }));
    assert_within_four_errors(last_in, ["unscaled_capital", "unscaled_std_error"], catastrophe);
}

#[test]
fn without_reinsurance() {
    assert_matches(
        "example:abc",
        &Place::new(),
        [477e6, 89_888_369.0, 776_061_737.0, 124_167_213.0],
    );
}

#[test]
fn with_the_catastrophe_kept_to_fifty_million() {
    let place = Place::new();
    let treaty = "[[entity.treaty]]\nname = 'c'\nkind = 'catastrophe'\nlayers = [{ excess = 50e6, premium = 8e6 }]";
    place.write("abc.toml", format!("{}\n{treaty}", include_str!("../../examples/abc.toml")));
    assert_matches("abc.toml", &place, [473e6, 83_089_824.0, 654_542_163.0, 6_647_640.0]);
}

#[test]
fn intervals_of_95_percent_cover_the_exact_capital_as_often_as_they_should() {
    let place = Place::new();
    let covers = |seed: &u32| {
        let results = place.json(&format!(
            "run example:abc --out {seed} --seed {seed} --paths 30000 --detail summary"
        ));
        let [capital, error] =
            ["required", "std_error"].map(|key| results["capital"][0][key].as_f64().unwrap());
        (capital - CAPITAL).abs() <= 1.96 * error
    };
    let covered = (1..=200).filter(covers).count();
    assert!((180..=198).contains(&covered), "{covered} of 200");
}
