//! Checks that a file's segments are parts of a portfolio, whose losses can be added up.

use std::collections::BTreeSet;

use super::forms::Role;
use super::{File, Shared};
use crate::headings::{Words, two_perspectives};
use crate::sums::{Series, totals};
use crate::{Result, plain, quoted};

/// The segments are compared on this many events that hit several.
const MOST_EVENTS: usize = 500;
/// What catastrophe models count beside money.
const NOT_MONEY: &str = "occupants fatalities deaths injured injuries casualties residents people \
    affectedpop homeless area";

/// The losses of some events, each by segment.
#[derive(Default)]
pub(super) struct Parts(Vec<Vec<(u16, f64)>>);

impl Parts {
    pub(super) fn add(&mut self, losses: impl ExactSizeIterator<Item = (u16, f64)>) {
        if losses.len() > 1 && self.0.len() < MOST_EVENTS {
            self.0.push(losses.collect());
        }
    }

    fn series(&self, segment: usize, name: &str) -> Series {
        let of_event = |losses: &Vec<(u16, f64)>| {
            losses.iter().filter(|loss| usize::from(loss.0) == segment).map(|loss| loss.1).sum()
        };
        Series { name: name.into(), values: self.0.iter().map(of_event).collect() }
    }

    pub(super) fn check(&self, files: &[File], shared: &Shared) -> Result<()> {
        for file in files.iter().filter(|file| !file.table.options.keep_totals) {
            let Some(column) = file.columns.get(Role::Segment) else { continue };
            let own = shared
                .segments
                .iter()
                .enumerate()
                .filter(|(_, (number, _))| *number == file.number);
            let mut all: Vec<Series> = own.map(|(at, (_, label))| self.series(at, label)).collect();
            let labels: Vec<String> = all.iter().map(|series| series.name.clone()).collect();
            // A name such as `structural+contents` says that it is a total, however few the events are.
            all.iter_mut()
                .filter(|series| series.name.contains('+'))
                .for_each(|series| series.name += " total");
            let pick = |label: &str| {
                format!("`where = [\"{}={}\"]`", plain(&file.table.name_of(column)), plain(label))
            };
            let counted: BTreeSet<&String> =
                labels.iter().filter(|label| Words::of(label).is_just(NOT_MONEY)).collect();
            let doubt = if let Some(sum) = totals(&all).into_iter().rfind(|sum| sum.is_certain) {
                let (total, parts) = (
                    &labels[sum.total],
                    crate::row::choices(sum.parts.iter().map(|&at| &labels[at])),
                );
                format!(
                    "segment {} is the sum of {parts}, which would count twice; keep only it with {}, or only its parts",
                    quoted(total),
                    pick(total)
                )
            } else if let Some([first, second]) = two_perspectives(&labels) {
                format!(
                    "segments {} and {} are one loss from two sides; keep one, as with {}",
                    quoted(first),
                    quoted(second),
                    pick(first)
                )
            } else if let Some(label) = counted.first().filter(|_| counted.len() < labels.len()) {
                format!(
                    "segment {} is no amount of money; keep the others, with {}",
                    quoted(label),
                    pick("…")
                )
            } else {
                continue;
            };
            file.table.ask(file.table.error(format!(
                "{doubt}. If all are parts of the portfolio, give `keep_totals = true`"
            )))?;
        }
        Ok(())
    }
}
