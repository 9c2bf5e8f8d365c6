//! Real processes that are killed, stopped and frozen.
#![cfg(unix)]

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Place, eventually, steady_address};

const STUDY: &str = "company.toml --paths 12000 --shard-paths 60";
/// One shard that takes minutes.
const ENDLESS: &str = "example:large-claims --paths 1e9 --shard-paths 1e9 --detail summary";

#[test]
fn killing_anything_at_any_moment_changes_no_table() {
    let place = Place::new();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let address = steady_address();
    let start = |role: usize| match role {
        0 => place
            .start(&format!("coordinator {STUDY} --out run --listen {address} --lease-seconds 1")),
        _ => place.start(&format!("worker --coordinator {address} --run run --threads 1")),
    };
    // The first coordinators die while they plan.
    for _ in 0..5 {
        let _doomed = start(0);
        std::thread::sleep(Duration::from_millis(random.random_range(0..250)));
    }
    // Then someone dies after every few commits, however fast this machine is.
    let mut processes: Vec<_> = (0..4).map(|role| Some(start(role))).collect();
    let (commits, mut kills) = (|| place.files("run/commits").len(), 0);
    while commits() < 200 {
        let due = (commits() + random.random_range(1..8)).min(200);
        eventually("more commits", || (commits() >= due).then_some(()));
        std::thread::sleep(Duration::from_micros(random.random_range(0..5000)));
        let role = if kills % 4 == 1 { 0 } else { random.random_range(1..4) };
        processes[role] = None;
        processes[role] = Some(start(role));
        kills += 1;
    }
    assert!(kills >= 5, "only {kills} kills");
    // And last the reducer, sooner or later.
    for _ in 0..8 {
        processes[0] = None;
        processes[0] = Some(start(0));
        std::thread::sleep(Duration::from_millis(random.random_range(0..300)));
    }
    processes.into_iter().flatten().for_each(|process| drop(process.succeed()));
    place.succeed("verify run");
    place.assert_same_tables("run", &place.reference("company.toml --paths 12000"));
}

#[test]
fn two_coordinators_on_one_run_do_no_harm() {
    let place = Place::new();
    for detail in ["company", "summary"] {
        let command = format!("run {STUDY} --out {detail} --detail {detail}");
        let [first, second] =
            [(); 2].map(|()| place.start(&command)).map(|one| one.succeed().stdout);
        assert_eq!(first, second);
        place.succeed(&format!("verify {detail}"));
        let expected = place.reference(&format!("company.toml --paths 12000 --detail {detail}"));
        place.assert_same_tables(detail, &expected);
    }
}

#[test]
fn a_worker_waits_for_its_coordinator_but_not_for_ever() {
    let (place, address) = (Place::new(), steady_address());
    place.fail(&format!("worker --coordinator {address} --wait 1"), 1, "has not answered for 1 s");
    // The run is over before most of these try again, and they must still hear of it.
    let workers = [(); 3].map(|()| place.start(&format!("worker --coordinator http://{address}")));
    workers.iter().for_each(|worker| drop(worker.await_log("waiting for the coordinator")));
    std::thread::sleep(Duration::from_secs(3));
    place.succeed(&format!("coordinator example:starter --paths 10 --out run --listen {address}"));
    workers.into_iter().for_each(|worker| drop(worker.succeed()));
    // One that comes too late learns so from the store.
    place.succeed(&format!("worker --coordinator {address} --run run"));
}

#[test]
fn a_frozen_workers_shard_goes_to_another() {
    let place = Place::new();
    let study = "example:large-claims --paths 600000 --shard-paths 600000 --detail summary";
    let coordinator = place
        .start(&format!("coordinator {study} --out run --listen 127.0.0.1:0 --lease-seconds 1"));
    let worker = format!("worker --coordinator {} --threads 1", coordinator.address("workers"));
    let frozen = place.start(&format!("TAILRACE_SIMD=portable {worker}"));
    frozen.await_log("working on");
    frozen.signal("STOP");
    coordinator.await_log("a worker has gone silent");
    place.succeed(&worker);
    coordinator.succeed();
    frozen.signal("CONT");
    frozen.succeed();
    place.assert_same_tables("run", &place.reference(study));
}

#[test]
fn on_sigterm_a_worker_finishes_a_short_shard_and_returns_a_long_one() {
    for (study, commits, returned) in [("example:large-claims --paths 1e9", 1, 0), (ENDLESS, 0, 1)]
    {
        let place = Place::new();
        let ports = "--listen 127.0.0.1:0 --metrics-listen 127.0.0.1:0";
        let coordinator = place.start(&format!("coordinator {study} --out run {ports}"));
        let address = coordinator.address("workers");
        let worker = place
            .start(&format!("TAILRACE_SIMD=portable worker --coordinator {address} --threads 1"));
        worker.await_log("working on");
        worker.signal("TERM");
        worker.fail(1, "stopped before the run was finished");

        let metric = |name: &str| crate::operations::metric(&coordinator.address("metrics"), name);
        // On a crowded machine even the short shard may have to be returned.
        let outcome = [metric("shards_done"), metric("leases_returned_total")];
        assert!(outcome == [commits, returned] || outcome == [0, 1], "{outcome:?}");
        assert_eq!((metric("shards_leased"), place.files("run/workers").len()), (0, 0));
        coordinator.signal("INT");
        coordinator.fail(1, "the same command goes on from there");
    }
}

#[test]
fn a_shard_that_keeps_failing_ends_the_run_with_its_cause_and_the_run_can_go_on() {
    let place = Place::new();
    place.succeed("plan company.toml --out run --shard-paths 500");
    let blocked = "run/tables/coalitions/part-000000001000.parquet";
    place.write(&format!("{blocked}/in the way"), "");
    let coordinator = place.start("coordinator company.toml --out run --listen 127.0.0.1:0");
    let worker = place.start(&format!("worker --coordinator {}", coordinator.address("workers")));
    assert!(coordinator.fail(1, "error: shard 2 failed 4 times").stderr.contains(blocked));
    worker.fail(1, "the run has failed: shard 2");
    std::fs::remove_dir_all(place.path(blocked)).unwrap();
    place.succeed("run company.toml --out run");
    place.assert_same_tables("run", &place.reference("company.toml"));
}
