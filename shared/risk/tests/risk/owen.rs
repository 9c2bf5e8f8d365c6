//! Owen's value against its definition: the mean over the orders that keep each union together.

use std::ops::Range;

use super::*;

/// Neither additive nor symmetric.
fn worth(mask: u64) -> f64 {
    let size = |player: usize| 1.0 + (player * player % 7) as f64;
    let members = Coalition(mask).members();
    (members.clone().map(|at| size(at) * size(at)).sum::<f64>()).sqrt()
        + (mask % 5) as f64 * 0.1 * f64::from(mask != 0)
}

fn owen(unions: &[Range<usize>], orders: Option<usize>) -> Vec<Figure> {
    let design = Design::nested(unions.into(), orders);
    let worths: Vec<Figure> = design.coalitions().iter().map(|one| worth(one.0).into()).collect();
    (0..design.players()).map(|player| design.shapley(player, &worths)).collect()
}

/// Adds what each player adds, over every way to go on from `joined`, to `totals`.
fn extend(unions: &[Range<usize>], joined: u64, chance: f64, totals: &mut [f64]) {
    let left =
        |union: &Range<usize>| union.clone().filter(|at| joined >> at & 1 == 0).collect::<Vec<_>>();
    let begun = unions.iter().find(|union| (1..union.len()).contains(&left(union).len()));
    let open: Vec<Vec<usize>> = unions
        .iter()
        .filter(|one| begun.is_none_or(|begun| begun == *one))
        .map(left)
        .filter(|one| !one.is_empty())
        .collect();
    for players in &open {
        for &player in players {
            let (chance, next) =
                (chance / (open.len() * players.len()) as f64, joined | 1 << player);
            totals[player] += chance * (worth(next) - worth(joined));
            extend(unions, next, chance, totals);
        }
    }
}

fn by_definition(unions: &[Range<usize>]) -> Vec<f64> {
    let mut totals = vec![0.0; unions[unions.len() - 1].end];
    extend(unions, 0, 1.0, &mut totals);
    totals
}

#[test]
fn the_exact_value_is_the_definitions() {
    let unions = [0..3, 3..4, 4..6, 6..8];
    assert_near(&values(&owen(&unions, None)), &by_definition(&unions), 1e-12);
}

#[test]
fn sampled_values_are_within_their_errors_and_each_unions_total_is_exact() {
    let unions = [0..5, 5..9, 9..11];
    let (exact, sampled) = (by_definition(&unions), owen(&unions, Some(200)));
    for (figure, &exact) in sampled.iter().zip(&exact).take(9) {
        assert_within_four_errors(figure, exact, 0.1);
    }
    for union in unions {
        assert_near(
            &[Figure::sum(&sampled[union.clone()]).value],
            &[exact[union].iter().sum()],
            1e-12,
        );
    }
}

#[test]
fn many_unions_are_sampled_and_still_add_up() {
    let unions: Vec<Range<usize>> =
        (0..8).map(|at| at..at + 1).chain(std::iter::once(8..10)).collect();
    let sampled = owen(&unions, Some(400));
    assert_near(&[Figure::sum(&sampled).value], &[worth(1023)], 1e-12);
    // Unions of one are plain players, and the pair is a ninth.
    let design = Design::new(9, None);
    let worths: Vec<Figure> =
        design.coalitions().iter().map(|one| worth(one.0 | (one.0 & 256) << 1).into()).collect();
    for (player, figure) in sampled.iter().enumerate().take(8) {
        assert_within_four_errors(figure, design.shapley(player, &worths).value, 0.1);
    }
}

/// The game is the deviation of independent players, whose exact values need no sampling.
#[test]
fn the_errors_of_sampled_orders_cover_the_exact_values() {
    let (mut covered, mut all) = (0.0, 0.0);
    for (players, turn) in (5..=12).flat_map(|players| (0..4).map(move |turn| (players, turn))) {
        let variance = |at: usize| (20 + (37 * at + 53 * turn) % 128).pow(2) as f64;
        let values = |design: &Design| -> Vec<Figure> {
            let value = |one: &Coalition| one.members().map(variance).sum::<f64>().sqrt().into();
            design.coalitions().iter().map(value).collect()
        };
        let exact = Design::new(players, None);
        let exact_values = values(&exact);
        for orders in [16, 32, 64, 128] {
            let sampled = Design::new(players, Some(orders));
            let sampled_values = values(&sampled);
            for player in 0..players {
                let found = sampled.shapley(player, &sampled_values).estimate();
                let miss = found.value - exact.shapley(player, &exact_values).value;
                covered += f64::from(miss.abs() <= 1.96 * found.std_error.unwrap());
                all += 1.0;
            }
        }
    }
    assert!((0.90..=0.99).contains(&(covered / all)), "{covered} of {all}");
}
