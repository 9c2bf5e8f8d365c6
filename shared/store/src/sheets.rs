//! Which files a run's workers write for each part of a shard.

use std::ops::Range;

use tailrace_model::{Block, Case, Job, Output};
use tailrace_study::{Scope, Study};

use crate::Detail;

/// The strategies whose `outcomes` share a file.
const OUTCOMES_TOGETHER: usize = 200;

/// One table's rows for some strategies: a file in each part.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sheet {
    pub output: Output,
    /// Positions among the study's cases. Only `outcomes` has more than one.
    pub cases: Range<usize>,
}

impl Sheet {
    pub fn rows_per_path(&self, cases: &[Case]) -> usize {
        self.cases.len() * self.output.rows_per_path(&cases[self.cases.start].study)
    }

    /// Whether any result is computed from it.
    pub fn is_reduced(&self) -> bool {
        !matches!(self.output, Output::LineResults | Output::Economy | Output::AssetReturns)
    }

    /// Takes its columns out of `blocks`, which are by strategy.
    pub fn take(&self, blocks: &mut [Block]) -> Vec<Vec<f64>> {
        let mut tables: Vec<_> =
            blocks[self.cases.clone()].iter_mut().map(|block| block.take(self.output)).collect();
        if tables.len() == 1 {
            return tables.swap_remove(0);
        }
        // Each strategy has one row a path.
        let interleaved = |column: usize| {
            let mut all = vec![0.0; tables.len() * tables[0][column].len()];
            for (at, table) in tables.iter().enumerate() {
                all[at..]
                    .iter_mut()
                    .step_by(tables.len())
                    .zip(&table[column])
                    .for_each(|(cell, figure)| *cell = *figure);
            }
            all
        };
        (0..tables[0].len()).map(interleaved).collect()
    }

    /// What `sheets` need of each of the `cases`.
    pub fn jobs(sheets: &[Sheet], cases: &[Case]) -> Vec<Job> {
        let mut jobs: Vec<Job> = cases.iter().map(|case| (case.clone(), Vec::new())).collect();
        for sheet in sheets {
            jobs[sheet.cases.clone()].iter_mut().for_each(|job| job.1.push(sheet.output));
        }
        jobs
    }
}

impl Detail {
    /// The tables that workers write for the study itself. At `summary` they are only digested, or last until they have been reduced.
    pub fn outputs(self, study: &Study) -> Vec<Output> {
        let of_company: &[Output] = match self {
            Self::Summary | Self::Company => &[Output::BalanceSheets, Output::Coalitions],
            Self::Full => &Output::COMPANY,
        };
        let is_wanted = |output: &Output| match (study.scope, output) {
            (_, Output::Treaties) => study.analysis.reinsurance,
            (Scope::All, _) | (_, Output::Segments | Output::LineCosts) => true,
            (Scope::Company, _) => {
                ![Output::Coalitions, Output::AssetReturns, Output::Drivers].contains(output)
            }
            (Scope::Comparison, _) => false,
        };
        let all = of_company
            .iter()
            .copied()
            .chain(Output::CAPITAL)
            .chain(Output::ANALYSIS)
            .chain(Output::FURTHER);
        all.filter(|output| is_wanted(output) && output.rows_per_path(study) > 0).collect()
    }

    /// Those of the study and of each of its strategies, and then what they are compared on.
    pub fn sheets(self, study: &Study) -> Vec<Sheet> {
        let of_case = |(at, (_, study))| {
            self.outputs(study).into_iter().map(move |output| Sheet { output, cases: at..at + 1 })
        };
        let count = if study.strategies.is_empty() { 0 } else { 1 + study.strategies.len() };
        let compared = (0..count).step_by(OUTCOMES_TOGETHER).map(|first| Sheet {
            output: Output::Outcomes,
            cases: first..count.min(first + OUTCOMES_TOGETHER),
        });
        study.cases().enumerate().flat_map(of_case).chain(compared).collect()
    }

    /// The size of a path's figures before compression.
    pub fn bytes_per_path(self, study: &Study) -> u64 {
        let studies: Vec<&Study> = study.cases().map(|case| case.1).collect();
        let cells = |Sheet { output, cases }: Sheet| {
            cases.len()
                * output.column_names(studies[cases.start]).len()
                * output.rows_per_path(studies[cases.start])
        };
        8 * self.sheets(study).into_iter().map(cells).sum::<usize>().max(1) as u64
    }
}
