//! Strategies against the same studies run alone, and their comparison against closed forms.

use serde_json::{Value, json};

use crate::support::{EVERYTHING, Place, Tables, assert_within_four_errors, number, row, run};

const STRATEGIES: &str = include_str!("../data/strategies.toml");
const FIGURE: [&str; 2] = ["value", "std_error"];
const DIFFERENCE: [&str; 2] = ["difference", "difference_std_error"];
/// The 99% TVaR of a standard normal variable.
const TVAR: f64 = 2.665_214_220;
const NORMAL: &str = "format_version = 1\npaths = 200_000\nallocation.players = 'company'\n[[entity]]\nname = 'c'\nbalance_sheet.surplus = 200\n\
    [[entity.line]]\nname = 'a'\npremium.written = 640\ncore.amount = { distribution = 'normal', mean = 600, std_dev = 80 }\n\
    [[entity.line]]\nname = 'b'\npremium.written = 360\ncore.amount = { distribution = 'normal', mean = 360, std_dev = 60 }\n";

/// One strategy's rows of its own tables, as if it were the base.
fn rows_of(tables: &Tables, strategy: &str) -> Tables {
    let mut own = tables.clone();
    own.retain(|name, _| {
        !["outcomes", "strategies", "comparison", "sensitivities"].contains(&name.as_str())
    });
    for table in own.values_mut() {
        let is_own: Vec<bool> = table["strategy"].iter().map(|name| name == strategy).collect();
        for cells in table.values_mut() {
            let mut is_own = is_own.iter();
            cells.retain(|_| *is_own.next().unwrap());
        }
        table.get_mut("strategy").unwrap().fill("base".into());
    }
    own
}

#[test]
fn a_strategy_has_the_tables_of_the_same_study_run_alone() {
    let (place, everything) =
        (Place::new(), format!("allocation.non_member_assets = 'minimum_variance'\n{EVERYTHING}"));
    let mut bolder = everything.clone();
    for (from, to) in [
        (
            "[[entity.treaty]]\nname = \"top\"\nkind = \"per_risk\"\nlines = [\"liability\"]\nlayers = [{ excess = 50, premium = [5, 6, 7] }]",
            "",
        ),
        ("target_weight = 0.3", "target_weight = 0.1"),
        ("target_weight = 0.15", "target_weight = 0.35"),
        ("cash = 50", "cash = 75"),
        ("excess = 40", "excess = 60"),
        ("premium.written = 90", "premium.written = 120"),
        (
            "\"excess_surplus\", surplus_to_premium = 0.4, minimum_surplus = 100",
            "\"fixed\", amount = 5",
        ),
    ] {
        assert!(bolder.contains(from), "{from}");
        bolder = bolder.replace(from, to);
    }
    place.write("all.toml", format!("{everything}{STRATEGIES}"));
    let all = place.reference("all.toml --paths 700 --detail full");
    for (strategies, study) in [(&["base", "same"][..], everything), (&["bolder"], bolder)] {
        place.write("alone.toml", study);
        let alone = place.reference("alone.toml --paths 700 --detail full");
        for strategy in strategies {
            let own = rows_of(&all, strategy);
            // Of the strategies that share a warning, only the first has its row.
            alone
                .iter()
                .filter(|(name, _)| *name != "warnings")
                .for_each(|(name, table)| assert!(own[name] == *table, "`{name}` of {strategy}"));
        }
    }
    place.succeed(
        "TAILRACE_SIMD=portable run all.toml --paths 700 --detail full --out cut --shard-paths 333",
    );
    let cut = place.tables("cut");
    assert!(
        ["base", "bolder", "crash"]
            .iter()
            .all(|strategy| rows_of(&cut, strategy) == rows_of(&all, strategy))
    );
    assert!(
        ["outcomes", "comparison", "sensitivities"].iter().all(|&table| cut[table] == all[table])
    );
    assert_eq!(place.json("verify cut")["strays"], json!([]));

    let results = place.json("reduce cut");
    let same: Vec<&Value> = results["comparison"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|row| row["strategy"] == "same")
        .collect();
    assert!(same.len() > 10);
    for row in same {
        // Where the tail is too thin for a figure's error, its difference may have none either.
        let [difference, error] = DIFFERENCE.map(|column| &row[column]);
        let is_withheld = error.is_null() && row["std_error"].is_null();
        assert!(*difference == 0.0 && (*error == 0.0 || is_withheld), "{row}");
    }
    let of_bolder = |table: &str, keys: Value| row(&results, table, keys)["value"].clone();
    let compared =
        |metric: &str| of_bolder("comparison", json!({ "strategy": "bolder", "metric": metric }));
    assert_eq!(
        compared("capital"),
        of_bolder(
            "coalition_values",
            json!({ "strategy": "bolder", "measure": "tvar", "mask": 15 })
        )
    );
    assert_eq!(
        compared("cost_of_financing"),
        of_bolder(
            "prices",
            json!({ "strategy": "bolder", "item": "cost_of_financing", "line": null })
        )
    );
    let breach = of_bolder(
        "adequacy",
        json!({ "strategy": "bolder", "metric": "rbc_action", "threshold": 2.0, "year": 3 }),
    );
    assert!((compared("rbc_breach").as_f64().unwrap() - breach.as_f64().unwrap()).abs() < 1e-12);
}

