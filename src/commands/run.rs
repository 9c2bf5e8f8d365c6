//! `run`, `coordinator`, `plan` and `reduce`.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use anyhow::{Result, bail};
use serde_json::json;
use tailrace_coordinator::{Growth, Optimizer, Server, Settings, Step};
use tailrace_math::simd::Level;
use tailrace_proto::{Tls, Token};
use tailrace_store::tables::Results;
use tailrace_store::{Request, Run, Store};
use tailrace_worker::{Link, Worker};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use super::{await_run, cores, simd_level, strict, use_threads};
use crate::args::{CoordinatorArgs, GrowthArgs, PlanArgs, ReduceArgs, RunArgs};
use crate::exit::bad_input;
use crate::format::{counted, percent, print};
use crate::{examples, logging, secrets, summary};

/// With a few workers, one's files are written while the others simulate.
const USUAL_WORKERS: usize = 4;
/// The coordinator in this process serves once it has listed the store, however long that takes.
const LOCAL_PATIENCE: Duration = Duration::from_secs(24 * 3600);

/// In place of a study, it names the one that has been planned at `--out`.
const FROM_OUT: &str = "from:out";

/// With the store that it is for.
async fn request(arguments: &PlanArgs) -> Result<(Store, Request)> {
    let open = || arguments.store.open(&arguments.out);
    let given = if arguments.study.study == FROM_OUT {
        Run::request(&open()?).await?
    } else {
        let (study, source) = examples::load(&arguments.study.study)?;
        let (seed, paths) = (study.seed, study.paths);
        Request { study, source, seed, paths, shard_paths: None, detail: None, may_grow: false }
    };
    logging::study(&given.study);
    strict::require_accepted(arguments.study.strict, &strict::of_reading(&given.study))?;
    let request = Request {
        seed: arguments.seed.unwrap_or(given.seed),
        paths: arguments.study.paths.unwrap_or(given.paths),
        shard_paths: arguments.shard_paths,
        detail: arguments.study.detail,
        ..given
    };
    Ok((open()?, request))
}

/// What to do with a finished run's results.
#[derive(Clone, Copy)]
pub(super) struct Showing {
    pub(super) as_json: bool,
    pub(super) is_strict: bool,
}

impl Showing {
    /// Fails, if it is strict, on the run's warnings.
    pub(super) fn judge(self, run: &Run, results: &Results) -> Result<()> {
        strict::require_accepted(self.is_strict, &tailrace_report::notes::warnings(run, results))
    }
}

fn show(run: &Run, results: &Results, showing: Showing) -> Result<()> {
    print(&if showing.as_json {
        format!("{:#}", summary::json(run, results))
    } else {
        summary::text(run, results)
    })?;
    showing.judge(run, results)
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
    coordinate((&arguments.plan, &arguments.growth), settings, (workers, threads), optimizes).await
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
        (&arguments.plan, &arguments.growth),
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

fn growth(arguments: &GrowthArgs, request: &Request, optimizes: bool) -> Result<Option<Growth>> {
    let Some(target) = arguments.until_error else { return Ok(None) };
    let names: Vec<&str> =
        request.study.measures.iter().map(|measure| measure.name.as_str()).collect();
    let measure = arguments.measure.as_deref().unwrap_or(names[0]);
    if optimizes {
        return Err(bad_input("--until-error is for a single run, and not for an optimisation"));
    } else if !names.contains(&measure) {
        return Err(bad_input(format!(
            "the study has no measure `{measure}`; it has: {}",
            names.join(", ")
        )));
    }
    Ok(Some(Growth {
        measure: measure.into(),
        target,
        most_paths: arguments.max_paths,
        cycle: request.study.cycle(),
    }))
}

/// Completes the run, and with a `growth` raises it for as long as that asks.
async fn complete(
    mut server: Server,
    (store, mut request): (&Store, Request),
    growth: Option<Growth>,
    (simd, worker): (Level, Option<&Worker>),
    showing: Showing,
) -> Result<()> {
    if let Some(growth) = &growth {
        // The same command goes on from whatever size it had reached.
        request.paths =
            request.paths.min(growth.most_paths).max(Run::size(store).await?.unwrap_or(0));
        request.may_grow = true;
    }
    loop {
        let run = tailrace_coordinator::plan(store, &request, simd).await?;
        if let Some(worker) = worker {
            worker.tell(&run).await;
        }
        let Some(growth) = &growth else {
            return show(&run, &server.coordinate(&run, simd, logging::progress()).await?, showing);
        };
        let results = match server.complete((&run, true), simd, logging::progress()).await {
            Ok(results) => results,
            Err(error) => {
                server.close().await;
                return Err(error.into());
            }
        };
        match growth.next(&results, run.plan.paths) {
            Step::RaiseTo(paths) => {
                let paths = request.study.fair_size(paths).min(growth.most_paths);
                tracing::info!("raising the run to {}", counted(paths, "path"));
                request.paths = paths;
            }
            last => {
                server.close_after(&run).await;
                show(&run, &results, showing)?;
                match last {
                    Step::Reached(error) => tracing::info!(
                        "the error of `{}` is {} at {}",
                        growth.measure,
                        percent(error, 3),
                        counted(run.plan.paths, "path")
                    ),
                    Step::OutOfReach(reason) => bail!("{reason}"),
                    Step::RaiseTo(_) => {}
                }
                return Ok(());
            }
        }
    }
}

async fn coordinate(
    (arguments, until): (&PlanArgs, &GrowthArgs),
    settings: Settings,
    (workers, threads): (usize, usize),
    optimizes: bool,
) -> Result<()> {
    let (simd, (store, request)) = (simd_level()?, request(arguments).await?);
    use_threads((workers.max(1) * threads).min(cores()))?;
    let (token, growth) = (settings.token.clone(), growth(until, &request, optimizes)?);
    if optimizes && arguments.study.study == FROM_OUT {
        return Err(bad_input("an optimisation needs its study's own file, and not from:out"));
    }
    // A run that grows may outgrow the warnings of its first size.
    if arguments.study.strict && growth.is_none() {
        strict::require_accepted(true, &strict::foresee(&request.study, request.paths, simd)?)?;
    }
    let optimizer =
        optimizes.then(|| Optimizer::new(request.clone(), &arguments.study.study)).transpose()?;
    let showing = Showing { as_json: arguments.json, is_strict: arguments.study.strict };
    let server = Server::bind(settings).await?;
    let address = own_address(server.address);

    let (mut local, mut all) = (JoinSet::new(), Vec::new());
    let first = (workers > 0)
        .then(|| {
            Worker::new(
                simd,
                workers * threads,
                arguments.store.connect(),
                CancellationToken::new(),
            )
        })
        .transpose()?;
    for first in first.iter().cycle().take(workers) {
        all.push((first.sibling(), Link::new(&address, token.clone(), &Tls::default())?));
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
            done = super::optimize::optimize(server, &store, optimizer, simd, showing) => done,
            failed = all_failed => failed,
        };
    }
    tokio::select! {
        done = complete(server, (&store, request), growth, (simd, first.as_ref()), showing) => done,
        failed = all_failed => failed,
    }
}

pub async fn plan(arguments: PlanArgs) -> Result<()> {
    let (simd, (store, request)) = (simd_level()?, request(&arguments).await?);
    if arguments.study.strict {
        strict::require_accepted(true, &strict::foresee(&request.study, request.paths, simd)?)?;
    }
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
    run.trim().await;
    show(&run, &results, Showing { as_json: stored.json, is_strict: arguments.strict })
}
