//! Work under a coordinator: lease a shard, keep the lease alive, report, and ask again.

use std::time::{Duration, Instant};

use tailrace_proto::lease_response::Answer;
use tailrace_proto::{
    Grant, HeartbeatRequest, LONGEST_PAUSE, LeaseRequest, LeaseResponse, Outcome, ReportRequest,
    Shard, shortened,
};
use tailrace_store::{ENGINE_VERSION, Location, Run};
use tonic::{Response, Status};

use crate::link::explained;
use crate::shard::Job;
use crate::{Error, Link, Worker};

const FIRST_PAUSE: Duration = Duration::from_millis(50);
/// While the coordinator is silent, the store is asked this often whether the run is over.
const STORE_CHECKS: Duration = Duration::from_secs(5);
const LAST_REPORT: Duration = Duration::from_secs(3);
/// After this many failures in a row the fault is taken to be this worker's. It is more than a
/// coordinator allows one shard, so that a fault of the run's is reported as that.
const MOST_FAILURES: u32 = 6;

struct Session<'a> {
    worker: &'a Worker,
    link: Link,
    patience: Duration,
    /// The run's place, once it is known.
    location: Option<Location>,
    job: Option<Job>,
}

impl Worker {
    /// Works until the run is done, waiting up to `patience` for a coordinator that is not there.
    /// With the run's `location`, a worker that starts after the end finds that out and leaves.
    pub async fn serve(
        &self,
        link: Link,
        location: Option<Location>,
        patience: Duration,
    ) -> Result<(), Error> {
        let mut session = Session { worker: self, link, patience, location, job: None };
        let result = session.work().await;
        if let Some(job) = session.job {
            job.close().await;
        }
        result
    }
}

