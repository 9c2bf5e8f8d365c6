//! Thresholds of adequacy, and the targets that capital is solved for.

use super::Resolver;
use crate::section::Section;
use crate::{Adequacy, CapitalTarget, Quantity, Standard, warnings};

const MAX_TARGETS: usize = 20;

impl Resolver<'_> {
    pub(super) fn adequacy(&mut self) -> Adequacy {
        let Some(table) = self.root.table("adequacy") else { return Adequacy::default() };
        let (tables, impairment_ratio) = (table.tables("target"), table.number("impairment_ratio"));
        self.unique_names("a target", &tables);
        self.at_most(MAX_TARGETS, "targets", &tables);
        Adequacy {
            declines: self.levels("adequacy", "declines"),
            targets: tables.iter().filter_map(|one| self.target(one, impairment_ratio)).collect(),
            impairment_ratio,
        }
    }

    fn target(&mut self, table: &Section, impairment_ratio: f64) -> Option<CapitalTarget> {
        let variable = self.variable(table)?;
        let standards = [
            Standard::Ruin,
            Standard::Impairment(
                table.optional_number("solvency_ratio").unwrap_or(impairment_ratio),
            ),
            Standard::Decline(table.number("decline")),
            Standard::PolicyholderDeficit,
            Standard::DefaultLoss,
        ];
        let standard = standards.into_iter().find(|one| one.name() == table.text("kind"))?;
        if standard == Standard::DefaultLoss && variable.quantity == Quantity::EconomicSurplus {
            let message = "the default loss rate is a share of statutory surplus";
            self.problems.error(table.span_of("variable"), message).help("use `surplus`");
        }
        if table.flag("after_friction") && !self.root.has("value") {
            self.problems.error(table.span_of("after_friction"), "this needs `[value]`");
        }
        if table.number("probability") > 0.5 {
            self.problems
                .warning(
                    &warnings::DOUBTFUL_LEVEL,
                    table.span_of("probability"),
                    "this allows failure more often than not",
                )
                .help("for 99.5% confidence, write 0.005");
        }
        Some(CapitalTarget {
            name: table.text("name").into(),
            limit: table.optional_number("probability").unwrap_or(table.number("ratio")),
            after_friction: table.flag("after_friction"),
            standard,
            variable,
        })
    }
}
