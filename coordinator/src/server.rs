//! The coordinator's ports, and its life from the first lease to the results.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tailrace_math::simd::Level;
use tailrace_proto::coordinator_server::{CoordinatorServer, SERVICE_NAME};
use tailrace_proto::{LONGEST_PAUSE, MAX_MESSAGE_BYTES, Tls, Token};
use tailrace_store::Run;
use tailrace_store::tables::Results;
use tokio::net::{TcpListener, TcpSocket};
use tokio::task::JoinSet;
use tonic::Request;
use tonic::service::InterceptorLayer;
use tonic::transport::server::TcpIncoming;
use tonic_health::ServingStatus;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};

use crate::service::{Current, Service};
use crate::{Error, Observer, Progress, metrics, reduce};

const TICK: Duration = Duration::from_millis(100);
/// The store is searched for others' commits no more often than this.
const LEAST_RESCAN: Duration = Duration::from_secs(5);
/// How long to stay after the end, for workers to hear of it. One that does not asks the store.
const LINGER: Duration = Duration::from_secs(2);
/// Room for a large cluster to connect at once after a restart.
const BACKLOG: u32 = 4096;

pub struct Settings {
    /// `host:port`.
    pub listen: String,
    /// For health checks without TLS or a token.
    pub health_listen: Option<String>,
    pub metrics_listen: Option<String>,
    pub token: Option<Token>,
    pub tls: Tls,
    /// Permits an address beyond loopback without a token.
    pub allow_no_token: bool,
    /// A worker that is silent this long loses its shard.
    pub lease_time: Duration,
    /// Whether workers elsewhere may be waiting. If so, even the shortest run is served until they
    /// have had time to hear of its end.
    pub has_remote_workers: bool,
}

/// A coordinator that has its ports. Its tasks end when it is dropped.
pub struct Server {
    pub address: SocketAddr,
    /// Until the first run is served.
    listener: Option<TcpListener>,
    grpc: tonic::transport::Server,
    token: Option<Token>,
    lease_time: Duration,
    has_remote_workers: bool,
    health: HealthReporter,
    service: Current,
    /// When waiting workers will all have tried again, and when those that are known may be left.
    leave_at: [tokio::time::Instant; 2],
    tasks: JoinSet<()>,
}

fn cannot_listen(address: &str, cause: impl std::fmt::Display) -> Error {
    Error::Refused(format!("cannot listen on {address}: {cause}"))
}

async fn resolve(address: &str) -> Result<SocketAddr, Error> {
    let found = tokio::net::lookup_host(address).await.map_err(|e| cannot_listen(address, e))?;
    // `localhost` may give ::1 first on a machine without IPv6.
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| cannot_listen(address, "it has no address"))
}

fn listen(address: SocketAddr, purpose: &str) -> Result<(TcpListener, SocketAddr), Error> {
    let open = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        let listener = socket.listen(BACKLOG)?;
        let bound = listener.local_addr()?;
        std::io::Result::Ok((listener, bound))
    };
    let (listener, bound) = open().map_err(|error| cannot_listen(&address.to_string(), error))?;
    tracing::info!("listening for {purpose} on {bound}");
    Ok((listener, bound))
}

fn health_service(reporter: &HealthReporter) -> HealthServer<HealthService> {
    let service = HealthService::from_health_reporter(reporter.clone());
    HealthServer::new(service).max_decoding_message_size(MAX_MESSAGE_BYTES)
}

fn grpc_server(tls: &Tls) -> Result<tonic::transport::Server, Error> {
    // Pings free the connections of workers that have vanished.
    let server = tonic::transport::Server::builder()
        .max_concurrent_streams(16)
        .http2_keepalive_interval(Some(Duration::from_secs(30)));
    match tls.server() {
        Some(config) => server.tls_config(config).map_err(|error| {
            let cause =
                std::error::Error::source(&error).map_or(error.to_string(), |e| e.to_string());
            Error::Refused(format!("cannot use the TLS certificate, key or authority: {cause}"))
        }),
        None if tls.is_given() => {
            Err(Error::Refused("a coordinator's TLS needs a certificate and key".into()))
        }
        None => Ok(server),
    }
}

impl Server {
    /// Takes the ports, before anything is planned or written. Health checks answer from now on.
    pub async fn bind(settings: Settings) -> Result<Server, Error> {
        let address = resolve(&settings.listen).await?;
        let is_local = address.ip().to_canonical().is_loopback();
        if !is_local && settings.token.is_none() && !settings.allow_no_token {
            return Err(Error::Refused(format!(
                "{address} can be reached from other machines, and there is no token; \
                 give --token-file or TAILRACE_TOKEN, or else --allow-no-token"
            )));
        }
        if !is_local && settings.token.is_some() && !settings.tls.is_given() {
            tracing::warn!("without TLS, the token crosses the network in the clear");
        }
        let grpc = grpc_server(&settings.tls)?;
        let (listener, address) = listen(address, "workers")?;

        let (health, service, mut tasks) =
            (HealthReporter::new(), Current::default(), JoinSet::new());
        health.set_service_status(SERVICE_NAME, ServingStatus::NotServing).await;
        if let Some(address) = &settings.health_listen {
            let (listener, _) = listen(resolve(address).await?, "health checks")?;
            let router = grpc_server(&Tls::default())?.add_service(health_service(&health));
            tasks.spawn(async {
                drop(router.serve_with_incoming(TcpIncoming::from(listener)).await)
            });
        }
        if let Some(address) = &settings.metrics_listen {
            let (listener, _) = listen(resolve(address).await?, "metrics")?;
            let router = metrics::router(service.clone());
            tasks.spawn(async { drop(axum::serve(listener, router).await) });
        }
        let Settings { token, lease_time, has_remote_workers, .. } = settings;
        Ok(Server {
            address,
            listener: Some(listener),
            leave_at: [tokio::time::Instant::now(); 2],
            grpc,
            token,
            lease_time,
            has_remote_workers,
            health,
            service,
            tasks,
        })
    }

