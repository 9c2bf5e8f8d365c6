//! The data dictionary, from the same definitions as the files.

use arrow_schema::DataType;
use tailrace_model::Output;

use super::paths::definitions;
use super::{Definition, Results, output_name};

/// Markdown with one section for each table.
pub fn dictionary_page() -> String {
    let of_paths = Output::COMPANY
        .into_iter()
        .chain(Output::CAPITAL)
        .chain([Output::Outcomes])
        .chain(Output::ANALYSIS)
        .map(|output| {
            let numbered = Vec::from_iter(output.numbered().map(|column| column.name.to_owned()));
            (output_name(output), definitions(output, &numbered))
        });
    let all = Results::definitions().into_iter().chain(of_paths);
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
