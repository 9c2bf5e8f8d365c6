//! How far a run has got, from the store alone.

use std::time::{Duration, SystemTime};

use serde::Serialize;

use super::Run;
use crate::Result;

/// The pace is taken over this much of the recent past, so that it follows the cluster's size.
const RECENT: Duration = Duration::from_secs(300);

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Status {
    /// `simulating`, `waiting` for workers, `simulated` but not reduced, or `finished`.
    pub state: &'static str,
    pub paths: u64,
    pub paths_done: u64,
    pub shards: u64,
    pub shards_done: u64,
    pub workers: Vec<String>,
    pub paths_per_second: Option<f64>,
    /// Of simulation, at that pace.
    pub seconds_left: Option<f64>,
}

impl Run {
    pub async fn status(&self) -> Result<Status> {
        let missing = self.shards_to_compute().await?;
        let finished = missing.is_empty() && self.is_finished().await?;
        let paths_left: u64 = missing.iter().map(|&shard| self.plan.paths_in(shard)).sum();
        let now = SystemTime::now();
        let workers = self.present_workers(now).await?;
        let state = match (finished, missing.is_empty(), workers.is_empty()) {
            (true, ..) => "finished",
            (_, true, _) => "simulated",
            (.., true) => "waiting",
            _ => "simulating",
        };
        let mut paths_per_second = None;
        if state == "simulating" {
            let times = (0..).zip(self.commit_times().await?);
            let commits =
                times.filter_map(|(shard, time)| Some((time?, self.plan.paths_in(shard))));
            paths_per_second = pace(commits.collect(), now);
        }
        Ok(Status {
            state,
            paths: self.plan.paths,
            paths_done: self.plan.paths - paths_left,
            shards: self.plan.shards,
            shards_done: self.plan.shards - missing.len() as u64,
            seconds_left: paths_per_second.map(|pace| paths_left as f64 / pace),
            paths_per_second,
            workers,
        })
    }
}

/// Paths a second since the first recent commit, from each commit's time and paths.
fn pace(mut commits: Vec<(SystemTime, u64)>, now: SystemTime) -> Option<f64> {
    commits.sort();
    let first_recent = commits.partition_point(|commit| commit.0 + RECENT < now);
    let (first, later) =
        commits[first_recent.min(commits.len().saturating_sub(2))..].split_first()?;
    let seconds = now.duration_since(first.0).ok()?.as_secs_f64();
    let paths: u64 = later.iter().map(|commit| commit.1).sum();
    (paths > 0 && seconds > 0.0).then(|| paths as f64 / seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pace_ignores_an_earlier_attempt() {
        let at = |seconds: u64| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds);
        let commits = [0, 1, 2, 9000, 9010, 9020].map(|seconds| (at(seconds), 500));
        assert_eq!(pace(commits.to_vec(), at(9020)), Some(50.0));
        assert_eq!(pace(commits[..1].to_vec(), at(5)), None);
    }
}
