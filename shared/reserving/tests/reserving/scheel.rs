//! Scheel's two papers (CAS Forum, 2001).

use tailrace_math::Correlation;
use tailrace_reserving::scheel::{self, *};

use crate::*;

const RETURNS: &str = include_str!("../../../../examples/scheel/returns.csv");
const TRIANGLES: &str = include_str!("../../../../examples/scheel/triangles.csv");

fn table_3() -> AssetClasses {
    let rows: Vec<Vec<&str>> =
        RETURNS.lines().skip(1).map(|line| line.split(',').collect()).collect();
    let number = |row: usize, column: usize| rows[row][column].parse::<f64>().unwrap();
    let matrix: Vec<Vec<f64>> =
        (0..10).map(|i| (0..10).map(|j| number(i.max(j), 3 + i.min(j))).collect()).collect();
    AssetClasses {
        names: rows.iter().map(|row| row[0].into()).collect(),
        means: (0..10).map(|row| number(row, 1)).collect(),
        std_devs: (0..10).map(|row| number(row, 2)).collect(),
        correlation: Correlation::new(&matrix).unwrap(),
    }
}

/// The line's paid amounts with `column` 3, and its ultimates with 4.
fn dfaic(line: &str, column: usize) -> Triangle {
    let cells = TRIANGLES
        .lines()
        .map(|row| row.split(',').collect::<Vec<_>>())
        .filter(|row| row[0] == line);
    let cells: Vec<_> = cells.collect();
    let rows = cells
        .chunk_by(|a, b| a[1] == b[1])
        .map(|row| row.iter().map(|cell| cell[column].parse().unwrap()).collect());
    with_calendar(Calendar::YEARLY, &rows.collect::<Vec<Vec<f64>>>())
}

fn line(name: &str) -> Line {
    Line::new(&dfaic(name, 4), &dfaic(name, 3)).unwrap()
}

fn usual(assets: AssetClasses) -> scheel::Settings {
    scheel::Settings {
        trials: 20_000,
        seed: 1,
        discount_rate: 0.05,
        claims_confidence: 0.8,
        sampling_confidence: 0.9,
        asset_confidence: 0.9,
        limits: Vec::new(),
        levels: [0.1, 0.8].map(|level| Probability::new(level).unwrap()).into(),
        assets,
    }
}

/// The first paper's table 2, with the samples that its text gives.
#[test]
fn the_two_printed_samples_give_the_printed_links() {
    let home = dfaic("home", 4);
    assert_near(simple_link(&home, 2, &[0, 0, 2, 4, 6, 3, 3]).unwrap(), 0.99941, 5e-6);
    assert_near(simple_link(&home, 5, &[3, 1, 1, 0]).unwrap(), 0.99547, 5e-6);
}

/// The second paper's tables 2 and 1.
#[test]
fn the_printed_releases_are_worth_the_printed_amount() {
    let releases = [133_441, 59_222, 51_999, 39_575, 17_900, 15_222, 8_490, 6_766, 4_395];
    assert_near(present_value(&releases.map(f64::from), 0.05), 297_109.0, 2.0);
}

/// The first paper's table 4 has a local optimum of 1,591,549, at what it shows to be 80%.
#[test]
fn the_minimum_sufficiency_level_is_the_convex_optimum() {
    let level =
        |confidence| table_3().best(confidence, &[]).unwrap().minimum_sufficiency(1_683_785.0);
    assert_near(level(0.8), 1_583_234.0, 0.5);
    assert_near(level(0.9), 1_591_882.0, 0.5);
}

#[test]
fn limits_bind_and_can_be_impossible() {
    let limit = |classes: &[usize], least, most| Limit {
        classes: classes.into(),
        least,
        most,
        periods: 1..=1,
    };
    let (assets, little_cash, few_stocks) =
        (table_3(), limit(&[3], 0.0, 0.3), limit(&[0, 2, 4], 0.0, 0.05));
    let bound = assets.best(0.8, &[&little_cash, &few_stocks]).unwrap();
    assert_near(bound.weights[3], 0.3, 1e-6);
    assert!(bound.weights[0] + bound.weights[2] + bound.weights[4] < 0.05 + 1e-6);
    assert!(bound.assured_return < assets.best(0.8, &[]).unwrap().assured_return);
    // At even odds only the mean counts.
    assert_near(assets.best(0.5, &[]).unwrap().weights[4], 1.0, 1e-5);
    let error = assets.best(0.8, &[&little_cash, &limit(&[3], 0.4, 1.0)]).unwrap_err();
    assert_eq!(error.0, "no portfolio meets all the limits");
}

