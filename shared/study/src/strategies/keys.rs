//! Finds what a dotted key such as `entity.line.motor.premium.growth` names in a document.
//!
//! An entry of a list of tables goes by its name, by its number from 1, or by `*` for each. If a list
//! has one entry, and that is the entity or has no name, it may be left out of the key.

use crate::document::{Entries, Given, Node};
use crate::format::{Key, Kind, STUDY, Table};
use crate::problems::{Problems, Span};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Step {
    Key(&'static str),
    Entry(usize),
}

/// Somewhere that a value is or could be.
#[derive(Clone)]
pub(super) struct Spot {
    pub(super) steps: Vec<Step>,
    /// The key as a user would write it, with no `*`.
    pub(super) label: String,
    /// The key that it is, or whose list it is an entry of.
    pub(super) key: Key,
    /// The name of an entry that is not there yet.
    pub(super) new_name: Option<String>,
}

impl Spot {
    pub(super) fn root() -> Spot {
        let key = crate::format::section("", &STUDY);
        Spot { steps: Vec::new(), label: String::new(), key, new_name: None }
    }

    pub(super) fn is_entry(&self) -> bool {
        matches!(self.steps.last(), Some(Step::Entry(_)))
    }

    /// The format of the table that it is, or that its entries are.
    pub(super) fn format(&self) -> Option<&'static Table> {
        match self.key.kind {
            Kind::Table(table) | Kind::Tables(table) | Kind::Random(_, table) => Some(table),
            _ => None,
        }
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self.key.kind, Kind::Tables(_)) && !self.is_entry()
    }

    fn then(&self, step: Step, part: &str) -> Spot {
        let dot = if self.label.is_empty() || part.is_empty() { "" } else { "." };
        let (steps, label) =
            ([&self.steps[..], &[step]].concat(), format!("{}{dot}{part}", self.label));
        Spot { steps, label, ..self.clone() }
    }

    pub(super) fn child(&self, key: &Key) -> Spot {
        Spot { key: *key, ..self.then(Step::Key(key.name), key.name) }
    }

    /// Of a list: each entry, with its name if it has one.
    pub(super) fn entries(&self, root: &Node) -> Vec<(Spot, Option<String>)> {
        let items = self.get(root).and_then(Node::list).unwrap_or_default();
        let entry = |(at, item): (usize, &Node)| {
            let text = ["name", "line"].iter().find_map(|key| item.get(key)?.text());
            let name = text
                .map(|name| name.trim().to_owned())
                .or(item.get("year").and_then(Node::whole).map(|year| year.to_string()));
            let part = match &name {
                _ if items.len() == 1 && (name.is_none() || self.key.name == "entity") => {
                    String::new()
                }
                Some(name) => name.clone(),
                None => (at + 1).to_string(),
            };
            (self.then(Step::Entry(at), &part), name)
        };
        items.iter().enumerate().map(entry).collect()
    }

    pub(super) fn get<'a>(&self, root: &'a Node) -> Option<&'a Node> {
        self.steps.iter().try_fold(root, |node, step| match step {
            Step::Key(name) => node.get(name),
            Step::Entry(at) => node.list()?.get(*at),
        })
    }
}

/// The value at `steps`, with whatever leads to it made at `span`.
pub(super) fn open<'a>(root: &'a mut Node, steps: &[Step], span: &Span) -> &'a mut Node {
    steps.iter().fold(root, |node, step| {
        let empty = Given::Table(Entries::default());
        match (step, &node.value) {
            (Step::Key(_), Given::Table(_)) | (Step::Entry(_), Given::List(_)) => {}
            (Step::Key(_), _) => node.value = empty.clone(),
            (Step::Entry(_), _) => node.value = Given::List(Vec::new()),
        }
        match (step, &mut node.value) {
            (Step::Key(name), Given::Table(entries)) => entries.open(name, span),
            (&Step::Entry(at), Given::List(items)) => {
                items.resize(items.len().max(at + 1), Node { span: span.clone(), value: empty });
                &mut items[at]
            }
            _ => unreachable!("the value has just been given the step's kind"),
        }
    })
}

/// Why a key names nothing: a message, the part at fault, and what it could have been.
pub(super) struct Miss(pub(super) String, pub(super) String, pub(super) Vec<String>);

impl Miss {
    pub(super) fn plain(message: String) -> Miss {
        Miss(message, String::new(), Vec::new())
    }

    pub(super) fn report(self, problems: &mut Problems, span: &Span) {
        problems.error(span.clone(), self.0).suggest(&self.1, &self.2);
    }

    pub(super) fn no_entry(list: &Spot, name: &str, root: &Node) -> Miss {
        let numbered = (1..).zip(list.entries(root));
        let names = numbered.map(|(number, entry)| entry.1.unwrap_or(number.to_string()));
        Miss(format!("`{}` has no entry `{name}`", list.label), name.into(), names.collect())
    }
}

/// What `parts` name, going on from `spot`. With `may_add`, the last may be a new entry of a list.
pub(super) fn locate(
    root: &Node,
    spot: Spot,
    parts: &[&str],
    may_add: bool,
) -> Result<Vec<Spot>, Miss> {
    let Some((&first, rest)) = parts.split_first() else { return Ok(vec![spot]) };
    let Some(format) = spot.format() else {
        return Err(Miss::plain(format!(
            "`{}` is a value, with no `{first}` within it",
            spot.label
        )));
    };
    let key = format.every_key().find(|key| key.name == first);
    if !spot.is_list() {
        let tag = format.tag.as_ref().filter(|tag| tag.key == first);
        let tag = tag.map(|tag| crate::format::required(tag.key, Kind::Text, ""));
        let Some(key) = key.copied().or(tag) else {
            let mut known: Vec<String> = format.every_key().map(|key| key.name.into()).collect();
            known.sort_unstable();
            known.dedup();
            return Err(Miss(format!("unknown key `{first}`"), first.into(), known));
        };
        return locate(root, spot.child(&key), rest, may_add);
    }
    let entries = spot.entries(root);
    if first == "*" && !entries.is_empty() {
        let each = entries.into_iter().map(|entry| locate(root, entry.0, rest, may_add));
        return Ok(each.collect::<Result<Vec<_>, _>>()?.concat());
    }
    // A name may have dots in it.
    for taken in (1..=parts.len()).rev() {
        let name = Some(parts[..taken].join("."));
        if let Some((entry, _)) = entries.iter().find(|entry| entry.1 == name) {
            return locate(root, entry.clone(), &parts[taken..], may_add);
        }
    }
    let numbered =
        first.parse::<usize>().ok().and_then(|number| entries.get(number.checked_sub(1)?));
    match (numbered, &entries[..]) {
        (Some((entry, _)), _) => locate(root, entry.clone(), rest, may_add),
        (_, [(only, _)])
            if only.label == spot.label && (key.is_some() || spot.key.name == "entity") =>
        {
            locate(root, only.clone(), parts, may_add)
        }
        _ if may_add && rest.is_empty() && format.keys.iter().any(|key| key.name == "name") => {
            Ok(vec![Spot {
                new_name: Some(first.into()),
                ..spot.then(Step::Entry(entries.len()), first)
            }])
        }
        _ => Err(Miss::no_entry(&spot, first, root)),
    }
}

/// What a whole dotted key names.
pub(super) fn find(root: &Node, key: &str) -> Result<Vec<Spot>, Miss> {
    locate(root, Spot::root(), &key.split('.').map(str::trim).collect::<Vec<_>>(), false)
}
