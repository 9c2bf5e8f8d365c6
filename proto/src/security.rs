//! The shared token and the TLS material. Neither can be printed.

use subtle::ConstantTimeEq;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::{Certificate, ClientTlsConfig, Identity, ServerTlsConfig};
use tonic::{Request, Status};

const HEADER: &str = "authorization";

#[derive(Clone)]
pub struct Token(AsciiMetadataValue);

#[derive(Debug, thiserror::Error)]
#[error("a token is one word of at most 1,024 printable ASCII characters")]
pub struct BadToken;

impl Token {
    /// Space around `text`, such as a file's last line break, is not part of the token.
    pub fn new(text: &str) -> Result<Token, BadToken> {
        let text = text.trim_start_matches('\u{feff}').trim();
        if !(1..=1024).contains(&text.len()) || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(BadToken);
        }
        let mut value: AsciiMetadataValue =
            format!("Bearer {text}").parse().map_err(|_| BadToken)?;
        value.set_sensitive(true);
        Ok(Token(value))
    }

    pub fn random() -> Token {
        Self::new(&format!("{:032x}", rand::random::<u128>())).expect("hex digits make a token")
    }

    pub fn sign<T>(&self, request: &mut Request<T>) {
        request.metadata_mut().insert(HEADER, self.0.clone());
    }

    pub fn check<T>(&self, request: &Request<T>) -> Result<(), Status> {
        match request.metadata().get(HEADER) {
            Some(given) if given.as_bytes().ct_eq(self.0.as_bytes()).into() => Ok(()),
            Some(_) => Err(Status::unauthenticated("the token is wrong")),
            None => Err(Status::unauthenticated("a token is required")),
        }
    }
}

/// PEM text for one end of a connection.
#[derive(Clone, Default)]
pub struct Tls {
    /// This end's certificate chain and private key.
    pub identity: Option<(Vec<u8>, Vec<u8>)>,
    /// The authority that must have signed the other end's certificate.
    pub authority: Option<Vec<u8>>,
}

impl Tls {
    pub fn is_given(&self) -> bool {
        self.identity.is_some() || self.authority.is_some()
    }

    /// `None` without an identity. With an authority, workers must show certificates too.
    pub fn server(&self) -> Option<ServerTlsConfig> {
        let (certificate, key) = self.identity.as_ref()?;
        let config = ServerTlsConfig::new()
            .identity(Identity::from_pem(certificate, key))
            .timeout(std::time::Duration::from_secs(10));
        Some(match &self.authority {
            Some(authority) => config.client_ca_root(Certificate::from_pem(authority)),
            None => config,
        })
    }

    /// Without an authority, the system's roots are trusted.
    pub fn client(&self) -> ClientTlsConfig {
        let config = match &self.authority {
            Some(authority) => {
                ClientTlsConfig::new().ca_certificate(Certificate::from_pem(authority))
            }
            None => ClientTlsConfig::new().with_native_roots(),
        };
        match &self.identity {
            Some((certificate, key)) => config.identity(Identity::from_pem(certificate, key)),
            None => config,
        }
    }
}
