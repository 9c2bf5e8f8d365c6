//! The keys of strategies, stresses and sensitivities, of their comparison, and of the optimiser.

use super::study::LEVEL;
use super::*;

const CHANGE: Bounds = Bounds(-0.99, 10.0);
const RATE_CHANGE: Bounds = Bounds(-0.5, 0.5);
const DURATION: Bounds = Bounds(0.0, 100.0);

#[rustfmt::skip]
pub(crate) static STRATEGY: Table = table("strategy", "A named change to the study, run beside it on the same random numbers. Its parts apply in this order.", &[
    required("name", Kind::Text, "The strategy's name in the results."),
    optional("from", Kind::Texts, "Earlier strategies whose changes it starts with."),
    optional("remove", Kind::Texts, "Keys or entries to take out, such as `entity.treaty.storm`."),
    optional("set", Kind::Changes, "New values, laid out as in the study, such as `set.entity.tax.rate = 0.2`."),
    optional("asset_mix", Kind::Changes, "Target weights by class. The classes that it leaves out share the rest as they did."),
    optional("extra_capital", Kind::Number(SIGNED), "Cash paid in at the opening, or taken out if it is negative."),
    sections("grid", &GRID),
    optional("versus", Kind::Text, "The earlier strategy that its trade-off ratios are taken against. The default is the point before on a grid of one key, and otherwise the base."),
    optional("meets_constraints", Kind::Flag, "Written by `tailrace optimize` for each point that it chooses: whether the point met the limits of `[optimize]` in the search."),
    choice("tables", &["all", "company", "comparison"], "Its results: those of the study run alone, only the whole company's statistics and adequacy, or only its rows of the comparison."),
]);

#[rustfmt::skip]
static GRID: Table = table("grid", "Makes a strategy for each value of a key. Several of these give every combination.", &[
    required("key", Kind::Text, "A key of the study, `extra_capital` or `asset_mix.CLASS`."),
    optional("values", Kind::Values, "The values. Give this or `points`."),
    optional("points", Kind::Whole(2, MAX_STRATEGIES as i64), "This many values, evenly spaced."),
    optional("from", Kind::Number(SIGNED), "The first of those."),
    optional("to", Kind::Number(SIGNED), "The last of those."),
]);

#[rustfmt::skip]
pub(super) static STRESS: Table = table("stress", "Fixed shocks in one year, on top of what each path would have had. They then fade as any other shock does.", &[
    required("name", Kind::Text, "The stress's name in the results."),
    key("strategy", Kind::Text, Need::Text("base"), "The strategy that it is applied to and compared with."),
    key("year", Kind::Whole(1, 50), Need::Number(1.0), "The year of the shocks."),
    number("inflation", RATE_CHANGE, 0.0, "Added to the year's inflation."),
    number("interest", RATE_CHANGE, 0.0, "Added to the one-year rate at the year's end."),
    number("spread", CHANGE, 0.0, "The rise in corporate spreads and defaults: 1 doubles them."),
    number("common_stock", CHANGE, 0.0, "The change in its value, such as -0.4."),
    number("preferred_stock", CHANGE, 0.0, "The change in its value."),
    number("losses", CHANGE, 0.0, "The rise in the year's core losses."),
    number("reserves", CHANGE, 0.0, "The rise in the true cost of the opening reserves. It emerges from year 1."),
    optional("lines", Kind::Texts, "The lines that `losses` and `reserves` hit. The default is all."),
]);

#[rustfmt::skip]
pub(super) static SENSITIVITY: Table = table("sensitivity", "With this table, each assumption is moved down and up, and they are ranked by their effect on capital.", &[
    number("change", Bounds(0.001, 0.9), 0.1, "The share of itself by which each is moved."),
    optional("keys", Kind::Texts, "The assumptions. The default is every parameter of the economy, the currencies, the losses, their dependence, the expenses and the reinsurers that the study gives, and the `scale` of each file of losses."),
]);

