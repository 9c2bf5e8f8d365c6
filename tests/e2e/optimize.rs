//! The optimiser against known answers, and as a job that is shared out and resumed.

use serde_json::{Value, json};

use crate::support::{Place, eventually, number, row};

/// Cash earns nothing. The two stocks are independent of each other, and of a normal loss.
const MARKOWITZ: &str = "format_version = 1\npaths = 200_000\nallocation.players = 'company'\n\
    economy = { common_stock = { risk_premium = 0.06, volatility = 0.2 }, preferred_stock = { risk_premium = 0.03, volatility = 0.1 } }\n\
    [[entity]]\nname = 'c'\nasset = [{ name = 'cash', kind = 'cash', market_value = 700 }, \
    { name = 'common stock', kind = 'common_stock', market_value = 300 }, { name = 'preferred', kind = 'preferred_stock' }]\n\
    [[entity.line]]\nname = 'a'\npremium.written = 500\ncore.amount = { distribution = 'normal', mean = 500, std_dev = 40 }\n\
    [optimize]\npoints = 5\n";
/// Each stock's mean return and its variance.
const STOCKS: [(f64, f64); 2] = [(0.061_836_547, 0.046_014_022), (0.030_454_534, 0.010_671_635)];

fn points(results: &Value) -> &[Value] {
    results["optimization"]["points"].as_array().unwrap()
}

/// A point's weights of stock, with its exact gain and deviation.
fn exactly(point: &Value) -> ([f64; 2], f64, f64) {
    let weights =
        ["common stock", "preferred"].map(|class| point["asset_mix"][class].as_f64().unwrap());
    let gain = 1000.0 * (weights[0] * STOCKS[0].0 + weights[1] * STOCKS[1].0);
    (
        weights,
        gain,
        (1600.0
            + 1e6
                * (weights[0] * weights[0] * STOCKS[0].1 + weights[1] * weights[1] * STOCKS[1].1))
            .sqrt(),
    )
}

fn optimize(study: &str) -> Value {
    let place = Place::new();
    place.write("study.toml", study);
    place.json("optimize study.toml --out run --detail summary")
}

/// While some cash is held, the best gain is the tangency portfolio's Sharpe ratio times the stocks' deviation.
#[test]
fn it_finds_markowitzs_frontier() {
    let results = optimize(&format!("{MARKOWITZ}paths = 100_000"));
    let sharpe = STOCKS.iter().map(|(mean, variance)| mean * mean / variance).sum::<f64>().sqrt();
    let names: Vec<&str> =
        points(&results).iter().map(|point| point["strategy"].as_str().unwrap()).collect();
    assert_eq!(
        names,
        ["frontier_1", "frontier_2", "frontier_3", "frontier_4", "frontier_5", "same_risk"]
    );
    for (point, name) in points(&results).iter().zip(names) {
        let (weights, gain, deviation) = exactly(point);
        match name {
            "frontier_1" => assert!(deviation < 40.01, "{point}"),
            "frontier_5" => assert_eq!(weights, [1.0, 0.0]),
            _ if weights[0] + weights[1] > 0.9999 => assert!(deviation > 100.0, "{point}"),
            _ => {
                assert!(gain > 0.999 * sharpe * (deviation * deviation - 1600.0).sqrt(), "{point}")
            }
        }
        let fresh = row(&results, "comparison", json!({ "strategy": name, "metric": "reward" }));
        assert!(
            (fresh["value"].as_f64().unwrap() - 1000.0 - gain).abs()
                < 4.0 * fresh["std_error"].as_f64().unwrap()
        );
        assert_ne!(fresh["value"], point["searched_reward"]);
    }
    assert!(
        (exactly(&points(&results)[5]).2 / (1600.0 + 9e4 * STOCKS[0].1).sqrt() - 1.0).abs() < 0.01
    );
    assert_eq!(results["optimization"]["settled"], true);
}

#[test]
fn it_keeps_to_bounds_and_constraints() {
    let limits = "max_ruin = 0.05\nbound = [{ classes = ['preferred'], max = 0.2 }]\n[comparison]\nrisk = 'tvar'\n";
    let results = optimize(
        &format!("{MARKOWITZ}{limits}")
            .replace("premium.written = 500", "premium.written = 500\nexpenses.fixed = 860"),
    );
    let ruin = |point: &Value| {
        number(
            &results,
            "comparison",
            json!({ "strategy": point["strategy"], "metric": "ruin" }),
            "value",
        )
    };
    // Three standard errors of the search's 20,000 paths.
    let noise = 3.0 * (0.05f64 * 0.95 / 20_000.0).sqrt();
    assert!(points(&results).iter().all(|point| exactly(point).0[1] <= 0.2001
        && ruin(point) < 0.05 + noise
        && point["meets_constraints"] == true));
    assert!(points(&results).iter().map(ruin).fold(0.0, f64::max) > 0.05 - noise);
}

/// Meyers's table 9.8. The cost is flat near its least: his 50,000,000 costs only 0.1% more.
#[test]
fn it_finds_meyers_best_retention() {
    let results =
        Place::new().json("optimize example:abc-search --out run --paths 300000 --detail summary");
    let retention =
        points(&results)[0]["values"]["entity.treaty.catastrophe.layers.excess"].as_f64().unwrap();
    let cost = number(
        &results,
        "comparison",
        json!({ "strategy": "cheapest", "metric": "cost_of_financing" }),
        "value",
    );
    assert!(
        (cost / 11_572_039.0 - 1.0).abs() < 0.01 && (30e6..=55e6).contains(&retention),
        "{cost} at {retention}"
    );
}

#[test]
fn a_cluster_shares_its_rounds_and_survives_a_killed_coordinator() {
    let place = Place::new();
    place.write("study.toml", MARKOWITZ.replace("200_000", "5000"));
    let alone = place.succeed("optimize study.toml --out alone");
    let address = crate::support::steady_address();
    let coordinator = format!("coordinator study.toml --optimize --out run --listen {address}");
    let workers =
        [(); 2].map(|()| place.start(&format!("worker --coordinator {address} --run run")));
    let first = place.start(&coordinator);
    eventually("a round", || place.path("run/search/round-01/results.json").exists().then_some(()));
    drop(first);
    let kept = place.files("run/search/round-01/tables");
    let resumed = place.succeed(&coordinator);
    workers.into_iter().for_each(|worker| drop(worker.succeed()));
    assert_eq!(place.files("run/search/round-01/tables"), kept);
    assert_eq!(resumed.replace("/run/", "/alone/"), alone);
    place.assert_same_tables("run", &place.tables("alone"));

    // What it wrote out is part of a study like any other.
    place.write("chosen.toml", place.read("study.toml") + &place.read("run/strategies.toml"));
    place.assert_same_tables("run", &place.reference("chosen.toml"));
    place.fail("optimize chosen.toml --out run", 2, "holds a different run");
    place.fail("optimize study.toml --out reference", 2, "is not an optimisation");
}

#[test]
fn what_cannot_be_searched_is_refused() {
    let place = Place::new();
    place.fail("optimize example:abc --out run", 2, "nothing to search");
    place.write("study.toml", format!("{MARKOWITZ}bound = [{{ classes = ['cash'], min = 0.6 }}, {{ classes = ['preferred'], min = 0.6 }}]"));
    place.fail("optimize study.toml --out run", 2, "no asset mix is within");
    assert!(!place.path("run").exists());
}
