//! Euler's allocation, and sampled Shapley values.

use crate::*;

#[test]
fn outcomes_tied_at_the_var_share_its_weight_equally() {
    // The tail is two of five outcomes: the worst, and a third of each of those that total 0.3.
    let rows = [[0.1, 0.2], [0.3, 0.0], [0.0, 0.3], [0.8, 0.4], [0.0, 0.0]];
    let game = play(&rows, Statistic::Tvar(level(0.6)), false);
    let expected = [(0.8 + 0.4 / 3.0) / 2.0, (0.4 + 0.5 / 3.0) / 2.0];
    assert_near(&values(&capitals(&game, Method::Euler)), &expected, 1e-15);
}

/// With jointly normal losses, every measure here is a multiple of the deviation.
#[test]
fn normal_losses_get_their_covariance_with_the_total() {
    let mut normal = normals(1);
    let mut row = || {
        let [a, b, c] = [(); 3].map(|()| normal());
        [10.0 + 2.0 * a, a + b, 5.0 + c - 0.5 * a]
    };
    let rows: Vec<[f64; 3]> = (0..400_000).map(|_| row()).collect();
    let (covariances, deviation) = ([5.0, 3.5, -0.25], 8.25f64.sqrt());
    for (statistic, deviations) in [
        (Statistic::Tvar(level(0.99)), 2.665_214),
        (Statistic::Var(level(0.99)), 2.326_348),
        (Statistic::Distorted(Distortion::Wang(1.5)), 1.5),
        (Statistic::StdDev, 1.0),
    ] {
        let game = play(&rows, statistic, statistic != Statistic::StdDev);
        for method in [Method::Euler, Method::Covariance] {
            for (ours, covariance) in capitals(&game, method).iter().zip(covariances) {
                assert_within_four_errors(ours, deviations * covariance / deviation, 0.08);
            }
        }
    }
}

#[test]
fn it_is_the_slope_of_the_measure_on_a_players_size() {
    let mut normal = normals(2);
    let rows: Vec<[f64; 2]> = (0..500).map(|_| [libm::exp(normal()), normal()]).collect();
    let grown: Vec<[f64; 2]> = rows.iter().map(|row| [row[0] * (1.0 + 1e-7), row[1]]).collect();
    for statistic in
        [Statistic::Tvar(level(0.953)), Statistic::Var(level(0.9)), hazards(0.6), Statistic::StdDev]
    {
        let [game, later] = [&rows, &grown].map(|rows| play(rows, statistic, false));
        let slope = (later.whole().value - game.whole().value) / 1e-7;
        assert_near(&values(&capitals(&game, Method::Euler)[..1]), &[slope], 1e-6);
    }
}

/// A tax of a half on gains makes the coalitions' losses bend.
#[test]
fn losses_that_do_not_add_up_are_split_path_by_path() {
    let taxed = |loss: f64| loss.max(loss / 2.0);
    let rows = [[10.0, -4.0], [-2.0, -2.0]].map(|[a, b]| [taxed(a), taxed(b), taxed(a + b)]);
    let measure = Measure {
        statistic: Statistic::Tvar(level(0.5)),
        less_mean: false,
        multiple: 2.0,
        variable: 0,
    };
    let Ok(games) =
        allocate(Level::best(), &Sample::of(&rows, false), &Design::new(2, None), &[measure]);
    // On the worse path they lose 10 and −2 alone, and 6 together.
    assert_near(&values(&capitals(&games[0], Method::Euler)), &[18.0, -6.0], 1e-14);
}

fn skewed(players: usize, count: usize) -> Sample {
    let mut normal = normals(3);
    let mut row = || {
        let common = normal();
        (1..=players)
            .map(|at| at as f64 * libm::exp(0.3 * common + (at % 4) as f64 * 0.3 * normal()))
            .collect()
    };
    Sample::of(&(0..count).map(|_| row()).collect::<Vec<Vec<f64>>>(), false)
}

/// The paths are the same, so the two differ by the sampling of orders alone.
#[test]
fn sampled_shapley_agrees_with_exact_on_ten_players() {
    let sample = skewed(10, 200_000);
    let [exact, sampled] = [None, Some(ORDERS.1)].map(|orders| {
        capitals(&sample.play(Statistic::Tvar(level(0.9)), true, orders), Method::Shapley)
    });
    let mut mean_gap = 0.0;
    for (exact, sampled) in exact.iter().zip(&sampled) {
        let gap = sampled - exact;
        assert_within_four_errors(&gap, 0.0, 0.05 * exact.value);
        mean_gap += (gap.value / gap.estimate().std_error.unwrap()).abs() / 10.0;
    }
    assert!(mean_gap > 0.3, "the errors are far too large");
}

/// An order and its reverse cancel a variance's dependence on the order.
#[test]
fn fifty_players_under_variance_get_their_covariances() {
    let game = skewed(MAX_PLAYERS, 2000).play(Statistic::Variance, false, None);
    let [shapley, covariance] =
        [Method::Shapley, Method::Covariance].map(|one| values(&capitals(&game, one)));
    assert_near(&shapley, &covariance, 1e-10 * game.whole().value);
    assert!(game.values.len() < 1 << MAX_EXACT_PLAYERS);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_method_adds_up_and_euler_overcharges_nobody(rows in prop::collection::vec([-4..9, -4..9, 0..3, -9..4], 3..40), at in 1..20, less_mean: bool, is_sampled: bool) {
        let rows: Vec<[f64; 4]> = rows.iter().map(|row| row.map(|x| f64::from(x) / 10.0)).collect();
        let at = level(f64::from(at) / 20.0);
        let wang = Statistic::Distorted(Distortion::Wang(at.get()));
        for statistic in [Statistic::Tvar(at), hazards(at.get()), wang, Statistic::StdDev, Statistic::Var(at), Statistic::Variance] {
            let is_spread = matches!(statistic, Statistic::StdDev | Statistic::Variance);
            let game = Sample::of(&rows, false).play(statistic, less_mean && !is_spread, is_sampled.then_some(8));
            for allocation in game.allocations.iter().filter(|one| one.shares[0].capital.is_some()) {
                let capitals = values(&capitals(&game, allocation.method));
                let size: f64 = capitals.iter().map(|x| x.abs()).sum();
                assert_near(&[capitals.iter().sum()], &[game.whole().value], 1e-12 * size.max(1.0));
            }
            let is_subadditive = !matches!(statistic, Statistic::Var(_) | Statistic::Variance);
            prop_assert!(!is_subadditive || game.allocations[3].overcharges.is_empty());
            prop_assert!(!is_subadditive || game.diversification.iter().all(|saved| saved.value > -1e-12));
        }
    }
}
