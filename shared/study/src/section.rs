//! A study's tables after their keys, types and ranges have been checked.
//!
//! A value that was refused reads as NaN, an empty text or an empty list. Comparisons with NaN are
//! false, so later checks stay quiet about a mistake that has already been reported.

use crate::document::Node;
use crate::problems::Span;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    /// Left out, with no default.
    Absent,
    /// Already reported.
    Refused,
    Number(f64),
    Whole(i64),
    Flag(bool),
    Text(String),
    List(Vec<Item>),
    Table(Section),
    /// Checked only once a strategy has put it in its place.
    Raw(Node),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Item {
    /// The value's place, or that of its table if it was left out.
    pub(crate) span: Span,
    pub(crate) value: Value,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Section {
    pub(crate) span: Span,
    /// Every key that the table may take, with defaults filled in.
    pub(crate) entries: Vec<(&'static str, Item)>,
}

static ABSENT: Item = Item { span: 0..0, value: Value::Absent };

impl Section {
    pub(crate) fn get(&self, key: &str) -> &Item {
        self.entries.iter().find(|entry| entry.0 == key).map_or(&ABSENT, |entry| &entry.1)
    }

    pub(crate) fn span_of(&self, key: &str) -> Span {
        self.get(key).span.clone()
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        !matches!(self.get(key).value, Value::Absent)
    }

    /// Whether the file has the key, as opposed to its default standing in.
    pub(crate) fn is_given(&self, key: &str) -> bool {
        self.has(key) && self.get(key).span != self.span
    }

    pub(crate) fn number(&self, key: &str) -> f64 {
        self.get(key).number()
    }

    pub(crate) fn optional_number(&self, key: &str) -> Option<f64> {
        self.has(key).then(|| self.number(key))
    }

    pub(crate) fn whole(&self, key: &str) -> Option<i64> {
        match self.get(key).value {
            Value::Whole(whole) => Some(whole),
            _ => None,
        }
    }

    pub(crate) fn flag(&self, key: &str) -> bool {
        matches!(self.get(key).value, Value::Flag(true))
    }

    pub(crate) fn text(&self, key: &str) -> &str {
        self.get(key).text()
    }

    pub(crate) fn numbers(&self, key: &str) -> Vec<f64> {
        self.get(key).numbers()
    }

    pub(crate) fn table(&self, key: &str) -> Option<&Section> {
        self.get(key).table()
    }

    pub(crate) fn tables(&self, key: &str) -> Vec<&Section> {
        self.get(key).list().iter().filter_map(Item::table).collect()
    }

    /// The number at `key` of the table at `table`, or 0 if there is no such table.
    pub(crate) fn nested_number(&self, table: &str, key: &str) -> f64 {
        match self.table(table) {
            Some(table) => table.number(key),
            None if self.has(table) => f64::NAN,
            None => 0.0,
        }
    }

    /// Whether nothing in the table or below it was refused.
    pub(crate) fn is_sound(&self) -> bool {
        self.entries.iter().all(|entry| entry.1.is_sound())
    }
}

impl Item {
    pub(crate) fn number(&self) -> f64 {
        match self.value {
            Value::Number(number) => number,
            _ => f64::NAN,
        }
    }

    pub(crate) fn text(&self) -> &str {
        match &self.value {
            Value::Text(text) => text,
            _ => "",
        }
    }

    pub(crate) fn list(&self) -> &[Item] {
        match &self.value {
            Value::List(items) => items,
            _ => &[],
        }
    }

    pub(crate) fn numbers(&self) -> Vec<f64> {
        self.list().iter().map(Item::number).collect()
    }

    pub(crate) fn table(&self) -> Option<&Section> {
        match &self.value {
            Value::Table(section) => Some(section),
            _ => None,
        }
    }

    pub(crate) fn raw(&self) -> Option<&Node> {
        if let Value::Raw(node) = &self.value { Some(node) } else { None }
    }

    pub(crate) fn is_refused(&self) -> bool {
        matches!(self.value, Value::Refused)
    }

    pub(crate) fn is_sound(&self) -> bool {
        match &self.value {
            Value::Refused => false,
            Value::List(items) => items.iter().all(Item::is_sound),
            Value::Table(section) => section.is_sound(),
            _ => true,
        }
    }
}
