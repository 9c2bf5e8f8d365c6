//! One column of observations, each as likely as any other.

use crate::profile::Profile;
use crate::sums::is_foot_total;
use crate::{Result, Row, Table};

impl Table {
    /// The numbers in one column. Rows where it is missing are passed over.
    pub fn values(&self, name: &str) -> Result<Vec<f64>> {
        let (column, mut rows) = (self.column(name)?, self.rows()?);
        let numbers = self.numbers(&[column])?;
        rows.retain(|row| !row.cell(column).is_missing());
        let values: Vec<f64> =
            rows.iter().map(|row| numbers.required(row, column)).collect::<Result<_>>()?;
        self.uses(column, "the observations");
        self.refuse_weights(&rows, column)?;
        let is_total = |&&last: &&f64| {
            last != 0.0 && is_foot_total(last, values.iter().sum(), values.len() as u64)
        };
        if let Some(row) =
            values.last().filter(is_total).and(rows.last()).filter(|_| !self.options.keep_totals)
        {
            let cause = format!(
                "this is the sum of the numbers above it; give --last-row {} if it is their total, or --keep-totals if it is not",
                row.number - 1
            );
            self.ask(self.cell_error(row, column, cause))?;
        }
        self.total(format!("numbers in {}", self.shown(column)), values.len() as f64);
        self.total(format!("sum of {}", self.shown(column)), values.iter().sum());
        Ok(values)
    }

    /// Asks about a column that would make some of the observations likelier than others.
    fn refuse_weights(&self, rows: &[Row], observed: usize) -> Result<()> {
        for column in self.heeded().filter(|&at| at != observed) {
            let (profile, words) = (Profile::of(rows, column), self.words(column));
            let is_named = words.suggests_weight()
                || words.suggests_rank()
                || words.is_just("count freq frequency");
            let adds_to_one = profile.is_like_chances() && (profile.sum - 1.0).abs() < 1e-3;
            if profile.is_numeric() && profile.varies() && (is_named || adds_to_one) {
                self.ask(self.error(format!(
                    "column {} may hold weights, and observations are all taken as equally likely; \
                     repeat each row as often as it counts, or give --ignore {0} if it holds none",
                    self.shown(column)
                )))?;
            }
            self.leaves_out(column, "it is not asked for, and holds no weights");
        }
        Ok(())
    }
}
