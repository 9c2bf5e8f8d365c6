//! Each treaty sees what it should, when it should.

use super::*;

/// The reinsurer assumes 500 and has 10 of its own, against a retention of 100.
#[test]
fn a_retrocession_covers_what_was_assumed() {
    let ran = Case::named("retrocession").with("analysis.reinsurance = true").run("--paths 10");
    assert_exact(ran.treaty("retro", "recovery"), 410.0);
}

/// Half of 1,000 is left, and grows to 750.
#[test]
fn a_cover_on_reserves_is_written_on_what_a_transfer_leaves() {
    let ran = Case::named("cover-after-transfer").run("--paths 10");
    assert_exact(ran.treaty("adc", "recovery"), 250.0);
    assert_exact(ran.treaty("adc", "premium"), 50.0);
}

/// The company pays the first 1,000 itself, in twentieths of the developed total, so adverse
/// development brings those payments forward. The cover pays only after them.
#[test]
fn recoveries_are_discounted_from_when_they_are_paid() {
    let cost_at_year_end = |total: f64| -> f64 {
        let paid_by = |year: u32| (total * f64::from(year) / 20.0).min(1000.0);
        let value = |year: u32| {
            (paid_by(year) - paid_by(year - 1)) / libm::pow(1.05, f64::from(year) - 1.5)
        };
        (1..=20).map(value).sum()
    };
    let variance = libm::log(1.0 + 0.15 * 0.15);
    let adverse = 1000.0 * libm::exp(2.575_829 * variance.sqrt() - variance / 2.0);
    let (assets, opening) = (1300.0, cost_at_year_end(1000.0) / 1.05);
    let fall = (assets - opening) - (assets * 1.05 - cost_at_year_end(adverse));
    assert!((fall - 60.8).abs() < 0.1, "{fall}");
    let ran = Case::named("cover-discount").run("--paths 20000");
    assert_near(ran.row("adequacy", json!({"metric": "economic_var"})), "value", fall);
}

/// Two events of 25: the first layer takes 10 of the first, and the second 10 of the second.
#[test]
fn aggregate_terms_keep_a_second_event_cover_apart() {
    assert_exact(Case::named("second-event-cover").run("").treaty("cat", "recovery"), 20.0);
    let same_event = Case::named("second-event-cover").changed("aggregate_deductible = 10, ", "");
    same_event.assert_refused("200%");
}

#[test]
fn a_layer_that_can_never_pay_is_warned_of() {
    let ran = Case::named("zero-aggregate-limit").run("");
    assert_says(ran.warning("no_cover").unwrap(), "aggregate_limit");
}

/// The claim is paid in year 1, and the reinsurer fails on its own business in year 2.
#[test]
fn a_default_within_the_group_takes_back_nothing_that_was_settled() {
    let surplus = |ran: &Ran, year: i32| {
        ran.value("statements", json!({"entity": "a", "item": "surplus", "year": year}))
    };
    let settled = Case::named("settled-claim").run("--paths 10");
    assert_eq!([1, 2, 3].map(|year| surplus(&settled, year)), [1000.0; 3]);
    // With only 20 to pay it from, 30 stays in arrears.
    let short =
        Case::named("settled-claim").changed("surplus = 100\n", "surplus = 20\n").run("--paths 10");
    assert_eq!([1, 2, 3].map(|year| surplus(&short, year)), [970.0; 3]);
}
