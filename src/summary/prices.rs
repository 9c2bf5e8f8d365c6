//! Meyers's and Kulik's prices, and Christofides and Smith's value.

use tailrace_store::tables::{PriceRow, Results};
use tailrace_study::Study;

use super::section;
use crate::format::{decimals_for, error, grouped, level, percent, row, table};

fn find<'a>(
    results: &'a Results,
    (method, weights): (&str, Option<&str>),
    line: Option<&str>,
    item: &str,
) -> Option<&'a PriceRow> {
    let is_wanted = |row: &&PriceRow| {
        (&*row.method, row.weights.as_deref(), row.line.as_deref(), &*row.item)
            == (method, weights, line, item)
    };
    results.prices.iter().find(is_wanted)
}

fn money_of(results: &Results, method: &str) -> impl Fn(f64) -> String + Copy {
    let own =
        results.prices.iter().filter(|row| row.method == method && row.item == "discounted_losses");
    let decimals = decimals_for(own.map(|row| row.value / 10.0));
    move |value| grouped(value, decimals)
}

pub(super) fn financing(study: &Study, results: &Results) -> String {
    let Some(pricing) = &study.pricing else { return String::new() };
    let money = money_of(results, "meyers");
    let mut rows = vec![row(&[
        "Line",
        "Capital",
        "Its cost",
        "Reinsurance",
        "Financing",
        "",
        "Premium",
        "Target combined ratio",
        "",
    ])];
    for line in
        study.entity.lines.iter().map(|line| Some(line.name.as_str())).chain([Some("assets"), None])
    {
        let get = |item: &str| find(results, ("meyers", None), line, item);
        let Some(financing) = get("cost_of_financing") else { continue };
        let amount = |item: &str| get(item).map_or(String::new(), |row| money(row.value));
        let (ratio, share) = (get("combined_ratio"), |value: f64| percent(value, 2));
        let mut cells = vec![
            line.unwrap_or(if study.entity.assets.is_empty() { "All lines" } else { "All" }).into(),
        ];
        cells.extend(
            ["capital", "cost_of_capital", "cost_of_reinsurance", "cost_of_financing"].map(amount),
        );
        cells.extend([error(financing.std_error, money), amount("premium")]);
        cells.extend(
            ratio.into_iter().flat_map(|row| [share(row.value), error(row.std_error, share)]),
        );
        rows.push(cells);
    }
    let title = format!(
        "The cost of financing year 1's business (Meyers), on {} at a return of {}",
        study.measures[pricing.measure].name,
        level(pricing.rates.return_on_equity)
    );
    section(&title, &rows)
}

pub(super) fn equilibrium(study: &Study, results: &Results) -> String {
    let Some(market) = &study.equilibrium else { return String::new() };
    let money = money_of(results, "kulik");
    let mut rows = vec![row(&[
        "Line",
        "Beta",
        "Equal",
        "Hybrid",
        "Leverage",
        "Discounted losses",
        "Capital",
        "Commitment",
    ])];
    for line in &study.entity.lines {
        let get = |weights: &str, item: &str| {
            find(results, ("kulik", Some(weights)), Some(&line.name), item).map(|row| row.value)
        };
        let ratios =
            [("industry", "beta"), ("equal", "beta"), ("hybrid", "beta"), ("industry", "leverage")];
        let ratios = ratios.map(|(weights, item)| {
            get(weights, item).map_or(String::new(), |value| grouped(value, 2))
        });
        let amounts = ["discounted_losses", "capital", "commitment"]
            .map(|item| get("industry", item).map_or(String::new(), money));
        rows.extend(
            get("industry", "beta")
                .map(|_| [std::slice::from_ref(&line.name), &ratios[..], &amounts].concat()),
        );
    }
    let mut text = format!(
        "Market-equilibrium capital (Kulik), on industry weights: leverage {}, losses discounted at {}\n{}",
        grouped(market.leverage, 2),
        percent(market.discount_rate, 2),
        table(1, &rows)
    );
    let mut layers = vec![row(&["Layer of", "From", "To", "Losses", "Load", "Capital"])];
    layers.extend(results.layer_capital.iter().filter(|row| row.weights == "industry").map(
        |one| {
            let [bottom, top, capital] = [one.bottom, one.top, one.capital].map(money);
            vec![
                one.line.clone(),
                bottom,
                top,
                percent(one.loss_share, 1),
                percent(one.capital_share, 1),
                capital,
            ]
        },
    ));
    if layers.len() > 1 {
        text += &format!("\n{}", table(1, &layers));
    }
    text
}

pub(super) fn value(study: &Study, results: &Results) -> String {
    let Some(friction) = study.friction else { return String::new() };
    let all = results.valuation.iter().filter(|row| row.year.is_none());
    let decimals =
        decimals_for(all.clone().filter(|row| row.item.ends_with("cost")).map(|row| row.value));
    let money = |value: f64| grouped(value, decimals);
    let mut rows = vec![row(&[
        "Account",
        "Profit",
        "",
        "Systematic cost",
        "",
        "Frictional cost",
        "",
        "Value added",
        "",
    ])];
    for first in all.clone().filter(|row| row.item == "profit") {
        let own = all.clone().filter(|row| row.account == first.account).take(4);
        let cells = own.flat_map(|row| [money(row.value), error(row.std_error, money)]);
        rows.push(
            [first.account.clone().unwrap_or("Company".into())].into_iter().chain(cells).collect(),
        );
    }
    let get = |item: &str| all.clone().find(|row| row.item == item);
    let amount = |item: &str| get(item).map_or(String::new(), |row| money(row.value));
    let of_capital = all
        .clone()
        .find(|row| row.item == "interest_on_capital" && row.account.is_none() && row.value != 0.0);
    let side = if study.valuation.charges_capital { "is net of" } else { "includes" };
    let interest = of_capital.map_or(String::new(), |row| {
        format!("  Value added {side} {} of riskless interest on capital.\n", money(row.value))
    });
    let multiple = match get("market_multiple") {
        Some(one) => format!(
            "The market multiple is {} {}",
            grouped(one.value, 2),
            error(one.std_error, |e| grouped(e, 2))
        ),
        None => "A market multiple needs dividends, and a surplus that loses value".into(),
    };
    format!(
        "{}  Dividends are worth {} and the closing surplus {}.\n  {multiple}.\n{interest}",
        section(
            &format!(
                "Value today of all years, before tax (Christofides and Smith), at a friction of {friction}"
            ),
            &rows
        ),
        amount("dividends"),
        amount("closing_surplus")
    )
}
