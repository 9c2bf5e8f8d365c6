//! A group's entities: their own capital and chances, and their shares of the group's.

use tailrace_report::words::main_method;
use tailrace_store::tables::{BASE_STRATEGY, Results};
use tailrace_study::Study;

use super::{section, year_name};
use crate::format::{chance, decimals_for, error, grouped, percent, row};

pub(super) fn entities(study: &Study, all: &Results) -> String {
    let mut rows = vec![row(&[
        "Entity",
        "Currency",
        "Measure",
        "Required",
        "",
        "Held",
        "Ruin",
        "Unsupported",
        "Is supported",
    ])];
    for own in all.entity_capital.iter().filter(|row| row.strategy == BASE_STRATEGY) {
        let member = study.members().iter().position(|one| one.entity.name == own.entity);
        let measure = member
            .and_then(|at| study.members()[at].measures.iter().find(|one| one.name == own.measure));
        let held = measure.and_then(|measure| tailrace_report::held(study, all, member, measure));
        let decimals = decimals_for([own.required].into_iter().chain(held));
        let money = |value: f64| grouped(value, decimals);
        let by_the_end = |metric: &str| {
            let found = all.adequacy.iter().rfind(|row| {
                (&*row.strategy, &row.entity, &*row.metric) == (BASE_STRATEGY, &own.entity, metric)
            });
            found.map_or(String::new(), |row| {
                if row.value > 0.0 { chance(row.value) } else { "no path".into() }
            })
        };
        let names =
            [own.entity.clone(), own.currency.clone().unwrap_or_default(), own.measure.clone()];
        let capital =
            [money(own.required), error(own.std_error, money), held.map_or(String::new(), money)];
        rows.push(
            [names, capital, ["ruin", "ruin_without_support", "support"].map(by_the_end)].concat(),
        );
    }
    section(
        &format!(
            "Each entity alone, in its own currency, with its chances by {}",
            year_name(study, study.years)
        ),
        &rows,
    )
}

pub(super) fn allocation(study: &Study, results: &Results) -> String {
    let (measure, (method, title)) = (&study.measures[0].name, main_method(study));
    let own = results
        .entity_allocations
        .iter()
        .filter(|row| row.measure == *measure && row.method == method && study.design.is_nested());
    let decimals = decimals_for(own.clone().filter_map(|row| row.capital));
    let money = |value: f64| grouped(value, decimals);
    let mut rows = vec![row(&["Entity", title, "", "Share", "Needs alone"])];
    rows.extend(own.map(|one| {
        let [capital, alone] =
            [one.capital, one.stand_alone].map(|figure| figure.map_or(String::new(), money));
        vec![
            one.entity.clone(),
            capital,
            error(one.std_error, money),
            one.share.map_or(String::new(), |share| percent(share, 1)),
            alone,
        ]
    }));
    section(&format!("Allocation of the group's {measure} to its entities"), &rows)
}
