//! Health checks, metrics, logs and status, as an operator's tools read them.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::Value;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::security::channel;
use crate::support::{Place, eventually};

pub fn metric(address: &str, name: &str) -> u64 {
    eventually(name, || {
        let (mut socket, mut page) = (TcpStream::connect(address).unwrap(), String::new());
        socket
            .write_all(b"GET /metrics HTTP/1.1\r\nHost: test\r\nConnection: close\r\n\r\n")
            .unwrap();
        socket.read_to_string(&mut page).unwrap();
        assert!(page.starts_with("HTTP/1.1 200"), "{page}");
        page.lines().find_map(|line| line.strip_prefix(&format!("tailrace_{name} "))?.parse().ok())
    })
}

#[tokio::test]
async fn health_needs_no_token_on_its_own_port_and_metrics_and_status_follow_the_run() {
    let place = Place::new();
    let ports = "--listen 127.0.0.1:0 --health-listen 127.0.0.1:0 --metrics-listen 127.0.0.1:0";
    let study = "example:large-claims --paths 1e9 --shard-paths 20000";
    let coordinator =
        place.start(&format!("TAILRACE_TOKEN=t coordinator {study} --out run {ports}"));
    let metrics = coordinator.address("metrics");
    assert_eq!(
        ["shards", "shards_done", "workers"].map(|name| metric(&metrics, name)),
        [50_000, 0, 0]
    );

    let address = coordinator.address("workers");
    let _worker = place.start(&format!(
        "HOSTNAME=node-7 TAILRACE_TOKEN=t worker --coordinator {address} --threads 1"
    ));
    eventually("three shards", || (metric(&metrics, "paths_done") >= 60_000).then_some(()));
    assert_eq!(metric(&metrics, "workers"), 1);
    let mut health = HealthClient::new(channel(&coordinator.address("health checks")).await);
    for service in ["", "tailrace.v1.Coordinator"] {
        let reply = health.check(HealthCheckRequest { service: service.into() }).await.unwrap();
        assert_eq!(reply.get_ref().status(), ServingStatus::Serving);
    }

    let status = place.json("status run");
    assert_eq!(status["state"], "simulating");
    assert!(status["workers"][0].as_str().unwrap().starts_with("node-7-"), "{status}");
    assert!(status["seconds_left"].as_f64().unwrap() > 0.0);
    assert!(place.succeed("status run").contains("Time left  about"));
}

#[test]
fn with_json_logs_every_line_of_standard_error_is_json() {
    let place = Place::new();
    let study = "example:large-claims --paths 1000";
    let coordinator = place
        .start(&format!("coordinator {study} --out run --listen 127.0.0.1:0 --log-format json"));
    let worker = place.start(&format!(
        "TAILRACE_LOG_FORMAT=json worker --coordinator {}",
        coordinator.address("workers")
    ));
    place.write("bad.toml", "years = 0");
    let refused = place.fail("check bad.toml --log-format json", 2, "bad.toml:1:");
    for log in [worker.succeed().stderr, coordinator.succeed().stderr, refused.stderr] {
        assert!(!log.is_empty());
        for line in log.lines() {
            let entry: Value = serde_json::from_str(line).unwrap();
            assert!(
                ["timestamp", "level", "message"].iter().all(|key| entry[key].is_string()),
                "{line}"
            );
        }
    }
}