/// Ceding half of the first line leaves a deviation of √(40² + 60²), and costs a quarter of its margin.
#[test]
fn differences_have_paired_errors_and_dominance_follows() {
    let results = run(&format!(
        "{NORMAL}[[strategy]]\nname = 'half'\nset.entity.treaty.q = {{ kind = 'quota_share', lines = ['a'], share = 0.5, commission = 0.03125 }}\n\
        [[strategy]]\nname = 'dearer'\nfrom = ['half']\nset.entity.treaty.q.commission = 0\n\
        [[strategy]]\nname = 'richer'\nextra_capital = 100\nset.entity.dividends = {{ rule = 'fixed', amount = 30 }}"
    ));
    let of = |strategy: &str, metric: &str| {
        row(&results, "comparison", json!({ "strategy": strategy, "metric": metric }))
    };
    let deviation = 5200f64.sqrt();
    for (metric, exact) in
        [("reward", -10.0), ("std_dev", deviation - 100.0), ("capital", TVAR * (deviation - 100.0))]
    {
        assert_within_four_errors(of("half", metric), DIFFERENCE, exact);
    }
    // The difference in reward is half the first line's loss, whatever the second's.
    let paired = of("half", "reward")["difference_std_error"].as_f64().unwrap();
    assert!((paired / (40.0 / 200_000f64.sqrt()) - 1.0).abs() < 0.09, "{paired}");
    assert_within_four_errors(
        of("half", "risk"),
        ["trade_off", "trade_off_std_error"],
        (10.0 / 240.0) / (1.0 - deviation / 100.0),
    );
    assert_within_four_errors(of("base", "ruin"), FIGURE, 0.008_197_5);
    // Capital that is paid in, or out, is no gain or loss.
    assert!(of("richer", "reward")["difference"].as_f64().unwrap().abs() < 1e-9);
    let dominated = |strategy: &str| {
        ["dominated_by", "dominance"].map(|column| {
            row(&results, "strategies", json!({ "strategy": strategy }))[column].clone()
        })
    };
    assert_eq!(dominated("dearer"), [json!("half"), json!("clear")]);
    assert_eq!(
        [dominated("half"), dominated("base"), dominated("richer")].map(|one| one[0].is_null()),
        [true; 3]
    );
}

#[test]
fn assumptions_are_ranked_by_their_effect_on_capital() {
    let results = run(&format!("{NORMAL}[sensitivity]\nchange = 0.25"));
    for (rank, key, [down, up]) in [(1, "a", [7200.0, 13_600.0]), (2, "b", [8425.0, 12_025.0])] {
        let found = row(
            &results,
            "sensitivities",
            json!({ "rank": rank, "key": format!("entity.line.{key}.core.amount.std_dev") }),
        );
        assert_within_four_errors(
            found,
            ["down", "down_std_error"],
            TVAR * (f64::sqrt(down) - 100.0),
        );
        assert_within_four_errors(found, ["up", "up_std_error"], TVAR * (f64::sqrt(up) - 100.0));
    }
    assert!(
        number(&results, "sensitivities", json!({ "key": "entity.line.a.core.amount.mean" }), "up")
            .abs()
            < 1e-9
    );
}

