//! Fixed shocks in one year.

use tailrace_math::Distribution;

use super::Expander;
use crate::section::Section;
use crate::{
    AssetKind, Issuer, Risk, Role, Scope, Shock, Strategy, Stress, Study, Yearly, warnings,
};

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

    /// Warns of each key of a stress that has nothing to act on in `study`, whose `lines` it hits.
    fn warn_of_idle_shocks(&mut self, table: &Section, study: &Study, lines: &[usize]) {
        let lines = || lines.iter().map(|&at| &study.entity.lines[at]);
        let holds = |test: fn(AssetKind) -> bool| {
            study.entity.assets.iter().any(|class| class.may_be_held() && test(class.kind))
        };
        let moves = |key: &str| table.number(key) != 0.0;
        let moves_markets = MARKETS.iter().any(|market| moves(market.0));
        let idle = [
            (
                "losses",
                !lines().any(|line| line.core.is_some()),
                "its lines have no `core` losses, which are all that this moves",
            ),
            (
                "reserves",
                lines().all(|line| line.reserves.is_empty()),
                "its lines have no opening reserves",
            ),
            (
                "common_stock",
                !holds(|kind| kind == AssetKind::CommonStock),
                "no common stock is held",
            ),
            (
                "preferred_stock",
                !holds(|kind| kind == AssetKind::PreferredStock),
                "no preferred stock is held",
            ),
            (
                "spread",
                !holds(|kind| matches!(kind, AssetKind::Bond { issuer: Issuer::Corporate, .. })),
                "no corporate bond is held",
            ),
            (
                "lines",
                !moves("losses") && !moves("reserves"),
                "only `losses` and `reserves` are by line",
            ),
            (
                "year",
                !moves_markets && !moves("losses") && table.whole("year") != Some(1),
                "a rise in `reserves` always emerges from year 1",
            ),
            (
                "name",
                !moves_markets && !moves("losses") && !moves("reserves"),
                "the stress has no shock",
            ),
        ];
        for (key, is_idle, cause) in idle {
            if is_idle && table.is_given(key) && moves(key) {
                let what = if key == "name" {
                    "the stress".into()
                } else {
                    format!("`{key}` of the stress")
                };
                self.problems
                    .warning(
                        &warnings::NO_EFFECT,
                        table.span_of(key),
                        format!("{what} `{}` has no effect, since {cause}", table.text("name")),
                    )
                    .about(table.text("name"));
            }
        }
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
        self.warn_of_idle_shocks(table, &study, &lines);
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
