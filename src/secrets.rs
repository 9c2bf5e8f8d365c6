//! The token and TLS material, from files or the environment. Never from arguments, which other
//! users of a machine can see.

use std::io::Read;
use std::path::Path;

use anyhow::Result;
use tailrace_proto::{Tls, Token};

use crate::args::SecurityArgs;
use crate::exit::bad_input;

const MAX_BYTES: u64 = 1 << 20;

/// The secret with the name of where it came from. The file wins over the variable.
fn secret(file: Option<&Path>, variable: &str) -> Result<Option<(String, Vec<u8>)>> {
    let Some(file) = file else {
        return Ok(
            std::env::var_os(variable).map(|value| (variable.into(), value.into_encoded_bytes()))
        );
    };
    let (name, mut bytes) = (file.display().to_string(), Vec::new());
    std::fs::File::open(file)
        .and_then(|opened| opened.take(MAX_BYTES).read_to_end(&mut bytes))
        .map_err(|error| bad_input(format!("cannot read {name}: {error}")))?;
    Ok(Some((name, bytes)))
}

fn pem(file: Option<&Path>, variable: &str, label: &str) -> Result<Option<Vec<u8>>> {
    let Some((name, bytes)) = secret(file, variable)? else { return Ok(None) };
    if !String::from_utf8_lossy(&bytes).contains(&format!("{label}-----")) {
        return Err(bad_input(format!("{name} holds no {} in PEM form", label.to_lowercase())));
    }
    Ok(Some(bytes))
}

pub fn load(arguments: &SecurityArgs) -> Result<(Option<Token>, Tls)> {
    let token = secret(arguments.token_file.as_deref(), "TAILRACE_TOKEN")?.map(|(name, bytes)| {
        Token::new(&String::from_utf8_lossy(&bytes))
            .map_err(|error| bad_input(format!("{name}: {error}")))
    });
    let certificate = pem(arguments.tls_cert.as_deref(), "TAILRACE_TLS_CERT", "CERTIFICATE")?;
    let key = pem(arguments.tls_key.as_deref(), "TAILRACE_TLS_KEY", "PRIVATE KEY")?;
    if certificate.is_some() != key.is_some() {
        return Err(bad_input("a TLS certificate and its key must be given together"));
    }
    let authority = pem(arguments.tls_ca.as_deref(), "TAILRACE_TLS_CA", "CERTIFICATE")?;
    Ok((token.transpose()?, Tls { identity: certificate.zip(key), authority }))
}
