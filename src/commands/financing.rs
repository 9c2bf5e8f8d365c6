//! `financing`.

use anyhow::Result;
use serde_json::json;
use tailrace_risk::Figure;
use tailrace_risk::pricing::financing::Rates;
use tailrace_tables::{plain, schedules};

use super::input;
use crate::args::FinancingArgs;
use crate::format::{decimals_for, grouped, level, print, row, table, warning_lines};
use crate::logging;

pub fn financing(arguments: &FinancingArgs) -> Result<()> {
    let file = input::open(&arguments.file, "capital", &arguments.table.options())?
        .ignoring(&arguments.table.ignore)?;
    let lines = schedules(&file);
    logging::detected(file.name(), &file.detected());
    let rates = Rates {
        investment_return: arguments.investment_return,
        return_on_equity: arguments.return_on_equity,
    };
    let cost = |(name, held): (String, Vec<f64>)| {
        let held: Vec<Figure> = held.into_iter().map(Figure::from).collect();
        let releases = rates.releases(&held).into_iter().map(|release| release.value);
        (name, rates.cost_of_capital(&held).value, releases.collect())
    };
    let lines: Vec<(String, f64, Vec<f64>)> = lines?.into_iter().map(cost).collect();
    let total: f64 = lines.iter().map(|line| line.1).sum();
    let warnings = file.warnings();
    if arguments.json {
        warnings.iter().for_each(|warning| logging::warn(warning));
        let lines = lines.iter().map(|(name, cost, releases)| json!({ "line": name, "cost_of_capital": cost, "releases": releases }));
        return print(&format!(
            "{:#}",
            json!({ "cost_of_capital": total, "lines": lines.collect::<Vec<_>>(), "warnings": warnings })
        ));
    }
    let decimals = decimals_for([total].into_iter());
    let years = lines.iter().map(|line| line.2.len()).max().unwrap_or(0);
    let mut rows = vec![row(&["Line", "Cost of capital"])];
    rows[0].extend((1..=years).map(|year| format!("Release {year}")));
    for (name, cost, releases) in &lines {
        let amounts = [cost].into_iter().chain(releases).map(|&amount| grouped(amount, decimals));
        rows.push([plain(name)].into_iter().chain(amounts).collect());
    }
    rows.push(row(&["Total", &grouped(total, decimals)]));
    print(&format!(
        "Capital that earns {}, for owners who want {}\n{}{}",
        level(rates.investment_return),
        level(rates.return_on_equity),
        table(1, &rows),
        warning_lines(&warnings)
    ))
}