#[test]
fn hundreds_of_strategies_share_their_files() {
    let place = Place::new();
    let grid = "grid = [{ key = 'entity.line.a.premium.written', from = 600, to = 620, points = 21 }, { key = 'extra_capital', from = 0, to = 19, points = 20 }]";
    place.write(
        "grid.toml",
        format!("{NORMAL}[[strategy]]\nname = 'g'\ntables = 'comparison'\n{grid}"),
    );
    let results = place.json("run grid.toml --out run --paths 50");
    assert_eq!(place.files("run/tables/outcomes").len(), 3);
    for (strategy, written) in [("g[600, 0]", 600.0), ("g[610, 0]", 610.0), ("g[620, 19]", 620.0)] {
        let difference = number(
            &results,
            "comparison",
            json!({ "strategy": strategy, "metric": "reward" }),
            "difference",
        );
        assert!((difference - (written - 640.0)).abs() < 1e-9);
    }
    assert!(place.succeed("reduce run").contains("has 361 more"));
}

/// Events of 100 or 300 come at most once a year, with chances of 0.15 and 0.05.
#[test]
fn treaties_have_their_exact_figures() {
    let results = run("format_version = 1\npaths = 400_000\nanalysis.reinsurance = true\n\
        measure = [{ name = 'm', statistic = 'tvar', level = 0.9, basis = 'zero', variable = 'net_losses' }]\n\
        catastrophe = [{ name = 'e', frequency = { distribution = 'binomial', probability = 0.2 }, shares = [{ line = 'a' }], \
        severity = { distribution = 'discrete', values = [100, 300], probabilities = [0.75, 0.25] } }]\n\
        [[entity]]\nname = 'c'\nline = [{ name = 'a' }]\n\
        treaty = [{ name = 't', kind = 'catastrophe', layers = [{ excess = 50, limit = 100, premium = 20, reinstatements = [1] }, { excess = 200, limit = 200, share = 0.5, premium = 4 }] }]");
    for (layer, item, exact) in [
        (Some(1), "recovery", 12.5),
        (Some(1), "premium", 22.5),
        (Some(1), "attachment", 0.2),
        (Some(1), "exhaustion", 0.05),
        (Some(2), "attachment", 0.05),
        (None, "recovery", 15.0),
        (None, "net_cost", 11.5),
        (None, "capital_saved", 200.0 - 100.0),
    ] {
        assert_within_four_errors(
            row(&results, "treaties", json!({ "layer": layer, "item": item })),
            FIGURE,
            exact,
        );
    }
    assert_eq!(
        number(&results, "treaties", json!({ "layer": null, "item": "exhaustion" }), "value"),
        0.0
    );
}

/// The three risks are independent and add up, so each share is its own variance over the sum.
#[test]
fn the_decomposition_has_each_factors_variance() {
    let results = run(
        "format_version = 1\nfirst_year = 2001\npaths = 200_000\nanalysis.decomposition = true\nallocation.players = 'company'\n\
        economy = { inflation = { expected = 0, volatility = 0.05 }, common_stock = { risk_premium = 0, volatility = 0.1 } }\n\
        [[entity]]\nname = 'c'\nasset = [{ name = 's', kind = 'common_stock', market_value = 1000 }]\nline = [\
        { name = 'a', inflation_sensitivity = 0, core.amount = { distribution = 'normal', mean = 0, std_dev = 30 } },\
        { name = 'b', reserves.accident_years = [{ year = 2000, amount = 800 }] }]",
    );
    let variances = [900.0, 640_000.0 * 0.002_503_127_6, 1e6 * 0.010_050_167];
    for (factor, variance) in
        ["underwriting", "inflation", "asset_returns"].into_iter().zip(variances)
    {
        let found = row(&results, "decomposition", json!({ "factor": factor }));
        assert_within_four_errors(
            found,
            ["share", "share_std_error"],
            variance / variances.iter().sum::<f64>(),
        );
        assert_within_four_errors(found, ["std_dev", "std_error"], f64::sqrt(variance));
    }
    assert_eq!(
        number(&results, "decomposition", json!({ "factor": "discount_rates" }), "std_dev"),
        0.0
    );
}

#[test]
fn the_papers_alternatives_are_built_in() {
    assert!(
        Place::new()
            .succeed("check example:strategies")
            .contains("strategies: 23, stresses: 2, moved assumptions: 22")
    );
}
