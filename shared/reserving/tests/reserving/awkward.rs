//! Triangles of the kinds that have tripped other tools.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::*;

#[test]
fn a_zero_is_data_and_a_blank_is_missing() {
    let with_zero = mack(&triangle(&[&[0.0, 100.0], &[50.0, 100.0], &[10.0]]));
    assert_eq!((with_zero.factors[0], with_zero.total().reserve), (Some(4.0), 30.0));
    assert!(with_zero.total().std_error.unwrap() > 0.0);
    let with_blank = triangle(&[&[MISSING, 100.0], &[50.0, 100.0], &[10.0]]);
    assert_eq!(fit(&with_blank, &settings(Method::ChainLadder)).unwrap().factors, [Some(2.0)]);
}

#[test]
fn cells_after_a_gap_stay_cumulative() {
    let found = mack(&triangle(&[
        &[100.0, MISSING, 300.0, 330.0],
        &[MISSING, 200.0, 300.0, 330.0],
        &[100.0, 200.0, 300.0],
        &[100.0, 200.0],
        &[100.0],
    ]));
    assert_eq!(found.factors, [Some(2.0), Some(1.5), Some(1.1)]);
    assert_eq!(found.total().latest, 1260.0);
    assert!(found.warnings[0].contains("missing within 2001"));
    assert!(found.warnings[1].contains("first amount is missing for 2002"));
}

#[test]
fn factors_of_exactly_1_at_the_end_add_no_error() {
    let mut rows = rows_of(RAA);
    for row in rows.iter_mut().filter(|row| row.len() > 7) {
        let settled = row[6];
        row[7..].fill(settled);
    }
    let long = mack(&with_calendar(Calendar::YEARLY, &rows));
    rows.iter_mut().for_each(|row| row.truncate(7));
    assert_eq!(long.factors[6..], [Some(1.0); 3]);
    assert_eq!(long.total(), mack(&with_calendar(Calendar::YEARLY, &rows)).total());
    assert!(long.total().std_error.unwrap() > 20_000.0);
}

/// The youngest origin is in no factor, so without it the others' errors must stay as they were.
#[test]
fn more_ages_than_origins_gives_the_errors_of_those_present() {
    let (rows, whole) = (rows_of(GENINS), mack(&sample(GENINS)));
    let fewer = mack(&with_calendar(Calendar::YEARLY, &rows[..9]));
    assert_eq!(fewer.origins(), &whole.origins()[..9]);
    let two = mack(&with_calendar(Calendar::YEARLY, &rows[..2]));
    assert_eq!(two.total().std_error, two.origins()[1].std_error);
}

#[test]
fn more_origins_than_ages_by_hand() {
    let found = mack(&triangle(&[&[100.0, 210.0], &[100.0, 190.0], &[200.0, 400.0], &[50.0]]));
    // f = 2, and σ² = (1 + 1 + 0) / 2.
    assert_near(found.total().std_error.unwrap(), (50.0f64 + 50.0 * 50.0 / 400.0).sqrt(), 1e-9);
    assert_near(found.total().one_year_std_error.unwrap(), found.total().std_error.unwrap(), 1e-9);
}

#[test]
fn annual_origins_with_quarterly_development() {
    let calendar = Calendar { origin_months: 12, first_age: 3, step: 3 };
    let pattern: Vec<f64> = (1..=9).map(|quarter| f64::from(10 * quarter)).collect();
    let doubled: Vec<f64> = pattern.iter().map(|amount| 2.0 * amount).collect();
    let whole = with_calendar(calendar, &[&pattern[..], &doubled[..5], &pattern[..1]]);
    assert_eq!(whole.valuation(), Month::new(2003, 3));
    let found = mack(&whole);
    assert_near(found.total().reserve, (180.0 - 100.0) + (90.0 - 10.0), 1e-9);
    assert!(found.warnings.is_empty());
    assert!(whole.yearly().unwrap_err().0.contains("not at the end of an origin year"));
    let yearly = whole.as_of(Month::new(2002, 12)).unwrap().yearly().unwrap();
    assert_eq!(yearly, triangle(&[&[40.0, 80.0], &[80.0]]));
}

#[test]
fn quarterly_origins_add_up_to_years() {
    let rows: Vec<Vec<f64>> = (0..8).map(|at| (1..=8 - at).map(f64::from).collect()).collect();
    let whole = with_calendar(Calendar { origin_months: 3, first_age: 3, step: 3 }, &rows);
    assert_eq!(whole.yearly().unwrap(), triangle(&[&[10.0, 26.0], &[10.0]]));
}

#[test]
fn a_wild_first_column_and_negative_increments_give_a_warning_and_no_nan() {
    let wild =
        triangle(&[&[1.0, 600.0, 580.0, 590.0], &[500.0, 700.0, 690.0], &[2.0, 650.0], &[40.0]]);
    let found = fit(&wild, &bootstrap(2000)).unwrap();
    assert!(found.warnings.iter().any(|warning| warning.contains("unstable")));
    assert!(found.total().std_error.unwrap() > 0.0 && found.origins()[2].reserve.is_finite());
    assert!(fit(&sample(GENINS), &bootstrap(100)).unwrap().warnings.is_empty());
}

#[test]
fn what_cannot_be_fitted_says_why() {
    let cases: [(&[&[f64]], &str); 5] = [
        (&[&[0.0, 0.0], &[0.0]], "every amount is 0"),
        (&[&[5.0], &[6.0]], "only one age"),
        (
            &[&[0.0, 5.0], &[3.0]],
            "no factor from 12 to 24 months: the amounts at the earlier age add up to 0",
        ),
        (&[&[1.0, MISSING, 3.0], &[1.0]], "no origin has amounts at both ages"),
        (&[&[1.0, 2.0], &[1.0]], "fewer than two origins"),
    ];
    for (rows, reason) in cases {
        let error = fit(&triangle(rows), &settings(Method::Mack)).unwrap_err().0;
        assert!(error.contains(reason), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 400, ..Default::default() })]

    #[test]
    fn any_triangle_gives_finite_figures_or_a_reason(
        rows in prop::collection::vec(prop::collection::vec(prop_oneof![
            6 => 1.0..1e4f64, 2 => Just(0.0), 1 => Just(MISSING), 1 => -1e3..0.0f64, 1 => Just(1e-200), 1 => Just(1e18),
        ], 1..7), 1..7),
        as_of in 2001..2010,
    ) {
        prop_assume!(rows.iter().flatten().any(|amount| !amount.is_nan()));
        let whole = with_calendar(Calendar::YEARLY, &rows);
        let simple = Settings { average: Average::Simple, ..settings(Method::Mack) };
        for settings in [settings(Method::Mack), simple, bootstrap(100)] {
            let settings = Settings { as_of: Some(Month::new(as_of, 12)), ..settings };
            let shown = format!("{:?}", fit(&whole, &settings));
            prop_assert!(!shown.contains("NaN") && !shown.contains("inf"), "{}", shown);
        }
    }
}
