//! `allocate`.

use anyhow::Result;
use serde_json::{Map, Value, json};
use tailrace_results::{add_game, translated};
use tailrace_risk::{Design, Figure, Game, Method, Outcomes, allocate_sums};
use tailrace_store::tables::{AllocationRow, Results};
use tailrace_study::{Basis, Measure, Quantity, Statistic, Variable};
use tailrace_tables::{Choice, Filter, Scenarios, Table, plain};

use super::{input, simd_level, use_threads};
use crate::args::{AllocateArgs, BasisKind};
use crate::exit::bad_input;
use crate::format::{counted, decimals_for, error, grouped, print, row, table};
use crate::{logging, summary};

/// Everything that is printed.
struct Report {
    measure: Measure,
    units: Vec<String>,
    scenarios: u64,
    design: Design,
    game: Game,
    results: Results,
    notes: Vec<String>,
    /// Those of the notes that are doubts about the data.
    warnings: Vec<String>,
}

fn allocated(file: &Table, arguments: &AllocateArgs) -> Result<Report> {
    let choice =
        Choice { missing_is_zero: arguments.missing.is_some(), ..arguments.losses.choice() };
    let grouping = arguments.losses.grouping(Filter(arguments.only.clone()));
    let is_spread = matches!(arguments.measure.statistic, Statistic::StdDev | Statistic::Variance);
    let measure = Measure {
        name: arguments.measure.text.clone(),
        variable: Variable { quantity: Quantity::NetLosses, year: 1 },
        statistic: arguments.measure.statistic,
        basis: if is_spread || arguments.basis == BasisKind::Zero {
            Basis::Zero
        } else {
            Basis::Mean
        },
        multiple: arguments.measure.multiple,
    };
    let scenarios = Scenarios::open_grouped(file, &choice, &grouping)?;
    let (units, mut results) = (scenarios.names(), Results::default());
    let design = Design::new(units.len(), arguments.orders.map(usize::from));
    let game = allocate_sums(simd_level()?, &scenarios, &design, translated(&measure, 0)?)?;
    add_game(&mut results, &measure, &units, &design, &game);
    if !results.is_finite() {
        return Err(bad_input(format!(
            "{}: its weights or losses are too extreme for finite figures",
            file.name()
        )));
    }
    let mut notes = scenarios.warnings.clone();
    notes.extend(summary::measure_notes(&measure, scenarios.count(), "scenario"));
    notes.extend(summary::sampling_note(&design));
    // A thin tail has its own note, which counts the scenarios.
    let doubts = tailrace_results::game_warnings(&measure, &game, &design)
        .into_iter()
        .filter(|one| *one.kind != tailrace_study::warnings::THIN_TAIL);
    notes.extend(
        doubts.map(|warning| format!("{}.", warning.message.split(';').next().unwrap_or_default())),
    );
    Ok(Report {
        scenarios: scenarios.count(),
        measure,
        units,
        design,
        game,
        results,
        notes,
        warnings: file.warnings(),
    })
}

impl Report {
    fn json(&self) -> Value {
        let by_method = |figure: fn(&AllocationRow) -> Option<f64>| {
            let of_method = |method: Method| {
                let rows =
                    self.results.allocations.iter().filter(|row| row.method == method.name());
                (
                    method.name().into(),
                    Value::Object(
                        rows.map(|row| (row.player.clone(), json!(figure(row)))).collect(),
                    ),
                )
            };
            Map::from_iter(Method::ALL.map(of_method))
        };
        let whole = self.game.whole().estimate();
        let means = self
            .units
            .iter()
            .zip(&self.game.means)
            .map(|(unit, mean)| (unit.clone(), json!(mean.value)));
        let coalitions = self.results.coalition_values.iter().map(|row| {
            json!({
                "mask": row.mask,
                "members": row.members,
                "value": row.value,
                "std_error": row.std_error,
                "diversification": row.diversification,
                "diversification_std_error": row.diversification_std_error,
            })
        });
        let overcharges = self.results.overcharges.iter().map(|row| {
            json!({ "method": row.method, "mask": row.mask, "members": row.members, "excess": row.excess, "std_error": row.std_error })
        });
        json!({
            "capital": whole.value,
            "std_error": whole.std_error,
            "measure": self.measure.name,
            "basis": self.measure.basis.name(),
            "scenarios": self.scenarios,
            "columns": self.units,
            "mean": Figure::sum(&self.game.means).value,
            "means": Map::from_iter(means),
            "orders": self.design.orders(),
            "allocations": by_method(|row| row.capital),
            "std_errors": by_method(|row| row.std_error),
            "unscaled": by_method(|row| Some(row.unscaled_capital)),
            "coalitions": coalitions.collect::<Vec<_>>(),
            "overcharges": overcharges.collect::<Vec<_>>(),
            "notes": self.notes,
            "warnings": self.warnings,
        })
    }

    fn text(&self) -> String {
        let (mean, whole) = (Figure::sum(&self.game.means), self.game.whole());
        let decimals = decimals_for([mean.value, whole.value].into_iter());
        let money = |value: f64| grouped(value, decimals);
        let line = |name: &str, figure: &Figure| {
            vec![name.into(), money(figure.value), error(figure.estimate().std_error, money)]
        };
        let mut rows = vec![row(&["", ""]), line("Expected loss", &mean), line("Capital", whole)];
        let is_above_mean = self.measure.basis == Basis::Mean || self.measure.multiple.is_some();
        rows.extend(is_above_mean.then(|| line("Both together", &(&mean + whole))));
        let mut sections = vec![format!(
            "{} of {}\nCapital is the {}. ± is one standard error, if the scenarios are a random sample.\n{}",
            counted(self.scenarios, "scenario"),
            counted(self.units.len() as u64, "unit"),
            summary::definition(&self.measure, "the total loss"),
            table(1, &rows)
        )];
        sections.extend(
            (self.units.len() > 1).then(|| summary::allocation(&self.measure, &self.results)),
        );
        let kind = |note: &String| if self.warnings.contains(note) { "Warning" } else { "Note" };
        sections.push(self.notes.iter().map(|note| format!("{}: {note}\n", kind(note))).collect());
        sections.join("\n").lines().map(|line| plain(line) + "\n").collect()
    }
}

pub fn allocate(arguments: &AllocateArgs) -> Result<()> {
    use_threads(arguments.threads.each_of(1))?;
    let file = input::open(&arguments.file, "scenarios", &arguments.table.options())?
        .ignoring(&arguments.table.ignore)?;
    let report = allocated(&file, arguments);
    logging::detected(file.name(), &file.detected());
    let report = report?;
    if arguments.json {
        report.notes.iter().for_each(|note| logging::warn(note));
        print(&format!("{:#}", report.json()))
    } else {
        print(&report.text())
    }
}
