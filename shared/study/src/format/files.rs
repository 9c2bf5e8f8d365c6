//! The keys that name a data file, and say how to read it. Each matches a command's flag.

use super::*;

const PERIODS: &[&str] = &["year", "half", "quarter", "month"];

const fn one_of(name: &'static str, choices: &'static [&'static str], doc: &'static str) -> Key {
    optional(name, Kind::Choice(choices), doc)
}

#[rustfmt::skip]
pub(super) const FILE: [Key; 8] = [
    required("file", Kind::Text, "A CSV, TSV, xlsx or Parquet file, in the study's folder or below it. A run keeps a copy."),
    optional("sheet", Kind::Text, "The workbook's sheet."),
    optional("encoding", Kind::Text, "The text's encoding, such as `windows-1250`."),
    one_of("delimiter", &["comma", "semicolon", "tab", "bar"], "What separates the cells."),
    one_of("decimal", &["point", "comma"], "The decimal mark."),
    optional("header_row", Kind::Whole(0, i64::MAX), "The row of column names, or 0 for none."),
    optional("last_row", Kind::Whole(1, i64::MAX), "The last row to read."),
    key("keep_totals", Kind::Flag, Need::False, "Read rows that are labelled as totals."),
];

#[rustfmt::skip]
pub(super) static COLUMN: Table = table("column", "A column of numbers in a file. Whatever is left out is detected.", &[
    FILE[0],
    required("column", Kind::Text, "The column's name."),
    number("scale", Bounds(0.0, 1e12), 1.0, "Multiplies its numbers."),
    FILE[1], FILE[2], FILE[3], FILE[4], FILE[5], FILE[6], FILE[7],
]);

#[rustfmt::skip]
pub(super) static TRIANGLE: Table = table("triangle", "A paid triangle whose bootstrap gives the reserves' `development`: each simulated total over their mean. Whatever is left out is detected.", &[
    FILE[0],
    optional("value", Kind::Text, "The column of amounts, or their rows' label in a wide table."),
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
    one_of("origin_period", PERIODS, "The length of an origin."),
    one_of("development_period", PERIODS, "The length of a lag."),
    one_of("date_order", &["dmy", "mdy"], "The order of day and month."),
    one_of("missing", &["zero"], "Takes a missing amount as no change."),
    key("sum", Kind::Flag, Need::False, "Add up rows for the same cell."),
    FILE[1], FILE[2], FILE[3], FILE[4], FILE[5], FILE[6], FILE[7],
]);
