//! Allocations against Shapley's axioms, closed forms and repeated sampling.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tailrace_math::StreamKey;
use tailrace_math::simd::{Level, Scalar};
use tailrace_risk::{Coalition, Estimate, Game, Measure, Method, Probability, Statistic, allocate};

/// The game in which a coalition's loss is the sum of its members'.
fn play(losses: &[[f64; 3]], statistic: Statistic, less_mean: bool) -> Game {
    let sum = |coalition: Coalition, row: &[f64; 3]| {
        (0..3).filter(|&player| coalition.contains(player)).map(|player| row[player]).sum()
    };
    let series: Vec<Vec<f64>> =
        Coalition::all(3).map(|one| losses.iter().map(|row| sum(one, row)).collect()).collect();
    let measure = Measure { statistic, less_mean, variable: 0 };
    let Ok(mut games) = allocate(Level::best(), &series[..], 3, 1, &[measure]);
    games.remove(0)
}

fn sample(seed: u64, count: usize) -> Vec<[f64; 3]> {
    let mut stream = StreamKey::new(seed).stream::<Scalar>(0);
    let mut row = || {
        let [a, b, c] = [(); 3].map(|()| stream.normal().get());
        [5.0 + 2.0 * a, a + b, libm::exp(0.5 * c + 0.2 * b)]
    };
    (0..count).map(|_| row()).collect()
}

fn level(value: f64) -> Probability {
    Probability::new(value).unwrap()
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
        assert!((share.capital.unwrap().value - covariance).abs() < 1e-10);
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
            assert!((share.capital.unwrap().value - scaled).abs() < 1e-12);
        }
    }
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
        assert_eq!(figures(&losses), first);
    }
}

#[test]
fn a_game_with_no_risk_has_no_shares_and_no_nan() {
    let game = play(&[[1.0, 2.0, 0.3]; 500], Statistic::Tvar(level(0.99)), true);
    for share in game.allocations.iter().flat_map(|allocation| &allocation.shares) {
        assert_eq!(share.capital, Some(Estimate { value: 0.0, std_error: Some(0.0) }));
        assert_eq!(share.share, None);
    }
}

/// The deviation of 400 repeats is itself uncertain by 3.5%, so 15% is over four times that.
#[test]
fn standard_errors_match_the_scatter_over_repeats() {
    let samples: Vec<_> = (0..400).map(|seed| sample(seed, 8000)).collect();
    for (statistic, less_mean) in [
        (Statistic::Tvar(level(0.95)), true),
        (Statistic::Tvar(level(0.95)), false),
        (Statistic::Var(level(0.9)), true),
        (Statistic::StdDev, false),
        (Statistic::Variance, false),
    ] {
        let estimates = |losses: &Vec<[f64; 3]>| {
            let game = play(losses, statistic, less_mean);
            let shares = game.allocations.iter().flat_map(|allocation| &allocation.shares);
            let of_shares = shares.flat_map(|s| [s.unscaled, s.share.unwrap(), s.capital.unwrap()]);
            of_shares.chain(game.values.iter().copied()).collect::<Vec<_>>()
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
    let values: Vec<f64> = Coalition::all(players).map(|coalition| value(coalition.0)).collect();
    (0..players).map(|player| Method::Shapley.apply(players, player, &values)).collect()
}

/// Values by mask for up to six players, with the empty coalition at 0.
fn games() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(-100.0..100.0f64, 63).prop_map(|rest| [vec![0.0], rest].concat())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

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
