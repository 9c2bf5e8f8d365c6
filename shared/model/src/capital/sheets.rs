//! The whole company's own tables: its balance sheets, lines, economy and asset returns, and a group's entities.

use tailrace_math::{Isa, vectorized};

use super::Company;
use crate::accounts::Statement;
use crate::underwriting::Flows;
use crate::{Block, Output};

impl<S: Isa> Company<'_, S> {
    #[inline(always)]
    fn put_accounts(
        &self,
        output: Output,
        row: usize,
        statement: &Statement<S>,
        flows: &Flows<S>,
        block: &mut Block,
    ) {
        block.put(output, self.first_path, row, 0, &statement.fields());
        block.put(output, self.first_path, row, Statement::<S>::COLUMNS.len(), &flows.fields());
    }

    pub(super) fn sheets(&self, block: &mut Block) {
        let (scenario, years, first_path) =
            (self.scenario(), self.model.study.years, self.first_path);
        vectorized!(S, {
            for index in 0..years {
                self.put_accounts(
                    Output::BalanceSheets,
                    index,
                    &self.statements[index + 1],
                    &self.totals[index + 1],
                    block,
                );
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

    /// Each member's solo accounts and dealings, and what consolidation adds to their sum.
    pub(super) fn members(&self, block: &mut Block) {
        let Some(group) = &self.ledger.group else { return };
        let (years, first_path) = (self.model.study.years, self.first_path);
        vectorized!(S, {
            for index in 0..years {
                let (mut statement, mut flows) =
                    (self.statements[index + 1], self.totals[index + 1]);
                for (at, member) in group.members.iter().enumerate() {
                    let (solo, own, dealings) = (
                        member.solo(index + 1),
                        &member.totals[index + 1],
                        &member.dealings[index + 1],
                    );
                    self.put_accounts(
                        Output::BalanceSheets,
                        (at + 1) * years + index,
                        &solo,
                        own,
                        block,
                    );
                    block.put(
                        Output::Dealings,
                        first_path,
                        at * years + index,
                        0,
                        &dealings.fields(),
                    );
                    statement.add_times(&solo, -dealings.exchange_rate);
                    flows.add_times(own, -dealings.exchange_rate);
                }
                self.put_accounts(Output::Eliminations, index, &statement, &flows, block);
            }
            for (at, member) in group.members.iter().enumerate() {
                block.put(
                    Output::Opening,
                    first_path,
                    at + 1,
                    0,
                    &[member.solo(0).economic_surplus],
                );
            }
        })
    }
}
