//! Joins a study's files into one document.

use crate::document::{Entries, Entry, Given, Node};
use crate::format::MAX_TABLES;
use crate::problems::{Problems, Text};
use crate::resolve::Inputs;
use crate::{MAX_BYTES, ReadFile, checked, decode};

/// Lists of tables are added to, tables are joined, and any other key may be given only once.
fn join(own: &mut Entries, more: Entries, problems: &mut Problems) {
    let are_tables = |items: &[Node]| items.iter().all(|item| item.table().is_some());
    for Entry { name, name_span, node } in more.0 {
        let Some(known) = own.0.iter_mut().find(|entry| entry.name == name) else {
            own.0.push(Entry { name, name_span, node });
            continue;
        };
        match (&mut known.node.value, node.value) {
            (Given::Table(own), Given::Table(more)) => join(own, more, problems),
            (Given::List(own), Given::List(more)) if are_tables(own) && are_tables(&more) => {
                own.extend(more)
            }
            (own, more) if name == "format_version" && *own == more => {}
            _ => {
                _ = problems
                    .error(name_span, format!("`{name}` is already given in an earlier file"))
            }
        }
    }
}

/// The first of `texts` with all that it includes, which are added to them.
pub(crate) fn document(
    texts: &mut Vec<Text>,
    read: ReadFile,
    inputs: &mut Inputs,
    problems: &mut Problems,
) -> Option<Entries> {
    let mut whole = checked::document(&texts[0], problems)?;
    let names: Vec<Node> = whole.get("include").and_then(Node::list).unwrap_or_default().into();
    for (at, given) in names.iter().enumerate().take(2 * MAX_TABLES) {
        let Some(name) = given.text().map(str::trim) else { continue };
        let start = texts.last().map_or(0, |last| last.start + last.text.len() + 1);
        let text = match inputs.file(read, name).and_then(|bytes| decode::text(&bytes)) {
            _ if names[..at].iter().any(|earlier| earlier.text() == Some(name)) => {
                Err("this file is included twice".into())
            }
            Ok(text) if start + text.len() > MAX_BYTES => {
                Err(format!("a study's TOML files may be {} MiB in all", MAX_BYTES >> 20))
            }
            text => text,
        };
        let Ok(text) = text.map_err(|cause| _ = problems.error(given.span(), cause)) else {
            continue;
        };
        texts.push(Text { name: name.into(), start, text });
        let Some(part) = checked::document(&texts[texts.len() - 1], problems) else { continue };
        match part.get("include") {
            Some(nested) => {
                _ = problems.error(nested.span(), "only the study's own file can include others")
            }
            None if part.0.is_empty() => _ = problems.error(given.span(), "this file has no keys"),
            None => join(&mut whole, part, problems),
        }
    }
    (!problems.has_errors()).then_some(whole)
}