    async fn serve(&mut self, service: Arc<Service>) {
        self.service.set(service);
        let Some(listener) = self.listener.take() else { return };
        let token = self.token.take();
        let authenticate = move |request: Request<()>| {
            token.as_ref().map_or(Ok(()), |token| token.check(&request)).map(|()| request)
        };
        let router = (self.grpc.clone().layer(InterceptorLayer::new(authenticate)))
            .add_service(health_service(&self.health))
            .add_service(
                CoordinatorServer::new(self.service.clone())
                    .max_decoding_message_size(MAX_MESSAGE_BYTES),
            );
        let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
        self.tasks.spawn(async { drop(router.serve_with_incoming(incoming).await) });
        self.health.set_service_status(SERVICE_NAME, ServingStatus::Serving).await;
        self.leave_at[0] = tokio::time::Instant::now() + LONGEST_PAUSE.mul_f64(1.5);
    }

    /// Leases the run's missing shards until there are none, and reduces it. If another run
    /// may follow, its workers then wait for that.
    pub async fn complete(
        &mut self,
        (run, has_sequel): (&Run, bool),
        simd: Level,
        observer: Observer,
    ) -> Result<Results, Error> {
        let stored = run.results().await?;
        let missing = if stored.is_some() { Vec::new() } else { run.missing_shards().await? };
        if stored.is_none() {
            run.check_writable().await?;
            if !missing.is_empty() {
                run.require_this_engine()?;
            }
            let (shards, left) = (run.plan.shards, missing.len());
            tracing::info!(shards, left, "{left} of {shards} shards are left to compute");
        }
        let service = Arc::new(Service::new(run, missing, self.lease_time, has_sequel));
        self.serve(service.clone()).await;
        let ending = tokio::select! {
            ending = watch(&service, &observer) => ending,
            never = rescan(run, &service) => match never {},
        };
        self.leave_at[1] = tokio::time::Instant::now() + LINGER;
        match (ending, stored) {
            (Err(cause), _) => Err(Error::Failed(cause)),
            (Ok(()), Some(results)) => Ok(results),
            (Ok(()), None) => reduce(run, simd, observer).await,
        }
    }

    /// Stays until workers have had time to hear how the last run ended.
    pub async fn close(self) {
        let Some(service) = self.service.get() else { return };
        if self.has_remote_workers {
            tokio::time::sleep_until(self.leave_at[0]).await;
        }
        while service.state().leases.workers() > 0 && tokio::time::Instant::now() < self.leave_at[1]
        {
            tokio::time::sleep(TICK / 10).await;
        }
    }

    /// Completes one run, and closes.
    pub async fn coordinate(
        mut self,
        run: &Run,
        simd: Level,
        observer: Observer,
    ) -> Result<Results, Error> {
        let results = self.complete((run, false), simd, observer).await;
        match results.is_ok() {
            true => self.close_after(run).await,
            false => self.close().await,
        }
        results
    }

    /// Closes after a finished run that no other follows.
    pub async fn close_after(mut self, run: &Run) {
        self.service.get().inspect(|service| service.be_last());
        self.leave_at[1] = tokio::time::Instant::now() + LINGER;
        self.close().await;
        run.tidy().await;
        run.trim().await;
    }
}

/// Expires leases and reports progress until the run ends.
async fn watch(service: &Service, observer: &Observer) -> Result<(), String> {
    loop {
        let changed = service.changed.notified();
        service.expire();
        let (ending, paths_done, workers) = {
            let state = service.state();
            (state.leases.ending(), state.paths_done, state.leases.workers())
        };
        observer(Progress::Simulating { paths_done, paths: service.plan.paths, workers });
        if let Some(ending) = ending {
            return ending;
        }
        let _ = tokio::time::timeout(TICK, changed).await;
    }
}

/// Picks up the work of other coordinators, and of workers that died before they could report.
async fn rescan(run: &Run, service: &Service) -> std::convert::Infallible {
    let mut pause = LEAST_RESCAN.max(Duration::from_millis(run.plan.shards));
    loop {
        tokio::time::sleep(pause).await;
        let start = Instant::now();
        match run.shards_to_compute().await {
            Ok(missing) => service.catch_up(&missing),
            Err(error) => tracing::warn!("{error}"),
        }
        pause = LEAST_RESCAN.max(20 * start.elapsed()).min(Duration::from_secs(300));
    }
}
