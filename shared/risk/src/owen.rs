//! Owen's value (1977): the Shapley value where players come in unions, and a union joins as one.
//!
//! A union's players share exactly what it gets as one player among the unions. Within it they join in
//! every order, or in sampled orders, after each set of the other unions.

use std::ops::Range;

use crate::Coalition;
use crate::game::{MAX_EXACT_PLAYERS, chance_ahead, shuffled};
use crate::orders::few_draws_factor;

/// With more unions than this, the sets of those that come first are sampled too.
const MOST_EXACT_UNIONS: usize = 7;

/// One union's players joining after some of the other unions.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Entry {
    /// The weights of a union's entries add up to 1.
    pub(crate) weight: f64,
    /// Each term is a player, a coalition that it completes, and the weight within the entry of what it adds there.
    pub(crate) terms: Vec<(usize, Coalition, f64)>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Unions {
    pub(crate) members: Vec<Range<usize>>,
    /// By union.
    pub(crate) entries: Vec<Vec<Entry>>,
    /// How many orders each union's players were sampled in, if they were.
    pub(crate) orders: Option<usize>,
    /// Whether the unions' own values are exact all the same.
    pub(crate) has_exact_unions: bool,
}

pub(crate) fn mask(players: &Range<usize>) -> u64 {
    (1 << players.end) - (1 << players.start)
}

fn every_order(players: &Range<usize>, before: u64) -> Vec<(usize, Coalition, f64)> {
    let subsets = (1..1u64 << players.len()).map(|inner| Coalition(inner << players.start));
    let of_subset = |subset: Coalition| {
        let chance = chance_ahead(subset.0.count_ones() as usize - 1, players.len());
        subset.members().map(move |player| (player, Coalition(before | subset.0), chance))
    };
    subsets.flat_map(of_subset).collect()
}

/// An order after `before[0]`, and its reverse after `before[1]`.
fn pair(players: &Range<usize>, before: [u64; 2], number: usize) -> Vec<(usize, Coalition, f64)> {
    let (mut order, mut terms) = (shuffled(players.len(), number), Vec::new());
    for mut joined in before {
        for &at in &order {
            joined |= 1 << (players.start + at);
            terms.push((players.start + at, Coalition(joined), 0.5));
        }
        order.reverse();
    }
    terms
}

impl Unions {
    /// `members` are consecutive, and none is empty. Orders are sampled if a number is given, or if
    /// there would be more coalitions than the largest exact game has.
    pub(crate) fn new(members: Vec<Range<usize>>, orders: Option<usize>) -> Unions {
        let (count, players) = (members.len(), members.last().map_or(0, |last| last.end));
        let has_exact_unions = count <= MOST_EXACT_UNIONS;
        let sets = 1usize << (count - 1).min(MOST_EXACT_UNIONS);
        let coalitions = members
            .iter()
            .fold(0usize, |all, union| all.saturating_add(sets << union.len().min(20)));
        let usual = (!has_exact_unions || coalitions > 1 << MAX_EXACT_PLAYERS)
            .then(|| (1 << MAX_EXACT_PLAYERS) / players);
        let step = if has_exact_unions { 2 * sets } else { 2 };
        let orders = orders.or(usual).map(|orders| orders.next_multiple_of(step));

        let joined = |unions: &mut dyn Iterator<Item = usize>| {
            unions.map(|at| mask(&members[at])).sum::<u64>()
        };
        let entries = |(at, union): (usize, &Range<usize>)| -> Vec<Entry> {
            let pairs = orders.map_or(sets, |orders| orders / 2);
            let entry = |number: usize| {
                let inner = number * count + at + pairs;
                if !has_exact_unions {
                    let order = shuffled(count, number);
                    let ahead = joined(&mut order.iter().copied().take_while(|&other| other != at));
                    let behind = mask(&(0..players)) - ahead - mask(union);
                    return Entry {
                        weight: 1.0 / pairs as f64,
                        terms: pair(union, [ahead, behind], inner),
                    };
                }
                let set = Coalition((number % sets) as u64);
                let before =
                    joined(&mut set.members().map(|other| other + usize::from(other >= at)));
                Entry {
                    weight: chance_ahead(set.0.count_ones() as usize, count)
                        / (pairs / sets) as f64,
                    terms: if orders.is_some() {
                        pair(union, [before; 2], inner)
                    } else {
                        every_order(union, before)
                    },
                }
            };
            (0..pairs).map(entry).collect()
        };
        Unions {
            entries: members.iter().enumerate().map(entries).collect(),
            members,
            orders,
            has_exact_unions,
        }
    }

    pub(crate) fn of(&self, player: usize) -> &[Entry] {
        &self.entries[self.members.partition_point(|union| union.end <= player)]
    }

    /// The errors of a player's value that come from sampling orders, one for each entry. `added` is
    /// what a player adds to a coalition that it completes.
    pub(crate) fn errors(
        &self,
        player: usize,
        added: impl Fn(usize, Coalition) -> f64,
    ) -> Vec<f64> {
        let entries = self.of(player);
        let within = |entry: &Entry| {
            let terms = entry
                .terms
                .iter()
                .map(|&(at, coalition, weight)| (at, weight * added(at, coalition)));
            terms.fold([0.0; 2], |[own, all], (at, term)| {
                [if at == player { own + term } else { own }, all + term]
            })
        };
        let sums: Vec<[f64; 2]> = entries.iter().map(within).collect();
        let [own, all] = [0, 1].map(|which| {
            entries.iter().zip(&sums).map(|(entry, sums)| entry.weight * sums[which]).sum::<f64>()
        });
        // What the union adds after each set of the others is exact, so that is no part of the scatter.
        let share = if self.has_exact_unions && all != 0.0 { own / all } else { 0.0 };
        let scale = (entries.len() as f64 / (entries.len() as f64 - 1.0).max(1.0)).sqrt()
            * few_draws_factor(entries.len());
        let error = |(entry, sums): (&Entry, &[f64; 2])| {
            entry.weight * (sums[0] - own - share * (sums[1] - all)) * scale
        };
        entries.iter().zip(&sums).map(error).collect()
    }
}
