//! The commands and their flags.

mod capital;
mod data;
mod inspect;
mod results;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use tailrace_store::Detail;
use tailrace_study::MAX_PATHS;

pub use capital::*;
pub use data::*;
pub use inspect::*;
pub use results::*;

const YEAR_SECONDS: u64 = 365 * 24 * 3600;

/// Dynamic financial analysis for property-casualty insurers.
#[derive(Parser)]
#[command(
    name = "tailrace",
    version,
    after_help = "Try:  tailrace run example:dfaic --out runs/dfaic"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// The form of messages on standard error
    #[arg(
        long,
        global = true,
        env = "TAILRACE_LOG_FORMAT",
        default_value = "text",
        display_order = 100
    )]
    pub log_format: LogFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a study on this machine, or go on with a run that was interrupted
    #[command(
        after_help = "Examples:\n  tailrace run example:dfaic --out runs/dfaic\n  tailrace run study.toml --out s3://bucket/night --detail summary --until-error 0.1%"
    )]
    Run(RunArgs),
    /// Search for the best asset mixes and treaty terms, and measure them on fresh paths
    #[command(after_help = "Example:\n  tailrace optimize example:abc-search --out runs/best")]
    Optimize(RunArgs),
    /// Find every mistake in a study, and estimate the size of its output
    #[command(after_help = "Example:\n  tailrace check study.toml --paths 5e6")]
    Check(CheckArgs),
    /// Write a study into a folder: a starter, or one fitted to your triangles
    #[command(
        after_help = "Examples:\n  tailrace init mine --example group\n  tailrace init mine --triangles paid.xlsx"
    )]
    Init(Box<InitArgs>),
    /// Show how a data file would be read: each column, the first rows and control totals
    #[command(after_help = "Example:\n  tailrace inspect paid.xlsx")]
    Inspect(Box<InspectArgs>),
    /// Estimate reserves and their risk from loss triangles
    #[command(after_help = "Example:\n  tailrace reserve paid.xlsx --method mack")]
    Reserve(Box<ReserveArgs>),
    /// Find the assets that a run-off needs, and what it is worth, by Scheel's method
    #[command(after_help = "Example:\n  tailrace runoff example:scheel")]
    Runoff(Box<RunoffArgs>),
    /// Measure and allocate capital for simulated losses from any other model
    #[command(after_help = "Example:\n  tailrace allocate losses.csv --measure tvar:0.99")]
    Allocate(Box<AllocateArgs>),
    /// Find the cost of holding capital that is released over the years, by Meyers's method
    #[command(
        after_help = "Example:\n  tailrace financing example:meyers --investment-return 0.07 --return-on-equity 0.15"
    )]
    Financing(Box<FinancingArgs>),
    /// Print the JSON Schema of a study file
    #[command(after_help = "Example:\n  tailrace schema > study.schema.json")]
    Schema,
    /// Lease a run's shards to workers, then reduce it
    #[command(
        after_help = "Example:\n  tailrace coordinator study.toml --out runs/night --listen 127.0.0.1:7700"
    )]
    Coordinator(CoordinatorArgs),
    /// Compute shards, for a coordinator or as one task of an array job
    #[command(
        after_help = "Examples:\n  tailrace worker --coordinator 127.0.0.1:7700\n  tailrace worker --run runs/night --index 0 --of 8"
    )]
    Worker(WorkerArgs),
    /// Write a run's plan, for workers that have no coordinator
    #[command(after_help = "Example:\n  tailrace plan study.toml --out runs/night --paths 5e6")]
    Plan(PlanArgs),
    /// Compute a run's result tables once its shards are there, and print them
    #[command(after_help = "Example:\n  tailrace reduce runs/night")]
    Reduce(ReduceArgs),
    /// Show a run's progress, workers and time left
    #[command(after_help = "Example:\n  tailrace status runs/night")]
    Status(StatusArgs),
    /// Check every file of a run against its commit
    #[command(after_help = "Example:\n  tailrace verify runs/night --repair")]
    Verify(VerifyArgs),
    /// Write a finished run's report, or its result tables as a workbook, CSV or JSON
    #[command(
        after_help = "Examples:\n  tailrace report runs/dfaic --html board.html\n  tailrace report runs/dfaic --xlsx results.xlsx --csv results"
    )]
    Report(ReportArgs),
    /// Replay one path of a run, or list the worst
    #[command(
        after_help = "Examples:\n  tailrace explain runs/dfaic --worst 10\n  tailrace explain runs/dfaic --path 4711"
    )]
    Explain(ExplainArgs),
    /// Show which assumptions differ between two runs, and how their figures moved
    #[command(after_help = "Example:\n  tailrace diff runs/before runs/after")]
    Diff(DiffArgs),
    /// Print the SQL that registers a run's tables with a query engine
    #[command(
        after_help = "Example:\n  tailrace sql runs/dfaic --dialect duckdb | duckdb dfaic.db"
    )]
    Sql(SqlArgs),
    /// Print a shell's completions
    #[command(
        after_help = "Example:\n  tailrace completions bash > ~/.local/share/bash-completion/completions/tailrace"
    )]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    /// Whether it runs unattended, so that its log should say what it is doing.
    pub fn is_service(&self) -> bool {
        matches!(self, Self::Coordinator(_) | Self::Worker(_))
    }
}

