//! A strategy's grid: the values of each key, and their combinations.

use super::edit::Edit;
use crate::document::{Given, Node};
use crate::problems::Problems;
use crate::resolve::rounded;
use crate::section::Section;

pub(super) struct Axis<'a> {
    table: &'a Section,
    pub(super) values: Vec<Node>,
}

fn values(table: &Section) -> Option<Vec<Node>> {
    let range = (table.whole("points"), table.optional_number("from"), table.optional_number("to"));
    match (table.get("values").raw().and_then(Node::list), range) {
        (Some(values), (None, None, None)) if !values.is_empty() => Some(values.into()),
        (None, (Some(points), Some(from), Some(to))) => {
            let at = |step: i64| {
                let value = rounded(
                    (from * (points - 1 - step) as f64 + to * step as f64) / (points - 1) as f64,
                );
                Node { span: table.span_of("from"), value: Given::number(value) }
            };
            Some((0..points).map(at).collect())
        }
        _ => None,
    }
}

pub(super) fn axes<'a>(strategy: &'a Section, problems: &mut Problems) -> Vec<Axis<'a>> {
    let axis = |table: &'a Section| {
        let values = values(table).unwrap_or_default();
        if values.is_empty() {
            problems.error(
                table.span.clone(),
                "give this grid some `values`, or else `from`, `to` and `points`",
            );
        }
        Axis { table, values }
    };
    strategy.tables("grid").into_iter().map(axis).collect()
}

/// Makes the combination with this `number`, and returns its name. The last key varies fastest.
pub(super) fn point(
    name: &str,
    axes: &[Axis],
    number: usize,
    edit: &mut Edit,
    problems: &mut Problems,
) -> String {
    let mut stride: usize = axes.iter().map(|axis| axis.values.len()).product();
    let label = |Axis { table, values }: &Axis| {
        stride /= values.len();
        let at = number / stride % values.len();
        edit.set(table.text("key"), &table.span_of("key"), &values[at], problems);
        match &values[at].value {
            Given::Number(number, _) => number.to_string(),
            Given::Flag(flag) => flag.to_string(),
            Given::Text(text) => text.clone(),
            _ => format!("#{}", at + 1),
        }
    };
    let labels: Vec<String> = axes.iter().map(label).collect();
    if labels.is_empty() { name.into() } else { format!("{name}[{}]", labels.join(", ")) }
}
