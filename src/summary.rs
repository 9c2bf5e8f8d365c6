//! A run's results, for an actuary to read or for a program.

use serde_json::json;
use tailrace_store::Run;
use tailrace_store::tables::{AllocationRow, CoalitionRow, Results, StatisticRow};
use tailrace_study::{Basis, Measure, NonMembers, Quantity, Statistic, Study};

use crate::format::{counted, decimals_for, error, grouped, level, percent, row, table};

/// With fewer paths than this beyond a level, a standard error is itself too rough to trust.
const FEW_IN_TAIL: f64 = 100.0;

pub fn json(run: &Run, results: &Results) -> String {
    let capital = |measure: &Measure| {
        let whole = whole_company(results, measure);
        json!({
            "measure": measure.name,
            "required": whole.map(|row| row.value),
            "std_error": whole.and_then(|row| row.std_error),
            "held": is_capital(measure).then_some(run.study.entity.opening.surplus),
        })
    };
    let all = json!({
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
        "notes": notes(run),
        "defaults": run.study.defaults,
        "statistics": results.statistics,
        "coalition_values": results.coalition_values,
        "allocations": results.allocations,
    });
    format!("{all:#}")
}

pub fn text(run: &Run, results: &Results) -> String {
    let (study, plan) = (&run.study, &run.plan);
    let unit = study.unit.as_ref().map_or(String::new(), |unit| format!("Amounts are in {unit}. "));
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
    ];
    if plan.players.len() > 1 {
        sections.extend(study.measures.iter().map(|measure| allocation(measure, results)));
    }
    sections.extend(notes(run).iter().map(|note| format!("Note: {note}\n")));
    sections.push(format!("The tables are in {}/tables\n", run.store().location()));
    sections.join("\n")
}

fn surplus(study: &Study, results: &Results) -> String {
    let find = |metric: &str, year: usize, statistic: &str, level: Option<f64>| {
        let is_wanted = |row: &&StatisticRow| {
            (&*row.metric, row.year, &*row.statistic, row.level)
                == (metric, year as i32, statistic, level)
        };
        results.statistics.iter().find(is_wanted)
    };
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
            study.first_year.map_or(year as i64, |first| first + year as i64 - 1).to_string(),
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

/// Whether the figure can be set against surplus. A deviation cannot, nor can a total of losses.
fn is_capital(measure: &Measure) -> bool {
    let is_total = measure.variable.quantity == Quantity::NetLosses && measure.basis == Basis::Zero;
    measure.statistic.level().is_some() && !is_total
}

fn definition(measure: &Measure) -> String {
    let statistic = match measure.statistic {
        Statistic::Tvar(at) => format!("{} TVaR", level(at)),
        Statistic::Var(at) => format!("{} VaR", level(at)),
        Statistic::StdDev => "standard deviation".into(),
        Statistic::Variance => "variance".into(),
    };
    let variable = match measure.variable.quantity {
        Quantity::Surplus => "the fall in surplus",
        Quantity::UltimateSurplus => "the fall in surplus, with reserves at ultimate,",
        Quantity::EconomicSurplus => "the fall in economic surplus",
        Quantity::NetLosses => "ultimate net losses",
    };
    let basis = if measure.basis == Basis::Mean { ", less its mean" } else { "" };
    format!("{statistic} of {variable} by year {}{basis}", measure.variable.year)
}

fn capital(study: &Study, results: &Results) -> String {
    let held = study.entity.opening.surplus;
    let mut rows = vec![row(&["Measure", "Required", "", "Held", "Excess", "Cover"])];
    let mut definitions = String::new();
    for measure in &study.measures {
        let Some(whole) = whole_company(results, measure) else { continue };
        let decimals = decimals_for([whole.value, held].into_iter());
        let money = |value: f64| grouped(value, decimals);
        let mut cells =
            vec![measure.name.clone(), money(whole.value), error(whole.std_error, money)];
        if is_capital(measure) {
            cells.extend([money(held), money(held - whole.value)]);
            cells.extend((whole.value > 0.0 && held > 0.0).then(|| percent(held / whole.value, 0)));
        }
        rows.push(cells);
        definitions += &format!("  {}: {}\n", measure.name, definition(measure));
    }
    format!("Required against held capital\n{}{definitions}", table(1, &rows))
}

fn allocation(measure: &Measure, results: &Results) -> String {
    let of_method = |method: &str| -> Vec<&AllocationRow> {
        results
            .allocations
            .iter()
            .filter(|row| row.measure == measure.name && row.method == method)
            .collect()
    };
    let [shapley, marginal, alone] = ["shapley", "marginal", "stand_alone"].map(of_method);
    let decimals = decimals_for(alone.iter().map(|row| row.unscaled_capital));
    let money = |value: f64| grouped(value, decimals);
    let mut rows = vec![row(&[
        "Player", "Shapley", "", "Share", "Last in", "", "Share", "Alone", "", "Share",
    ])];
    for ((shapley, marginal), alone) in shapley.iter().zip(&marginal).zip(&alone) {
        let cells = [shapley, marginal, alone].into_iter().flat_map(|row| {
            let share = row.share.map_or(String::new(), |share| percent(share, 1));
            [money(row.unscaled_capital), error(row.unscaled_std_error, money), share]
        });
        rows.push(std::iter::once(shapley.player.clone()).chain(cells).collect());
    }
    let totals = [&shapley, &marginal, &alone].into_iter().flat_map(|rows| {
        [money(rows.iter().map(|row| row.unscaled_capital).sum()), String::new(), String::new()]
    });
    rows.push(std::iter::once("Total".to_owned()).chain(totals).collect());
    format!("Allocation of {}\n{}", measure.name, table(1, &rows))
}

pub fn defaults_note(study: &Study) -> Option<String> {
    let keys = study.defaults.join(", ");
    (!keys.is_empty())
        .then(|| format!("these are still defaults, and not the company's own figures: {keys}."))
}

/// What a reader must know before trusting the figures.
fn notes(run: &Run) -> Vec<String> {
    let study = &run.study;
    let mut notes = Vec::from_iter(defaults_note(study));
    for measure in &study.measures {
        let Some(at) = measure.statistic.level() else { continue };
        let in_tail = ((1.0 - at) * run.plan.paths as f64).round();
        if in_tail < FEW_IN_TAIL {
            notes.push(format!(
                "`{}` rests on about {} beyond its level, too few to trust it or its standard error.",
                measure.name,
                counted(in_tail as u64, "path")
            ));
        }
        if measure.basis == Basis::Zero
            && study.non_members == NonMembers::Expected
            && study.players.len() > 1
        {
            notes.push(format!(
                "on basis `zero`, every coalition of `{}` includes all lines' expected results, so \
                 Shapley shares those equally. To credit each line with its own, set \
                 `non_members = \"removed\"` under `[allocation]`.",
                measure.name
            ));
        }
    }
    if !study.warnings.is_empty() {
        let warnings = counted(study.warnings.len() as u64, "warning");
        notes.push(format!("the study has {warnings}; see `tailrace check`."));
    }
    notes
}
