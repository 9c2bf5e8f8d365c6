//! Simulated losses from another model: a row for each scenario, and a column for each unit.

use tailrace_risk::{MAX_PLAYERS, Outcomes};

use crate::row::{choices, folded, letters};
use crate::table::mentions_total;
use crate::{Cell, Error, Flow, Numbers, Result, Row, Table, quoted};

/// Columns are told apart by this many rows.
const SAMPLE_ROWS: usize = 1000;
/// A file with no more numbers than this is read only once.
const HELD_NUMBERS: usize = 1 << 24;
const BATCH_ROWS: usize = 8192;
const LARGEST: f64 = 1e18;
const NUMBERINGS: [&str; 22] = [
    "",
    "unnamed0",
    "indexlevel0",
    "scenario",
    "scen",
    "sim",
    "simulation",
    "trial",
    "iteration",
    "iter",
    "path",
    "run",
    "sample",
    "draw",
    "row",
    "index",
    "idx",
    "year",
    "period",
    "event",
    "n",
    "i",
];
const WEIGHTS: [&str; 5] = ["w", "wt", "p", "prob", "likelihood"];
const SUMMARIES: [&str; 10] =
    ["mean", "average", "avg", "stdev", "stddev", "sd", "min", "max", "median", "count"];

/// Which columns to read, and how.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choice {
    /// The default is every column of numbers but a numbering and a total.
    pub columns: Option<Vec<String>>,
    pub weight: Option<String>,
    /// The number of scenarios, if those with no loss have no row.
    pub scenarios: Option<u64>,
    pub are_profits: bool,
    pub missing_is_zero: bool,
}

/// A series for each unit, and then any weights.
pub struct Scenarios<'a> {
    table: &'a Table,
    numbers: Numbers<'a>,
    choice: &'a Choice,
    units: Vec<usize>,
    weight: Option<usize>,
    /// Columns that are not read, and that number the rows or label them.
    numberings: Vec<usize>,
    labels: Vec<usize>,
    rows: u64,
    /// Weights are divided by it, so that their squares neither overflow nor vanish.
    heaviest: f64,
    held: Option<Vec<Vec<f64>>>,
    /// What its user should know before trusting the figures.
    pub warnings: Vec<String>,
}

fn name_of(table: &Table, column: usize) -> String {
    Some(table.columns()[column].clone())
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| letters(column))
}

/// Such as `Scenario`, `sim_id` or `Trial #`.
fn is_numbering(name: &str) -> bool {
    let name = folded(name);
    let stems =
        ["", "id", "no", "nr", "num", "number", "index", "s"].map(|end| name.strip_suffix(end));
    stems.into_iter().flatten().any(|stem| NUMBERINGS.contains(&stem)) && name != "s"
}

fn is_weight(name: &str) -> bool {
    let name = folded(name);
    WEIGHTS.contains(&name.as_str())
        || name.ends_with("weight")
        || name.ends_with("weights")
        || name.contains("probabilit")
}

