//! Works out what the coalitions have in common, so that each distinct piece is computed once.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tailrace_risk::Coalition;
use tailrace_study::{Player, Study};

use crate::Output;
use crate::reinsurance::{Claims, NO_OUTCOMES, PoolUse};

/// An opening reserve that does not go with its line: the line, the reserve's index in it, and
/// whether it is held without the line.
pub(crate) type Exception = (usize, usize, bool);

/// A holding or a book, apart from any assets.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Underwriting {
    lines: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    exceptions: Vec<Exception>,
}

/// What some players hold between them.
pub(crate) struct Holding {
    /// By line.
    pub(crate) lines: Vec<bool>,
    pub(crate) exceptions: Vec<Exception>,
    /// Bit i is set if it has the assets of a group's member i. A single company has only the first.
    pub(crate) assets: u64,
}

impl Holding {
    pub(crate) fn of<'a>(players: impl Iterator<Item = &'a Player>, study: &Study) -> Holding {
        let (entity, at_risk) = (
            &study.entity,
            study.members().iter().enumerate().filter(|one| one.1.has_market_risk()),
        );
        let all = if study.group.is_some() { at_risk.map(|one| 1 << one.0).sum() } else { 1 };
        let (mut lines, mut assets) = (vec![false; entity.lines.len()], 0);
        let mut reserves: Vec<_> =
            entity.lines.iter().map(|l| vec![false; l.reserves.len()]).collect();
        for player in players {
            player.lines.iter().for_each(|&line| lines[line] = true);
            player.reserves.iter().for_each(|&(line, at)| reserves[line][at] = true);
            assets |= if player.has_assets { player.member.map_or(all, |at| 1 << at) } else { 0 };
        }
        let all = reserves.iter().enumerate().flat_map(|(line, held)| {
            held.iter().enumerate().map(move |(at, &is_held)| (line, at, is_held))
        });
        Holding { exceptions: all.filter(|one| one.2 != lines[one.0]).collect(), lines, assets }
    }

    pub(crate) fn underwriting(&self) -> Underwriting {
        Underwriting {
            lines: (0..self.lines.len()).filter(|&at| self.lines[at]).collect(),
            exceptions: self.exceptions.clone(),
        }
    }
}

/// The column that a holding's loss goes to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Destination {
    Coalition(usize),
    Segment(usize),
    /// None: its accounts are reported in full.
    Whole,
}

/// A line's rows of outcomes, for large claims and then events. They depend on which of the lines
/// that it shares treaties with are beside it.
pub(crate) type Rows = [usize; 2];

/// Some underwriting, and the holdings that have exactly it.
pub(crate) struct Book {
    /// By line; `None` if it is left out.
    pub(crate) lines: Vec<Option<Rows>>,
    pub(crate) exceptions: Vec<Exception>,
    /// By the assets that are held, with the most last.
    pub(crate) destinations: Vec<(u64, Vec<Destination>)>,
    pub(crate) is_coalition: bool,
    /// How many years of it are needed.
    pub(crate) years: usize,
}

impl Book {
    pub(crate) fn underwriting(&self) -> Underwriting {
        let lines = self.lines.iter().map(Option::is_some).collect();
        Holding { lines, exceptions: self.exceptions.clone(), assets: 0 }.underwriting()
    }
}

/// Those that `outputs` need: each coalition, and for Meyers's prices the whole company and then the
/// rest of it without each segment. The whole company is always there, and last.
pub(crate) fn holdings(study: &Study, outputs: &[Output]) -> Vec<(Holding, Destination)> {
    let segments = study.entity.segments();
    let of_coalition = |(at, coalition): (usize, &Coalition)| {
        (
            Holding::of(coalition.members().map(|member| &study.players[member]), study),
            Destination::Coalition(at),
        )
    };
    let without = |column: usize| {
        let rest = (1..).zip(&segments).filter(|one| one.0 != column).map(|one| one.1);
        (Holding::of(rest, study), Destination::Segment(column))
    };
    let coalitions = study
        .design
        .coalitions()
        .iter()
        .enumerate()
        .filter(|_| outputs.contains(&Output::Coalitions));
    let columns = (0..=segments.len())
        .filter(|_| study.pricing.is_some() && outputs.contains(&Output::Segments));
    let whole = (Holding::of([study.whole()].iter(), study), Destination::Whole);
    coalitions.map(of_coalition).chain(columns.map(without)).chain([whole]).collect()
}

/// The last is the whole company's. `years` tells how many a destination needs.
pub(crate) fn books(
    holdings: Vec<(Holding, Destination)>,
    pools: &[PoolUse],
    claims: &mut Claims,
    years: impl Fn(Destination) -> usize,
) -> Vec<Book> {
    // `false < true`, so all lines with no exceptions sort last.
    let mut by_lines: BTreeMap<_, BTreeMap<u64, Vec<Destination>>> = BTreeMap::new();
    for (Holding { lines, exceptions, assets }, destination) in holdings {
        by_lines
            .entry((lines, Reverse(exceptions)))
            .or_default()
            .entry(assets)
            .or_default()
            .push(destination);
    }
    let mut books = Vec::new();
    for ((held, Reverse(exceptions)), destinations) in by_lines {
        let years = destinations.values().flatten().copied().map(&years).max().unwrap_or(1);
        let mut rows = vec![[NO_OUTCOMES; 2]; held.len()];
        for pool in pools {
            let subset = pool.lines.iter().copied().filter(|&line| held[line]).collect();
            for &(line, row) in claims.members(pool.position, subset, years) {
                rows[line][usize::from(pool.is_of_events)] = row;
            }
        }
        let lines = held.iter().zip(rows).map(|(held, rows)| held.then_some(rows)).collect();
        let is_coalition =
            destinations.values().flatten().any(|to| matches!(to, Destination::Coalition(_)));
        books.push(Book {
            destinations: destinations.into_iter().collect(),
            lines,
            exceptions,
            is_coalition,
            years,
        });
    }
    books
}
