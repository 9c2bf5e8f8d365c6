//! Standard error: the log, and progress as a bar on a terminal or as a service's log lines.

use std::io::{IsTerminal, Write};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tailrace_coordinator::{Observer, Progress};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::args::LogFormat;
use crate::format::grouped;

const PROGRESS_LINES: Duration = Duration::from_secs(10);

static FORMAT: OnceLock<LogFormat> = OnceLock::new();
/// Whether progress is logged where there is no terminal.
static LOGS_PROGRESS: OnceLock<bool> = OnceLock::new();
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Standard error, with the bar lifted out of the way.
struct AboveBar;

impl Write for AboveBar {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        // A closed log must not end a run.
        let write = || drop(std::io::stderr().write_all(bytes));
        match BAR.get() {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub fn to_stderr(text: &str) {
    clear_bar();
    let _ = AboveBar.write(format!("{text}\n").as_bytes());
}

pub fn warn(message: &str) {
    match FORMAT.get() {
        Some(LogFormat::Json) => tracing::warn!("{message}"),
        _ => to_stderr(&format!("warning: {message}")),
    }
}

/// Says how a user's file was read.
pub fn detected(file: &str, findings: &[String]) {
    match FORMAT.get() {
        Some(LogFormat::Json) => tracing::info!("read {file}: {}", findings.join("; ")),
        _ if tracing::enabled!(Level::INFO) => {
            to_stderr(&format!("Read {file}\n  {}\n", findings.join("\n  ")))
        }
        _ => {}
    }
}

/// Passes on how the study's files were read, and its warnings, which are already laid out.
pub fn study(study: &tailrace_study::Study) {
    study.detected.iter().for_each(|(file, findings)| detected(file, &[findings.join("; ")]));
    for warning in &study.warnings {
        match FORMAT.get() {
            Some(LogFormat::Json) => tracing::warn!("{warning}"),
            _ => to_stderr(&format!("{warning}\n")),
        }
    }
}

/// Only Tailrace's own crates log: a dependency's messages could hold a signed URL.
pub fn start(format: LogFormat, is_service: bool) {
    let _ = FORMAT.set(format);
    let asked = std::env::var("TAILRACE_LOG").ok().and_then(|level| level.parse::<Level>().ok());
    let _ = LOGS_PROGRESS.set(is_service || asked.is_some() || format == LogFormat::Json);
    let of_libraries = asked.unwrap_or(if is_service { Level::INFO } else { Level::WARN });
    let targets = Targets::new()
        .with_target("tailrace::", asked.unwrap_or(Level::INFO))
        .with_target("tailrace_", of_libraries);
    let lines = tracing_subscriber::fmt::layer().with_writer(|| AboveBar).with_target(false);
    let lines = match format {
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
        LogFormat::Text if is_service => lines.boxed(),
        LogFormat::Text => lines.without_time().boxed(),
    };
    tracing_subscriber::registry().with(lines.with_filter(targets)).init();
}

pub fn clear_bar() {
    BAR.get().into_iter().for_each(ProgressBar::finish_and_clear);
}

fn parts(progress: Progress) -> (&'static str, u64, u64, String) {
    match progress {
        Progress::Simulating { paths_done, paths, workers } => {
            let detail = format!(
                "{} of {} paths, {workers} at work",
                grouped(paths_done as f64, 0),
                grouped(paths as f64, 0)
            );
            ("simulating", paths_done, paths, detail)
        }
        Progress::Reducing { bytes_read, bytes } => ("reducing", bytes_read, bytes, String::new()),
    }
}

pub fn progress() -> Observer {
    if !std::io::stderr().is_terminal() || FORMAT.get() == Some(&LogFormat::Json) {
        let last = Mutex::new(Instant::now());
        return Arc::new(move |progress| {
            let mut last = last.lock().unwrap_or_else(PoisonError::into_inner);
            if last.elapsed() >= PROGRESS_LINES && LOGS_PROGRESS.get() == Some(&true) {
                *last = Instant::now();
                let (phase, done, total, detail) = parts(progress);
                tracing::info!(
                    "{}",
                    format!("{phase}: {}% {detail}", 100 * done / total.max(1)).trim_end()
                );
            }
        });
    }
    let style =
        ProgressStyle::with_template("{prefix:>10} [{bar:24}] {percent:>3}% {eta:>4} {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    let bar = BAR.get_or_init(|| ProgressBar::new(1).with_style(style));
    Arc::new(move |progress| {
        let (phase, done, total, detail) = parts(progress);
        let is_new_phase = bar.prefix() != phase;
        bar.set_length(total);
        bar.set_position(done);
        if is_new_phase {
            bar.set_prefix(phase);
            bar.reset_eta();
        }
        bar.set_message(detail);
    })
}
