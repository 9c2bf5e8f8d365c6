//! The opening balance sheet, which must balance.

use super::{Resolver, rounded};
use crate::section::Section;
use crate::{AssetClass, Line, Opening};

/// A gap smaller than this share of the sheet is rounding in the arithmetic.
const TOLERANCE: f64 = 1e-12;

/// The total of `part` over the list at `key`, or NaN if any of the list was refused.
fn total(table: &Section, key: &str, part: impl Fn(&Section) -> f64) -> f64 {
    let start = if table.get(key).is_refused() { f64::NAN } else { 0.0 };
    let parts = table.get(key).list().iter().map(|item| item.table().map_or(f64::NAN, &part));
    parts.fold(start, |sum, part| sum + part)
}

fn loss_reserves(line: &Section, resolved: &[Line]) -> f64 {
    match line.table("reserves") {
        Some(reserves) if !reserves.has("accident_years") => {
            let own = resolved.iter().find(|one| one.name == line.text("name"));
            own.filter(|own| !own.reserves.is_empty()).map_or(f64::NAN, Line::opening_reserve)
        }
        Some(reserves) => total(reserves, "accident_years", |year| year.number("amount")),
        None => line.nested_number("reserves", "amount"),
    }
}

impl Resolver<'_> {
    pub(super) fn balance_sheet(&mut self, classes: &[AssetClass], lines: &[Line]) -> Opening {
        let entity = self.entity;
        let sheet = entity.table("balance_sheet");
        let given = |key: &str| sheet.and_then(|sheet| sheet.optional_number(key));
        let kinds_known = total(entity, "asset", |class| match class.text("kind") {
            "" => f64::NAN,
            _ => 0.0,
        });
        let invested = classes.iter().fold(kinds_known, |sum, class| sum + class.statement_value());
        let receivable = total(entity, "line", |line| line.nested_number("premium", "receivable"));
        let unearned = total(entity, "line", |line| line.nested_number("premium", "unearned"));
        let reserves = total(entity, "line", |line| loss_reserves(line, lines));
        let other_assets = entity.nested_number("balance_sheet", "other_assets");
        let other_liabilities = entity.nested_number("balance_sheet", "other_liabilities");

        let total_liabilities = reserves + unearned + other_liabilities;
        let balancing =
            total_liabilities + given("surplus").unwrap_or(0.0) - receivable - other_assets;
        let cash = given("cash").unwrap_or(if classes.is_empty() { balancing } else { 0.0 });
        let total_assets = invested + cash + receivable + other_assets;
        let surplus = total_assets - total_liabilities;

        let parts = format!(
            "assets are {} (investments {}, cash {}, premium receivable {}, other {}); \
             liabilities are {} (loss reserves {}, unearned premium {}, other {})",
            rounded(total_assets),
            rounded(invested),
            rounded(cash),
            rounded(receivable),
            rounded(other_assets),
            rounded(total_liabilities),
            rounded(reserves),
            rounded(unearned),
            rounded(other_liabilities),
        );
        let size = total_assets.abs().max(total_liabilities.abs());
        for (key, found) in [
            ("surplus", surplus),
            ("total_assets", total_assets),
            ("total_liabilities", total_liabilities),
        ] {
            if let (Some(sheet), Some(stated)) = (sheet, given(key))
                && (stated - found).abs() > TOLERANCE * size
            {
                let message = format!(
                    "the opening balance sheet does not balance: `{key}` is {stated}, \
                     but its parts give {}",
                    rounded(found)
                );
                self.problems.error(sheet.span_of(key), message).help(parts.clone());
            }
        }
        Opening { cash, other_assets, other_liabilities, total_assets, total_liabilities, surplus }
    }
}
