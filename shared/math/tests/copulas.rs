//! Copulas against their closed forms: margins, Kendall's tau and joint tails.

use std::f64::consts::PI;

use libm::{asin, atan, pow};
use tailrace_math::simd::{Kernel, Level, Scalar};
use tailrace_math::{Copula, Correlation, Family, Isa, Real, StreamKey, vectorized};

const PATHS: u64 = 1 << 20;

struct Sample<'a>(&'a Copula, u64);

impl Kernel for Sample<'_> {
    type Output = Vec<[f64; 2]>;

    /// Pairs of probabilities.
    fn run<S: Isa>(self) -> Vec<[f64; 2]> {
        let keys = ["shared", "a", "b"].map(|name| StreamKey::new(1).child(name));
        let mut pairs = Vec::new();
        vectorized!(S, {
            for path in (0..self.1).step_by(S::LANES) {
                let mut uniforms = [keys[1].stream(path).uniform(), keys[2].stream(path).uniform()];
                let mut scores = [Real::<S>::zero(); 2];
                self.0.draw(&mut keys[0].stream(path), &mut uniforms, &mut scores);
                let (a, b) = (scores[0].normal_cdf().to_array(), scores[1].normal_cdf().to_array());
                pairs.extend((0..S::LANES).map(|lane| [a[lane], b[lane]]));
            }
        });
        pairs
    }
}

/// The share of `events` that happen must be within four standard errors of `exact`.
fn assert_chance(what: &str, events: impl ExactSizeIterator<Item = bool>, exact: f64) {
    let trials = events.len() as f64;
    let seen = events.filter(|&happened| happened).count() as f64 / trials;
    let error = (exact * (1.0 - exact) / trials).sqrt();
    assert!((seen - exact).abs() <= 4.0 * error, "{what}: {seen} against {exact}");
}

/// `both_below(u)` and `both_above(u)` are the exact chances that both members are in a tail of
/// size `u`.
fn check(
    family: Family,
    tau: f64,
    both_below: impl Fn(f64) -> f64,
    both_above: impl Fn(f64) -> f64,
) {
    let copula = Copula::new(family).unwrap();
    let pairs = Level::best().run(Sample(&copula, PATHS));
    let concordant = pairs.chunks(2).map(|p| (p[0][0] - p[1][0]) * (p[0][1] - p[1][1]) > 0.0);
    assert_chance("concordance", concordant, (1.0 + tau) / 2.0);
    for u in [0.3, 0.01, 0.001] {
        assert_chance("low margin", pairs.iter().map(|p| p[0] < u), u);
        assert_chance("high margin", pairs.iter().map(|p| p[1] > 1.0 - u), u);
        assert_chance("low tail", pairs.iter().map(|p| p[0].max(p[1]) < u), both_below(u));
        assert_chance("high tail", pairs.iter().map(|p| p[0].min(p[1]) > 1.0 - u), both_above(u));
    }
    for level in Level::available() {
        assert!(level.run(Sample(&copula, 4096)) == pairs[..4096], "{}", level.name());
    }
}

fn correlation(rho: f64) -> Correlation {
    Correlation::new(&[vec![1.0, rho], vec![rho, 1.0]]).unwrap()
}

/// P(X > t, Y > t) for an elliptical pair, as an integral over the angle. `radius_beyond(r)` is
/// the chance that the uncorrelated pair lies further than `r` from the origin.
fn elliptical_tail(rho: f64, t: f64, radius_beyond: impl Fn(f64) -> f64) -> f64 {
    let end = atan(((1.0 + rho) / (1.0 - rho)).sqrt());
    let steps = 20_000;
    let angle = |step: i32| (f64::from(step) + 0.5) * end / f64::from(steps);
    let sum: f64 = (0..steps).map(|step| radius_beyond(t / libm::sin(angle(step)))).sum();
    sum * end / f64::from(steps) / PI
}

#[test]
fn gaussian() {
    let tail = |u: f64| {
        let t = -Real::<Scalar>::splat(u).inverse_normal().get();
        elliptical_tail(0.6, t, |r| libm::exp(-r * r / 2.0))
    };
    check(Family::Gaussian(correlation(0.6)), 2.0 / PI * asin(0.6), tail, tail);
}

/// At 1 and 2 degrees of freedom the t quantile has a closed form.
#[test]
fn student_t() {
    let cauchy = |u: f64| 1.0 / libm::tan(PI * u);
    let two = |u: f64| (1.0 - 2.0 * u) / (2.0 * u * (1.0 - u)).sqrt();
    let cases: [(f64, &dyn Fn(f64) -> f64); 2] = [(1.0, &cauchy), (2.0, &two)];
    for (freedom, quantile) in cases {
        let tail = |u: f64| {
            elliptical_tail(0.4, quantile(u), |r| pow(1.0 + r * r / freedom, -freedom / 2.0))
        };
        let family =
            Family::StudentT { correlation: correlation(0.4), degrees_of_freedom: freedom };
        check(family, 2.0 / PI * asin(0.4), tail, tail);
    }
    for degrees_of_freedom in [3.5, 30.0, 1000.0] {
        let family = Family::StudentT { correlation: correlation(0.4), degrees_of_freedom };
        let pairs = Level::best().run(Sample(&Copula::new(family).unwrap(), PATHS));
        assert_chance("margin", pairs.iter().map(|p| p[1] > 0.999), 0.001);
    }
}

/// Checks a family and its mirror image, from the diagonal C(u, u).
fn check_archimedean(family: impl Fn(bool) -> Family, tau: f64, diagonal: impl Fn(f64) -> f64) {
    let both_above = |u: f64| 2.0 * u - 1.0 + diagonal(1.0 - u);
    check(family(false), tau, &diagonal, both_above);
    check(family(true), tau, both_above, &diagonal);
}

#[test]
fn clayton() {
    for theta in [0.5, 100.0] {
        let diagonal = |u: f64| u * pow(2.0 - pow(u, theta), -1.0 / theta);
        check_archimedean(
            |flipped| Family::Clayton { theta, flipped },
            theta / (theta + 2.0),
            diagonal,
        );
    }
}

#[test]
fn gumbel() {
    for theta in [1.0, 1.5, 100.0] {
        let diagonal = |u: f64| pow(u, pow(2.0, 1.0 / theta));
        check_archimedean(|flipped| Family::Gumbel { theta, flipped }, 1.0 - 1.0 / theta, diagonal);
    }
}
