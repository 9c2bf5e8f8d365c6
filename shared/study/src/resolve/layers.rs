//! The layers of a treaty, and whether together they cede more than the loss.

use super::{Resolver, rounded};
use crate::format::PRICES;
use crate::section::Section;
use crate::{Layer, Load, Yearly, warnings};

/// Whether `first` has surely paid all that it can in a year before `second` pays anything.
fn runs_out_before(first: &Layer, second: &Layer) -> bool {
    // A wider layer can use up its deductible faster, by the ratio of the widths at most.
    let pace = 1f64.max(second.limit / first.limit);
    second.excess >= first.excess
        && second.aggregate_deductible
            >= (first.aggregate_deductible + first.aggregate_limit) * pace
}

/// The first layer at whose attachment more than the whole loss is ceded, with the message.
pub(super) fn overlap(layers: &[Layer]) -> Option<(usize, String)> {
    // Cover is thickest just above some layer's attachment, as some layer's deductible runs out.
    let at_attachment = |(at, layer): (usize, &Layer)| {
        let point = layer.excess * (1.0 + 1e-12);
        let over =
            layers.iter().filter(|one| one.excess <= point && point < one.excess + one.limit);
        let paying_with = |last: &Layer| {
            let is_paying = |one: &&Layer| {
                one.aggregate_deductible <= last.aggregate_deductible && !runs_out_before(one, last)
            };
            over.clone().filter(is_paying).map(|one| one.share).sum::<f64>()
        };
        let placed = over.clone().map(paying_with).fold(0.0, f64::max);
        let (percent, excess) = (rounded(100.0 * placed), layer.excess);
        (placed > 1.0 + 1e-9).then(|| {
            (at, format!("layers overlap: they cede {percent}% of the loss above {excess}"))
        })
    };
    layers.iter().enumerate().find_map(at_attachment)
}

impl Resolver<'_> {
    pub(super) fn tower(&mut self, treaty: &Section) -> Vec<Layer> {
        let tables = treaty.tables("layers");
        if tables.is_empty() && treaty.get("layers").is_sound() {
            self.problems.error(treaty.span_of("layers"), "a treaty needs at least one layer");
        }
        let layers: Vec<Layer> = tables.iter().map(|table| self.layer(treaty, table)).collect();
        if let Some((at, message)) = overlap(&layers) {
            self.problems.error(tables[at].span.clone(), message);
        }
        layers
    }

    pub(super) fn layer(&mut self, treaty: &Section, table: &Section) -> Layer {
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
        let layer = Layer {
            excess: table.optional_number("excess").unwrap_or(0.0),
            load,
            share: table.number("share"),
            aggregate_deductible: table.optional_number("aggregate_deductible").unwrap_or(0.0),
            limit,
            premium,
            rate,
            aggregate_limit,
            reinstatements,
        };
        self.check_gives_cover(treaty.text("name"), table, &layer);
        layer
    }

    fn check_gives_cover(&mut self, treaty: &str, table: &Section, layer: &Layer) {
        let mut prices = layer.premium.values().iter().chain(layer.rate.values());
        let (key, cure) = if table.number("aggregate_limit") == 0.0 {
            ("aggregate_limit", "for no yearly limit, leave `aggregate_limit` out")
        } else if layer.share == 0.0 && prices.any(|&price| price > 0.0) {
            ("share", "its price is for the placed share, and is paid all the same; raise `share`")
        } else {
            return;
        };
        let message = format!("with `{key}` at 0, this layer of `{treaty}` can never pay");
        self.problems
            .warning(&warnings::NO_COVER, table.span_of(key), message)
            .about(treaty)
            .help(cure);
    }
}
