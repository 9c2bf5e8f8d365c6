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
}

impl Output {
    pub const ALL: [Output; 5] = [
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
            Self::BalanceSheets | Self::Economy => study.years,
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
    /// By output; without columns for one that was not asked for.
    tables: [Table; 5],
}

#[derive(Debug, Clone, PartialEq)]
struct Table {
    rows_per_path: usize,
    columns: Vec<Vec<f64>>,
}

impl Block {
    pub(crate) fn new(study: &Study, paths: Range<u64>, outputs: &[Output]) -> Block {
        // The last vector may run past the end of the range.
        let room = ((paths.end - paths.start) as usize).next_multiple_of(MAX_LANES);
        let table = |output: Output| {
            let columns =
                if outputs.contains(&output) { output.column_names(study).len() } else { 0 };
            let rows_per_path = output.rows_per_path(study);
            let columns = (0..columns).map(|_| vec![0.0; room * rows_per_path]).collect();
            Table { rows_per_path, columns }
        };
        Block { paths, tables: Output::ALL.map(table) }
    }

    /// Takes out a table's columns. Rows run through each path before the next.
    pub fn take(&mut self, output: Output) -> Vec<Vec<f64>> {
        std::mem::take(&mut self.tables[output as usize].columns)
    }

    pub(crate) fn wants(&self, output: Output) -> bool {
        !self.tables[output as usize].columns.is_empty()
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
        let Table { rows_per_path, columns } = &mut self.tables[output as usize];
        let start = (first_path - self.paths.start) as usize * *rows_per_path;
        for (column, value) in columns[first_column..].iter_mut().zip(values) {
            let cells = &mut column[start + row..start + S::LANES * *rows_per_path];
            // Adding 0 turns −0 into 0, which reads better and compares the same everywhere.
            let lanes = (*value + 0.0).to_array();
            for (lane, value) in lanes[..S::LANES].iter().enumerate() {
                cells[lane.wrapping_mul(*rows_per_path)] = *value;
            }
        }
    }

    /// Drops the rows past the end of the range, and checks the rest.
    pub(crate) fn finish(mut self, study: &Study) -> Result<Block, NotFinite> {
        let paths = (self.paths.end - self.paths.start) as usize;
        for (output, table) in Output::ALL.iter().zip(&mut self.tables) {
            for (number, column) in table.columns.iter_mut().enumerate() {
                column.truncate(paths * table.rows_per_path);
                // The fold has no early exit, so it runs as vector code.
                if !column.iter().fold(true, |finite, value| finite & value.is_finite()) {
                    let row = column.iter().take_while(|value| value.is_finite()).count();
                    return Err(NotFinite {
                        column: output.column_names(study).swap_remove(number),
                        path: self.paths.start + (row / table.rows_per_path) as u64,
                    });
                }
            }
        }
        Ok(self)
    }
}
