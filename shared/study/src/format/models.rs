//! The keys that bring in other models' output: event tables, economic scenarios and simulated losses.

use tailrace_tables::events::FORMS;

use super::files::{DATE_ORDER, FILE, PERIODS, one_of};
use super::study::SHARE;
use super::*;

const fn column(name: &'static str, doc: &'static str) -> Key {
    optional(name, Kind::Text, doc)
}

#[rustfmt::skip]
const WHERE: Key = optional("where", Kind::Texts, "Reads only the rows with these labels, as `[\"PERSPCODE=GR\"]`.");
#[rustfmt::skip]
const SCALE: Key = number("scale", Bounds(0.0, 1e12), 1.0, "Multiplies the file's losses: 0.001 turns dollars into $000.");

#[rustfmt::skip]
pub(super) static EVENT_TABLE: Table = table("event_table", "An event loss table or a year-event table. The tables of one catastrophe are of one catalogue: an event with the same id is the same event. Whatever is left out is detected.", &[
    FILE[0],
    required("shares", Kind::Tables(&SHARE), "How the losses fall on the lines. The shares add up to 1, or to 1 for each `segment`."),
    optional("form", Kind::Choice(&FORMS), "Whose column names it has."),
    section("columns", &EVENT_COLUMNS),
    WHERE,
    SCALE,
    optional("currency", Kind::Text, "The currency of its losses. The default is the catastrophe's."),
    FILE[1], FILE[2], FILE[3], FILE[4], FILE[5], FILE[6], FILE[7], FILE[8], DATE_ORDER,
]);

#[rustfmt::skip]
static EVENT_COLUMNS: Table = table("event_columns", "The names of a table's columns, in place of its form's.", &[
    column("event", "The event's id."),
    column("model", "The model, if ids are unique only within one."),
    column("segment", "The part of the portfolio, which `shares` can give to its own lines."),
    column("loss", "The loss, or its mean."),
    column("rate", "The event's yearly rate. It makes this an event loss table."),
    column("std_dev", "The loss's standard deviation, or the independent part of it."),
    column("correlated_std_dev", "The part that is added to that, and that an event's segments share."),
    column("exposure", "The most that can be lost."),
    column("sample_type", "1 for analytical rows and 2 for sampled ones."),
    column("year", "The simulated year. It makes this a year-event table."),
    column("sample", "The sample of that year, from 0 or 1, or -1 for the analytical mean."),
    column("weight", "The year's probability."),
    column("month", "With the next three, the date. Without any, the rows' order is the events'."),
    column("day", "Of the month. Without one it is of the year, and may have a fraction or be a share of the year."),
    column("hour", "The hour."),
    column("minute", "The minute."),
    column("date", "The date, with or without a time, in place of those four."),
]);

#[rustfmt::skip]
const GRID: [Key; 6] = [
    required("file", Kind::Text, "A text file, a workbook or a Parquet file in the study's folder or below it, or a folder of them with `/` at its end. A run keeps a copy."),
    column("scenario", "The column that numbers the scenarios."),
    column("year", "The column of times: steps from today, calendar years or dates."),
    optional("scenarios", Kind::Whole(1, i64::MAX), "Use only this many, from the lowest number up."),
    one_of("step", PERIODS, "The time from one step to the next. Shorter steps are made into years."),
    one_of("year_zero", &["today", "first_year"], "What the rows of the first time are. Today's are left out."),
];

#[rustfmt::skip]
pub(super) static SIMULATIONS: Table = table("simulations", "A line's gross losses from another model, with a row for each scenario and, if there are several, each year. Path p takes scenario p, counted round again when they run out.", &[
    GRID[0],
    required("column", Kind::Text, "The column of losses."),
    GRID[1], GRID[2], GRID[4], GRID[5],
    optional("scenarios", Kind::Whole(1, i64::MAX), "How many scenarios there are. If the file has more, those with the lowest numbers are used. If it has gaps in its numbers, this is required, and a scenario with no row has no loss."),
    key("sum", Kind::Flag, Need::False, "Add up the rows of one scenario and year."),
    key("are_loss_ratios", Kind::Flag, Need::False, "They are ratios to planned gross earned premium, and not amounts."),
    WHERE,
    SCALE,
    FILE[1], FILE[2], FILE[3], FILE[4], FILE[5], FILE[6], FILE[7], FILE[8], DATE_ORDER,
]);

#[rustfmt::skip]
pub(super) static SCENARIOS: Table = table("scenarios", "Economic scenarios from a file, by scenario and time. Path p takes scenario p, counted round again when they run out. Whatever the file lacks comes from the generator.", &[
    GRID[0], GRID[1], GRID[2], GRID[3], GRID[4], GRID[5],
    section("columns", &SERIES),
    sections("curve", &CURVE_POINT),
    optional("in_decimals", Kind::Texts, "Columns that hold plain decimals, where that is in doubt."),
    optional("in_percent", Kind::Texts, "Columns in which 4 is 4%."),
    optional("index_levels", Kind::Texts, "Columns that hold an index, whose growth is the return or the inflation. They need a row for today."),
    optional("growth_factors", Kind::Texts, "Columns in which 1.04 is a return of 4%."),
    optional("bond_prices", Kind::Texts, "Columns of yields that hold the prices of zero-coupon bonds, which repay 1 or 100."),
    one_of("rates_per", &["year", "step"], "What inflation and the return on cash are rates for, where steps are shorter than a year."),
    optional("pilot", Kind::Choice(&["file", "generator"]), "Where the pilot's economy comes from. The default is the file, unless that is Tailrace's own `economy` table."),
    WHERE,
    FILE[1], FILE[2], FILE[3], FILE[4], FILE[5], FILE[6], FILE[7], FILE[8], DATE_ORDER,
]);

/// In the order of [`crate::Series`].
#[rustfmt::skip]
pub(crate) static SERIES: Table = table("scenario_columns", "The names of the file's columns, where they are not these keys. Rates are decimals, compounded yearly.", &[
    column("inflation", "The year's price inflation."),
    column("cash_return", "What cash earns in the year."),
    column("ten_year_yield", "The ten-year government zero-coupon yield at the year's end. Without a `curve`, the other yields follow it."),
    column("spread_multiplier", "The corporate spread at the year's end, over today's."),
    column("municipal_multiplier", "The municipal ratio at the year's end, over today's."),
    column("common_stock_return", "The total return of common stock."),
    column("preferred_stock_return", "The total return of preferred stock."),
    column("deflator", "The state-price deflator. `[value]` needs it."),
]);

#[rustfmt::skip]
static CURVE_POINT: Table = table("curve_point", "A government zero-coupon yield at each year's end. Yields are linear between the maturities, and flat outside.", &[
    required("maturity", Kind::Number(Bounds(0.0, 100.0)), "Its term in years."),
    required("column", Kind::Text, "Its column."),
]);
