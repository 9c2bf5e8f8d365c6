//! Retroactive covers, reinsurers' defaults and prices, against figures worked out here.

use super::*;

/// 1,000 of reserves, of which half is paid in each of two years. They truly cost `development` times that.
fn run_off(development: &str, rest: &str) -> String {
    format!(
        "first_year = 2001\nyears = 2\n[[entity]]\nname = 'c'\n{rest}\n[[entity.line]]\nname = 'a'\npayment_pattern = [0, 0.5, 0.5]\n\
        reserves = {{ development = {development}, accident_years = [{{ year = 2000, amount = 1000 }}] }}"
    )
}

fn years(table: &Table, column: &str) -> [f64; 2] {
    [0, 1].map(|index| table.first(column, index))
}

#[test]
fn a_transfer_pays_from_the_first_unit_and_is_no_premium() {
    let treaty = "treaty = [{ name = 't', kind = 'loss_portfolio_transfer', share = 0.8, limit = 1100, rate = 0.75 }]";
    let sheets = simulate(&run_off("1.25", treaty), 1, Output::BalanceSheets);
    // It costs 750, and pays 80% of the first 1,100 of 1,250.
    assert_eq!(years(&sheets, "net_paid_losses"), [750.0 + 625.0 - 500.0, 625.0 - 380.0]);
    assert_eq!(years(&sheets, "loss_reserves"), [245.0, 0.0]);
    assert_eq!(years(&sheets, "surplus"), [-120.0; 2]);
    assert_eq!(years(&sheets, "ceded_premium"), [0.0; 2]);
}

#[test]
fn an_adverse_development_cover_has_a_normal_layers_mean() {
    let treaty = "treaty = [{ name = 't', kind = 'adverse_development', terms = 'reserve_ratio', layers = [{ excess = 1, limit = 0.1, premium = 40 }] }]";
    let study = run_off("{ distribution = 'normal', mean = 1, std_dev = 0.1 }", treaty);
    let (ceded, sheets) = (
        simulate(&study, 100_000, Output::Treaties),
        simulate(&study, 100_000, Output::BalanceSheets),
    );
    assert_mean(ceded.series("recovery", 0), 39.894_228 - 8.331_547);
    assert_mean(ceded.series("exhausted", 0), 0.158_655);
    assert_mean(sheets.series("net_losses", 1), 1040.0 - 31.562_681);
}

/// Holding every reserve back under the cover leaves nothing for any one of them to add.
#[test]
fn a_transferred_reserve_needs_no_capital_when_it_plays_alone() {
    let treaty = "treaty = [{ name = 't', kind = 'loss_portfolio_transfer', premium = 1000 }]";
    let study = run_off("{ distribution = 'normal', mean = 1, std_dev = 0.1 }", treaty);
    let losses = simulate(
        &format!("allocation.players = 'accident_years'\n{study}"),
        100,
        Output::Coalitions,
    );
    assert!(
        losses.columns.len() == 3
            && losses.columns.values().flatten().all(|loss| loss.abs() < 1e-9)
    );
}

#[test]
fn a_default_loses_part_of_what_is_then_owed() {
    let reinsurer = "reinsurer = [{ name = 'r', default_probability = 0.2, recovery_rate = 0.25 }]";
    let transfer = run_off(
        "1",
        &format!(
            "{reinsurer}\ntreaty = [{{ name = 't', kind = 'loss_portfolio_transfer', premium = 1000, reinsurer = 'r' }}]"
        ),
    );
    let new_year = |treaty: &str| {
        format!(
            "years = 2\n[[entity]]\nname = 'c'\n{reinsurer}\ntreaty = [{{ name = 't', reinsurer = 'r', {treaty} }}]\n\
            [[entity.line]]\nname = 'a'\npayment_pattern = [0.5, 0.5]\ncore.amount = [400, 0]\nlarge_claims = [{{ frequency = [1, 0], severity = 600 }}]"
        )
    };
    for (study, owed) in [
        (transfer, 1000.0),
        (new_year("kind = 'quota_share', share = 1"), 1000.0),
        (new_year("kind = 'per_risk', layers = [{ excess = 100, premium = 0 }]"), 500.0),
    ] {
        let [certain, at_risk] = [study.replace("0.2,", "0,"), study]
            .map(|study| simulate(&study, 50_000, Output::BalanceSheets));
        let lost: Vec<f64> = at_risk
            .series("surplus", 1)
            .iter()
            .map(|surplus| (certain.first("surplus", 1) - surplus) / owed)
            .collect();
        // All is owed in the first year, and half in the second.
        assert!(
            lost.iter()
                .all(|lost| [0.0, 0.375, 0.75].iter().any(|exact| (lost - exact).abs() < 1e-12))
        );
        assert_mean(lost, 0.2 * 0.75 + 0.8 * 0.2 * 0.375);
    }
}

const EVENT: &str = "catastrophe = [{ name = 'e', frequency = { distribution = 'binomial', probability = 0.25 }, severity = 300, shares = [{ line = 'a' }] }]\n\
    [[entity]]\nname = 'c'\nline = [{ name = 'a', premium.written = 200 }]\n";

#[test]
fn a_default_can_follow_the_catastrophe() {
    let rest = "reinsurer = [{ name = 'r', default_probability = 0, recovery_rate = 0, stress_losses = 250, stress_probability = 0.4 }]\n\
        treaty = [{ name = 't', kind = 'catastrophe', reinsurer = 'r', layers = [{ excess = 0, premium = 0 }] }]";
    assert_mean(
        simulate(&format!("{EVENT}{rest}"), 50_000, Output::BalanceSheets).series("net_losses", 0),
        0.25 * 0.4 * 300.0,
    );
}

/// The layer pays 100, one year in four.
#[test]
fn each_load_gives_its_price() {
    let prices = |treaties: &str| {
        Pilot::simulate(&study(&format!("{EVENT}treaty = [{treaties}]")), 1, Level::best()).prices
    };
    let layer = |price: &str| {
        format!(
            "{{ name = 't', kind = 'catastrophe', layers = [{{ excess = 200, limit = 100, {price} }}] }}"
        )
    };
    let assert_price = |price: &tailrace_model::Price, exact: f64| {
        assert!(
            (price.premiums[0] - exact).abs() < 4.0 * price.std_errors[0]
                && price.std_errors[0] < 0.01 * exact,
            "{price:?} against {exact}"
        );
    };
    for (price, exact) in [
        ("expected_loss_ratio = 0.5", 50.0),
        ("expected_loss_ratio = 0.5, reinstatements = [1]", 50.0 / 1.25),
        ("deviation_load = 0.4", 25.0 + 40.0 * 0.1875f64.sqrt()),
        ("hazards_exponent = 0.5", 50.0),
    ] {
        assert_price(&prices(&layer(price))[0], exact);
    }
    // The stop loss sees 150 of premium once the layer is paid for, and so attaches there.
    let stop_loss = "{ name = 's', kind = 'stop_loss', terms = 'loss_ratio', layers = [{ excess = 1, expected_loss_ratio = 1 }] }";
    let both = prices(&format!("{}, {stop_loss}", layer("expected_loss_ratio = 0.5")));
    assert_price(&both[1], 0.25 * both[0].premiums[0]);
}
