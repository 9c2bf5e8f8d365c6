//! `run`, `coordinator`, `plan` and `reduce`.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use anyhow::Result;
use serde_json::json;
use tailrace_coordinator::{Optimizer, Server, Settings};
use tailrace_proto::{Tls, Token};
use tailrace_store::tables::Results;
use tailrace_store::{Request, Run};
use tailrace_worker::{Link, Worker};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use super::{await_run, cores, simd_level, use_threads};
use crate::args::{CoordinatorArgs, PlanArgs, ReduceArgs, RunArgs};
use crate::exit::bad_input;
use crate::format::{counted, print};
use crate::{examples, logging, secrets, summary};

/// With a few workers, one's files are written while the others simulate.
const USUAL_WORKERS: usize = 4;
/// The coordinator in this process serves once it has listed the store, however long that takes.
const LOCAL_PATIENCE: Duration = Duration::from_secs(24 * 3600);

fn request(arguments: &PlanArgs) -> Result<Request> {
    let (study, source) = examples::load(&arguments.study.study)?;
    logging::study(&study);
    Ok(Request {
        seed: arguments.seed.unwrap_or(study.seed),
        paths: arguments.study.paths.unwrap_or(study.paths),
        shard_paths: arguments.shard_paths,
        detail: arguments.study.detail,
        study,
        source,
    })
}

fn show(run: &Run, results: &Results, as_json: bool) -> Result<()> {
    print(&if as_json {
        format!("{:#}", summary::json(run, results))
    } else {
        summary::text(run, results)
    })
}

pub async fn run(arguments: RunArgs, optimizes: bool) -> Result<()> {
    let usual = if arguments.threads.threads.is_some() { 1 } else { cores().min(USUAL_WORKERS) };
    let workers = arguments.workers.map_or(usual, usize::from);
    let threads = arguments.threads.each_of(workers);
    let settings = Settings {
        listen: "127.0.0.1:0".into(),
        health_listen: None,
        metrics_listen: None,
        // Other users of this machine can reach loopback too.
        token: Some(Token::random()),
        tls: Tls::default(),
        allow_no_token: false,
        lease_time: Duration::from_secs(30),
        has_remote_workers: false,
    };
    coordinate(&arguments.plan, settings, (workers, threads), optimizes).await
}

pub async fn coordinator(arguments: CoordinatorArgs) -> Result<()> {
    let (token, tls) = secrets::load(&arguments.security)?;
    let workers = usize::from(arguments.workers);
    if workers > 0 && tls.is_given() {
        return Err(bad_input(
            "with TLS, start workers as processes of their own, not with --workers",
        ));
    }
    let settings = Settings {
        listen: arguments.listen,
        health_listen: arguments.health_listen,
        metrics_listen: arguments.metrics_listen,
        allow_no_token: arguments.allow_no_token,
        lease_time: Duration::from_secs(arguments.lease_seconds),
        has_remote_workers: true,
        token,
        tls,
    };
    coordinate(
        &arguments.plan,
        settings,
        (workers, arguments.threads.each_of(workers)),
        arguments.optimize,
    )
    .await
}

/// Where this process reaches a server that it has bound to `address`.
fn own_address(mut address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    address.to_string()
}

async fn coordinate(
    arguments: &PlanArgs,
    settings: Settings,
    (workers, threads): (usize, usize),
    optimizes: bool,
) -> Result<()> {
    let (simd, request) = (simd_level()?, request(arguments)?);
    let store = arguments.store.open(&arguments.out)?;
    use_threads((workers.max(1) * threads).min(cores()))?;
    let token = settings.token.clone();
    let optimizer =
        optimizes.then(|| Optimizer::new(request.clone(), &arguments.study.study)).transpose()?;
    let server = Server::bind(settings).await?;
    let address = own_address(server.address);

    let (mut local, mut all) = (JoinSet::new(), Vec::new());
    for _ in 0..workers {
        let worker =
            Worker::new(simd, threads, arguments.store.connect(), CancellationToken::new())?;
        all.push((worker, Link::new(&address, token.clone(), &Tls::default())?));
    }
    // If every worker here gives up, nothing may be left to finish the run.
    let all_failed = async {
        for (worker, link) in all {
            local.spawn(async move { worker.serve(link, None, LOCAL_PATIENCE).await });
        }
        let errors: Option<Vec<_>> = local.join_all().await.into_iter().map(Result::err).collect();
        match errors.and_then(|errors| errors.into_iter().next()) {
            Some(error) => Err(error.into()),
            None => std::future::pending().await,
        }
    };
    if let Some(optimizer) = optimizer {
        return tokio::select! {
            done = super::optimize::optimize(server, &store, optimizer, simd, arguments.json) => done,
            failed = all_failed => failed,
        };
    }
    let run = tailrace_coordinator::plan(&store, &request, simd).await?;
    tokio::select! {
        results = server.coordinate(&run, simd, logging::progress()) => show(&run, &results?, arguments.json),
        failed = all_failed => failed,
    }
}

pub async fn plan(arguments: PlanArgs) -> Result<()> {
    let (simd, request) = (simd_level()?, request(&arguments)?);
    let store = arguments.store.open(&arguments.out)?;
    let run = tailrace_coordinator::plan(&store, &request, simd).await?;
    let (plan, left) = (&run.plan, run.shards_to_compute().await?.len());
    if left > 0 {
        run.require_this_engine()?;
        run.check_writable().await?;
    }
    let location = store.location().to_string();
    print(&match arguments.json {
        true => json!({ "run": location, "paths": plan.paths, "shards": plan.shards, "shards_left": left }).to_string(),
        false => format!(
            "{location}: {} in {}, {left} left to compute",
            counted(plan.paths, "path"),
            counted(plan.shards, "shard")
        ),
    })
}

pub async fn reduce(arguments: ReduceArgs) -> Result<()> {
    let (simd, stored) = (simd_level()?, arguments.stored);
    use_threads(arguments.threads.each_of(1))?;
    let is_simulated = async |run: &Run| Ok(run.shards_to_compute().await?.is_empty());
    let run = await_run(&stored.store.open(&stored.run)?, arguments.wait, is_simulated).await?;
    let results = tailrace_coordinator::reduce(&run, simd, logging::progress()).await?;
    show(&run, &results, stored.json)
}
