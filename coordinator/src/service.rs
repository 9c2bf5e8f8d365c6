//! The gRPC calls: a thin shell around the lease state machine.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tailrace_proto::coordinator_server::Coordinator;
use tailrace_proto::lease_response::Answer;
use tailrace_proto::{
    Done, Grant, HeartbeatRequest, HeartbeatResponse, LeaseRequest, LeaseResponse,
    MAX_WORKER_ID_BYTES, Outcome, ReportRequest, ReportResponse, Shard, Wait, Worker, shortened,
};
use tailrace_store::{Plan, Run, ShardIndex};
use tokio::sync::Notify;
use tonic::{Request, Response, Status};

use crate::leases::{Leases, Offer};

/// An idle worker's call is held this long, in case something turns up.
const LONG_POLL: Duration = Duration::from_secs(1);
/// Bounds the memory that workers can claim.
const MOST_WORKERS: usize = 100_000;

pub(crate) struct Service {
    pub(crate) plan: Plan,
    run_url: String,
    run_identity: String,
    /// Whether other runs follow it, so that workers should wait at its end.
    has_sequel: AtomicBool,
    lease_time: Duration,
    start: Instant,
    state: Mutex<State>,
    /// Wakes whoever waits for a shard to come free or for the run to end.
    pub(crate) changed: Notify,
}

pub(crate) struct State {
    pub(crate) leases: Leases,
    pub(crate) paths_done: u64,
}

impl Service {
    pub(crate) fn new(
        run: &Run,
        missing: Vec<ShardIndex>,
        lease_time: Duration,
        has_sequel: bool,
    ) -> Service {
        let paths_left: u64 = missing.iter().map(|&shard| run.plan.paths_in(shard)).sum();
        let state = State {
            leases: Leases::new(missing, lease_time),
            paths_done: run.plan.paths - paths_left,
        };
        Service {
            plan: run.plan.clone(),
            run_url: run.store().location().to_string(),
            run_identity: run.plan.identity(),
            has_sequel: has_sequel.into(),
            start: Instant::now(),
            state: Mutex::new(state),
            changed: Notify::new(),
            lease_time,
        }
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets the workers go once this run is done.
    pub(crate) fn be_last(&self) {
        self.has_sequel.store(false, Ordering::Relaxed);
        self.changed.notify_waiters();
    }

    pub(crate) fn expire(&self) {
        let lost = self.state().leases.expire(self.start.elapsed());
        for (worker, shard) in lost {
            tracing::warn!(worker, shard, "a worker has gone silent, so its shard goes to another");
            self.changed.notify_waiters();
        }
    }

    /// Takes in the commits that others have made. `missing` is sorted.
    pub(crate) fn catch_up(&self, missing: &[ShardIndex]) {
        let mut state = self.state();
        for shard in state.leases.unfinished() {
            if missing.binary_search(&shard).is_err() && state.leases.found(shard) {
                state.paths_done += self.plan.paths_in(shard);
            }
        }
        self.changed.notify_waiters();
    }

    /// The worker's id, if it may work on this run.
    fn admit(&self, worker: Option<Worker>) -> Result<String, Status> {
        let Worker { id, engine_version } = worker.unwrap_or_default();
        if !(1..=MAX_WORKER_ID_BYTES).contains(&id.len())
            || !id.bytes().all(|b| b.is_ascii_graphic())
        {
            return Err(Status::invalid_argument(
                "a worker's id is 1 to 128 printable ASCII characters",
            ));
        }
        if engine_version != self.plan.engine_version {
            let theirs: String = shortened(&engine_version).chars().take(40).collect();
            let message = format!(
                "the run needs engine version {}, and the worker has {theirs}",
                self.plan.engine_version
            );
            tracing::warn!(worker = id, "refused a worker: {message}");
            return Err(Status::failed_precondition(message));
        }
        if self.state().leases.workers() >= MOST_WORKERS {
            return Err(Status::resource_exhausted("there are too many workers"));
        }
        Ok(id)
    }

    /// `None` for a shard of some other run, which an earlier coordinator here may have served.
    fn own(&self, shard: Option<Shard>) -> Option<ShardIndex> {
        shard.filter(|shard| shard.run_identity == self.run_identity).map(|shard| shard.index)
    }

    fn offer(&self, worker: &str) -> Offer {
        match self.state().leases.lease(worker, self.start.elapsed()) {
            Offer::Done if self.has_sequel.load(Ordering::Relaxed) => Offer::Wait,
            offer => offer,
        }
    }
}

/// The run that is being served, if there is one yet.
#[derive(Clone, Default)]
pub(crate) struct Current(Arc<Mutex<Option<Arc<Service>>>>);

impl Current {
    pub(crate) fn get(&self) -> Option<Arc<Service>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Sends those who wait at the end of the last run on to this one.
    pub(crate) fn set(&self, service: Arc<Service>) {
        let last = self.0.lock().unwrap_or_else(PoisonError::into_inner).replace(service);
        last.inspect(|last| last.changed.notify_waiters());
    }

