//! The rules of leasing, one at a time.

use super::*;

const LEASE: Duration = Duration::from_secs(30);

fn at(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

#[test]
fn heartbeats_keep_a_lease_and_silence_ends_it() {
    let mut leases = Leases::new(0..2, LEASE);
    assert_eq!(leases.lease("a", at(0)), Offer::Shard(0));
    assert_eq!(leases.lease("a", at(1)), Offer::Shard(0));
    assert!(leases.heartbeat("a", 0, at(20)));
    assert_eq!(leases.expire(at(49)), []);
    assert_eq!(leases.expire(at(50)), [("a".to_owned(), 0)]);
    assert_eq!(leases.lease("b", at(50)), Offer::Shard(0));
    // The first worker was only cut off, and its commit still counts.
    assert!(leases.commit("a", 0, at(55)));
    assert!(!leases.heartbeat("b", 0, at(56)));
    assert_eq!(leases.lease("b", at(56)), Offer::Shard(1));
}

#[test]
fn a_new_coordinator_takes_up_the_leases_of_the_last() {
    let mut leases = Leases::new(0..2, LEASE);
    assert!(leases.heartbeat("a", 0, at(0)));
    assert_eq!(leases.lease("b", at(0)), Offer::Shard(1));
}

#[test]
fn the_last_slow_shard_is_raced_once_it_has_taken_twice_the_usual_time() {
    let mut leases = Leases::new(0..2, LEASE);
    leases.lease("slow", at(0));
    leases.lease("quick", at(0));
    leases.commit("quick", 1, at(4));
    assert_eq!(leases.lease("quick", at(7)), Offer::Wait);
    assert_eq!(leases.lease("quick", at(8)), Offer::Shard(0));
    assert_eq!(leases.lease("third", at(9)), Offer::Wait);
    leases.commit("quick", 0, at(12));
    assert_eq!((leases.lease("slow", at(13)), leases.counts.raced), (Offer::Done, 1));
}

#[test]
fn a_shard_that_keeps_failing_ends_the_run_with_its_cause() {
    let mut leases = Leases::new(0..9, LEASE);
    for worker in ["a", "b", "a", "b"] {
        assert_eq!(leases.lease(worker, at(0)), Offer::Shard(0));
        leases.fail(worker, 0, "the disk is full", at(0));
        leases.fail(worker, 0, "a repeated report", at(0));
    }
    let cause = "shard 0 failed 4 times, last on b: the disk is full";
    assert_eq!(leases.lease("c", at(1)), Offer::Failed(cause.into()));
}

#[test]
fn faulty_workers_do_not_end_a_run_that_a_sound_one_can_finish() {
    let mut leases = Leases::new(0..2, LEASE);
    leases.lease("sound", at(0));
    for worker in ["a", "b", "c", "d", "e"] {
        assert_eq!(leases.lease(worker, at(1)), Offer::Shard(1));
        leases.fail(worker, 1, "a bad disk", at(1));
        assert_eq!(leases.lease(worker, at(1)), Offer::Wait);
    }
    leases.commit("sound", 0, at(2));
    assert_eq!(leases.lease("sound", at(2)), Offer::Shard(1));
}

#[test]
fn a_shard_that_kills_its_workers_ends_the_run() {
    let mut leases = Leases::new(0..1, LEASE);
    for round in 0..10 {
        assert_eq!(leases.lease(&format!("w{round}"), at(30 * round)), Offer::Shard(0));
        leases.expire(at(30 * round + 30));
    }
    assert!(leases.ending().unwrap().unwrap_err().contains("memory"));
}
