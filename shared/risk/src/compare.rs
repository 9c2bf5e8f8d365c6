//! Reward against risk, between alternatives that were simulated on the same paths.

use crate::{CLEAR_ERRORS, Figure};

/// One this small beside the figures is only their rounding.
const ROUNDING: f64 = 1e-11;

/// Bohra and Weist's ratio: the change in reward over the change in risk, each as a share of what it
/// was. Each pair is before and after. `None` if the risk has not clearly changed, or either was not
/// clearly above 0.
///
/// A ratio can be far larger than it seems where its divisor is uncertain. So its error is widened
/// until two of them reach the ratio at the divisor's own lower bound, as in Fieller's interval.
pub fn trade_off(reward: [&Figure; 2], risk: [&Figure; 2]) -> Option<Figure> {
    let change = |[before, after]: [&Figure; 2]| (after - before) / before;
    let moved = (risk[1] - risk[0]) * (risk[1].value - risk[0].value).signum();
    let has_moved = moved.value > ROUNDING * risk[0].value && moved.is_clearly_positive();
    let has_base = |[before, after]: [&Figure; 2]| {
        before.is_clearly_positive() && before.value > ROUNDING * after.value.abs()
    };
    (has_base(reward) && has_base(risk) && has_moved).then(|| change(reward) / change(risk)).map(
        |ratio| {
            let lower_bound = moved.value - CLEAR_ERRORS * moved.scatter();
            (&ratio * (moved.value / lower_bound)).valued(ratio.value)
        },
    )
}

/// If another of `all`, each a reward and a risk, is no worse than `own` in both and better in one:
/// the position of the one that most surely is, and whether that is beyond sampling error.
pub fn dominated(own: [&Figure; 2], all: &[[&Figure; 2]]) -> Option<(usize, bool)> {
    let rounding = ROUNDING * own[0].value.abs().max(own[1].value.abs());
    let margin = |(at, other): (usize, &[&Figure; 2])| {
        let gains = [other[0].value - own[0].value, own[1].value - other[1].value];
        let gains = gains.map(|gain| if gain.abs() > rounding { gain } else { 0.0 });
        let in_errors = |figure: usize| match (other[figure] - own[figure]).estimate().std_error {
            Some(error) if error > rounding => gains[figure] / error,
            Some(_) => f64::INFINITY,
            None => 0.0,
        };
        (gains[0].min(gains[1]) >= 0.0 && gains[0].max(gains[1]) > 0.0)
            .then(|| (at, in_errors(0).min(in_errors(1))))
    };
    let surest = all.iter().enumerate().rev().filter_map(margin).max_by(|a, b| a.1.total_cmp(&b.1));
    surest.map(|(at, errors)| (at, errors > CLEAR_ERRORS))
}
