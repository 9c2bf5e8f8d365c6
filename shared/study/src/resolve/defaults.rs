//! Which of the stand-in values that `init` wrote are still in the study.

use crate::section::{Item, Section, Value};

/// Whether any value at `path` below `item` is `value`. A list of numbers goes by its first.
fn holds(item: &Item, path: &[&str], value: f64) -> bool {
    match (&item.value, path) {
        (Value::Table(table), [key, rest @ ..]) => holds(table.get(key), rest, value),
        (Value::List(items), []) => items.first().is_some_and(|first| holds(first, path, value)),
        (Value::List(items), _) => items.iter().any(|item| holds(item, path, value)),
        (&Value::Whole(whole), []) => whole as f64 == value,
        (_, path) => path.is_empty() && item.number() == value,
    }
}

pub(super) fn remaining(root: &Section) -> Vec<String> {
    let remains = |entry: &&Section| {
        let path: Vec<&str> = entry.text("key").split('.').collect();
        holds(root.get(path[0]), &path[1..], entry.number("value"))
    };
    root.tables("defaults")
        .into_iter()
        .filter(remains)
        .map(|entry| entry.text("key").into())
        .collect()
}