#[rustfmt::skip]
pub(super) static COMPARISON: Table = table("comparison", "What strategies are compared on, and what the optimiser aims at.", &[
    choice("variable", &["economic_surplus", "surplus", "ultimate_surplus"], "The surplus whose closing value is the reward."),
    optional("year", Kind::Whole(1, 50), "The horizon. The default is the last year."),
    choice("risk", &["std_dev", "tvar"], "The risk: the value's deviation, or how far the mean of its worst outcomes is below its mean. The default is `tvar` where the deviation is infinite."),
    number("level", LEVEL, 0.99, "The level of that `tvar`."),
    optional("measure", Kind::Text, "The measure of capital, here and in the analysis of treaties. The default is the first."),
    number("rbc_ratio", Bounds(0.0, 100.0), 2.0, "An RBC ratio below this is a breach."),
]);

#[rustfmt::skip]
pub(super) static OPTIMIZE: Table = table("optimize", "What `tailrace optimize` searches. Other commands only check it.", &[
    choice("objective", &["frontier", "cost_of_financing"], "The most reward for each level of risk, or the least cost of financing under `[pricing]`."),
    key("from", Kind::Text, Need::Text("base"), "The strategy that every candidate starts from."),
    key("points", Kind::Whole(2, 20), Need::Number(6.0), "The points of the frontier, from the least risk to the most reward."),
    key("paths", Kind::Whole(1000, 1_000_000), Need::Number(20_000.0), "The paths in each round of the search."),
    key("rounds", Kind::Whole(1, 99), Need::Number(12.0), "The most rounds."),
    key("keep_assets", Kind::Flag, Need::False, "Leave the asset mix as it is."),
    sections("bound", &BOUND),
    optional("min_duration", Kind::Number(DURATION), "The least duration of the bonds and cash together, in years."),
    optional("max_duration", Kind::Number(DURATION), "The most."),
    sections("vary", &VARY),
    optional("max_rbc_breach", Kind::Number(Bounds(0.0001, 0.5)), "The most that the chance of breaching RBC by the horizon may be."),
    optional("max_ruin", Kind::Number(Bounds(0.0001, 0.5)), "The same for ruin."),
    optional("max_capital", Kind::Number(SIGNED), "The most capital that a point may need."),
]);

#[rustfmt::skip]
static BOUND: Table = table("bound", "Limits on the weight of some asset classes together.", &[
    required("classes", Kind::Texts, "Their names."),
    number("min", FRACTION, 0.0, "The least weight."),
    number("max", FRACTION, 1.0, "The most."),
]);

#[rustfmt::skip]
static VARY: Table = table("vary", "A number to search over, such as a retention or a limit. At most 12.", &[
    required("key", Kind::Text, "A key of the study, or `extra_capital`."),
    required("min", Kind::Number(SIGNED), "The least value."),
    required("max", Kind::Number(SIGNED), "The most."),
]);

#[rustfmt::skip]
pub(super) static ANALYSIS: Table = table("analysis", "Further results, each of which keeps the accounts several times more.", &[
    key("reinsurance", Kind::Flag, Need::False, "Each treaty's recoveries, cost and saving of capital."),
    key("decomposition", Kind::Flag, Need::False, "The shares of economic risk that come from real underwriting, inflation, discount rates and asset returns."),
]);

#[rustfmt::skip]
pub(super) static PILOT: Table = table("pilot", "The simulation before a run, on paths of its own, that finds what the run must know in advance.", &[
    key("paths", Kind::Whole(1024, 1 << 20), Need::Number(32_768.0), "Its paths for expected flows and frictional costs. A quarter as many set capital targets' starting points, and an eighth find portfolios."),
    key("pricing_paths", Kind::Whole(1024, 10_000_000), Need::Number(131_072.0), "Its paths for the prices of treaties."),
]);
