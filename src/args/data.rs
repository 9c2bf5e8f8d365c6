//! The flags of the commands that read users' own data.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use tailrace_reserving::Month;
use tailrace_risk::Probability;
use tailrace_tables::triangles::{DevelopmentAs, Layout, condition};
use tailrace_tables::{DateOrder, Delimiter, Mark, MonthOfYear, Period, month_ending};

use super::ThreadArgs;

const LARGEST: f64 = 1e18;

#[derive(Args)]
#[command(next_help_heading = "Reading the file (each is detected if left out)")]
pub struct TableArgs {
    /// The workbook's sheet
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The text's encoding, such as utf-16le or windows-1250
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// comma, semicolon, tab or bar
    #[arg(long, value_name = "NAME")]
    pub delimiter: Option<Delimiter>,
    /// point or comma
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Mark>,
    /// The row of column names, or 0 for none
    #[arg(long, value_name = "N")]
    pub header_row: Option<u64>,
    /// The last row to read
    #[arg(long, value_name = "N")]
    pub last_row: Option<u64>,
    /// Read rows that are labelled as totals, or that look like them
    #[arg(long)]
    pub keep_totals: bool,
    /// Columns that have no bearing on the rest, and are left out
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    pub ignore: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Missing {
    Zero,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MissingAmount {
    /// Nothing changed
    Zero,
    /// Increments that stop before the latest diagonal are not yet known
    Unknown,
}

#[derive(Args)]
#[command(next_help_heading = "Triangles")]
pub struct TriangleArgs {
    /// The column of amounts, or their rows' label, block or sheet [default: the paid ones]
    #[arg(long, value_name = "COLUMN", alias = "paid")]
    pub value: Option<String>,
    /// The columns that tell triangles apart
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    pub by: Option<Vec<String>>,
    /// Keep only such rows. Give it again for more
    #[arg(long = "where", value_name = "COLUMN=TEXT", value_parser = condition)]
    pub only: Vec<(String, String)>,
    /// Use only what was known at the end of this year, quarter or month
    #[arg(long, value_name = "YEAR", value_parser = month)]
    pub as_of: Option<Month>,
    /// Add up rows for the same origin and age
    #[arg(long)]
    pub sum: bool,
    /// What a missing amount means
    #[arg(long, value_name = "AS")]
    pub missing: Option<MissingAmount>,
    /// The amounts are cumulative
    #[arg(long, conflicts_with = "incremental")]
    pub cumulative: bool,
    /// The amounts are incremental
    #[arg(long)]
    pub incremental: bool,
    /// long, wide or transposed
    #[arg(long)]
    pub layout: Option<Layout>,
    /// The column of origins
    #[arg(long, value_name = "COLUMN")]
    pub origin: Option<String>,
    /// The column of ages, lags or valuation dates
    #[arg(long, value_name = "COLUMN")]
    pub development: Option<String>,
    /// What a number of development counts: age (in months) or lag
    #[arg(long, value_name = "KIND")]
    pub development_as: Option<DevelopmentAs>,
    /// year, half, quarter or month. Shorter origins are rolled up to it
    #[arg(long, value_name = "PERIOD")]
    pub origin_period: Option<Period>,
    /// The length of a lag, or the time between the valuations to keep: year, half, quarter or month
    #[arg(long, value_name = "PERIOD")]
    pub development_period: Option<Period>,
    /// The last month of a fiscal year, such as 3 or March
    #[arg(long, value_name = "MONTH")]
    pub year_end: Option<MonthOfYear>,
    /// dmy or mdy
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
    #[command(flatten)]
    pub table: TableArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Premium")]
pub struct PremiumArgs {
    /// The column of earned premium
    #[arg(long, value_name = "COLUMN")]
    pub premium: Option<String>,
    /// A file with a row for each origin, if the triangles' own has no premium
    #[arg(long, value_name = "FILE")]
    pub premiums: Option<PathBuf>,
    /// Its sheet, or another sheet of the triangles' workbook
    #[arg(long, value_name = "NAME")]
    pub premiums_sheet: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Ultimate losses: the company's own estimates, with IBNR")]
pub struct UltimateArgs {
    /// Their column, or their rows' label in a wide table
    #[arg(long, value_name = "COLUMN")]
    pub ultimate: Option<String>,
    /// Their file, if it is not the paid triangles'
    #[arg(long, value_name = "FILE")]
    pub ultimate_file: Option<PathBuf>,
    /// Their sheet
    #[arg(long, value_name = "NAME")]
    pub ultimate_sheet: Option<String>,
}

#[derive(Args)]
pub struct TailArgs {
    /// The factor from the last age to ultimate
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = within(0.5, 100.0))]
    pub tail: f64,
    /// The standard error of that factor
    #[arg(long, value_name = "X", default_value_t = 0.0, value_parser = within(0.0, 10.0))]
    pub tail_std_error: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ReserveMethod {
    #[value(alias = "chainladder", alias = "chain_ladder")]
    ChainLadder,
    /// The chain ladder, with Mack's error and Merz and Wüthrich's one-year error
    #[value(alias = "merz-wuthrich")]
    Mack,
    #[value(alias = "bf")]
    BornhuetterFerguson,
    #[value(alias = "capecod")]
    CapeCod,
    /// Over-dispersed Poisson, with process error, to ultimate and over one year
    #[value(alias = "odp")]
    Bootstrap,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum AverageKind {
    Volume,
    Simple,
}

#[derive(Args)]
pub struct ReserveArgs {
    /// Triangles or a listing of claims, as text, a workbook or Parquet
    pub file: PathBuf,
    #[arg(long, default_value = "mack", ignore_case = true)]
    pub method: ReserveMethod,
    /// How link ratios are averaged
    #[arg(long, default_value = "volume")]
    pub average: AverageKind,
    #[command(flatten)]
    pub tail: TailArgs,
    /// The expected loss ratio, for Bornhuetter-Ferguson
    #[arg(long, value_name = "RATIO", value_parser = within(0.0, 10.0))]
    pub loss_ratio: Option<f64>,
    /// The size of the bootstrap [default: 10000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(100..=10_000_000))]
    pub simulations: Option<u64>,
    /// Chooses the bootstrap's random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// Resample the triangles together, which keeps their dependence, and give their total
    #[arg(long)]
    pub together: bool,
    /// Of the bootstrap's quantiles and tail means
    #[arg(long, value_name = "P,…", value_delimiter = ',', default_value = "0.5,0.75,0.9,0.95,0.99,0.995", value_parser = level)]
    pub levels: Vec<Probability>,
    /// Print every triangle by origin, even if there are several
    #[arg(long)]
    pub origins: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[command(flatten)]
    pub premium: PremiumArgs,
    #[command(flatten)]
    pub triangles: TriangleArgs,
}

#[derive(Args)]
pub struct RunoffArgs {
    /// Paid and ultimate triangles by line, or example:scheel
    pub file: PathBuf,
    /// The market value of the assets
    #[arg(long, value_name = "AMOUNT", value_parser = within(0.0, LARGEST))]
    pub assets: Option<f64>,
    /// Asset classes with their mean, std_dev and correlations, or example:scheel [default: none; money earns the discount rate]
    #[arg(long, value_name = "FILE")]
    pub returns: Option<PathBuf>,
    /// Bounds classes' weight, in all periods or some: 'stocks+convertibles<=0.2' or 'cash>=0.5@8-10'
    #[arg(long = "limit", value_name = "RULE")]
    pub limits: Vec<String>,
    /// The riskless rate that payments are discounted at
    #[arg(long, value_name = "RATE", default_value_t = 0.05, value_parser = within(-0.1, 0.5))]
    pub discount_rate: f64,
    /// The chance that a target covers the claims
    #[arg(long, value_name = "P", default_value_t = 0.8, value_parser = within(0.5, 0.9999))]
    pub claims_confidence: f64,
    /// The confidence that sampling has not left a target too low; 0.5 adds no margin
    #[arg(long, value_name = "P", default_value_t = 0.9, value_parser = within(0.5, 0.9999))]
    pub sampling_confidence: f64,
    /// The chance that the investments reach the target
    #[arg(long, value_name = "P", default_value_t = 0.9, value_parser = within(0.5, 0.9999))]
    pub asset_confidence: f64,
    /// Hold this line at its booked unpaid amount. Give it again for more
    #[arg(long, value_name = "LINE")]
    pub leave_out: Vec<String>,
    /// The number of bootstrap samples, and of simulated run-offs
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = value_parser!(u64).range(1000..=2_000_000))]
    pub trials: u64,
    /// Chooses the random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[command(flatten)]
    pub ultimate: UltimateArgs,
    #[command(flatten)]
    pub triangles: TriangleArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ReserveRiskKind {
    /// Lognormal, with Mack's standard error
    Mack,
    /// Each triangle's own bootstrap, where that is stable
    Bootstrap,
}

#[derive(Args)]
pub struct InitArgs {
    /// The folder. It is created if need be, and no file in it is replaced
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// Start from a built-in study, such as dfaic or abc
    #[arg(long, value_name = "NAME", conflicts_with = "data")]
    pub example: Option<String>,
    /// Fit the study to CAS Schedule P data. Give it again for each line's file
    #[arg(long, value_name = "FILE", group = "data")]
    pub schedule_p: Vec<PathBuf>,
    /// The company's GRCODE there
    #[arg(long, value_name = "CODE", requires = "schedule_p")]
    pub company: Option<String>,
    /// Open with Schedule P's posted reserves, which include earlier years
    #[arg(long, requires = "schedule_p")]
    pub posted: bool,
    /// Fit the study to paid triangles, one for each line
    #[arg(long = "triangles", value_name = "FILE", group = "data")]
    pub plain: Option<PathBuf>,
    /// How reserves vary
    #[arg(long, value_name = "KIND", default_value = "mack")]
    pub reserve_risk: ReserveRiskKind,
    #[command(flatten)]
    pub tail: TailArgs,
    #[command(flatten)]
    pub known: CompanyArgs,
    #[command(flatten)]
    pub premium: PremiumArgs,
    #[command(flatten)]
    pub ultimate: UltimateArgs,
    #[command(flatten)]
    pub triangles: TriangleArgs,
}

#[derive(Args)]
#[group(requires = "data")]
#[command(
    next_help_heading = "What triangles cannot tell (each gets a marked default if left out)"
)]
pub struct CompanyArgs {
    /// The company's name
    #[arg(long)]
    pub name: Option<String>,
    /// The unit of the amounts, such as '$000'
    #[arg(long)]
    pub unit: Option<String>,
    /// The opening surplus
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true, value_parser = within(-LARGEST, LARGEST))]
    pub surplus: Option<f64>,
    /// The invested assets
    #[arg(long, value_name = "AMOUNT", value_parser = within(0.0, LARGEST))]
    pub assets: Option<f64>,
    /// Expenses, as a share of premium
    #[arg(long, value_name = "RATIO", value_parser = within(0.0, 1.0))]
    pub expense_ratio: Option<f64>,
    /// The government yield
    #[arg(long, value_name = "RATE", allow_negative_numbers = true, value_parser = within(-0.1, 0.5))]
    pub interest_rate: Option<f64>,
    /// The share of the assets in stocks
    #[arg(long, value_name = "SHARE", value_parser = within(0.0, 1.0))]
    pub stock_share: Option<f64>,
    /// The rate of income tax
    #[arg(long, value_name = "RATE", value_parser = within(0.0, 1.0))]
    pub tax_rate: Option<f64>,
}

/// Takes 1500000, 1_500_000, 0.35 and 35%.
pub fn number(text: &str) -> Option<f64> {
    let text = text.trim().replace('_', "");
    text.strip_suffix('%').map_or(text.parse(), |share| format!("{share}e-2").parse()).ok()
}

pub fn within(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        number(text).filter(|value| (low..=high).contains(value)).ok_or_else(|| match high {
            LARGEST => "give an amount, with a decimal point and no commas".into(),
            _ => format!("give a number from {low} to {high}, such as 0.75 or 75%"),
        })
    }
}

pub fn level(text: &str) -> Result<Probability, String> {
    number(text)
        .and_then(Probability::new)
        .ok_or_else(|| "give a level between 0 and 1, such as 0.99".into())
}

fn month(text: &str) -> Result<Month, String> {
    month_ending(text).ok_or_else(|| "give a period such as 1997, 1997Q2 or 1997-06".into())
}
