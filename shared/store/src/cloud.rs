//! Clients for S3, Google Cloud Storage and Azure, and the credentials that they may use.
//!
//! Given no credentials, each client falls back to its cloud's instance-metadata address. So no
//! client is built unless credentials are in the environment or the user has asked for that.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey};
use object_store::azure::{AzureConfigKey, MicrosoftAzureBuilder};
use object_store::gcp::{GoogleCloudStorageBuilder, GoogleConfigKey};
use object_store::{ClientConfigKey, ObjectStore, RetryConfig};

use crate::location::Cloud;

/// Long enough for the largest file on a slow link. The clients' own default is 30 s.
const REQUEST_TIMEOUT: &str = "120s";

/// How to reach a store.
#[derive(Debug, Clone, Copy)]
pub struct Access {
    /// Use the identity of the machine or pod when the environment holds no keys.
    pub instance_credentials: bool,
    /// How long to keep trying through an outage.
    pub patience: Duration,
}

pub(crate) enum Unbuilt {
    /// With the variables that would do.
    NoCredentials(&'static str),
    Misconfigured(object_store::Error),
}

type Client = Result<Arc<dyn ObjectStore>, Unbuilt>;

pub(crate) fn client(cloud: Cloud, bucket: &str, access: Access) -> Client {
    // It fails only if a provider is already there.
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, as docs/security.md says")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    // Brief faults are retried here, and long ones by `Store`.
    let retry = RetryConfig { max_retries: 2, ..RetryConfig::default() };
    match cloud {
        Cloud::Amazon => amazon(bucket, access, retry),
        Cloud::Google => google(bucket, access, retry),
        Cloud::Azure => azure(bucket, access, retry),
    }
}

fn given(value: Option<String>) -> bool {
    value.is_some_and(|value| !value.trim().is_empty())
}

fn amazon(bucket: &str, access: Access, retry: RetryConfig) -> Client {
    let builder = AmazonS3Builder::from_env().with_bucket_name(bucket).with_retry(retry);
    let has = |key| given(builder.get_config_value(&key));
    let has_keys = has(AmazonS3ConfigKey::AccessKeyId) && has(AmazonS3ConfigKey::SecretAccessKey);
    if !has_keys && !access.instance_credentials {
        return Err(Unbuilt::NoCredentials(
            "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY (profiles are not read: \
             `aws configure export-credentials --format env` prints a profile's keys)",
        ));
    }
    let timeout = std::env::var("AWS_TIMEOUT").unwrap_or(REQUEST_TIMEOUT.into());
    let builder = builder.with_config(AmazonS3ConfigKey::Client(ClientConfigKey::Timeout), timeout);
    Ok(Arc::new(builder.build().map_err(Unbuilt::Misconfigured)?))
}

fn google(bucket: &str, access: Access, retry: RetryConfig) -> Client {
    use GoogleConfigKey::{ApplicationCredentials, ServiceAccount, ServiceAccountKey};
    let mut builder =
        GoogleCloudStorageBuilder::from_env().with_bucket_name(bucket).with_retry(retry);
    let keys = [ServiceAccount, ServiceAccountKey, ApplicationCredentials];
    if !keys.iter().any(|key| given(builder.get_config_value(key))) {
        // Naming the file makes it an error, not a fallback, if it has gone.
        match gcloud_login() {
            Some(file) => builder = builder.with_application_credentials(file.to_string_lossy()),
            None if access.instance_credentials => {}
            None => {
                return Err(Unbuilt::NoCredentials(
                    "GOOGLE_APPLICATION_CREDENTIALS (a file) or GOOGLE_SERVICE_ACCOUNT_KEY",
                ));
            }
        }
    }
    let timeout = std::env::var("GOOGLE_TIMEOUT").unwrap_or(REQUEST_TIMEOUT.into());
    let builder = builder.with_config(GoogleConfigKey::Client(ClientConfigKey::Timeout), timeout);
    Ok(Arc::new(builder.build().map_err(Unbuilt::Misconfigured)?))
}

/// The file that `gcloud auth application-default login` writes, if it is there.
fn gcloud_login() -> Option<PathBuf> {
    let home = PathBuf::from(std::env::var_os("HOME")?);
    Some(home.join(".config/gcloud/application_default_credentials.json")).filter(|f| f.is_file())
}

fn azure(container: &str, access: Access, retry: RetryConfig) -> Client {
    use AzureConfigKey::{AccessKey, ClientSecret, CredentialType, SasKey, Token};
    let mut builder =
        MicrosoftAzureBuilder::from_env().with_container_name(container).with_retry(retry);
    if !access.instance_credentials {
        let kinds = [
            (Token, "bearer_token"),
            (AccessKey, "access_key"),
            (SasKey, "sas_token"),
            (ClientSecret, "client_secret"),
        ];
        let Some((_, kind)) = kinds.iter().find(|kind| given(builder.get_config_value(&kind.0)))
        else {
            return Err(Unbuilt::NoCredentials(
                "AZURE_STORAGE_ACCOUNT_NAME with AZURE_STORAGE_ACCOUNT_KEY, with \
                 AZURE_STORAGE_SAS_KEY, or with AZURE_CLIENT_ID, AZURE_CLIENT_SECRET and AZURE_TENANT_ID",
            ));
        };
        // Naming the kind makes an incomplete set an error, not a fallback.
        builder = builder.with_config(CredentialType, *kind);
    }
    let timeout = std::env::var("AZURE_TIMEOUT").unwrap_or(REQUEST_TIMEOUT.into());
    let builder = builder.with_config(AzureConfigKey::Client(ClientConfigKey::Timeout), timeout);
    Ok(Arc::new(builder.build().map_err(Unbuilt::Misconfigured)?))
}

/// A client's message without what could be a credential: the queries of URLs, which hold shared
/// access signatures, and secrets from the environment, which some servers repeat in their errors.
pub(crate) fn redacted(message: &str) -> String {
    let secrets = std::env::vars_os().filter_map(|(name, value)| {
        let (name, value) = (name.into_string().ok()?, value.into_string().ok()?);
        let is_secret = ["AWS_", "AZURE_", "GOOGLE_"].iter().any(|cloud| name.starts_with(cloud))
            && ["KEY", "SECRET", "TOKEN"].iter().any(|word| name.contains(word));
        (is_secret && value.len() >= 4).then_some(value)
    });
    let message = secrets.fold(message.to_owned(), |message, secret| message.replace(&secret, "…"));
    let words = message.split_whitespace().map(|word| match word.split_once('?') {
        Some((url, _)) if url.contains("://") => url,
        _ => word,
    });
    words.collect::<Vec<_>>().join(" ").chars().take(600).collect()
}
