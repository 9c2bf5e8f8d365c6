//! Every table is the same, bit for bit, however the work is divided.

use tailrace_math::simd::Level;

use crate::support::{DFAIC, Place};

#[rustfmt::skip]
const OF_PATHS: [&str; 13] = [
    "balance_sheets", "coalitions", "player_profits", "segments", "line_costs", "formulas", "frictions", "margins",
    "treaty_results", "treaty_capital", "risk_factors", "catastrophes", "drivers",
];

#[test]
fn workers_shards_threads_and_vector_levels_change_nothing() {
    for study in ["dfaic.toml --paths 1100", "everything.toml"] {
        let place = Place::new();
        place.write("dfaic.toml", DFAIC);
        place.succeed(&format!(
            "run {study} --detail full --out first --workers 1 --threads 1 --shard-paths 5000"
        ));
        let expected = place.tables("first");
        assert!(expected.len() >= 22);
        let mut settings = vec![
            ("".to_owned(), "--workers 3 --threads 1 --shard-paths 333"),
            ("".to_owned(), "--workers 1 --threads 2 --shard-paths 1999"),
        ];
        let at_level =
            |level: Level| (format!("TAILRACE_SIMD={}", level.name()), "--workers 3 --threads 2");
        settings.extend(Level::available().into_iter().map(at_level));
        for (number, (environment, options)) in settings.iter().enumerate() {
            place.succeed(&format!(
                "{environment} run {study} --detail full --out {number} {options}"
            ));
            place.assert_same_tables(&number.to_string(), &expected);
        }
    }
}

#[test]
fn detail_changes_what_is_kept_and_no_result() {
    let place = Place::new();
    let mut expected = place.reference("everything.toml --detail full");
    for (detail, dropped) in
        [("company", &["line_results", "economy", "asset_returns"][..]), ("summary", &OF_PATHS)]
    {
        expected.retain(|table, _| !dropped.contains(&table.as_str()));
        place.succeed(&format!("run everything.toml --out {detail} --detail {detail}"));
        place.assert_same_tables(detail, &expected);
    }
    assert!(!place.path("summary/work").exists());
}

#[test]
fn a_shard_too_large_for_one_file_gives_the_same_results() {
    let place = Place::new();
    let [whole, cut] = ["15000", "4000"].map(|shard| {
        place.write("dfaic.toml", DFAIC);
        let results = place
            .json(&format!("run dfaic.toml --paths 15000 --shard-paths {shard} --out {shard}"));
        ["statistics", "coalition_values", "allocations"].map(|table| results[table].clone())
    });
    assert_eq!(place.files("15000/commits").len(), 1);
    assert!(place.files("15000/tables/coalitions").len() > 2);
    assert!(whole == cut);
}

#[test]
fn separate_processes_give_the_same_tables() {
    let place = Place::new();
    let coordinator =
        place.start("coordinator everything.toml --out run --listen 127.0.0.1:0 --shard-paths 100");
    let worker =
        format!("worker --coordinator http://{} --run run", coordinator.address("workers"));
    let workers = [(); 3].map(|()| place.start(&worker));
    assert!(coordinator.succeed().stdout.contains("Allocation of tvar"));
    workers.into_iter().for_each(|worker| drop(worker.succeed()));
    place.assert_same_tables("run", &place.reference("everything.toml"));
}

#[test]
fn an_array_job_needs_no_coordinator() {
    let place = Place::new();
    let early = [
        place.start("JOB_COMPLETION_INDEX=0 worker --run run --of 4 --wait 100"),
        place.start("AWS_BATCH_JOB_ARRAY_INDEX=1 worker --run run --of 4 --wait 100"),
        place.start("SLURM_ARRAY_TASK_ID=2 worker --run run --of 4 --wait 100"),
    ];
    let reducer = place.start("reduce run --wait 100");
    assert_eq!(place.json("plan everything.toml --out run --shard-paths 300")["shards"], 10);
    early.into_iter().for_each(|task| drop(task.succeed()));
    place.fail(
        "reduce run",
        1,
        "2 of its 10 shards lack a commit or a file, the first being shard 3",
    );
    place.fail("worker --run run --index 4 --of 4", 2, "count from 0 to 3");
    place.succeed("worker --run run --index 3 --of 4");
    reducer.succeed();
    place.assert_same_tables("run", &place.reference("everything.toml"));
}
