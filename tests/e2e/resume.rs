//! Going on with a run, raising it, and finding and mending damage.

use std::fs;

use crate::support::Place;

const STUDY: &str = "company.toml --shard-paths 400";
const FILE: &str = "run/tables/coalitions/part-000000000800.parquet";

#[test]
fn the_same_command_computes_only_what_is_missing() {
    let place = Place::new();
    place.succeed(&format!("plan {STUDY} --out run"));
    assert_eq!(place.json("status run")["state"], "waiting");
    place.succeed("worker --run run --index 0 --of 2");
    let status = place.json("status run");
    assert_eq!([&status["shards_done"], &status["shards"], &status["paths_done"]], [4, 8, 1600]);
    assert!(place.succeed("verify run").contains("with 4 shards not yet computed"));

    fs::remove_file(place.path(FILE)).unwrap();
    let before = place.files("run/tables/balance_sheets");
    place.succeed(&format!("run {STUDY} --out run"));
    let after = place.files("run/tables/balance_sheets");
    let rewritten: Vec<_> = before.keys().filter(|name| after[*name] != before[*name]).collect();
    assert_eq!(rewritten, ["run/tables/balance_sheets/part-000000000800.parquet"]);
    assert_eq!(place.json("status run")["state"], "finished");
    place.assert_same_tables("run", &place.reference("company.toml"));
}

#[test]
fn raising_the_paths_reuses_every_shard() {
    let place = Place::new();
    place.succeed(&format!("run {STUDY} --out run --paths 1000"));
    let before = place.files("run/tables/coalitions");
    // Between planning and reducing, no results of the smaller run are left for a BI tool to show.
    place.succeed(&format!("plan {STUDY} --out run --paths 1700"));
    assert!(place.files("run/tables/allocations").is_empty());
    assert_eq!(place.json("status run")["paths_done"], 1000);
    place.succeed(&format!("run {STUDY} --out run --paths 3000"));
    assert!(
        before.iter().all(|(name, written)| place.files("run/tables/coalitions")[name] == *written)
    );
    assert!(place.read("run/run.json").contains("\"paths\": 3000"));
    place.succeed("verify run");
    place.assert_same_tables("run", &place.reference("company.toml"));
}

#[test]
fn a_run_that_kept_no_paths_can_be_raised_and_repaired_too() {
    let place = Place::new();
    let expected = place.reference("company.toml --detail summary");
    place.succeed(&format!("run {STUDY} --out run --paths 1000 --detail summary"));
    place.succeed(&format!("run {STUDY} --out run"));
    place.succeed("verify run");
    place.assert_same_tables("run", &expected);
    place.write("run/tables/statistics/part-000000000000.parquet", "");
    place.succeed("verify run --repair");
    place.assert_same_tables("run", &expected);
    place.write("run/tables/statistics/part-000000000000.parquet", "");
    place.succeed(&format!("run {STUDY} --out run"));
    place.assert_same_tables("run", &expected);
}

#[test]
fn damage_is_never_used_and_is_repaired() {
    let place = Place::new();
    let expected = place.reference(STUDY);
    let whole = fs::read(place.path(&FILE.replacen("run", "reference", 1))).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    let commit = place.read("reference/commits/shard-000002.json");
    let checksum = &commit[commit.find("xxh3_128").unwrap() + 12..][..32];
    let damages = [
        (FILE, Some(flipped), "has been altered"),
        (FILE, Some(whole[..999].to_vec()), "has 999 bytes"),
        (FILE, None, "is missing"),
        (
            "run/commits/shard-000002.json",
            Some(commit.as_bytes()[..99].to_vec()),
            "is not a whole commit",
        ),
        ("run/commits/shard-000001.json", Some(commit.clone().into()), "is not a whole commit"),
        (
            "run/commits/shard-000002.json",
            Some(commit.replace(checksum, "0").into()),
            "has been altered",
        ),
    ];
    for (file, contents, fault) in damages {
        let _ = fs::remove_dir_all(place.path("run"));
        place.copy_in(&place.path("reference"), "run");
        match &contents {
            Some(contents) => place.write(file, contents),
            None => fs::remove_file(place.path(file)).unwrap(),
        }
        assert!(place.fail("verify run", 1, "1 damaged file").stdout.contains(fault), "{fault}");
        fs::rename(place.path("run/results.json"), place.path("aside.json")).unwrap();
        place.fail(
            "reduce run",
            1,
            if contents.is_some() { fault } else { "lack a commit or a file" },
        );
        fs::rename(place.path("aside.json"), place.path("run/results.json")).unwrap();

        let untouched = "run/tables/coalitions/part-000000000000.parquet";
        let written = place.files("run")[untouched];
        assert_eq!(place.json("verify run --repair")["repaired"].as_array().unwrap().len(), 1);
        assert_eq!(place.files("run")[untouched], written);
        place.assert_same_tables("run", &expected);
    }
}

#[test]
fn a_stray_file_among_the_tables_is_reported_and_left() {
    let place = Place::new();
    place.succeed(&format!("run {STUDY} --out run"));
    fs::copy(place.path(FILE), place.path("run/tables/coalitions/copy.parquet")).unwrap();
    assert!(
        place
            .fail("verify run --repair", 1, "move them out")
            .stdout
            .contains("copy.parquet is not part")
    );
    assert!(place.path("run/tables/coalitions/copy.parquet").exists());
}

#[test]
fn a_changed_copy_of_the_study_or_another_engine_adds_no_shard() {
    let place = Place::new();
    place.succeed(&format!("plan {STUDY} --out run"));
    place.write("run/study/study.toml", place.read("company.toml").replace("0.25", "0.35"));
    place.fail(
        "worker --run run --index 0 --of 1",
        2,
        "has been changed since the run was planned",
    );
    place.succeed(&format!("plan {STUDY} --out run"));

    let plan = place.read("run/run.json");
    place.write("run/run.json", plan.replace(env!("CARGO_PKG_VERSION"), "0.0.1"));
    place.fail("worker --run run --index 0 --of 1", 2, "was begun by Tailrace 0.0.1");
    place.fail(&format!("run {STUDY} --out run"), 2, "was begun by Tailrace 0.0.1");
    place.write("run/run.json", plan.replace("\"format_version\": 4", "\"format_version\": 99"));
    place.fail("status run", 2, "upgrade Tailrace");
    place.write("run/run.json", plan.replace("\"shard_paths\": 400", "\"shard_paths\": 0"));
    place.fail("reduce run", 2, "run.json is not a record of a Tailrace run");
    assert!(place.files("run/commits").is_empty());
}
