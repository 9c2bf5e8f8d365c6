//! What is measured.

use tailrace_risk::Distortion;

use super::Resolver;
use crate::section::Section;
use crate::{Basis, Measure, Quantity, Statistic, Variable, warnings};

const MAX_MEASURES: usize = 20;
const MAX_LEVELS: usize = 20;

impl Resolver<'_> {
    pub(super) fn measures(&mut self) -> Vec<Measure> {
        if self.root.tables("measure").is_empty() {
            return vec![Measure {
                name: "tvar".into(),
                variable: Variable { quantity: Quantity::UltimateSurplus, year: 1 },
                statistic: Statistic::Tvar(0.99),
                basis: Basis::Mean,
                multiple: None,
            }];
        }
        self.measures_of(self.root)
    }

    pub(super) fn measures_of(&mut self, owner: &Section) -> Vec<Measure> {
        let tables = owner.tables("measure");
        self.unique_names("a measure", &tables);
        self.at_most(MAX_MEASURES, "measures", &tables);
        tables.into_iter().filter_map(|table| self.measure(table)).collect()
    }

    /// The year at `key`, or the last if it has no default and is left out.
    pub(super) fn year(&mut self, table: &Section, key: &str) -> Option<usize> {
        let year = if table.has(key) { table.whole(key)? as usize } else { self.years };
        if year > self.years && self.root.get("years").is_sound() {
            let message = format!("year {year} is past the end: `years` is {}", self.years);
            self.problems.error(table.span_of(key), message);
        }
        Some(year)
    }

    pub(super) fn variable(&mut self, table: &Section) -> Option<Variable> {
        let year = self.year(table, "year")?;
        let quantity = Quantity::ALL.into_iter().find(|q| q.name() == table.text("variable"))?;
        Some(Variable { quantity, year })
    }

    fn measure(&mut self, table: &Section) -> Option<Measure> {
        let (variable, level) = (self.variable(table), table.number("level"));
        if level < 0.5 {
            self.problems
                .warning(
                    &warnings::DOUBTFUL_LEVEL,
                    table.span_of("level"),
                    "a level below 0.5 is among the good outcomes",
                )
                .help("for the worst 1%, write 0.99");
        }
        let statistics = [
            Statistic::Tvar(level),
            Statistic::Var(level),
            Statistic::StdDev,
            Statistic::Variance,
            Statistic::Distorted(Distortion::ProportionalHazards(table.number("exponent"))),
            Statistic::Distorted(Distortion::Wang(table.number("shift"))),
        ];
        Some(Measure {
            name: table.text("name").into(),
            variable: variable?,
            multiple: table.optional_number("multiple"),
            statistic: statistics.into_iter().find(|s| s.name() == table.text("statistic"))?,
            basis: [Basis::Mean, Basis::Zero]
                .into_iter()
                .find(|b| b.name() == table.text("basis"))?,
        })
    }

    /// The levels at `key`, rising and without repeats.
    pub(super) fn levels(&mut self, table: &str, key: &str) -> Vec<f64> {
        let Some(table) = self.root.table(table) else { return Vec::new() };
        let mut levels = table.numbers(key);
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        if levels.len() > MAX_LEVELS {
            self.problems.error(table.span_of(key), format!("give {MAX_LEVELS} levels at most"));
        }
        levels
    }
}
