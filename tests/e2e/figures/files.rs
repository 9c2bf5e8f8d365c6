//! No run, pilot or search rests on an unfair part of a file.

use super::*;

/// The file has the losses 1 to 2,000 in order. The worst 20 have a mean of 1,990.5, and all of 1,000.5.
const OF_SORTED_FILE: f64 = 990.0;

#[test]
fn a_run_on_part_of_a_sorted_file_says_so() {
    let part = Case::named("sorted-scenarios").run("--paths 1000");
    assert_says(part.warning("skewed_file").unwrap(), "scenario_order");
    assert!(part.capital()["std_error"].is_null());

    let whole = Case::named("sorted-scenarios").run("--paths 2000");
    assert_exact(whole.required(), OF_SORTED_FILE);
    assert_eq!(whole.warning("skewed_file"), None);

    let mixed =
        Case::named("sorted-scenarios").with("scenario_order = 'mixed'").run("--paths 1000");
    assert!((mixed.required() - OF_SORTED_FILE).abs() < 5.0, "{}", mixed.required());
    assert_eq!(mixed.warning("skewed_file"), None);
}

#[test]
fn until_error_does_not_stop_in_a_sorted_file() {
    let ran = Case::named("sorted-scenarios").run("--paths 1000 --until-error 5%");
    assert!((ran.required() - OF_SORTED_FILE).abs() < 0.05 * OF_SORTED_FILE, "{}", ran.capital());
}

/// A layer above 1,500 takes a mean of 500 × 501 / 2 / 2,000 from the whole file, and nothing from its start.
#[test]
fn the_pilot_prices_on_the_whole_of_a_sorted_file() {
    let treaty = "[[entity.treaty]]\nname = 'stop'\nkind = 'stop_loss'\nterms = 'amount'\n\
                  layers = [{ excess = 1500, expected_loss_ratio = 1 }]";
    let case = Case::named("sorted-scenarios").and(treaty);
    let ran =
        case.with("analysis.reinsurance = true\npilot.pricing_paths = 1024").run("--paths 2000");
    assert!((ran.treaty("stop", "premium") / 62.625 - 1.0).abs() < 0.02);
}

/// With 20 years, the worst is 400 and the mean is 1,000 / 20.
#[test]
fn gaps_in_a_file_s_years_need_their_number() {
    Case::named("absent-years").assert_refused("`scenarios`");
    let given = Case::named("absent-years").changed("column = ", "scenarios = 20, column = ");
    assert_exact(given.run("--paths 2000").required(), 350.0);
}

#[test]
fn a_file_of_yields_needs_an_opening_curve() {
    Case::named("no-opening-curve").assert_refused("economy.interest");
}

/// All ten funds are alike, so no mix of them has more reward than another.
#[test]
fn the_optimiser_finds_no_gain_in_the_noise_of_its_own_scenarios() {
    let ran = Case::named("optimize-same-scenarios").optimize();
    let gain = ran.compared("same_risk", "reward");
    let [gain, error] =
        ["difference", "difference_std_error"].map(|one| gain[one].as_f64().unwrap());
    assert!(gain < 2.0 * error, "{gain} ± {error}");
    assert_says(&ran.summary(), "only half of each file");
}

#[test]
fn a_run_that_may_have_missed_a_table_s_worst_years_says_so() {
    let at_random = Case::named("rare-year").run("");
    assert_says(at_random.warning("rare_losses").unwrap(), "draw = \"in_turn\"");
    assert!(at_random.capital()["std_error"].is_null());

    let table = at_random.case.place.read("rare-year.csv");
    let losses = table.lines().skip(1).map(|line| line.rsplit_once(',').unwrap().1);
    let total: f64 = losses.map(|loss| loss.parse::<f64>().unwrap()).sum();
    let in_turn =
        Case::named("rare-year").changed("years = ", "draw = 'in_turn'\nyears = ").run("");
    // All the years with a loss are among the worst 1,000.
    assert_exact(in_turn.required(), total / 1000.0 - total / 100_000.0);
    assert!((in_turn.required() - 106.72).abs() < 0.005);
}

#[test]
fn cutting_a_sorted_file_short_is_warned_of() {
    let case = Case::named("sorted-scenarios").changed("column = ", "scenarios = 1000, column = ");
    case.place.fail("check study.toml --strict", 2, "the first 1000 of the 2000 scenarios");
}

#[test]
fn two_sorted_files_are_warned_of() {
    let second =
        "[[entity.line]]\nname = 'b'\ncore.simulations = { file = 'b.csv', column = 'loss' }";
    let case = Case::named("sorted-scenarios").and(second);
    case.place.write("b.csv", case.place.read("sorted-scenarios.csv"));
    case.place.fail("check study.toml --strict", 2, "sorted_together");
}

/// Each table's losses are even over 1 to 2,000, so two independent ones have a deviation of 816.5.
#[test]
fn tables_that_are_taken_in_turn_stay_independent() {
    let peril = |name: &str| {
        format!(
            "[[catastrophe]]\nname = '{name}'\nyears = 2000\ndraw = 'in_turn'\n\
             table = [{{ file = 'years.csv', shares = [{{ line = 'a' }}] }}]"
        )
    };
    let study = "format_version = 1\nmeasure = [{ name = 'sd', statistic = 'std_dev' }]\n\
                 [[entity]]\nname = 'co'\nline = [{ name = 'a' }]";
    let case = Case::of(study).and(&peril("wind")).and(&peril("quake"));
    let rows: String = (1..=2000).map(|year| format!("{year},{year},{year}\n")).collect();
    case.place.write("years.csv", format!("year,event,loss\n{rows}"));
    assert_near(case.run("--paths 2000").capital(), "required", 816.5);
}

/// Only one of the halves can have the one large loss.
#[test]
fn a_half_that_lacks_a_file_s_largest_loss_says_so() {
    let is_warned = |half: &str| {
        let case = Case::named("sorted-scenarios").with(&format!("holdout = '{half}'"));
        let losses = case.place.read("sorted-scenarios.csv").replace("\n700\n", "\n7000000\n");
        case.place.write("sorted-scenarios.csv", losses);
        case.run("--paths 2000").warning("skewed_file").is_some()
    };
    assert_ne!(is_warned("search"), is_warned("check"));
}
