//! Seeded fault schedules against the state machine.
//!
//! For a while workers die, hang, stop, fail and are cut off; messages are lost, repeated and
//! late; and the coordinator restarts. Then the faults cease, and the run must finish with every
//! shard in the store. The real coordinator also rescans the store, which would hide a bug here.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

const LEASE_TICKS: u64 = 9;
const CALM_TICKS: u64 = 3000;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Bug {
    ExpiryDropsTheShard,
    LeasesNeverExpire,
    ReturnCountsAsCommit,
    NoRacing,
    RepeatedFailuresCount,
}

#[derive(Clone, Copy)]
enum Message {
    Heartbeat(ShardIndex),
    Committed(ShardIndex),
    Returned(ShardIndex),
    Failed(ShardIndex),
}

#[derive(Clone, Copy)]
enum Activity {
    Idle,
    /// It never finishes if the ticks left are `u64::MAX`, but its heartbeats go on.
    Computing(ShardIndex, u64),
    /// Until the coordinator is heard to have it.
    Reporting(Message),
}

struct Agent {
    id: String,
    activity: Activity,
    cut_off_until: u64,
}

struct World {
    random: Xoshiro256PlusPlus,
    bug: Option<Bug>,
    leases: Leases,
    store: Vec<bool>,
    /// By shard. It is kept too low to end the run, even with a late copy of each report.
    failures: Vec<u32>,
    /// Heartbeats and reports still on their way, with when they arrive.
    late: Vec<(u64, String, Message)>,
    tick: u64,
    stormy: bool,
}

impl World {
    fn now(&self) -> Duration {
        Duration::from_secs(self.tick)
    }

    fn happens(&mut self, chance: f64) -> bool {
        self.stormy && self.random.random_bool(chance)
    }

    fn restart(&mut self) {
        let missing = (0..).zip(&self.store).filter(|shard| !shard.1).map(|shard| shard.0);
        self.leases = Leases::new(missing, Duration::from_secs(LEASE_TICKS));
    }

    fn new_agent(&mut self) -> Agent {
        Agent {
            id: self.random.random::<u32>().to_string(),
            activity: Activity::Idle,
            cut_off_until: 0,
        }
    }

    fn deliver(&mut self, worker: &str, message: Message) -> bool {
        let now = self.now();
        match message {
            Message::Heartbeat(shard) => return self.leases.heartbeat(worker, shard, now),
            Message::Returned(shard) if self.bug != Some(Bug::ReturnCountsAsCommit) => {
                self.leases.give_back(worker, shard);
            }
            Message::Committed(shard) | Message::Returned(shard) => {
                self.leases.commit(worker, shard, now);
            }
            Message::Failed(shard) => {
                if self.bug == Some(Bug::RepeatedFailuresCount) {
                    self.leases.heartbeat(worker, shard, now);
                }
                self.leases.fail(worker, shard, "injected", now);
            }
        }
        true
    }

    /// The reply, unless it or the message is lost.
    fn send(&mut self, agent: &Agent, message: Message) -> Option<bool> {
        if agent.cut_off_until > self.tick || self.happens(0.1) {
            return None;
        }
        if self.happens(0.1) {
            let arrival = self.tick + self.random.random_range(1..20);
            self.late.push((arrival, agent.id.clone(), message));
        }
        let reply = self.deliver(&agent.id, message);
        (!self.happens(0.2)).then_some(reply)
    }

    fn ask(&mut self, agent: &Agent) -> Activity {
        if agent.cut_off_until > self.tick || self.happens(0.1) {
            return Activity::Idle;
        }
        if self.bug == Some(Bug::NoRacing) {
            self.leases.usual_time = Some(Duration::from_secs(1 << 30));
        }
        match self.leases.lease(&agent.id, self.now()) {
            Offer::Shard(_) if self.happens(0.1) => Activity::Idle,
            Offer::Shard(shard) if self.happens(0.03) => Activity::Computing(shard, u64::MAX),
            Offer::Shard(shard) => Activity::Computing(shard, self.random.random_range(0..8)),
            _ => Activity::Idle,
        }
    }

