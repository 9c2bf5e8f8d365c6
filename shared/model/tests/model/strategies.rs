//! Stresses, the minimum tax and minimum-variance portfolios, against figures worked out here.

use libm::exp;

use super::*;

#[test]
fn a_stress_moves_its_year_and_then_fades() {
    let text = "years = 3\n[economy]\ninterest = { yields = [0], reversion = 0.25 }\ninflation = { expected = 0, reversion = 0.5 }\ncommon_stock = { risk_premium = 0, volatility = 0 }\n\
        [[entity]]\nname = 'c'\nline = [{ name = 'a', core.amount = 100 }, { name = 'b', core.amount = 10 }]\n\
        [[stress]]\nname = 's'\nyear = 2\ninflation = 0.08\ninterest = 0.04\ncommon_stock = -0.4\nlosses = 0.5\nlines = ['b']";
    let stressed = &study(text).strategies[0].study;
    let table = |output| simulate_at(Level::best(), stressed, &Pilot::default(), 0..1, output);
    let (economy, sheets) = (table(Output::Economy), table(Output::BalanceSheets));
    for (table, column, by_year) in [
        (&economy, "inflation", [0.0, exp(0.08) - 1.0, exp(0.04) - 1.0]),
        (&economy, "cash_return", [0.0, 0.0, exp(0.04) - 1.0]),
        (&economy, "common_stock_return", [0.0, -0.4, exp(0.04) - 1.0]),
        (&sheets, "net_paid_losses", [110.0, 115.0 * exp(0.08), 110.0 * exp(0.12)]),
    ] {
        (0..3).for_each(|index| assert_close(table.first(column, index), by_year[index]));
    }
}

/// In year 1 all income is exempt, and in year 2 there is also 400 of profit.
#[test]
fn the_minimum_tax_is_paid_and_then_credited() {
    let text = "years = 2\neconomy.interest.yields = [0.1]\n[[entity]]\nname = 'c'\ntax = { rate = 0.35, minimum_rate = 0.2 }\n\
        dividends = { rule = 'share_of_income', share = 1 }\nasset = [{ name = 'm', kind = 'cash', market_value = 1000, tax_exempt = 1 }]\n\
        line = [{ name = 'a', premium = { written = [0, 400], collected_in_year = 0 } }]";
    let sheets = simulate(text, 1, Output::BalanceSheets);
    assert_close(sheets.first("tax", 0), 0.2 * 75.0);
    assert_close(sheets.first("tax", 1), 0.35 * 400.0 - 15.0);
    let capped = simulate(&text.replace("400", "150"), 1, Output::BalanceSheets);
    assert_close(capped.first("tax", 1), 0.2 * (150.0 + 75.0));
}

/// A reserve that is paid in the middle of its eleventh year is matched by bonds of the same duration.
#[test]
fn each_set_of_lines_gets_its_own_minimum_variance_portfolio() {
    let line = |name: &str, amount: u32| {
        format!(
            "{{ name = '{name}', payment_pattern = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1], reserves.accident_years = [{{ year = 2000, amount = {amount} }}] }}"
        )
    };
    let study = study(&format!(
        "first_year = 2001\nallocation.non_member_assets = 'minimum_variance'\n\
        economy = {{ interest = {{ yields = [0], volatility = 0.001, reversion = 0.01 }}, common_stock = {{ risk_premium = 0.05, volatility = 0.2 }} }}\n\
        [[entity]]\nname = 'c'\nline = [{}, {}]\nasset = [{{ name = 'cash', kind = 'cash' }}, \
        {{ name = 'long', kind = 'government_bond', maturity = 21 }}, {{ name = 'stock', kind = 'common_stock', market_value = 1000 }}]",
        line("a", 200),
        line("b", 600)
    ));
    let reach = |years: f64| (1.0 - libm::pow(0.99, years)) / 0.01;
    let found = Pilot::simulate(&study, 1, Level::best()).minimum_variance(&study);
    assert_eq!(found.iter().map(|one| one.0.0).collect::<Vec<_>>(), [1, 2, 3]);
    for ((_, weights), owed) in found.iter().zip([0.2, 0.6, 0.8]) {
        let matched = owed * (reach(9.0) + reach(10.0)) / 2.0 / reach(20.0);
        assert!(
            (weights[1] - matched).abs() < 0.001 && weights[2] == 0.0,
            "{weights:?} against {matched}"
        );
    }
}
