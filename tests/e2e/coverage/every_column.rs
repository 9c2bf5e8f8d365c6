//! Every column of errors in every result table, on studies that have no formula.
//!
//! The known answer is that of a run with another seed and a hundred times the paths. Its own error
//! takes about a tenth of a point off the coverage.

use std::collections::BTreeSet;

use super::*;

const STUDIES: [&str; 2] = [
    include_str!("../../data/coverage/company.toml"),
    include_str!("../../data/coverage/group.toml"),
];
const PATHS: u64 = 4096;

/// The figure that each table's plain `std_error` belongs to, where that is not `value`.
const FIGURES: [(&str, &str); 11] = [
    ("accident_year_allocations", "capital"),
    ("allocations", "capital"),
    ("capital", "required"),
    ("capital_targets", "required"),
    ("decomposition", "std_dev"),
    ("entity_allocations", "capital"),
    ("entity_capital", "required"),
    ("exceedance", "loss"),
    ("layer_capital", "capital"),
    ("overcharges", "excess"),
    ("tail_drivers", "tail_mean"),
];
/// The columns that tell rows apart, besides those of text.
const KEYS: [&str; 8] =
    ["year", "level", "threshold", "mask", "layer", "return_period", "accident_year", "bottom"];

/// The column that the error in `column` belongs to, if that is one of errors.
fn figure_of(table: &str, row: &Value, column: &str) -> Option<String> {
    if column == "std_error" {
        return Some(FIGURES.iter().find(|one| one.0 == table).map_or("value", |one| one.1).into());
    }
    let stem = column.strip_suffix("_std_error")?;
    Some(if row.get(stem).is_some() { stem.into() } else { format!("{stem}_capital") })
}

fn key(table: &str, row: &Value) -> String {
    let cells = row.as_object().unwrap().iter();
    let own = cells.filter(|(column, cell)| cell.is_string() || KEYS.contains(&column.as_str()));
    own.fold(table.to_owned(), |key, (_, cell)| format!("{key} {cell}"))
}

fn all_rows(results: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let tables = results.as_object().unwrap().iter();
    let rows = tables.filter_map(|(table, rows)| Some((table.as_str(), rows.as_array()?)));
    rows.flat_map(|(table, rows)| {
        rows.iter().filter(|row| row.is_object()).map(move |row| (table, row))
    })
}

/// Rows of one column are of one kind if they have the same statistic, or the same item of a price or a value.
fn kind(table: &str, row: &Value, column: &str) -> String {
    let by = match table {
        "statistics" | "returns" | "coalition_values" => "statistic",
        "adequacy" | "comparison" => "metric",
        "prices" | "valuation" | "treaties" => "item",
        "allocations" | "entity_allocations" => "method",
        _ => "",
    };
    format!("{table}.{column} {}", row[by].as_str().unwrap_or_default())
}

#[test]
#[ignore = "slow"]
fn of_every_column_of_errors() {
    let (mut met, mut counted) = (BTreeSet::new(), BTreeSet::new());
    let mut all = Coverage::default();
    for (number, study) in STUDIES.into_iter().enumerate() {
        let place = place_with(study);
        let reference = results(&place, &format!("--paths {}", 100 * PATHS), 0);
        let known: BTreeMap<String, &Value> =
            all_rows(&reference).map(|(table, row)| (key(table, row), row)).collect();
        for (table, row) in all_rows(&reference) {
            let columns = row.as_object().unwrap().keys();
            met.extend(
                columns.filter_map(|column| {
                    Some(format!("{table}.{}", figure_of(table, row, column)?))
                }),
            );
        }
        let coverage = Coverage::over(SEEDS, |seed, found| {
            let results = results(&place, &format!("--paths {PATHS}"), seed);
            for (table, row) in all_rows(&results) {
                let Some(exact) = known.get(&key(table, row)) else { continue };
                for error in row.as_object().unwrap().keys() {
                    let Some(column) = figure_of(table, row, error) else { continue };
                    // A figure that is certain has no interval to speak of.
                    let is_random =
                        |value: &f64| exact[error].as_f64() > Some(1e-7 * value.abs().max(1.0));
                    if let Some(value) = exact[&column].as_f64().filter(is_random) {
                        found.add(&kind(table, row, &column), row, &column, value);
                    }
                }
            }
        });
        for (kind, count) in coverage.0 {
            counted.insert(kind.split(' ').next().unwrap().to_owned());
            all.0.insert(format!("{kind} in study {}", number + 1), count);
        }
    }
    assert_eq!(met, counted);
    // A few thousand paths see few deficits in year 1, and leave some changes in a chance unclear.
    all.assert_honest(0.2, &["policyholder_deficit", "trade_off decline", "trade_off rbc_breach"]);
}
