//! The data dictionary, from the same definitions as the files.

use bytes::Bytes;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};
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
        .chain(Output::FURTHER)
        .map(|output| {
            let numbered = Vec::from_iter(output.numbered().map(|column| column.name.to_owned()));
            (output_name(output), definitions(output, &numbered))
        });
    let all = Results::definitions().into_iter().chain(of_paths);
    all.map(|(name, columns)| section(name, &columns)).collect()
}

/// The columns that a `file` has, which may be fewer than today's `known` ones.
pub(crate) fn columns_of(
    file: &Bytes,
    known: &[Definition],
) -> parquet::errors::Result<Vec<Definition>> {
    let metadata =
        ArrowReaderMetadata::load(file, ArrowReaderOptions::new().with_skip_arrow_metadata(true))?;
    let column = |field: &arrow_schema::FieldRef| {
        let (unit, doc) = known
            .iter()
            .find(|one| one.name() == field.name())
            .map_or(("", ""), |one| (one.unit, one.doc));
        Definition { field: (**field).clone(), unit, doc }
    };
    Ok(metadata.schema().fields().iter().map(column).collect())
}

fn section(table: &str, columns: &[Definition]) -> String {
    let row = |one: &Definition| {
        format!("| `{}` | {} | {} | {} |\n", one.name(), one.kind(), one.unit, one.doc)
    };
    let rows: String = columns.iter().map(row).collect();
    format!("\n### `{table}`\n\n| Column | Type | Unit | Meaning |\n|---|---|---|---|\n{rows}")
}
