//! Who computes which shard: a plain state machine that is handed the time.
//!
//! Leases only save work. A shard is the same whoever computes it, so any report of a commit is
//! accepted, and handing a shard out twice is never wrong.

#[cfg(test)]
mod simulation;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tailrace_store::ShardIndex;

/// A shard ends the run after this many failures, once every live worker has tried it.
const FAILURES_WHEN_ALL_TRIED: usize = 4;
const MOST_FAILURES: usize = 12;
/// A shard ends the run when this many workers have vanished while holding it.
const MOST_LOSSES: u32 = 10;
/// No shard is raced sooner than this.
const LEAST_HEAD_START: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Offer {
    Shard(ShardIndex),
    Wait,
    Done,
    Failed(String),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) granted: u64,
    pub(crate) raced: u64,
    pub(crate) expired: u64,
    pub(crate) returned: u64,
    pub(crate) failed: u64,
}

struct Worker {
    last_seen: Duration,
    /// Its shard, and since when.
    lease: Option<(ShardIndex, Duration)>,
}

#[derive(Default)]
struct Trouble {
    failed_by: Vec<String>,
    losses: u32,
}

/// A shard that is not committed is either in `queue` or in `held`.
pub(crate) struct Leases {
    lease_time: Duration,
    queue: BTreeSet<ShardIndex>,
    /// When each of its holders began.
    held: BTreeMap<ShardIndex, Vec<Duration>>,
    /// Those heard from within the lease time.
    workers: BTreeMap<String, Worker>,
    troubles: BTreeMap<ShardIndex, Trouble>,
    /// A running mean of how long a shard takes.
    usual_time: Option<Duration>,
    failure: Option<String>,
    pub(crate) counts: Counts,
}

impl Leases {
    pub(crate) fn new(
        missing: impl IntoIterator<Item = ShardIndex>,
        lease_time: Duration,
    ) -> Leases {
        Leases {
            lease_time,
            queue: missing.into_iter().collect(),
            held: BTreeMap::new(),
            workers: BTreeMap::new(),
            troubles: BTreeMap::new(),
            usual_time: None,
            failure: None,
            counts: Counts::default(),
        }
    }

    pub(crate) fn shards_left(&self) -> usize {
        self.queue.len() + self.held.len()
    }

    pub(crate) fn shards_held(&self) -> usize {
        self.held.len()
    }

    pub(crate) fn workers(&self) -> usize {
        self.workers.len()
    }

    /// `Some` once there is nothing more to do, with the cause if the run failed.
    pub(crate) fn ending(&self) -> Option<Result<(), String>> {
        if self.shards_left() == 0 { Some(Ok(())) } else { self.failure.clone().map(Err) }
    }

    fn hear(&mut self, worker: &str, now: Duration) -> Option<ShardIndex> {
        let known =
            self.workers.entry(worker.into()).or_insert(Worker { last_seen: now, lease: None });
        known.last_seen = now;
        known.lease.map(|lease| lease.0)
    }

    fn hold(&mut self, worker: &str, shard: ShardIndex, now: Duration) {
        self.queue.remove(&shard);
        self.held.entry(shard).or_default().push(now);
        self.workers.insert(worker.into(), Worker { last_seen: now, lease: Some((shard, now)) });
    }

    /// Ends the worker's lease. Its shard is queued again if nobody else holds it.
    fn let_go(&mut self, worker: &str) -> Option<(ShardIndex, Duration)> {
        let (shard, since) = self.workers.get_mut(worker)?.lease.take()?;
        let starts = self.held.get_mut(&shard)?;
        starts.swap_remove(starts.iter().position(|&start| start == since)?);
        if starts.is_empty() {
            self.held.remove(&shard);
            self.queue.insert(shard);
        }
        Some((shard, since))
    }

    fn holds(&self, worker: &str, shard: ShardIndex) -> bool {
        self.workers.get(worker).and_then(|known| known.lease).is_some_and(|lease| lease.0 == shard)
    }

    fn has_failed(&self, worker: &str, shard: ShardIndex) -> bool {
        self.troubles
            .get(&shard)
            .is_some_and(|trouble| trouble.failed_by.iter().any(|w| w == worker))
    }

    fn all_have_failed(&self, shard: ShardIndex) -> bool {
        self.workers.keys().all(|worker| self.has_failed(worker, shard))
    }

    pub(crate) fn lease(&mut self, worker: &str, now: Duration) -> Offer {
        if let Some(ending) = self.ending() {
            self.workers.remove(worker);
            return ending.map_or_else(Offer::Failed, |()| Offer::Done);
        }
        // The worker may not have heard the last answer.
        if let Some(shard) = self.hear(worker, now).filter(|shard| self.held.contains_key(shard)) {
            return Offer::Shard(shard);
        }
        self.let_go(worker);
        // A shard that failed goes to another worker first, in case the fault was the worker's.
        let may_take =
            |&shard: &ShardIndex| !self.has_failed(worker, shard) || self.all_have_failed(shard);
        let queued = self.queue.iter().copied().find(may_take);
        let Some(shard) = queued.or_else(|| self.straggler(worker, now)) else {
            return Offer::Wait;
        };
        self.counts.granted += 1;
        self.counts.raced += u64::from(queued.is_none());
        self.hold(worker, shard, now);
        Offer::Shard(shard)
    }

