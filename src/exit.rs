//! How a command ends: 0 when done, 2 for bad input or usage, and 1 for any other failure.

use std::process::ExitCode;

use tailrace_coordinator::Error as CoordinatorError;
use tailrace_store::Error as StoreError;
use tailrace_study::Refusal;
use tailrace_worker::Error as WorkerError;

use crate::args::LogFormat;
use crate::logging::to_stderr;

pub fn bad_input(message: impl Into<String>) -> anyhow::Error {
    StoreError::Refused(message.into()).into()
}

fn is_bad_input(error: &anyhow::Error) -> bool {
    use {CoordinatorError as C, StoreError::Refused, WorkerError as W};
    error.is::<Refusal>()
        || error.is::<tailrace_tables::Error>()
        || error.is::<tailrace_reserving::Unfit>()
        || error.is::<tailrace_results::Error>()
        || matches!(error.downcast_ref(), Some(Refused(_)))
        || matches!(error.downcast_ref(), Some(C::Refused(_) | C::Store(Refused(_))))
        || matches!(error.downcast_ref(), Some(W::Refused(_) | W::Store(Refused(_))))
}

pub fn report(result: anyhow::Result<()>, format: LogFormat) -> ExitCode {
    let Err(error) = result else { return ExitCode::SUCCESS };
    match format {
        LogFormat::Json => tracing::error!("{error:#}"),
        LogFormat::Text if error.is::<Refusal>() => to_stderr(&error.to_string()),
        LogFormat::Text => to_stderr(&format!("error: {error:#}")),
    }
    ExitCode::from(if is_bad_input(&error) { 2 } else { 1 })
}
