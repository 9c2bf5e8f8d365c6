//! What a user at the command line sees.

use serde_json::json;

use crate::support::{DFAIC, EVERYTHING, Place, row};

#[test]
fn init_check_and_run_work_in_an_empty_folder() {
    let place = Place::new();
    place.succeed("init mine");
    assert!(place.read("mine/study.toml").starts_with("#:schema study.schema.json"));
    assert_eq!(place.read("mine/study.schema.json"), place.succeed("schema"));
    assert!(place.succeed("check mine/study.toml").contains("is valid"));
    let summary = place.succeed("run mine/study.toml --out mine/run --paths 2e4");
    for part in [
        "20,000 paths over 3 years",
        "Statutory surplus",
        "2029",
        "Required against held",
        "motor",
        "±",
    ] {
        assert!(summary.contains(part), "{summary}");
    }
    place.write("mine/study.toml", "my own work");
    place.fail("init mine", 2, "is already there");
    assert_eq!(place.read("mine/study.toml"), "my own work");
}

#[test]
fn check_estimates_the_size_of_the_output() {
    let place = Place::new();
    place.write("dfaic.toml", DFAIC);
    let report = place.succeed("check dfaic.toml --paths 10000");
    assert!(
        report.contains("assets 5,381,073, liabilities 3,776,776, surplus 1,604,297"),
        "{report}"
    );
    let estimate: f64 =
        report.split_once("about ").unwrap().1.split_once(" MB").unwrap().0.parse().unwrap();
    place.succeed("run dfaic.toml --paths 10000 --shard-paths 5000 --out run");
    let bytes: u64 =
        place.files("run").keys().map(|name| place.path(name).metadata().unwrap().len()).sum();
    assert!((estimate * 1e6 / bytes as f64 - 1.0).abs() < 0.05, "{estimate} MB against {bytes}");
}

/// Philbrick and Painter, tables 1 and 5. `docs/validation.md` explains the two shares left out.
#[test]
fn the_case_study_is_near_its_published_figures() {
    let results = Place::new().json("run example:dfaic --out run --paths 30000 --detail summary");
    let figure = |table, keys, column: &str| row(&results, table, keys)[column].as_f64().unwrap();
    let tce = figure("coalition_values", json!({ "measure": "tce", "mask": 63 }), "value");
    assert!((tce / 805_000.0 - 1.0).abs() < 0.15);
    let keys = json!({ "metric": "combined_ratio", "year": 1, "statistic": "mean" });
    assert!((figure("statistics", keys, "value") - 1.07).abs() < 0.02);
    for (player, of_tce, of_deviation) in [
        ("workers_comp", None, 0.14),
        ("auto_liability", Some(0.24), 0.34),
        ("property", None, 0.15),
        ("auto_damage", Some(0.01), 0.15),
        ("general_liability", Some(0.18), 0.11),
        ("assets", Some(0.10), 0.11),
    ] {
        let share = |measure: &str| {
            figure(
                "allocations",
                json!({ "measure": measure, "method": "shapley", "player": player }),
                "share",
            )
        };
        assert!(of_tce.is_none_or(|published| (share("tce") - published).abs() < 0.1), "{player}");
        assert!((share("sd5") - of_deviation).abs() < 0.1, "{player}");
    }
}

#[test]
fn ruin_counts_every_path_that_has_ever_been_below_zero() {
    let place = Place::new();
    // Surplus moves by +1 or −2 with equal chances, from 1.5.
    place.write(
        "walk.toml",
        "format_version = 1\nyears = 3\n[[entity]]\nname = 'c'\nbalance_sheet.surplus = 1.5\n[[entity.line]]\n\
         name = 'l'\npremium.written = 1\ncore.amount = { distribution = 'empirical', values = [0, 3] }",
    );
    let results = place.json("run walk.toml --out run");
    for (year, exact) in [(1, 0.5), (2, 0.5), (3, 0.625)] {
        let ruin = row(&results, "statistics", json!({ "metric": "ruin", "year": year }));
        let (value, error) = (ruin["value"].as_f64().unwrap(), ruin["std_error"].as_f64().unwrap());
        assert!((value - exact).abs() < 4.0 * error && error < 0.002, "{ruin}");
    }
}

