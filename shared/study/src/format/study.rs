//! The top level of a study: the run, dependence, catastrophes and measures.

use tailrace_risk::ORDERS;

use super::capital::{ADEQUACY, MARKET, PRICING, VALUE};
use super::distributions::{COUNT, DISTRIBUTION};
use super::economy::ECONOMY;
use super::entity::ENTITY;
use super::strategies::{ANALYSIS, COMPARISON, OPTIMIZE, PILOT, SENSITIVITY, STRATEGY, STRESS};
use super::*;
use crate::{FORMAT_VERSION, MAX_PATHS};

pub(super) const LEVEL: Bounds = Bounds(0.000001, 0.999999);

#[rustfmt::skip]
pub(crate) static STUDY: Table = table("study", "A Tailrace study.", &[
    required("format_version", Kind::Whole(1, FORMAT_VERSION as i64), "The version of this file format."),
    key("name", Kind::Text, Need::Text("study"), "The title of the results."),
    optional("unit", Kind::Text, "The unit of every amount, such as `$000`. It is only a label."),
    optional("first_year", Kind::Whole(1, 9999), "The calendar year of year 1. Reserves need it, to tell their age."),
    key("years", Kind::Whole(1, 50), Need::Number(1.0), "How many years to project."),
    key("paths", Kind::Whole(1, MAX_PATHS as i64), Need::Number(100_000.0), "How many futures to simulate, unless `--paths` is given."),
    key("seed", Kind::Whole(0, i64::MAX), Need::Number(1.0), "Chooses the random numbers, unless `--seed` is given."),
    optional("include", Kind::Texts, "More TOML files of the study, in its folder or below it. Their tables are added to these, in order."),
    optional("accept_warnings", Kind::Texts, "The [warnings](warnings.md) that are understood and meant, each as `NAME` or `NAME:SUBJECT`. `--strict` fails on any other."),
    choice("scenario_order", &["file", "mixed"], "The order in which paths take the scenarios of files. `mixed` makes any number of paths a fair sample of a sorted file."),
    optional("holdout", Kind::Choice(&["search", "check"]), "Use only one of two halves of every file of scenarios and year-event table. `tailrace optimize` searches on one, and measures its choices on the other."),
    key("measure_before_dividends", Kind::Flag, Need::False, "Every measure of a fall in surplus, and `economic_var`, leaves out the dividends paid to owners, so that a dividend rule cannot hide risk."),
    section("economy", &ECONOMY),
    key("entity", Kind::Tables(&ENTITY), Need::Unless("include"), "The company, or each company of a group."),
    section("group", &super::group::GROUP),
    sections("currency", &super::group::CURRENCY),
    sections("catastrophe", &CATASTROPHE),
    sections("copula", &COPULA),
    sections("shock", &SHOCK),
    sections("measure", &MEASURE),
    section("allocation", &ALLOCATION),
    section("adequacy", &ADEQUACY),
    section("pricing", &PRICING),
    section("market", &MARKET),
    section("value", &VALUE),
    section("analysis", &ANALYSIS),
    sections("strategy", &STRATEGY),
    sections("stress", &STRESS),
    section("sensitivity", &SENSITIVITY),
    section("comparison", &COMPARISON),
    section("optimize", &OPTIMIZE),
    optional("candidate", Kind::Tables(&STRATEGY), "Written by `tailrace optimize` for one round of its search. They replace the strategies, and only the comparison is computed."),
    section("pilot", &PILOT),
    section("statistics", &STATISTICS),
    sections("defaults", &DEFAULT),
]);

#[rustfmt::skip]
static DEFAULT: Table = table("default", "A stand-in for a figure that is not yet known. A run's summary names it for as long as the key has this value.", &[
    required("key", Kind::Text, "The key's full name, such as `entity.tax.rate`. Any entry of a list of tables counts."),
    required("value", Kind::Number(SIGNED), "The stand-in, or the first of its list."),
]);

