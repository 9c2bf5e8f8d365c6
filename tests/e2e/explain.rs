//! `explain` and `diff`.

use serde_json::json;

use crate::support::{EVERYTHING, GROUP, Place, cell_text, row};

#[test]
fn a_replay_is_the_stored_rows_bit_for_bit_whatever_was_kept() {
    let strategy = "[[strategy]]\nname = 'calm'\nset.economy.inflation.volatility = 0.001\n";
    for study in [EVERYTHING, GROUP] {
        let place = Place::new();
        place.write("study.toml", format!("{study}{strategy}"));
        let stored = place.reference("study.toml --paths 300 --detail full");
        place.succeed("run study.toml --paths 300 --detail summary --out run");
        for (path, strategy) in [(0, "base"), (299, "base"), (123, "calm")] {
            let replay = place.json(&format!("explain run --path {path} --strategy {strategy}"));
            let tables: Vec<_> = stored.iter().filter(|table| replay[table.0].is_array()).collect();
            assert!(tables.len() >= 7);
            for (name, table) in tables {
                let rows = (0..table["path"].len()).filter(|&at| {
                    table["path"][at] == path.to_string() && table["strategy"][at] == strategy
                });
                for (column, cells) in table {
                    let ours: Vec<String> = replay[name]
                        .as_array()
                        .unwrap()
                        .iter()
                        .map(|row| cell_text(&row[column]))
                        .collect();
                    assert!(ours.iter().eq(rows.clone().map(|at| &cells[at])), "{name}.{column}");
                }
            }
            // The claims and events, one by one, make up each line's totals.
            for line in replay["line_results"].as_array().unwrap() {
                let losses = replay["losses"].as_array().unwrap().iter();
                let own = losses.filter(|loss| {
                    ["entity", "line", "year"].iter().all(|&key| loss[key] == line[key])
                });
                let both = |side: &str| {
                    ["large_claims", "catastrophe_losses"]
                        .iter()
                        .map(|kind| line[format!("{side}_{kind}")].as_f64().unwrap())
                        .sum::<f64>()
                };
                for (column, total) in
                    [("gross", both("gross")), ("net", both("gross") - both("ceded"))]
                {
                    assert!(
                        (own.clone().map(|loss| loss[column].as_f64().unwrap()).sum::<f64>()
                            - total)
                            .abs()
                            < 1e-9,
                        "{line}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_worst_paths_are_the_tables_worst() {
    let place = Place::new();
    let stored = &place.reference("company.toml")["drivers"];
    let mut losses: Vec<(f64, u64)> =
        stored["loss"].iter().map(|loss| loss.parse().unwrap()).zip(0..).collect();
    losses.sort_by(|a, b| b.0.total_cmp(&a.0));
    let worst = place.json("explain reference --worst 4");
    let ours = worst["worst_paths"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| (row["loss"].as_f64().unwrap(), row["path"].as_u64().unwrap()));
    assert_eq!(ours.collect::<Vec<_>>(), losses[..4]);
    let story = place.succeed(&format!("explain reference --path {}", losses[0].1));
    for part in [
        "The economy",
        "Large claims",
        "Catastrophes",
        "Treaties by accident year",
        "The statements of everything",
    ] {
        assert!(story.contains(part), "{story}");
    }
    place.fail("explain reference --path 3000", 2, "from 0 to 2999");
    place.fail("explain reference --path 1 --strategy none", 2, "it has: base");
}

#[test]
fn any_path_of_a_plan_can_be_replayed_with_no_shard_there() {
    let place = Place::new();
    place.succeed("plan company.toml --paths 100000000 --out run");
    assert_eq!(place.json("explain run --path 99999999")["balance_sheets"][2]["path"], 99_999_999);
    place.fail("explain run --worst 1", 2, "has no results yet");
}

#[test]
fn a_diff_tells_real_moves_from_noise() {
    let place = Place::new();
    let study = |mean: u32| {
        format!(
            "format_version = 1\npaths = 20000\n[[entity]]\nname = 'c'\nline = [{{ name = 'a', core.amount = {{ distribution = 'normal', mean = {mean}, std_dev = 10 }} }}]"
        )
    };
    for (run, mean, seed) in [("a", 100, 1), ("b", 110, 2)] {
        place.write("study.toml", study(mean));
        place.succeed(&format!("run study.toml --out {run} --seed {seed} --detail summary"));
    }
    let diff = place.json("diff a b");
    assert_eq!(
        diff["assumptions"],
        json!([{ "key": "seed", "a": "1", "b": "2" }, { "key": "entity.c.line.a.core.amount.mean", "a": "100", "b": "110" }])
    );
    let figure = |name: &str| row(&diff, "figures", json!({ "figure": name }));
    let mean = figure("Mean surplus, year 1");
    assert_eq!(mean["verdict"], "beyond_error");
    assert!(
        (mean["change"].as_f64().unwrap() + 10.0).abs() < 0.4
            && (mean["std_error"].as_f64().unwrap() - 0.1).abs() < 0.003
    );
    assert_eq!(figure("Deviation of surplus, year 1")["verdict"], "within_error");
    assert_eq!(figure("Opening surplus")["verdict"], "unchanged");
    assert!(place.succeed("diff a b").contains("mean: 100 → 110"));
    assert!(place.succeed("diff a a").contains("No assumption differs"));
}
