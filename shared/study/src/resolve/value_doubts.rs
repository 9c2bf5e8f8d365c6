//! Where the papers' own definitions of cost and value would mislead.

use tailrace_risk::pricing::discounted_unpaid;

use super::Resolver;
use crate::{AssetClass, Cover, Study, Treaty, warnings};

/// A recovery that is worth less than this share of itself is paid slowly.
const SLOWLY_PAID: f64 = 0.95;

impl Resolver<'_> {
    pub(super) fn warn_of_value(&mut self, study: &Study) {
        let Some(table) = self.root.table("value") else { return };
        let (entity, has_interest) = (&study.entity, study.economy.has_interest());
        let is_at_book = |class: &AssetClass| {
            class.is_carried_at_book()
                && class.may_be_held()
                && (has_interest || class.book_value != class.market_value)
        };
        let is_undiscounted = has_interest && study.run_off_years() > 1;
        if !study.valuation.is_economic && (is_undiscounted || entity.assets.iter().any(is_at_book))
        {
            let message = "the closing surplus and the market value have bonds at book value and reserves undiscounted, which is not what they are worth";
            self.problems
                .warning(&warnings::VALUE_AT_BOOK, table.span_of("friction"), message)
                .help("set `basis = \"economic\"` under `[value]`");
        }
        if !study.valuation.charges_capital && has_interest && entity.opening.surplus > 0.0 {
            let message = "`value_added` includes the riskless interest on capital, so idle cash seems to add value";
            self.problems
                .warning(&warnings::INTEREST_AS_VALUE, table.span_of("friction"), message)
                .help("set `charge_capital = true` under `[value]`");
        }
    }

    pub(super) fn warn_of_cheap_cover(&mut self, study: &Study) {
        let Some(pricing) = study.pricing.as_ref().filter(|pricing| !pricing.discounts_recoveries)
        else {
            return;
        };
        let is_paid_slowly = |&line: &usize| {
            let pattern = &study.entity.lines[line].payment_pattern;
            discounted_unpaid(pattern, pricing.rates.investment_return)[0] < SLOWLY_PAID
        };
        // A layer that is priced by a load has its cost stated on undiscounted recoveries.
        let looks_cheap = |treaty: &&Treaty| {
            let is_quoted = matches!(treaty.cover, Cover::QuotaShare { .. })
                || treaty.cover.layers().iter().any(|layer| layer.load.is_none());
            is_quoted && treaty.lines.iter().any(is_paid_slowly)
        };
        if let Some((treaty, table)) =
            study.entity.treaties.iter().find(looks_cheap).zip(self.root.table("pricing"))
        {
            let message = format!(
                "the cost of `{}` leaves out the interest that is lost while its recoveries are awaited",
                treaty.name
            );
            self.problems
                .warning(
                    &warnings::UNDISCOUNTED_RECOVERIES,
                    table.span_of("return_on_equity"),
                    message,
                )
                .help("set `discount_recoveries = true` under `[pricing]`");
        }
    }
}
