//! Compiles the contract with protox, so that building needs no `protoc`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=tailrace.proto");
    tonic_prost_build::compile_fds(protox::compile(["tailrace.proto"], ["."])?)?;
    Ok(())
}
