//! Works out what the coalitions have in common, so that each distinct piece is computed once.

use std::collections::BTreeMap;

use tailrace_study::Player;

use crate::reinsurance::Pool;

/// The row of outcomes that stays empty, for a line with no large claims or no events.
const NO_OUTCOMES: usize = 0;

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

/// A set of lines, and the coalitions that hold exactly it.
pub(crate) struct Book {
    /// By line; `None` if it is left out.
    pub(crate) lines: Vec<Option<Rows>>,
    /// Each mask, with whether it holds the assets. The masks rise.
    pub(crate) coalitions: Vec<(usize, bool)>,
}

impl Coalitions {
    pub(crate) fn new(players: &[Player], lines: usize, pools: &[Pool]) -> Coalitions {
        // `false < true`, so the set of all lines sorts last.
        let mut by_lines: BTreeMap<Vec<bool>, Vec<(usize, bool)>> = BTreeMap::new();
        for mask in 1..1usize << players.len() {
            let (mut held, mut has_assets) = (vec![false; lines], false);
            for (_, player) in players.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1) {
                player.lines.iter().for_each(|&line| held[line] = true);
                has_assets |= player.has_assets;
            }
            by_lines.entry(held).or_default().push((mask, has_assets));
        }

        let mut subsets = vec![BTreeMap::new(); pools.len()];
        let mut outcome_rows = NO_OUTCOMES + 1;
        let mut books = Vec::new();
        for (held, coalitions) in by_lines {
            let mut rows = vec![[NO_OUTCOMES; 2]; lines];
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
            books.push(Book { lines, coalitions });
        }
        let occupied =
            |known: BTreeMap<_, Vec<_>>| known.into_values().filter(|m| !m.is_empty()).collect();
        Coalitions { subsets: subsets.into_iter().map(occupied).collect(), outcome_rows, books }
    }
}
