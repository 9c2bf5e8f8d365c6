//! Sorts a table's triangles into families whose labels are of one kind, and reads each by itself.
//!
//! One line may have numbered origins and another years, or one be by quarter and another by year.

use std::collections::{BTreeMap, HashMap};

use tailrace_reserving::Case;

use super::assemble::{self, Family};
use super::entries::{Entries, Entry};
use super::labels::plain_label;
use super::shape::Shape;
use super::{Selection, Timing};
use crate::periods::{Label, common_divisor};
use crate::{Result, Table};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// Years, halves or quarters, by their months.
    Periods(i32),
    Dates,
    /// Ages in months, by the months between them.
    Ages(i32),
    Counts,
}

/// The kind of most of these labels.
fn kind_of(labels: &[Label]) -> Option<Kind> {
    let counts = labels.iter().filter_map(|label| match label {
        Label::Count(count, _) => Some(*count as i32),
        _ => None,
    });
    let spacing = common_divisor(counts);
    let mut votes: BTreeMap<Kind, usize> = BTreeMap::new();
    for label in labels {
        let kind = match *label {
            Label::Period(_, months) => Kind::Periods(months),
            Label::Month(..) => Kind::Dates,
            Label::Count(..) if [3, 6, 12].contains(&spacing) => Kind::Ages(spacing),
            Label::Count(..) => Kind::Counts,
        };
        *votes.entry(kind).or_default() += 1;
    }
    // Too few labels say nothing, and a few of another kind are mistakes.
    votes.into_iter().find(|vote| labels.len() >= 3 && 2 * vote.1 > labels.len()).map(|vote| vote.0)
}

/// By triangle, the number of its family. One that is too small to tell joins the first.
fn families_of(entries: &Entries) -> Vec<usize> {
    let mut known: HashMap<_, Option<Label>> = HashMap::new();
    let mut labels = vec![[Vec::new(), Vec::new()]; entries.keys.len()];
    for entry in entries.all.iter().filter(|_| entries.keys.len() > 1) {
        for (all, place) in labels[entry.triangle].iter_mut().zip([entry.origin, entry.development])
        {
            all.extend(
                *known.entry(place.cell().text()).or_insert_with(|| plain_label(place.cell())),
            );
        }
    }
    let mut kinds = Vec::new();
    let family = |[origins, developments]: &[Vec<Label>; 2]| {
        let Some(own) = kind_of(origins).zip(kind_of(developments)) else { return 0 };
        kinds.iter().position(|kind| *kind == own).unwrap_or_else(|| {
            kinds.push(own);
            kinds.len() - 1
        })
    };
    labels.iter().map(family).collect()
}

/// Every triangle, in the order of the keys.
pub(super) fn cases(
    table: &Table,
    shape: &Shape,
    entries: &Entries,
    selection: &Selection,
    timing: &Timing,
) -> Result<Vec<Result<Case>>> {
    let numbers = families_of(entries);
    let count = numbers.iter().max().map_or(0, |last| last + 1);
    let mut families: Vec<Family> =
        (0..count).map(|_| Family { entries: Vec::new(), keys: Vec::new() }).collect();
    let mut positions = Vec::new();
    for (key, &number) in entries.keys.iter().zip(&numbers) {
        positions.push(families[number].keys.len());
        families[number].keys.push(key);
    }
    for entry in &entries.all {
        families[numbers[entry.triangle]]
            .entries
            .push(Entry { triangle: positions[entry.triangle], ..*entry });
    }
    let mut cases = Vec::new();
    for family in &families {
        cases.push(assemble::cases(table, shape, family, selection, timing)?.into_iter());
    }
    Ok(numbers.into_iter().filter_map(|number| cases[number].next()).collect())
}
