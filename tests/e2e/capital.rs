//! The capital questions: the papers' examples, closed forms, and runs with the capital that was solved for.

use serde_json::{Value, json};

use crate::support::{EVERYTHING, Place, assert_within_four_errors, number, row, run};

const FIGURE: [&str; 2] = ["value", "std_error"];

fn example(name: &str) -> Value {
    Place::new().json(&format!("run example:{name} --out run --detail summary"))
}

#[test]
fn madsens_ratios_before_and_after_buying_stock() {
    let results = example("madsen");
    let opening = number(&results, "adequacy", json!({ "metric": "assets_to_rbc" }), "value");
    let later = number(
        &results,
        "statistics",
        json!({ "metric": "assets_to_rbc", "statistic": "mean" }),
        "value",
    );
    assert_eq!(format!("{opening:.2} {later:.2}"), "9.28 9.20");
}

/// Table 5.4 of "An Analysis of the Underwriting Risk for DFA Insurance Company".
#[test]
fn meyers_cost_of_capital_from_his_schedule() {
    let place = Place::new();
    let rates = "--investment-return 7% --return-on-equity 0.15";
    let found = place.json(&format!("financing example:meyers {rates}"));
    let costs =
        [&found["lines"][0], &found].map(|one| one["cost_of_capital"].as_f64().unwrap().round());
    assert_eq!(costs, [355_447.0, 84_468_267.0]);
    place.write("gap.csv", "line,2000,2002\na,5,3\n");
    place.fail(&format!("financing gap.csv {rates}"), 2, "`2002` is not the next year");
    place.write("nameless.csv", "2000,2001\n5,3\n");
    place.fail(&format!("financing nameless.csv {rates}"), 2, "a column of names");
    place.write("shuffled.csv", "2001,line,2000,remarks\n3,a,5,none\n");
    let cost =
        place.json(&format!("financing shuffled.csv {rates}"))["cost_of_capital"].as_f64().unwrap();
    assert!((cost - 0.08 * (5.0 / 1.15 + 3.0 / 1.3225)).abs() < 1e-12);
}

#[test]
fn kuliks_exhibits() {
    let results = example("kulik");
    let exhibit = |dependence: &str, weights: &str, column: &str| {
        let rows = results["betas"].as_array().unwrap().iter();
        let rows: Vec<&Value> = rows
            .filter(|row| row["dependence"] == dependence && row["weights"] == weights)
            .collect();
        let betas: Vec<f64> = rows.iter().map(|row| row[column].as_f64().unwrap()).collect();
        (format!("{:.2}", 100.0 * rows[0]["market_volatility"].as_f64().unwrap()), betas)
    };
    let printed = |(volatility, betas): (String, Vec<f64>)| {
        betas.iter().fold(volatility + "%", |all, beta| format!("{all} {beta:.2}"))
    };
    let third = "2.45% 2.94 1.27 0.91 0.88 0.18 1.02 0.49 0.79 0.17 0.23 0.96 1.03 0.06 0.40 0.28 1.33 0.93";
    assert_eq!(printed(exhibit("independent", "industry", "beta")), third);
    let fifth = "11.82% 1.06 1.48 0.85 0.42 0.38 0.63 1.27 1.27 0.42 1.69 0.85 0.68 0.38 0.34 1.69 2.11 1.48";
    assert_eq!(printed(exhibit("perfect", "equal", "beta")), fifth);
    // Exhibits 7 to 9 rest on correlations that exhibit 6 leaves out.
    for (weights, published) in [
        ("industry", [2.50, 1.62, 1.31, 0.94]),
        ("equal", [1.85, 3.23, 1.45, 0.53]),
        ("hybrid", [1.51, 1.31, 0.95, 0.55]),
    ] {
        let (_, betas) = exhibit("stated", weights, "on_level_beta");
        assert!(
            betas.iter().zip(published).all(|(ours, theirs)| (ours / theirs - 1.0).abs() < 0.02),
            "{betas:?}"
        );
    }
    let price = |keys: Value| number(&results, "prices", keys, "value");
    assert_eq!(format!("{:.2}", price(json!({ "item": "leverage", "line": null }))), "4.31");
    assert_eq!(
        price(json!({ "item": "discounted_losses", "weights": "industry" })).round(),
        973_223.0
    );
    assert_eq!(
        price(json!({ "item": "capital", "year": 1, "weights": "industry" })).round(),
        184_672.0
    );
    let layers = results["layer_capital"].as_array().unwrap().iter().take(3);
    assert_eq!(layers.map(|row| row["capital"].as_f64().unwrap()).sum::<f64>().round(), 184_672.0);
    let butsic =
        run(&include_str!("../../examples/kulik.toml").replace("discount_rate = 0.01", ""));
    assert!(
        (number(&butsic, "prices", json!({ "item": "discount_rate" }), "value") - 0.01).abs()
            < 1e-15
    );
}