/// The mean of a sample of n has the mean of the n ratios, and 1 / n of their variance.
#[test]
fn the_bootstrap_of_links_has_its_closed_form_moments() {
    let ratios = |name| {
        dfaic(name, 4).origins()[..9]
            .iter()
            .map(|o| o.at(1).unwrap() / o.at(0).unwrap())
            .collect::<Vec<_>>()
    };
    let (home, ppa) = (ratios("home"), ratios("ppa"));
    let ((home_mean, home_spread), (ppa_mean, ppa_spread)) =
        (mean_and_deviation(&home), mean_and_deviation(&ppa));
    let covariance =
        home.iter().zip(&ppa).map(|(a, b)| (a - home_mean) * (b - ppa_mean)).sum::<f64>() / 9.0;
    let found =
        value(Level::best(), &[line("home"), line("ppa")], &usual(table_3()), true).unwrap();
    let (first, root) = (&found.links[0], 20_000f64.sqrt());
    assert_near(first.means[0], home_mean, 4.0 * home_spread / 3.0 / root);
    assert_near(first.std_devs[1] / (ppa_spread / 3.0), 1.0, 4.0 / root);
    assert_near(first.correlations[0][1], covariance / (home_spread * ppa_spread), 0.002);
    // Links 8 and 9 rest on too few years to sample.
    assert_eq!((found.links[7].std_devs[0], found.links[8].std_devs[0]), (0.0, 0.0));
}

#[test]
fn a_run_off_with_no_risk_is_valued_exactly() {
    let ultimate = triangle(&[&[100.0, 110.0, 110.0], &[200.0, 220.0], &[300.0]]);
    let paid = triangle(&[&[20.0, 55.0, 99.0], &[40.0, 110.0], &[60.0]]);
    let lines = [Line::new(&ultimate, &paid).unwrap()];
    let found =
        value(Level::best(), &lines, &usual(AssetClasses::riskless(0.05).unwrap()), true).unwrap();
    let payments = [11.0 + 88.0 + 105.0, 22.0 + 132.0, 33.0];
    for (at, period) in found.periods.iter().enumerate() {
        assert_near(period.payments.mean.value, payments[at], 1e-9);
        assert_near(period.minimum.value, present_value(&payments[at..], 0.05), 1e-9);
        assert_near(period.expected_release.value, 0.0, 1e-9);
    }
    assert_near(found.net_value.value, -present_value(&payments, 0.05), 1e-9);
}

#[test]
fn the_levels_have_the_confidence_asked_for() {
    let (lines, mut settings) = (["home", "ppa", "wc"].map(line), usual(table_3()));
    settings.limits.push(Limit { classes: vec![3], least: 0.0, most: 0.2, periods: 2..=3 });
    let found = value(Level::best(), &lines, &settings, true).unwrap();
    for (at, period) in found.periods.iter().enumerate() {
        let (lowest_tenth, quantile) =
            (period.closing_assets.quantiles[0], period.present_value.quantiles[1]);
        assert_near(lowest_tenth.value, period.target.value, 4.0 * lowest_tenth.std_error.unwrap());
        assert_eq!(quantile.value, period.quantile);
        // The margin is 1.28 of the quantile's standard errors, each of which is itself estimated.
        assert_near(
            (period.target.value - quantile.value) / quantile.std_error.unwrap(),
            1.28,
            0.6,
        );
        assert_near(
            period.release.mean.value,
            period.expected_release.value,
            4.0 * period.release.mean.std_error.unwrap(),
        );
        assert_eq!(period.portfolio.weights[3] < 0.21, (1..=2).contains(&at));
    }
    let independent = value(Level::best(), &lines, &settings, false).unwrap();
    assert!(independent.periods[0].target.value < found.periods[0].target.value);
    let portable = value(Level::available()[0], &lines, &settings, true).unwrap();
    assert!(portable == found);
}
