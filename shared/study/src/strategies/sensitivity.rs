//! Each assumption, moved down and up.

use super::Expander;
use super::keys::{Spot, find};
use crate::document::Node;
use crate::problems::{Problems, Span};
use crate::resolve::rounded;
use crate::{MAX_STRATEGIES, Role, Scope, Strategy, corrections, warnings};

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

/// More tables and keys, which earlier releases passed over. They are moved after the others, so that a
/// stored run's assumptions keep their places.
#[rustfmt::skip]
const MORE_TABLES: [&str; 8] = [
    "currency", "table", "simulations", "accident_years", "triangle", "group", "expenses", "from",
];
#[rustfmt::skip]
const MORE_ASSUMPTIONS: [&str; 15] = [
    "drift", "yields", "recovery_rate", "stress_probability", "stress_losses", "loss_ratio", "development",
    "frequency", "severity", "factor", "values", "threshold", "tail_std_error", "variable", "fixed",
];

/// Adds the assumptions at or below `spot`. With `is_thorough`, it knows the further ones too.
fn assumptions(root: &Node, spot: &Spot, is_thorough: bool, found: &mut Vec<Spot>) {
    if spot.is_list() {
        return spot
            .entries(root)
            .iter()
            .for_each(|entry| assumptions(root, &entry.0, is_thorough, found));
    }
    let (Some(format), Some(given)) = (spot.format(), spot.get(root).and_then(Node::table)) else {
        return;
    };
    for entry in &given.0 {
        let Some(key) = format.every_key().find(|key| key.name == entry.name) else { continue };
        let is_further =
            MORE_ASSUMPTIONS.contains(&key.name) || (spot.key.name, key.name) == ("core", "amount");
        let is_table = entry.node.table().is_some() || spot.child(key).is_list();
        let is_searched =
            TABLES.contains(&key.name) || is_thorough && MORE_TABLES.contains(&key.name);
        if is_table && (is_searched || entry.node.get("distribution").is_some()) {
            assumptions(root, &spot.child(key), is_thorough, found);
        } else if ASSUMPTIONS.contains(&key.name) || is_thorough && is_further {
            found.push(spot.child(key));
        }
    }
    // The size of a file's losses is an assumption, whether or not its `scale` is written.
    if ["table", "simulations", "from"].contains(&spot.key.name) && !given.has("scale") {
        found.extend(format.every_key().find(|key| key.name == "scale").map(|key| spot.child(key)));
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
            let study = self.resolved(edit, span, &mut own);
            own.settle(self.inputs.release);
            let Some(mut study) = study.filter(|_| !own.has_errors()) else {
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

    fn move_every_assumption(&mut self, change: f64, span: &Span) {
        let [first, mut further] = [false, true].map(|is_thorough| {
            let mut found = Vec::new();
            assumptions(&self.unchanged.root, &Spot::root(), is_thorough, &mut found);
            found
        });
        if !self.has_room(2 * first.len(), span) {
            return;
        }
        first.iter().for_each(|spot| drop(self.moved(spot, change, span)));
        further.retain(|spot| first.iter().all(|known| known.steps != spot.steps));
        if further.is_empty() || !self.inputs.applies(&corrections::FURTHER_ASSUMPTIONS) {
            return;
        }
        for (done, spot) in further.iter().enumerate() {
            if self.strategies.len() + 2 > MAX_STRATEGIES {
                let message = format!(
                    "there is no room to move {} more assumptions, from `{}` on",
                    further.len() - done,
                    spot.label
                );
                self.problems
                    .warning(&warnings::UNUSED_KEY, span.clone(), message)
                    .help("choose among them with `keys`");
                return;
            }
            if self.moved(spot, change, span).1.len() == 2 {
                let message = format!(
                    "`{}` cannot be moved by a share of itself, so it is not ranked",
                    spot.label
                );
                self.problems
                    .warning(&warnings::UNRANKED, span.clone(), message)
                    .about(&spot.label)
                    .help("try it as a strategy, or choose the assumptions with `keys`");
            }
        }
    }

    /// A move that would take an assumption out of its range is left out.
    pub(super) fn sensitivities(&mut self) {
        let Some(table) =
            self.root.table("sensitivity").filter(|_| self.root.is_given("sensitivity"))
        else {
            return;
        };
        let change = table.number("change");
        if !table.has("keys") {
            self.move_every_assumption(change, &table.span);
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
