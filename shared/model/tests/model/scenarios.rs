//! An economy, and a line's losses, from other models' files.

use super::*;

const STUDY: &str = r#"
years = 2
economy.interest.yields = [0.04]
economy.inflation.expected = 0.02
economy.common_stock = { risk_premium = 0.04, volatility = 0.2 }

[economy.scenarios]
file = "esg.csv"
columns = { common_stock_return = "Equity", inflation = "CPI" }
curve = [{ maturity = 1, column = "ZC1" }, { maturity = 3, column = "ZC3" }]

[[entity]]
name = "c"
asset = [
    { name = "stock", kind = "common_stock", market_value = 100 },
    { name = "bond", kind = "government_bond", maturity = 3, market_value = 100 },
    { name = "fund", kind = "common_stock", market_value = 100, scenario_column = "Fund" },
]
line = [{ name = "a", core.amount = 102 }]
"#;

/// Out of order, and with a row for today.
const ESG: &str = "Trial,Time,Equity,CPI,ZC1,ZC3,Fund\n20,2,-0.3,0.01,0.01,0.02,0.07\n20,1,0.2,0.1,0.05,0.07,0.06\n\
                   5,0,0,0,0.04,0.04,0\n5,1,-10%,0.02,0.04,0.04,0.01\n5,2,0.15,0.03,0.03,0.03,0.02\n";

#[test]
fn path_p_takes_scenario_p_and_then_they_come_round_again() {
    let run = |output| simulate_with(STUDY, &[("esg.csv", ESG)], 5, output);
    let (returns, economy) = (run(Output::AssetReturns), run(Output::Economy));
    // A 4% bond with two years left, at yields of 5% and 6%.
    let bond = 0.04 + 0.04 / 1.05 + 1.04 / (1.06 * 1.06) - 1.0;
    for (ours, expected) in [
        (returns.series("total_return", 0), [-0.1, 0.2]),
        (returns.series("total_return", 1), [0.15, -0.3]),
        (returns.series("total_return", 2), [0.04, bond]),
        (returns.series("total_return", 5), [0.02, 0.07]),
        (economy.series("cash_return", 1), [0.04, 0.05]),
        (economy.series("inflation", 0), [0.02, 0.1]),
        (run(Output::LineResults).series("core_losses", 0), [102.0, 110.0]),
    ] {
        ours.iter().zip(expected.iter().cycle()).for_each(|(a, b)| assert_close(*a, *b));
    }
}

#[test]
fn a_scenario_file_that_could_be_misread_says_why() {
    for (right, wrong, cause) in [
        ("20,2,-0.3,0.01,0.01,0.02,0.07\n", "", "scenario 20 has no row for year 2"),
        ("20,2,", "20,1,", "scenario 20 in year 1 again"),
        ("0.2,0.1,", "20,0.1,", "rates are decimals"),
        ("-0.3", "-1.3", "row 2"),
        ("0.15", "", "row 6"),
        ("ZC3", "ZC5", "`ZC3`"),
    ] {
        assert_refused(STUDY, &[("esg.csv", &ESG.replace(right, wrong))], cause);
    }
    assert_refused(&STUDY.replace("years = 2", "years = 3"), &[("esg.csv", ESG)], "`years` is 3");
}

#[test]
fn lines_from_one_file_keep_their_scenarios_together() {
    let line = |name: &str| {
        format!(
            "{{ name = '{name}', core.simulations = {{ file = 'model.csv', column = '{name}', scale = 0.5 }} }}"
        )
    };
    let text = format!("years = 2\n[[entity]]\nname = 'c'\nline = [{}, {}]", line("a"), line("b"));
    let lines = simulate_with(
        &text,
        &[("model.csv", "simulation,a,b\n1,2,20\n2,4,40\n3,12,120\n")],
        3000,
        Output::LineResults,
    );
    assert_eq!(lines.series("core_losses", 0)[..5], [1.0, 2.0, 6.0, 1.0, 2.0]);
    // The file has one year, so the second takes a scenario at random.
    for year in 0..2 {
        assert_eq!(
            products(&lines.series("core_losses", year), &[10.0; 3000]),
            lines.series("core_losses", 2 + year)
        );
    }
    assert_mean(products(&lines.series("core_losses", 0), &lines.series("core_losses", 1)), 9.0);
}
