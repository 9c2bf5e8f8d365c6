//! Tokens, TLS, versions and limits on the coordinator's port.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use tailrace_proto::coordinator_client::CoordinatorClient;
use tailrace_proto::{HeartbeatRequest, LeaseRequest, ReportRequest, Worker};
use tonic::transport::{Channel, Endpoint};
use tonic::{Code, Request, Status};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::support::{Place, Process};

const COORDINATOR: &str = "coordinator company.toml --out run --listen 127.0.0.1:0";

pub async fn channel(address: &str) -> Channel {
    Endpoint::from_shared(format!("http://{address}")).unwrap().connect().await.unwrap()
}

fn worker(engine_version: &str) -> Option<Worker> {
    Some(Worker { id: "test".into(), engine_version: engine_version.into() })
}

/// The status of every call that the port serves.
async fn every_call(address: &str, header: Option<&str>, worker: Option<Worker>) -> [Code; 5] {
    let sign = |mut request: Request<()>| {
        header
            .map(|header| request.metadata_mut().insert("authorization", header.parse().unwrap()));
        Ok::<_, Status>(request)
    };
    let mut client = CoordinatorClient::with_interceptor(channel(address).await, sign);
    let mut health = HealthClient::with_interceptor(channel(address).await, sign);
    [
        client.lease(LeaseRequest { worker: worker.clone() }).await.map(drop),
        client.heartbeat(HeartbeatRequest { worker: worker.clone(), shard: None }).await.map(drop),
        client.report(ReportRequest { worker, ..Default::default() }).await.map(drop),
        health.check(HealthCheckRequest::default()).await.map(drop),
        health.watch(HealthCheckRequest::default()).await.map(drop),
    ]
    .map(|result| result.map_or_else(|status| status.code(), |()| Code::Ok))
}

#[tokio::test]
async fn every_call_refuses_a_missing_or_wrong_token() {
    assert_eq!(include_str!("../../proto/tailrace.proto").matches("  rpc ").count(), 3);
    let place = Place::new();
    place.write("token", "open-sesame\r\n");
    let coordinator = place.start(&format!("{COORDINATOR} --token-file token --lease-seconds 1"));
    let (address, ours) = (coordinator.address("workers"), worker(env!("CARGO_PKG_VERSION")));
    for header in [
        None,
        Some("Bearer open-sesamE"),
        Some("Bearer open"),
        Some("open-sesame"),
        Some("Bearer "),
    ] {
        assert_eq!(every_call(&address, header, ours.clone()).await, [Code::Unauthenticated; 5]);
    }
    assert_eq!(every_call(&address, Some("Bearer open-sesame"), ours).await, [Code::Ok; 5]);

    place.fail(&format!("worker --coordinator {address}"), 2, "a token is required");
    place.fail(
        &format!("TAILRACE_TOKEN=guess worker --coordinator {address}"),
        2,
        "the token is wrong",
    );
    place.fail(
        &format!("TAILRACE_TOKEN= worker --coordinator {address}"),
        2,
        "TAILRACE_TOKEN: a token is",
    );
    let worker = place.start(&format!(
        "TAILRACE_LOG=trace TAILRACE_TOKEN=open-sesame worker --coordinator {address}"
    ));
    let logs =
        worker.succeed().stderr + &coordinator.succeed().stderr + &place.read("run/run.json");
    assert!(!logs.contains("sesame"));
}

#[tokio::test]
async fn another_engine_version_and_an_oversized_message_are_refused() {
    let place = Place::new();
    let coordinator = place.start(COORDINATOR);
    let address = coordinator.address("workers");
    assert_eq!(
        every_call(&address, None, worker("0.0.1")).await[..3],
        [Code::FailedPrecondition; 3]
    );
    assert_eq!(every_call(&address, None, None).await[..3], [Code::InvalidArgument; 3]);
    assert_eq!(
        every_call(&address, None, worker(&"9".repeat(20_000))).await[..3],
        [Code::OutOfRange; 3]
    );
    place.succeed(&format!("worker --coordinator {address}"));
    coordinator.succeed();
}

