//! The measures against their definitions, published examples and the coherence axioms.

use crate::*;

fn request(level: f64) -> [Request; 1] {
    let levels = vec![Probability::new(level).unwrap()];
    [Request { quantiles: levels.clone(), tails: levels, is_only_mean: false }]
}

fn at(level: f64, outcomes: &[f64]) -> Description {
    let Ok(mut described) = describe(Level::best(), &[outcomes.to_vec()][..], &request(level));
    described.remove(0)
}

fn tvar(level: f64, outcomes: &[f64]) -> f64 {
    at(level, outcomes).tvar[0].value
}

fn exponentials(seed: u64, count: usize) -> Vec<f64> {
    let mut stream = StreamKey::new(seed).stream::<Scalar>(0);
    (0..count).map(|_| -libm::log(stream.uniform().get())).collect()
}

#[test]
fn the_boundary_has_a_fractional_weight_and_rounding_never_moves_it() {
    assert_eq!(tvar(0.75, &[0.0, 1.0, 2.0, 3.0, 4.0]), 3.8);
    let ten: Vec<f64> = (1..=10).map(f64::from).collect();
    assert_eq!((tvar(0.9, &ten), tvar(0.8, &ten)), (10.0, 9.5));
    // In binary, 0.07 × 100 is just above 7.
    let hundred: Vec<f64> = (1..=100).map(f64::from).collect();
    for percent in 1..100 {
        let described = at(f64::from(percent) / 100.0, &hundred);
        assert_eq!(described.var[0].value, f64::from(percent));
        assert_eq!(described.tvar[0].value, f64::from(percent + 101) / 2.0);
    }
}

/// Meyers, The Cost of Financing Insurance, tables 4.2 and 4.3.
#[test]
fn var_and_the_deviation_break_the_axioms_where_meyers_says() {
    let only =
        |places: &[usize]| (0..10).map(|i| f64::from(places.contains(&i))).collect::<Vec<_>>();
    let var = |outcomes: Vec<f64>| at(0.85, &outcomes).var[0].value;
    assert_eq!((var(only(&[9])), var(only(&[8])), var(only(&[8, 9]))), (0.0, 0.0, 1.0));
    let described = at(0.5, &[1.0, 2.0, 3.0, 4.0, 5.0, 5.0, 4.0, 3.0, 2.0, 1.0]);
    assert!((described.mean.value + 2.0 * described.std_dev.value - 5.83).abs() < 0.005);
}

#[test]
fn a_constant_has_no_spread_and_no_skewness() {
    let described = at(0.99, &[0.1; 5000]);
    assert_eq!((described.mean.value, described.tvar[0].value), (0.1, 0.1));
    assert_eq!((described.std_dev.value, described.skewness), (0.0, None));
    assert_eq!(at(0.99, &[3.0]).mean.std_error, None);
}

#[test]
fn tails_are_exact_in_any_order() {
    let shuffled: Vec<f64> = exponentials(1, 100_000).iter().map(|x| x - 1.0).collect();
    let mut rising = shuffled.clone();
    rising.sort_by(f64::total_cmp);
    let falling: Vec<f64> = rising.iter().rev().copied().collect();
    for (level, rank) in [(0.01, 1000), (0.5, 50_000), (0.995, 99_500)] {
        let tail = rising[rank..].iter().sum::<f64>() / (100_000 - rank) as f64;
        for order in [&shuffled, &rising, &falling] {
            let described = at(level, order);
            assert_eq!(described.var[0].value, rising[rank - 1]);
            assert!((described.tvar[0].value - tail).abs() < 1e-12);
        }
    }
}

struct Batched<'a>(&'a [f64], usize);

impl Outcomes for Batched<'_> {
    type Error = Infallible;

    fn count(&self) -> u64 {
        self.0.len() as u64
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Infallible> {
        self.0.chunks(self.1).for_each(|batch| visit(&[batch.to_vec()]));
        Ok(())
    }
}

#[test]
fn no_bit_depends_on_the_batches_or_the_vector_level() {
    let outcomes = exponentials(2, 20_011);
    for level in Level::available() {
        for size in [1, 7, 1023, 1024, 3000] {
            let Ok(described) = describe(level, &Batched(&outcomes, size), &request(0.99));
            assert_eq!(described[0], at(0.99, &outcomes));
        }
    }
}

/// The asymptotic variances of a unit exponential's statistics are known in closed form.
#[test]
fn standard_errors_match_the_closed_forms_of_the_exponential() {
    let count = 4_000_000;
    let described = at(0.99, &exponentials(3, count));
    let var = libm::log(100.0);
    for (estimate, exact, variance, tolerance) in [
        (described.mean, 1.0, 1.0, 0.01),
        (described.std_dev, 1.0, 2.0, 0.02),
        (described.skewness.unwrap(), 2.0, 72.0, 0.15),
        (described.var[0], var, 99.0, 0.15),
        (described.tvar[0], var + 1.0, 199.0, 0.03),
    ] {
        let error = estimate.std_error.unwrap();
        assert!((estimate.value - exact).abs() < 4.0 * error, "{estimate:?}");
        assert!((error / (variance / count as f64).sqrt() - 1.0).abs() < tolerance, "{estimate:?}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    /// Whole numbers in a narrow range make ties common.
    #[test]
    fn tvar_is_coherent(
        pairs in prop::collection::vec((-20..20i32, -20..20i32), 1..300),
        permille in 1..1000i32,
        factor in 0.0..50.0f64,
    ) {
        let measure = |loss: &dyn Fn(f64, f64) -> f64| {
            let losses: Vec<f64> = pairs.iter().map(|&(x, y)| loss(x.into(), y.into())).collect();
            tvar(f64::from(permille) / 1000.0, &losses)
        };
        let (first, second) = (measure(&|x, _| x), measure(&|_, y| y));
        prop_assert!(measure(&|x, y| x + y) <= first + second + 1e-9);
        prop_assert!(measure(&|x, y| x + y.abs()) >= first - 1e-9);
        prop_assert!((measure(&|x, _| factor * x) - factor * first).abs() < 1e-9);
        prop_assert!((measure(&|x, _| x + factor) - first - factor).abs() < 1e-9);
    }

    #[test]
    fn tvar_is_the_weighted_mean_of_the_worst(
        mut outcomes in prop::collection::vec((-9..9i32).prop_map(f64::from), 1..200),
        percent in 1..100usize,
    ) {
        let ours = tvar(percent as f64 / 100.0, &outcomes);
        outcomes.sort_by(|a, b| b.total_cmp(a));
        let hundredths = (100 - percent) * outcomes.len();
        let weight = |rank: usize| hundredths.saturating_sub(100 * rank).min(100) as f64;
        let sum: f64 = outcomes.iter().enumerate().map(|(rank, x)| weight(rank) * x).sum();
        prop_assert!((ours - sum / hundredths as f64).abs() < 1e-12);
    }
}
