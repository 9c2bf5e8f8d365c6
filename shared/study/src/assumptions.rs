//! A study as a flat list of keys and values, to show and to compare.

use crate::document::{Given, Node};
use crate::section::{Item, Section, Value};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Assumption {
    /// Dotted, with each entry of a list by its name.
    pub key: String,
    pub value: String,
    /// Otherwise it is the default.
    pub is_given: bool,
}

fn listed(values: impl Iterator<Item = String>) -> String {
    format!("[{}]", values.collect::<Vec<_>>().join(", "))
}

fn of_node(node: &Node) -> String {
    match &node.value {
        Given::Number(number, _) => number.to_string(),
        Given::Flag(flag) => flag.to_string(),
        Given::Text(text) => text.clone(),
        Given::List(items) => listed(items.iter().map(of_node)),
        Given::Table(entries) => {
            let entries: Vec<String> = entries
                .0
                .iter()
                .map(|entry| format!("{} = {}", entry.name, of_node(&entry.node)))
                .collect();
            format!("{{ {} }}", entries.join(", "))
        }
        Given::Other => String::new(),
    }
}

fn of_item(item: &Item) -> String {
    match &item.value {
        Value::Number(number) => number.to_string(),
        Value::Whole(whole) => whole.to_string(),
        Value::Flag(flag) => flag.to_string(),
        Value::List(items) => listed(items.iter().map(of_item)),
        Value::Raw(node) => of_node(node),
        _ => item.text().into(),
    }
}

/// What tells an entry of a list from the others.
fn label(entry: &Section, number: usize) -> String {
    let parts = ["name", "line", "segment", "entity", "key"].map(|key| entry.text(key));
    match parts {
        [name, ..] if !name.is_empty() => name.into(),
        ["", "", "", "", ""] => {
            entry.whole("year").map_or(number.to_string(), |year| year.to_string())
        }
        _ => parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" "),
    }
}

pub(crate) fn add(table: &Section, path: &str, all: &mut Vec<Assumption>) {
    for (name, item) in table
        .entries
        .iter()
        .filter(|entry| table.has(entry.0) && (entry.0 != "name" || path.is_empty()))
    {
        let (key, entries) = (format!("{path}{name}"), table.tables(name));
        if let Some(inner) = item.table() {
            add(inner, &format!("{key}."), all);
        } else if entries.is_empty() {
            all.push(Assumption { key, value: of_item(item), is_given: table.is_given(name) });
        } else {
            let labels: Vec<String> =
                (1..).zip(&entries).map(|(number, entry)| label(entry, number)).collect();
            // Their order matters too: treaties apply in it.
            let is_given = entries.iter().all(|entry| entry.has("name")) && entries.len() > 1;
            all.push(Assumption {
                key: key.clone(),
                value: listed(labels.iter().cloned()),
                is_given,
            });
            entries
                .iter()
                .zip(labels)
                .for_each(|(entry, label)| add(entry, &format!("{key}.{label}."), all));
        }
    }
}
