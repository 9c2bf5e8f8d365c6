use tailrace_reserving::Calendar;
use tailrace_tables::triangles::Role;

use super::*;
use crate::{Options, Selection, open, year_end};

const FIRST_YEAR: i32 = 2009;
const NAMES: [&str; 3] = ["Fire", "Marine", "Motor"];
const NUMBERS: [&str; 8] = ["one", "two", "three", "four", "five", "six", "seven", "eight"];

/// By line, origin and lag.
type Increments = Vec<Vec<Vec<f64>>>;

/// How one file writes its labels and amounts.
struct Style {
    origin: usize,
    development: usize,
    is_incremental: bool,
}

impl Style {
    fn origin(&self, index: usize) -> String {
        let year = FIRST_YEAR + index as i32;
        match self.origin {
            0 => format!("AY {year}"),
            1 => format!("{year}/{:02}", (year + 1) % 100),
            2 => format!("{year}-01-01"),
            3 => format!("31.12.{year}"),
            4 => (25_569 + year_end(year)).to_string(),
            _ => year.to_string(),
        }
    }

    /// The last three styles are dates, which only a long table has here.
    fn development(&self, origin: usize, lag: usize) -> String {
        let year = FIRST_YEAR + (origin + lag) as i32;
        match self.development {
            0 => lag.to_string(),
            1 => (lag + 1).to_string(),
            2 => format!("{} months", 12 * lag + 12),
            3 => format!("{} Monate", 12 * lag + 12),
            4 => format!("{} years", NUMBERS[lag]),
            5 => format!("V{}", lag + 1),
            6 | 7 => (12 * lag + 12).to_string(),
            8 => year.to_string(),
            9 => format!("{year}-12-31"),
            _ => (25_569 + year_end(year)).to_string(),
        }
    }

    fn amount(&self, row: &[f64], lag: usize) -> String {
        match lag < row.len() {
            true => format!(
                "{:.2}",
                row[if self.is_incremental { lag } else { 0 }..=lag].iter().sum::<f64>()
            ),
            false => String::new(),
        }
    }
}

fn long(dice: &mut Dice, all: &Increments, style: &Style) -> Vec<Vec<String>> {
    let mut cells = Vec::new();
    for (line, origins) in all.iter().enumerate() {
        cells.extend(
            origins
                .iter()
                .enumerate()
                .flat_map(|(origin, row)| (0..row.len()).map(move |lag| (line, origin, lag))),
        );
    }
    if dice.one_in(4) {
        cells.shuffle(&mut dice.0);
    }
    let mut sheet = Sheet::with_rows(cells.len());
    sheet.add(&dice.heading("Accident year|origin|AY|Anfalljahr|Exercice|Año|UW Year"), |at| {
        style.origin(cells[at].1)
    });
    sheet.add(&dice.heading("Development|dev|Age|Entwicklung|Desarrollo|Sviluppo"), |at| {
        style.development(cells[at].1, cells[at].2)
    });
    sheet.add(&dice.heading("Paid|Amount|value|Betrag|Montant|Pagos"), |at| {
        style.amount(&all[cells[at].0][cells[at].1], cells[at].2)
    });
    if all.len() > 1 {
        sheet.add(&dice.heading("Line|LOB|Sparte|Branche"), |at| NAMES[cells[at].0]);
    }
    if dice.one_in(4) {
        sheet.add(&dice.heading("id|Nr|Row"), |at| at + 1);
    }
    if dice.one_in(4) {
        sheet.add(&dice.heading("Earned premium|Prime|Exposure"), |at| 9001 + 137 * cells[at].1);
    }
    sheet.add_clutter(dice);
    sheet.shuffle_columns(dice);
    sheet.lines()
}

fn wide(dice: &mut Dice, origins: &[Vec<f64>], style: &Style, corner: &str) -> Vec<Vec<String>> {
    let mut sheet = Sheet::with_rows(origins.len());
    sheet.add(corner, |origin| style.origin(origin));
    for lag in 0..origins.len() {
        sheet.add(&style.development(0, lag), |origin| style.amount(&origins[origin], lag));
    }
    let mut lines = sheet.lines();
    if dice.one_in(4) {
        let sum = |at: usize| {
            lines[1..].iter().filter_map(|row| row[at].parse::<f64>().ok()).sum::<f64>()
        };
        let sums = (1..=origins.len()).map(|at| format!("{:.2}", sum(at)));
        lines.push([dice.heading("Total|All years|Insgesamt")].into_iter().chain(sums).collect());
    }
    lines
}