#[test]
fn a_refused_study_writes_nothing() {
    let place = Place::new();
    place.write("bad.toml", EVERYTHING.replace("recognition", "recogniton"));
    for command in ["check bad.toml", "run bad.toml --out run", "plan bad.toml --out run"] {
        assert!(place.fail(command, 2, "did you mean `recognition`?").stdout.is_empty());
    }
    place.fail("run missing.toml --out run", 2, "cannot read the study missing.toml");
    place.fail("run example:dfiac --out run", 2, "there are: dfaic, abc");
    place.fail("run example:abc --out run --paths 0", 2, "a whole number from 1");
    place.fail("run example:abc --out run --paths 100.000", 2, "no commas or points");
    place.fail(
        "run example:abc --out run --paths 1e9 --shard-paths 1",
        2,
        "a larger --shard-paths",
    );
    place.fail("TAILRACE_SIMD=mmx run example:abc --out run", 2, "which has: portable");
    place.fail("coordinator example:abc --out run --listen nowhere", 2, "cannot listen on nowhere");
    place.fail("status run", 2, "there is no run at");
    assert!(!place.path("run").exists());
}

#[test]
fn a_folder_that_holds_something_else_is_never_touched() {
    let place = Place::new();
    place.write("papers/board.txt", "minutes");
    place.fail(
        "run everything.toml --out papers",
        2,
        "is not empty and is not a run (it holds `board.txt`)",
    );
    place.fail("run everything.toml --out papers/board.txt", 2, "is a file, not a folder");
    assert_eq!(place.files("papers").len(), 1);

    let summary = place.succeed("run everything.toml --out run --shard-paths 1000");
    let before = place.files("run");
    place.write("changed.toml", EVERYTHING.replace("rate = 0.25", "rate = 0.26"));
    for (study, difference) in [
        ("changed.toml", "its study is not the same file"),
        ("everything.toml --seed 2", "its seed is 1"),
        ("everything.toml --paths 2000", "it has 3000 paths"),
        ("everything.toml --detail full", "its detail is company"),
        ("everything.toml --shard-paths 7", "its shards have 1000 paths"),
    ] {
        place.fail(
            &format!("run {study} --out run"),
            2,
            &format!("holds a different run: {difference}"),
        );
    }
    assert_eq!(place.succeed("run everything.toml --out run"), summary);
    assert_eq!(place.files("run"), before);
}

#[test]
fn names_stay_text_and_cannot_lead_out_of_the_run() {
    let place = Place::new();
    let name = "../../x'; DROP TABLE t;--/é";
    place.write(
        "odd.toml",
        EVERYTHING.replace("\"marine", &format!("\"{name}")).replace("everything", "../.."),
    );
    place.succeed("run odd.toml --out deep/down/run --paths 50 --detail full");
    assert!(
        place
            .files("deep")
            .keys()
            .all(|file| file.starts_with("deep/down/run/") && !file.contains("DROP"))
    );
    assert_eq!(place.files(".").len(), place.files("deep").len() + 3);
    let tables = place.tables("deep/down/run");
    assert_eq!(tables["line_results"]["line"][6], name);
    assert_eq!(tables["balance_sheets"]["entity"][0], "../..");
}

#[test]
fn a_single_path_with_no_risk_gives_figures_and_no_nan() {
    let place = Place::new();
    place.write("tiny.toml", "format_version = 1\n[[entity]]\nname = 'c'\nline = [{ name = 'a', core.amount = 5 }, { name = 'b' }]");
    let summary = place.succeed("run tiny.toml --out run --paths 1 --detail full");
    assert!(summary.contains("too few to trust") && !summary.contains("NaN"), "{summary}");
    assert_eq!(place.tables("run")["allocations"]["capital"], ["0.0"; 10]);
}

#[test]
fn figures_read_as_an_actuary_writes_them() {
    let place = Place::new();
    let study = "format_version = 1\nmeasure = [{ name = 'm', statistic = 'var', level = 0.999999 }]\n\
        [[entity]]\nname = 'c'\nbalance_sheet.surplus = -1_604_297.4\nline = [{ name = 'a', core.amount = 395_702.56 }]\n\
        [[strategy]]\nname = 's'\nset.entity.line.a.core.amount = 395_702.564";
    place.write("study.toml", study);
    let summary = place.succeed("run study.toml --out run --paths 2");
    assert!(
        ["-1,604,297 ", "-2,000,000 ", "99.9999% VaR"].iter().all(|text| summary.contains(text)),
        "{summary}"
    );
    assert!(!summary.contains("-0 "), "{summary}");
}
