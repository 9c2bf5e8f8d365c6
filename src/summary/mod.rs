//! A run's results, for an actuary to read or for a program.

mod adequacy;
mod allocation;
mod analysis;
mod group;
mod prices;
mod strategies;

use serde_json::json;
use tailrace_report::notes::{cautions, notes, warning_notes, warnings};
pub use tailrace_report::notes::{defaults_note, measure_notes, sampling_note};
pub use tailrace_report::words::definition;
use tailrace_report::words::{loss_name, main_method, year_name};
use tailrace_report::{cover, held};
use tailrace_store::Run;
use tailrace_store::tables::{BASE_STRATEGY, CoalitionRow, Results, StatisticRow};
use tailrace_study::{Correction, Measure, Reach, Study};

pub use allocation::allocation;
pub use strategies::optimum;

use crate::format::{counted, decimals_for, error, grouped, percent, row, table};

pub fn json(run: &Run, results: &Results) -> serde_json::Value {
    let base = results.of_strategy(BASE_STRATEGY);
    let capital = |measure: &Measure| {
        let whole = whole_company(&base, measure);
        json!({
            "measure": measure.name,
            "required": whole.map(|row| row.value),
            "std_error": whole.and_then(|row| row.std_error),
            "held": held(&run.study, results, None, measure),
        })
    };
    let mut all = json!({
        "run": run.store().location().to_string(),
        "study": run.study.name,
        "study_hash": run.plan.study_hash,
        "engine_version": run.plan.engine_version,
        "unit": run.study.unit,
        "seed": run.plan.seed,
        "paths": run.plan.paths,
        "years": run.study.years,
        "players": run.plan.players,
        "capital": run.study.measures.iter().map(capital).collect::<Vec<_>>(),
        "notes": cautions(run, results),
        "corrections": corrections(run),
        "defaults": run.study.defaults,
    });
    if let (Some(all), serde_json::Value::Object(tables)) = (all.as_object_mut(), json!(results)) {
        all.extend(tables);
    }
    all["warnings"] = json!(warnings(run, results));
    all
}

/// The corrections that the release which made the run lacked.
pub fn corrections(run: &Run) -> serde_json::Value {
    let one = |one: &Correction| json!({ "name": one.name, "since": one.since.to_string(), "fault": one.fault, "changes_paths": one.reach == Reach::Paths });
    run.corrections().into_iter().map(one).collect()
}

pub fn text(run: &Run, all: &Results) -> String {
    let (study, plan, results) = (&run.study, &run.plan, &all.of_entity(&run.study.entity.name));
    let unit = Some(tailrace_report::unit(study, None))
        .filter(|unit| !unit.is_empty())
        .map_or(String::new(), |unit| format!("Amounts are in {unit}. "));
    let mut sections = vec![
        format!(
            "{}: {} over {}, seed {}\n{unit}± is one Monte Carlo standard error.\n",
            study.name,
            counted(plan.paths, "path"),
            counted(study.years as u64, "year"),
            plan.seed
        ),
        surplus(study, results),
        capital(study, results),
        adequacy::measures(study, results),
        adequacy::targets(study, results),
        adequacy::formulas(study, results),
        group::entities(study, all),
        group::allocation(study, results),
    ];
    if plan.players.len() > 1 {
        sections.extend(study.measures.iter().map(|measure| allocation(measure, results)));
        sections.extend(
            study
                .measures
                .first()
                .map(|measure| allocation::returns(measure, main_method(study), results)),
        );
    }
    sections.extend(
        [
            prices::financing,
            prices::equilibrium,
            prices::value,
            analysis::catastrophes,
            analysis::treaties,
            analysis::decomposition,
        ]
        .map(|text| text(study, results)),
    );
    sections.truncate(if study.is_search_round() { 1 } else { usize::MAX });
    sections
        .extend([strategies::comparison, strategies::sensitivities].map(|text| text(study, all)));
    sections.retain(|section| !section.is_empty());
    let label = |text: &str| if text.ends_with(']') { "Warning" } else { "Note" };
    sections
        .extend(warning_notes(run, all).iter().map(|text| format!("{}: {text}\n", label(text))));
    sections.extend(notes(run).iter().map(|note| format!("Note: {note}\n")));
    let report = if run.plan.format_version > 2 && !study.is_search_round() {
        ", and the report is report.html beside them"
    } else {
        ""
    };
    sections.push(format!("The tables are in {}/tables{report}\n", run.store().location()));
    sections.join("\n")
}

