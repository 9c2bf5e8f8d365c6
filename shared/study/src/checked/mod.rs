//! Checks a TOML document against the format: its syntax, and which keys each table has.

mod values;

use toml::de::DeTable;

use crate::FORMAT_VERSION;
use crate::document::{Entries, Entry, Node};
use crate::format::{Key, Kind, Need, STUDY, Table, Variant};
use crate::problems::{Problems, Span, Text, nearest};
use crate::section::{Item, Section, Value};

/// `None` if the text is not TOML of a version that can be read.
pub(crate) fn document(
    Text { text, start: offset, .. }: &Text,
    problems: &mut Problems,
) -> Option<Entries> {
    let (root, errors) = DeTable::parse_recoverable(text);
    let mut lines = Vec::new();
    for error in errors.iter().take(1000) {
        let span = error.span().unwrap_or(0..0);
        let start = text[..text.floor_char_boundary(span.start)].rfind('\n').map_or(0, |at| at + 1);
        // One slip often trips the parser several times on its line.
        if !lines.contains(&start) {
            lines.push(start);
            let problem = problems.error(
                span.start + offset..span.end + offset,
                format!("this is not TOML: {}", error.message()),
            );
            if let Some(help) = syntax_help(text[start..].lines().next().unwrap_or("")) {
                problem.help(help);
            }
        }
    }
    if !errors.is_empty() {
        return None;
    }
    let root = Entries::new(root.get_ref(), *offset);
    if let Some(given) = root.get("format_version")
        && let Some(version) = given.whole()
        && version > i64::from(FORMAT_VERSION)
    {
        let message = format!(
            "this study has format version {version}, and this Tailrace reads up to {FORMAT_VERSION}"
        );
        problems.error(given.span(), message).help("upgrade Tailrace");
        return None;
    }
    Some(root)
}

/// The checked top level.
pub(crate) fn study(root: &Entries, problems: &mut Problems) -> Section {
    Checker { problems, years: years(root) }.table(&STUDY, root, 0..0)
}

/// The horizon that lists by year must cover, if it is known.
fn years(root: &Entries) -> Option<usize> {
    let years = root.get("years").map_or(Some(1), Node::whole)?;
    (1..=50).contains(&years).then_some(years as usize)
}

fn syntax_help(line: &str) -> Option<&'static str> {
    let line = line.split('#').next().unwrap_or(line);
    let digit_comma = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    Some(if line.contains(['“', '”', '‘', '’']) {
        "use straight quotes (\") in place of curly ones"
    } else if line.chars().any(|c| c.is_whitespace() && !c.is_ascii() || c == '\u{200b}') {
        "this line holds a no-break or invisible space; replace it with a plain one"
    } else if line.contains(['−', '–']) {
        "use a plain hyphen (-) as the minus sign"
    } else if line.contains('%') {
        "write a percentage as a decimal: 0.35 for 35%"
    } else if line.as_bytes().windows(3).any(digit_comma) {
        "write numbers with a decimal point and no commas: 1_250_000.5"
    } else {
        return None;
    })
}

struct Checker<'a> {
    problems: &'a mut Problems,
    years: Option<usize>,
}

