use super::*;

const PATHS: u64 = 200_000;

fn one_line(top: &str, line: &str) -> String {
    format!("first_year = 2001\n{top}\n[[entity]]\nname = 'c'\n[[entity.line]]\nname = 'l'\n{line}")
}

#[test]
fn core_losses_revert_with_momentum() {
    let core = "core = { amount = { distribution = 'normal', mean = [100, 90, 80], std_dev = 10 }, \
        reversion = 0.3, momentum = 0.2 }";
    let lines = simulate(&one_line("years = 3", core), PATHS, Output::LineResults);
    let departure = |index: usize| -> Vec<f64> {
        lines.series("core_losses", index).iter().map(|x| x - [100.0, 90.0, 80.0][index]).collect()
    };
    // A shock of 1 leaves 0.7 + 0.2 = 0.9 a year later, and 0.7 × 0.9 − 0.2 × 0.1 = 0.61 after two.
    assert_mean(departure(2), 0.0);
    assert_mean(products(&departure(0), &departure(1)), 90.0);
    assert_mean(products(&departure(0), &departure(2)), 61.0);
    assert_mean(products(&departure(2), &departure(2)), 100.0 * (1.0 + 0.81 + 0.61 * 0.61));
}

const INFLATION: &str =
    "years = 4\neconomy.inflation = { expected = 0.03, volatility = 0.03, reversion = 0.1 }";
const RESERVE: &str = "payment_pattern = [0.2, 0.2, 0.2, 0.2, 0.2]\n\
    reserves.accident_years = [{ year = 2000, amount = 400 }]";

#[test]
fn reserves_are_paid_at_the_prices_of_the_day_and_the_ultimate_foresees_them() {
    let text = one_line(INFLATION, RESERVE);
    let (lines, economy) =
        (simulate(&text, 50, Output::LineResults), simulate(&text, 50, Output::Economy));
    for path in 0..50 {
        let (mut level, mut later) = (1.0, 0.0);
        for index in 0..4 {
            level *= (1.0 + economy.series("inflation", index)[path]) / 1.03;
            assert_close(lines.series("net_paid_losses", index)[path], 100.0 * level);
            later += if index > 0 { 100.0 * level } else { 0.0 };
        }
        assert_close(lines.series("ultimate_reserves", 0)[path], later);
    }
}

#[test]
fn booked_reserves_are_the_best_estimate_under_inflation() {
    let text = one_line(INFLATION, &format!("{RESERVE}\ninflation_sensitivity = 1.5"));
    let lines = simulate(&text, PATHS, Output::LineResults);
    let (booked, ultimate) =
        (lines.series("loss_reserves", 1), lines.series("ultimate_reserves", 1));
    assert_mean(ultimate.clone(), 200.0);
    // What is still to come must be unrelated to what has been booked.
    assert_mean(booked.iter().zip(&ultimate).map(|(b, u)| (u - b) * (b - 200.0)), 0.0);
}

#[test]
fn random_speed_keeps_the_expected_pattern_and_the_total() {
    let text = one_line("years = 4", &format!("{RESERVE}\npayment_volatility = 0.3"));
    let lines = simulate(&text, PATHS, Output::LineResults);
    (0..4).for_each(|index| assert_mean(lines.series("net_paid_losses", index), 100.0));
    assert_mean(
        lines.series("net_paid_losses", 0).iter().map(|x| (x - 100.0) * (x - 100.0)),
        900.0,
    );
    lines.columns["net_paid_losses"]
        .chunks(4)
        .for_each(|years| assert_close(years.iter().sum(), 400.0));
}

#[test]
fn a_new_accident_year_is_booked_between_the_plan_and_the_truth() {
    let line = "payment_pattern = [0, 0, 1]\nrecognition = 0.25\n\
        core.amount = { distribution = 'gamma', mean = 100, cv = 0.3 }";
    let lines = simulate(&one_line("", line), 20, Output::LineResults);
    for (truth, booked) in
        lines.series("core_losses", 0).iter().zip(lines.series("loss_reserves", 0))
    {
        assert_close(booked, 0.25 * truth + 0.75 * 100.0);
    }
}

#[test]
fn premium_follows_inflation_a_year_late() {
    let text = one_line(
        INFLATION,
        "premium = { written = 100, inflation_sensitivity = 1 }\nexpenses.fixed = 10",
    );
    let (lines, economy) =
        (simulate(&text, 1, Output::LineResults), simulate(&text, 1, Output::Economy));
    let surprise = (1.0 + economy.first("inflation", 0)) / 1.03;
    assert_close(lines.first("gross_written_premium", 0), 100.0);
    assert_close(lines.first("gross_written_premium", 1), 100.0 * surprise);
    assert_close(lines.first("expenses", 0), 10.0 * surprise);
}

#[test]
fn a_copula_ties_reserves_to_the_first_year_with_its_kendall_tau() {
    let line = "core.amount = { distribution = 'weibull', shape = 2, scale = 5 }\npayment_pattern = [0.5, 0.5]\n\
        reserves = { accident_years = [{ year = 2000, amount = 9 }], \
        development = { distribution = 'lognormal', mean = 1, cv = 0.2 } }";
    for (family, tau) in [
        ("family = 'gaussian'\ncorrelation = [[1], [0.5, 1]]", 1.0 / 3.0),
        ("family = 'student_t'\ncorrelation = -0.5\ndegrees_of_freedom = 3", -1.0 / 3.0),
        ("family = 'clayton'\nkendall_tau = 0.6", 0.6),
        ("family = 'gumbel'\nkendall_tau = 0.25\nflipped = true", 0.25),
    ] {
        let copula =
            format!("{line}\n[[copula]]\nname = 'c'\nmembers = ['l.core', 'l.reserves']\n{family}");
        let lines = simulate(&one_line("", &copula), PATHS, Output::LineResults);
        let (core, all) =
            (lines.series("core_losses", 0), lines.series("gross_incurred_losses", 0));
        let pairs = core.chunks(2).zip(all.chunks(2));
        assert_mean(
            pairs.map(|(c, a)| ((c[0] - c[1]) * (a[0] - c[0] - a[1] + c[1])).signum()),
            tau,
        );
    }
}

#[test]
fn accident_years_have_their_stated_correlation() {
    let line = "reserves = { correlation = 0.3, development = { distribution = 'normal', mean = 1, cv = 0.1 }, \
        accident_years = [{ year = 1999, amount = 100 }, { year = 2000, amount = 200 }] }";
    let lines = simulate(&one_line("", line), PATHS, Output::LineResults);
    let development = lines.series("gross_incurred_losses", 0);
    assert_mean(products(&development, &development), 100.0 + 400.0 + 2.0 * 0.3 * 200.0);
}
