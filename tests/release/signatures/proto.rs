//! The crate `tailrace-proto`.

use tailrace_proto::*;
use tonic::transport::{ClientTlsConfig, ServerTlsConfig};
use tonic::{Request, Status};

fn functions() {
    let _: fn(&str) -> String = shortened;
    let _: fn(&str) -> Result<Token, BadToken> = Token::new;
    let _: fn() -> Token = Token::random;
    let _: fn(&Token, &mut Request<()>) = Token::sign;
    let _: fn(&Token, &Request<()>) -> Result<(), Status> = Token::check;
    let _: fn(&Tls) -> bool = Tls::is_given;
    let _: fn(&Tls) -> Option<ServerTlsConfig> = Tls::server;
    let _: fn(&Tls) -> ClientTlsConfig = Tls::client;
}

fn built_by_hand() {
    fields!(Tls: identity, authority);
}
