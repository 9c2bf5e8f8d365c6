//! The keys that name a data file, and say how to read it. Each matches a command's flag.

use super::*;

pub(super) const PERIODS: &[&str] = &["year", "half", "quarter", "month"];

pub(super) const fn one_of(
    name: &'static str,
    choices: &'static [&'static str],
    doc: &'static str,
) -> Key {
    optional(name, Kind::Choice(choices), doc)
}

#[rustfmt::skip]
pub(super) const FILE: [Key; 9] = [
    required("file", Kind::Text, "A text file, a workbook or a Parquet file, in the study's folder or below it. A run keeps a copy."),
    optional("sheet", Kind::Text, "The workbook's sheet."),
    optional("encoding", Kind::Text, "The text's encoding, such as `windows-1250`."),
    one_of("delimiter", &["comma", "semicolon", "tab", "bar"], "What separates the cells."),
    one_of("decimal", &["point", "comma"], "The decimal mark."),
    optional("header_row", Kind::Whole(0, i64::MAX), "The row of column names, or 0 for none."),
    optional("last_row", Kind::Whole(1, i64::MAX), "The last row to read."),
    key("keep_totals", Kind::Flag, Need::False, "Read rows that are labelled as totals, or that look like them."),
    optional("ignore", Kind::Texts, "Columns that have no bearing on the rest, and are left out."),
];

pub(super) const DATE_ORDER: Key =
    one_of("date_order", &["dmy", "mdy"], "The order of day and month.");

#[rustfmt::skip]
pub(super) static COLUMN: Table = table("column", "A column of numbers in a file. Whatever is left out is detected.", &[
    FILE[0],
    required("column", Kind::Text, "The column's name."),
    number("scale", Bounds(0.0, 1e12), 1.0, "Multiplies its numbers."),
    FILE[1], FILE[2], FILE[3], FILE[4], FILE[5], FILE[6], FILE[7], FILE[8],
]);

#[rustfmt::skip]
pub(super) static TRIANGLE: Table = table("triangle", "A paid triangle whose bootstrap gives the reserves' `development`: each simulated total over their mean. Whatever is left out is detected.", &[
    FILE[0],
    optional("value", Kind::Text, "The column of amounts, or their rows' label or block's title in a wide table."),
    optional("where", Kind::Texts, "Picks one triangle of several, as `[\"LOB=wkcomp\"]`."),
    optional("as_of", Kind::Text, "Leaves out later valuations, as `\"1997\"`."),
    number("tail", Bounds(0.5, 100.0), 1.0, "The factor from the last age to ultimate."),
    number("tail_std_error", Bounds(0.0, 10.0), 0.0, "Its standard error."),
    key("simulations", Kind::Whole(1000, 200_000), Need::Number(50_000.0), "The size of the bootstrap."),
    key("seed", Kind::Whole(0, i64::MAX), Need::Number(1.0), "The bootstrap's own seed. The run's seed does not change it."),
    one_of("amounts", &["cumulative", "incremental"], "The kind of amounts."),
    one_of("layout", &["long", "wide", "transposed"], "The table's layout."),
    optional("origin", Kind::Text, "The column of origins."),
    optional("development", Kind::Text, "The column of ages, lags or valuation dates."),
    one_of("development_as", &["age", "lag"], "What a number of development counts."),
    one_of("origin_period", PERIODS, "The length of an origin. Shorter ones are rolled up to it."),
    one_of("development_period", PERIODS, "The length of a lag, or the time between the valuations that are kept."),
    optional("year_end", Kind::Whole(1, 12), "The last month of a fiscal year."),
    DATE_ORDER,
    one_of("missing", &["zero", "unknown"], "Takes a missing amount as no change, or increments that stop early as not yet known."),
    key("sum", Kind::Flag, Need::False, "Add up rows for the same cell."),
    FILE[1], FILE[2], FILE[3], FILE[4], FILE[5], FILE[6], FILE[7], FILE[8],
]);
