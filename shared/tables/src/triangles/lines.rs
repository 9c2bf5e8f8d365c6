//! Makes lines of business of a file's triangles, so that no loss is in two of them.

use std::collections::BTreeSet;

use super::measures::without_measure;
use super::{Keyed, Measure, Role, Triangles, names};
use crate::headings::{Words, perspective};
use crate::row::choices;
use crate::sums::{Series, totals};
use crate::{Result, Table, quoted};

const CURRENCIES: &str =
    "usd eur gbp chf jpy cad aud nzd cny hkd sgd inr sek nok dkk pln czk zar brl mxn";

impl Keyed {
    /// The part of its key that names a measure, with that measure.
    fn measure(&self) -> Option<(usize, Measure)> {
        self.key.iter().enumerate().find_map(|(at, part)| Some((at, Measure::named(&part.1)?)))
    }

    /// Whether this part of its key says no more than that its amounts are of this `measure`.
    fn is_just(&self, part: usize, measure: Measure) -> bool {
        let is_it =
            |text: &str| Measure::named(text) == Some(measure) && without_measure(text).is_empty();
        self.key.get(part).is_some_and(|own| is_it(&own.1))
    }
}

impl Triangles {
    /// The title above the triangle at this position, with any currency that its rows give.
    fn title(&self, at: usize) -> &str {
        self.titles.get(at).map_or("", String::as_str)
    }

    /// Keeps the triangles at the positions that are `kept`, and notes the others.
    fn keep(&mut self, table: &Table, kept: &[bool], reason: &str) {
        let others = self.all.iter().zip(kept).filter(|one| !one.1).map(|one| one.0.name());
        if kept.contains(&false) {
            table.note(format!("left out, {reason}: {}", choices(others)));
        }
        let (mut of_all, mut of_titles) = (kept.iter(), kept.iter());
        self.all.retain(|_| of_all.next() == Some(&true));
        self.titles.retain(|_| of_titles.next() == Some(&true));
    }

    /// Where keys or titles name measures, keeps the triangles that `role` asks for, and takes its name
    /// out of their keys. What is left out, or is in doubt, is told to `table`.
    pub fn keep_measure(&mut self, table: &Table, role: Role) {
        let wanted = role.measure();
        let measures: Vec<Option<Measure>> = (0..self.all.len())
            .map(|at| self.all[at].measure().map(|own| own.1).or(Measure::named(self.title(at))))
            .collect();
        // Beside a plain `Paid`, every other label in its place is another measure, whatever its words.
        let parts = self.all.iter().map(|keyed| keyed.key.len()).max().unwrap_or(0);
        let axis =
            (0..parts).find(|&part| self.all.iter().any(|keyed| keyed.is_just(part, wanted)));
        // A line may be called `Payment protection`, so most words name a measure only if every key has one.
        let are_all_named = self.all.iter().all(|keyed| keyed.measure().is_some());
        let is_kept = |(keyed, measure): (&Keyed, &Option<Measure>)| match (axis, measure) {
            (Some(part), _) => keyed.is_just(part, wanted),
            (None, Some(own)) if *own != wanted => {
                !(are_all_named
                    || matches!(own, Measure::Paid | Measure::Incurred | Measure::Count))
            }
            _ => true,
        };
        let kept: Vec<bool> = self.all.iter().zip(&measures).map(is_kept).collect();
        let other = if kept.contains(&true) {
            Measure::named(&self.amounts_name)
        } else {
            measures.first().copied().flatten()
        };
        if let Some(other) = other.filter(|&own| own != wanted && !measures.contains(&Some(wanted)))
        {
            table.warn(format!(
                "the amounts are named as {}, and are taken as {}.",
                other.noun(),
                wanted.noun()
            ));
        }
        if !kept.contains(&true) {
            return;
        }
        self.keep(table, &kept, &format!("as no {}", wanted.noun()));
        // The same losses may be there twice, as increments and as their running totals.
        let is_copy = |keyed: &Keyed| {
            let is_twin = |other: &Keyed| {
                names::says_incremental(&other.name()) == Some(false)
                    && without_measure(&other.name()) == without_measure(&keyed.name())
            };
            names::says_incremental(&keyed.name()) == Some(true) && self.all.iter().any(is_twin)
        };
        let kept: Vec<bool> = self.all.iter().map(|keyed| !is_copy(keyed)).collect();
        self.keep(table, &kept, "as the increments of another");
        for keyed in self.all.iter_mut().filter(|_| are_all_named || axis.is_some()) {
            if let Some(at) = axis.or(keyed.measure().map(|own| own.0)) {
                keyed.key[at].1 = without_measure(&keyed.key[at].1);
                keyed.key.retain(|part| !part.1.is_empty());
            }
        }
    }

    /// Each triangle's amounts, at the same cells.
    fn series(&self) -> Vec<Series> {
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
        self.all.iter().map(series).collect()
    }

    /// Takes out any triangle that is the sum of others, and asks about one that is only called so.
    fn drop_totals(&mut self, table: &Table) -> Result<()> {
        let (all, mut kept) = (self.series(), vec![true; self.all.len()]);
        for sum in totals(&all) {
            table.warn(sum.warning(&all, "triangle", "pick the others with --where"));
            kept[sum.total] = !sum.is_certain;
        }
        self.keep(table, &kept, "as totals");
        let is_total = |name: &String| {
            let words = Words::of(name);
            words.has("total totals gesamt totaal totale")
                || words.has("all") && words.is_just("all lines classes business segments")
        };
        let names: Vec<String> = self.all.iter().map(Keyed::name).collect();
        match names.iter().find(|name| is_total(name)).filter(|_| !names.iter().all(is_total)) {
            Some(name) => Err(table.error(format!(
                "{} is named as a total, and is not the sum of the others; pick the lines with --where, or give --keep-totals if it is a line",
                quoted(name)
            ))),
            None => Ok(()),
        }
    }

    /// Refuses triangles of which `kind` tells, by their names and titles, that they differ in `what`.
    fn refuse_unlike<T: PartialEq>(
        &self,
        table: &Table,
        what: &str,
        kind: impl Fn(&Words) -> Option<T>,
    ) -> Result<()> {
        let of_line = |(at, keyed): (usize, &Keyed)| {
            Some((keyed.name(), kind(&Words::of(&format!("{} {}", keyed.name(), self.title(at))))?))
        };
        let kinds: Vec<(String, T)> = self.all.iter().enumerate().filter_map(of_line).collect();
        match kinds.iter().find(|other| other.1 != kinds[0].1) {
            Some((other, _)) => Err(table.error(format!(
                "{} and {} are {what}, so they cannot be added up as lines; pick those that can with --where",
                quoted(&kinds[0].0),
                quoted(other)
            ))),
            None => Ok(()),
        }
    }

    /// Keeps one triangle for each line: that of the amounts which `role` asks for, and no total.
    /// What is left out is told to `table`.
    pub fn keep_lines(&mut self, table: &Table, role: Role) -> Result<()> {
        self.keep_measure(table, role);
        if self.is_schedule_p {
            return Ok(());
        }
        self.refuse_unlike(table, "on different sides of reinsurance", |words| {
            perspective(words).or(words.has("direct").then_some(0))
        })?;
        self.refuse_unlike(table, "in different currencies", |words| {
            CURRENCIES.split(' ').position(|code| words.has(code))
        })?;
        if table.options.keep_totals { Ok(()) } else { self.drop_totals(table) }
    }
}
