//! The over-dispersed Poisson bootstrap.

use tailrace_math::GammaNoise;

use crate::*;

fn together(triangles: &[&Triangle], simulations: u64) -> Analyses {
    let mut settings = bootstrap(simulations);
    if let Method::Bootstrap(bootstrap) = &mut settings.method {
        bootstrap.together = true;
    }
    let cases: Vec<Case> = triangles.iter().map(|triangle| case(triangle)).collect();
    analyse(Level::best(), &cases.iter().collect::<Vec<_>>(), &settings).unwrap()
}

/// chainladder-python 0.10.1, `BootstrapODPSample(n_sims=50_000, random_state=1)` with its hat
/// adjustment and gamma process error.
#[test]
fn the_mean_and_deviation_are_the_peers() {
    let found = fit(&sample(GENINS), &bootstrap(200_000)).unwrap();
    let ours = &found.total().simulated.as_ref().unwrap().ultimate;
    // The peer's errors are twice ours.
    let tolerance = |ours: Option<f64>| 4.0 * 5f64.sqrt() * ours.unwrap();
    assert_near(ours.mean.value, 18_834_903.0, tolerance(ours.mean.std_error));
    assert_near(ours.std_dev.value, 2_957_488.0, tolerance(ours.std_dev.std_error));
}

#[test]
fn gamma_draws_have_their_moments_at_any_shape() {
    const DRAWS: u64 = 100_000;
    for shape in [0.05, 0.9, 1.0, 7.0, 1e6] {
        for loadings in [&[1.0][..], &[0.6, 0.8]] {
            let (noise, key) = (GammaNoise::new(loadings), StreamKey::new(1));
            let draws: Vec<f64> =
                (0..DRAWS).map(|at| noise.draw::<Scalar>(key, at, shape.into()).get()).collect();
            let (mean, deviation) = mean_and_deviation(&draws);
            let count = DRAWS as f64;
            assert_near(mean, shape, 4.0 * (shape / count).sqrt());
            assert_near(
                deviation * deviation / shape,
                1.0,
                4.0 * ((2.0 + 6.0 / shape) / count).sqrt(),
            );
        }
    }
}

#[test]
fn every_vector_level_gives_the_same_bits() {
    let settings = Settings { as_of: Some(Month::new(2008, 12)), ..bootstrap(3001) };
    let of = |level| analyse(level, &[&case(&sample(RAA))], &settings).unwrap();
    Level::available().into_iter().for_each(|level| assert_eq!(of(level), of(Level::best())));
}

#[test]
fn later_data_change_no_reserve() {
    let (whole, month) = (sample(GENINS), Month::new(2007, 12));
    let tested = fit(&whole, &Settings { as_of: Some(month), ..bootstrap(50_000) }).unwrap();
    let cut = fit(&whole.as_of(month).unwrap(), &bootstrap(50_000)).unwrap();
    assert_eq!(tested.total().simulated, cut.total().simulated);
}

/// The bootstrap's mean is biased by the square of its noise, so this triangle has little.
#[test]
fn the_part_that_a_back_test_sees_has_the_chain_ladders_mean() {
    let (whole, as_of) =
        (square(1, 10).as_of(Month::new(2013, 12)).unwrap(), Some(Month::new(2010, 12)));
    let [ours, plain] = [bootstrap(10_000), settings(Method::ChainLadder)]
        .map(|one| fit(&whole, &Settings { as_of, ..one }).unwrap());
    for (ours, plain) in ours.origins().iter().zip(plain.origins()).skip(1) {
        let test = ours.back_test.unwrap();
        assert_near(
            test.expected,
            plain.back_test.unwrap().expected,
            4.0 * test.std_error.unwrap() / 100.0,
        );
    }
}

/// With one link left, next year is all there is. With more, it is only a part of the risk.
#[test]
fn the_one_year_view_ends_where_the_ultimate_does() {
    let found = fit(&sample(GENINS), &bootstrap(20_000)).unwrap();
    let errors = |row: &Figures| (row.std_error.unwrap(), row.one_year_std_error.unwrap());
    let (ultimate, one_year) = errors(&found.origins()[1]);
    assert_near(one_year / ultimate, 1.0, 1e-9);
    assert!(
        found.origins()[2..].iter().map(errors).all(|(ultimate, one_year)| one_year < ultimate)
    );
}

