use super::*;

const HEAD: &str = "years = 2\neconomy.interest = { yields = [0.04], volatility = 0.01 }\n\
    [[measure]]\nname = 'm'\nvariable = 'surplus'\nyear = 2\nstatistic = 'std_dev'\n\
    [[entity]]\nname = 'c'\nbalance_sheet.surplus = 100\ntax.rate = 0.3\n\
    dividends = { rule = 'share_of_income', share = 0.5 }\n";

fn line(name: &str, core: &str) -> String {
    format!(
        "[[entity.line]]\nname = '{name}'\npayment_pattern = [0.6, 0.4]\n\
         premium = {{ written = 120, unearned = 50, earned_in_year = 0.5 }}\ncore.amount = {core}\n"
    )
}

const RANDOM: &str = "{ distribution = 'lognormal', mean = 80, cv = 0.3 }";
const CLAIMS: &str = "large_claims = [{ frequency = { distribution = 'poisson', mean = 2 }, \
    severity = { distribution = 'gamma', mean = 10, cv = 1 } }]\n";
const STOP_LOSS: &str = "[[entity.treaty]]\nname = 'stop'\nkind = 'stop_loss'\nterms = 'loss_ratio'\n\
    layers = [{ limit = 0.3, excess = 0.8, rate = 0.05 }]\n";

fn falls_in_surplus(text: &str) -> Vec<f64> {
    simulate(text, 2000, Output::BalanceSheets)
        .series("surplus", 1)
        .iter()
        .map(|s| 100.0 - s)
        .collect()
}

#[test]
fn the_last_coalition_is_the_company_itself() {
    let coalitions = simulate(EVERYTHING, 500, Output::Coalitions);
    let (sheets, opening) =
        (simulate(EVERYTHING, 500, Output::BalanceSheets), study(EVERYTHING).entity.opening);
    let fall = |column, index| {
        sheets.series(column, index).iter().map(|s| opening.surplus - s).collect::<Vec<_>>()
    };
    assert_eq!(coalitions.series("c15", 0), fall("ultimate_surplus", 0));
    assert_eq!(coalitions.series("c15", 2), sheets.series("net_losses", 1));
    assert_eq!(coalitions.series("c15", 3), fall("surplus", 2));
}

/// Tax, dividends and the stop loss all bend, so no sum of columns could give this.
#[test]
fn a_coalition_is_the_company_with_the_others_at_their_expected_flows() {
    let company =
        |second: &str| format!("{HEAD}{}{}{STOP_LOSS}", line("a", RANDOM), line("b", second));
    let coalitions = simulate(&company(RANDOM), 2000, Output::Coalitions);
    // The pilot knows the mean of 80 to 24 / √32,768 = 0.13 in each of two years.
    for (ours, expected) in coalitions.series("c1", 0).iter().zip(falls_in_surplus(&company("80")))
    {
        assert!((ours - expected).abs() < 4.0 * 0.13 * 2f64.sqrt(), "{ours} against {expected}");
    }
    let [first, second, both] = ["c1", "c2", "c3"].map(|column| coalitions.series(column, 0));
    let excess: Vec<f64> = (0..2000).map(|path| both[path] - first[path] - second[path]).collect();
    assert!(excess.iter().any(|gap| (gap - excess[0]).abs() > 10.0));
}

#[test]
fn shared_treaties_are_applied_again_to_the_members_alone() {
    let storm = |severity: f64, shares: &str| {
        format!(
            "[[catastrophe]]\nname = 'storm'\nfrequency = {{ distribution = 'poisson', mean = 1 }}\n\
             severity = {{ distribution = 'weibull', shape = 1, scale = {severity} }}\nshares = [{shares}]\n"
        )
    };
    let treaties = "[[entity.treaty]]\nname = 'risk'\nkind = 'per_risk'\n\
        layers = [{ excess = 5, aggregate_deductible = 8, aggregate_limit = 15, rate = 0.05 }]\n\
        [[entity.treaty]]\nname = 'cat'\nkind = 'catastrophe'\nlayers = [{ limit = 20, excess = 15, rate = 0.04 }]\n";
    let [a, b] = ["a", "b"].map(|name| line(name, RANDOM) + CLAIMS);
    let both = storm(40.0, "{ line = 'a', share = 0.25 }, { line = 'b', share = 0.75 }");
    let company =
        format!("allocation.non_members = 'removed'\n{HEAD}{a}{b}{treaties}{STOP_LOSS}{both}");
    let coalition = simulate(&company, 2000, Output::Coalitions).series("c2", 0);

    // Handing over line a's unearned premium at mid-year leaves half a year's interest on it.
    let without = line("a", "0").replace("written = 120, unearned = 50", "unearned = 50");
    let handed_over = without + "expenses.fixed = [50, 0]\n";
    let only_b = format!("{treaties}{STOP_LOSS}").replace("layers", "lines = ['b']\nlayers");
    let alone = format!("{HEAD}{handed_over}{b}{only_b}{}", storm(30.0, "{ line = 'b' }"));
    for (ours, expected) in coalition.iter().zip(falls_in_surplus(&alone)) {
        assert!((ours - expected).abs() < 1e-9, "{ours} against {expected}");
    }
}

#[test]
fn without_the_assets_a_coalition_holds_the_minimum_risk_portfolio() {
    let company = |assets: &str| {
        let head = HEAD.replace("balance_sheet.surplus = 100\n", &format!("asset = [{assets}]\n"));
        format!(
            "economy.common_stock = {{ risk_premium = 0.05, volatility = 0.2 }}\n{head}{}",
            line("a", RANDOM)
        )
    };
    let bond = "name = 'b', kind = 'government_bond', maturity = 3";
    let stock = "{ name = 's', kind = 'common_stock', market_value = 150 }";
    for (actual, safest) in [
        (
            format!("{stock}, {{ {bond}, minimum_risk_weight = 1 }}"),
            format!("{{ {bond}, market_value = 150 }}"),
        ),
        (stock.into(), "{ name = 'c', kind = 'cash', market_value = 150 }".into()),
    ] {
        let coalition = simulate(&company(&actual), 2000, Output::Coalitions).series("c1", 0);
        for (ours, expected) in coalition.iter().zip(falls_in_surplus(&company(&safest))) {
            assert!((ours - expected).abs() < 1e-9, "{ours} against {expected}");
        }
    }
}