#[test]
fn christofides_and_smiths_friction_multiple_and_parbull() {
    let (results, exact) = (example("friction"), 0.33 / (2.0 * (2.0 - 0.33)));
    let whole = |item: &str| {
        row(&results, "valuation", json!({ "item": item, "account": null, "year": null }))
    };
    assert_within_four_errors(whole("frictional_cost"), FIGURE, exact);
    assert_eq!(format!("{:.2}", whole("market_multiple")["value"].as_f64().unwrap()), "1.79");
    // What is charged to the paths comes from the pilot, and has the same mean.
    assert_within_four_errors(
        row(&results, "statistics", json!({ "metric": "frictional_cost", "statistic": "mean" })),
        FIGURE,
        exact,
    );
    let claims = example("parbull");
    for (year, mean) in (1..).zip([619.0, 703.0, 732.0]) {
        let keys =
            json!({ "metric": "accident_year_gross_losses", "statistic": "mean", "year": year });
        assert_within_four_errors(row(&claims, "statistics", keys), FIGURE, mean);
    }
}

/// Whatever stock is expected to earn above cash is the price of its risk, and adds no value.
#[test]
fn a_risk_premium_is_a_systematic_cost() {
    let results = run("format_version = 1\nvalue.friction = 0\n\
        economy = { interest.yields = [0.05], common_stock = { risk_premium = 0.06, volatility = 0.2 } }\n\
        [[entity]]\nname = 'c'\nasset = [{ name = 's', kind = 'common_stock', market_value = 100 }]");
    for (item, exact) in [
        ("systematic_cost", 6.183_654_654_5),
        ("profit", 6.183_654_654_5 + 5.0 / 1.05),
        ("value_added", 5.0 / 1.05),
    ] {
        assert_within_four_errors(
            row(&results, "valuation", json!({ "item": item, "account": "assets", "year": 1 })),
            FIGURE,
            exact,
        );
    }
}

#[test]
fn adequacy_and_returns_under_a_normal_loss() {
    let results = run(
        "format_version = 1\npaths = 400_000\nadequacy = { impairment_ratio = 0.1, declines = [0, 0.25] }\n\
        [[entity]]\nname = 'c'\nbalance_sheet.surplus = 160\n\
        [[entity.line]]\nname = 'a'\npremium.written = 640\ncore.amount = { distribution = 'normal', mean = 600, std_dev = 80 }\n\
        [[entity.line]]\nname = 'b'\npremium.written = 360\ncore.amount = { distribution = 'normal', mean = 360, std_dev = 60 }",
    );
    // The closing surplus has a mean of 200 and a deviation of 100.
    for (metric, threshold, exact) in [
        ("ruin", None, 0.022_750),
        ("impairment", Some(0.1), 0.158_655),
        ("decline", Some(0.0), 0.344_578),
        ("decline", Some(0.25), 0.211_855),
        ("policyholder_deficit", None, 0.849_070 / 960.0),
        ("default_loss", None, 23.043_884 / 160.0),
        ("economic_var", Some(0.995), 257.582_9 - 40.0),
    ] {
        assert_within_four_errors(
            row(&results, "adequacy", json!({ "metric": metric, "threshold": threshold })),
            FIGURE,
            exact,
        );
    }
    let keys = json!({ "metric": "lowest_solvency_ratio", "level": 0.05 });
    assert_within_four_errors(row(&results, "statistics", keys), FIGURE, 0.2 - 0.164_485);
    let capital = 0.64 * 266.521_4;
    for (statistic, level, exact) in
        [("mean", None, 40.0), ("std_dev", None, 80.0), ("quantile", Some(0.05), 40.0 - 131.588_3)]
    {
        let keys =
            json!({ "method": "euler", "player": "a", "statistic": statistic, "level": level });
        assert_within_four_errors(row(&results, "returns", keys), FIGURE, exact / capital);
    }
}

