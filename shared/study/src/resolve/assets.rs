//! Asset classes and their weights.

use super::Resolver;
use crate::section::Section;
use crate::{AssetClass, AssetKind, Issuer};

impl Resolver<'_> {
    pub(super) fn assets(&mut self) -> Vec<AssetClass> {
        let tables = self.entity.tables("asset");
        self.unique_names("an asset class", &tables);
        let Some(first) = tables.first() else { return Vec::new() };
        let column = |key: &str| tables.iter().map(|table| table.number(key)).collect::<Vec<_>>();

        let targets = if tables.iter().any(|table| table.has("target_weight")) {
            for table in tables.iter().filter(|table| !table.has("target_weight")) {
                let message = "other classes have a `target_weight`, so this one needs one too";
                self.problems.error(table.span.clone(), message);
            }
            self.whole_shares("the target weights", &column("target_weight"), first.span.clone())
        } else {
            let total: f64 = column("market_value").iter().sum();
            if total == 0.0 {
                let message = "the asset classes need a `market_value` or a `target_weight`";
                self.problems.error(first.span.clone(), message);
            }
            column("market_value").iter().map(|value| value / total).collect()
        };
        let mut safest = column("minimum_risk_weight");
        if safest.iter().any(|&weight| weight > 0.0) {
            safest = self.whole_shares("the minimum-risk weights", &safest, first.span.clone());
        }

        let class = |(index, table): (usize, &&Section)| AssetClass {
            name: table.text("name").into(),
            kind: self.asset_kind(table),
            market_value: table.number("market_value"),
            book_value: self.book_value(table),
            target_weight: targets[index],
            minimum_risk_weight: safest[index],
            transaction_cost: table.number("transaction_cost"),
            tax_exempt: table.number("tax_exempt"),
            turnover: table.optional_number("turnover").unwrap_or(0.0),
            column: self.scenario_column(table),
        };
        tables.iter().enumerate().map(class).collect()
    }

    fn book_value(&mut self, table: &Section) -> f64 {
        let market_value = table.number("market_value");
        let book_value = table.optional_number("book_value").unwrap_or(market_value);
        if market_value == 0.0 && book_value > 0.0 {
            let message = "a class with a `book_value` needs a `market_value` too";
            self.problems.error(table.span_of("book_value"), message);
        }
        book_value
    }

    fn asset_kind(&mut self, table: &Section) -> AssetKind {
        let maturity = table.whole("maturity").unwrap_or(1) as usize;
        let bond = |issuer| AssetKind::Bond { issuer, maturity };
        let (kind, market) = match table.text("kind") {
            "government_bond" => (bond(Issuer::Government), "interest"),
            "corporate_bond" => (bond(Issuer::Corporate), "corporate"),
            "municipal_bond" => (bond(Issuer::Municipal), "municipal"),
            "common_stock" => (AssetKind::CommonStock, "common_stock"),
            "preferred_stock" => (AssetKind::PreferredStock, "preferred_stock"),
            _ => return AssetKind::Cash,
        };
        if self.root.table("economy").is_some_and(|economy| !economy.has(market)) {
            self.problems.error(table.span_of("kind"), format!("this needs `[economy.{market}]`"));
        }
        kind
    }
}
