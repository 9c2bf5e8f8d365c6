//! Reinsurance treaties and their order.

use super::{Resolver, rounded};
use crate::section::{Item, Section};
use crate::{Catastrophe, Cover, Layer, Line, Treaty, Yearly};

impl Resolver<'_> {
    pub(super) fn treaties(&mut self, lines: &[Line], catastrophes: &[Catastrophe]) -> Vec<Treaty> {
        let tables = self.entity.tables("treaty");
        self.unique_names("a treaty", &tables);
        let all_perils_known = self.root.get("catastrophe").is_sound()
            && catastrophes.len() == self.root.tables("catastrophe").len();
        let has_claims: Vec<bool> =
            self.lines.iter().map(|line| line.has("large_claims")).collect();
        let has_events = |line: usize| {
            !all_perils_known
                || catastrophes.iter().any(|peril| peril.shares.iter().any(|share| share.0 == line))
        };
        let mut treaties: Vec<Treaty> = Vec::new();
        for table in tables {
            let Some(cover) = self.cover(table) else { continue };
            let covered = match cover {
                Cover::PerRisk(_) => self.covered(table, "large claims", &|line| has_claims[line]),
                Cover::Catastrophe(_) => self.covered(table, "catastrophes", &has_events),
                _ => self.covered(table, "losses", &|_| true),
            };
            let Some(covered) = covered else { continue };
            let treaty = Treaty { name: table.text("name").into(), lines: covered, cover };
            self.check_order(table, &treaty, &treaties);
            self.check_subject_premium(table, &treaty, lines);
            treaties.push(treaty);
        }
        treaties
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
            "stop_loss" => {
                let (layers, on_loss_ratio) =
                    (self.tower(table), table.text("terms") == "loss_ratio");
                let too_high = |value: f64| value > 10.0 && value.is_finite();
                if on_loss_ratio && layers.iter().any(|l| too_high(l.excess) || too_high(l.limit)) {
                    self.problems
                        .error(table.span_of("layers"), "these loss ratios are above 10")
                        .help("write 0.8 for 80%, or set `terms = \"amount\"`");
                }
                Cover::StopLoss { layers, on_loss_ratio }
            }
            "quota_share" => Cover::QuotaShare {
                share: table.number("share"),
                commission: table.number("commission"),
            },
            _ => return None,
        })
    }

    fn tower(&mut self, treaty: &Section) -> Vec<Layer> {
        let tables = treaty.tables("layers");
        if tables.is_empty() && treaty.get("layers").is_sound() {
            self.problems.error(treaty.span_of("layers"), "a treaty needs at least one layer");
        }
        let layers: Vec<Layer> = tables.iter().map(|table| self.layer(table)).collect();
        // Cover is thickest just above some layer's attachment.
        for (layer, table) in layers.iter().zip(&tables) {
            let point = layer.excess * (1.0 + 1e-12);
            let over = layers.iter().filter(|l| l.excess <= point && point < l.excess + l.limit);
            let placed: f64 = over.map(|other| other.share).sum();
            if placed > 1.0 + 1e-9 {
                let message = format!(
                    "layers overlap: they cede {}% of the loss above {}",
                    rounded(100.0 * placed),
                    layer.excess
                );
                self.problems.error(table.span.clone(), message);
                break;
            }
        }
        layers
    }

    fn layer(&mut self, table: &Section) -> Layer {
        let priced_by = self.either(table, "premium", "rate");
        let price = |key: &str| match priced_by == Some(key) {
            true => self.yearly(table.get(key)),
            false => Yearly::same(0.0),
        };
        let (premium, rate) = (price("premium"), price("rate"));
        let limit = table.optional_number("limit").unwrap_or(f64::INFINITY);
        if limit == 0.0 {
            self.problems
                .error(table.span_of("limit"), "a limit of 0 gives no cover")
                .help("for an unlimited layer, leave `limit` out");
        }
        let mut aggregate_limit = table.optional_number("aggregate_limit").unwrap_or(f64::INFINITY);
        let reinstatements = table.numbers("reinstatements");
        if table.has("reinstatements") {
            let span = table.span_of("reinstatements");
            if limit == f64::INFINITY {
                self.problems.error(span, "only a layer with a `limit` can be reinstated");
            } else if reinstatements.len() > 100 {
                self.problems.error(span, "a layer can have 100 reinstatements at most");
            }
            aggregate_limit = aggregate_limit.min(limit * (1 + reinstatements.len()) as f64);
        }
        Layer {
            excess: table.number("excess"),
            share: table.number("share"),
            aggregate_deductible: table.optional_number("aggregate_deductible").unwrap_or(0.0),
            limit,
            premium,
            rate,
            aggregate_limit,
            reinstatements,
        }
    }

    /// A stop loss's recovery belongs to no one claim or line, so only a cover on a total that
    /// includes all its lines can be net of it.
    fn check_order(&mut self, table: &Section, treaty: &Treaty, earlier: &[Treaty]) {
        let is_stop_loss = |treaty: &Treaty| matches!(treaty.cover, Cover::StopLoss { .. });
        for before in earlier.iter().filter(|before| is_stop_loss(before)) {
            let shared = before.lines.iter().filter(|line| treaty.lines.contains(line)).count();
            if shared > 0 && !(is_stop_loss(treaty) && shared == before.lines.len()) {
                let message = format!("this treaty cannot follow the stop loss `{}`", before.name);
                self.problems.error(table.span.clone(), message).help(
                    "treaties apply in the file's order; a stop loss may be followed on its lines \
                     only by another stop loss that covers them all",
                );
            }
        }
    }

    fn check_subject_premium(&mut self, table: &Section, treaty: &Treaty, lines: &[Line]) {
        let by_rate = table.tables("layers").iter().any(|layer| layer.number("rate") > 0.0);
        let on_ratio = matches!(treaty.cover, Cover::StopLoss { on_loss_ratio: true, .. });
        let earns_none = |&line: &usize| {
            (0..self.years).all(|index| lines[line].premium.planned_earned(index) == 0.0)
        };
        if (by_rate || on_ratio) && !treaty.lines.is_empty() && treaty.lines.iter().all(earns_none)
        {
            let message = "this treaty's terms are ratios to premium, and its lines earn none";
            self.problems.error(table.span.clone(), message);
        }
    }
}