#[rustfmt::skip]
static CATASTROPHE: Table = table("catastrophe", "A peril whose events hit one or more lines at once.", &[
    required("name", Kind::Text, "The peril's name. It keys the peril's random numbers."),
    key("frequency", Kind::Random(AMOUNT, &COUNT), Need::Unless("table"), "The number of events in a year."),
    key("severity", Kind::Random(AMOUNT, &DISTRIBUTION), Need::Unless("table"), "The gross loss from one event."),
    key("shares", Kind::Tables(&SHARE), Need::Unless("table"), "How each event's loss falls on the lines. The shares add up to 1."),
    optional("currency", Kind::Text, "In a group, the currency of its losses. The default is the group's."),
    optional("table", Kind::Tables(&super::models::EVENT_TABLE), "A catastrophe model's tables, in place of `frequency`, `severity` and `shares`."),
    optional("years", Kind::Whole(1, 20_000_000), "How many years a year-event table simulated, with those that have no row."),
    choice("draw", &["random", "in_turn"], "How year 1 of a path gets its year of a year-event table. With `in_turn` its years are scenarios: none is missed, and the standard errors include the table's own."),
    optional("samples", Kind::Whole(1, 20_000_000), "How many samples it has of each year. The default is its highest."),
    optional("repeats", Kind::Choice(&["add", "separate"]), "Its rows with the same year, event, date and segment are parts of one loss, or separate events. Without this they are refused."),
    number("correlation", FRACTION, 1.0, "In an event loss table with one deviation, between the secondary uncertainty of an event's segments."),
    key("cap_deviations", Kind::Flag, Need::False, "Cut down an event's deviation if no beta distribution has it."),
]);

#[rustfmt::skip]
pub(super) static SHARE: Table = table("catastrophe_share", "One line's part of every event.", &[
    required("line", Kind::Text, "The line's name. In a group it is `ENTITY.LINE`."),
    optional("segment", Kind::Text, "In a table, the only segment that this share is of, such as `\"1\"`."),
    number("share", FRACTION, 1.0, "Its share of the event's loss."),
]);

#[rustfmt::skip]
const MEMBERS: Key = required("members", Kind::Texts, "The risks concerned, each `LINE.core` or `LINE.reserves`, after `ENTITY.` in a group. Reserves take the first year's draw.");
#[rustfmt::skip]
pub(super) const CORRELATIONS: Key = required("correlation", Kind::Correlations, "One number for every pair, or a matrix in the members' order: whole, or its lower triangle with the diagonal.");
#[rustfmt::skip]
pub(super) const REPAIR: Key = key("repair", Kind::Flag, Need::False, "Replace an impossible matrix by the nearest valid one, with a warning.");
#[rustfmt::skip]
const ARCHIMEDEAN: &[Key] = &[
    optional("kendall_tau", Kind::Number(Bounds(0.001, 0.98)), "The rank correlation of every pair. Give this or `theta`."),
    optional("theta", Kind::Number(Bounds(0.001, 100.0)), "The family's own parameter."),
    key("flipped", Kind::Flag, Need::False, "Move the strong dependence to the other tail."),
];

#[rustfmt::skip]
static COPULA: Table = table("copula", "Dependence between risks, drawn afresh each year. A risk may be in one copula at most.", &[
    required("name", Kind::Text, "The copula's name. It keys the copula's shared random numbers."),
    MEMBERS,
]).by("family", &[
    variant("gaussian", "Dependence that fades in the tails.", &[CORRELATIONS, REPAIR]),
    variant("student_t", "Extremes come together in both tails.", &[
        CORRELATIONS,
        REPAIR,
        required("degrees_of_freedom", Kind::Number(Bounds(1.0, 1000.0)), "Fewer make joint extremes likelier."),
    ]),
    variant("clayton", "Low losses come together. Flip it to tie the high ones.", ARCHIMEDEAN),
    variant("gumbel", "High losses come together.", ARCHIMEDEAN),
]);

#[rustfmt::skip]
static SHOCK: Table = table("shock", "A random factor, drawn afresh each year, that multiplies several risks at once.", &[
    required("name", Kind::Text, "The shock's name. It keys the shock's random numbers."),
    required("factor", Kind::Random(Bounds(0.0, 10.0), &DISTRIBUTION), "The multiplier, usually with mean 1."),
    MEMBERS,
]);

