//! Allocations against Shapley's axioms, closed forms and repeated sampling.

use crate::*;

fn sample(seed: u64, count: usize) -> Vec<[f64; 3]> {
    let mut stream = StreamKey::new(seed).stream::<Scalar>(0);
    let mut row = || {
        let [a, b, c] = [(); 3].map(|()| stream.normal().get());
        [5.0 + 2.0 * a, a + b, libm::exp(0.5 * c + 0.2 * b)]
    };
    (0..count).map(|_| row()).collect()
}

/// Bohra and Weist's result for the variance.
#[test]
fn under_variance_a_line_gets_its_covariance_with_the_total() {
    let losses = sample(1, 5000);
    let game = play(&losses, Statistic::Variance, false);
    let mean = |term: &dyn Fn(&[f64; 3]) -> f64| losses.iter().map(term).sum::<f64>() / 5000.0;
    let total = |row: &[f64; 3]| row.iter().sum::<f64>();
    for (player, share) in game.allocations[0].shares.iter().enumerate() {
        let covariance =
            mean(&|row| row[player] * total(row)) - mean(&|row| row[player]) * mean(&total);
        assert!((share.capital.as_ref().unwrap().value - covariance).abs() < 1e-10);
    }
}

#[test]
fn the_three_methods_on_a_game_worked_by_hand() {
    // The worst of three outcomes: 6, 4 and 3 alone; 7, 6 and 5 in pairs; 8 together.
    let losses = [[6.0, 1.0, 0.0], [2.0, 4.0, 1.0], [3.0, 2.0, 3.0]];
    let game = play(&losses, Statistic::Tvar(level(0.9)), false);
    let expected = [[4.0, 2.5, 1.5], [3.0, 2.0, 1.0], [6.0, 4.0, 3.0]];
    for (allocation, figures) in game.allocations.iter().zip(expected) {
        for (share, figure) in allocation.shares.iter().zip(figures) {
            let scaled = 8.0 * figure / figures.iter().sum::<f64>();
            assert!((share.unscaled.value - figure).abs() < 1e-12);
            assert!((share.capital.as_ref().unwrap().value - scaled).abs() < 1e-12);
        }
    }
}

#[test]
fn a_coalition_that_pays_more_than_it_needs_alone_is_flagged() {
    // The first two need 4 together and the third 5 alone, as do all three.
    let game = play(
        &[[4.0, 0.0, 0.0], [0.0, 4.0, 0.0], [0.0, 0.0, 5.0]],
        Statistic::Tvar(level(0.9)),
        false,
    );
    let saved: Vec<f64> = game.diversification.iter().map(|saved| saved.value).collect();
    assert_eq!(saved, [0.0, 0.0, 4.0, 0.0, 4.0, 4.0, 8.0]);
    assert!(game.allocations.iter().take(4).all(|allocation| allocation.overcharges.is_empty()));
    // Here the first two hedge each other and need nothing, yet in proportion they pay 8 / 13 of 5.
    let game = play(&[[4.0, -4.0, 0.0], [-4.0, 4.0, 5.0]], Statistic::Tvar(level(0.9)), false);
    let [(position, excess)] = game.allocations[2].overcharges[..1] else { unreachable!() };
    assert_near(&[position as f64, excess.value], &[2.0, 40.0 / 13.0], 1e-14);
}

#[test]
fn outcomes_tied_at_the_var_give_the_same_allocation_in_any_order() {
    let mut losses =
        vec![[9.0, 0.0, 1.0], [0.0, 9.0, 1.0], [5.0, 5.0, 0.0], [8.0, 8.0, 8.0], [0.0; 3]];
    let figures = |losses: &[[f64; 3]]| {
        let game = play(losses, Statistic::Tvar(level(0.6)), false);
        game.allocations
            .iter()
            .flat_map(|a| a.shares.iter().map(|s| s.unscaled.value))
            .collect::<Vec<_>>()
    };
    let first = figures(&losses);
    for _ in 0..4 {
        losses.rotate_left(1);
        assert_near(&figures(&losses), &first, 1e-13);
    }
}

#[test]
fn a_game_with_no_risk_has_no_shares_and_no_nan() {
    let game = play(&[[1.0, 2.0, 0.3]; 500], Statistic::Tvar(level(0.99)), true);
    for share in game.allocations.iter().flat_map(|allocation| &allocation.shares) {
        assert_eq!(
            share.capital.as_ref().map(Figure::estimate),
            Some(Estimate { value: 0.0, std_error: Some(0.0) })
        );
        assert_eq!(share.share, None);
    }
}

