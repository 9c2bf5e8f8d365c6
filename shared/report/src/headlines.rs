//! The few figures by which a run is known.

use tailrace_store::Run;
use tailrace_store::tables::Results;

use crate::numbers::level;
use crate::view::View;
use crate::words::{main_method, titled, year_name};

/// A larger grid would bury the other figures.
const MOST_STRATEGIES: usize = 12;

#[derive(Debug, Clone, PartialEq)]
pub struct Headline {
    pub name: String,
    pub value: f64,
    pub std_error: Option<f64>,
    /// Otherwise it is money.
    pub is_ratio: bool,
}

/// Of the study as written, with what a few strategies change.
pub fn headlines(run: &Run, results: &Results) -> Vec<Headline> {
    let (view, study, mut all) = (View::new(run, results, None), &run.study, Vec::new());
    let mut add = |name: String, value: f64, std_error: Option<f64>, is_ratio: bool| {
        all.push(Headline { name, value, std_error, is_ratio })
    };
    add("Opening surplus".into(), view.held, Some(0.0), false);
    if let Some(measure) = study.measures.iter().find(|one| {
        one.is_capital() && one.variable.quantity == tailrace_study::Quantity::EconomicSurplus
    }) {
        add("Opening economic surplus".into(), view.held_for(measure), Some(0.0), false);
    }
    for measure in &study.measures {
        view.capital(measure).inspect(|row| {
            add(format!("Capital by {}", measure.name), row.value, row.std_error, false)
        });
    }
    for row in &view.own.capital_targets {
        row.required.inspect(|&required| {
            add(format!("Surplus that meets {}", row.target), required, row.std_error, false)
        });
    }
    let (first, last) = (year_name(study, 1), year_name(study, study.years));
    for (name, metric, year, statistic, at) in [
        (format!("Mean surplus, year {last}"), "surplus", study.years, "mean", None),
        (format!("Deviation of surplus, year {last}"), "surplus", study.years, "std_dev", None),
        (
            format!("{} point of surplus, year {last}", level(0.01)),
            "surplus",
            study.years,
            "quantile",
            Some(0.01),
        ),
        (format!("Chance of ruin by year {last}"), "ruin", study.years, "probability", None),
        (format!("Mean net income, year {first}"), "net_income", 1, "mean", None),
        (format!("Mean combined ratio, year {first}"), "combined_ratio", 1, "mean", None),
    ] {
        view.statistic(metric, year, statistic, at).inspect(|row| {
            add(name, row.value, row.std_error, ["ruin", "combined_ratio"].contains(&metric))
        });
    }
    for row in view.own.exceedance.iter().filter(|row| {
        row.entity == view.name && row.curve == "occurrence" && row.return_period == Some(200.0)
    }) {
        add(
            format!("Largest catastrophe in 200 years, {}", row.basis),
            row.loss,
            row.std_error,
            false,
        );
    }
    for row in &view.own.entity_capital {
        let currency =
            row.currency.as_ref().map_or(String::new(), |currency| format!(", in {currency}"));
        add(
            format!("Capital of {} by {}{currency}", row.entity, row.measure),
            row.required,
            row.std_error,
            false,
        );
    }
    for row in view.allocation(view.measure()).into_iter().filter(|_| study.players.len() > 1) {
        row.capital.inspect(|&capital| {
            add(
                format!("{} allocation of {} to {}", main_method(study).1, row.measure, row.player),
                capital,
                row.std_error,
                false,
            )
        });
    }
    for row in view.own.returns.iter().filter(|row| {
        row.measure == view.measure().name
            && row.method == main_method(study).0
            && row.statistic == "mean"
    }) {
        add(format!("Return on the capital of {}", row.player), row.value, row.std_error, true);
    }
    for row in view.own.prices.iter().filter(|row| {
        row.year.is_none_or(|year| year == 1)
            && row.weights.as_deref().is_none_or(|weights| weights == "industry")
    }) {
        let item = match (&*row.method, &*row.item) {
            ("meyers", "cost_of_financing") => "Cost of financing",
            ("meyers", "premium") => "Target premium",
            ("meyers", "combined_ratio") => "Target combined ratio",
            ("kulik", "capital") => "Market-equilibrium capital",
            ("kulik", "discounted_commitment") => "Discounted commitment of capital",
            _ => continue,
        };
        add(
            format!("{item}, {}", row.line.as_deref().unwrap_or("all lines")),
            row.value,
            row.std_error,
            row.item == "combined_ratio",
        );
    }
    for row in view.own.valuation.iter().filter(|row| row.year.is_none() && row.account.is_none()) {
        if ["systematic_cost", "frictional_cost", "value_added", "market_value"]
            .contains(&&*row.item)
        {
            add(titled(&row.item), row.value, row.std_error, false);
        }
    }
    for row in view.own.treaties.iter().filter(|row| {
        row.layer.is_none()
            && row.year.is_none_or(|year| year == 1)
            && ["net_cost", "capital_saved"].contains(&&*row.item)
    }) {
        let cedant = if study.group.is_some() { format!("{}.", row.entity) } else { String::new() };
        add(
            format!("{} of {cedant}{}", titled(&row.item), row.treaty),
            row.value,
            row.std_error,
            false,
        );
    }
    for row in results
        .comparison
        .iter()
        .filter(|row| ["reward", "risk", "capital"].contains(&&*row.metric))
    {
        let is_listed = study
            .strategies
            .iter()
            .any(|one| one.name == row.strategy && one.role.name() != "sensitivity");
        if let Some(difference) =
            row.difference.filter(|_| is_listed && study.strategies.len() <= MOST_STRATEGIES)
        {
            add(
                format!("Change in {} under {}", row.metric, row.strategy),
                difference,
                row.difference_std_error,
                false,
            );
        }
    }
    all
}