    /// The held shard that is most overdue. Each further holder must wait longer than the last.
    fn straggler(&self, worker: &str, now: Duration) -> Option<ShardIndex> {
        let head_start =
            self.usual_time.map_or(self.lease_time, |usual| LEAST_HEAD_START.max(2 * usual));
        let due = self.held.iter().filter_map(|(&shard, starts)| {
            Some((*starts.iter().max()? + head_start * starts.len() as u32, shard))
        });
        let overdue = due.filter(|&(due, shard)| due <= now && !self.has_failed(worker, shard));
        overdue.min().map(|(_, shard)| shard)
    }

    /// Whether the shard is still wanted. A lease that has expired, or that an earlier coordinator
    /// gave, is taken up again.
    pub(crate) fn heartbeat(&mut self, worker: &str, shard: ShardIndex, now: Duration) -> bool {
        let current = self.hear(worker, now);
        let is_wanted = self.failure.is_none()
            && (self.queue.contains(&shard) || self.held.contains_key(&shard));
        // With another lease, this is a late message about one that has ended.
        if is_wanted && current.is_none() {
            self.hold(worker, shard, now);
        }
        is_wanted
    }

    /// Notes a commit that a worker reports. Returns whether it is news.
    pub(crate) fn commit(&mut self, worker: &str, shard: ShardIndex, now: Duration) -> bool {
        self.hear(worker, now);
        if self.holds(worker, shard)
            && let Some((_, since)) = self.let_go(worker)
        {
            let taken = now.saturating_sub(since);
            self.usual_time = Some(self.usual_time.map_or(taken, |usual| (7 * usual + taken) / 8));
        }
        self.found(shard)
    }

    /// Notes a commit that is in the store. Returns whether it is news.
    pub(crate) fn found(&mut self, shard: ShardIndex) -> bool {
        self.troubles.remove(&shard);
        self.queue.remove(&shard) | self.held.remove(&shard).is_some()
    }

    /// The shards that are not known to be committed.
    pub(crate) fn unfinished(&self) -> Vec<ShardIndex> {
        self.queue.iter().chain(self.held.keys()).copied().collect()
    }

    pub(crate) fn give_back(&mut self, worker: &str, shard: ShardIndex) {
        if self.holds(worker, shard) {
            self.counts.returned += u64::from(self.let_go(worker).is_some());
            // It is leaving, or else will soon ask again.
            self.workers.remove(worker);
        }
    }

    /// A report counts once, and only from the lease's holder, since reports may be repeated.
    pub(crate) fn fail(&mut self, worker: &str, shard: ShardIndex, cause: &str, now: Duration) {
        self.hear(worker, now);
        if !self.holds(worker, shard) || self.let_go(worker).is_none() {
            return;
        }
        self.counts.failed += 1;
        let failed_by = &mut self.troubles.entry(shard).or_default().failed_by;
        failed_by.push(worker.into());
        let times = failed_by.len();
        if times >= MOST_FAILURES || times >= FAILURES_WHEN_ALL_TRIED && self.all_have_failed(shard)
        {
            self.abandon(format!("shard {shard} failed {times} times, last on {worker}: {cause}"));
        }
    }

    /// Ends the run. The first cause stands.
    pub(crate) fn abandon(&mut self, cause: String) {
        self.failure.get_or_insert(cause);
    }

    /// Forgets the workers that have been silent for the lease time. Returns those that held a shard.
    pub(crate) fn expire(&mut self, now: Duration) -> Vec<(String, ShardIndex)> {
        let is_silent = |known: &Worker| known.last_seen + self.lease_time <= now;
        let silent: Vec<String> = self
            .workers
            .iter()
            .filter(|entry| is_silent(entry.1))
            .map(|entry| entry.0.clone())
            .collect();
        let mut lost = Vec::new();
        for worker in silent {
            let lease = self.let_go(&worker);
            self.workers.remove(&worker);
            let Some((shard, _)) = lease else { continue };
            self.counts.expired += 1;
            let trouble = self.troubles.entry(shard).or_default();
            trouble.losses += 1;
            if trouble.losses >= MOST_LOSSES {
                self.abandon(format!(
                    "{MOST_LOSSES} workers have vanished while computing shard {shard}, the last \
                     {worker}; see whether they are being killed for their memory"
                ));
            }
            lost.push((worker, shard));
        }
        lost
    }
}
