//! The three cloud clients against a mock on loopback. Every endpoint that a client might call,
//! the metadata services included, is pointed at the mock.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use crate::support::Place;

const SECRET: &str = "c2VjcmV0LXNlY3JldA";

struct Mock {
    address: String,
    /// The first line of each request.
    requests: Arc<Mutex<Vec<String>>>,
}

/// An empty bucket that refuses writes, after throttling the first `throttled` requests.
fn answer(mut socket: TcpStream, requests: &Mutex<Vec<String>>, throttled: usize) {
    let mut reader = BufReader::new(&socket);
    let head: Vec<String> =
        reader.by_ref().lines().map_while(Result::ok).take_while(|l| !l.is_empty()).collect();
    let length = head
        .iter()
        .find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
    let _ = reader.read_exact(&mut vec![0; length.unwrap_or(0)]);
    let Some(request) = head.first() else { return };
    let mut requests = requests.lock().unwrap();
    requests.push(request.clone());
    let (status, body) = if requests.len() <= throttled {
        ("503 Slow Down", String::new())
    } else if request.starts_with("PUT") {
        // Some servers repeat what they were sent.
        (
            "403 Forbidden",
            format!("<Error><Code>AccessDenied</Code><Token>{SECRET}</Token></Error>"),
        )
    } else if request.contains("list-type=2") {
        ("200 OK", "<ListBucketResult></ListBucketResult>".into())
    } else if request.contains("comp=list") {
        ("200 OK", "<EnumerationResults><Blobs></Blobs></EnumerationResults>".into())
    } else {
        ("404 Not Found", String::new())
    };
    let _ = write!(
        socket,
        "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
        body.len()
    );
}

impl Mock {
    fn new(throttled: usize) -> Mock {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock =
            Mock { address: listener.local_addr().unwrap().to_string(), requests: Arc::default() };
        let requests = mock.requests.clone();
        std::thread::spawn(move || {
            listener
                .incoming()
                .take(200)
                .flatten()
                .for_each(|socket| answer(socket, &requests, throttled));
        });
        mock
    }

    fn environment(&self) -> String {
        let address = &self.address;
        format!(
            "AWS_ENDPOINT=http://{address} AWS_ALLOW_HTTP=true AWS_METADATA_ENDPOINT=http://{address}/metadata \
             GOOGLE_BASE_URL=http://{address} GOOGLE_ALLOW_HTTP=true GCE_METADATA_HOST={address} \
             GCE_METADATA_IP={address} AZURE_STORAGE_ENDPOINT=http://{address} AZURE_ALLOW_HTTP=true \
             AZURE_MSI_ENDPOINT=http://{address}/metadata AZURE_AUTHORITY_HOST=http://{address} \
             AZURE_STORAGE_ACCOUNT_NAME=account"
        )
    }
}

#[test]
fn without_credentials_nothing_is_called_and_the_choices_are_named() {
    let (place, mock) = (Place::new(), Mock::new(0));
    for (partial, url, advice) in [
        ("AWS_PROFILE=work", "s3://bucket/run", "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"),
        (
            "AWS_ACCESS_KEY_ID=id AWS_SECRET_ACCESS_KEY=",
            "s3://bucket/run",
            "--instance-credentials",
        ),
        ("TAILRACE_INSTANCE_CREDENTIALS=false", "s3://bucket/run", "there are no credentials"),
        ("", "gs://bucket/run", "GOOGLE_APPLICATION_CREDENTIALS"),
        (
            "GOOGLE_APPLICATION_CREDENTIALS=gone.json",
            "gs://bucket/run",
            "cannot use gs://bucket/run",
        ),
        (
            "AZURE_CREDENTIAL_TYPE=managed_identity",
            "az://container/run",
            "AZURE_STORAGE_ACCOUNT_KEY",
        ),
        ("AZURE_CLIENT_SECRET=only-this", "az://container/run", "cannot use az://container/run"),
    ] {
        for command in [format!("run company.toml --out {url}"), format!("status {url}")] {
            place.fail(&format!("{} {partial} {command}", mock.environment()), 2, advice);
        }
    }
    assert_eq!(*mock.requests.lock().unwrap(), [""; 0]);
}

#[test]
fn the_machines_identity_is_asked_for_only_with_the_flag() {
    let (place, mock) = (Place::new(), Mock::new(0));
    let command = "status s3://bucket/run --instance-credentials --store-patience 0";
    place.fail(
        &format!("{} {command}", mock.environment()),
        1,
        "cannot read s3://bucket/run/run.json",
    );
    assert!(mock.requests.lock().unwrap()[0].contains("/metadata/"));
}

#[test]
fn throttling_is_waited_out_and_a_read_only_bucket_is_found_before_any_shard() {
    let google = r#"{"private_key":"","private_key_id":"","client_email":"","disable_oauth":true}"#;
    for (credentials, url) in [
        (format!("AWS_ACCESS_KEY_ID=id AWS_SECRET_ACCESS_KEY={SECRET}"), "s3://bucket/run"),
        (
            format!("GOOGLE_SERVICE_ACCOUNT_KEY={google} GOOGLE_SPARE_KEY={SECRET}"),
            "gs://bucket/run",
        ),
        (
            format!("AZURE_STORAGE_SAS_KEY=sv=1&sig={SECRET} AZURE_SPARE_KEY={SECRET}"),
            "az://container/run",
        ),
    ] {
        let (place, mock) = (Place::new(), Mock::new(7));
        let command = format!(
            "TAILRACE_LOG=trace {} {credentials} run company.toml --out {url}",
            mock.environment()
        );
        let log = place.fail(&command, 1, &format!("error: cannot write {url}/run.json")).stderr;
        assert!(
            log.contains("will try again") && log.contains("403") && !log.contains(SECRET),
            "{log}"
        );
        let requests = mock.requests.lock().unwrap();
        assert_eq!(requests.iter().filter(|request| request.starts_with("PUT")).count(), 1);
    }
}