#[derive(Args)]
pub struct StudyArgs {
    /// A study file, a built-in one such as example:dfaic, or from:out for the one planned at --out
    pub study: String,
    /// How many futures to simulate, in place of the study's number
    #[arg(long, value_name = "N", value_parser = path_count)]
    pub paths: Option<u64>,
    /// Which tables of paths to keep: summary (none), company or full [default: company]
    #[arg(long)]
    pub detail: Option<Detail>,
    /// Fail on any warning that the study does not list under accept_warnings
    #[arg(long)]
    pub strict: bool,
}

#[derive(Args)]
pub struct PlanArgs {
    #[command(flatten)]
    pub study: StudyArgs,
    /// Where the run goes: a folder, s3://, gs:// or az://
    #[arg(long, value_name = "URL")]
    pub out: String,
    /// Chooses the random numbers, in place of the study's seed
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Paths in each unit of work. It changes no result
    #[arg(long, value_name = "N", value_parser = path_count)]
    pub shard_paths: Option<u64>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub store: StoreArgs,
}

#[derive(Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub plan: PlanArgs,
    #[command(flatten)]
    pub growth: GrowthArgs,
    /// Workers inside this process
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub workers: Option<u16>,
    #[command(flatten)]
    pub threads: ThreadArgs,
}

#[derive(Args)]
pub struct GrowthArgs {
    /// Add paths until the capital's standard error is this share of it, such as 0.1%
    #[arg(long, value_name = "SHARE", value_parser = relative_error)]
    pub until_error: Option<f64>,
    /// The measure of that capital [default: the study's first]
    #[arg(long, value_name = "NAME", requires = "until_error")]
    pub measure: Option<String>,
    /// Give up at this many paths
    #[arg(long, value_name = "N", requires = "until_error", default_value = "1e9", value_parser = path_count)]
    pub max_paths: u64,
}

#[derive(Args)]
pub struct ThreadArgs {
    /// Threads for each worker [default: the cores that this process may use]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Args)]
#[command(next_help_heading = "Store")]
pub struct StoreArgs {
    /// Use the cloud identity of this machine or pod when the environment holds no keys
    #[arg(long, env = "TAILRACE_INSTANCE_CREDENTIALS", value_parser = clap::builder::BoolishValueParser::new())]
    pub instance_credentials: bool,
    /// How long to keep trying when the store is down or throttling
    #[arg(long, value_name = "SECONDS", default_value_t = 900, value_parser = value_parser!(u64).range(..=YEAR_SECONDS))]
    pub store_patience: u64,
}

#[derive(Args)]
#[command(next_help_heading = "Security")]
pub struct SecurityArgs {
    /// A file that holds the shared token [or the token itself in TAILRACE_TOKEN]
    #[arg(long, value_name = "FILE", env = "TAILRACE_TOKEN_FILE")]
    pub token_file: Option<PathBuf>,
    /// This process's certificate chain, as PEM [or the text itself in TAILRACE_TLS_CERT]
    #[arg(long, value_name = "FILE", env = "TAILRACE_TLS_CERT_FILE")]
    pub tls_cert: Option<PathBuf>,
    /// Its private key [or TAILRACE_TLS_KEY]
    #[arg(long, value_name = "FILE", env = "TAILRACE_TLS_KEY_FILE")]
    pub tls_key: Option<PathBuf>,
    /// The authority that signed the other side's certificate. On a coordinator it makes TLS mutual [or TAILRACE_TLS_CA]
    #[arg(long, value_name = "FILE", env = "TAILRACE_TLS_CA_FILE")]
    pub tls_ca: Option<PathBuf>,
}

#[derive(Args)]
pub struct CoordinatorArgs {
    /// The address that workers connect to, such as 127.0.0.1:7700
    #[arg(long, value_name = "ADDR")]
    pub listen: String,
    /// Lease all the runs of `tailrace optimize`, one after another
    #[arg(long)]
    pub optimize: bool,
    /// Listen beyond loopback although there is no token
    #[arg(long)]
    pub allow_no_token: bool,
    /// Also answer gRPC health checks here, without TLS or a token
    #[arg(long, value_name = "ADDR")]
    pub health_listen: Option<String>,
    /// Serve Prometheus metrics at /metrics here
    #[arg(long, value_name = "ADDR")]
    pub metrics_listen: Option<String>,
    /// A worker that is silent this long loses its shard
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = value_parser!(u64).range(1..=3600))]
    pub lease_seconds: u64,
    /// Workers inside this process
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = value_parser!(u16).range(..=1024))]
    pub workers: u16,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[command(flatten)]
    pub plan: PlanArgs,
    #[command(flatten)]
    pub growth: GrowthArgs,
    #[command(flatten)]
    pub security: SecurityArgs,
}