fn listing(dice: &mut Dice, all: &Increments) -> Vec<Vec<String>> {
    let mut payments = Vec::new();
    for (line, origins) in all.iter().enumerate() {
        for (origin, row) in origins.iter().enumerate() {
            for (lag, &amount) in row.iter().enumerate() {
                let first = dice.amount(0.0, amount);
                for (part, month) in [(first, 7 + dice.below(5)), (amount - first, 12)] {
                    let date = |dice: &mut Dice, year: usize, month: usize| {
                        (FIRST_YEAR + year as i32, month, 1 + dice.below(28))
                    };
                    let of_loss = 1 + dice.below(6);
                    payments.push((
                        line,
                        date(dice, origin, of_loss),
                        date(dice, origin + lag, month),
                        part,
                    ));
                }
            }
        }
    }
    payments.shuffle(&mut dice.0);
    let (style, mut sheet) = (dice.below(3), Sheet::with_rows(payments.len()));
    let written = |(year, month, day): (i32, usize, usize)| match style {
        0 => format!("{year}-{month:02}-{day:02}"),
        1 => format!("{day:02}/{month:02}/{year}"),
        _ => format!("{month}/{day}/{year}"),
    };
    sheet.add(&dice.heading("Claim|Claim ref|Schadennummer"), |at| format!("C{at:05}"));
    sheet.add(&dice.heading("Loss date|Accident date|DOL|Schadendatum"), |at| {
        written(payments[at].1)
    });
    sheet.add(&dice.heading("Payment date|Transaction date|Buchungsdatum"), |at| {
        written(payments[at].2)
    });
    sheet.add(&dice.heading("Paid|Amount|Betrag"), |at| format!("{:.2}", payments[at].3));
    if all.len() > 1 {
        sheet.add(&dice.pick("Line|LOB|Class"), |at| NAMES[payments[at].0]);
    }
    sheet.add_clutter(dice);
    sheet.shuffle_columns(dice);
    sheet.lines()
}

/// A wide triangle for each line, above or beside each other, with perhaps one for their total.
fn blocks(dice: &mut Dice, all: &Increments, style: &Style) -> Vec<Vec<String>> {
    let (mut all, mut names) =
        (all.clone(), NAMES[..all.len()].iter().map(|name| name.to_string()).collect::<Vec<_>>());
    if all.len() > 1 && dice.one_in(3) {
        let sum = |origin: usize, lag: usize| all.iter().map(|line| line[origin][lag]).sum();
        let total = all[0]
            .iter()
            .enumerate()
            .map(|(origin, row)| (0..row.len()).map(|lag| sum(origin, lag)).collect());
        all.push(total.collect());
        names.push(dice.heading("All lines|Company|Gesamt"));
    }
    let (corner, is_beside, mut lines) =
        (dice.heading("AY|Accident year|Jahr|"), dice.one_in(3), Vec::<Vec<String>>::new());
    for (origins, name) in all.iter().zip(names) {
        let mut own = wide(dice, origins, style, &corner);
        if all.len() == 1 && dice.one_in(3) {
            let upper =
                ["Accident".to_owned()].into_iter().chain(origins.iter().map(|_| "Age".into()));
            own.insert(0, upper.collect());
        } else if all.len() == 1 && dice.one_in(3) {
            own = (0..own[0].len())
                .map(|at| own[..=origins.len()].iter().map(|row| row[at].clone()).collect())
                .collect();
            own[0][0] = dice.heading("Age|Development|");
        } else if all.len() > 1 {
            own.insert(0, vec![name]);
        }
        if is_beside {
            let start = lines.iter().map(|row| row.len() + 1).max().unwrap_or(0);
            lines.resize(lines.len().max(own.len()), Vec::new());
            for (row, own) in lines.iter_mut().zip(own) {
                row.resize(start, String::new());
                row.extend(own);
            }
        } else {
            lines.extend(own.into_iter().chain([Vec::new()]));
        }
    }
    lines
}

fn read(text: &str) -> Result<Vec<f64>, String> {
    let table = open(text, &Options::default())?;
    let mut found =
        tailrace_tables::triangles::read(&table, &Selection::default()).map_err(|error| error.0)?;
    found.keep_lines(&table, Role::Paid).map_err(|error| error.0)?;
    found.all.sort_by_key(|keyed| keyed.name());
    let mut figures = Vec::new();
    for keyed in found.all {
        let triangle = keyed.case.map_err(|error| error.0)?.triangle;
        figures.push(f64::from(triangle.calendar() == Calendar::YEARLY));
        for origin in triangle.origins() {
            figures.push(origin.start.year().into());
            figures.extend(origin.amounts.iter().map(|amount| amount.unwrap_or(f64::NAN)));
        }
    }
    Ok(figures)
}

#[test]
fn triangles() {
    assert_exact_or_refused(|dice| {
        let (years, lines, layout) = (4 + dice.below(5), 1 + dice.below(3), dice.below(5));
        let mut row = |origin: usize| {
            let size = dice.between(900.0, 30_000.0);
            (0..years - origin)
                .map(|lag| {
                    dice.amount(0.7 * size, 1.3 * size).div_euclid(f64::from(1 << lag)) + 0.25
                })
                .collect()
        };
        let all: Increments = (0..lines).map(|_| (0..years).map(&mut row).collect()).collect();
        let development = dice.below(if layout < 2 { 11 } else { 8 });
        let origin =
            Some(dice.below(9)).filter(|&origin| origin != 1 || development < 8).unwrap_or(5);
        let style = Style { origin, development, is_incremental: dice.one_in(3) };
        let rows = match layout {
            0 | 1 => long(dice, &all, &style),
            2 => listing(dice, &all),
            _ => blocks(dice, &all, &style),
        };
        let mut truth = Vec::new();
        for origins in &all {
            truth.push(1.0);
            for (year, row) in (FIRST_YEAR..).zip(origins) {
                truth.push(year.into());
                truth.extend((1..=row.len()).map(|lags| row[..lags].iter().sum::<f64>()));
            }
        }
        let text = saved(dice, &rows);
        Trial { read: read(&text), text, is_ambiguous: false, truth }
    });
}
