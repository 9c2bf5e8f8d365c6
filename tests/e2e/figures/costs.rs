//! The cost of financing and the company's value leave no cost out.

use super::*;

/// What holding 1 for a year costs, when it earns 4% and its owners want 12%.
const YEARLY_COST: f64 = 0.08 / 1.12;

fn whole<'a>(ran: &'a Ran, item: &str) -> &'a Value {
    ran.row("prices", json!({"strategy": "base", "line": null, "item": item}))
}

#[test]
fn the_assets_capital_has_its_cost() {
    let ran = Case::named("financing-assets").run("--paths 10000");
    for strategy in ["base", "all_stock"] {
        let [capital, cost] = ["capital", "cost_of_financing"]
            .map(|metric| ran.compared(strategy, metric)["value"].as_f64().unwrap());
        assert_exact(cost, capital * YEARLY_COST);
    }
    assert_near(ran.compared("all_stock", "cost_of_financing"), "value", 67.0);
}

#[test]
fn a_line_that_is_wholly_ceded_holds_no_capital() {
    let ran = Case::named("financing-ceded").run("--paths 5000");
    assert_exact(whole(&ran, "cost_of_capital")["value"].as_f64().unwrap(), 0.0);
}

/// The layer's mean is 100 / √(2π), and half of it is collected.
#[test]
fn reinsurance_costs_its_reinsurer_s_default() {
    let ran = Case::named("financing-default").run("--paths 10000");
    assert_near(whole(&ran, "cost_of_reinsurance"), "value", 60.0 - 0.5 * 39.894_228);
}

#[test]
fn the_optimiser_buys_no_cover_at_ten_times_its_recoveries() {
    let ran = Case::named("financing-reserve-cover").changed("40_000", "5000").optimize();
    let costs = ran.rows("comparison").filter(|one| one["metric"] == "cost_of_financing");
    let changes: Vec<f64> = costs.filter_map(|one| one["difference"].as_f64()).collect();
    assert!(!changes.is_empty() && changes.iter().all(|change| change.abs() < 1e-6), "{changes:?}");
    let chosen = ran.case.place.read("run/strategies.toml");
    let shares = chosen.lines().filter(|line| line.contains("share"));
    assert!(shares.map(|line| line.rsplit_once("= ").unwrap().1.parse()).all(|one| one == Ok(0.0)));
}

#[test]
fn a_company_of_cash_is_worth_its_cash_under_a_file_s_deflator() {
    let ran = Case::named("value-file-deflator").run("");
    assert_exact(ran.value("valuation", json!({"item": "market_multiple"})), 1.0);
}

/// The reserve is paid in the middle of year 5, and the price in the middle of year 1.
#[test]
fn a_transfer_at_its_present_value_costs_nothing_once_recoveries_are_discounted() {
    let price = 1000.0 / libm::pow(1.05, 4.0);
    let case = Case::of(&format!(
        "format_version = 1\nfirst_year = 2025\neconomy.interest.yields = [0.05]\n\
         pricing = {{ return_on_equity = 0.15, investment_return = 0.05, discount_recoveries = true }}\n\
         [[entity]]\nname = 'co'\ntreaty = [{{ name = 't', kind = 'loss_portfolio_transfer', premium = {price} }}]\n\
         [[entity.line]]\nname = 'a'\npayment_pattern = [0, 0, 0, 0, 0, 1]\n\
         core.amount = {{ distribution = 'normal', mean = 100, cv = 0.1 }}\n\
         reserves.accident_years = [{{ year = 2024, amount = 1000 }}]"
    ));
    assert_exact(
        whole(&case.run("--paths 2000"), "cost_of_reinsurance")["value"].as_f64().unwrap(),
        0.0,
    );
}
