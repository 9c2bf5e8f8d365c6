//! A study as a tree that can be edited, with its data files, and as TOML.
//!
//! Amounts of money and lists by year are marked in the tree. So a check can restate a study in
//! another unit, or over another horizon, without knowing its keys.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::{Value, json};

const AMOUNT: &str = "#amount";
const CURRENCY: &str = "#currency";
const BY_YEAR: &str = "#by_year";

/// The currency of a single company, and of a group's consolidated accounts.
pub const HOME_CURRENCY: &str = "USD";

#[derive(Debug, Clone)]
pub struct Document {
    pub root: Value,
    /// The text of each data file, by its name.
    pub files: BTreeMap<String, String>,
}

pub fn amount(size: f64, currency: &str) -> Value {
    json!({ AMOUNT: size, CURRENCY: currency })
}

/// A list of which the study gets as many values as it has years.
pub fn by_year(values: Vec<Value>) -> Value {
    json!({ BY_YEAR: values })
}

/// Whether this is an amount or a list by year, and so no table of the study.
pub fn is_marked(value: &Value) -> bool {
    value.get(AMOUNT).or(value.get(BY_YEAR)).is_some()
}

/// The size of an amount or a number. A key that is left out counts as 0.
pub fn size(value: &Value) -> f64 {
    value.get(AMOUNT).unwrap_or(value).as_f64().unwrap_or(0.0)
}

/// Multiplies a number, an amount or a list by year.
pub fn multiply(value: &mut Value, factor: f64) {
    match value {
        Value::Number(_) => *value = json!(size(value) * factor),
        Value::Array(items) => items.iter_mut().for_each(|item| multiply(item, factor)),
        Value::Object(members) => members.values_mut().for_each(|item| multiply(item, factor)),
        _ => {}
    }
}

/// The entries of a list. One that is left out has none.
pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The list at `key`, which is added to the table if it is not there.
pub fn list_mut<'a>(table: &'a mut Value, key: &str) -> &'a mut Vec<Value> {
    if table[key].is_null() {
        table[key] = json!([]);
    }
    table[key].as_array_mut().unwrap()
}

pub fn name(table: &Value) -> &str {
    table["name"].as_str().unwrap_or_default()
}

/// Takes these keys out of a table.
pub fn remove(table: &mut Value, keys: &[&str]) {
    if let Some(members) = table.as_object_mut() {
        members.retain(|key, _| !keys.contains(&key.as_str()));
    }
}

/// Adds the keys of the table `more` to `table`.
pub fn with(mut table: Value, more: Value) -> Value {
    table.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    table
}

/// Calls `change` on every table, at any depth, before the tables within it.
pub fn each_table(value: &mut Value, change: &mut dyn FnMut(&mut Value)) {
    if value.is_object() {
        change(value);
    }
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| each_table(item, change)),
        Value::Object(members) => members.values_mut().for_each(|item| each_table(item, change)),
        _ => {}
    }
}

impl Document {
    pub fn years(&self) -> usize {
        self.root["years"].as_u64().unwrap_or(1) as usize
    }

    pub fn entities(&self) -> &[Value] {
        list(&self.root["entity"])
    }

    pub fn entities_mut(&mut self) -> &mut Vec<Value> {
        list_mut(&mut self.root, "entity")
    }

    pub fn is_group(&self) -> bool {
        self.entities().len() > 1 || self.root["group"].is_object()
    }

    /// Each table that can have treaties: the entities, and then any group.
    pub fn cedants_mut(&mut self) -> Vec<&mut Value> {
        let mut cedants = Vec::new();
        for (key, value) in self.root.as_object_mut().unwrap() {
            match key.as_str() {
                "entity" => cedants.extend(value.as_array_mut().into_iter().flatten()),
                "group" => cedants.push(value),
                _ => {}
            }
        }
        cedants
    }

    /// A copy with a change made to it.
    pub fn edited(&self, edit: impl FnOnce(&mut Document)) -> Document {
        let mut copy = self.clone();
        edit(&mut copy);
        copy
    }

    /// The same without strategies, stresses and sensitivities.
    pub fn alone(&self) -> Document {
        self.edited(|copy| remove(&mut copy.root, &["strategy", "stress", "sensitivity"]))
    }

    /// Multiplies every amount whose currency `is_chosen`.
    pub fn restate(&mut self, factor: f64, is_chosen: impl Fn(&str) -> bool) {
        each_table(&mut self.root, &mut |table| {
            if table[CURRENCY].as_str().is_some_and(&is_chosen) {
                multiply(table, factor);
            }
        });
    }

    /// The tree as the product will read it, with no marks and no nulls.
    pub fn plain(&self) -> Value {
        plain(&self.root, self.years())
    }

    pub fn toml(&self) -> String {
        let mut text = String::new();
        write_table(&mut text, "", &self.plain());
        text
    }
}

impl fmt::Display for Document {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let study = self.toml();
        formatter.write_str(&study)?;
        for (name, text) in self.files.iter().filter(|(name, _)| study.contains(*name)) {
            write!(formatter, "\n# The file {name}:\n{text}")?;
        }
        Ok(())
    }
}

fn plain(value: &Value, years: usize) -> Value {
    match value {
        Value::Object(members) if members.contains_key(AMOUNT) => members[AMOUNT].clone(),
        Value::Object(members) if members.contains_key(BY_YEAR) => {
            list(&members[BY_YEAR]).iter().take(years).map(|item| plain(item, years)).collect()
        }
        Value::Object(members) => {
            let given = members.iter().filter(|(_, member)| !member.is_null());
            Value::Object(given.map(|(key, item)| (key.clone(), plain(item, years))).collect())
        }
        Value::Array(items) => items.iter().map(|item| plain(item, years)).collect(),
        _ => value.clone(),
    }
}

fn inline(value: &Value) -> String {
    match value {
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::Object(members) => {
            let pairs = members.iter().map(|(key, member)| format!("{key} = {}", inline(member)));
            format!("{{ {} }}", pairs.collect::<Vec<_>>().join(", "))
        }
        _ => value.to_string(),
    }
}

/// Lists of tables get headers of their own. Everything else is written inline.
fn write_table(text: &mut String, prefix: &str, table: &Value) {
    let has_headers = |value: &Value| value[0].is_object();
    let members = table.as_object().unwrap();
    for (key, value) in members.iter().filter(|(_, value)| !has_headers(value)) {
        *text += &format!("{key} = {}\n", inline(value));
    }
    for (key, entries) in members.iter().filter(|(_, value)| has_headers(value)) {
        for entry in list(entries) {
            *text += &format!("\n[[{prefix}{key}]]\n");
            write_table(text, &format!("{prefix}{key}."), entry);
        }
    }
}
