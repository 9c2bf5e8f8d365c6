//! Makes lines of business of a file's triangles, so that no loss is in two of them.

use std::collections::BTreeSet;

use super::measures::without_measure;
use super::{Keyed, Measure, Role, Triangles};
use crate::headings::two_perspectives;
use crate::row::choices;
use crate::sums::{Series, totals};
use crate::{Result, Table, quoted};

impl Keyed {
    /// The part of its key that names a measure, with that measure.
    fn measure(&self) -> Option<(usize, Measure)> {
        self.key.iter().enumerate().find_map(|(at, part)| Some((at, Measure::named(&part.1)?)))
    }
}

impl Triangles {
    /// Where the keys name measures, keeps the triangles that `role` asks for, and takes its name out of
    /// their keys. What is left out, or is in doubt, is told to `table`.
    pub fn keep_measure(&mut self, table: &Table, role: Role) {
        let wanted = role.measure();
        let is_wanted = |keyed: &Keyed| keyed.measure().is_some_and(|own| own.1 == wanted);
        // A line may be called `Payment protection`, so most words name a measure only if every key has one.
        let are_all_named = self.all.iter().all(|keyed| keyed.measure().is_some());
        let is_other = |keyed: &Keyed| match keyed.measure() {
            Some((_, Measure::Incurred | Measure::Count)) => !is_wanted(keyed),
            Some((at, _)) => {
                !is_wanted(keyed) && (are_all_named || without_measure(&keyed.key[at].1).is_empty())
            }
            None => false,
        };
        let by_keys =
            self.all.first().and_then(Keyed::measure).filter(|_| self.all.iter().all(is_other));
        let named = by_keys.map(|own| own.1).or(Measure::named(&self.amounts_name));
        if let Some(other) = named.filter(|&own| own != wanted && !self.all.iter().any(is_wanted)) {
            table.warn(format!(
                "the amounts are named as {}, and are taken as {}.",
                other.noun(),
                wanted.noun()
            ));
        }
        if by_keys.is_some() {
            return;
        }
        let (others, kept): (Vec<Keyed>, _) = self.all.drain(..).partition(is_other);
        if !others.is_empty() {
            table.note(format!(
                "for {}, left out: {}",
                wanted.noun(),
                choices(others.iter().map(Keyed::name))
            ));
        }
        self.all = kept;
        for keyed in self.all.iter_mut().filter(|_| are_all_named) {
            if let Some((at, _)) = keyed.measure() {
                keyed.key[at].1 = without_measure(&keyed.key[at].1);
                keyed.key.retain(|part| !part.1.is_empty());
            }
        }
    }

    /// Takes out any triangle that is the sum of others.
    fn drop_totals(&mut self, table: &Table) {
        let triangles =
            self.all.iter().filter_map(|keyed| Some(&keyed.case.as_ref().ok()?.triangle));
        let origins = triangles.flat_map(|triangle| triangle.origins());
        let cells: BTreeSet<_> = origins
            .flat_map(|origin| (0..origin.amounts.len()).map(|column| (origin.start, column)))
            .collect();
        let series = |keyed: &Keyed| {
            let amount =
                |&(start, column)| keyed.case.as_ref().ok()?.triangle.origin(start)?.at(column);
            Series {
                name: keyed.name(),
                values: cells.iter().map(|cell| amount(cell).unwrap_or(0.0)).collect(),
            }
        };
        let all: Vec<Series> = self.all.iter().map(series).collect();
        let mut found = totals(&all);
        found.sort_by_key(|sum| std::cmp::Reverse(sum.total));
        for sum in found {
            table.warn(sum.warning(&all, "triangle", "pick the others with --where"));
            if sum.is_certain {
                self.all.remove(sum.total);
            }
        }
    }

    /// Keeps one triangle for each line: that of the amounts which `role` asks for, and no total.
    /// What is left out is told to `table`.
    pub fn keep_lines(&mut self, table: &Table, role: Role) -> Result<()> {
        self.keep_measure(table, role);
        let names: Vec<String> = self.all.iter().map(Keyed::name).collect();
        if let Some([first, second]) = two_perspectives(&names) {
            let [first, second] = [first, second].map(quoted);
            return Err(table.error(format!(
                "{first} and {second} are the same losses from two sides; pick one with --where"
            )));
        }
        if !table.options.keep_totals && !self.is_schedule_p {
            self.drop_totals(table);
        }
        Ok(())
    }
}