/// The refusal comes before any socket is opened.
#[test]
fn listening_beyond_loopback_needs_a_token_or_a_flag() {
    let place = Place::new();
    place.fail("coordinator company.toml --out run --listen 0.0.0.0:0", 2, "--allow-no-token");
    assert!(!place.path("run").exists());
}

/// Writes `NAME/ca.pem`, and a certificate and key under it for each of two hosts.
fn write_authority(place: &Place, name: &str) {
    let mut parameters = CertificateParams::default();
    parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    parameters.distinguished_name.push(rcgen::DnType::CommonName, name);
    let authority = CertifiedIssuer::self_signed(parameters, KeyPair::generate().unwrap()).unwrap();
    place.write(&format!("{name}/ca.pem"), authority.pem());
    for host in ["127.0.0.1", "other.invalid"] {
        let key = KeyPair::generate().unwrap();
        let certificate =
            CertificateParams::new([host.to_owned()]).unwrap().signed_by(&key, &authority);
        place.write(&format!("{name}/{host}.pem"), certificate.unwrap().pem());
        place.write(&format!("{name}/{host}.key"), key.serialize_pem());
    }
}

fn identity(name: &str) -> String {
    format!("--tls-cert {name}.pem --tls-key {name}.key")
}

#[test]
fn a_worker_refuses_a_coordinator_with_the_wrong_certificate() {
    let place = Place::new();
    ["ours", "theirs"].into_iter().for_each(|name| write_authority(&place, name));
    for (certificate, fault) in
        [("theirs/127.0.0.1", "UnknownIssuer"), ("ours/other.invalid", "not valid for name")]
    {
        let coordinator = place.start(&format!("{COORDINATOR} {}", identity(certificate)));
        let address = coordinator.address("workers");
        place.fail(
            &format!("worker --coordinator https://{address} --tls-ca ours/ca.pem"),
            2,
            fault,
        );
    }
    assert!(place.files("run/commits").is_empty());
    let coordinator = place.start(&format!("{COORDINATOR} {}", identity("ours/127.0.0.1")));
    let address = coordinator.address("workers");
    place.fail(&format!("worker --coordinator http://{address} --wait 1"), 1, "has not answered");
    place.fail(
        &format!("worker --coordinator http://{address} --tls-ca ours/ca.pem"),
        2,
        "need an https://",
    );
    place.succeed(&format!("worker --coordinator https://{address} --tls-ca ours/ca.pem"));
    coordinator.succeed();
}

#[test]
fn under_mutual_tls_a_coordinator_refuses_a_worker_with_the_wrong_certificate() {
    let place = Place::new();
    ["ours", "theirs"].into_iter().for_each(|name| write_authority(&place, name));
    place.fail(
        &format!("{COORDINATOR} --tls-cert ours/ca.pem --tls-key ours/ca.pem"),
        2,
        "holds no private key",
    );
    place.fail(&format!("{COORDINATOR} --tls-ca ours/ca.pem"), 2, "needs a certificate and key");
    let coordinator =
        place.start(&format!("{COORDINATOR} {} --tls-ca ours/ca.pem", identity("ours/127.0.0.1")));
    let worker = format!("worker --coordinator https://{}", coordinator.address("workers"));
    for certificate in [String::new(), identity("theirs/127.0.0.1")] {
        // The refusal comes after the worker's half of the handshake, so it may see only a hang-up.
        let refused =
            place.start(&format!("{worker} --wait 3 --tls-ca ours/ca.pem {certificate}")).finish();
        assert!(matches!(refused.code, Some(1 | 2)), "{}", refused.stderr);
        assert!(place.files("run/commits").is_empty());
    }
    let mut command = place.command(&worker);
    for (variable, file) in
        [("CA", "ca.pem"), ("CERT", "other.invalid.pem"), ("KEY", "other.invalid.key")]
    {
        command.env(format!("TAILRACE_TLS_{variable}"), place.read(&format!("ours/{file}")));
    }
    Process::start(command).succeed();
    coordinator.succeed();
}