/// A square of gamma increments with variance 20 times their means.
fn square(number: u64, size: usize) -> Triangle {
    let (noise, key) = (GammaNoise::new(&[1.0]), StreamKey::new(7).numbered(number));
    let row = |origin: usize| {
        let increment = |age: usize| {
            let mean = 40_000.0 / (1 + age) as f64;
            20.0 * noise
                .draw::<Scalar>(key, (origin * size + age) as u64, (mean / 20.0).into())
                .get()
        };
        (1..=size).map(|ages| (0..ages).map(increment).sum()).collect::<Vec<f64>>()
    };
    with_calendar(Calendar::YEARLY, &(0..size).map(row).collect::<Vec<_>>())
}

/// On data from the model itself, outcomes fall evenly, and the estimate moves in a year as predicted.
#[test]
fn it_predicts_triangles_drawn_from_its_own_model() {
    const TRIALS: u64 = 600;
    let (mut percentiles, mut moved, mut predicted) = (Vec::new(), 0.0, 0.0);
    for whole in (0..TRIALS).map(|number| square(number, 10)) {
        let today = whole.youngest_valuation();
        let at =
            |month, settings| fit(&whole, &Settings { as_of: Some(month), ..settings }).unwrap();
        let now = at(today, bootstrap(500));
        percentiles.push(now.total().back_test.unwrap().percentile.unwrap());
        let later = at(today.plus(12), settings(Method::ChainLadder));
        let change = later.total().latest + later.total().reserve
            - now.total().latest
            - now.chain_ladder_reserve;
        moved += change * change;
        predicted += now.total().one_year_std_error.map(|error| error * error).unwrap();
    }
    let spread = Uniformity::of(percentiles).unwrap();
    // Kolmogorov's limit passes 2 / √n less than one time in a thousand.
    assert!(spread.gap < 2.0 / (TRIALS as f64).sqrt(), "{spread:?}");
    assert_near(moved / predicted, 1.0, 4.0 * (2.0 / TRIALS as f64).sqrt());
}

#[test]
fn lines_resampled_together_keep_their_dependence() {
    let cut = |number| square(number, 12).as_of(Month::new(2012, 12)).unwrap();
    let (first, other) = (cut(1), cut(2));
    let twins = together(&[&first, &first], 20_000);
    let alone = twins.triangles[0].as_ref().unwrap().total().std_error.unwrap();
    assert_near(twins.together.as_ref().unwrap().correlations[0][1], 1.0, 1e-9);
    assert_near(twins.together.unwrap().total.std_error.unwrap() / alone, 2.0, 1e-9);

    let strangers = together(&[&first, &other], 20_000);
    let correlation = strangers.together.as_ref().unwrap().correlations[0][1];
    // Their 76 residuals are correlated only by chance.
    assert!(correlation.abs() < 4.0 / 55f64.sqrt());
    let [a, b] =
        [0, 1].map(|at| strangers.triangles[at].as_ref().unwrap().total().std_error.unwrap());
    let total = strangers.together.unwrap().total.std_error.unwrap();
    assert_near(total * total / (a * a + b * b + 2.0 * correlation * a * b), 1.0, 1e-9);
}

#[test]
fn a_shorter_line_keeps_its_own_deviation_among_longer_ones() {
    let rows = rows_of(GENINS);
    let young = |at: usize| if at < 4 { vec![MISSING] } else { rows[at].clone() };
    let short = with_calendar(Calendar::YEARLY, &(0..10).map(young).collect::<Vec<_>>());
    let alone = fit(&short, &bootstrap(50_000))
        .unwrap()
        .total()
        .simulated
        .clone()
        .unwrap()
        .ultimate
        .std_dev;
    let joined = together(&[&sample(RAA), &short], 50_000).triangles.remove(1).unwrap();
    assert_near(joined.total().std_error.unwrap(), alone.value, 6.0 * alone.std_error.unwrap());
}

#[test]
fn a_triangle_with_no_noise_has_no_spread() {
    let exact = triangle(&[&[100.0, 200.0, 300.0], &[200.0, 400.0], &[400.0]]);
    let total = fit(&exact, &bootstrap(100)).unwrap().total().clone();
    assert_near(total.reserve, 1000.0, 1e-6);
    assert_near(total.std_error.unwrap(), 0.0, 1e-6);
}
