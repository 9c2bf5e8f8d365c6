//! The columns that a simulation fills.

use std::ops::Range;

use tailrace_math::simd::{MAX_LANES, Scalar};
use tailrace_math::{Isa, Real};
use tailrace_study::{BASE_STRATEGY, Study};

use crate::accounts::Statement;
use crate::capital::{
    Ceded, Compared, Drivers, Exceeded, LineCosts, Loss, Margin, Required, Valued,
};
use crate::economy::{AssetReturn, EconomyYear};
use crate::group::Dealings;
use crate::underwriting::{Flows, Losses};
use crate::{Case, Column, Unit};

/// A table of simulated figures, with the same number of rows for every path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Output {
    /// A row for the whole and each of a group's members, then year.
    BalanceSheets,
    /// A row for each variable, and a column for each coalition in the order of their masks.
    Coalitions,
    /// A row for each line, then year.
    LineResults,
    /// A row for each year.
    Economy,
    /// A row for each asset class, then year.
    AssetReturns,
    /// Some columns of the balance sheets. Only run formats 1 and 2 have it, at `summary` detail.
    Headlines,
    /// A row for each variable, and a column for each player.
    PlayerProfits,
    /// One row: the whole company's loss, and then the loss without each segment.
    Segments,
    /// A row for each line.
    LineCosts,
    /// A row for each year.
    Formulas,
    /// A row for each year, ending in a column for each line.
    Frictions,
    /// A row for each target.
    Margins,
    /// One row: what strategies are compared on.
    Outcomes,
    /// A row for each treaty, then layer, then year.
    Treaties,
    /// A row for each treaty.
    Uncovered,
    /// A row for each year, and a column for each set of economic factors.
    Factors,
    /// A row for each of a group's members, then year.
    Dealings,
    /// For a group, a row for each year, with the columns of the balance sheets.
    Eliminations,
    /// With catastrophes, a row for the whole and each of a group's members.
    Events,
    /// One row.
    Drivers,
    /// A row for the whole and each member, the same on every path: the economic surplus, and then any formulas.
    Opening,
    /// No rows. It fills [`Block::losses`].
    Losses,
}

const HEADLINES: [&str; 14] = [
    "total_assets",
    "surplus",
    "net_income",
    "underwriting_income",
    "investment_income",
    "ultimate_surplus",
    "economic_surplus",
    "net_losses",
    "gross_written_premium",
    "gross_earned_premium",
    "ceded_premium",
    "expenses",
    "accident_year_gross_losses",
    "accident_year_net_losses",
];

impl Output {
    /// The tables of the company itself.
    pub const COMPANY: [Output; 5] = [
        Self::BalanceSheets,
        Self::Coalitions,
        Self::LineResults,
        Self::Economy,
        Self::AssetReturns,
    ];
    /// The tables behind the capital questions. A study has those that it gives rows.
    pub const CAPITAL: [Output; 6] = [
        Self::PlayerProfits,
        Self::Segments,
        Self::LineCosts,
        Self::Formulas,
        Self::Frictions,
        Self::Margins,
    ];
    /// The tables of a group's entities, of catastrophes, and of what drives the worst paths.
    pub const FURTHER: [Output; 4] =
        [Self::Dealings, Self::Eliminations, Self::Events, Self::Drivers];
    /// The tables behind `[analysis]`.
    pub const ANALYSIS: [Output; 3] = [Self::Treaties, Self::Uncovered, Self::Factors];
    pub(crate) const OF_COALITIONS: [Output; 2] = [Self::Coalitions, Self::Segments];

    /// The columns that do not depend on the study.
    pub fn columns(self) -> Vec<Column> {
        match self {
            Self::BalanceSheets | Self::Eliminations => {
                [Statement::<Scalar>::COLUMNS, Flows::<Scalar>::COLUMNS].concat()
            }
            Self::Headlines => Self::BalanceSheets
                .columns()
                .into_iter()
                .filter(|column| HEADLINES.contains(&column.name))
                .collect(),
            Self::Dealings => Dealings::<Scalar>::COLUMNS.to_vec(),
            Self::Events => Exceeded::<Scalar>::COLUMNS.to_vec(),
            Self::Drivers => Drivers::<Scalar>::COLUMNS.to_vec(),
            Self::Coalitions
            | Self::PlayerProfits
            | Self::Segments
            | Self::Factors
            | Self::Losses => Vec::new(),
            Self::Outcomes => Compared::<Scalar>::COLUMNS.to_vec(),
            Self::Treaties => Ceded::<Scalar>::COLUMNS.to_vec(),
            Self::Uncovered => vec![
                Column {
                    name: "loss",
                    unit: Unit::Money,
                    doc: "The loss that the `measure` of `[comparison]` is taken of.",
                },
                Column {
                    name: "loss_without",
                    unit: Unit::Money,
                    doc: "The same without the treaty, and with the others at their prices.",
                },
            ],
            Self::LineCosts => LineCosts::<Scalar>::COLUMNS.to_vec(),
            Self::Formulas => Required::<Scalar>::COLUMNS.to_vec(),
            Self::Frictions => Valued::<Scalar>::COLUMNS.to_vec(),
            Self::Margins => Margin::<Scalar>::COLUMNS.to_vec(),
            Self::Opening => {
                let all = Statement::<Scalar>::COLUMNS.iter().copied();
                all.filter(|column| column.name == "economic_surplus").collect()
            }
            Self::LineResults => [Flows::<Scalar>::COLUMNS, Losses::<Scalar>::COLUMNS].concat(),
            Self::Economy => EconomyYear::<Scalar>::COLUMNS.to_vec(),
            Self::AssetReturns => AssetReturn::<Scalar>::COLUMNS.to_vec(),
        }
    }

