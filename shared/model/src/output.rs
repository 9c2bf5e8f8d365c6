//! The columns that a simulation fills.

use std::ops::Range;

use tailrace_math::simd::{MAX_LANES, Scalar};
use tailrace_math::{Isa, Real};
use tailrace_study::Study;

use crate::Column;
use crate::accounts::Statement;
use crate::economy::{AssetReturn, EconomyYear};
use crate::underwriting::{Flows, Losses};

/// A table of simulated figures, with the same number of rows for every path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Output {
    /// A row for each year.
    BalanceSheets,
    /// A row for each variable, and a column for each coalition in the order of their masks.
    Coalitions,
    /// A row for each line, then year.
    LineResults,
    /// A row for each year.
    Economy,
    /// A row for each asset class, then year.
    AssetReturns,
    /// The columns of the balance sheets that the result tables are computed from.
    Headlines,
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

/// Where each of the headlines is among the columns of the balance sheets.
pub(crate) fn headline_positions() -> Vec<usize> {
    let columns = Output::BalanceSheets.columns().into_iter().enumerate();
    columns.filter(|(_, column)| HEADLINES.contains(&column.name)).map(|(at, _)| at).collect()
}

impl Output {
    /// The tables that a run can keep.
    pub const KEPT: [Output; 5] = [
        Self::BalanceSheets,
        Self::Coalitions,
        Self::LineResults,
        Self::Economy,
        Self::AssetReturns,
    ];

    /// The columns of every table but the coalitions', which depend on the study.
    pub fn columns(self) -> Vec<Column> {
        match self {
            Self::BalanceSheets => {
                [Statement::<Scalar>::COLUMNS, Flows::<Scalar>::COLUMNS].concat()
            }
            Self::Headlines => {
                let all = Self::BalanceSheets.columns();
                headline_positions().into_iter().map(|at| all[at]).collect()
            }
            Self::Coalitions => Vec::new(),
            Self::LineResults => [Flows::<Scalar>::COLUMNS, Losses::<Scalar>::COLUMNS].concat(),
            Self::Economy => EconomyYear::<Scalar>::COLUMNS.to_vec(),
            Self::AssetReturns => AssetReturn::<Scalar>::COLUMNS.to_vec(),
        }
    }

    pub fn column_names(self, study: &Study) -> Vec<String> {
        match self {
            Self::Coalitions => (1..=study.coalitions()).map(|mask| format!("c{mask}")).collect(),
            _ => self.columns().iter().map(|column| column.name.to_owned()).collect(),
        }
    }

    pub fn rows_per_path(self, study: &Study) -> usize {
        match self {
            Self::BalanceSheets | Self::Headlines | Self::Economy => study.years,
            Self::Coalitions => study.variables().len(),
            Self::LineResults => study.entity.lines.len() * study.years,
            Self::AssetReturns => study.entity.assets.len() * study.years,
        }
    }
}

/// The study's own figures have overflowed, so no result from it can be trusted.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{column}` is not a finite number on path {path}; \
     look in the study for a volatility, tail or growth rate that is far too large"
)]
pub struct NotFinite {
    column: String,
    path: u64,
}

/// The results of a range of paths.
#[derive(Debug, Clone, PartialEq)]
pub struct Block {
    pub paths: Range<u64>,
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
        let table = |&output: &Output| {
            let (columns, rows_per_path) =
                (output.column_names(study), output.rows_per_path(study));
            let columns = columns.iter().map(|_| vec![0.0; room * rows_per_path]).collect();
            Table { output, rows_per_path, columns }
        };
        Block { paths, tables: outputs.iter().map(table).collect() }
    }

    /// Takes out a table's columns. Rows run through each path before the next.
    pub fn take(&mut self, output: Output) -> Vec<Vec<f64>> {
        let table = self.tables.iter_mut().find(|table| table.output == output);
        table.map(|table| std::mem::take(&mut table.columns)).unwrap_or_default()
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
    pub(crate) fn finish(mut self, study: &Study) -> Result<Block, NotFinite> {
        let paths = (self.paths.end - self.paths.start) as usize;
        for table in &mut self.tables {
            for (number, column) in table.columns.iter_mut().enumerate() {
                column.truncate(paths * table.rows_per_path);
                // The fold has no early exit, so it runs as vector code.
                if !column.iter().fold(true, |finite, value| finite & value.is_finite()) {
                    let row = column.iter().take_while(|value| value.is_finite()).count();
                    return Err(NotFinite {
                        column: table.output.column_names(study).swap_remove(number),
                        path: self.paths.start + (row / table.rows_per_path) as u64,
                    });
                }
            }
        }
        Ok(self)
    }
}
