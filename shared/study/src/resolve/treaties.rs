//! Reinsurance treaties and their order.

use super::{Resolver, rounded};
use crate::format::PRICES;
use crate::section::{Item, Section};
use crate::{Catastrophe, Cover, Layer, Line, Load, Reinsurer, Treaty, Yearly};

impl Resolver<'_> {
    /// `rates` turn the `lines`' amounts into the treaties'. The first of them is the study's `first_line`.
    pub(super) fn treaties(
        &mut self,
        lines: &[Line],
        rates: &[f64],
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
            let Some(mut cover) = self.cover(table) else { continue };
            let parties = self.parties(table, &cover, &reinsurers);
            let covered = match cover {
                _ if parties.covers_assumed => Some((0..lines.len()).collect()),
                Cover::PerRisk(_) => self.covered(table, "large claims", &|line| has_claims[line]),
                Cover::Catastrophe(_) => self.covered(table, "catastrophes", &has_events),
                Cover::Retroactive(_) => {
                    self.covered(table, "opening reserves", &|line| has_reserves[line])
                }
                _ => self.covered(table, "losses", &|_| true),
            };
            let Some(covered) = covered else { continue };
            if let Cover::Retroactive(layers) = &mut cover {
                let booked =
                    covered.iter().map(|&line| lines[line].opening_reserve() * rates[line]).sum();
                self.put_in_amounts(table, layers, booked);
            }
            let reinsurer = if parties.assumer.is_some() {
                None
            } else {
                self.named(table, "reinsurer", &reinsurers)
            };
            let treaty = Treaty {
                name: table.text("name").into(),
                lines: covered,
                cover,
                reinsurer,
                parties,
            };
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
            }
        };
        tables.into_iter().map(reinsurer).collect()
    }

    /// Turns terms that are ratios to the `booked` reserves into amounts.
    fn put_in_amounts(&mut self, table: &Section, layers: &mut [Layer], booked: f64) {
        let on_ratio = table.text("terms") == "reserve_ratio";
        if booked <= 0.0 && (on_ratio || layers.iter().any(|layer| *layer.rate.at(0) > 0.0)) {
            self.problems.error(
                table.span.clone(),
                "this treaty's terms are ratios to reserves, and its lines have none",
            );
        }
        for layer in layers {
            if layer
                .premium
                .values()
                .iter()
                .zip(layer.premium.values().iter().skip(1))
                .any(|(a, b)| a != b)
            {
                self.problems.error(
                    table.span.clone(),
                    "a cover on opening reserves has one premium, and not one a year",
                );
            }
            layer.premium = Yearly::same(layer.premium.at(0) + layer.rate.at(0) * booked);
            layer.rate = Yearly::same(0.0);
            if on_ratio {
                (layer.excess, layer.limit) = (layer.excess * booked, layer.limit * booked);
            }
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
            "loss_portfolio_transfer" => Cover::Retroactive(vec![self.layer(table)]),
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
        let priced_by = self.one_of(table, &PRICES);
        let loads = [Load::LossRatio, Load::Deviations, Load::HazardsExponent]
            .into_iter()
            .zip(&PRICES[2..]);
        let load = loads.into_iter().find_map(|(load, key)| table.optional_number(key).map(load));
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
            excess: table.optional_number("excess").unwrap_or(0.0),
            load,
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
    pub(super) fn check_order(&mut self, table: &Section, treaty: &Treaty, earlier: &[Treaty]) {
        let is_retroactive = |treaty: &Treaty| matches!(treaty.cover, Cover::Retroactive(_));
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
            && treaty.lines.iter().all(earns_none)
        {
            let message = "this treaty's terms are ratios to premium, and its lines earn none";
            self.problems.error(table.span.clone(), message);
        }
    }
}
