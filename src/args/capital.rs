//! The flags of the commands that answer capital questions from a table.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use tailrace_risk::{Distortion, ORDERS};
use tailrace_study::{MAX_PATHS, Statistic};
use tailrace_tables::triangles::condition;

use super::{Missing, TableArgs, ThreadArgs, level, number, within};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum BasisKind {
    /// Capital is the statistic less the expected loss
    Mean,
    /// Capital is the statistic itself
    Zero,
}

/// A statistic, with the multiple of a deviation.
#[derive(Clone)]
pub struct MeasureArg {
    pub text: String,
    pub statistic: Statistic,
    pub multiple: Option<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "Simulated losses")]
pub struct LossArgs {
    /// The units [default: every column of numbers but a numbering and a total]
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    pub columns: Option<Vec<String>>,
    /// The column of the scenarios' weights, which need not add up to 1
    #[arg(long, value_name = "COLUMN", alias = "weights")]
    pub weight: Option<String>,
    /// The number of scenarios, if those with no loss have no row
    #[arg(long, value_name = "N", conflicts_with = "weight", value_parser = value_parser!(u64).range(1..=MAX_PATHS))]
    pub scenarios: Option<u64>,
    /// The figures are profits, so larger is better
    #[arg(long)]
    pub profits: bool,
    /// Rows that agree in these columns are one scenario, and are added up [default: detected]
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    pub scenario: Option<Vec<String>>,
    /// The column that names the units, if there is one column of losses [default: detected]
    #[arg(long, value_name = "COLUMN")]
    pub unit: Option<String>,
}

#[derive(Args)]
pub struct AllocateArgs {
    /// Simulated losses, as text, a workbook or Parquet, with a column or a label for each unit
    pub file: PathBuf,
    /// tvar:LEVEL, var:LEVEL, std_dev, std_dev:MULTIPLE, variance, ph:EXPONENT or wang:SHIFT
    #[arg(long, default_value = "tvar:0.99", value_parser = measure)]
    pub measure: MeasureArg,
    /// A deviation or variance is about the mean on either
    #[arg(long, default_value = "mean", ignore_case = true)]
    pub basis: BasisKind,
    /// Keep only such rows. Give it again for more
    #[arg(long = "where", value_name = "COLUMN=TEXT", value_parser = condition)]
    pub only: Vec<(String, String)>,
    /// Take a missing loss as 0
    #[arg(long, value_name = "AS")]
    pub missing: Option<Missing>,
    /// Sample this many orders of joining for Shapley values [default: exact up to 12 units, and else 4096 / units]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(ORDERS.0 as i64..=ORDERS.1 as i64))]
    pub orders: Option<u16>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[command(flatten)]
    pub losses: LossArgs,
    #[command(flatten)]
    pub table: TableArgs,
}

#[derive(Args)]
pub struct FinancingArgs {
    /// The capital that each line's accident year holds, with a column for each year; or example:meyers
    pub file: PathBuf,
    /// What capital earns while it is held
    #[arg(long, value_name = "RATE", allow_negative_numbers = true, value_parser = within(-0.1, 1.0))]
    pub investment_return: f64,
    /// What its owners want
    #[arg(long, value_name = "RATE", allow_negative_numbers = true, value_parser = within(-0.1, 1.0))]
    pub return_on_equity: f64,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub table: TableArgs,
}

fn measure(text: &str) -> Result<MeasureArg, String> {
    let (name, parameter) =
        text.split_once(':').map_or((text, None), |parts| (parts.0, Some(parts.1)));
    let (statistic, multiple) = match (name.trim().to_lowercase().replace('-', "_").as_str(), parameter) {
        ("tvar", Some(at)) => (Statistic::Tvar(level(at)?.get()), None),
        ("var", Some(at)) => (Statistic::Var(level(at)?.get()), None),
        ("std_dev" | "stddev" | "std" | "sd", multiple) => (Statistic::StdDev, multiple.map(within(0.01, 100.0)).transpose()?),
        ("variance", None) => (Statistic::Variance, None),
        ("ph" | "proportional_hazards", Some(index)) if number(index).is_some_and(|index| index > 1.0) => {
            return Err("give the exponent, which is 1 over the index of risk aversion: 0.625 for 1.6".into());
        }
        ("ph" | "proportional_hazards", Some(exponent)) => {
            (Statistic::Distorted(Distortion::ProportionalHazards(within(0.05, 1.0)(exponent)?)), None)
        }
        ("wang", Some(shift)) => (Statistic::Distorted(Distortion::Wang(within(0.0, 5.0)(shift)?)), None),
        _ => return Err("the forms are tvar:0.99, var:0.995, std_dev, std_dev:2, variance, ph:0.625 and wang:0.5".into()),
    };
    Ok(MeasureArg { text: text.into(), statistic, multiple })
}