#[derive(Args)]
pub struct WorkerArgs {
    /// The coordinator, such as http://127.0.0.1:7700
    #[arg(long, value_name = "URL", conflicts_with_all = ["index", "of"])]
    pub coordinator: Option<String>,
    /// The run. With --coordinator, it lets a worker that starts late see that the run is over
    #[arg(long, value_name = "URL", required_unless_present = "coordinator")]
    pub run: Option<String>,
    /// This task's number, from 0 [default: what Kubernetes, AWS Batch or Slurm has set]
    #[arg(long, value_name = "I")]
    pub index: Option<u64>,
    /// The number of tasks
    #[arg(long, value_name = "N", required_unless_present = "coordinator", value_parser = value_parser!(u64).range(1..))]
    pub of: Option<u64>,
    /// How long to wait for the coordinator [default: 3600] or, without one, for the plan [default: 0]
    #[arg(long, value_name = "SECONDS", value_parser = value_parser!(u64).range(..=YEAR_SECONDS))]
    pub wait: Option<u64>,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[command(flatten)]
    pub store: StoreArgs,
    #[command(flatten)]
    pub security: SecurityArgs,
}

#[derive(Args)]
pub struct StatusArgs {
    /// The run: a folder, s3://, gs:// or az://
    #[arg(value_name = "URL")]
    pub run: String,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub store: StoreArgs,
}

#[derive(Args)]
pub struct ReduceArgs {
    /// How long to wait for the plan and all the shards
    #[arg(long, value_name = "SECONDS", default_value_t = 0, value_parser = value_parser!(u64).range(..=YEAR_SECONDS))]
    pub wait: u64,
    /// Fail on any warning that the study does not list under accept_warnings
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[command(flatten)]
    pub stored: StatusArgs,
}

#[derive(Args)]
pub struct VerifyArgs {
    /// Compute again whatever is damaged
    #[arg(long)]
    pub repair: bool,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[command(flatten)]
    pub stored: StatusArgs,
}

#[derive(Args)]
pub struct CheckArgs {
    #[command(flatten)]
    pub study: StudyArgs,
}

/// Takes 0.1% and 0.001. A bare 0.1 could be meant as either.
fn relative_error(text: &str) -> Result<f64, String> {
    match (
        text.strip_suffix('%').map(str::trim).unwrap_or(text).parse::<f64>(),
        text.ends_with('%'),
    ) {
        (Ok(percent), true) if percent > 0.0 && percent < 100.0 => Ok(percent / 100.0),
        (Ok(share), false) if share > 0.0 && share < 0.05 => Ok(share),
        _ => Err("give a percentage above 0, such as 0.1%".into()),
    }
}

/// Takes 5000000, 5_000_000 and 5e6.
fn path_count(text: &str) -> Result<u64, String> {
    let number = text.replace('_', "").parse::<f64>().ok();
    let whole = number.filter(|n| n.fract() == 0.0 && (1.0..=MAX_PATHS as f64).contains(n));
    // 100.000 is a hundred thousand to some users and a hundred to others.
    let plain = whole.filter(|_| !text.contains('.') || text.contains(['e', 'E']));
    plain.map(|n| n as u64).ok_or_else(|| {
        format!("give a whole number from 1 to {MAX_PATHS}, with no commas or points")
    })
}
