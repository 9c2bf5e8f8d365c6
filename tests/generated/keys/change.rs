//! Other values for a key. They stay within the schema's range, so that no change is refused
//! merely for leaving it.

use serde_json::{Value, json};

use super::schema::Occurrence;
use crate::document::{Document, list};

/// Copies of the study, each with another value of the key or without it.
pub fn copies(document: &Document, occurrence: &Occurrence) -> Vec<Document> {
    let given = document.root.pointer(&occurrence.pointer).unwrap();
    let copy = |value: Value| {
        document.edited(|copy| *copy.root.pointer_mut(&occurrence.pointer).unwrap() = value)
    };
    other_values(given, occurrence.allowed)
        .into_iter()
        .filter(|value| value != given)
        .map(copy)
        .collect()
}

/// A null leaves the key out.
fn other_values(given: &Value, allowed: &Value) -> Vec<Value> {
    match given {
        Value::Bool(flag) => vec![json!(!flag)],
        Value::String(_) if list(&allowed["enum"]).len() > 1 => list(&allowed["enum"]).to_vec(),
        Value::String(text) => match text.parse::<i64>() {
            Ok(number) => vec![json!((number - 1).to_string())],
            Err(_) => vec![json!(format!("{text}x"))],
        },
        Value::Number(_) if allowed["type"] == "integer" => {
            let number = given.as_i64().unwrap();
            let others = [number + 1, number - 1, number * 2];
            let is_in_range = |other: &i64| within_range(*other as f64, allowed) == *other as f64;
            let is_only_value = allowed["minimum"] == allowed["maximum"];
            others
                .into_iter()
                .filter(|other| is_in_range(other) || is_only_value)
                .map(Value::from)
                .collect()
        }
        Value::Number(_) => moved_numbers(given, allowed),
        Value::Array(entries) if entries.first().is_some_and(Value::is_number) => {
            moved_numbers(given, allowed)
        }
        Value::Array(entries) if entries.len() > 1 => vec![json!(entries[1..]), Value::Null],
        _ => vec![Value::Null],
    }
}

/// The number, or every number of the list, made smaller and then larger.
fn moved_numbers(given: &Value, allowed: &Value) -> Vec<Value> {
    let moves: [fn(f64) -> f64; 2] = [|number| number * 0.7, |number| number * 1.3 + 0.01];
    let moved = |step: fn(f64) -> f64| {
        let one = |number: &Value| json!(within_range(step(number.as_f64().unwrap()), allowed));
        given.as_array().map_or_else(|| one(given), |numbers| numbers.iter().map(one).collect())
    };
    moves.map(moved).into()
}

fn within_range(number: f64, allowed: &Value) -> f64 {
    let mut forms = [allowed, &allowed["items"]].into_iter().chain(list(&allowed["anyOf"]));
    let range = forms.find_map(|form| form["minimum"].as_f64().zip(form["maximum"].as_f64()));
    range.map_or(number, |(least, most)| number.clamp(least, most))
}
