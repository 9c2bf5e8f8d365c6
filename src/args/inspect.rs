//! The flags of `inspect`.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use tailrace_tables::Period;

use super::{LossArgs, TriangleArgs};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum FileKind {
    /// Loss triangles or a listing of claims, as for reserve and init
    Triangles,
    /// Losses by scenario and unit, as for allocate
    Simulations,
    /// An event loss table or a year-event table, as for a catastrophe
    Events,
    /// Series by scenario and time, as for the economy or a line's losses
    Scenarios,
    /// Capital by line and year, as for financing
    Schedule,
}

#[derive(Args)]
pub struct InspectArgs {
    /// A table of data, as text, a workbook or Parquet
    pub file: PathBuf,
    /// What it holds [default: detected]
    #[arg(long = "as", value_name = "KIND", ignore_case = true)]
    pub kind: Option<FileKind>,
    /// The years that a year-event table simulates [default: as many as its rows need]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=20_000_000))]
    pub years: Option<u64>,
    /// The step of a file of scenarios: year, half, quarter or month
    #[arg(long, value_name = "PERIOD")]
    pub step: Option<Period>,
    /// Its year 1, if it counts in calendar years
    #[arg(long, value_name = "YEAR", value_parser = value_parser!(i64).range(1800..=2300))]
    pub first_year: Option<i64>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub losses: LossArgs,
    #[command(flatten)]
    pub triangles: TriangleArgs,
}

impl FileKind {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Triangles => "triangles",
            Self::Simulations => "simulated losses",
            Self::Events => "an event table",
            Self::Scenarios => "scenarios",
            Self::Schedule => "a schedule",
        }
    }
}

impl InspectArgs {
    /// Each flag that was given and that serves only one kind of file, with that kind.
    pub fn flags_by_kind(&self) -> Vec<(&'static str, FileKind)> {
        use FileKind::*;
        let (losses, own) = (&self.losses, &self.triangles);
        let all = [
            ("--years", Events, self.years.is_some()),
            ("--step", Scenarios, self.step.is_some()),
            ("--first-year", Scenarios, self.first_year.is_some()),
            ("--columns", Simulations, losses.columns.is_some()),
            ("--weight", Simulations, losses.weight.is_some()),
            ("--scenarios", Simulations, losses.scenarios.is_some()),
            ("--scenario", Simulations, losses.scenario.is_some()),
            ("--unit", Simulations, losses.unit.is_some()),
            ("--profits", Simulations, losses.profits),
            ("--value", Triangles, own.value.is_some()),
            ("--by", Triangles, own.by.is_some()),
            ("--as-of", Triangles, own.as_of.is_some()),
            ("--sum", Triangles, own.sum),
            ("--cumulative", Triangles, own.cumulative),
            ("--incremental", Triangles, own.incremental),
            ("--layout", Triangles, own.layout.is_some()),
            ("--origin", Triangles, own.origin.is_some()),
            ("--development", Triangles, own.development.is_some()),
            ("--development-as", Triangles, own.development_as.is_some()),
            ("--origin-period", Triangles, own.origin_period.is_some()),
            ("--development-period", Triangles, own.development_period.is_some()),
            ("--year-end", Triangles, own.year_end.is_some()),
        ];
        all.into_iter().filter(|flag| flag.2).map(|flag| (flag.0, flag.1)).collect()
    }
}
