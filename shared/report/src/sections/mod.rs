//! The report's sections after the five questions. Each is empty if the run has nothing for it.

mod assumptions;
pub(crate) mod capital;
mod evidence;
mod outcomes;
mod statements;
mod strategies;

use crate::html::Html;
use crate::view::View;

pub(crate) struct Section {
    pub(crate) id: &'static str,
    pub(crate) title: &'static str,
    /// Whether each entity of a group has its own.
    pub(crate) is_by_entity: bool,
    pub(crate) body: fn(&View) -> Html,
}

const fn section(
    id: &'static str,
    title: &'static str,
    is_by_entity: bool,
    body: fn(&View) -> Html,
) -> Section {
    Section { id, title, is_by_entity, body }
}

pub(crate) const ALL: [Section; 13] = [
    section("surplus", "Surplus", true, outcomes::fan),
    section("tail", "The tail", true, outcomes::tail),
    section("capital", "Held and required capital", true, capital::required),
    section("entities", "The entities", false, capital::entities),
    section("allocation", "Allocation", true, capital::allocations),
    section("diversification", "Diversification", false, capital::diversification),
    section("returns", "Returns", true, strategies::returns),
    section("strategies", "Strategies", false, strategies::strategies),
    section("catastrophes", "Catastrophes", true, outcomes::catastrophes),
    section("drivers", "The worst 1% of paths", false, evidence::drivers),
    section("convergence", "Convergence", false, evidence::convergence),
    section("statements", "Expected statements", true, statements::statements),
    section("assumptions", "Assumptions", false, assumptions::assumptions),
];
