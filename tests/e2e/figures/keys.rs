//! No key is ignored in silence.

use super::*;

/// The file's returns have a mean near 0, so 40% of about 1,000 is lost.
#[test]
fn a_stress_moves_a_class_that_has_its_own_column() {
    let ran = Case::named("stress-on-file").run("--paths 1000");
    let surplus = |strategy: &str| {
        ran.value("statements", json!({"strategy": strategy, "item": "surplus", "year": 1}))
    };
    assert_exact(surplus("crash"), 0.6 * surplus("base"));
    assert_exact(surplus("crash"), surplus("crash_no_column"));
}

#[test]
fn a_strategy_s_weights_replace_the_mix_that_it_starts_from() {
    let ran = Case::named("strategy-edits").run("--paths 2000");
    let risk = |strategy: &str| ran.compared(strategy, "risk")["value"].as_f64().unwrap();
    assert_eq!(risk("bold"), risk("bold_alone"));
    assert!(risk("bold") > 1.2 * risk("safe"));
    ran.row("warnings", json!({"name": "stale_quote", "strategy": "both_lines", "subject": "cat"}));
}

#[test]
fn sensitivities_move_event_tables_and_currencies() {
    let ran = Case::named("sensitivities").run("--paths 10000");
    let leaders: Vec<&str> =
        ran.rows("sensitivities").take(2).map(|one| one["key"].as_str().unwrap()).collect();
    for key in ["scale", "EUR.volatility"] {
        assert!(leaders.iter().any(|leader| leader.ends_with(key)), "{leaders:?}");
    }
}

#[test]
fn bounds_on_a_mix_that_is_kept_are_refused() {
    let refusal = Case::named("optimize-kept-bounds").assert_refused("keep_assets");
    assert_says(&refusal.stderr, "min_duration");
    assert_says(&refusal.stderr, "bound");
}

#[test]
fn a_whole_number_is_searched_as_one() {
    let chosen =
        Case::named("optimize-whole-number").optimize().case.place.read("run/strategies.toml");
    let maturities = chosen.lines().filter(|line| line.contains("maturity"));
    let numbers: Vec<&str> = maturities.map(|line| line.rsplit_once("= ").unwrap().1).collect();
    assert!(numbers.len() > 1, "{chosen}");
    assert!(numbers.iter().all(|number| number.parse::<u32>().is_ok()), "{chosen}");
}

#[test]
fn a_quote_does_not_follow_the_volume_that_it_covers() {
    Case::named("quote-on-more-volume").place.fail("check study.toml --strict", 2, "stale_quote");
}

#[test]
fn an_assumption_that_cannot_be_moved_is_named() {
    let case = Case::named("zero-aggregate-limit").and("[sensitivity]");
    case.place.fail("check study.toml --strict", 2, "large_claims.frequency` cannot be moved");
}
