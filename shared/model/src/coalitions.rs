//! Works out what the coalitions have in common, so that each distinct piece is computed once.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use tailrace_study::{Entity, Player};

use crate::reinsurance::Pool;

/// The row of outcomes that stays empty, for a line with no large claims or no events.
const NO_OUTCOMES: usize = 0;

/// An opening reserve that does not go with its line: the line, the reserve's index in it, and
/// whether it is held without the line.
pub(crate) type Exception = (usize, usize, bool);

/// What some players hold between them.
pub(crate) struct Holding {
    /// By line.
    pub(crate) lines: Vec<bool>,
    pub(crate) exceptions: Vec<Exception>,
    pub(crate) has_assets: bool,
}

impl Holding {
    pub(crate) fn of<'a>(players: impl Iterator<Item = &'a Player>, entity: &Entity) -> Holding {
        let (mut lines, mut has_assets) = (vec![false; entity.lines.len()], false);
        let mut reserves: Vec<_> =
            entity.lines.iter().map(|l| vec![false; l.reserves.len()]).collect();
        for player in players {
            player.lines.iter().for_each(|&line| lines[line] = true);
            player.reserves.iter().for_each(|&(line, at)| reserves[line][at] = true);
            has_assets |= player.has_assets;
        }
        let all = reserves.iter().enumerate().flat_map(|(line, held)| {
            held.iter().enumerate().map(move |(at, &is_held)| (line, at, is_held))
        });
        Holding { exceptions: all.filter(|one| one.2 != lines[one.0]).collect(), lines, has_assets }
    }
}

/// The column that a holding's loss goes to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Destination {
    Coalition(usize),
    Segment(usize),
}

pub(crate) struct Coalitions {
    /// For each pool, the subsets of its lines that occur: each line with its row of outcomes.
    pub(crate) subsets: Vec<Vec<Vec<(usize, usize)>>>,
    pub(crate) outcome_rows: usize,
    /// The last is the whole company's.
    pub(crate) books: Vec<Book>,
}

/// A line's rows of outcomes, for large claims and then events. They depend on which of the lines
/// that it shares treaties with are beside it.
pub(crate) type Rows = [usize; 2];

/// Some underwriting, and the holdings that have exactly it.
pub(crate) struct Book {
    /// By line; `None` if it is left out.
    pub(crate) lines: Vec<Option<Rows>>,
    pub(crate) exceptions: Vec<Exception>,
    /// Without the assets, and with them.
    pub(crate) destinations: [Vec<Destination>; 2],
}

impl Coalitions {
    pub(crate) fn new(holdings: Vec<(Holding, Destination)>, pools: &[Pool]) -> Coalitions {
        // `false < true`, so all lines with no exceptions sort last.
        let mut by_lines: BTreeMap<_, [Vec<Destination>; 2]> = BTreeMap::new();
        for (Holding { lines, exceptions, has_assets }, destination) in holdings {
            by_lines.entry((lines, Reverse(exceptions))).or_default()[usize::from(has_assets)]
                .push(destination);
        }

        let mut subsets = vec![BTreeMap::new(); pools.len()];
        let mut outcome_rows = NO_OUTCOMES + 1;
        let mut books = Vec::new();
        for ((held, Reverse(exceptions)), destinations) in by_lines {
            let mut rows = vec![[NO_OUTCOMES; 2]; held.len()];
            for (pool, known) in pools.iter().zip(&mut subsets) {
                let subset: Vec<usize> = pool.lines.iter().copied().filter(|&l| held[l]).collect();
                let members: &Vec<(usize, usize)> =
                    known.entry(subset).or_insert_with_key(|subset| {
                        outcome_rows += subset.len();
                        subset.iter().copied().zip(outcome_rows - subset.len()..).collect()
                    });
                for &(line, row) in members {
                    rows[line][usize::from(pool.is_of_events())] = row;
                }
            }
            let lines = held.iter().zip(rows).map(|(held, rows)| held.then_some(rows)).collect();
            books.push(Book { lines, exceptions, destinations });
        }
        let occupied =
            |known: BTreeMap<_, Vec<_>>| known.into_values().filter(|m| !m.is_empty()).collect();
        Coalitions { subsets: subsets.into_iter().map(occupied).collect(), outcome_rows, books }
    }
}
