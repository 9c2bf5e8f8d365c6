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

impl Grid {
    /// From the parts of one table, of which there must be at least one.
    pub fn read(tables: &[Table], choice: &GridChoice) -> Result<Grid> {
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
        let (years, found) = (years as usize, keys.len() / years as usize);
        let scenarios = choice.most.unwrap_or(found);
        if scenarios > found {
            return Err(tables[0]
                .error(format!("it has {found} scenarios, and `scenarios` is {scenarios}")));
        }
        let sorted = |values: Vec<f64>| {
            order[..scenarios * years].iter().filter_map(|&at| values.get(at).copied()).collect()
        };
        Ok(Grid { scenarios, years, columns: columns.into_iter().map(sorted).collect() })
    }
}