#[rustfmt::skip]
const BASIS: Key = choice("basis", &["mean", "zero"], "On `mean`, capital is the statistic less the expected loss. On `zero` it is the statistic itself.");
#[rustfmt::skip]
const TAIL: &[Key] = &[required("level", Kind::Number(LEVEL), "The probability, such as 0.99."), BASIS];
#[rustfmt::skip]
const SPREAD: Key = choice("basis", &["zero"], "Capital is the statistic itself, which is already taken about the mean.");

#[rustfmt::skip]
pub(super) static MEASURE: Table = table("measure", "A definition of required capital. With none, the study gets `tvar`: 99% TVaR of `ultimate_surplus` in year 1.", &[
    required("name", Kind::Text, "The measure's name in the results."),
    choice("variable", &["ultimate_surplus", "surplus", "economic_surplus", "net_losses"], "What is measured: the fall in that surplus from the opening balance sheet, or the ultimate net losses on opening reserves and all accident years so far."),
    key("year", Kind::Whole(1, 50), Need::Number(1.0), "The year at whose end the variable is taken."),
]).by("statistic", &[
    variant("tvar", "The mean of the worst outcomes beyond the level.", TAIL),
    variant("var", "The smallest loss that is not exceeded with the level's probability.", TAIL),
    variant("std_dev", "The standard deviation.", &[
        optional("multiple", Kind::Number(Bounds(0.01, 100.0)), "Capital is this many deviations. Without it, the figure is not set against surplus."),
        SPREAD,
    ]),
    variant("variance", "The variance.", &[SPREAD]),
    variant("proportional_hazards", "The mean, with each chance S of being exceeded raised to a power.", &[
        required("exponent", Kind::Number(Bounds(0.05, 1.0)), "The power: 1 over Wang's index of risk aversion."),
        BASIS,
    ]),
    variant("wang", "The mean, with S replaced by Φ(Φ⁻¹(S) + shift).", &[
        required("shift", Kind::Number(Bounds(0.0, 5.0)), "A normal loss gets this many deviations."),
        BASIS,
    ]),
]);

#[rustfmt::skip]
static ALLOCATION: Table = table("allocation", "The game that shares capital out.", &[
    choice("players", &["lines", "accident_years", "company", "entities"], "`lines` makes a player of each line, and of the assets if there are classes. `accident_years` splits each line into its opening reserves and its new business. `company` measures only the whole. `entities` makes one player of each entity of a group."),
    sections("player", &PLAYER),
    optional("orders", Kind::Whole(ORDERS.0 as i64, ORDERS.1 as i64), "Sample this many orders of joining for Shapley values. The default is to value every coalition of up to 12 players, and to sample 4,096 / players orders of more."),
    choice("non_members", &["expected", "removed"], "A line outside a coalition has its `expected` flows, or is `removed` as if never written."),
    choice("non_member_assets", &["given", "minimum_variance"], "A coalition without the assets holds the classes' `minimum_risk_weight`s, or the mix that gives its own lines the least variance of economic surplus."),
    optional("minimum_variance_year", Kind::Whole(1, 50), "The year of that surplus. The default is the last."),
]);

#[rustfmt::skip]
static PLAYER: Table = table("player", "Several lines as one player. These players come first, and what none of them holds plays alone.", &[
    required("name", Kind::Text, "The player's name in the results."),
    optional("entity", Kind::Text, "In a group, the entity that it is part of."),
    optional("lines", Kind::Texts, "Its lines."),
    key("assets", Kind::Flag, Need::False, "Whether it holds the assets."),
]);

#[rustfmt::skip]
static STATISTICS: Table = table("statistics", "The levels in the `statistics` and `exceedance` tables, at most 20 of each.", &[
    key("quantiles", Kind::Numbers(LEVEL), Need::Numbers(&[0.005, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.995]), "Quantiles of every metric."),
    key("tail_levels", Kind::Numbers(LEVEL), Need::Numbers(&[0.95, 0.99, 0.995]), "Levels of VaR and TVaR, for the metrics that are losses."),
    key("return_periods", Kind::Numbers(Bounds(1.01, 1e6)), Need::Numbers(&[2.0, 5.0, 10.0, 25.0, 50.0, 100.0, 200.0, 250.0, 500.0, 1000.0]), "In years, the points of the `exceedance` table."),
]);