/// The company has tax, a dividend rule and costs of trading, so its surplus is far from linear in its capital.
#[test]
fn a_run_with_the_solved_capital_just_meets_its_target() {
    let targets = "target = [\n\
        { name = 'a', kind = 'ruin', probability = 0.02, year = 3 },\n\
        { name = 'b', kind = 'impairment', probability = 0.1, variable = 'economic_surplus', year = 2 },\n\
        { name = 'c', kind = 'decline', probability = 0.05, decline = 0.4 },\n\
        { name = 'd', kind = 'policyholder_deficit', ratio = 0.001, variable = 'ultimate_surplus', year = 2 },\n\
        { name = 'e', kind = 'default_loss', ratio = 0.05 },\n]\n";
    let (head, rest) = EVERYTHING.split_once("target = [").unwrap();
    let company = format!(
        "allocation.players = 'company'\n{head}{targets}{}",
        rest.split_once("\n]\n").unwrap().1.split_once("[pilot]").unwrap().0
    )
    .replace(
        "\"excess_surplus\", surplus_to_premium = 0.4, minimum_surplus = 100",
        "\"fixed\", amount = 10",
    );
    let solved = run(&company);
    for (name, allowed) in [("a", 0.02), ("b", 0.1), ("c", 0.05), ("d", 0.001), ("e", 0.05)] {
        let excess = number(&solved, "capital_targets", json!({ "target": name }), "excess");
        let achieved = |extra: f64| {
            let again =
                run(&company.replace("cash = 50", &format!("cash = {}", 50.0 - excess + extra)));
            number(&again, "capital_targets", json!({ "target": name }), "achieved")
        };
        match name {
            "a" | "b" => assert!(achieved(0.0) <= allowed && achieved(-0.001) > allowed, "{name}"),
            "c" => assert!((achieved(0.0) - allowed).abs() < 1e-12, "{name}"),
            _ => {
                assert!((achieved(0.0) / allowed - 1.0).abs() < 0.005, "{name}: {}", achieved(0.0))
            }
        }
    }
}

#[test]
fn capital_that_is_paid_straight_out_meets_no_target() {
    let study = EVERYTHING.replace("probability = 0.1, year = 3", "probability = 0.01, year = 3");
    assert_eq!(
        row(&run(&study), "capital_targets", json!({ "target": "ruin" }))["required"],
        Value::Null
    );
}

#[test]
fn every_allocation_of_a_run_adds_up() {
    for players in ["players = 'lines'", "players = 'accident_years', orders = 10"] {
        let results = run(&format!("allocation = {{ {players} }}\n{EVERYTHING}"));
        let sum = |table: &str, column: &str, is_wanted: &dyn Fn(&Value) -> bool| -> f64 {
            results[table]
                .as_array()
                .unwrap()
                .iter()
                .filter(|row| is_wanted(row))
                .map(|row| row[column].as_f64().unwrap())
                .sum()
        };
        let assert_equal = |sum: f64, whole: &Value| {
            assert!((sum / whole.as_f64().unwrap() - 1.0).abs() < 1e-11, "{sum} against {whole}")
        };
        for whole in results["capital"].as_array().unwrap() {
            for method in ["shapley", "marginal", "stand_alone", "euler", "covariance"] {
                let is_own =
                    |row: &Value| row["measure"] == whole["measure"] && row["method"] == method;
                assert_equal(sum("allocations", "capital", &is_own), &whole["required"]);
            }
        }
        assert_equal(
            sum("accident_year_allocations", "capital", &|_| true),
            &results["capital"][0]["required"],
        );
        for item in ["profit", "systematic_cost", "frictional_cost", "value_added"] {
            let whole =
                row(&results, "valuation", json!({ "item": item, "account": null, "year": null }));
            assert_equal(
                sum("valuation", "value", &|row| {
                    row["item"] == item && !row["account"].is_null() && !row["year"].is_null()
                }),
                &whole["value"],
            );
        }
    }
}

#[test]
fn fifty_players() {
    let line = |at: usize| {
        format!(
            "[[entity.line]]\nname = 'l{at}'\ncore.amount = {{ distribution = 'normal', mean = 9, std_dev = {} }}\n",
            1 + at % 2
        )
    };
    let lines: String = (0..50).map(line).collect();
    let results = run(&format!(
        "format_version = 1\npaths = 4000\nallocation.orders = 8\nmeasure = [{{ name = 'v', statistic = 'variance' }}]\n[[entity]]\nname = 'c'\n{lines}"
    ));
    assert_eq!(
        results["coalition_values"].as_array().unwrap().last().unwrap()["mask"],
        (1u64 << 50) - 1
    );
    let last = row(&results, "allocations", json!({ "method": "shapley", "player": "l49" }));
    assert!(
        (last["capital"].as_f64().unwrap() - 4.0).abs()
            < 4.0 * last["std_error"].as_f64().unwrap().min(0.5)
    );
}
