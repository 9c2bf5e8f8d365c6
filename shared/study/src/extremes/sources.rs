//! Each source of loss in a study, with how its losses fall on the lines.

use tailrace_math::Distribution;

use crate::{EventTable, Occurrences, Peril, Risk, Study};

/// Which treaties can see a loss.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Core,
    Claim,
    Event,
    Reserves,
}

pub(super) enum Sizes<'a> {
    /// By year, with how many are drawn in the busiest.
    Drawn(&'a [Distribution], f64),
    /// With the index of each line that it hits.
    Table(&'a EventTable, Vec<usize>),
}

pub(super) struct Source<'a> {
    /// What it is, in words.
    pub(super) label: String,
    /// The name of its line, catastrophe or shock.
    pub(super) name: String,
    pub(super) kind: Kind,
    /// Each line that it hits, with what one unit of it costs there, in the group's currency.
    pub(super) lines: Vec<(usize, f64)>,
    pub(super) sizes: Sizes<'a>,
}

fn drawn(occurrences: &Occurrences) -> Sizes<'_> {
    Sizes::Drawn(
        occurrences.severity.values(),
        occurrences.frequency.values().iter().map(|count| count.mean()).fold(0.0, f64::max),
    )
}

impl Study {
    fn line_rate(&self, line: usize) -> f64 {
        self.rate(self.owner(line))
    }

    /// What one unit of a line's core distribution costs in its busiest year.
    fn core_unit(&self, at: usize) -> f64 {
        let line = &self.entity.lines[at];
        let is_ratio = line.core.as_ref().is_some_and(|core| core.is_loss_ratio);
        let in_year = |index| {
            if is_ratio { line.premium.planned_earned(index) } else { line.exposure(index) }
        };
        (0..self.years).map(in_year).fold(0.0, f64::max) * self.line_rate(at)
    }

    fn sources_of_line(&self, at: usize) -> Vec<Source<'_>> {
        let (line, name) = (&self.entity.lines[at], self.line_label(at));
        let source = |what: &str, kind, unit: f64, sizes| Source {
            label: format!("the {what} of `{name}`"),
            name: name.clone(),
            lines: vec![(at, unit)],
            kind,
            sizes,
        };
        let core = line.core.iter().map(|core| {
            source(
                "core losses",
                Kind::Core,
                self.core_unit(at),
                Sizes::Drawn(core.distribution.values(), 1.0),
            )
        });
        let claims = line
            .large_claims
            .iter()
            .map(|claims| source("large claims", Kind::Claim, self.line_rate(at), drawn(claims)));
        let reserves = line.reserves.iter().map(|reserve| {
            let sizes = Sizes::Drawn(std::slice::from_ref(&reserve.development), 1.0);
            source("reserves", Kind::Reserves, reserve.amount * self.line_rate(at), sizes)
        });
        core.chain(claims).chain(reserves).collect()
    }

    pub(super) fn sources(&self) -> Vec<Source<'_>> {
        let mut all: Vec<Source> =
            (0..self.entity.lines.len()).flat_map(|at| self.sources_of_line(at)).collect();
        for one in &self.catastrophes {
            let (sizes, each) = match &one.peril {
                Peril::Drawn(events) => (drawn(events), None),
                // A table's losses are totals over its lines, which are taken to share them equally.
                Peril::Table(table) => {
                    let lines = one.shares.iter().map(|share| share.0).collect();
                    (Sizes::Table(table, lines), Some(1.0 / one.shares.len() as f64))
                }
            };
            let unit = |&(line, share): &(usize, f64)| {
                (
                    line,
                    each.unwrap_or(share * self.line_rate(line))
                        * self.entity.lines[line].exposure(0),
                )
            };
            let (label, lines) =
                (format!("the catastrophe `{}`", one.name), one.shares.iter().map(unit).collect());
            all.push(Source { label, name: one.name.clone(), kind: Kind::Event, lines, sizes });
        }
        for (shock, kind) in
            self.shocks.iter().flat_map(|shock| [(shock, Kind::Core), (shock, Kind::Reserves)])
        {
            let expected = |risk: &Risk| match (*risk, kind) {
                (Risk::Core(at), Kind::Core) => Some((
                    at,
                    self.entity.lines[at].core.as_ref()?.distribution.at(0).mean()
                        * self.core_unit(at),
                )),
                (Risk::Reserves(at), Kind::Reserves) => {
                    Some((at, self.entity.lines[at].opening_reserve() * self.line_rate(at)))
                }
                _ => None,
            };
            let (label, lines) = (
                format!("the shock `{}`", shock.name),
                shock.members.iter().filter_map(expected).collect(),
            );
            all.push(Source {
                label,
                name: shock.name.clone(),
                kind,
                lines,
                sizes: Sizes::Drawn(shock.factor.values(), 1.0),
            });
        }
        all
    }
}
