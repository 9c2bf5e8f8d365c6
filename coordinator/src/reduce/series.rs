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
        self.0.scan(&self.0.output.column_names(&self.0.run.study), |columns| {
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
