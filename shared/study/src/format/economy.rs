//! The keys of the economy.

use super::*;

const YIELD: Bounds = Bounds(-0.1, 0.5);
const RATE_VOLATILITY: Bounds = Bounds(0.0, 0.1);
const PARTIAL: Bounds = Bounds(-0.99, 0.99);

#[rustfmt::skip]
const REVERSION: Key = number("reversion", Bounds(0.01, 1.0), 0.2, "The share of a departure from normal that fades each year.");
#[rustfmt::skip]
const RATE_CORRELATION: Key = number("rate_correlation", PARTIAL, 0.0, "The correlation of its yearly shock with that of interest rates.");
#[rustfmt::skip]
const STOCK_CORRELATION: Key = number("stock_correlation", PARTIAL, 0.0, "The correlation of its yearly shock with that of common stock.");
#[rustfmt::skip]
const YIELDS: Key = required("yields", Kind::Numbers(YIELD), "Today's zero-coupon yields, compounded yearly, at each of the `maturities` of `economy.interest`.");
#[rustfmt::skip]
const STOCK: [Key; 4] = [
    required("risk_premium", Kind::Number(Bounds(-0.5, 0.5)), "The expected return above cash, continuously compounded."),
    required("volatility", Kind::Number(FRACTION), "The standard deviation of the logarithm of a year's total return."),
    number("dividend_yield", Bounds(0.0, 0.5), 0.0, "The part of the return that is paid as income."),
    RATE_CORRELATION,
];

#[rustfmt::skip]
pub(super) static ECONOMY: Table = table("economy", "Interest, inflation and markets. Without it, money earns nothing and prices follow the plan.", &[
    section("interest", &INTEREST),
    section("inflation", &INFLATION),
    section("corporate", &CORPORATE),
    section("municipal", &MUNICIPAL),
    section("common_stock", &COMMON_STOCK),
    section("preferred_stock", &PREFERRED_STOCK),
    section("scenarios", &super::models::SCENARIOS),
]);

#[rustfmt::skip]
static INTEREST: Table = table("interest", "The government yield curve, and how it moves.", &[
    key("maturities", Kind::Numbers(Bounds(0.0, 100.0)), Need::Numbers(&[1.0]), "Terms in years, rising. Yields are linear between them and flat outside."),
    YIELDS,
    number("volatility", RATE_VOLATILITY, 0.0, "The standard deviation of a year's shock to the one-year rate."),
    REVERSION,
    number("price_of_risk", Bounds(-1.0, 1.0), 0.0, "A bond's expected return above cash, for each unit of its volatility."),
]);

#[rustfmt::skip]
static INFLATION: Table = table("inflation", "Price inflation. Amounts in a study already include the expected rate: only surprises move them.", &[
    required("expected", Kind::Number(YIELD), "The normal yearly rate."),
    number("volatility", RATE_VOLATILITY, 0.0, "The standard deviation of a year's shock to the rate."),
    REVERSION,
    RATE_CORRELATION,
]);

#[rustfmt::skip]
static CORPORATE: Table = table("corporate", "Corporate bonds: a random spread over government yields, and defaults.", &[
    YIELDS,
    number("volatility", FRACTION, 0.0, "The standard deviation of a year's shock to the logarithm of the spread."),
    REVERSION,
    STOCK_CORRELATION,
    number("default_rate", Bounds(0.0, 0.5), 0.0, "The share of bonds that default in a normal year. It moves with the spread."),
    number("recovery_rate", FRACTION, 0.5, "The share of a defaulted bond's value that is recovered."),
]);

#[rustfmt::skip]
static MUNICIPAL: Table = table("municipal", "Municipal bonds: a random ratio to government yields.", &[
    YIELDS,
    number("volatility", FRACTION, 0.0, "The standard deviation of a year's shock to the logarithm of the ratio."),
    REVERSION,
]);

static COMMON_STOCK: Table = table("common_stock", "Common stock, with lognormal returns.", &STOCK);

static PREFERRED_STOCK: Table = table(
    "preferred_stock",
    "Preferred stock, with lognormal returns.",
    &[STOCK[0], STOCK[1], STOCK[2], STOCK[3], STOCK_CORRELATION],
);
