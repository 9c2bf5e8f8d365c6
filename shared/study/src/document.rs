//! A TOML document as a tree that knows its places in the file, and that a strategy can edit.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::problems::Span;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Node {
    pub(crate) span: Span,
    pub(crate) value: Given,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Given {
    /// With the exact integer, if it is one.
    Number(f64, Option<i64>),
    Flag(bool),
    Text(String),
    List(Vec<Node>),
    Table(Entries),
    /// A date, which no key takes.
    Other,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Entries(pub(crate) Vec<Entry>);

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) name_span: Span,
    pub(crate) node: Node,
}

fn moved(span: Span, offset: usize) -> Span {
    span.start + offset..span.end + offset
}

impl Given {
    /// A float such as `1e6` is a whole number too.
    pub(crate) fn number(number: f64) -> Given {
        Given::Number(
            number,
            (number.fract() == 0.0 && number.abs() < 9e15).then_some(number as i64),
        )
    }
}

impl Node {
    /// Whether it, or any value within it, was written at `span`.
    pub(crate) fn has_part_at(&self, span: &Span) -> bool {
        self.span == *span
            || match &self.value {
                Given::List(items) => items.iter().any(|item| item.has_part_at(span)),
                Given::Table(entries) => entries.0.iter().any(|entry| entry.node.has_part_at(span)),
                _ => false,
            }
    }

    fn new(given: &Spanned<DeValue>, offset: usize) -> Node {
        let value = match given.get_ref() {
            DeValue::Integer(integer) => {
                match i64::from_str_radix(integer.as_str(), integer.radix()) {
                    Ok(whole) => Given::Number(whole as f64, Some(whole)),
                    Err(_) if integer.radix() != 10 => Given::Other,
                    Err(_) => integer.as_str().parse().map_or(Given::Other, Given::number),
                }
            }
            DeValue::Float(float) => float.as_str().parse().map_or(Given::Other, Given::number),
            DeValue::Boolean(flag) => Given::Flag(*flag),
            DeValue::String(text) => Given::Text(text.to_string()),
            DeValue::Array(items) => {
                Given::List(items.iter().map(|item| Node::new(item, offset)).collect())
            }
            DeValue::Table(table) => Given::Table(Entries::new(table, offset)),
            DeValue::Datetime(_) => Given::Other,
        };
        Node { span: moved(given.span(), offset), value }
    }

    pub(crate) fn span(&self) -> Span {
        self.span.clone()
    }

    pub(crate) fn number(&self) -> Option<f64> {
        if let Given::Number(number, _) = self.value { Some(number) } else { None }
    }

    pub(crate) fn whole(&self) -> Option<i64> {
        if let Given::Number(_, whole) = self.value { whole } else { None }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Given::Text(text) = &self.value { Some(text) } else { None }
    }

    pub(crate) fn list(&self) -> Option<&[Node]> {
        if let Given::List(items) = &self.value { Some(items) } else { None }
    }

    pub(crate) fn table(&self) -> Option<&Entries> {
        if let Given::Table(entries) = &self.value { Some(entries) } else { None }
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Node> {
        self.table()?.get(name)
    }
}

impl Entries {
    /// `offset` is where its file starts.
    pub(crate) fn new(table: &DeTable, offset: usize) -> Entries {
        let entry = |(name, value): (&Spanned<toml::de::DeString>, _)| Entry {
            name: name.get_ref().to_string(),
            name_span: moved(name.span(), offset),
            node: Node::new(value, offset),
        };
        Entries(table.iter().map(entry).collect())
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Node> {
        self.0.iter().find(|entry| entry.name == name).map(|entry| &entry.node)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub(crate) fn remove(&mut self, name: &str) {
        self.0.retain(|entry| entry.name != name);
    }

    /// The value at `name`, which is an empty table at `span` if there was none.
    pub(crate) fn open(&mut self, name: &str, span: &Span) -> &mut Node {
        let at = self.0.iter().position(|entry| entry.name == name).unwrap_or_else(|| {
            let node = Node { span: span.clone(), value: Given::Table(Entries::default()) };
            self.0.push(Entry { name: name.into(), name_span: span.clone(), node });
            self.0.len() - 1
        });
        &mut self.0[at].node
    }
}
