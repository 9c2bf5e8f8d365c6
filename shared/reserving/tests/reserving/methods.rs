//! The chain ladder, Mack, Merz-Wüthrich, Bornhuetter-Ferguson and Cape Cod.

use crate::*;

/// Mack (1994) for RAA, Mack (1993) for Taylor and Ashe, and Merz and Wüthrich (2008), to the cent.
#[test]
fn the_published_reserves_and_errors() {
    for (text, reserve, error, one_year) in [
        (RAA, 52_135.23, 26_909.01, 25_181.95),
        (GENINS, 18_680_855.61, 2_447_094.86, 1_778_967.66),
        (MW2008, 2_237_826.11, 108_401.39, 81_080.55),
    ] {
        let total = mack(&sample(text)).total().clone();
        assert_near(total.reserve, reserve, 0.005);
        assert_near(total.std_error.unwrap(), error, 0.005);
        assert_near(total.one_year_std_error.unwrap(), one_year, 0.005);
    }
}

/// Mack (1993), table 3, gives each origin's error as a percentage of its reserve.
#[test]
fn the_errors_by_origin_are_macks() {
    let found = mack(&sample(GENINS));
    for (origin, printed) in found.origins()[1..].iter().zip([80, 26, 19, 27, 29, 26, 22, 23, 29]) {
        assert_near(100.0 * origin.std_error.unwrap() / origin.reserve, printed.into(), 0.5);
    }
}

const SMALL: [&[f64]; 3] = [&[100.0, 150.0, 165.0], &[200.0, 340.0], &[300.0]];

#[test]
fn averages_and_tails_by_hand() {
    let reserve = |average, factor| {
        let tail = Tail { factor, std_error: 0.0 };
        let settings = Settings { average, tail, ..settings(Method::ChainLadder) };
        fit(&triangle(&SMALL), &settings).unwrap().total().reserve
    };
    assert_near(reserve(Average::Volume, 1.0), 34.0 + 300.0 * (490.0 / 300.0 * 1.1 - 1.0), 1e-9);
    assert_near(reserve(Average::Simple, 1.0), 34.0 + 300.0 * (1.6 * 1.1 - 1.0), 1e-9);
    assert_near(reserve(Average::Simple, 1.05), (165.0 + 374.0 + 528.0) * 1.05 - 805.0, 1e-9);
}

#[test]
fn a_doubtful_tail_adds_to_the_ultimate_error_alone() {
    let with = |factor, std_error| {
        let settings = Settings { tail: Tail { factor, std_error }, ..settings(Method::Mack) };
        fit(&sample(RAA), &settings).unwrap().total().clone()
    };
    let (certain, doubtful) = (with(1.05, 0.0), with(1.05, 0.02));
    assert_near(certain.std_error.unwrap(), 1.05 * 26_909.01, 0.01);
    assert_near(
        doubtful.std_error.unwrap(),
        libm::hypot(1.05 * 26_909.01, 0.02 * 213_122.23),
        0.01,
    );
    assert_near(doubtful.one_year_std_error.unwrap(), 1.05 * 25_181.95, 0.01);
}

#[test]
fn bornhuetter_ferguson_and_cape_cod_by_hand() {
    let premiums =
        [250.0, 500.0, 1000.0].into_iter().zip(2001..).map(|(p, year)| (Month::new(year, 1), p));
    let mut case = Case { triangle: triangle(&SMALL), premiums: premiums.collect() };
    let run = |case: &Case, method| {
        analyse(Level::best(), &[case], &settings(method)).unwrap().triangles.remove(0)
    };
    let shares = [1.0, 1.0 / 1.1, 300.0 / 490.0 / 1.1];
    let unused = 500.0 * (1.0 - shares[1]) + 1000.0 * (1.0 - shares[2]);
    let given = run(&case, Method::BornhuetterFerguson { loss_ratio: 0.7 }).unwrap();
    assert_near(given.total().reserve, 0.7 * unused, 1e-9);
    let cape_cod = run(&case, Method::CapeCod).unwrap();
    assert_near(cape_cod.loss_ratio.unwrap(), 805.0 / (1750.0 - unused), 1e-12);
    assert_near(cape_cod.total().reserve, cape_cod.loss_ratio.unwrap() * unused, 1e-9);
    case.premiums.remove(1);
    assert_eq!(run(&case, Method::CapeCod).unwrap_err().0, "2002 has no premium");
}