    /// The amounts that follow those, as many as the study needs: how they are named, and what they are.
    pub fn numbered(self) -> Option<Column> {
        let (name, doc) = match self {
            Self::Coalitions => (
                "c1`, `c2`, … `c63",
                "The loss of the coalition with that bit mask. The last is the whole company's.",
            ),
            Self::PlayerProfits => (
                "p0`, `p1`, … `p5",
                "That player's profit before tax by the variable's year, and on its basis. It leaves out interest on capital. On basis `zero`, `l0`, `l1`, … may follow. They have each player's own `net_losses`, or else its part of its entity's outside dividends, loss on exchange and tax out of proportion.",
            ),
            Self::Segments => (
                "s0`, `s1`, … `s15",
                "The priced measure's loss: first the whole company's, and then without each row of `accident_year_allocations`. On basis `zero`, `own0`, `own1`, … follow, with each row's own part of that loss.",
            ),
            Self::Frictions => (
                "line0`, `line1`, … `line4",
                "That line's part of `ideal_profit`. The rest is the capital account's.",
            ),
            Self::Factors => (
                "f0`, `f1`, … `f7",
                "The fall in economic surplus, with only some factors at risk beside real underwriting. The number adds 1 for inflation, 2 for discount rates and 4 for asset returns.",
            ),
            _ => return None,
        };
        Some(Column { name, unit: Unit::Money, doc })
    }

    pub fn column_names(self, study: &Study) -> Vec<String> {
        let counted =
            |prefix: &str, count: usize| (0..count).map(|at| format!("{prefix}{at}")).collect();
        let rest: Vec<String> = match self {
            Self::Coalitions => {
                study.design.coalitions().iter().map(|one| format!("c{}", one.0)).collect()
            }
            Self::PlayerProfits => {
                let of_losses = if study.credits_other_losses() { study.players.len() } else { 0 };
                let (profits, losses): (Vec<String>, _) =
                    (counted("p", study.players.len()), counted("l", of_losses));
                [profits, losses].concat()
            }
            Self::Segments => {
                let (losses, own): (Vec<String>, _) = (
                    counted("s", 1 + study.entity.segments().len()),
                    counted("own", study.credited_segments().len()),
                );
                [losses, own].concat()
            }
            Self::Frictions => counted("line", study.entity.lines.len()),
            Self::Factors => counted("f", 8),
            Self::Opening if study.formulas.is_some() => Self::Formulas.column_names(study),
            _ => Vec::new(),
        };
        self.columns().iter().map(|column| column.name.to_owned()).chain(rest).collect()
    }

    pub fn rows_per_path(self, study: &Study) -> usize {
        let only_if = |is_wanted: bool, rows: usize| if is_wanted { rows } else { 0 };
        let entities = 1 + study.members().len();
        let is_priced = study.pricing.is_some() || study.equilibrium.is_some();
        match self {
            Self::PlayerProfits => only_if(study.players.len() > 1, study.variables().len()),
            Self::Segments => only_if(study.pricing.is_some(), 1),
            Self::LineCosts => only_if(is_priced, study.entity.lines.len()),
            Self::Formulas => only_if(study.formulas.is_some(), study.years),
            Self::Frictions => only_if(study.friction.is_some(), study.years),
            Self::Margins => study.adequacy.targets.len(),
            Self::Outcomes | Self::Drivers => 1,
            Self::Losses => 0,
            Self::Opening => entities,
            Self::Events => only_if(!study.catastrophes.is_empty(), entities),
            Self::Dealings => (entities - 1) * study.years,
            Self::Eliminations => only_if(entities > 1, study.years),
            Self::BalanceSheets => entities * study.years,
            Self::Treaties => {
                study.years
                    * study.entity.treaties.iter().map(|one| one.cover.parts()).sum::<usize>()
            }
            Self::Uncovered => only_if(study.analysis.reinsurance, study.entity.treaties.len()),
            Self::Factors => only_if(study.analysis.decomposition, study.years),
            Self::Headlines | Self::Economy => study.years,
            Self::Coalitions => study.variables().len(),
            Self::LineResults => study.entity.lines.len() * study.years,
            Self::AssetReturns => study.entity.assets.len() * study.years,
        }
    }
}

