//! Runs of several sections, which their workers digest, and runs that grow until an error is met.

use crate::support::Place;

/// Quick to simulate, with a measure of each kind that is digested in its own way.
const STUDY: &str = r#"
format_version = 1
pilot.paths = 1024
statistics = { quantiles = [0.5], tail_levels = [0.99] }
measure = [
    { name = "tvar", statistic = "tvar", level = 0.99 },
    { name = "deviation", statistic = "std_dev" },
    { name = "wang", statistic = "wang", shift = 0.5 },
]
adequacy.target = [{ name = "safe", kind = "ruin", probability = 0.005 }]

[[entity]]
name = "c"
balance_sheet.cash = 60
line = [
    { name = "a", premium.written = 100, core.loss_ratio = { distribution = "lognormal", mean = 0.9, cv = 0.2 } },
    { name = "b", premium.written = 50, core.loss_ratio = { distribution = "lognormal", mean = 0.8, cv = 0.4 } },
]
"#;

fn place() -> Place {
    let place = Place::new();
    place.write("study.toml", STUDY);
    place
}

#[test]
fn digests_give_the_tables_that_the_paths_do() {
    let place = place();
    let expected =
        place.reference("study.toml --paths 600000 --detail summary --shard-paths 70001");
    place.succeed("plan study.toml --paths 600000 --detail summary --out run");
    place.succeed("worker --run run --index 0 --of 1");
    let kept = place.files("run");
    assert!(kept.keys().all(|name| !name.ends_with(".parquet")));
    assert!(
        kept.keys().map(|name| place.path(name).metadata().unwrap().len()).sum::<u64>()
            < 100 * 600_000
    );
    let digest = kept.keys().find(|name| name.starts_with("run/digests/")).unwrap();
    place.write(digest, "damaged");
    place.fail("reduce run", 1, &digest["run/".len()..]);
    place.succeed("verify run --repair");
    place.succeed("reduce run");
    place.assert_same_tables("run", &expected);

    // A raise within a section digests that section again.
    for paths in [300_000, 600_000] {
        place.succeed(&format!(
            "run study.toml --paths {paths} --detail summary --shard-paths 524288 --out raised"
        ));
    }
    place.assert_same_tables("raised", &expected);
}

#[test]
fn the_reducer_reads_no_path_when_there_are_digests() {
    let place = place();
    let expected = place.json("run study.toml --paths 270000 --detail summary --out reference");
    place.succeed("plan study.toml --paths 270000 --shard-paths 262144 --out run");
    place.succeed("worker --run run --index 0 --of 1");
    for name in place.files("run/tables").keys() {
        place.write(name, vec![0; place.path(name).metadata().unwrap().len() as usize]);
    }
    let found = place.json("reduce run");
    assert!(
        ["statistics", "allocations", "capital_targets"]
            .iter()
            .all(|&table| found[table] == expected[table])
    );
}

#[test]
fn a_run_grows_to_the_same_size_on_any_cluster() {
    let place = place();
    let study = "study.toml --paths 2000 --detail summary --until-error 0.8%";
    let alone = place.json(&format!("run {study} --out alone --workers 1 --threads 1"));
    let relative = |results: &serde_json::Value| {
        results["capital"][0]["std_error"].as_f64().unwrap()
            / results["capital"][0]["required"].as_f64().unwrap()
    };
    assert!(
        alone["paths"].as_u64().unwrap() > 10_000 && (0.005..=0.008).contains(&relative(&alone))
    );

    let coordinator =
        place.start(&format!("coordinator {study} --out cluster --listen 127.0.0.1:0"));
    let worker = format!("worker --coordinator {} --run cluster", coordinator.address("workers"));
    let workers = [(); 2].map(|()| place.start(&worker));
    coordinator.succeed();
    workers.into_iter().for_each(|worker| drop(worker.succeed()));
    let expected =
        place.reference(&format!("study.toml --detail summary --paths {}", alone["paths"]));
    place.assert_same_tables("cluster", &expected);
    assert_eq!(place.json(&format!("run {study} --out cluster"))["paths"], alone["paths"]);

    place.fail(
        &format!("run {study} --out short --max-paths 5000"),
        1,
        "at 5000 paths, which is --max-paths",
    );
    place.fail(
        &format!("run {study} --out none --measure tce"),
        2,
        "it has: tvar, deviation, wang",
    );
    place.fail("run study.toml --out none --until-error 0.1", 2, "such as 0.1%");
}