/// A whole square from Mack's model, with small errors so that first-order formulas hold.
fn square(
    noise: &mut Stream<Scalar>,
    origins: usize,
    columns: usize,
    average: Average,
) -> Vec<Vec<f64>> {
    let mut row = |origin: usize| {
        let mut amounts = vec![1000.0 * (1.0 + (origin % 3) as f64)];
        for column in 1..columns {
            let (last, pace) = (amounts[column - 1], 1.0 / column as f64);
            let spread = if average == Average::Volume { (1000.0 * last).sqrt() } else { last };
            amounts.push(last * (1.0 + pace) + 0.02 * pace * spread * noise.normal().get());
        }
        amounts
    };
    (0..origins).map(&mut row).collect()
}

/// On data from the model itself, the squared errors that come about average to those predicted:
/// to ultimate, as far as a back-test sees, and for the change in the estimate over a year.
#[test]
fn the_errors_are_those_of_simulated_triangles() {
    const TRIALS: usize = 3000;
    let quarterly = Calendar { origin_months: 12, first_age: 3, step: 3 };
    for (calendar, origins, columns, average) in [
        (Calendar::YEARLY, 8, 5, Average::Volume),
        (Calendar::YEARLY, 8, 5, Average::Simple),
        (quarterly, 7, 12, Average::Volume),
    ] {
        let (mut noise, mut squares) = (stream("squares"), [[0.0; 2]; 3]);
        for _ in 0..TRIALS {
            let whole = with_calendar(calendar, &square(&mut noise, origins, columns, average));
            let today = whole.youngest_valuation();
            let at = |triangle: &Triangle, month| {
                fit(triangle, &Settings { average, as_of: Some(month), ..settings(Method::Mack) })
                    .unwrap()
            };
            let (now, later) = (at(&whole, today), at(&whole, today.plus(12)));
            let partly =
                at(&whole.as_of(today.plus(24)).unwrap(), today).total().back_test.unwrap();
            let (now, later, test) = (now.total(), later.total(), now.total().back_test.unwrap());
            let outcomes = [
                (test.actual - now.reserve, now.std_error),
                (partly.actual - partly.expected, partly.std_error),
                (later.latest + later.reserve - now.latest - now.reserve, now.one_year_std_error),
            ];
            for (sums, (surprise, error)) in squares.iter_mut().zip(outcomes) {
                *sums = [sums[0] + surprise * surprise, sums[1] + error.unwrap() * error.unwrap()];
            }
        }
        for [found, predicted] in squares {
            // Four errors of a mean of squared normals, with room for the predictions' own.
            assert_near(found / predicted, 1.0, 4.0 * (2.5 / TRIALS as f64).sqrt());
        }
    }
}

#[test]
fn a_back_test_stops_at_the_last_known_age() {
    let as_of = Some(Month::new(2002, 12));
    let rows: [&[f64]; 3] = [&[100.0, 150.0, 165.0], &[200.0, 340.0, 400.0], &[300.0, 420.0]];
    let found =
        fit(&triangle(&rows), &Settings { as_of, ..settings(Method::ChainLadder) }).unwrap();
    assert_eq!(found.origins()[0].back_test, None);
    let test = found.total().back_test.unwrap();
    assert_eq!((test.actual, test.expected.round(), test.percentile), (140.0, 100.0, None));
}

#[test]
fn an_even_spread_has_the_smallest_gap() {
    let even = Uniformity::of((0..100).map(|at| (f64::from(at) + 0.5) / 100.0).collect()).unwrap();
    assert_eq!(even.tenths, [10; 10]);
    assert_near(even.gap, 0.005, 1e-12);
    // Miller's table (1956) gives 0.13403 for 100 outcomes.
    assert_near(even.critical_gap, 0.13403, 0.0001);
    assert_near(Uniformity::of(vec![0.0, 0.1, 0.2, 1.0]).unwrap().gap, 0.55, 1e-12);
}
