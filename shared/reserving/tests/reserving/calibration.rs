//! Fitting a study's lines.

use tailrace_math::Correlation;
use tailrace_reserving::calibration::*;

use crate::*;

fn history(paid: &Triangle, incurred: Option<&Triangle>, premiums: &[f64]) -> History {
    let premiums =
        premiums.iter().zip(2001..).map(|(&premium, year)| (Month::new(year, 1), premium));
    History::new(&Case { triangle: paid.clone(), premiums: premiums.collect() }, incurred).unwrap()
}

#[test]
fn without_booked_figures_the_fit_is_the_chain_ladders() {
    let fit = history(&sample(GENINS), None, &[]).fit(Tail::default()).unwrap();
    assert_near(fit.reserves.iter().map(|one| one.1).sum(), 18_680_855.61, 0.01);
    let ReserveRisk::Paid(cv) = fit.reserve_risk else { panic!() };
    assert_near(cv, 2_447_094.86 / 18_680_855.61, 1e-8);
    let factors = mack(&sample(GENINS)).factors;
    let pattern = fit.payment_pattern.unwrap();
    for (age, factor) in factors.iter().enumerate() {
        let paid = |ages: usize| pattern[..ages].iter().sum::<f64>();
        assert_near(paid(age + 2) / paid(age + 1), factor.unwrap(), 1e-9);
    }
    assert_eq!((fit.premium, fit.loss_ratio), (None, None));
}

#[test]
fn booked_figures_set_the_reserves_the_tail_and_the_loss_ratio() {
    let paid = triangle(&[&[30.0, 45.0, 50.0, 54.0], &[40.0, 60.0, 68.0], &[30.0, 44.0], &[42.0]]);
    let incurred = triangle(&[&[60.0; 4], &[80.0; 3], &[60.0; 2], &[80.0]]);
    let fit = history(&paid, Some(&incurred), &[100.0; 4]).fit(Tail::default()).unwrap();
    assert_eq!(fit.reserves.iter().map(|one| one.1).collect::<Vec<_>>(), [6.0, 12.0, 16.0, 38.0]);
    let pattern = fit.payment_pattern.unwrap();
    assert_near(pattern[..4].iter().sum(), 0.9, 1e-12);
    assert_near(pattern.iter().sum(), 1.0, 1e-12);
    // The sample variance is 0.04 / 3, and a new year's adds a quarter of it for the mean.
    let ratio = fit.loss_ratio.unwrap();
    assert_near(ratio.mean, 0.7, 1e-12);
    assert_near(ratio.std_dev.unwrap(), (0.04f64 / 3.0 * 1.25).sqrt(), 1e-12);
}

#[test]
fn correlations_that_cannot_all_hold_are_made_valid() {
    let line = |years: &[(i32, f64)]| {
        let rise = |&(first, sign): &(i32, f64)| {
            (0..4).map(move |at| (Month::new(first + at, 1), sign * f64::from(at)))
        };
        LossRatio { mean: 0.7, std_dev: None, by_year: years.iter().flat_map(rise).collect() }
    };
    // Each pair shares its own four years: two pairs move together, and the third apart.
    let lines = [
        line(&[(1, 1.0), (11, 1.0)]),
        line(&[(1, 1.0), (21, 1.0)]),
        line(&[(11, 1.0), (21, -1.0)]),
    ];
    let rows = loss_ratio_correlations(&lines.iter().collect::<Vec<_>>());
    assert!(Correlation::new(&rows).is_ok());
    assert_near(rows[0][1], 0.5, 0.002);
    assert_near(rows[1][2], -0.5, 0.002);

    let (genins, empty) =
        (history(&sample(GENINS), None, &[]), history(&triangle(&[&[0.0]]), None, &[]));
    let rows = reserve_correlations(&[&genins, &empty, &genins]);
    assert!(Correlation::new(&rows).is_ok() && rows[0][2] > 0.99 && rows[0][1] == 0.0);
}
