//! Another model's scenarios: a row for each scenario and year.

use crate::columns::Filter;
use crate::{Flow, Result, Table};

const SCENARIOS: [&str; 10] = [
    "path",
    "scenario",
    "scenario_id",
    "trial",
    "simulation",
    "sim",
    "sim_id",
    "iteration",
    "sample",
    "scen",
];
const YEARS: [&str; 6] = ["year", "projection_year", "time", "timestep", "step", "t"];
const MOST_YEARS: i64 = 200;
/// The most figures that are held.
const MOST_FIGURES: usize = 1 << 27;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct GridChoice {
    pub scenario: Option<String>,
    pub year: Option<String>,
    /// The calendar year of year 1, in case the file counts in those.
    pub first_year: Option<i64>,
    pub filter: Filter,
    /// Keeps only this many scenarios, from the lowest number up.
    pub most: Option<usize>,
    /// Each column's name, whether the file may lack it, and the least that it may hold.
    pub columns: Vec<(String, bool, f64)>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    pub scenarios: usize,
    pub years: usize,
    /// In the order asked for, and then by scenario and year. Empty for one that the file lacks.
    pub columns: Vec<Vec<f64>>,
}

/// A row's scenario and year, and its file and number.
type Key = (i64, i64, u32, u64);

fn gather(
    table: &Table,
    file: u32,
    choice: &GridChoice,
    keys: &mut Vec<Key>,
    columns: &mut [Vec<f64>],
) -> Result<()> {
    let scenario = table.role(choice.scenario.as_deref(), &SCENARIOS)?;
    // Alone, a column called `year` numbers the simulated years.
    let year = table.role(choice.year.as_deref(), if scenario.is_some() { &YEARS } else { &[] })?;
    let scenario =
        if year.is_none() { scenario.or(table.role(None, &["year"])?) } else { scenario };
    if scenario.is_none() && year.is_some() {
        return Err(table.error(format!(
            "no column numbers the scenarios; give `scenario`; {}",
            table.header_text()
        )));
    }
    let wanted = choice
        .columns
        .iter()
        .map(|(name, is_optional, _)| table.role((!is_optional).then_some(name), &[name]));
    let (wanted, mut filter) = (wanted.collect::<Result<Vec<_>>>()?, choice.filter.clone());
    if filter.0.is_empty() && table.role(None, &["strategy"])?.is_some() {
        filter.0.push(("strategy".into(), "base".into()));
    }
    let named = |column: Option<usize>| column.map(|at| crate::quoted(&table.columns()[at]));
    table.note(format!(
        "scenarios are by {} (`scenario`), and years by {} (`year`)",
        named(scenario).unwrap_or("row".into()),
        named(year).unwrap_or("no column".into())
    ));
    let numbers = table.numbers(&wanted.iter().copied().flatten().collect::<Vec<_>>())?;
    let is_kept = filter.on(table)?;
    table.scan(&mut |row| {
        let whole =
            |column: Option<usize>| column.map(|at| numbers.whole(table, row, at)).transpose();
        if !is_kept(row) {
            return Ok(Flow::Continue(()));
        }
        let given = whole(year)?.unwrap_or(1);
        let number = choice
            .first_year
            .filter(|_| given > MOST_YEARS)
            .map_or(given, |first| given - first + 1);
        if let Some(at) = year.filter(|_| !(0..=MOST_YEARS).contains(&number)) {
            return Err(table.cell_error(
                row,
                at,
                format!("years count from 1 to {MOST_YEARS}, or from the study's `first_year`"),
            ));
        }
        // Year 0 is today, which the study describes.
        if number > 0 {
            keys.push((whole(scenario)?.unwrap_or(keys.len() as i64), number, file, row.number));
            for ((values, column), (_, _, least)) in
                columns.iter_mut().zip(&wanted).zip(&choice.columns)
            {
                values
                    .extend(column.map(|at| numbers.at_least(table, row, at, *least)).transpose()?);
            }
        }
        match keys.len() * wanted.len() > MOST_FIGURES {
            true => {
                Err(table.error(format!("it holds more than the limit of {MOST_FIGURES} figures")))
            }
            false => Ok(Flow::Continue(())),
        }
    })
}

/// Every scenario of a file, with the number that the file gives it.
#[derive(Debug, Clone, PartialEq)]
pub struct NumberedGrid {
    pub grid: Grid,
    /// The scenarios' numbers, rising.
    pub numbers: Vec<i64>,
}

