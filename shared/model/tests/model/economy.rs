use libm::{exp, log, log1p, pow};

use super::*;

const PATHS: u64 = 200_000;

fn longer() -> String {
    let players = "\n[allocation]\nplayers = 'company'\n";
    let lines = EVERYTHING.find("[[entity.line]]").unwrap();
    EVERYTHING[..lines].replace("years = 3", "years = 6") + players
}

/// The curve of the study: 3% at one year, rising to 4.5% at ten.
fn price_today(term: usize) -> f64 {
    pow(1.03 + 0.015 * (term.min(10) - 1) as f64 / 9.0, -(term as f64))
}

#[test]
fn the_deflator_prices_todays_curve_at_every_date() {
    let economy = simulate(&longer(), PATHS, Output::Economy);
    for year in 1..=6 {
        let deflator = economy.series("deflator", year - 1);
        assert_mean(deflator.clone(), price_today(year));
        // A ten-year bond bought then is a bond of year + 10 today.
        let yields = economy.series("ten_year_yield", year - 1);
        let prices: Vec<f64> = yields.iter().map(|y| pow(1.0 + y, -10.0)).collect();
        assert_mean(products(&deflator, &prices), price_today(year + 10));
    }
}

/// Only corporate and municipal bonds are due anything that is no reward for market risk.
#[test]
fn every_class_keeps_its_price_once_deflated() {
    let economy = simulate(&longer(), PATHS, Output::Economy);
    let returns = simulate(&longer(), PATHS, Output::AssetReturns);
    for (class, sign) in [0.0, 0.0, 1.0, -1.0, 0.0, 0.0].into_iter().enumerate() {
        let mut value = vec![1.0; PATHS as usize];
        for index in 0..6 {
            let [growth, spread, deflated] = ["total_return", "spread_income", "deflated_value"]
                .map(|one| returns.series(one, 6 * class + index));
            let total: f64 = spread.iter().sum();
            assert!(total == sign * total.abs() && (total == 0.0) == (sign == 0.0));
            // It is known a year ahead, so it cannot hide the year's own result.
            assert!(index > 0 || spread.iter().all(|&one| one == spread[0]));
            (0..value.len())
                .for_each(|path| value[path] *= (1.0 + growth[path]) / (1.0 + spread[path]));
            let ours = products(&value, &economy.series("deflator", index));
            assert_close(deflated[7], ours[7]);
            assert_mean(ours, 1.0);
        }
    }
}

#[test]
fn shocks_have_their_stated_sizes_and_correlations() {
    let economy = simulate(&longer(), PATHS, Output::Economy);
    // Each first-year shock, recovered as a standard normal.
    let shock = |column: &str, index: usize, ln: fn(f64) -> f64, volatility: f64| {
        let logs: Vec<f64> = economy.series(column, index).into_iter().map(ln).collect();
        let mean = logs.iter().sum::<f64>() / PATHS as f64;
        logs.iter().map(|x| (x - mean) / volatility).collect::<Vec<_>>()
    };
    let rate = shock("cash_return", 1, log1p, 0.012);
    let inflation = shock("inflation", 0, log1p, 0.015);
    let common = shock("common_stock_return", 0, log1p, 0.2);
    let preferred = shock("preferred_stock_return", 0, log1p, 0.1);
    let spread = shock("spread_multiplier", 0, log, 0.3);
    let ratio = shock("municipal_multiplier", 0, log, 0.1);
    for one in [&rate, &inflation, &common, &preferred, &spread, &ratio] {
        assert_mean(products(one, one), 1.0);
    }
    for (first, second, correlation) in [
        (&rate, &inflation, 0.5),
        (&rate, &common, -0.2),
        (&rate, &preferred, -0.5),
        (&common, &preferred, 0.4),
        (&common, &spread, -0.5),
        (&rate, &ratio, 0.0),
    ] {
        assert_mean(products(first, second), correlation);
    }
    assert_mean(products(&inflation, &shock("inflation", 3, log1p, 0.015)), 0.8 * 0.8 * 0.8);
    assert_mean(economy.series("common_stock_return", 0), 1.03 * exp(0.04) - 1.0);
    assert_mean(economy.series("spread_multiplier", 5), 1.0);
}

#[test]
fn without_volatility_each_issuer_earns_its_yield_less_defaults() {
    let text = "[economy]\ninterest.yields = [0.04]\nmunicipal.yields = [0.03]\n\
        corporate = { yields = [0.06], default_rate = 0.02, recovery_rate = 0.4 }\n\
        [[entity]]\nname = 'c'\nasset = [\
        { name = 'g', kind = 'government_bond', maturity = 9 }, { name = 'm', kind = 'municipal_bond', maturity = 9 },\
        { name = 'c', kind = 'corporate_bond', maturity = 9, market_value = 100 }]";
    let returns = simulate(text, 1, Output::AssetReturns);
    for (class, expected) in [0.04, 0.03, 0.06 - 0.012].into_iter().enumerate() {
        assert_close(returns.first("total_return", class), expected);
        assert_close(returns.first("spread_income", class), (1.0 + expected) / 1.04 - 1.0);
    }
    let sheets = simulate(text, 1, Output::BalanceSheets);
    assert_close(sheets.first("realised_gains", 0), -1.2);
    assert_close(sheets.first("bonds", 0), 98.8);
}
