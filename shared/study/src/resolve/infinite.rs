//! Refuses the prices and measures that are infinite in theory. A simulation would give each a finite
//! figure, which only tells how many paths it had.

use tailrace_risk::Distortion;

use super::{Resolver, rounded};
use crate::extremes::PowerTail;
use crate::problems::Span;
use crate::{Load, Measure, Statistic, Study, corrections};

/// The order of a variance, as a moment.
const SECOND: f64 = 2.0;

/// A tail must have an index above this for the measure to be finite.
fn order(measure: &Measure) -> f64 {
    match measure.statistic {
        Statistic::StdDev | Statistic::Variance => SECOND,
        Statistic::Distorted(Distortion::ProportionalHazards(exponent)) => 1.0 / exponent,
        _ => 1.0,
    }
}

impl Resolver<'_> {
    fn refuse_if_infinite(&mut self, tail: Option<&PowerTail>, order: f64, span: Span, cure: &str) {
        if let Some(PowerTail { label, index }) =
            tail.filter(|tail| tail.index <= order * (1.0 + 1e-12))
        {
            let (index, order) = (rounded(*index), rounded(order));
            let message = format!(
                "this is infinite: it needs a tail of index above {order}, and that of {label} is {index}, with no limit"
            );
            self.problems
                .new_error(&corrections::INFINITE_FIGURES, span, message)
                .help(format!("give that distribution a `limit`, or {cure}"));
        }
    }

    pub(super) fn refuse_infinite_figures(&mut self, study: &Study) {
        if study.gross_tail_index().is_infinite() {
            return;
        }
        self.refuse_infinite_prices(study);
        let tail = study.retained_tail();
        let cure = "choose a measure that weighs the tail less, such as `tvar`";
        for (table, measure) in self.root.tables("measure").into_iter().zip(&study.measures) {
            self.refuse_if_infinite(
                tail.as_ref(),
                order(measure),
                table.span_of("statistic"),
                cure,
            );
        }
        for (at, (entity, member)) in
            self.entities.clone().into_iter().zip(study.members()).enumerate()
        {
            let tail = study.tail_of_member(at);
            let tables = if entity.has("measure") { entity } else { self.root }.tables("measure");
            for (table, measure) in tables.into_iter().zip(&member.measures) {
                self.refuse_if_infinite(
                    tail.as_ref(),
                    order(measure),
                    table.span_of("statistic"),
                    cure,
                );
            }
        }
        if let Some((table, friction)) = self.root.table("value").zip(study.friction) {
            self.refuse_if_infinite(
                tail.as_ref(),
                1.0 / (1.0 - friction),
                table.span_of("friction"),
                "lower `friction`",
            );
        }
        let written = self.base.map_or(self.root, |base| base.0);
        let is_compared = written.has("strategy") || written.is_given("optimize");
        if is_compared && study.comparison.risk == Statistic::StdDev {
            let span =
                written.span_of(if written.has("strategy") { "strategy" } else { "optimize" });
            let cure = "set `risk = \"tvar\"` under `[comparison]`, which otherwise compares standard deviations";
            self.refuse_if_infinite(tail.as_ref(), SECOND, span, cure);
        }
    }

    fn refuse_infinite_prices(&mut self, study: &Study) {
        for (at, treaty) in study.entity.treaties.iter().enumerate() {
            let Some(table) = self.table_of(treaty) else { continue };
            for (number, layer) in treaty.cover.layers().iter().enumerate() {
                let (key, order) = match layer.load {
                    Some(Load::HazardsExponent(exponent)) => ("hazards_exponent", 1.0 / exponent),
                    Some(Load::Deviations(multiple)) if multiple > 0.0 => {
                        ("deviation_load", SECOND)
                    }
                    _ => continue,
                };
                let span = table.tables("layers").get(number).unwrap_or(&table).span_of(key);
                self.refuse_if_infinite(
                    study.ceded_tail(at, number).as_ref(),
                    order,
                    span,
                    "give the layer one",
                );
            }
        }
    }
}
