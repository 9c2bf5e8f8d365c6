//! The keys of the capital questions: adequacy, prices and value.

use super::distributions::DISTRIBUTION;
use super::study::{CORRELATIONS, REPAIR};
use super::*;

const RATE: Bounds = Bounds(-0.1, 1.0);
const LEVERAGE: Bounds = Bounds(0.01, 1000.0);
const SOLVENCY: Bounds = Bounds(0.0, 10.0);

#[rustfmt::skip]
pub(super) static ADEQUACY: Table = table("adequacy", "The thresholds of the `adequacy` table, and targets to solve for.", &[
    key("declines", Kind::Numbers(FRACTION), Need::Numbers(&[0.0, 0.1, 0.25]), "Falls in surplus, as shares of the opening one, whose chances are reported. At most 20."),
    number("impairment_ratio", SOLVENCY, 0.33, "The company is impaired when surplus is below this share of the year's net written premium."),
    sections("target", &TARGET),
]);

#[rustfmt::skip]
const CHANCE: Key = required("probability", Kind::Number(Bounds(0.000001, 0.999999)), "The most that is allowed, such as 0.005.");
#[rustfmt::skip]
const SHORTFALL: Key = required("ratio", Kind::Number(Bounds(0.00000001, 1.0)), "The most that is allowed.");

#[rustfmt::skip]
static TARGET: Table = table("target", "A standard of safety. The run finds the least opening surplus that meets it. At most 20.", &[
    required("name", Kind::Text, "The target's name in the results."),
    choice("variable", &["surplus", "ultimate_surplus", "economic_surplus"], "The surplus that it is tested on."),
    key("year", Kind::Whole(1, 50), Need::Number(1.0), "The horizon."),
    key("after_friction", Kind::Flag, Need::False, "Charge the frictional costs of `[value]` first."),
]).by("kind", &[
    variant("ruin", "The chance of a surplus below 0 at any year's end.", &[CHANCE]),
    variant("impairment", "The chance of a solvency ratio below a floor at any year's end.", &[
        CHANCE,
        optional("solvency_ratio", Kind::Number(SOLVENCY), "The floor. The default is the `impairment_ratio`."),
    ]),
    variant("decline", "The chance of ending with less than the opening surplus, by some share of it.", &[
        CHANCE,
        required("decline", Kind::Number(FRACTION), "The share."),
    ]),
    variant("policyholder_deficit", "The expected deficit at the horizon, over the expected `net_losses`.", &[SHORTFALL]),
    variant("default_loss", "The expected fall in surplus, counting a rise as 0, over the opening surplus.", &[SHORTFALL]),
]);

#[rustfmt::skip]
pub(super) static PRICING: Table = table("pricing", "Meyers's method: capital by line and accident year, its release, the cost of financing, and target combined ratios for year 1.", &[
    required("return_on_equity", Kind::Number(RATE), "What the owners want of their capital."),
    optional("investment_return", Kind::Number(RATE), "What capital earns, and the rate that losses are discounted at. The default is today's one-year yield."),
    optional("measure", Kind::Text, "The measure that sets the capital. It must be of year 1. The default is the first."),
    optional("tax_rate", Kind::Number(FRACTION), "The relief on the cost of reinsurance. The default is the company's rate."),
    key("discount_recoveries", Kind::Flag, Need::False, "Discount recoveries in the cost of reinsurance, as losses are in the premium. Meyers does not, which makes cover on slowly paid losses look cheap."),
]);

#[rustfmt::skip]
pub(super) static LINE_PRICING: Table = table("line_pricing", "The line's expenses under `[pricing]`. They change nothing else.", &[
    number("adjustment_expense", FRACTION, 0.0, "Claims expenses that its losses leave out, as a share of them."),
    optional("expense_ratio", Kind::Number(Bounds(0.0, 0.99)), "All other expenses, as a share of premium. The default is the line's `expenses`."),
]);

#[rustfmt::skip]
pub(super) static MARKET: Table = table("market", "Kulik's market-equilibrium method, which takes capital from the industry's figures.", &[
    required("return_on_equity", Kind::Number(RATE), "What the industry's owners want, with riskless investments."),
    required("leverage", Kind::Number(LEVERAGE), "The industry's discounted reserves over its economic capital."),
    optional("risk_free_rate", Kind::Number(RATE), "The default is today's one-year yield."),
    optional("discount_rate", Kind::Number(Bounds(-0.5, 1.0)), "Replaces the risk-adjusted rate that the three keys above give."),
    section("industry", &INDUSTRY),
    required("segment", Kind::Tables(&SEGMENT), SEGMENT.doc),
    Key { need: Need::Number(0.0), doc: "Between the segments' losses: one number for every pair, or a matrix, whole or its lower triangle.", ..CORRELATIONS },
    REPAIR,
    number("layer_exponent", Bounds(0.05, 0.99), 0.625, "Of the proportional-hazards transform that shares a line's capital among layers. Lower gives high layers more."),
]);

#[rustfmt::skip]
static INDUSTRY: Table = table("industry", "The industry's discounted totals. With them, lines get the leverage of all losses to underwriting capital.", &[
    required("reserves", Kind::Number(AMOUNT), "Its loss reserves."),
    required("future_losses", Kind::Number(AMOUNT), "One more year's expected losses."),
    number("asset_capital", AMOUNT, 0.0, "The capital that supports its asset risk."),
]);

#[rustfmt::skip]
static SEGMENT: Table = table("segment", "One line of the whole industry.", &[
    required("name", Kind::Text, "The segment's name. A line of the same name belongs to it."),
    required("losses", Kind::Number(Bounds(0.000001, LARGEST)), "The industry's expected losses."),
    required("volatility", Kind::Number(Bounds(0.0, 10.0)), "Their standard deviation, as a share of them."),
    optional("market", Kind::Text, "The distinct market that it is part of, for hybrid weights. The default is one of its own."),
]);

#[rustfmt::skip]
pub(super) static LINE_MARKET: Table = table("line_market", "The line's place under `[market]`.", &[
    optional("segment", Kind::Text, "The segment whose beta it takes."),
    optional("leverage", Kind::Number(LEVERAGE), "Its own leverage, in place of a segment's."),
    optional("layers", Kind::Numbers(AMOUNT), "The tops of layers of one claim, rising to the policy limit, to share its capital among."),
    optional("severity", Kind::Random(AMOUNT, &DISTRIBUTION), "The size of that claim. The default is the line's first `large_claims`."),
]);

#[rustfmt::skip]
pub(super) static VALUE: Table = table("value", "Christofides and Smith's method: the systematic and frictional costs of risk, and the company's value.", &[
    required("friction", Kind::Number(Bounds(0.0, 0.9)), "Their index λ of frictional cost. They use 0.33."),
    choice("basis", &["statutory", "economic"], "On `economic`, bonds are at market and reserves are discounted: in the profit, in the surplus at the opening and at the end, and so in the market value."),
    key("charge_capital", Kind::Flag, Need::False, "Take the riskless interest on capital out of `value_added`."),
]);
