//! The command line: arguments, progress and printing. It holds no actuarial logic.

mod args;
mod commands;
mod examples;
mod exit;
mod format;
mod json;
mod logging;
mod secrets;
mod signals;
mod summary;

use std::process::ExitCode;

use clap::Parser;

/// The system allocator gives large buffers back at once, and every file then pays to fault them in.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let arguments = args::Arguments::parse();
    let log_format = arguments.log_format;
    logging::start(log_format, arguments.command.is_service());
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build();
    let result = runtime.map_err(anyhow::Error::from).and_then(|runtime| {
        let result = runtime.block_on(commands::execute(arguments));
        // Work that is still going is safe to drop: nothing counts until it is committed.
        runtime.shutdown_background();
        result
    });
    exit::report(result, log_format)
}
