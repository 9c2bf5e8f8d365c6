//! The coalitions that a game values, and the Shapley values that follow. The empty one is worth 0.

use std::ops::Range;

use tailrace_math::StreamKey;
use tailrace_math::simd::Scalar;

use crate::orders::{Draw, few_draws_factor};
use crate::owen::{Entry, Unions, mask};
use crate::{Figure, Part};

/// The most players whose coalitions are all valued, and the most in any game.
pub const MAX_EXACT_PLAYERS: usize = 12;
pub const MAX_PLAYERS: usize = 50;
/// The least and most orders of joining that can be sampled.
pub const ORDERS: (usize, usize) = (8, 400);

/// A set of players: bit i is player i.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Coalition(pub u64);

impl Coalition {
    pub fn contains(self, player: usize) -> bool {
        self.0 >> player & 1 == 1
    }

    pub fn members(self) -> impl Iterator<Item = usize> + Clone {
        (0..(u64::BITS - self.0.leading_zeros()) as usize).filter(move |&at| self.contains(at))
    }

    pub(crate) fn without(self, player: usize) -> Coalition {
        Coalition(self.0 & !(1 << player))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Design {
    players: usize,
    coalitions: Vec<Coalition>,
    /// Empty if every coalition is valued. Otherwise, for each order of joining and then each
    /// player, the coalition that the player completes. Each order is followed by its reverse.
    orders: Vec<Vec<Coalition>>,
    /// With these, the values are Owen's.
    unions: Option<Unions>,
}

/// The random order with this number.
pub(crate) fn shuffled(players: usize, number: usize) -> Vec<usize> {
    let mut stream = StreamKey::new(0).child("orders").stream::<Scalar>(number as u64);
    let mut draws: Vec<_> = (0..players).map(|at| (stream.uniform().get(), at)).collect();
    draws.sort_by(|a, b| a.0.total_cmp(&b.0));
    draws.into_iter().map(|draw| draw.1).collect()
}

/// The chance that a given set of `before` others is exactly who joins ahead of one of the `players`.
pub(crate) fn chance_ahead(before: usize, players: usize) -> f64 {
    let more = |ways: f64, i: usize| ways * (players - 1 - i) as f64 / (i + 1) as f64;
    1.0 / (players as f64 * (0..before).fold(1.0, more))
}

/// `found` with each player alone and last, in order and without repeats.
fn with_ends(found: impl Iterator<Item = Coalition>, players: usize) -> Vec<Coalition> {
    let whole = Coalition((1 << players) - 1);
    let ends = (0..players).flat_map(|player| [Coalition(1 << player), whole.without(player)]);
    let mut coalitions: Vec<_> = found.chain(ends).filter(|coalition| coalition.0 != 0).collect();
    coalitions.sort_unstable();
    coalitions.dedup();
    coalitions
}

/// By player.
fn completed(order: impl Iterator<Item = usize>, players: usize) -> Vec<Coalition> {
    let (mut coalitions, mut mask) = (vec![Coalition(0); players], 0);
    for player in order {
        mask |= 1 << player;
        coalitions[player] = Coalition(mask);
    }
    coalitions
}

impl Design {
    /// For 1 to [`MAX_PLAYERS`] players. It is sampled if `orders` is given or they are too many.
    pub fn new(players: usize, orders: Option<usize>) -> Design {
        // By default, sampling values about as many coalitions as the largest exact game has.
        let usual = (players > MAX_EXACT_PLAYERS).then(|| (1 << MAX_EXACT_PLAYERS) / players);
        let Some(count) = orders.or(usual) else {
            let coalitions = (1..1 << players).map(Coalition).collect();
            return Design { players, coalitions, orders: Vec::new(), unions: None };
        };
        let pair = |number: usize| {
            let order = shuffled(players, number).into_iter();
            [completed(order.clone(), players), completed(order.rev(), players)]
        };
        let orders: Vec<Vec<Coalition>> = (0..count.div_ceil(2)).flat_map(pair).collect();
        let coalitions = with_ends(orders.iter().flatten().copied(), players);
        Design { players, coalitions, orders, unions: None }
    }

    /// For players in consecutive `unions`, none of them empty. Each union gets its Shapley value among the
    /// unions, and shares it among its players.
    pub fn nested(unions: Vec<Range<usize>>, orders: Option<usize>) -> Design {
        let players = unions.last().map_or(0, |last| last.end);
        if unions.len() < 2 {
            return Design::new(players, orders);
        }
        let unions = Unions::new(unions, orders);
        let terms = unions.entries.iter().flatten().flat_map(|entry| &entry.terms);
        let found =
            terms.flat_map(|&(player, coalition, _)| [coalition, coalition.without(player)]);
        let alone = unions.members.iter().map(|union| Coalition(mask(union)));
        let coalitions = with_ends(found.chain(alone), players);
        Design { players, coalitions, orders: Vec::new(), unions: Some(unions) }
    }

    pub fn is_nested(&self) -> bool {
        self.unions.is_some()
    }

    /// Of the coalition of these consecutive players, if it is valued.
    pub fn position_of(&self, players: &Range<usize>) -> Option<usize> {
        self.position(Coalition(mask(players)))
    }

    pub fn players(&self) -> usize {
        self.players
    }

    /// By rising mask, so the whole is last.
    pub fn coalitions(&self) -> &[Coalition] {
        &self.coalitions
    }

    /// How many orders of joining were sampled, if any were.
    pub fn orders(&self) -> Option<usize> {
        Some(self.orders.len())
            .filter(|&count| count > 0)
            .or(self.unions.as_ref().and_then(|unions| unions.orders))
    }

    /// `None` for the empty coalition, and for one that is not valued.
    pub(crate) fn position(&self, coalition: Coalition) -> Option<usize> {
        self.coalitions.binary_search(&coalition).ok()
    }

    /// What `player` adds to the rest of `coalition`, as weights on the coalitions' positions.
    pub(crate) fn added(&self, player: usize, coalition: Coalition, weight: f64) -> Part {
        let ends = [(coalition.without(player), -weight), (coalition, weight)];
        ends.into_iter().filter_map(|(one, weight)| Some((self.position(one)?, weight))).collect()
    }

    /// The sampled draws of the player's place in the order. There are none if the game is exact.
    pub(crate) fn draws(&self, player: usize) -> Vec<Draw> {
        let of_entry = |entry: &Entry| {
            let own = entry.terms.iter().filter(|term| term.0 == player);
            Draw { weight: entry.weight, completed: own.map(|term| (term.1, term.2)).collect() }
        };
        let of_pair = |pair: &[Vec<Coalition>]| Draw {
            weight: 2.0 / self.orders.len() as f64,
            completed: pair.iter().map(|order| (order[player], 0.5)).collect(),
        };
        match self.unions.as_ref().filter(|unions| unions.orders.is_some()) {
            Some(unions) => unions.of(player).iter().map(of_entry).collect(),
            None => self.orders.chunks(2).map(of_pair).collect(),
        }
    }

    /// The number of the player's union, and its players. Without unions, all are in one.
    pub(crate) fn union_of(&self, player: usize) -> (usize, Range<usize>) {
        let members = self.unions.iter().flat_map(|unions| unions.members.iter().cloned());
        members.enumerate().find(|union| union.1.contains(&player)).unwrap_or((0, 0..self.players))
    }

    pub(crate) fn has_exact_unions(&self) -> bool {
        self.unions.as_ref().is_some_and(|unions| unions.has_exact_unions)
    }

    fn over(&self, player: usize, orders: &[Vec<Coalition>]) -> Part {
        let weight = 1.0 / orders.len() as f64;
        orders.iter().flat_map(|order| self.added(player, order[player], weight)).collect()
    }

    /// What a player adds, averaged over the orders in which the players could join.
    pub(crate) fn shapley_weights(&self, player: usize) -> Part {
        if let Some(unions) = &self.unions {
            let mut weights = vec![0.0; self.coalitions.len()];
            for entry in unions.of(player) {
                for &(_, coalition, weight) in entry.terms.iter().filter(|term| term.0 == player) {
                    self.added(player, coalition, entry.weight * weight)
                        .into_iter()
                        .for_each(|(at, more)| weights[at] += more);
                }
            }
            return weights.into_iter().enumerate().filter(|term| term.1 != 0.0).collect();
        } else if !self.orders.is_empty() {
            return self.over(player, &self.orders);
        }
        let ahead = |before: usize| chance_ahead(before, self.players);
        let weight = |coalition: &Coalition| match coalition.0.count_ones() as usize {
            size if coalition.contains(player) => ahead(size - 1),
            size => -ahead(size),
        };
        self.coalitions.iter().map(weight).enumerate().collect()
    }

    /// From the coalitions' `values`. If orders are sampled, its error includes their scatter.
    pub fn shapley(&self, player: usize, values: &[Figure]) -> Figure {
        let figure = apply(&self.shapley_weights(player), values);
        if let Some(unions) = self.unions.as_ref().filter(|unions| unions.orders.is_some()) {
            let added = |at, coalition| {
                self.added(at, coalition, 1.0)
                    .iter()
                    .map(|&(at, sign)| sign * values[at].value)
                    .sum()
            };
            // Each union's orders are its own.
            let earlier = unions.members.iter().take_while(|union| union.end <= player).count()
                * unions.of(player).len();
            return figure.with_errors(
                std::iter::repeat_n(0.0, earlier).chain(unions.errors(player, added)),
            );
        } else if self.orders.is_empty() {
            return figure;
        }
        figure.with_errors(self.order_errors(player, values))
    }

    /// The errors of a player's value that come from sampling orders: one for each pair, and one more.
    ///
    /// A player adds the most or the least when it is first or last, and a few orders may never have it
    /// there. But what it adds at those ends is known, and so is their chance. So the variance is taken
    /// in two parts: that between the ends and the other places, and that among the other places.
    fn order_errors(&self, player: usize, values: &[Figure]) -> Vec<f64> {
        let added =
            |terms: Part| terms.iter().map(|&(at, weight)| weight * values[at].value).sum::<f64>();
        let ends = [Coalition(1 << player), self.coalitions[self.coalitions.len() - 1]];
        let at_ends = ends.iter().map(|&end| added(self.added(player, end, 0.5))).sum::<f64>();
        let is_inner = |pair: &[Vec<Coalition>]| !ends.contains(&pair[0][player]);
        let pairs = self.orders.chunks(2);
        // With under two other pairs to scatter, all are taken together.
        let is_split = pairs.clone().filter(|pair| is_inner(pair)).count() > 1;
        let end_chance = if is_split { 2.0 / self.players as f64 } else { 0.0 };
        let sampled: Vec<Option<f64>> = pairs
            .map(|pair| (is_inner(pair) || !is_split).then(|| added(self.over(player, pair))))
            .collect();
        let (all, count) = (sampled.len() as f64, sampled.iter().flatten().count() as f64);
        let mean = sampled.iter().flatten().sum::<f64>() / count;
        let scale =
            ((1.0 - end_chance) / (all * (count - 1.0))).sqrt() * few_draws_factor(sampled.len());
        let between = (end_chance * (1.0 - end_chance) / all).sqrt() * (at_ends - mean);
        let among = sampled.iter().map(|own| own.map_or(0.0, |own| (own - mean) * scale));
        among.chain([between]).collect()
    }
}

pub(crate) fn apply(weights: &Part, values: &[Figure]) -> Figure {
    Figure::combination(weights.iter().map(|&(at, weight)| (weight, &values[at])))
}
