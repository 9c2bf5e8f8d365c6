//! A table's columns as series of outcomes.

use rayon::prelude::*;
use tailrace_risk::Outcomes;

use super::source::Table;
use crate::Error;

/// A series for each of a path's rows, and then each column.
pub(super) struct Series<'a>(pub(super) &'a Table<'a>);

impl Outcomes for Series<'_> {
    type Error = Error;

    fn count(&self) -> u64 {
        self.0.run.plan.paths
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Error> {
        let rows = self.0.rows_per_path();
        self.0.scan(&self.0.sheet.output.column_names(self.0.study()), |columns| {
            if rows == 1 {
                return visit(columns);
            }
            let series = |at: usize| {
                let (row, column) = (at / columns.len(), &columns[at % columns.len()]);
                column.chunks_exact(rows).map(|path| path[row]).collect()
            };
            visit(&(0..rows * columns.len()).into_par_iter().map(series).collect::<Vec<_>>());
        })
    }
}

/// Makes the series with this number from a table's own.
type Map<'a> = &'a (dyn Fn(&[Vec<f64>], usize) -> Vec<f64> + Sync);

/// Series that are made from those.
pub(super) struct Mapped<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) count: usize,
    pub(super) series: Map<'a>,
}

impl Outcomes for Mapped<'_> {
    type Error = Error;

    fn count(&self) -> u64 {
        self.table.run.plan.paths
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Error> {
        let (count, series) = (self.count, self.series);
        Series(self.table).scan(&mut |own| {
            visit(&(0..count).into_par_iter().map(|at| series(own, at)).collect::<Vec<_>>())
        })
    }
}