    fn service(&self) -> Result<Arc<Service>, Status> {
        self.get().ok_or_else(|| Status::unavailable("the run is being planned"))
    }
}

#[tonic::async_trait]
impl Coordinator for Current {
    async fn lease(
        &self,
        request: Request<LeaseRequest>,
    ) -> Result<Response<LeaseResponse>, Status> {
        let service = self.service()?;
        let worker = service.admit(request.into_inner().worker)?;
        let changed = service.changed.notified();
        let mut offer = service.offer(&worker);
        if offer == Offer::Wait {
            let _ = tokio::time::timeout(LONG_POLL.min(service.lease_time / 3), changed).await;
            offer = service.offer(&worker);
        }
        let heartbeat_millis = (service.lease_time / 3).as_millis() as u64;
        let answer = match offer {
            Offer::Shard(shard_index) => Answer::Grant(Grant { shard_index, heartbeat_millis }),
            Offer::Wait => Answer::Wait(Wait {}),
            Offer::Done => Answer::Done(Done {}),
            Offer::Failed(cause) => Answer::Failure(cause),
        };
        let (run_url, run_identity) = (service.run_url.clone(), service.run_identity.clone());
        Ok(Response::new(LeaseResponse { run_url, run_identity, answer: Some(answer) }))
    }

    async fn heartbeat(
        &self,
        request: Request<HeartbeatRequest>,
    ) -> Result<Response<HeartbeatResponse>, Status> {
        let service = self.service()?;
        let HeartbeatRequest { worker, shard } = request.into_inner();
        let worker = service.admit(worker)?;
        let is_wanted = service.own(shard).is_some_and(|shard| {
            service.state().leases.heartbeat(&worker, shard, service.start.elapsed())
        });
        Ok(Response::new(HeartbeatResponse { is_wanted }))
    }

    async fn report(
        &self,
        request: Request<ReportRequest>,
    ) -> Result<Response<ReportResponse>, Status> {
        let service = self.service()?;
        let report = request.into_inner();
        let (outcome, cause, now) =
            (report.outcome(), shortened(&report.cause), service.start.elapsed());
        let worker = service.admit(report.worker)?;
        let Some(shard) = service.own(report.shard) else {
            return Ok(Response::new(ReportResponse {}));
        };
        let mut state = service.state();
        match outcome {
            Outcome::Committed if state.leases.commit(&worker, shard, now) => {
                state.paths_done += service.plan.paths_in(shard);
            }
            Outcome::Committed => {}
            Outcome::Returned => state.leases.give_back(&worker, shard),
            Outcome::Failed => {
                tracing::warn!(worker, shard, "a worker reports a failure: {cause}");
                state.leases.fail(&worker, shard, &cause, now);
            }
            Outcome::Impossible => {
                state.leases.abandon(format!("shard {shard} cannot be computed: {cause}"))
            }
        }
        if outcome != Outcome::Committed || state.leases.ending().is_some() {
            service.changed.notify_waiters();
        }
        Ok(Response::new(ReportResponse {}))
    }
}
