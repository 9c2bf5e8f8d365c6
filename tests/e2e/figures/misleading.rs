//! Studies that are right by the equations, and still mislead. Each keeps its numbers, is warned of
//! everywhere, and is cured by the key that the warning names.

use super::*;

const PATHS: &str = "--paths 10000";

/// Runs the case, once `check`, the summary, the report and the JSON are seen to give the warning
/// with this `name`, and to name the `cure`.
#[track_caller]
fn warned(case: &str, name: &str, cure: &str) -> Ran {
    let case = Case::named(case);
    let checked = case.place.start(&format!("check study.toml {PATHS}")).succeed().stderr;
    let ran = case.run(PATHS);
    assert_says(ran.warning(name).unwrap(), cure);
    for text in [checked, ran.summary(), ran.report()] {
        assert_says(&text, name);
        assert_says(&text, cure);
    }
    ran
}

/// Runs a case that has the cure, and so not the warning with this `name`.
#[track_caller]
fn cured(case: Case, name: &str) -> Ran {
    let ran = case.run(PATHS);
    assert_eq!(ran.warning(name), None);
    ran
}

#[test]
fn a_dividend_rule_hides_risk() {
    let ran = warned("excess-dividend", "dividends_hide_risk", "measure_before_dividends");
    assert!(ran.required() < 5.0);
    let case = Case::named("excess-dividend").with("measure_before_dividends = true");
    assert_near(cured(case, "dividends_hide_risk").capital(), "required", 368.0);
}

/// The reserves are 300 short on average, and their 99% TVaR is 168 above that.
#[test]
fn deficient_reserves_are_left_out_about_the_mean() {
    let ran = warned("deficient-reserves", "expected_loss_left_out", "basis");
    assert_near(ran.capital(), "required", 168.0);
    let measure = "measure = [{ name = 'tvar', statistic = 'tvar', level = 0.99, basis = 'zero' }]";
    let ran = cured(Case::named("deficient-reserves").with(measure), "expected_loss_left_out");
    assert_near(ran.capital(), "required", 468.0);
}

#[test]
fn bonds_at_book_hide_their_risk() {
    assert!(warned("bonds-at-book", "book_values", "economic_surplus").required() < 5.0);
    let case = Case::named("bonds-at-book")
        .changed("name = \"tvar\"", "name = 'tvar'\nvariable = 'economic_surplus'");
    assert_near(cured(case, "book_values").capital(), "required", 343.0);
}

/// The shell holds 1 and the parent 100, so the parent fails when the loss passes 1,101.
#[test]
fn a_weak_reinsurer_within_the_group_always_pays() {
    let ruin = json!({"entity": "parent", "metric": "ruin", "year": 1});
    let ran = warned("weak-reinsurer", "weak_internal_reinsurer", "internal_default");
    assert_eq!(ran.value("adequacy", ruin.clone()), 0.0);
    let case = Case::named("weak-reinsurer").with("group.internal_default = true");
    assert_near(cured(case, "weak_internal_reinsurer").row("adequacy", ruin), "value", 0.2794);
}

#[test]
fn defaults_after_the_horizon_are_left_out() {
    let ran = warned("default-after-horizon", "default_after_horizon", "default_over_run_off");
    assert!(ran.required() < 200.0);
    let case = Case::named("default-after-horizon").and("default_over_run_off = true");
    assert_near(cured(case, "default_after_horizon").capital(), "required", 461.0);
}

#[test]
fn growth_is_free_while_catastrophes_stay_as_they_were() {
    let ratio =
        |ran: &Ran| ran.compared("double", "capital")["value"].as_f64().unwrap() / ran.required();
    assert!(ratio(&warned("free-growth", "losses_do_not_grow", "losses_at_premium")) < 1.02);
    let case =
        Case::named("free-growth").changed("expenses.", "losses_at_premium = 1000\nexpenses.");
    assert_exact(ratio(&cured(case, "losses_do_not_grow")), 2.0);
}

/// The 99% TVaR of the fall in a stock with a volatility of 20% is 42.4% of it.
#[test]
fn opening_cash_is_swept_into_stock() {
    assert_near(warned("cash-swept", "cash_swept", "cash").capital(), "required", 424.0);
    let cash = "[[entity.asset]]\nname = 'cash'\nkind = 'cash'\nmarket_value = 900";
    let case = Case::named("cash-swept").changed("balance_sheet.cash = 900", cash);
    assert_near(cured(case, "cash_swept").capital(), "required", 42.4);
}