impl<'a> Scenarios<'a> {
    /// Reads the whole table once, so that any fault in it is found now.
    pub fn open(table: &'a Table, choice: &'a Choice) -> Result<Scenarios<'a>> {
        let is_guessed = table.header.number > 0 && table.options.header_row.is_none();
        if is_guessed && table.header.filled().all(|(_, cell)| cell.is_numeric()) {
            return Err(table.error(format!(
                "row {0} holds only numbers; give --header-row 0 if it is a scenario, or --header-row {0} if it names the columns",
                table.header.number
            )));
        }
        let mut sample = Vec::new();
        table.scan(&mut |row| {
            sample.push(row.clone());
            Ok(if sample.len() < SAMPLE_ROWS { Flow::Continue(()) } else { Flow::Break(()) })
        })?;
        let weight = choice.weight.as_ref().map(|name| table.column(name)).transpose()?;
        let is_label = |&at: &usize| {
            let cells = sample.iter().map(|row| row.cell(at)).filter(|cell| !cell.is_missing());
            let is_unused = table.columns()[at].is_empty() || cells.clone().next().is_some();
            is_unused && !cells.clone().any(|cell| cell.is_numeric() || cell.is_dash())
        };
        let others = (0..table.columns().len()).filter(|&at| Some(at) != weight);
        let (labels, numeric): (Vec<usize>, Vec<usize>) = others.partition(is_label);
        let units = match &choice.columns {
            Some(names) => names.iter().map(|name| table.column(name)).collect::<Result<_>>()?,
            None => numeric.clone(),
        };
        let numbers = table.numbers(&[&units[..], weight.as_slice()].concat())?;
        let numbers_rows = |&at: &usize| {
            let is_whole = |row: &Row| {
                numbers.get(row, at).map_or(true, |x| x.is_none_or(|x| x.fract() == 0.0))
            };
            let is_asked_for = choice.columns.is_some() && units.contains(&at);
            numeric.len() > 1
                && !is_asked_for
                && is_numbering(&table.columns()[at])
                && sample.iter().all(is_whole)
        };
        let numberings: Vec<usize> = numeric.iter().copied().filter(numbers_rows).collect();
        let (rows, heaviest, held, warnings) = (0, 1.0, None, Vec::new());
        let mut scenarios = Scenarios {
            table,
            numbers,
            choice,
            units,
            weight,
            numberings,
            labels,
            rows,
            heaviest,
            held,
            warnings,
        };
        if choice.columns.is_none() {
            scenarios.leave_out(&sample)?;
        }
        scenarios.check_units()?;
        scenarios.read_through()?;
        Ok(scenarios)
    }

    /// Takes out of the units whatever is plainly not one.
    fn leave_out(&mut self, sample: &[Row]) -> Result<()> {
        let (table, name) = (self.table, |at: usize| quoted(&name_of(self.table, at)));
        self.units.retain(|at| !self.numberings.contains(at));
        self.warnings.extend(
            self.numberings
                .iter()
                .map(|&at| format!("column {} numbers the scenarios, and is left out.", name(at))),
        );
        let texts = self.labels.iter().filter(|&&at| !table.columns()[at].is_empty());
        self.warnings.extend(
            texts.map(|&at| format!("column {} holds no numbers, and is left out.", name(at))),
        );
        let named = |test: fn(&str) -> bool| {
            self.units.iter().copied().find(|&at| test(&table.columns()[at]))
        };
        if let Some(at) = named(is_weight).filter(|_| self.weight.is_none() && self.units.len() > 1)
        {
            return Err(table.error(format!(
                "column {} may hold weights; give --weight if it does, and otherwise --columns",
                name(at)
            )));
        }
        let value = |row: &Row, at: usize| self.numbers.get(row, at).ok().flatten().unwrap_or(0.0);
        // Figures that were rounded one by one need not add up exactly.
        let is_sum = |total: usize| {
            let rest = |row: &Row| {
                self.units.iter().filter(|&&at| at != total).map(|&at| value(row, at)).sum::<f64>()
            };
            let gaps: f64 = sample.iter().map(|row| (rest(row) - value(row, total)).abs()).sum();
            gaps <= 1e-3 * sample.iter().map(|row| value(row, total).abs()).sum::<f64>()
        };
        let counts_up = |&&at: &&usize| {
            sample.len() >= 20
                && sample.windows(2).all(|pair| value(&pair[1], at) - value(&pair[0], at) == 1.0)
        };
        let counter = self.units.first().filter(counts_up).filter(|_| self.units.len() > 1);
        self.warnings.extend(counter.map(|&at| {
            format!("column {} counts up by 1, and is taken as losses; see --columns.", name(at))
        }));
        match named(mentions_total).filter(|_| self.units.len() > 1) {
            Some(total) if is_sum(total) => {
                self.warnings.push(format!(
                    "column {} is the sum of the others, and is left out.",
                    name(total)
                ));
                self.units.retain(|&at| at != total);
            }
            Some(total) if self.units.iter().any(|&at| !mentions_total(&table.columns()[at])) => {
                return Err(table.error(format!(
                    "column {} is named as a total, and is not the sum of the others; give --columns", name(total)
                )));
            }
            _ => {}
        }
        Ok(())
    }

    fn check_units(&self) -> Result<()> {
        let names = self.names();
        let repeated = (0..names.len())
            .find(|&at| names[..at].contains(&names[at]) || Some(self.units[at]) == self.weight);
        Err(self.table.error(match (names.len(), repeated) {
            (0, _) => format!("it has no column of losses; {}", self.table.header_text()),
            (count, _) if count > MAX_PLAYERS => {
                format!("it has {count} columns of losses, and the limit is {MAX_PLAYERS}; pick some with --columns")
            }
            (_, Some(at)) => format!("column {} comes twice among {}", quoted(&names[at]), choices(&names)),
            _ => return Ok(()),
        }))
    }

    pub fn names(&self) -> Vec<String> {
        self.units.iter().map(|&at| name_of(self.table, at)).collect()
    }

    fn width(&self) -> usize {
        self.units.len() + usize::from(self.weight.is_some())
    }

    fn read(&self, row: &Row, series: &mut [Vec<f64>]) -> Result<()> {
        for (&column, series) in self.units.iter().chain(&self.weight).zip(series) {
            let (is_weight, refuse) = (Some(column) == self.weight, |cause| {
                Err(self.table.cell_error(row, column, cause))
            });
            series.push(match self.numbers.get(row, column)? {
                Some(number) if number.abs() > LARGEST => {
                    return refuse("this is beyond the limit of 1e18");
                }
                Some(weight) if is_weight && weight < 0.0 => {
                    return refuse("a weight cannot be negative");
                }
                Some(weight) if is_weight => weight / self.heaviest,
                Some(profit) if self.choice.are_profits => -profit,
                Some(loss) => loss,
                None if is_weight => return refuse("a weight is missing"),
                None if self.choice.missing_is_zero => 0.0,
                None => return refuse("a number is missing; if it is 0, give --missing zero"),
            });
        }
        Ok(())
    }

    /// A row of means or deviations under the data would otherwise count as a scenario.
    fn check_labels(&self, row: &Row) -> Result<()> {
        let is_summary = |cell: Cell| matches!(cell, Cell::Text(text) if SUMMARIES.contains(&folded(text).as_str()));
        let unnumbered = self.numberings.iter().find(|&&at| !row.cell(at).is_numeric());
        match unnumbered.or(self.labels.iter().find(|&&at| is_summary(row.cell(at)))) {
            Some(&at) => Err(self.table.cell_error(
                row,
                at,
                "this row does not look like a scenario; see --last-row",
            )),
            None => Ok(()),
        }
    }

    fn read_through(&mut self) -> Result<()> {
        let (mut series, mut rows, mut heaviest) = (vec![Vec::new(); self.width()], 0u64, 0.0f64);
        let (mut last, mut repeats, mut highest) = (f64::NAN, false, 0.0f64);
        self.table.scan(&mut |row| {
            self.check_labels(row)?;
            self.read(row, &mut series)?;
            rows += 1;
            heaviest = heaviest
                .max(series.get(self.units.len()).and_then(|all| all.last()).map_or(1.0, |&w| w));
            if let Some(number) =
                self.numberings.first().and_then(|&at| self.numbers.get(row, at).ok().flatten())
            {
                (repeats, highest, last) = (repeats || number == last, highest.max(number), number);
            }
            if rows as usize * series.len() > HELD_NUMBERS {
                series.iter_mut().for_each(|values| *values = Vec::new());
            }
            Ok(Flow::Continue(()))
        })?;
        if heaviest == 0.0 {
            return Err(self.table.error(if rows == 0 {
                "it has no rows of data"
            } else {
                "every weight is 0"
            }));
        } else if let Some(count) = self.choice.scenarios.filter(|&count| count < rows) {
            return Err(self
                .table
                .error(format!("it has {rows} rows, which is more than --scenarios {count}")));
        } else if repeats {
            self.warnings.push("some rows have the same scenario number, and each is still taken as a scenario of its own.".into());
        } else if highest > rows as f64 && self.choice.scenarios.is_none() && self.weight.is_none()
        {
            self.warnings.push(format!(
                "its {rows} scenarios are numbered up to {highest}. If those with no loss are absent, give --scenarios."
            ));
        }
        series.iter_mut().skip(self.units.len()).flatten().for_each(|weight| *weight /= heaviest);
        (self.rows, self.heaviest) = (rows, heaviest);
        self.held = (series[0].len() as u64 == rows).then_some(series);
        Ok(())
    }

    /// Reads the file again.
    fn stream(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<()> {
        let (mut series, mut rows) = (vec![Vec::new(); self.width()], 0);
        self.table.scan(&mut |row| {
            rows += 1;
            self.read(row, &mut series)?;
            if series[0].len() == BATCH_ROWS {
                visit(&series);
                series.iter_mut().for_each(Vec::clear);
            }
            Ok(Flow::Continue(()))
        })?;
        visit(&series);
        if rows == self.rows {
            Ok(())
        } else {
            Err(self.table.error("it changed while it was being read"))
        }
    }
}

impl Outcomes for Scenarios<'_> {
    type Error = Error;

    fn count(&self) -> u64 {
        self.choice.scenarios.unwrap_or(self.rows)
    }

    fn weights(&self, series: usize) -> Option<usize> {
        self.weight.map(|_| self.units.len()).filter(|&weights| weights != series)
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<()> {
        match &self.held {
            Some(series) => visit(series),
            None => self.stream(visit)?,
        }
        for start in (self.rows..self.count()).step_by(BATCH_ROWS) {
            visit(&vec![vec![0.0; BATCH_ROWS.min((self.count() - start) as usize)]; self.width()]);
        }
        Ok(())
    }
}
