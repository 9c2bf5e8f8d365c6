//! The whole company's own tables: its balance sheets, lines, economy and asset returns.

use tailrace_math::{Isa, vectorized};

use super::Company;
use crate::{Block, Output};

impl<S: Isa> Company<'_, S> {
    pub(super) fn sheets(&self, block: &mut Block) {
        let (scenario, years, first_path) =
            (self.scenario(), self.model.study.years, self.first_path);
        vectorized!(S, {
            for index in 0..years {
                let (statement, flows) =
                    (self.statements[index + 1].fields(), self.totals[index + 1].fields());
                block.put(Output::BalanceSheets, first_path, index, 0, &statement);
                block.put(Output::BalanceSheets, first_path, index, statement.len(), &flows);
                if block.wants(Output::Headlines) {
                    for (column, &at) in self.model.capital.headlines.iter().enumerate() {
                        let figure =
                            statement.get(at).unwrap_or_else(|| &flows[at - statement.len()]);
                        block.put(Output::Headlines, first_path, index, column, &[*figure]);
                    }
                }
                block.put(Output::Economy, first_path, index, 0, &scenario.years[index].fields());
                if block.wants(Output::AssetReturns) {
                    for (class, year) in scenario.returns[index].iter().enumerate() {
                        block.put(
                            Output::AssetReturns,
                            first_path,
                            class * years + index,
                            0,
                            &year.fields(),
                        );
                    }
                }
                if block.wants(Output::LineResults) {
                    for (at, (_, projection)) in self.state.projections.iter().enumerate() {
                        let (flows, row) =
                            (projection.flows[index + 1].fields(), at * years + index);
                        let losses =
                            self.line(at).losses(index, scenario, self.gross(at), self.rows(at));
                        block.put(Output::LineResults, first_path, row, 0, &flows);
                        block.put(
                            Output::LineResults,
                            first_path,
                            row,
                            flows.len(),
                            &losses.fields(),
                        );
                    }
                }
            }
        })
    }
}
