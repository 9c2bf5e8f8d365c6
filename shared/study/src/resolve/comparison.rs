//! What strategies are compared on, the further analyses, and the size of the pilot.

use super::Resolver;
use crate::{Analysis, Comparison, Entity, Measure, PilotSize, Statistic};

impl Resolver<'_> {
    pub(super) fn comparison(
        &mut self,
        entity: &Entity,
        measures: &[Measure],
    ) -> Option<Comparison> {
        let table = self.root.table("comparison")?;
        let names: Vec<&str> = measures.iter().map(|measure| measure.name.as_str()).collect();
        let level = table.number("level");
        Some(Comparison {
            measure: self.named(table, "measure", &names).unwrap_or(0),
            variable: self.variable(table)?,
            risk: if table.text("risk") == "tvar" {
                Statistic::Tvar(level)
            } else {
                Statistic::StdDev
            },
            rbc_ratio: table.number("rbc_ratio"),
            base_surplus: entity.opening.surplus,
            level,
        })
    }

    pub(super) fn analysis(&self) -> Analysis {
        let flag = |key: &str| self.root.table("analysis").is_some_and(|table| table.flag(key));
        Analysis { reinsurance: flag("reinsurance"), decomposition: flag("decomposition") }
    }

    pub(super) fn pilot(&self) -> Option<PilotSize> {
        let table = self.root.table("pilot")?;
        Some(PilotSize {
            paths: table.whole("paths")? as u64,
            pricing_paths: table.whole("pricing_paths")? as u64,
        })
    }
}
