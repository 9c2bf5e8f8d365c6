//! Booked, ultimate and economic figures are never netted against each other.

use super::*;

#[test]
fn a_dividend_does_not_lessen_the_risk_to_owners() {
    let ran = Case::named("dividend-comparison").run("--paths 4000");
    let risk = ran.compared("pay_out", "risk");
    assert_near(risk, "value", 100.0);
    assert_exact(risk["difference"].as_f64().unwrap(), 0.0);
}

#[test]
fn moving_cash_into_bonds_that_earn_nothing_gains_nothing() {
    let ran = Case::named("reward-book-value").run("--paths 1000");
    assert_exact(ran.compared("more_bonds", "reward")["difference"].as_f64().unwrap(), 0.0);
}

/// The bonds' value has a deviation of about 130, and the reserves' of about 45 once only 30% of
/// their development is booked. So bonds have about nine tenths of the variance.
#[test]
fn drivers_are_on_the_measure_s_basis_and_add_up_to_it() {
    let ran = Case::named("tail-drivers").run("--paths 20000");
    let capital = |driver: &Value| driver["capital"].as_f64().unwrap_or(0.0);
    let parts = ran.rows("tail_drivers").filter(|one| one["driver"] != "loss");
    assert_exact(parts.map(capital).sum(), ran.required());
    let bonds = capital(ran.row("tail_drivers", json!({"driver": "investment_result"})));
    assert!((0.75..1.0).contains(&(bonds / ran.required())), "{bonds}");
}

/// A reserve of 1,000 is paid in four equal parts at mid-year, and discounted at 3%.
#[test]
fn an_economic_measure_is_set_against_economic_surplus() {
    let ran = Case::named("tail-drivers").run("--paths 2000");
    let discounted: f64 = (0..4).map(|year| 250.0 / libm::pow(1.03, f64::from(year) + 0.5)).sum();
    assert_exact(ran.capital()["held"].as_f64().unwrap(), 1500.0 - discounted);
    assert_says(&ran.report(), "holds 556.9");
}

/// At worst the year makes 100 before its dividend of 250.
#[test]
fn the_one_year_var_is_before_dividends_when_the_measures_are() {
    let ran = Case::named("economic-var-dividends").run("--paths 4000");
    assert_exact(ran.value("adequacy", json!({"metric": "economic_var"})), -100.0);
}

#[test]
fn a_riskless_run_off_adds_no_economic_value() {
    let ran = Case::named("value-run-off").run("--paths 10");
    for account in [Value::Null, "a".into(), "assets".into()] {
        assert_exact(
            ran.value(
                "valuation",
                json!({"item": "value_added", "account": account, "year": null}),
            ),
            0.0,
        );
    }
}

/// A dividend is paid only out of surplus, so within one year it ruins nobody.
#[test]
fn a_dividend_that_takes_all_the_surplus_leaves_a_target_s_capital_as_it_is() {
    for seed in 1..=6 {
        let required = |dividends: &str| {
            let study = format!(
                "format_version = 1\nseed = {seed}\npilot.paths = 1024\n\
                 adequacy.target = [{{ name = 'safe', kind = 'ruin', probability = 0.2 }}]\n\
                 [[entity]]\nname = 'co'\n{dividends}\n\
                 [[entity.line]]\nname = 'a'\npremium.written = 100\n\
                 core.amount = {{ distribution = 'lognormal', mean = 100, cv = 0.5 }}"
            );
            let ran = Case::of(&study).run("--paths 200");
            ran.results["capital_targets"][0]["required"].as_f64().unwrap()
        };
        let (kept, paid) = (required(""), required("dividends = { rule = 'fixed', amount = 500 }"));
        assert!((paid / kept - 1.0).abs() < 1e-6, "seed {seed}: {kept} and {paid}");
    }
}