impl Checker<'_> {
    fn table(&mut self, format: &'static Table, given: &Entries, span: Span) -> Section {
        let variant = self.variant(format, given, &span);
        let keys: Vec<&Key> =
            format.keys.iter().chain(variant.map_or(&[][..], |v| v.keys)).collect();
        let misspelt = self.unknown_keys(format, variant, &keys, given);
        let mut entries = Vec::new();
        if let Some(tag) = &format.tag {
            let value = variant.map_or(Value::Refused, |variant| Value::Text(variant.name.into()));
            let span = given.get(tag.key).map_or(span.clone(), |value| value.span());
            entries.push((tag.key, Item { span, value }));
        }
        for key in keys {
            let item = match given.get(key.name) {
                Some(value) => self.item(key, value),
                None if misspelt.contains(&key.name) => {
                    Item { span: span.clone(), value: Value::Refused }
                }
                None => {
                    Item { span: span.clone(), value: self.left_out(format, key, given, &span) }
                }
            };
            entries.push((key.name, item));
        }
        Section { span, entries }
    }

    fn variant(
        &mut self,
        format: &Table,
        given: &Entries,
        span: &Span,
    ) -> Option<&'static Variant> {
        let tag = format.tag.as_ref()?;
        let names: Vec<_> = tag.variants.iter().map(|variant| variant.name).collect();
        let Some(value) = given.get(tag.key) else {
            // A misspelt tag is reported as an unknown key.
            let is_misspelling = |name: &str| {
                format.every_key().all(|key| key.name != name)
                    && nearest(name, &[tag.key]).is_some()
            };
            if !given.0.iter().any(|entry| is_misspelling(&entry.name)) {
                let message = format!("`{}` is missing here", tag.key);
                self.problems.error(span.clone(), message).suggest("", &names);
            }
            return None;
        };
        self.choice(tag.key, &names, value).map(|index| &tag.variants[index])
    }

    /// Reports the keys that the table does not take, and returns those that they seem to mean.
    fn unknown_keys(
        &mut self,
        format: &'static Table,
        variant: Option<&Variant>,
        keys: &[&Key],
        given: &Entries,
    ) -> Vec<&'static str> {
        let mut known: Vec<&str> = match variant {
            Some(_) => keys.iter().map(|key| key.name).collect(),
            None => format.every_key().map(|key| key.name).collect(),
        };
        known.extend(format.tag.as_ref().map(|tag| tag.key));
        let mut unused = known.clone();
        unused.retain(|name| !given.has(name));
        unused.sort_unstable();
        unused.dedup();
        let mut meant = Vec::new();
        for Entry { name, name_span, .. } in
            given.0.iter().filter(|entry| !known.contains(&entry.name.as_str()))
        {
            if self.problems.is_flooded() {
                break;
            }
            let (span, name) = (name_span.clone(), name.as_str());
            if let Some(variant) = variant.filter(|_| format.every_key().any(|k| k.name == name)) {
                let message = format!("`{name}` does not apply to `{}`", variant.name);
                self.problems.error(span, message).suggest("", &unused);
                continue;
            }
            let problem = self.problems.error(span, format!("unknown key `{name}`"));
            let near = nearest(name, &unused);
            match home_of(name).filter(|_| near.is_none()) {
                Some(home) => problem.help(format!("`{name}` belongs {home}")),
                None => problem.suggest(name, &unused),
            }
            meant.extend(near.map(|index| unused[index]));
        }
        meant
    }

    fn left_out(&mut self, table: &Table, key: &Key, given: &Entries, span: &Span) -> Value {
        let number = |&number| Item { span: span.clone(), value: Value::Number(number) };
        match (key.need, key.kind) {
            (Need::Unless(other), _) if given.has(other) => Value::Absent,
            (Need::Required | Need::Unless(_), _) => {
                let message = format!("this {} needs `{}`", table.name.replace('_', " "), key.name);
                self.problems
                    .error(span.clone(), message)
                    .help(format!("{}: {}", key.name, key.doc));
                Value::Refused
            }
            // A table that needs no key stands for its defaults.
            (Need::Optional, Kind::Table(inner)) if is_all_optional(inner) => {
                Value::Table(self.table(inner, &Entries::default(), span.clone()))
            }
            (Need::Optional, _) => Value::Absent,
            (Need::Number(default), Kind::Whole(..)) => Value::Whole(default as i64),
            (Need::Number(default), _) => Value::Number(default),
            (Need::Numbers(defaults), _) => Value::List(defaults.iter().map(number).collect()),
            (Need::Text(default), _) => Value::Text(default.into()),
            (Need::False, _) => Value::Flag(false),
        }
    }

    fn choice(&mut self, key: &str, names: &[&str], given: &Node) -> Option<usize> {
        let text = given.text();
        let index = names.iter().position(|name| Some(*name) == text);
        if index.is_none() {
            let message = match text {
                Some(text) => format!("`{text}` is not a choice for `{key}`"),
                None => format!("`{key}` must be a word in quotes"),
            };
            self.problems.error(given.span(), message).suggest(text.unwrap_or(""), names);
        }
        index
    }
}

fn is_all_optional(table: &Table) -> bool {
    table.tag.is_none()
        && table.keys.iter().all(|key| !matches!(key.need, Need::Required | Need::Unless(_)))
}

/// Where a key that exists in just one table, or at the top and in few others, should go. In TOML a key below the wrong header
/// silently joins that table, which is an easy slip.
fn home_of(name: &str) -> Option<String> {
    let mut homes = STUDY.descendants();
    homes.retain(|(_, table)| table.every_key().any(|key| key.name == name));
    match homes.as_slice() {
        [(_, table), ..] if table.name == STUDY.name && homes.len() <= 3 => {
            Some("at the top, before any table".into())
        }
        [(header, _)] if !header.is_empty() => Some(format!("under `{header}`")),
        _ => None,
    }
}
