//! The error that sampled orders of joining leave in a figure that is split among the players.
//!
//! A player's loss on a path is its Shapley value among that path's losses. So with sampled orders,
//! Euler's figures and the covariances are sampled too. The orders are dealt into a few batches, each
//! batch's part of a figure is found, and their scatter gives the error.

use std::ops::Range;

use crate::{Coalition, Design, Figure, Part};

const MOST_BATCHES: usize = 8;

/// What makes two standard errors a 95% interval, when the error comes from only this many `draws`:
/// Student's quantile over the normal one, by the Cornish–Fisher series.
pub(crate) fn few_draws_factor(draws: usize) -> f64 {
    let inverse = 1.0 / (draws as f64 - 1.0).max(1.0);
    1.0 + inverse * (1.21 + inverse * (1.44 + inverse * 1.3))
}

/// One draw of the orders, for one player.
pub(crate) struct Draw {
    /// The weights of a player's draws add up to 1.
    pub(crate) weight: f64,
    /// Each coalition that the player completes, with its weight within the draw.
    pub(crate) completed: Vec<(Coalition, f64)>,
}

impl Design {
    /// How many batches each player's loss is found in. It is 1 if no order is sampled.
    pub(crate) fn batches(&self) -> usize {
        self.draws(0).len().clamp(1, MOST_BATCHES)
    }

    /// Neighbouring draws follow a pattern, which each round of dealing shifts by one.
    fn batch_of(draw: usize, batches: usize) -> usize {
        (draw + draw / batches) % batches
    }

    /// By batch, that batch's part of the player's loss.
    pub(crate) fn parts(&self, player: usize) -> Vec<Part> {
        let (draws, batches) = (self.draws(player), self.batches());
        if draws.is_empty() {
            return vec![self.shapley_weights(player)];
        }
        let mut parts = vec![Part::new(); batches];
        for (number, draw) in draws.iter().enumerate() {
            let terms = draw.completed.iter().flat_map(|&(coalition, weight)| {
                self.added(player, coalition, draw.weight * weight)
            });
            parts[Self::batch_of(number, batches)].extend(terms);
        }
        parts
    }

    /// Each player's figure, from `parts` that are by player and then batch.
    pub(crate) fn totals(&self, parts: &[Figure]) -> Vec<Figure> {
        let batches = parts.len() / self.players();
        if batches == 1 {
            return parts.to_vec();
        }
        let value = |players: Range<usize>, batch: usize| {
            players.map(|at| parts[at * batches + batch].value).sum::<f64>()
        };
        let total = |players: Range<usize>| {
            (0..batches).map(|batch| value(players.clone(), batch)).sum::<f64>()
        };
        let scale = (batches as f64 / (batches as f64 - 1.0)).sqrt() * few_draws_factor(batches);
        let of_player = |player: usize| {
            let (mut weights, own) = (vec![0.0; batches], player..player + 1);
            for (number, draw) in self.draws(player).iter().enumerate() {
                weights[Self::batch_of(number, batches)] += draw.weight;
            }
            let departure = |players: &Range<usize>, batch: usize| {
                value(players.clone(), batch) - weights[batch] * total(players.clone())
            };
            // Where a union's own value is exact, its departures are no part of its players' scatter.
            let (number, union) = self.union_of(player);
            let size: f64 = union.clone().map(|at| total(at..at + 1).abs()).sum();
            let share = if self.has_exact_unions() && size > 0.0 {
                total(own.clone()).abs() / size
            } else {
                0.0
            };
            let errors = (0..batches)
                .map(|batch| scale * (departure(&own, batch) - share * departure(&union, batch)));
            let earlier = std::iter::repeat_n(0.0, number * batches);
            Figure::sum(&parts[player * batches..][..batches]).with_errors(earlier.chain(errors))
        };
        (0..self.players()).map(of_player).collect()
    }
}
