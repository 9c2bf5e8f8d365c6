//! Economic scenarios, and a line's simulated losses.

use super::*;

fn warning(results: &Value) -> &Value {
    &row(results, "warnings", json!({"name": "doubtful_data"}))["message"]
}

/// The stocks are worth 1,000, so the capital is 1,000 times the worst return, turned round.
#[test]
fn months_are_compounded_to_a_year() {
    let place = place();
    place.change("other-numbering.toml", "other-numbering.csv", "monthly-scenarios.csv");
    place.refuses("check other-numbering.toml", "nothing shows that they are years");
    place.add_keys("other-numbering.toml", "step = 'month'");
    assert_rounds_to(&place.required("other-numbering.toml"), -126.825);
}

#[test]
fn a_year_0_that_differs_between_scenarios_is_asked_about() {
    let place = place();
    place.refuses("check years-from-zero.toml", "its year 0 differs between scenarios");
    place.add_keys("years-from-zero.toml", "year_zero = 'first_year'");
    assert_rounds_to(&place.required("years-from-zero.toml"), 300.0);
}

#[test]
fn counters_mark_the_scenarios_whatever_they_are_called() {
    let place = place();
    assert_rounds_to(&place.required("other-numbering.toml"), 300.0);
    place.change("other-numbering.csv", "Scenario_number,Period", "a,b");
    assert_rounds_to(&place.required("other-numbering.toml"), 300.0);
}

#[test]
fn a_file_that_opens_elsewhere_than_the_study_is_a_warning() {
    let place = place();
    assert_holds(warning(&place.results("opening-row.toml")), "opens at 1%, and the study at 4%");
    place.change("opening-row.toml", "0.04", "0.01");
    assert_rounds_to(&place.required("opening-row.toml"), 71.62);
    place.succeed("check opening-row.toml --strict");
}

#[test]
fn percentages_and_prices_do_not_pass_as_yields() {
    let (place, study) = (place(), "low-percent-yields.toml");
    assert_holds(warning(&place.results(study)), "`Y10` is read as percentages");
    assert_rounds_to(&place.required(study), 22.08);
    let prices = [0.001, 0.003, 0.005, 0.007].map(|rate: f64| libm::pow(1.0 + rate, -10.0));
    let rows = (1..).zip(prices).map(|(scenario, price)| format!("{scenario},1,{price}\n"));
    place.write(
        "low-percent-yields.csv",
        "Scenario,Year,Y10\n".to_owned() + &rows.collect::<String>(),
    );
    // As a percentage, 0.96 would be near today's 0.4% too.
    place.refuses(&format!("check {study}"), r#"`bond_prices = ["Y10"]` for 0.4%"#);
    place.add_keys(study, "bond_prices = ['Y10']");
    assert_rounds_to(&place.required(study), 22.08);
    place.change(study, "bond_prices", "index_levels");
    place.refuses(&format!("check {study}"), "`Y10` cannot be among `index_levels`");
}

#[test]
fn monthly_inflation_is_for_the_month_or_for_the_year() {
    let place = place();
    let mean = |rate: f64, keys: &str| {
        let rows = (1..=2)
            .flat_map(|scenario| (1..=12).map(move |month| format!("{scenario},{month},{rate}\n")));
        place.write("cpi.csv", "scenario,month,inflation\n".to_owned() + &rows.collect::<String>());
        let study = format!(
            "format_version = 1\npaths = 2\neconomy.inflation.expected = 0.03\neconomy.scenarios = {{ file = 'cpi.csv'{keys} }}\n\
             [[entity]]\nname = 'co'\nline = [{{ name = 'a', core.amount = 1 }}]"
        );
        let read = |_: &str| Ok(place.read("cpi.csv").into());
        let study = tailrace_study::Study::parse_with("study", study.as_bytes(), &read)
            .map_err(|refusal| refusal.to_string())?;
        Ok::<_, String>(json!(100.0 * study.economy.scenarios.unwrap().grid.columns[0][0]))
    };
    assert_rounds_to(&mean(0.03, "").unwrap(), 3.0);
    assert_rounds_to(&mean(0.0025, "").unwrap(), 3.04);
    assert_holds(&mean(0.01, "").unwrap_err(), "may be 1% a year or 12%");
    assert_rounds_to(&mean(0.01, ", rates_per = 'step'").unwrap(), 12.68);
}

#[test]
fn a_line_s_simulations_may_be_long_or_have_several_rows_and_no_weights() {
    let place = place();
    let write = |keys: &str| {
        let study = format!(
            "format_version = 1\npaths = 400\nmeasure = [{{ name = 'm', statistic = 'tvar', level = 0.75, basis = 'zero' }}]\n\
             [[entity]]\nname = 'co'\nline = [{{ name = 'a', core.simulations = {{ {keys} }} }}]"
        );
        place.write("study.toml", study);
    };
    write("file = 'long-losses.csv', column = 'home'");
    assert_rounds_to(&place.required("study.toml"), 45.0);
    write("file = 'event-rows.csv', column = 'home'");
    place.refuses("check study.toml", "give `sum = true` if they are parts of one loss");
    write("file = 'event-rows.csv', column = 'home', sum = true");
    assert_rounds_to(&place.required("study.toml"), 100.0);
    place.write("weighted.csv", "scenario,q,loss\n1,0.7,10\n2,0.2,50\n3,0.1,90\n");
    write("file = 'weighted.csv', column = 'loss'");
    place.refuses("check study.toml", "column `q` may hold weights");
}

#[test]
fn an_opening_row_that_is_numbered_as_year_1_is_asked_about() {
    let place = place();
    place.write(
        "years-from-zero.csv",
        "scenario,year,common_stock_return\n1,1,0\n1,2,-0.3\n2,1,0\n2,2,0.2\n",
    );
    place.refuses("check years-from-zero.toml", "its first step has no risk");
    place.add_keys("years-from-zero.toml", "year_zero = 'today'");
    assert_rounds_to(&place.required("years-from-zero.toml"), 300.0);
}

#[test]
fn an_index_with_no_year_0_does_not_pass_as_growth_factors() {
    let place = place();
    // Each scenario has a steady return of its own, from -10% to 19%.
    let level = |scenario: i32, year: i32| libm::pow(0.9 + 0.01 * f64::from(scenario), year.into());
    let rows = (0..30).flat_map(|scenario| {
        (1..=5).map(move |year| format!("{},{year},{}\n", scenario + 1, level(scenario, year)))
    });
    let header = "scenario,year,common_stock_return\n".to_owned();
    place.write("years-from-zero.csv", header + &rows.collect::<String>());
    let said = place.fail("check years-from-zero.toml", 2, "`index_levels = ").stderr;
    assert!(!said.contains("growth_factors"), "{said}");
    place.add_keys("years-from-zero.toml", "growth_factors = ['common_stock_return']");
    assert_holds(warning(&place.results("years-from-zero.toml")), "as an index's levels do");
}