#[test]
fn no_premium_was_unearned_at_the_opening() {
    let ran = warned("no-unearned", "no_opening_unearned", "unearned");
    assert_near(ran.capital(), "required", 50.0 * NORMAL_TVAR);
    let case =
        Case::named("no-unearned").changed("written = 1000", "written = 1000, unearned = 500");
    assert_near(cured(case, "no_opening_unearned").capital(), "required", 100.0 * NORMAL_TVAR);
}

/// After the first half-share the claim is 100, of which the second takes half of 50.
#[test]
fn the_second_share_of_a_panel_sees_the_loss_net_of_the_first() {
    assert_exact(warned("panel", "panel", "alongside").treaty("b", "recovery"), 25.0);
    let case = Case::named("panel").changed("name = \"b\",", "name = 'b', alongside = 'a',");
    assert_exact(cured(case, "panel").treaty("b", "recovery"), 50.0);
}

#[test]
fn a_figure_rests_on_five_of_a_table_s_years() {
    let ran = warned("thin-table", "thin_table", "in_turn");
    assert_says(ran.warning("thin_table").unwrap(), "about 5 of the 1000 years");
    let case = Case::named("thin-table").changed("years = 1000", "years = 1000\ndraw = 'in_turn'");
    let in_turn = cured(case, "thin_table");
    // The error is now the table's own, which no number of paths lessens.
    assert!(
        in_turn.capital()["std_error"]
            .as_f64()
            .is_none_or(|error| error > 0.1 * in_turn.required())
    );
}

#[test]
fn a_market_value_has_bonds_at_book() {
    let worth = |ran: Ran| ran.value("valuation", json!({"item": "market_value"}));
    assert!(worth(warned("value-book-multiple", "value_at_book", "basis")) > 1600.0);
    let case = Case::named("value-book-multiple").with("value.basis = 'economic'");
    assert_exact(worth(cured(case, "value_at_book")), 1000.0);
}

#[test]
fn interest_on_idle_cash_is_called_value() {
    let added = |ran: &Ran, strategy: &str| {
        let keys =
            json!({"strategy": strategy, "item": "value_added", "account": null, "year": null});
        ran.value("valuation", keys)
    };
    let ran = warned("value-idle-capital", "interest_as_value", "charge_capital");
    assert_exact(added(&ran, "idle_cash"), 11_000.0 * 0.04 / 1.04);
    let case = Case::named("value-idle-capital").with("value.charge_capital = true");
    assert_exact(added(&cured(case, "interest_as_value"), "idle_cash"), 0.0);
}

#[test]
fn the_same_faults_are_found_in_other_places() {
    for (case, name, subject) in [
        ("subsidiary-at-book", "book_values", "a"),
        ("subsidiary-booked", "booked_reserves", "a"),
        ("subsidiary-deficient", "expected_loss_left_out", "a"),
        ("dividend-second-measure", "dividends_hide_risk", "k"),
        ("default-on-economic-basis", "default_after_horizon", "k"),
        ("group-layer-above", "panel", "g"),
    ] {
        Case::named(case)
            .run("--paths 2000")
            .row("warnings", json!({"name": name, "subject": subject}));
    }
}

#[test]
fn strict_fails_on_what_is_not_accepted() {
    for (case, name) in
        [("no-unearned", "no_opening_unearned"), ("excess-dividend", "dividends_hide_risk")]
    {
        let place = Case::named(case).place;
        place.fail("check study.toml --strict", 2, name);
        place.fail("run study.toml --out run --strict", 2, name);
        assert!(place.files("run").is_empty());

        let accepted = Case::named(case).with(&format!("accept_warnings = ['{name}']"));
        accepted.place.succeed("check study.toml --strict");
        let ran = accepted.run("--strict");
        ran.row("warnings", json!({"name": name, "status": "accepted"}));
    }
    let of_another = Case::named("panel").with("accept_warnings = ['panel:a']");
    of_another.place.fail("check study.toml --strict", 2, "panel");
    of_another.changed("panel:a", "panel:b").place.succeed("check study.toml --strict");
    Case::named("panel").with("accept_warnings = ['pannel']").assert_refused("panel");
}

#[test]
fn the_examples_raise_no_warning_that_they_do_not_accept() {
    let place = Place::new();
    let listing = place.fail("check example:none", 2, "there are: ").stderr;
    let names: Vec<&str> =
        listing.split_once("there are: ").unwrap().1.trim().split(", ").collect();
    assert!(names.len() > 10);
    for name in names {
        place.succeed(&format!("check example:{name} --strict"));
    }
}
