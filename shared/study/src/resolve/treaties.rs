//! Reinsurance treaties and their order.

use super::Resolver;

use crate::section::{Item, Section};
use crate::{Catastrophe, Cover, Layer, Line, Reinsurer, Treaty, Yearly, corrections};

impl Resolver<'_> {
    /// The first of the `lines` is the study's `first_line`.
    pub(super) fn treaties(
        &mut self,
        lines: &[Line],
        (first_line, catastrophes): (usize, &[Catastrophe]),
    ) -> Vec<Treaty> {
        let tables = self.entity.tables("treaty");
        self.unique_names("a treaty", &tables);
        let all_perils_known = self.root.get("catastrophe").is_sound()
            && catastrophes.len() == self.root.tables("catastrophe").len();
        let has_claims: Vec<bool> =
            self.lines.iter().map(|line| line.has("large_claims")).collect();
        let has_reserves: Vec<bool> = self.lines.iter().map(|line| line.has("reserves")).collect();
        let reinsurers: Vec<&str> =
            self.entity.tables("reinsurer").iter().map(|one| one.text("name")).collect();
        let has_events = |line: usize| {
            !all_perils_known
                || catastrophes
                    .iter()
                    .any(|peril| peril.shares.iter().any(|share| share.0 == first_line + line))
        };
        let mut treaties: Vec<Treaty> = Vec::new();
        for table in tables {
            let Some(cover) = self.cover(table) else { continue };
            let parties = self.parties(table, &cover, &reinsurers);
            let covered = match cover {
                _ if parties.covers_assumed => Some(
                    (0..lines.len())
                        .filter(|&line| has_reserves[line] || !cover.is_retroactive())
                        .collect(),
                ),
                Cover::PerRisk(_) => self.covered(table, "large claims", &|line| has_claims[line]),
                Cover::Catastrophe(_) => self.covered(table, "catastrophes", &has_events),
                Cover::Retroactive(_) => {
                    self.covered(table, "opening reserves", &|line| has_reserves[line])
                }
                _ => self.covered(table, "losses", &|_| true),
            };
            let Some(covered) = covered else { continue };
            if cover.is_retroactive() {
                self.check_single_premium(table, cover.layers());
            }
            let reinsurer = if parties.assumer.is_some() {
                None
            } else {
                self.named(table, "reinsurer", &reinsurers)
            };
            let mut treaty = Treaty {
                name: table.text("name").into(),
                panel: table.text("name").into(),
                lines: covered,
                as_written: cover.clone(),
                on_reserve_ratio: table.text("terms") == "reserve_ratio",
                cover,
                reinsurer,
                parties,
            };
            self.join_panel(table, &mut treaty, &treaties);
            self.check_order(table, &treaty, &treaties);
            self.check_subject_premium(table, &treaty, lines);
            treaties.push(treaty);
        }
        treaties
    }

    pub(super) fn reinsurers(&mut self) -> Vec<Reinsurer> {
        let tables = self.entity.tables("reinsurer");
        self.unique_names("a reinsurer", &tables);
        let reinsurer = |table: &Section| {
            let (losses, chance) = (
                table.optional_number("stress_losses"),
                table.optional_number("stress_probability"),
            );
            if losses.is_some() != chance.is_some() {
                self.problems.error(
                    table.span.clone(),
                    "give `stress_losses` and `stress_probability` together",
                );
            }
            Reinsurer {
                name: table.text("name").into(),
                default_probability: table.number("default_probability"),
                recovery_rate: table.number("recovery_rate"),
                stress: losses.zip(chance),
                defaults_over_run_off: table.flag("default_over_run_off"),
            }
        };
        tables.into_iter().map(reinsurer).collect()
    }

    fn check_single_premium(&mut self, table: &Section, layers: &[Layer]) {
        let varies = |price: &Yearly<f64>| price.values().windows(2).any(|pair| pair[0] != pair[1]);
        let message = "a cover on opening reserves has one premium, and not one a year";
        if layers.iter().any(|layer| varies(&layer.premium)) {
            self.problems.error(table.span.clone(), message);
        } else if layers.iter().any(|layer| varies(&layer.rate)) {
            self.problems.new_error(&corrections::TREATY_TERMS, table.span.clone(), message);
        }
    }

    /// The indices of the lines named, or `None` if any is unknown or repeated.
    pub(super) fn distinct_lines<'i>(
        &mut self,
        names: impl Iterator<Item = &'i Item>,
    ) -> Option<Vec<usize>> {
        let mut found = Vec::new();
        for name in names {
            let index = self.line_index(name.text(), name.span.clone());
            if index.is_some() && found.contains(&index) {
                self.problems.error(name.span.clone(), format!("`{}` is named twice", name.text()));
            }
            found.push(index);
        }
        found.into_iter().collect()
    }

    fn covered(
        &mut self,
        table: &Section,
        losses: &str,
        is_exposed: &dyn Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let mut lines = match table.has("lines") {
            true => self.distinct_lines(table.get("lines").list().iter())?,
            false => (0..self.lines.len()).filter(|&line| is_exposed(line)).collect(),
        };
        lines.sort_unstable();
        let sound = table.get("lines").is_sound() && !self.entity.get("line").is_refused();
        if sound && !lines.iter().any(|&line| is_exposed(line)) {
            self.problems.error(table.span_of("lines"), format!("this treaty covers no {losses}"));
        }
        Some(lines)
    }

    fn cover(&mut self, table: &Section) -> Option<Cover> {
        Some(match table.text("kind") {
            "per_risk" => Cover::PerRisk(self.tower(table)),
            "catastrophe" => Cover::Catastrophe(self.tower(table)),
            "loss_portfolio_transfer" => Cover::Retroactive(vec![self.layer(table, table)]),
            kind @ ("stop_loss" | "adverse_development") => {
                let (layers, on_loss_ratio) =
                    (self.tower(table), table.text("terms").ends_with("ratio"));
                let too_high = |value: f64| value > 10.0 && value.is_finite();
                if on_loss_ratio && layers.iter().any(|l| too_high(l.excess) || too_high(l.limit)) {
                    self.problems
                        .error(table.span_of("layers"), "these ratios are above 10")
                        .help("write 0.8 for 80%, or set `terms = \"amount\"`");
                }
                match kind {
                    "stop_loss" => Cover::StopLoss { layers, on_loss_ratio },
                    _ => Cover::Retroactive(layers),
                }
            }
            "quota_share" => Cover::QuotaShare {
                share: table.number("share"),
                commission: table.number("commission"),
            },
            _ => return None,
        })
    }

    /// A stop loss's recovery belongs to no one claim or line, so only a cover on a total that
    /// includes all its lines can be net of it.
    pub(super) fn check_order(&mut self, table: &Section, treaty: &Treaty, earlier: &[Treaty]) {
        let is_retroactive = |treaty: &Treaty| treaty.cover.is_retroactive();
        let on_same_losses =
            earlier.iter().filter(|before| is_retroactive(before) == is_retroactive(treaty));
        for before in on_same_losses.filter(|before| before.cover.is_aggregate()) {
            let shared = before.lines.iter().filter(|line| treaty.lines.contains(line)).count();
            let is_whole = shared == before.lines.len()
                && (!before.parties.covers_assumed || !table.has("lines"));
            if (shared > 0 || before.parties.covers_assumed)
                && !(treaty.cover.is_aggregate() && is_whole)
            {
                let kind = if is_retroactive(before) { "cover on reserves" } else { "stop loss" };
                let message = format!("this treaty cannot follow the {kind} `{}`", before.name);
                self.problems.error(table.span.clone(), message).help(format!(
                    "treaties apply in the file's order; a {kind} may be followed on its lines \
                     only by another that covers them all",
                ));
            }
        }
    }

    fn check_subject_premium(&mut self, table: &Section, treaty: &Treaty, lines: &[Line]) {
        let by_rate = treaty.cover.layers().iter().any(|layer| *layer.rate.at(0) > 0.0);
        let on_ratio = matches!(treaty.cover, Cover::StopLoss { on_loss_ratio: true, .. });
        let earns_none = |&line: &usize| {
            (0..self.years).all(|index| lines[line].premium.planned_earned(index) == 0.0)
        };
        if (by_rate || on_ratio)
            && !treaty.parties.covers_assumed
            && !treaty.lines.is_empty()
            && !treaty.cover.is_retroactive()
            && treaty.lines.iter().all(earns_none)
        {
            let message = "this treaty's terms are ratios to premium, and its lines earn none";
            self.problems.error(table.span.clone(), message);
        }
    }
}