/// The study's own figures have overflowed, so no result from it can be trusted.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{column}` is not a finite number on path {path}{under}; \
     look in the study for a volatility, tail or growth rate that is far too large"
)]
pub struct NotFinite {
    column: String,
    path: u64,
    under: String,
}

/// The results of a range of paths.
#[derive(Debug, Clone, PartialEq)]
pub struct Block {
    pub paths: Range<u64>,
    /// Of its first path, if they were asked for.
    pub losses: Vec<Loss>,
    tables: Vec<Table>,
}

#[derive(Debug, Clone, PartialEq)]
struct Table {
    output: Output,
    rows_per_path: usize,
    columns: Vec<Vec<f64>>,
}

impl Block {
    pub(crate) fn new(study: &Study, paths: Range<u64>, outputs: &[Output]) -> Block {
        // The last vector may run past the end of the range.
        let room = ((paths.end - paths.start) as usize).next_multiple_of(MAX_LANES);
        let kept = outputs.iter().filter(|output| output.rows_per_path(study) > 0);
        let table = |&output: &Output| {
            let (columns, rows_per_path) =
                (output.column_names(study), output.rows_per_path(study));
            let columns = columns.iter().map(|_| vec![0.0; room * rows_per_path]).collect();
            Table { output, rows_per_path, columns }
        };
        Block { paths, losses: Vec::new(), tables: kept.map(table).collect() }
    }

    /// Takes out a table's columns. Rows run through each path before the next.
    pub fn take(&mut self, output: Output) -> Vec<Vec<f64>> {
        let table = self.tables.iter_mut().find(|table| table.output == output);
        table.map(|table| std::mem::take(&mut table.columns)).unwrap_or_default()
    }

    /// All of a table's columns. None if it has no such table.
    pub fn columns(&self, output: Output) -> &[Vec<f64>] {
        self.tables.iter().find(|table| table.output == output).map_or(&[], |table| &table.columns)
    }

    /// Empty if it has no such table.
    pub fn column(&self, output: Output, number: usize) -> &[f64] {
        self.columns(output).get(number).map_or(&[], Vec::as_slice)
    }

    #[inline(always)]
    pub(crate) fn wants(&self, output: Output) -> bool {
        self.tables.iter().any(|table| table.output == output)
    }

    /// Writes `values` into consecutive columns, in one row of each path from `first_path` on.
    #[inline(always)]
    pub(crate) fn put<S: Isa>(
        &mut self,
        output: Output,
        first_path: u64,
        row: usize,
        first_column: usize,
        values: &[Real<S>],
    ) {
        let table = self.tables.iter_mut().find(|table| table.output == output);
        let Some(&mut Table { rows_per_path, ref mut columns, .. }) = table else { return };
        let start = (first_path - self.paths.start) as usize * rows_per_path;
        for (column, value) in columns[first_column..].iter_mut().zip(values) {
            let cells = &mut column[start + row..start + S::LANES * rows_per_path];
            // Adding 0 turns −0 into 0, which reads better and compares the same everywhere.
            let lanes = &(*value + 0.0).to_array()[..S::LANES];
            if rows_per_path == 1 {
                cells[..S::LANES].copy_from_slice(lanes);
            } else {
                for (lane, value) in lanes.iter().enumerate() {
                    cells[lane.wrapping_mul(rows_per_path)] = *value;
                }
            }
        }
    }

    /// Drops the rows past the end of the range, and checks the rest.
    #[inline(always)]
    pub(crate) fn finish(&mut self, case: &Case) -> Result<(), NotFinite> {
        let paths = (self.paths.end - self.paths.start) as usize;
        for table in &mut self.tables {
            for (number, column) in table.columns.iter_mut().enumerate() {
                column.truncate(paths * table.rows_per_path);
                // The fold has no early exit, so it runs as vector code.
                if !column.iter().fold(true, |finite, value| finite & value.is_finite()) {
                    let row = column.iter().take_while(|value| value.is_finite()).count();
                    return Err(NotFinite {
                        column: table.output.column_names(&case.study).swap_remove(number),
                        under: if case.name == BASE_STRATEGY {
                            String::new()
                        } else {
                            format!(" under `{}`", case.name)
                        },
                        path: self.paths.start + (row / table.rows_per_path) as u64,
                    });
                }
            }
        }
        Ok(())
    }
}
