//! The result tables as plain rows, and as CSV.

use serde_json::Value;
use tailrace_store::tables::{Definition, Results};

pub struct Exported {
    pub name: &'static str,
    pub columns: Vec<Definition>,
    pub rows: Vec<Vec<Value>>,
}

/// Each table that has any rows.
pub fn exported(results: &Results) -> Vec<Exported> {
    let all = serde_json::json!(results);
    let table = |(name, columns): (&'static str, Vec<Definition>)| {
        let cells = |row: &Value| columns.iter().map(|column| row[column.name()].clone()).collect();
        let rows: Vec<Vec<Value>> = all[name].as_array()?.iter().map(cells).collect();
        (!rows.is_empty()).then_some(Exported { name, columns, rows })
    };
    Results::definitions().into_iter().filter_map(table).collect()
}

/// A spreadsheet would take text with one of these first as a formula, whether or not it is in quotes.
fn csv_text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

impl Exported {
    /// Numbers keep every bit, and a null is blank.
    pub fn csv(&self) -> String {
        let cell = |cell: &Value| match cell {
            Value::String(text) => csv_text(text),
            Value::Null => String::new(),
            number => number.to_string(),
        };
        let header = self.columns.iter().map(Definition::name).collect::<Vec<_>>().join(",");
        let rows = self.rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(","));
        [header].into_iter().chain(rows).map(|line| line + "\r\n").collect()
    }
}
