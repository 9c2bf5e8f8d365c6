//! The keys of a group: its currencies, its own treaties, and what passes between its entities.

use super::treaties::{REINSURER, TREATY};
use super::*;

#[rustfmt::skip]
pub(super) static GROUP: Table = table("group", "What belongs to the group as a whole. A study with several entities is a group even without it.", &[
    key("name", Kind::Text, Need::Text("group"), "The consolidated group's name in the results."),
    optional("currency", Kind::Text, "The currency of the consolidated accounts, and of any entity that names none."),
    optional("treaty", Kind::Tables(&TREATY), "Treaties with outside reinsurers on several entities' lines, each named `ENTITY.LINE`. The keys are those of `[[entity.treaty]]`."),
    optional("reinsurer", Kind::Tables(&REINSURER), "Reinsurers of those treaties that can default, as `[[entity.reinsurer]]`."),
    sections("pool", &POOL),
    key("internal_default", Kind::Flag, Need::False, "An entity in deficit fails to pay that much of its treaties within the group, and its cedants' own accounts bear the loss."),
]);

#[rustfmt::skip]
static POOL: Table = table("pool", "Entities that share all their net underwriting, with the development of their opening reserves.", &[
    required("name", Kind::Text, "The pool's name."),
    required("shares", Kind::Tables(&POOL_SHARE), "Its members. The shares add up to 1."),
]);

#[rustfmt::skip]
static POOL_SHARE: Table = table("pool_share", "One entity's part of a pool.", &[
    required("entity", Kind::Text, "The entity's name."),
    required("share", Kind::Number(FRACTION), "Its share of the pooled result."),
]);

#[rustfmt::skip]
pub(super) static CURRENCY: Table = table("currency", "A currency other than the group's, with a lognormal exchange rate.", &[
    required("name", Kind::Text, "Its name, such as `EUR`. It keys the rate's random numbers."),
    required("rate", Kind::Number(Bounds(1e-9, 1e9)), "What one unit of it is worth today, in the group's currency."),
    number("volatility", FRACTION, 0.0, "The standard deviation of a year's change in the rate's logarithm."),
    number("drift", Bounds(-0.5, 0.5), 0.0, "The expected yearly change, continuously compounded."),
    number("correlation", CORRELATION, 0.0, "With a shock that all currencies share. Two currencies' correlation is the product of theirs."),
    optional("scenario_column", Kind::Text, "The column of `[economy.scenarios]` that has the rate at each year's end."),
]);

#[rustfmt::skip]
pub(super) static SUPPORT: Table = table("support", "Capital that the entity's parent pays in at a year's end, to bring its surplus up to a floor.", &[
    required("limit", Kind::Number(AMOUNT), "The most that is paid over all the years."),
    number("minimum_surplus", AMOUNT, 0.0, "The floor, as an amount."),
    number("surplus_to_premium", Bounds(0.0, 10.0), 0.0, "The floor, as a ratio to the year's net written premium. The higher floor holds."),
    number("parent_keeps", AMOUNT, 0.0, "The parent pays only from what it has above this, in its own currency and without its subsidiaries."),
]);