impl Session<'_> {
    fn sender(&self) -> Option<tailrace_proto::Worker> {
        Some(tailrace_proto::Worker {
            id: self.worker.id.clone(),
            engine_version: ENGINE_VERSION.into(),
        })
    }

    async fn work(&mut self) -> Result<(), Error> {
        let (worker, mut failures) = (self.worker, 0);
        loop {
            let Some(lease) = worker.until_stopped(self.lease()).await? else { return Ok(()) };
            let grant = match lease.answer {
                Some(Answer::Grant(grant)) => grant,
                Some(Answer::Done(_)) => return Ok(()),
                Some(Answer::Failure(cause)) => {
                    return Err(Error::Failed(format!("the run has failed: {cause}")));
                }
                // The coordinator has already held this call for a while.
                Some(Answer::Wait(_)) | None => continue,
            };
            let shard =
                Shard { run_identity: lease.run_identity.clone(), index: grant.shard_index };
            let result = self.attempt(&lease, grant, &shard).await;
            let outcome = match &result {
                Ok(true) => Outcome::Committed,
                Ok(false) | Err(Error::Stopped | Error::Refused(_)) => Outcome::Returned,
                Err(Error::NotFinite(_)) => Outcome::Impossible,
                Err(Error::Store(_) | Error::Failed(_)) => Outcome::Failed,
            };
            let cause = result.as_ref().err().map(Error::to_string).unwrap_or_default();
            self.report(shard, outcome, &cause).await?;
            match result {
                Ok(_) => failures = 0,
                Err(_) if outcome == Outcome::Failed && failures + 1 < MOST_FAILURES => {
                    tracing::warn!(shard = grant.shard_index, "a shard failed: {cause}");
                    failures += 1;
                    worker
                        .stop
                        .run_until_cancelled(tokio::time::sleep(FIRST_PAUSE * (1 << failures)))
                        .await;
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Repeats a call until it is answered. `None` if the run turns out to be over meanwhile.
    async fn persist<T, F: Future<Output = Result<Response<T>, Status>>>(
        &self,
        call: impl Fn(Link) -> F,
    ) -> Result<Option<T>, Error> {
        let (start, mut pause) = (Instant::now(), FIRST_PAUSE);
        let mut last_check: Option<Instant> = None;
        loop {
            let status = match call(self.link.clone()).await {
                Ok(response) => return Ok(Some(response.into_inner())),
                Err(status) => status,
            };
            if let Some(refusal) = self.link.refusal(&status) {
                return Err(refusal);
            }
            let (url, cause) = (&self.link.url, explained(&status));
            if last_check.is_none() {
                tracing::info!("waiting for the coordinator at {url}: {cause}");
            }
            if last_check.is_none_or(|time| time.elapsed() >= STORE_CHECKS) {
                let check = tokio::time::timeout(STORE_CHECKS, self.run_is_finished()).await;
                if check == Ok(Ok(true)) {
                    return Ok(None);
                }
                last_check = Some(Instant::now());
            }
            if start.elapsed() >= self.patience {
                let seconds = self.patience.as_secs();
                return Err(Error::Failed(format!(
                    "the coordinator at {url} has not answered for {seconds} s: {cause}"
                )));
            }
            tokio::time::sleep(pause.mul_f64(rand::random_range(0.5..1.0))).await;
            pause = LONGEST_PAUSE.min(2 * pause);
        }
    }

    async fn run_is_finished(&self) -> Result<bool, Error> {
        let Some(location) = &self.location else { return Ok(false) };
        let Some(run) = Run::find(&(self.worker.connect)(location)?).await? else {
            return Ok(false);
        };
        Ok(!run.study.is_search_round() && run.is_finished().await?)
    }

    async fn lease(&mut self) -> Result<Option<LeaseResponse>, Error> {
        let message = || LeaseRequest { worker: self.sender() };
        let call = |mut link: Link| async move { link.client.lease(link.request(message())).await };
        let lease = self.persist(call).await?;
        if let Some(lease) = &lease {
            self.location = Some(Location::parse(&lease.run_url)?);
        }
        Ok(lease)
    }

    /// A worker that is stopping tries only briefly: its lease will expire anyway, and a commit
    /// will be found in the store.
    async fn report(&self, shard: Shard, outcome: Outcome, cause: &str) -> Result<(), Error> {
        let message = || ReportRequest {
            worker: self.sender(),
            shard: Some(shard.clone()),
            outcome: outcome.into(),
            cause: shortened(cause),
        };
        let call =
            |mut link: Link| async move { link.client.report(link.request(message())).await };
        let give_up = async {
            self.worker.stop.cancelled().await;
            tokio::time::sleep(LAST_REPORT).await;
        };
        tokio::select! {
            result = self.persist(call) => result.map(drop),
            () = give_up => Ok(()),
        }
    }

    /// Whether the shard was committed. If not, the coordinator no longer wants it.
    async fn attempt(
        &mut self,
        lease: &LeaseResponse,
        grant: Grant,
        shard: &Shard,
    ) -> Result<bool, Error> {
        let message = HeartbeatRequest { worker: self.sender(), shard: Some(shard.clone()) };
        let interval = Duration::from_millis(grant.heartbeat_millis.clamp(10, 60_000));
        let (unwanted, worker) = (heartbeats(self.link.clone(), message, interval), self.worker);
        let work = async { self.job_for(lease).await?.compute(worker, shard.index).await };
        tokio::select! {
            result = work => result.map(|()| true),
            () = unwanted => Ok(false),
            () = worker.out_of_time() => Err(Error::Stopped),
        }
    }

    /// The coordinator's run, prepared afresh if it is not the one in hand.
    async fn job_for(&mut self, lease: &LeaseResponse) -> Result<&Job, Error> {
        let is_leased = |run: &Run| run.plan.identity() == lease.run_identity;
        let location = Location::parse(&lease.run_url)?;
        let is_current = |run: &Run| is_leased(run) && *run.store().location() == location;
        match self.job.take() {
            Some(job) if is_current(job.run()) => return Ok(self.job.insert(job)),
            Some(job) => job.close().await,
            None => {}
        }
        // Whatever is refused here is this worker's own set-up, and no fault of the shard.
        let as_refusal = |error| match error {
            tailrace_store::Error::Refused(cause) => Error::Refused(cause),
            other => other.into(),
        };
        let mut known = self.worker.known.lock().await;
        let engine = match known.engine.take().filter(|engine| is_current(&engine.run)) {
            Some(engine) => engine,
            None => {
                let store = (self.worker.connect)(&location).map_err(as_refusal)?;
                let run = match known.run.take().filter(is_current) {
                    Some(run) => Some(run),
                    None => Run::find(&store).await.map_err(as_refusal)?.filter(is_leased),
                };
                let run = run.ok_or_else(|| {
            Error::Refused(format!("this worker does not find the coordinator's run at {location}; workers on other machines need a shared folder or a bucket"))
        })?;
                self.worker.prepare(run).await?
            }
        };
        known.engine = Some(engine.clone());
        drop(known);
        tracing::info!(worker = self.worker.id, "working on {location}");
        Ok(self.job.insert(Job::new(self.worker, engine).await?))
    }
}

/// Completes when the coordinator says that the shard is not wanted. Its silence stops nothing:
/// a shard that is committed counts, whoever held the lease.
async fn heartbeats(mut link: Link, message: HeartbeatRequest, interval: Duration) {
    loop {
        tokio::time::sleep(interval).await;
        let reply = link.client.heartbeat(link.request(message.clone())).await;
        if reply.is_ok_and(|reply| !reply.get_ref().is_wanted) {
            return;
        }
    }
}
