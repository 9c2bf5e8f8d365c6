//! Distributions and counts against exact quantiles, far tails included.

use tailrace_math::simd::{Kernel, Level, Scalar};
use tailrace_math::{Count, Distribution, Isa, Law, Real, StreamKey};

fn at_survival(distribution: &Distribution, survival: f64) -> f64 {
    let mut value = [Real::<Scalar>::splat(survival)];
    distribution.at_survivals(&mut value);
    value[0].get()
}

fn assert_close(ours: f64, exact: f64, tolerance: f64) {
    assert!((ours / exact - 1.0).abs() <= tolerance, "{ours} against {exact}");
}

/// The rows of `data/quantiles.csv`, which `data/make_quantiles.py` computes with mpmath.
fn exact_quantiles() -> Vec<(Law, f64, f64)> {
    let row = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        let p: Vec<f64> = cells[1].split(' ').map(|text| text.parse().unwrap()).collect();
        let law = match cells[0] {
            "normal" => Law::Normal { mean: p[0], std_dev: p[1] },
            "lognormal" => Law::Lognormal { mean: p[0], std_dev: p[1] },
            "gamma" => Law::Gamma { mean: p[0], std_dev: p[1] },
            "beta" => Law::Beta { alpha: p[0], beta: p[1], min: 0.0, max: 1.0 },
            "pareto" => Law::Pareto { shape: p[0], scale: p[1] },
            "generalised_pareto" => {
                Law::GeneralisedPareto { shape: p[0], scale: p[1], threshold: p[2] }
            }
            "weibull" => Law::Weibull { shape: p[0], scale: p[1] },
            "parbull" => Law::Parbull { shape: p[0], scale: p[1], tail_start: p[2] },
            other => panic!("unknown family {other}"),
        };
        (law, cells[2].parse().unwrap(), cells[3].parse().unwrap())
    };
    include_str!("data/quantiles.csv").lines().skip(1).map(row).collect()
}

#[test]
fn quantiles_match_mpmath_from_one_end_to_the_other() {
    let rows = exact_quantiles();
    assert_eq!(rows.len(), 171);
    for (law, survival, exact) in rows {
        let distribution = Distribution::new(law.clone(), None).unwrap();
        let direct = at_survival(&distribution, survival);
        assert!((direct / exact - 1.0).abs() < 1e-10, "{law:?} at {survival}: {direct}, {exact}");
        // A copula arrives by the normal score instead.
        let score = -Real::<Scalar>::splat(survival).inverse_normal();
        assert_close(distribution.at_score(score).get(), exact, 1e-10);
    }
}

#[test]
fn the_normal_functions_match_erfc() {
    for step in 0..=1700 {
        let z = -8.5 + f64::from(step) / 200.0;
        let exact = 0.5 * libm::erfc(-z / 2f64.sqrt());
        assert_close(Real::<Scalar>::splat(z).normal_cdf().get(), exact, 1e-12);
        assert!((Real::<Scalar>::splat(exact).inverse_normal().get() - z).abs() < 1e-14);
    }
}

#[test]
fn the_widest_accepted_shapes_can_be_tabulated() {
    let shapes = [0.05, 0.3, 1.0, 40.0, 1e4, 1e6];
    let betas = shapes.iter().flat_map(|&alpha| {
        shapes.iter().map(move |&beta| Law::Beta { alpha, beta, min: 0.0, max: 1.0 })
    });
    let gammas = [0.001, 0.01, 0.1, 1.0, 10.0].map(|std_dev| Law::Gamma { mean: 1.0, std_dev });
    for law in betas.chain(gammas) {
        // A limit that is never reached makes the mean come from the table, by quadrature.
        let tabulated = Distribution::new(law.clone(), Some(1e9));
        let tabulated = tabulated.unwrap_or_else(|error| panic!("{law:?}: {error}"));
        assert_close(tabulated.mean(), Distribution::new(law, None).unwrap().mean(), 1e-8);
    }
}

/// Christofides and Smith, table 10, print 620, 700 and 734; their tail gives 619, 703 and 732.
#[test]
fn parbull_means_match_the_recomputed_ones() {
    for (shape, tail_start, mean) in [(1.6, 5e3, 619.0), (1.5, 15e3, 703.0), (1.4, 5e3, 732.0)] {
        let law = Law::Parbull { shape, scale: 250.0, tail_start };
        assert_eq!(Distribution::new(law, None).unwrap().mean().round(), mean);
    }
}

