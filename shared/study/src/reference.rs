//! The study format as the tables of its reference page.

use crate::format::{Key, Kind, Need, STUDY, Table, Variant};

/// Markdown with one section for each table of the format.
pub fn reference_page() -> String {
    STUDY.descendants().iter().map(|(header, table)| section(header, table)).collect()
}

fn section(header: &str, table: &Table) -> String {
    let mut text = match (header, table.name) {
        ("", "study") => "\n### Top level\n".to_owned(),
        ("", name) => format!("\n### A {name}\n\n{}\n", table.doc),
        _ => format!("\n### `{header}`\n\n{}\n", table.doc),
    };
    text += &keys(table.keys);
    let Some(tag) = &table.tag else { return text };
    text += &format!("\n`{}` is required, and decides the other keys:\n", tag.key);
    let names = |variant: &Variant| variant.keys.iter().map(|key| key.doc).collect::<Vec<_>>();
    for alike in tag.variants.chunk_by(|a, b| names(a) == names(b)) {
        text += "\n";
        for variant in alike {
            text += &format!("- **`{}`**: {}\n", variant.name, variant.doc);
        }
        text += &keys(alike[0].keys);
    }
    text
}

fn keys(keys: &[Key]) -> String {
    // A nested table that may be left out has a section of its own, and needs no row.
    let has_row = |key: &&Key| match (key.kind, key.need) {
        (Kind::Table(table) | Kind::Tables(table), Need::Optional) => key.doc != table.doc,
        _ => true,
    };
    let rows: String = keys.iter().filter(has_row).map(row).collect();
    if rows.is_empty() {
        return rows;
    }
    format!("\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n{rows}")
}

fn row(key: &Key) -> String {
    let value = match key.kind {
        Kind::Number(bounds) => format!("number, {}", bounds.describe()),
        Kind::Whole(low, i64::MAX) => format!("whole number, {low} or more"),
        Kind::Whole(low, high) => format!("whole number, from {low} to {high}"),
        Kind::Flag => "`true` or `false`".into(),
        Kind::Text => "text".into(),
        Kind::Choice(names) => format!("`{}`", names.join("`, `")),
        Kind::ByYear(bounds) => format!("by year, {}", bounds.describe()),
        Kind::Numbers(bounds) => format!("list of numbers, {}", bounds.describe()),
        Kind::Texts => "list of texts".into(),
        Kind::Correlations => "number or matrix".into(),
        Kind::Table(_) | Kind::Changes => "table".into(),
        Kind::Values => "list".into(),
        Kind::Tables(_) => "list of tables".into(),
        Kind::Random(_, table) => format!("[{0}](#a-{0})", table.name),
    };
    let default = match key.need {
        Need::Required => "required".into(),
        Need::Unless(other) => format!("required without `{other}`"),
        Need::Optional => String::new(),
        Need::Number(number) => number.to_string(),
        Need::Numbers(numbers) => format!("`{numbers:?}`"),
        Need::Text(text) => format!("`{text}`"),
        Need::False => "`false`".into(),
    };
    format!("| `{}` | {value} | {default} | {} |\n", key.name, key.doc)
}