impl Grid {
    /// From the parts of one table, of which there must be at least one.
    pub fn read(tables: &[Table], choice: &GridChoice) -> Result<Grid> {
        let all = NumberedGrid::read(tables, choice)?.grid;
        all.first(choice.most).map_err(|cause| tables[0].error(cause))
    }

    /// Only the first `count` scenarios, if a count is given.
    pub fn first(mut self, count: Option<usize>) -> Result<Grid, String> {
        let (found, scenarios) = (self.scenarios, count.unwrap_or(self.scenarios));
        if scenarios > found {
            return Err(format!("it has {found} scenarios, and `scenarios` is {scenarios}"));
        }
        self.columns.iter_mut().for_each(|column| column.truncate(scenarios * self.years));
        Ok(Grid { scenarios, ..self })
    }
}

impl NumberedGrid {
    /// Whether the numbers leave room for scenarios that have no row. A run of numbers that starts
    /// beyond its own length is taken as one batch of a larger set.
    pub fn has_gaps(&self) -> bool {
        let ([first, .., last] | [first @ last]) = self.numbers[..] else { return false };
        let count = self.numbers.len() as i64;
        last.saturating_sub(first) >= count || (2..=count).contains(&first)
    }

    /// The grid of `count` scenarios, in which those that have no row are 0. They are numbered from
    /// 1, or from 0 if the file has a scenario 0.
    pub fn filled(&self, count: usize) -> Result<Grid, String> {
        let (Grid { years, columns, .. }, numbers) = (&self.grid, &self.numbers);
        let first = i64::from(!numbers.contains(&0));
        if let Some(number) = numbers.iter().find(|&&at| at < first || at - first >= count as i64) {
            return Err(format!("it has a scenario {number}, and `scenarios` is {count}"));
        } else if count.saturating_mul(years * columns.len()) > MOST_FIGURES {
            return Err(format!("{count} scenarios pass the limit of {MOST_FIGURES} figures"));
        }
        let fill = |given: &Vec<f64>| {
            let mut all = vec![0.0; count * years];
            for (number, own) in numbers.iter().zip(given.chunks(*years)) {
                all[(number - first) as usize * years..][..*years].copy_from_slice(own);
            }
            all
        };
        Ok(Grid { scenarios: count, years: *years, columns: columns.iter().map(fill).collect() })
    }

    /// From the parts of one table, of which there must be at least one. It ignores `choice.most`.
    pub fn read(tables: &[Table], choice: &GridChoice) -> Result<NumberedGrid> {
        let (mut keys, mut columns) = (Vec::new(), vec![Vec::new(); choice.columns.len()]);
        for (file, table) in (0..).zip(tables) {
            gather(table, file, choice, &mut keys, &mut columns)?;
            if columns.iter().any(|values| !values.is_empty() && values.len() != keys.len()) {
                return Err(table.error("its columns are not those of the files before it"));
            }
        }
        let mut order: Vec<usize> = (0..keys.len()).collect();
        order.sort_unstable_by_key(|&at| keys[at]);
        let years = keys
            .iter()
            .map(|key| key.1)
            .max()
            .ok_or_else(|| tables[0].error(choice.filter.nothing_left()))?;
        for rows in order.chunk_by(|&a, &b| keys[a].0 == keys[b].0) {
            let (scenario, _, file, _) = keys[rows[0]];
            if let Some(pair) = rows.windows(2).find(|pair| keys[pair[0]].1 == keys[pair[1]].1) {
                let (_, year, file, row) = keys[pair[1]];
                return Err(tables[file as usize].error(format!(
                    "row {row} is scenario {scenario} in year {year} again; give `year`, or pick one set of rows with `where`"
                )));
            } else if let Some(year) = (1..=years)
                .find(|&year| rows.get(year as usize - 1).is_none_or(|&at| keys[at].1 != year))
            {
                return Err(tables[file as usize]
                    .error(format!("scenario {scenario} has no row for year {year}")));
            }
        }
        let (years, scenarios) = (years as usize, keys.len() / years as usize);
        let sorted =
            |values: Vec<f64>| order.iter().filter_map(|&at| values.get(at).copied()).collect();
        Ok(NumberedGrid {
            numbers: order.iter().step_by(years).map(|&at| keys[at].0).collect(),
            grid: Grid { scenarios, years, columns: columns.into_iter().map(sorted).collect() },
        })
    }
}
