//! Fixed shocks in one year.

use tailrace_math::Distribution;

use super::Expander;
use crate::section::Section;
use crate::{Risk, Role, Scope, Shock, Strategy, Stress, Study, Yearly};

/// Each key, with the table of the economy that it needs.
const MARKETS: [(&str, &str); 5] = [
    ("inflation", "inflation"),
    ("interest", "interest"),
    ("spread", "corporate"),
    ("common_stock", "common_stock"),
    ("preferred_stock", "preferred_stock"),
];

/// A common shock that is `1 + rise` in the year with this index, and otherwise 1.
fn shock(study: &Study, members: Vec<Risk>, index: usize, rise: f64) -> Option<Shock> {
    let factor = |at: usize| Distribution::constant(if at == index { 1.0 + rise } else { 1.0 });
    let factor = Yearly((0..study.years).map(factor).collect());
    (rise != 0.0).then_some(Shock { name: String::new(), members, factor })
}

impl Expander<'_> {
    fn lines_hit(&mut self, table: &Section) -> Vec<usize> {
        let names: Vec<String> =
            (0..self.base.entity.lines.len()).map(|at| self.base.line_label(at)).collect();
        let given = table.get("lines").list();
        for name in given.iter().filter(|name| !names.iter().any(|known| known == name.text())) {
            self.problems
                .error(name.span.clone(), format!("there is no line `{}`", name.text()))
                .suggest(name.text(), &names);
        }
        (0..names.len())
            .filter(|&at| !table.has("lines") || given.iter().any(|name| name.text() == names[at]))
            .collect()
    }

    pub(super) fn stress(&mut self, table: &Section) {
        let (year, lines) = (table.whole("year").unwrap_or(1) as usize, self.lines_hit(table));
        if year > self.base.years {
            self.problems.error(
                table.span_of("year"),
                format!("year {year} is past the end: `years` is {}", self.base.years),
            );
        }
        for (key, market) in MARKETS {
            if table.number(key) != 0.0
                && self.root.table("economy").is_some_and(|economy| !economy.has(market))
            {
                self.problems.error(table.span_of(key), format!("this needs `[economy.{market}]`"));
            }
        }
        let Some(baseline) =
            self.position(table, "strategy").filter(|_| self.has_room(1, &table.span))
        else {
            return;
        };
        let mut study =
            baseline.checked_sub(1).map_or(&self.base, |at| &self.strategies[at].study).clone();
        let [inflation, interest, spread, common_stock, preferred_stock] =
            MARKETS.map(|(key, _)| table.number(key));
        study.economy.stress =
            Stress { year, inflation, interest, spread, common_stock, preferred_stock };
        let shocks = [
            shock(
                &study,
                lines.iter().copied().map(Risk::Core).collect(),
                year - 1,
                table.number("losses"),
            ),
            shock(
                &study,
                lines.iter().copied().map(Risk::Reserves).collect(),
                0,
                table.number("reserves"),
            ),
        ];
        study.shocks.extend(shocks.into_iter().flatten());
        study.narrow(Scope::Company, false);
        let name = table.text("name").into();
        self.add(
            Strategy { name, role: Role::Stress, versus: baseline, baseline, study },
            &table.span_of("name"),
        );
    }
}
