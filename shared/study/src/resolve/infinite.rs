//! Refuses the prices and measures that are infinite in theory. A simulation would give each a finite
//! figure, which only tells how many paths it had.

use super::{Resolver, rounded};
use crate::extremes::{PowerTail, order_of};
use crate::problems::Span;
use crate::{Load, Statistic, Study, corrections};

/// The order of a variance, as a moment.
const SECOND: f64 = 2.0;

impl Resolver<'_> {
    fn refuse_if_infinite(&mut self, tail: Option<&PowerTail>, order: f64, span: Span, cure: &str) {
        if let Some(PowerTail { label, index }) = tail.filter(|tail| tail.lacks(order)) {
            let (index, order) = (rounded(*index), rounded(order));
            let message = format!(
                "this is infinite: it needs a tail of index above {order}, and that of {label} is {index}, with no limit"
            );
            self.problems
                .new_error(&corrections::INFINITE_FIGURES, span, message)
                .help(format!("give that distribution a `limit`, or {cure}"));
        }
    }

    /// Strategies are compared by their deviations unless the study says otherwise. Where the base's is
    /// infinite, they are compared by their tails instead.
    pub(super) fn choose_finite_risk(&mut self, study: &mut Study) {
        if let Some((_, base)) = self.base {
            study.comparison.risk = base.comparison.risk;
            return;
        }
        let is_chosen = self.root.table("comparison").is_some_and(|table| table.is_given("risk"));
        let is_current = !self.inputs.release.lacks(&corrections::INFINITE_FIGURES);
        if is_current && !is_chosen && study.net_tail_index() <= SECOND {
            study.comparison.risk = Statistic::Tvar(study.comparison.level);
        }
    }

    pub(super) fn refuse_infinite_figures(&mut self, study: &Study) {
        if study.gross_tail_index().is_infinite() {
            return;
        }
        self.refuse_infinite_prices(study);
        let tail = study.retained_tail(study.years);
        let cure = "choose a measure that weighs the tail less, such as `tvar`";
        for (table, measure) in self.root.tables("measure").into_iter().zip(&study.measures) {
            self.refuse_if_infinite(
                study.retained_tail(measure.variable.year).as_ref(),
                order_of(measure),
                table.span_of("statistic"),
                cure,
            );
        }
        for (at, (entity, member)) in
            self.entities.clone().into_iter().zip(study.members()).enumerate()
        {
            let tables = if entity.has("measure") { entity } else { self.root }.tables("measure");
            for (table, measure) in tables.into_iter().zip(&member.measures) {
                self.refuse_if_infinite(
                    study.tail_of_member(at, measure.variable.year).as_ref(),
                    order_of(measure),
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
        if let Some(table) = self.root.table("analysis").filter(|_| study.analysis.decomposition) {
            let span = table.span_of("decomposition");
            self.refuse_if_infinite(
                tail.as_ref(),
                SECOND,
                span,
                "leave out the decomposition of variance",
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
