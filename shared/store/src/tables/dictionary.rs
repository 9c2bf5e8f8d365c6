//! The data dictionary, from the same definitions as the files.

use arrow_schema::DataType;
use tailrace_model::Output;

use super::paths::definitions;
use super::{AllocationRow, CoalitionRow, Definition, RESULT_TABLES, StatisticRow, output_name};

/// Markdown with one section for each table.
pub fn dictionary_page() -> String {
    let results =
        [StatisticRow::definitions(), CoalitionRow::definitions(), AllocationRow::definitions()];
    let coalitions = ["c1`, `c2`, … `c63".to_owned()];
    let of_paths =
        Output::KEPT.map(|output| (output_name(output), definitions(output, &coalitions)));
    let all = RESULT_TABLES.into_iter().zip(results).chain(of_paths);
    all.map(|(name, columns)| section(name, &columns)).collect()
}

fn section(table: &str, columns: &[Definition]) -> String {
    let row = |Definition { field, unit, doc }: &Definition| {
        let kind = match field.data_type() {
            DataType::Utf8 | DataType::Dictionary(..) => "text",
            DataType::Int32 => "int32",
            DataType::Int64 => "int64",
            _ => "double",
        };
        format!("| `{}` | {kind} | {unit} | {doc} |\n", field.name())
    };
    let rows: String = columns.iter().map(row).collect();
    format!("\n### `{table}`\n\n| Column | Type | Unit | Meaning |\n|---|---|---|---|\n{rows}")
}
