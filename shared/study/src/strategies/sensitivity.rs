//! Each assumption, moved down and up.

use super::Expander;
use super::keys::{Spot, find};
use crate::document::Node;
use crate::problems::{Problems, Span};
use crate::resolve::rounded;
use crate::{Role, Scope, Strategy};

/// The tables that are searched for assumptions, and the keys in them that are.
#[rustfmt::skip]
const TABLES: [&str; 19] = [
    "economy", "interest", "inflation", "corporate", "municipal", "common_stock", "preferred_stock",
    "entity", "line", "premium", "core", "large_claims", "reserves", "catastrophe", "copula", "shock",
    "reinsurer", "frequency", "severity",
];
#[rustfmt::skip]
const ASSUMPTIONS: [&str; 24] = [
    "volatility", "reversion", "momentum", "price_of_risk", "risk_premium", "default_rate",
    "rate_correlation", "stock_correlation", "correlation", "kendall_tau", "theta", "degrees_of_freedom",
    "mean", "std_dev", "cv", "shape", "scale", "tail_start", "probability", "contagion",
    "payment_volatility", "inflation_sensitivity", "recognition", "default_probability",
];

fn assumptions(root: &Node, spot: &Spot, found: &mut Vec<Spot>) {
    if spot.is_list() {
        return spot.entries(root).iter().for_each(|entry| assumptions(root, &entry.0, found));
    }
    let (Some(format), Some(given)) = (spot.format(), spot.get(root).and_then(Node::table)) else {
        return;
    };
    for entry in &given.0 {
        let Some(key) = format.every_key().find(|key| key.name == entry.name) else { continue };
        if TABLES.contains(&key.name) || entry.node.get("distribution").is_some() {
            assumptions(root, &spot.child(key), found);
        } else if ASSUMPTIONS.contains(&key.name) {
            found.push(spot.child(key));
        }
    }
}

impl Expander<'_> {
    /// Returns whether it had a number to move, and the mistakes of the moves that cannot be made.
    fn moved(&mut self, spot: &Spot, change: f64, span: &Span) -> (bool, Vec<Problems>) {
        let mut refused = Vec::new();
        for change in [-change, change] {
            let Some(edit) = self.unchanged.scaled(spot, 1.0 + change, span) else {
                return (false, refused);
            };
            let mut own = Problems::default();
            let Some(mut study) = self.resolved(edit, span, &mut own) else {
                refused.push(own);
                continue;
            };
            study.narrow(Scope::Comparison, false);
            let name = format!("{} {:+}%", spot.label, rounded(100.0 * change));
            let role = Role::Sensitivity(spot.label.clone(), change);
            self.add(Strategy { name, role, baseline: 0, versus: 0, study }, span);
        }
        (true, refused)
    }

    /// A move that would take an assumption out of its range is left out.
    pub(super) fn sensitivities(&mut self) {
        let Some(table) =
            self.root.table("sensitivity").filter(|_| self.root.is_given("sensitivity"))
        else {
            return;
        };
        let (change, mut spots) = (table.number("change"), Vec::new());
        if !table.has("keys") {
            assumptions(&self.unchanged.root, &Spot::root(), &mut spots);
            if self.has_room(2 * spots.len(), &table.span) {
                spots.iter().for_each(|spot| drop(self.moved(spot, change, &table.span)));
            }
        }
        for key in table.get("keys").list() {
            let spots = match find(&self.unchanged.root, key.text()) {
                Ok(spots) if self.has_room(2 * spots.len(), &key.span) => spots,
                Ok(_) => return,
                Err(miss) => {
                    miss.report(self.problems, &key.span);
                    continue;
                }
            };
            let before = self.strategies.len();
            let (numbers, refused): (Vec<bool>, Vec<_>) =
                spots.iter().map(|spot| self.moved(spot, change, &key.span)).unzip();
            if !numbers.contains(&true) {
                self.problems.error(key.span.clone(), "this has no number to move, other than 0");
            } else if let Some(own) =
                refused.into_iter().flatten().next().filter(|_| self.strategies.len() == before)
            {
                self.problems.adopt(own, &format!("with `{}` moved", key.text()));
            }
        }
    }
}