/// Nothing, if the table has only its header.
fn section(title: &str, rows: &[Vec<String>]) -> String {
    if rows.len() > 1 { format!("{title}\n{}", table(1, rows)) } else { String::new() }
}

fn statistic<'a>(
    results: &'a Results,
    metric: &str,
    year: usize,
    name: &str,
    level: Option<f64>,
) -> Option<&'a StatisticRow> {
    let is_wanted = |row: &&StatisticRow| {
        (&*row.metric, row.year, &*row.statistic, row.level) == (metric, year as i32, name, level)
    };
    results.statistics.iter().find(is_wanted)
}

fn surplus(study: &Study, results: &Results) -> String {
    let find =
        |metric: &str, year, name: &str, level| statistic(results, metric, year, name, level);
    let opening = study.entity.opening.surplus;
    let of_surplus = results.statistics.iter().filter(|row| row.metric == "surplus");
    let decimals = decimals_for(of_surplus.map(|row| row.value).chain([opening]));
    let money = |value: f64| grouped(value, decimals);
    let mut rows = vec![
        row(&[
            "Year",
            "Mean",
            "",
            "Std dev",
            "1% point",
            "99% point",
            "Ruin so far",
            "",
            "Combined ratio",
        ]),
        row(&["Opening", &money(opening)]),
    ];
    for year in 1..=study.years {
        let figure = |statistic, level| find("surplus", year, statistic, level);
        let shown = |statistic, level| {
            figure(statistic, level).map_or(String::new(), |row| money(row.value))
        };
        let ruin = find("ruin", year, "probability", None).filter(|row| row.value > 0.0);
        let ruin_decimals = decimals_for(ruin.map(|row| 1e5 * row.value).into_iter()).max(1);
        rows.push(vec![
            year_name(study, year),
            shown("mean", None),
            error(figure("mean", None).and_then(|row| row.std_error), money),
            shown("std_dev", None),
            shown("quantile", Some(0.01)),
            shown("quantile", Some(0.99)),
            ruin.map_or("no path".into(), |row| percent(row.value, ruin_decimals)),
            error(ruin.and_then(|row| row.std_error), |value| percent(value, ruin_decimals)),
            find("combined_ratio", year, "mean", None)
                .map_or(String::new(), |row| percent(row.value, 1)),
        ]);
    }
    format!("Statutory surplus\n{}", table(1, &rows))
}

fn whole_company<'a>(results: &'a Results, measure: &Measure) -> Option<&'a CoalitionRow> {
    results.coalition_values.iter().rfind(|row| row.measure == measure.name)
}

fn capital(study: &Study, results: &Results) -> String {
    let mut rows = vec![row(&["Measure", "Required", "", "Held", "Excess", "Cover"])];
    let mut definitions = String::new();
    for measure in &study.measures {
        let Some(whole) = whole_company(results, measure) else { continue };
        let held = held(study, results, None, measure);
        let decimals =
            decimals_for([whole.value, held.unwrap_or(study.entity.opening.surplus)].into_iter());
        let money = |value: f64| grouped(value, decimals);
        let mut cells =
            vec![measure.name.clone(), money(whole.value), error(whole.std_error, money)];
        if let Some(held) = held {
            cells.extend([money(held), money(held - whole.value)]);
            cells.extend(cover(held, whole.value, whole.std_error).map(|ratio| percent(ratio, 0)));
        }
        rows.push(cells);
        definitions +=
            &format!("  {}: {}\n", measure.name, definition(measure, &loss_name(measure.variable)));
    }
    format!("Required against held capital\n{}{definitions}", table(1, &rows))
}