    fn step(&mut self, agent: &mut Agent) {
        if self.happens(0.01) {
            agent.cut_off_until = self.tick + self.random.random_range(1..30);
        }
        if self.happens(0.03) {
            if let (Activity::Computing(shard, _), true) = (agent.activity, self.happens(0.5)) {
                // It stops politely, or dies between its commit and its report.
                match self.happens(0.5) {
                    true => drop(self.send(agent, Message::Returned(shard))),
                    false => self.store[shard as usize] = true,
                }
            }
            *agent = self.new_agent();
        }
        agent.activity = match agent.activity {
            Activity::Idle => self.ask(agent),
            Activity::Computing(shard, 0)
                if self.failures[shard as usize] < 1 && self.happens(0.2) =>
            {
                self.failures[shard as usize] += 1;
                Activity::Reporting(Message::Failed(shard))
            }
            Activity::Computing(shard, 0) => {
                self.store[shard as usize] = true;
                Activity::Reporting(Message::Committed(shard))
            }
            Activity::Computing(shard, left) => {
                let beats = self.tick.is_multiple_of(LEASE_TICKS / 3);
                match beats.then(|| self.send(agent, Message::Heartbeat(shard))) {
                    Some(Some(false)) => Activity::Reporting(Message::Returned(shard)),
                    _ => Activity::Computing(shard, if left == u64::MAX { left } else { left - 1 }),
                }
            }
            Activity::Reporting(message) => {
                self.send(agent, message).map_or(agent.activity, |_| Activity::Idle)
            }
        };
    }

    fn expire(&mut self) {
        if self.bug != Some(Bug::LeasesNeverExpire) {
            for (_, shard) in self.leases.expire(self.now()) {
                if self.bug == Some(Bug::ExpiryDropsTheShard) {
                    self.leases.queue.remove(&shard);
                }
            }
        }
    }

    fn check(&self) -> Result<(), String> {
        let unfinished = self.leases.unfinished();
        if let Some(shard) = (0..).zip(&self.store).find(|s| !s.1 && !unfinished.contains(&s.0)) {
            return Err(format!("shard {} is forgotten", shard.0));
        }
        if self.leases.queue.iter().any(|shard| self.leases.held.contains_key(shard)) {
            return Err("a shard is both queued and held".into());
        }
        for (&shard, starts) in &self.leases.held {
            let holders = self.leases.workers.iter().filter(|w| self.leases.holds(w.0, shard));
            let is_live = |worker: &Worker| worker.last_seen.as_secs() + LEASE_TICKS > self.tick;
            if holders.filter(|holder| is_live(holder.1)).count() != starts.len() {
                return Err(format!("shard {shard} is held by nobody who is alive"));
            }
        }
        Ok(())
    }
}

fn simulate(seed: u64, bug: Option<Bug>) -> Result<(), String> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (shards, storm_ticks) = (random.random_range(1..40), random.random_range(0..120));
    let mut world = World {
        leases: Leases::new([], Duration::ZERO),
        store: vec![false; shards],
        failures: vec![0; shards],
        late: Vec::new(),
        tick: 0,
        stormy: true,
        random,
        bug,
    };
    world.restart();
    let mut agents: Vec<Agent> =
        (0..world.random.random_range(1..7)).map(|_| world.new_agent()).collect();
    for tick in 0..storm_ticks + CALM_TICKS {
        (world.tick, world.stormy) = (tick, tick < storm_ticks);
        if tick == storm_ticks {
            // All the others may have hung.
            agents.push(world.new_agent());
        }
        if world.happens(0.02) {
            world.restart();
        }
        for (_, worker, message) in
            world.late.extract_if(.., |late| late.0 <= tick).collect::<Vec<_>>()
        {
            world.deliver(&worker, message);
        }
        agents.iter_mut().for_each(|agent| world.step(agent));
        world.expire();
        world.check()?;
        if let Some(ending) = world.leases.ending() {
            return ending;
        }
    }
    Err("the run never finished".into())
}

#[test]
fn ten_thousand_fault_schedules_commit_every_shard() {
    for seed in 0..10_000 {
        assert_eq!(simulate(seed, None), Ok(()), "seed {seed}");
    }
}

#[test]
fn every_planted_bug_is_caught() {
    use Bug::*;
    for bug in [
        ExpiryDropsTheShard,
        LeasesNeverExpire,
        ReturnCountsAsCommit,
        NoRacing,
        RepeatedFailuresCount,
    ] {
        assert!((0..10_000).any(|seed| simulate(seed, Some(bug)).is_err()), "{bug:?}");
    }
}