/// The deviation of 400 repeats is itself uncertain by 3.5%, so 15% is over four times that.
#[test]
fn standard_errors_match_the_scatter_over_repeats() {
    let samples: Vec<_> = (0..400).map(|seed| sample(seed, 8000)).collect();
    for (statistic, less_mean, is_weighted) in [
        (Statistic::Tvar(level(0.95)), true, false),
        (Statistic::Tvar(level(0.95)), false, false),
        (Statistic::Tvar(level(0.95)), true, true),
        (Statistic::Var(level(0.9)), true, false),
        (Statistic::StdDev, false, false),
        (Statistic::Variance, false, false),
        (Statistic::Distorted(Distortion::Wang(0.5)), true, false),
    ] {
        let estimates = |losses: &Vec<[f64; 3]>| {
            let mut sample = Sample { is_weighted, ..Sample::of(losses, false) };
            sample.series.extend(is_weighted.then(|| losses.iter().map(|row| row[2]).collect()));
            let game = sample.play(statistic, less_mean, None);
            let shares = game.allocations.iter().flat_map(|allocation| &allocation.shares);
            let of_shares =
                shares.flat_map(|s| [&s.unscaled].into_iter().chain(&s.share).chain(&s.capital));
            let [a, b, both, c, .., all] = &game.values[..] else { unreachable!() };
            let saved = [a + b - both, a + b + c - all];
            let reported = [2, 6].map(|at| game.diversification[at].value);
            assert_near(&values(&saved), &reported, 1e-12);
            // The allowance for unseen outcomes widens an error on purpose, and is tested by its coverage.
            let plain =
                |one: &Figure| Estimate { value: one.value, std_error: Some(one.scatter()) };
            of_shares.chain(&game.values).chain(&saved).map(plain).collect::<Vec<_>>()
        };
        let repeats: Vec<Vec<Estimate>> = samples.iter().map(estimates).collect();
        for figure in 0..repeats[0].len() {
            let mean = |of: &dyn Fn(Estimate) -> f64| {
                repeats.iter().map(|repeat| of(repeat[figure])).sum::<f64>() / 400.0
            };
            let centre = mean(&|one| one.value);
            let scatter = mean(&|one| (one.value - centre) * (one.value - centre)).sqrt();
            let ratio = mean(&|one| one.std_error.unwrap()) / scatter;
            assert!((ratio - 1.0).abs() < 0.15, "{statistic:?}, figure {figure}: {ratio}");
        }
    }
}

fn shapley(players: usize, value: impl Fn(usize) -> f64) -> Vec<f64> {
    let design = Design::new(players, None);
    let values: Vec<Figure> =
        design.coalitions().iter().map(|one| value(one.0 as usize).into()).collect();
    (0..players).map(|player| design.shapley(player, &values).value).collect()
}

/// Values by mask for up to six players, with the empty coalition at 0.
fn games() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(-100.0..100.0f64, 63).prop_map(|rest| [vec![0.0], rest].concat())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn shapley_values_obey_the_four_axioms(players in 2..=6usize, v in games(), w in games()) {
        let close = |a: f64, b: f64| (a - b).abs() < 1e-10;
        let (of_v, of_w) = (shapley(players, |mask| v[mask]), shapley(players, |mask| w[mask]));
        prop_assert!(close(of_v.iter().sum(), v[(1 << players) - 1]), "efficiency");

        let of_sum = shapley(players, |mask| v[mask] + w[mask]);
        prop_assert!((0..players).all(|i| close(of_sum[i], of_v[i] + of_w[i])), "additivity");

        let first_adds_seven = shapley(players, |mask| v[mask & !1] + 7.0 * (mask & 1) as f64);
        prop_assert!(close(first_adds_seven[0], 7.0), "a dummy gets its own value");

        let swapped = |mask: usize| mask & !3 | (mask & 1) << 1 | (mask & 2) >> 1;
        let first_two_alike = shapley(players, |mask| v[mask] + v[swapped(mask)]);
        prop_assert!(close(first_two_alike[0], first_two_alike[1]), "symmetry");
    }
}
