//! Catastrophes, the treaties, and where economic risk comes from.

use tailrace_store::tables::Results;
use tailrace_study::Study;

use super::{section, year_name};
use crate::format::{decimals_for, error, grouped, percent, row};

pub(super) fn catastrophes(study: &Study, results: &Results) -> String {
    let own = results.exceedance.iter().filter(|row| row.entity == study.entity.name);
    let decimals = decimals_for(own.clone().map(|row| row.loss));
    let money = |value: f64| grouped(value, decimals);
    let mut rows =
        vec![row(&["Once in", "Largest, gross", "", "Net", "", "All, gross", "", "Net", ""])];
    for first in own.clone().filter(|row| (&*row.curve, &*row.basis) == ("occurrence", "gross")) {
        let cells = own
            .clone()
            .filter(|row| row.return_period == first.return_period)
            .flat_map(|row| [money(row.loss), error(row.std_error, money)]);
        rows.push(
            [first.return_period.map_or("Mean".into(), |years| format!("{years} years"))]
                .into_iter()
                .chain(cells)
                .collect(),
        );
    }
    section("Catastrophes in year 1", &rows)
}

pub(super) fn treaties(study: &Study, results: &Results) -> String {
    let premiums = results.treaties.iter().filter(|row| row.item == "premium");
    let decimals = decimals_for(premiums.clone().map(|row| row.value));
    let money = |value: f64| grouped(value, decimals);
    let mut rows = vec![row(&[
        "Treaty",
        "Premium",
        "Recovery",
        "Net cost",
        "",
        "Attaches",
        "Exhausts",
        "Capital saved",
        "",
    ])];
    for premium in premiums.filter(|row| row.year == Some(1)) {
        let find = |item: &str| {
            let mut own = results.treaties.iter().filter(|row| {
                (&row.entity, &row.treaty, row.layer)
                    == (&premium.entity, &premium.treaty, premium.layer)
            });
            own.find(|row| row.item == item)
        };
        let shown = |item: &str, show: &dyn Fn(f64) -> String| {
            find(item).map_or(String::new(), |row| show(row.value))
        };
        let [cost_error, saved_error] = ["net_cost", "capital_saved"]
            .map(|item| error(find(item).and_then(|row| row.std_error), money));
        rows.push(vec![
            premium.layer.map_or(
                if study.group.is_some() {
                    format!("{}.{}", premium.entity, premium.treaty)
                } else {
                    premium.treaty.clone()
                },
                |layer| format!("  layer {layer}"),
            ),
            money(premium.value),
            shown("recovery", &money),
            shown("net_cost", &money),
            cost_error,
            shown("attachment", &|chance| percent(chance, 2)),
            shown("exhaustion", &|chance| percent(chance, 2)),
            shown("capital_saved", &money),
            saved_error,
        ]);
    }
    let measure = &study.measures[study.comparison.measure].name;
    let currencies = if study.economy.currencies.is_empty() {
        ""
    } else {
        ". Only that is in the group's currency"
    };
    section(&format!("Treaties in year 1, with the `{measure}` that each saves{currencies}"), &rows)
}

pub(super) fn decomposition(study: &Study, results: &Results) -> String {
    let mut years = vec![1, study.years];
    years.dedup();
    let decimals = decimals_for(results.decomposition.iter().map(|row| row.std_dev));
    let titles = years.iter().flat_map(|&year| {
        [format!("By {}", year_name(study, year)), String::new(), "Std dev".into()]
    });
    let mut rows = vec![["Source".into()].into_iter().chain(titles).collect::<Vec<String>>()];
    for first in results.decomposition.iter().filter(|row| row.year == 1) {
        let own = results
            .decomposition
            .iter()
            .filter(|row| row.factor == first.factor && years.contains(&(row.year as usize)));
        let cells = own.flat_map(|row| {
            let share = |share: f64| percent(share, 1);
            [
                row.share.map_or(String::new(), share),
                error(row.share_std_error, share),
                grouped(row.std_dev, decimals),
            ]
        });
        rows.push(
            [first.factor.replace("underwriting", "real underwriting").replace('_', " ")]
                .into_iter()
                .chain(cells)
                .collect(),
        );
    }
    section("Shares of the variance of economic surplus", &rows)
}
