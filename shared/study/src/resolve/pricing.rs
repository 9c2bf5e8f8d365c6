//! The inputs of Meyers's and Kulik's prices, and of Christofides and Smith's value.

use tailrace_risk::pricing::equilibrium::{Industry, Segment, risk_adjusted_rate};
use tailrace_risk::pricing::financing::Rates;

use super::{Resolver, rounded};
use crate::section::Section;
use crate::{
    Economy, Entity, Equilibrium, Leverage, Line, MarketLine, Measure, PricedExpenses, Pricing,
    Valuation, warnings,
};

/// The deflator leaves e to the minus this of the paths' worth, if this is the variance of its logarithm.
const WILD_DEFLATOR: (f64, f64) = (4.0, 12.0);

impl Resolver<'_> {
    pub(super) fn friction(&mut self, economy: &Economy) -> Option<f64> {
        let table = self.root.table("value")?;
        let variance =
            self.years as f64 * economy.prices_of_risk().iter().map(|x| x * x).sum::<f64>();
        let message = "at these risk premiums and this horizon, a few paths carry most of the deflator's weight";
        if variance > WILD_DEFLATOR.1 {
            self.problems.error(table.span.clone(), message).help("lower a premium, or `years`");
        } else if variance > WILD_DEFLATOR.0 {
            self.problems
                .warning(&warnings::WILD_DEFLATOR, table.span.clone(), message)
                .help("the later years' values are unreliable");
        }
        Some(table.number("friction"))
    }

    pub(super) fn valuation(&self) -> Valuation {
        let of_table = |table: &Section| Valuation {
            is_economic: table.text("basis") == "economic",
            charges_capital: table.flag("charge_capital"),
        };
        self.root.table("value").map(of_table).unwrap_or_default()
    }

    /// `cash_yield` is today's one-year yield.
    pub(super) fn pricing(
        &mut self,
        entity: &Entity,
        measures: &[Measure],
        cash_yield: f64,
    ) -> Option<Pricing> {
        if !self.root.has("pricing") {
            self.unused(&self.lines.clone(), "pricing", "[pricing]");
        }
        let table = self.root.table("pricing")?;
        let names: Vec<&str> = measures.iter().map(|measure| measure.name.as_str()).collect();
        let measure = if table.has("measure") { self.named(table, "measure", &names)? } else { 0 };
        let chosen = measures.get(measure)?;
        if chosen.variable.year != 1 || !chosen.is_capital() {
            let message = format!(
                "prices need an amount of capital for year 1, and `{}` is none",
                chosen.name
            );
            self.problems.error(table.span_of("measure"), message).help(
                "name a tail or distortion `measure` of year 1, or a deviation that has a `multiple`",
            );
        }
        let mut expenses = Vec::new();
        for (given, line) in self.lines.iter().zip(&entity.lines) {
            let own = given.table("pricing").and_then(|own| own.optional_number("expense_ratio"));
            let of_premium = own.unwrap_or(*line.expense_rate.at(0));
            if of_premium > 0.99 {
                let message = "these expenses take the whole premium, so the line has no price";
                self.problems.error(given.span_of("expenses"), message);
            }
            expenses.push(PricedExpenses {
                of_losses: given.nested_number("pricing", "adjustment_expense"),
                fixed: if own.is_some() { 0.0 } else { *line.fixed_expenses.at(0) },
                of_premium,
            });
        }
        Some(Pricing {
            rates: Rates {
                investment_return: table.optional_number("investment_return").unwrap_or(cash_yield),
                return_on_equity: table.number("return_on_equity"),
            },
            tax_rate: table.optional_number("tax_rate").unwrap_or(entity.tax_rate),
            discounts_recoveries: table.flag("discount_recoveries"),
            measure,
            expenses,
        })
    }

    pub(super) fn equilibrium(&mut self, lines: &[Line], cash_yield: f64) -> Option<Equilibrium> {
        if !self.root.has("market") {
            self.unused(&self.lines.clone(), "market", "[market]");
        }
        let table = self.root.table("market")?;
        let tables = table.tables("segment");
        self.unique_names("a segment", &tables);
        if table.get("segment").is_sound()
            && tables.iter().all(|one| one.number("volatility") == 0.0)
        {
            self.problems.error(table.span_of("segment"), "the market needs a segment with risk");
        }
        let segment = |one: &&Section| Segment {
            name: one.text("name").into(),
            losses: one.number("losses"),
            volatility: one.number("volatility"),
            market: one.text(if one.has("market") { "market" } else { "name" }).into(),
        };
        let segments: Vec<Segment> = tables.iter().map(segment).collect();
        let names: Vec<&str> = tables.iter().map(|one| one.text("name")).collect();
        let placed = self.lines.clone().into_iter().zip(lines);
        let lines = placed.map(|(given, line)| self.market_line(given, line, &names)).collect();

        let risk_free_rate = table.optional_number("risk_free_rate").unwrap_or(cash_yield);
        let butsic = risk_adjusted_rate(
            risk_free_rate,
            table.number("return_on_equity"),
            table.number("leverage"),
        );
        let discount_rate = table.optional_number("discount_rate").unwrap_or(butsic);
        if discount_rate < -0.5 {
            let message = format!("this gives a risk-adjusted rate of {}", rounded(discount_rate));
            self.problems.error(table.span_of("leverage"), message);
        }
        let leverage = self.market_leverage(table);
        let is_sound = table.get("correlation").is_sound() && table.get("segment").is_sound();
        let correlation =
            (is_sound && !tables.is_empty()).then(|| self.correlation(table, tables.len()))??;
        let dot = |a: &Vec<f64>, b: &Vec<f64>| a.iter().zip(b).map(|(a, b)| a * b).sum();
        let rows = correlation.loadings();
        Some(Equilibrium {
            correlations: rows.iter().map(|a| rows.iter().map(|b| dot(a, b)).collect()).collect(),
            layer_exponent: table.number("layer_exponent"),
            risk_free_rate,
            discount_rate,
            leverage,
            segments,
            lines,
        })
    }

    fn market_leverage(&mut self, market: &Section) -> f64 {
        let leverage = market.number("leverage");
        let Some(table) = market.table("industry") else { return leverage };
        let [reserves, future_losses, asset_capital] =
            ["reserves", "future_losses", "asset_capital"].map(|key| table.number(key));
        if asset_capital >= reserves / leverage {
            self.problems.error(table.span.clone(), "this leaves no capital for underwriting");
        }
        Industry { reserves, future_losses, asset_capital }.underwriting_leverage(leverage)
    }

    fn market_line(
        &mut self,
        given: &Section,
        line: &Line,
        segments: &[&str],
    ) -> Option<MarketLine> {
        let table = given.table("market")?;
        let namesake = segments.iter().position(|name| *name == line.name);
        let leverage = if table.has("segment") || table.has("leverage") {
            match self.either(table, "segment", "leverage")? {
                "segment" => Leverage::OfSegment(self.named(table, "segment", segments)?),
                _ => Leverage::Given(table.number("leverage")),
            }
        } else if let Some(namesake) = namesake {
            Leverage::OfSegment(namesake)
        } else {
            self.problems
                .warning(
                    &warnings::LINE_OUTSIDE_MARKET,
                    given.span_of("name"),
                    "this line is in no segment, so `[market]` leaves it out",
                )
                .help("give it a `market.segment`");
            return None;
        };
        let (tops, span) = (table.numbers("layers"), table.span_of("layers"));
        let severity = match table.has("severity") {
            true => Some(self.distribution(table.get("severity")).at(0).clone()),
            false => line.large_claims.first().map(|claims| claims.severity.at(0).clone()),
        };
        if tops.len() > 20 || [0.0].iter().chain(&tops).zip(&tops).any(|(low, high)| low >= high) {
            self.problems
                .error(span, "give at most 20 `layers`, by their tops, rising from above 0");
        } else if !tops.is_empty() && severity.as_ref().is_none_or(|size| size.is_constant()) {
            self.problems.error(span, "layers need a `severity` that varies");
        }
        Some(MarketLine {
            leverage,
            layers: severity.filter(|_| !tops.is_empty()).map(|size| (size, tops)),
        })
    }
}