#[test]
fn a_pareto_needs_a_limit_to_have_a_mean_at_shapes_up_to_one() {
    let pareto = |shape, limit| Distribution::new(Law::Pareto { shape, scale: 250.0 }, limit);
    assert!(pareto(1.0, None).unwrap_err().0.contains("infinite"));
    assert_close(pareto(1.0, Some(5e4)).unwrap().mean(), 250.0 * (1.0 + libm::log(200.0)), 1e-10);
    assert!(!pareto(2.0, None).unwrap().has_finite_variance());
    let layer =
        pareto(1.5, Some(50_500.0)).unwrap().mean() - pareto(1.5, Some(500.0)).unwrap().mean();
    assert!((layer - 318.3735).abs() < 5e-5);
}

#[test]
fn discrete_and_empirical_values_have_their_stated_chances() {
    let points = vec![(250.0, 0.25), (0.0, 0.75 - 1e-12), (7.0, 0.0), (900.0, 1e-12)];
    let discrete = Distribution::new(Law::Discrete(points), None).unwrap();
    let drawn = [0.999, 0.26, 0.24, 2e-12, 5e-13].map(|survival| at_survival(&discrete, survival));
    assert_eq!(drawn, [0.0, 0.0, 250.0, 250.0, 900.0]);
    let empirical = Distribution::new(Law::empirical(&[4.0, 1.0, 4.0, 9.0]), Some(8.0)).unwrap();
    assert_eq!([0.9, 0.6, 0.3, 0.1].map(|s| at_survival(&empirical, s)), [1.0, 4.0, 4.0, 8.0]);
    assert_eq!(empirical.mean(), 4.25);
}

/// Checks the count at each survival probability against sums of `ln_probability`.
fn assert_count_quantiles(count: &Count, ln_probability: impl Fn(f64) -> f64) {
    let mass = |n: u32| libm::exp(ln_probability(f64::from(n)));
    let beyond = |n: u32| (n + 1..6000).rev().map(mass).sum::<f64>();
    for survival in [1.0 - 1e-9, 0.99, 0.5, 0.01, 1e-6, 1e-12, 2e-16] {
        let n = count.at_survival(Real::<Scalar>::splat(survival)).get() as u32;
        assert!(beyond(n) <= survival && survival < beyond(n) + mass(n), "{n} at {survival}");
        assert!(n as usize <= count.most());
    }
}

#[test]
fn counts_match_their_probability_functions() {
    use libm::{lgamma, log};
    for mean in [0.02, 3.0, 256.0, 2500.0] {
        let count = Count::poisson(mean).unwrap();
        assert_count_quantiles(&count, |n| n * log(mean) - mean - lgamma(n + 1.0));
    }
    for (mean, contagion) in [(50.0, 0.1), (4.0, 3.0)] {
        let (size, p) = (1.0 / contagion, 1.0 / (1.0 + contagion * mean));
        assert_count_quantiles(&Count::negative_binomial(mean, contagion).unwrap(), |n| {
            lgamma(n + size) - lgamma(size) - lgamma(n + 1.0) + size * log(p) + n * log(1.0 - p)
        });
    }
    assert_count_quantiles(&Count::binomial(40, 0.3).unwrap(), |n| {
        lgamma(41.0) - lgamma(n + 1.0) - lgamma(41.0 - n) + n * log(0.3) + (40.0 - n) * log(0.7)
    });
    for (count, only) in [(Count::binomial(3, 1.0), 3.0), (Count::poisson(0.0), 0.0)] {
        let count = count.unwrap();
        let ends = [1e-16, 1.0 - 1e-16].map(|s| count.at_survival(Real::<Scalar>::splat(s)).get());
        assert_eq!(ends, [only; 2]);
    }
    assert!(Count::poisson(1e9).is_err());
}

struct Draws<'a>(&'a Distribution);

impl Kernel for Draws<'_> {
    type Output = Vec<u64>;

    fn run<S: Isa>(self) -> Vec<u64> {
        let mut bits = Vec::new();
        for first_path in (0..4096).step_by(S::LANES) {
            let mut stream = StreamKey::new(3).stream::<S>(first_path);
            let mut direct = [stream.uniform()];
            self.0.at_survivals(&mut direct);
            let pair = [direct[0], self.0.at_score(stream.normal())].map(Real::to_array);
            bits.extend((0..S::LANES).flat_map(|lane| pair.map(|lanes| lanes[lane].to_bits())));
        }
        bits
    }
}

#[test]
fn every_level_draws_the_same_bits() {
    for (law, ..) in exact_quantiles().into_iter().step_by(9) {
        let distribution = Distribution::new(law, None).unwrap();
        let expected = Draws(&distribution).run::<Scalar>();
        for level in Level::available() {
            assert!(level.run(Draws(&distribution)) == expected, "{}", level.name());
        }
    }
}
