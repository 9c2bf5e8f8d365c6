//! Distortion measures, and outcomes that have weights.

use tailrace_math::{normal_cdf, normal_quantile};

use crate::*;

fn measured(sample: &Sample, statistics: &[Statistic]) -> Vec<Figure> {
    let count = sample.series.len() - usize::from(sample.is_weighted);
    let questions =
        (0..count).flat_map(|at| statistics.iter().map(move |&one| Question::new(at, one)));
    let Ok(answers) = answer(Level::best(), sample, &questions.collect::<Vec<_>>());
    answers.into_iter().map(|one| one.figure).collect()
}

/// The integral of g(S), from every outcome in order.
fn by_sorting(outcomes: &[f64], weights: &[f64], distortion: impl Fn(f64) -> f64) -> f64 {
    let mut pairs: Vec<_> = outcomes.iter().zip(weights).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(a.0));
    let (mass, mut above): (f64, f64) = (weights.iter().sum(), 0.0);
    let step = |pair: &[(&f64, &f64)]| {
        above += pair[0].1;
        distortion(above / mass) * (pair[0].0 - pair[1].0)
    };
    pairs.windows(2).map(step).sum::<f64>() + pairs[pairs.len() - 1].0
}

#[test]
fn an_exponential_loss_under_hazards_and_a_normal_one_under_wang() {
    let mut normal = normals(1);
    let rows: Vec<[f64; 2]> =
        (0..200_000).map(|_| [-libm::log(normal_cdf(normal())), 7.0 + 3.0 * normal()]).collect();
    let found = measured(
        &Sample::of(&rows, false),
        &[hazards(0.8), Statistic::Distorted(Distortion::Wang(0.5))],
    );
    assert_within_four_errors(&found[0], 1.0 / 0.8, 0.01);
    assert_within_four_errors(&found[3], 7.0 + 0.5 * 3.0, 0.01);
}

/// With this many series at once, each has room for a third of its outcomes.
#[test]
fn outcomes_that_share_rungs_move_a_distortion_by_under_a_millionth_and_a_quantile_not_at_all() {
    let mut normal = normals(2);
    let outcomes: Vec<f64> = (0..100_000).map(|_| libm::exp(normal())).collect();
    let weights: Vec<f64> = (0..outcomes.len()).map(|at| (1 + at % 7) as f64).collect();
    let mut series = vec![vec![0.0; outcomes.len()]; 127];
    series.splice(0..0, [outcomes.clone()]);
    series.push(weights.clone());
    let wang = Statistic::Distorted(Distortion::Wang(1.0));
    let statistics = [hazards(0.6), wang, Statistic::Tvar(level(0.5)), Statistic::Var(level(0.5))];
    let found = values(&measured(&Sample { series, is_weighted: true }, &statistics));
    let exact = [
        by_sorting(&outcomes, &weights, |s| libm::pow(s, 0.6)),
        by_sorting(&outcomes, &weights, |s| normal_cdf(normal_quantile(s) + 1.0)),
        by_sorting(&outcomes, &weights, |s| (2.0 * s).min(1.0)),
        by_sorting(&outcomes, &weights, |s| f64::from(s > 0.5)),
    ];
    assert_near(&found[..2], &exact[..2], 1e-6);
    assert_near(&found[2..4], &exact[2..], 1e-11);
}

#[test]
fn weights_that_binary_cannot_hold_do_not_move_the_boundary() {
    let rows: Vec<[f64; 2]> = (1..=10).map(|loss| [loss.into(), 0.1]).collect();
    for tenths in 1..10 {
        let at = level(f64::from(tenths) / 10.0);
        let found = measured(&Sample::of(&rows, true), &[Statistic::Var(at), Statistic::Tvar(at)]);
        assert_near(&values(&found), &[tenths.into(), f64::from(tenths + 11) / 2.0], 1e-12);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_whole_weight_counts_as_that_many_rows(rows in prop::collection::vec((-3..4, -3..4, 0..4, 0..4usize), 1..12), at in 1..20) {
        let row = |&(a, b, c, weight): &(i32, i32, i32, usize)| [a.into(), b.into(), c.into(), weight as f64];
        let weighted: Vec<[f64; 4]> = rows.iter().chain([&(1, 2, 0, 1)]).map(row).collect();
        let repeated: Vec<&[f64]> = weighted.iter().flat_map(|row| vec![&row[..3]; row[3] as usize]).collect();
        let at = level(f64::from(at) / 20.0);
        for statistic in [Statistic::Tvar(at), Statistic::Var(at), Statistic::Variance, hazards(at.get())] {
            let less_mean = statistic != Statistic::Variance;
            let [ours, plain] = [Sample::of(&weighted, true).play(statistic, less_mean, None), play(&repeated, statistic, less_mean)];
            assert_near(&values(&ours.values), &values(&plain.values), 1e-12);
            assert_near(&values(&capitals(&ours, Method::Euler)), &values(&capitals(&plain, Method::Euler)), 1e-11);
        }
    }

    #[test]
    fn few_outcomes_give_the_integral_exactly(outcomes in prop::collection::vec(-50.0..50.0f64, 1..200), exponent in 0.05..1.0) {
        let exact = by_sorting(&outcomes, &vec![1.0; outcomes.len()], |s| libm::pow(s, exponent));
        let found = measured(&Sample { series: vec![outcomes], is_weighted: false }, &[hazards(exponent)]);
        assert_near(&values(&found), &[exact], 1e-11);
    }
}
