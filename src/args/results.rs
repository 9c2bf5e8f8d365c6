//! The flags of the commands that look at a run's results.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, value_parser};
use tailrace_report::sql::Dialect;
use tailrace_store::tables::{BASE_STRATEGY, WORST_PATHS};

use super::{StatusArgs, StoreArgs};

#[derive(Args)]
pub struct ReportArgs {
    /// Write the report here. With no other output, it replaces the run's own report.html
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write the result tables as a workbook
    #[arg(long, value_name = "FILE")]
    pub xlsx: Option<PathBuf>,
    /// Write each result table as a CSV file in this folder
    #[arg(long, value_name = "DIR")]
    pub csv: Option<PathBuf>,
    #[command(flatten)]
    pub stored: StatusArgs,
}

#[derive(Args)]
#[command(group(ArgGroup::new("which").required(true)))]
pub struct ExplainArgs {
    /// The path to replay, from 0
    #[arg(long, value_name = "N", group = "which", value_parser = path_index)]
    pub path: Option<u64>,
    /// List this many of the worst paths, by the first measure's loss
    #[arg(long, value_name = "K", group = "which", value_parser = value_parser!(u16).range(1..=WORST_PATHS as i64))]
    pub worst: Option<u16>,
    /// The strategy to replay it under
    #[arg(long, value_name = "NAME", default_value = BASE_STRATEGY)]
    pub strategy: String,
    /// Print every large claim, and not only each line's largest
    #[arg(long, conflicts_with = "worst")]
    pub all_claims: bool,
    #[command(flatten)]
    pub stored: StatusArgs,
}

#[derive(Args)]
pub struct DiffArgs {
    /// The earlier run
    #[arg(value_name = "A")]
    pub before: String,
    /// The later run
    #[arg(value_name = "B")]
    pub after: String,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub store: StoreArgs,
}

#[derive(Args)]
pub struct SqlArgs {
    /// The run: a folder, s3://, gs:// or az://
    #[arg(value_name = "URL")]
    pub run: String,
    /// The engine that will read the tables
    #[arg(long, default_value = "duckdb", value_parser = PossibleValuesParser::new(Dialect::ALL.map(|one| one.0)).try_map(dialect))]
    pub dialect: Dialect,
    /// The schema or dataset to put them in [default: none, or tailrace for BigQuery]
    #[arg(long, value_name = "NAME", value_parser = schema)]
    pub schema: Option<String>,
    /// Where the engine finds the run, if that is not URL
    #[arg(long, value_name = "URL")]
    pub location: Option<String>,
    #[command(flatten)]
    pub store: StoreArgs,
}

fn path_index(text: &str) -> Result<u64, String> {
    text.replace('_', "")
        .parse()
        .map_err(|_| "give a whole number from 0, with no commas or points".into())
}

fn dialect(name: String) -> Result<Dialect, String> {
    Dialect::ALL.into_iter().find(|one| one.0 == name).map(|one| one.1).ok_or(name)
}

fn schema(text: &str) -> Result<String, String> {
    let is_plain = (1..=100).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    is_plain.then(|| text.into()).ok_or_else(|| "use only letters, digits and underscores".into())
}
