//! The connection to a coordinator, and which of its errors are worth waiting out.

use std::time::Duration;

use tailrace_proto::coordinator_client::CoordinatorClient;
use tailrace_proto::{MAX_MESSAGE_BYTES, Tls, Token};
use tonic::transport::{Channel, Endpoint};
use tonic::{Code, Request, Status};

use crate::Error;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const CALL_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct Link {
    pub(crate) url: String,
    pub(crate) client: CoordinatorClient<Channel>,
    token: Option<Token>,
}

/// A status with the causes behind it, which are where the detail is.
pub(crate) fn explained(status: &Status) -> String {
    let mut text = status.message().to_owned();
    let mut source = std::error::Error::source(status);
    while let Some(cause) = source {
        if !text.contains(&cause.to_string()) {
            text = format!("{text}: {cause}");
        }
        source = cause.source();
    }
    text
}

impl Link {
    /// Connects on the first call, and again whenever the connection is lost. A bare `host:port`
    /// means `https://` if any TLS material is given, and `http://` otherwise.
    pub fn new(url: &str, token: Option<Token>, tls: &Tls) -> Result<Link, Error> {
        if url.contains('@') {
            return Err(Error::Refused("the coordinator's URL cannot hold credentials".into()));
        }
        let scheme = if tls.is_given() { "https" } else { "http" };
        let url = if url.contains("://") { url.to_owned() } else { format!("{scheme}://{url}") };
        let refuse =
            |cause: &dyn std::fmt::Display| Error::Refused(format!("cannot use {url}: {cause}"));
        let endpoint = Endpoint::from_shared(url.clone()).map_err(|error| refuse(&error))?;
        let endpoint = match endpoint.uri().scheme_str() {
            Some("https") => endpoint
                .tls_config(tls.client())
                .map_err(|error| refuse(&explained(&Status::from_error(error.into()))))?,
            Some("http") if !tls.is_given() => endpoint,
            Some("http") => return Err(refuse(&"TLS options need an https:// URL")),
            _ => return Err(refuse(&"a coordinator's URL starts with http:// or https://")),
        };
        // Pings find a connection that died without closing, as when a node is cut off.
        let channel = endpoint
            .connect_timeout(CONNECT_TIMEOUT)
            .timeout(CALL_TIMEOUT)
            .http2_keep_alive_interval(CALL_TIMEOUT)
            .keep_alive_timeout(CALL_TIMEOUT)
            .connect_lazy();
        let client = CoordinatorClient::new(channel).max_decoding_message_size(MAX_MESSAGE_BYTES);
        Ok(Link { url, client, token })
    }

    pub(crate) fn request<T>(&self, message: T) -> Request<T> {
        let mut request = Request::new(message);
        if let Some(token) = &self.token {
            token.sign(&mut request);
        }
        request
    }

    /// The error, if `status` means that this worker will never be let in.
    pub(crate) fn refusal(&self, status: &Status) -> Option<Error> {
        let (url, cause) = (&self.url, explained(status));
        let is_refusal = matches!(
            status.code(),
            Code::Unauthenticated
                | Code::FailedPrecondition
                | Code::InvalidArgument
                | Code::Unimplemented
        );
        // TLS failures have no status code of their own.
        let is_tls =
            ["invalid peer certificate", "received fatal alert", "received corrupt message"]
                .iter()
                .any(|sign| cause.contains(sign));
        if is_refusal {
            Some(Error::Refused(format!("the coordinator at {url} refused this worker: {cause}")))
        } else {
            is_tls.then(|| {
                Error::Refused(format!("TLS with the coordinator at {url} failed: {cause}"))
            })
        }
    }
}
