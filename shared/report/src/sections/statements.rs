//! The mean income statement and balance sheet.

use tailrace_study::ELIMINATIONS;

use crate::html::{Html, aside, html, table};
use crate::view::View;
use crate::words::{titled, year_name};

/// Each item, its sign as it is shown, and whether it is a total.
type Items = &'static [(&'static str, f64, bool)];

const INCOME: Items = &[
    ("gross_earned_premium", 1.0, false),
    ("ceded_premium", -1.0, false),
    ("gross_incurred_losses", -1.0, false),
    ("ceded_incurred_losses", 1.0, false),
    ("expenses", -1.0, false),
    ("underwriting_income", 1.0, true),
    ("investment_income", 1.0, false),
    ("realised_gains", 1.0, false),
    ("tax", -1.0, false),
    ("net_income", 1.0, true),
    ("unrealised_gains", 1.0, false),
    ("dividends", -1.0, false),
];
const BALANCES: Items = &[
    ("bonds", 1.0, false),
    ("stocks", 1.0, false),
    ("cash", 1.0, false),
    ("premium_receivable", 1.0, false),
    ("other_assets", 1.0, false),
    ("total_assets", 1.0, true),
    ("loss_reserves", 1.0, false),
    ("unearned_premium", 1.0, false),
    ("other_liabilities", 1.0, false),
    ("total_liabilities", 1.0, true),
    ("surplus", 1.0, true),
];
const DEALINGS: Items = &[
    ("premium_ceded", 1.0, false),
    ("premium_assumed", 1.0, false),
    ("reserves_ceded", 1.0, false),
    ("reserves_assumed", 1.0, false),
    ("dividends_paid", 1.0, false),
    ("dividends_received", 1.0, false),
    ("support_received", 1.0, false),
    ("support_given", 1.0, false),
    ("participations", 1.0, false),
    ("minority_interest", 1.0, false),
];

/// An item that is 0 in every year is left out.
fn statement(view: &View, title: &str, entity: &str, items: Items) -> Html {
    let mut rows = vec![
        [String::new()]
            .into_iter()
            .chain((1..=view.study.years).map(|year| year_name(view.study, year)))
            .collect::<Vec<_>>(),
    ];
    for &(item, sign, is_total) in items {
        let own = view.own.statements.iter().filter(|row| row.entity == entity && row.item == item);
        let amounts: Vec<String> = own.map(|row| view.money(sign * row.value)).collect();
        if amounts.iter().any(|amount| *amount != view.money(0.0)) {
            rows.push(
                [titled(item)]
                    .into_iter()
                    .chain(amounts)
                    .chain(is_total.then(String::new))
                    .collect(),
            );
        }
    }
    table(&view.in_unit(title), 1, &rows)
}

pub(super) fn statements(view: &View) -> Html {
    let own = html!(
        "{}{}",
        statement(view, "Income", view.name, INCOME),
        statement(view, "Balance sheet at the year’s end", view.name, BALANCES)
    );
    let removed =
        [("Eliminations from income", INCOME), ("Eliminations from the balance sheet", BALANCES)];
    let more = match view.member {
        Some(_) => statement(view, "Within the group", view.name, DEALINGS),
        None => removed
            .into_iter()
            .map(|(title, items)| statement(view, title, ELIMINATIONS, items))
            .collect(),
    };
    if own.0.is_empty() {
        own
    } else {
        html!(
            "{}{}{}",
            own,
            more,
            aside("Each figure is a mean over all paths, on the statutory basis.")
        )
    }
}
