//! What is measured, and who the players are.

use super::Resolver;
use crate::section::Section;
use crate::{Basis, Entity, MAX_PLAYERS, Measure, Player, Quantity, Statistic, Variable};

const MAX_MEASURES: usize = 20;
const MAX_LEVELS: usize = 20;

impl Resolver<'_> {
    pub(super) fn measures(&mut self) -> Vec<Measure> {
        let tables = self.root.tables("measure");
        self.unique_names("a measure", &tables);
        if let Some(extra) = tables.get(MAX_MEASURES) {
            let message = format!("a study can have {MAX_MEASURES} measures at most");
            self.problems.error(extra.span.clone(), message);
        }
        if tables.is_empty() {
            return vec![Measure {
                name: "tvar".into(),
                variable: Variable { quantity: Quantity::UltimateSurplus, year: 1 },
                statistic: Statistic::Tvar(0.99),
                basis: Basis::Mean,
            }];
        }
        tables.into_iter().filter_map(|table| self.measure(table)).collect()
    }

    fn measure(&mut self, table: &Section) -> Option<Measure> {
        let year = table.whole("year")? as usize;
        if year > self.years && self.root.get("years").is_sound() {
            let message = format!("year {year} is past the end: `years` is {}", self.years);
            self.problems.error(table.span_of("year"), message);
        }
        let level = table.number("level");
        if level < 0.5 {
            self.problems
                .warning(table.span_of("level"), "a level below 0.5 is among the good outcomes")
                .help("for the worst 1%, write 0.99");
        }
        let quantity = Quantity::ALL.into_iter().find(|q| q.name() == table.text("variable"))?;
        let statistics =
            [Statistic::Tvar(level), Statistic::Var(level), Statistic::StdDev, Statistic::Variance];
        Some(Measure {
            name: table.text("name").into(),
            variable: Variable { quantity, year },
            statistic: statistics.into_iter().find(|s| s.name() == table.text("statistic"))?,
            basis: [Basis::Mean, Basis::Zero]
                .into_iter()
                .find(|b| b.name() == table.text("basis"))?,
        })
    }

    pub(super) fn players(&mut self, entity: &Entity) -> Vec<Player> {
        let has_assets = !entity.assets.is_empty();
        let sound = self.entity.get("line").is_sound() && self.entity.get("asset").is_sound();
        if sound && entity.lines.is_empty() && !has_assets {
            self.problems
                .error(self.entity.span.clone(), "this entity has nothing to simulate")
                .help("add an `[[entity.line]]` or an `[[entity.asset]]`");
        }
        if self.root.table("allocation").is_none_or(|table| table.text("players") != "lines") {
            let lines = (0..entity.lines.len()).collect();
            return vec![Player { name: entity.name.clone(), lines, has_assets }];
        }
        let lines = entity.lines.iter().enumerate().map(|(index, line)| Player {
            name: line.name.clone(),
            lines: vec![index],
            has_assets: false,
        });
        let assets =
            has_assets.then(|| Player { name: "assets".into(), lines: vec![], has_assets });
        let players: Vec<Player> = lines.chain(assets).collect();
        if players.len() > MAX_PLAYERS {
            let message = format!(
                "there are {} players, and every coalition can be valued for {MAX_PLAYERS} at most",
                players.len()
            );
            self.problems
                .error(self.entity.span.clone(), message)
                .help("merge some lines, or set `players = \"company\"` under `[allocation]`");
        }
        players
    }

    /// The levels at `key`, rising and without repeats.
    pub(super) fn levels(&mut self, key: &str) -> Vec<f64> {
        let Some(table) = self.root.table("statistics") else { return Vec::new() };
        let mut levels = table.numbers(key);
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        if levels.len() > MAX_LEVELS {
            self.problems.error(table.span_of(key), format!("give {MAX_LEVELS} levels at most"));
        }
        levels
    }
}
