//! A company of three independent normal lines, for which nearly every figure has a formula.

use super::*;

const NAMES: [&str; 3] = ["a", "b", "c"];
const DEVIATIONS: [f64; 3] = [60.0, 80.0, 100.0];
const PROFITS: [f64; 3] = [10.0, 20.0, 30.0];
const SURPLUS: f64 = 150.0;

const STUDY: &str = "format_version = 1
paths = 10_000
measure = [
    { name = 'tvar', statistic = 'tvar', level = 0.99 },
    { name = 'var', statistic = 'var', level = 0.99 },
    { name = 'std_dev', statistic = 'std_dev' },
    { name = 'wang', statistic = 'wang', shift = 0.75 },
    { name = 'hazards', statistic = 'proportional_hazards', exponent = 0.7 },
    { name = 'zero', statistic = 'tvar', level = 0.99, basis = 'zero' },
]
statistics = { quantiles = [0.01], tail_levels = [0.99] }
adequacy.target = [{ name = 'sound', kind = 'ruin', probability = 0.01 }]
strategy = [{ name = 'calm', set.entity.line.c.core.amount.std_dev = 60, tables = 'comparison' }]
[[entity]]
name = 'co'
balance_sheet.surplus = 150
";

/// The deviation of the coalition with this `mask`.
fn deviation(mask: usize) -> f64 {
    let members = (0..3).filter(|at| mask >> at & 1 == 1);
    members.map(|at| DEVIATIONS[at] * DEVIATIONS[at]).sum::<f64>().sqrt()
}

/// A player's part of the whole's deviation, before any scaling.
fn unscaled(method: &str, player: usize) -> f64 {
    let own = 1 << player;
    let added = |others: usize| deviation(others | own) - deviation(others);
    let [next, last] = [1, 2].map(|step| 1 << ((player + step) % 3));
    match method {
        "shapley" => (added(0) + added(next | last)) / 3.0 + (added(next) + added(last)) / 6.0,
        "marginal" => added(next | last),
        "stand_alone" => added(0),
        _ => DEVIATIONS[player] * DEVIATIONS[player] / deviation(7),
    }
}

/// A standard normal variable's distorted mean, by the midpoint rule.
fn hazards(exponent: f64) -> f64 {
    let at = |step: i32| (f64::from(step) + 0.5) / 1000.0 - 12.0;
    (0..24_000).map(|step| libm::pow(above(at(step)), exponent) / 1000.0).sum::<f64>() - 12.0
}

fn count_games(results: &Value, found: &mut Coverage, multiples: &[(&str, f64)]) {
    let whole = deviation(7);
    for &(measure, multiple) in multiples {
        let coalition = |mask: usize| {
            row(results, "coalition_values", json!({"measure": measure, "mask": mask}))
        };
        for mask in 1..8 {
            found.add(
                &format!("{measure} of a coalition"),
                coalition(mask),
                "value",
                multiple * deviation(mask),
            );
        }
        let saved = multiple * (DEVIATIONS.iter().sum::<f64>() - whole);
        found.add(&format!("{measure} diversification"), coalition(7), "diversification", saved);
        for method in ["shapley", "marginal", "stand_alone", "euler", "covariance"] {
            let total: f64 = (0..3).map(|player| unscaled(method, player)).sum();
            for (player, name) in NAMES.into_iter().enumerate() {
                let keys = json!({"measure": measure, "method": method, "player": name});
                let (part, share) =
                    (row(results, "allocations", keys), unscaled(method, player) / total);
                found.add(&format!("{measure} share by {method}"), part, "share", share);
                found.add(
                    &format!("{measure} capital by {method}"),
                    part,
                    "capital",
                    share * multiple * whole,
                );
            }
        }
    }
    for (player, name) in NAMES.into_iter().enumerate() {
        for method in ["shapley", "euler"] {
            let keys = json!({"measure": "zero", "method": method, "player": name});
            let exact = normal_tvar() * unscaled(method, player) - PROFITS[player];
            found.add(
                &format!("basis zero by {method}"),
                row(results, "allocations", keys),
                "capital",
                exact,
            );
        }
        let keys =
            json!({"measure": "tvar", "method": "shapley", "player": name, "statistic": "mean"});
        let exact = PROFITS[player] / (normal_tvar() * unscaled("shapley", player));
        found.add("return on capital", row(results, "returns", keys), "value", exact);
    }
}

fn count_the_rest(results: &Value, found: &mut Coverage) {
    let (whole, mean) = (deviation(7), SURPLUS + PROFITS.iter().sum::<f64>());
    for (statistic, exact) in
        [("mean", mean), ("std_dev", whole), ("skewness", 0.0), ("quantile", mean - Z99 * whole)]
    {
        let keys = json!({"metric": "surplus", "year": 1, "statistic": statistic});
        found.add(statistic, row(results, "statistics", keys), "value", exact);
    }
    for (metric, exact) in [
        ("ruin", above(mean / whole)),
        ("policyholder_deficit", whole * excess(mean / whole) / 3000.0),
        ("default_loss", whole * excess((mean - SURPLUS) / whole) / SURPLUS),
        ("economic_var", 2.575_829_304 * whole - (mean - SURPLUS)),
    ] {
        found.add(
            metric,
            row(results, "adequacy", json!({"metric": metric, "year": 1})),
            "value",
            exact,
        );
    }
    let target = row(results, "capital_targets", json!({}));
    found.add("capital for a target", target, "required", Z99 * whole - (mean - SURPLUS));
    let calm = (2.0 * 60.0 * 60.0 + 80.0 * 80.0_f64).sqrt();
    for (metric, exact) in [
        ("reward", 0.0),
        ("std_dev", calm - whole),
        ("capital", normal_tvar() * (calm - whole)),
        ("ruin", above(mean / calm) - above(mean / whole)),
    ] {
        let compared = row(results, "comparison", json!({"strategy": "calm", "metric": metric}));
        found.add(&format!("difference in {metric}"), compared, "difference", exact);
    }
}

#[test]
#[ignore = "slow"]
fn of_a_normal_company() {
    let lines = (0..3).map(|at| normal_line(NAMES[at], 1000.0 + PROFITS[at], DEVIATIONS[at]));
    let place = place_with(&(STUDY.to_owned() + &lines.collect::<String>()));
    let multiples = [
        ("tvar", normal_tvar()),
        ("var", Z99),
        ("std_dev", 1.0),
        ("wang", 0.75),
        ("hazards", hazards(0.7)),
    ];
    let coverage = Coverage::over(SEEDS, |seed, found| {
        let results = results(&place, "", seed);
        count_games(&results, found, &multiples);
        count_the_rest(&results, found);
    });
    coverage.assert_honest(0.01, &[]);
}
