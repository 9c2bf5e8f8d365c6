//! The coordinator's figures in Prometheus's text format.

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::routing::get;

use crate::service::{Current, Service};

/// Serves `/metrics`. The page is empty until there is a run.
pub(crate) fn router(service: Current) -> Router {
    let page = move || async move {
        let text = service.get().map(|service| render(&service)).unwrap_or_default();
        ([(CONTENT_TYPE, "text/plain; version=0.0.4")], text)
    };
    Router::new().route("/metrics", get(page))
}

fn render(service: &Service) -> String {
    let (plan, state) = (&service.plan, service.state());
    let (leases, counts) = (&state.leases, state.leases.counts);
    let figures = [
        ("paths", plan.paths, "Paths in the run."),
        ("paths_done", state.paths_done, "Paths in committed shards."),
        ("shards", plan.shards, "Shards in the run."),
        ("shards_done", plan.shards - leases.shards_left() as u64, "Shards committed."),
        ("shards_leased", leases.shards_held() as u64, "Shards being computed."),
        ("workers", leases.workers() as u64, "Workers heard from within the lease time."),
        ("leases_total", counts.granted, "Leases granted."),
        ("leases_raced_total", counts.raced, "Leases of a shard that another worker held."),
        ("leases_expired_total", counts.expired, "Leases whose worker went silent."),
        ("leases_returned_total", counts.returned, "Leases given back."),
        ("shard_failures_total", counts.failed, "Attempts at a shard that failed."),
    ];
    let entry = |(name, value, help): (&str, u64, &str)| {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        format!(
            "# HELP tailrace_{name} {help}\n# TYPE tailrace_{name} {kind}\ntailrace_{name} {value}\n"
        )
    };
    figures.map(entry).concat()
}
