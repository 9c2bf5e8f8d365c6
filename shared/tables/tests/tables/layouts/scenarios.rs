use tailrace_tables::{GridChoice, Meaning, Meanings, NumberedGrid, SeriesKind};

use super::*;
use crate::{Options, open};

const MATURITY: f64 = 10.0;

/// One file's series, as it writes them: by series, scenario and time from today.
struct Written {
    figures: [Vec<Vec<f64>>; 2],
    has_today: bool,
    steps_a_year: usize,
}

const NAMES: [&str; 2] = ["Equity", "Spot"];

fn read(text: &str, years: usize, today: f64) -> Result<Vec<f64>, String> {
    let choice = GridChoice {
        columns: NAMES.map(|name| (name.into(), false, -0.999)).into(),
        first_year: Some(2026),
        ..GridChoice::default()
    };
    let mut meanings = Meanings::default();
    meanings.years = years;
    meanings.columns = vec![
        Meaning::of(SeriesKind::StockReturn, None),
        Meaning::of(SeriesKind::Yield(MATURITY), Some(today)),
    ];
    let found = NumberedGrid::read_as(&[open(text, &Options::default())?], &choice, &meanings);
    Ok(found.map_err(|error| error.0)?.grid.columns.concat())
}

impl Written {
    fn times(&self) -> std::ops::Range<usize> {
        usize::from(!self.has_today)..self.figures[0][0].len()
    }

    /// The heading of the times and the label of each, and whether they say how long a step is.
    fn clock(&self, dice: &mut Dice) -> (String, Vec<String>, bool) {
        let (months, all) = (12 / self.steps_a_year, 0..self.times().end);
        let unit = if months == 1 {
            "Month"
        } else if months == 3 {
            "Quarter"
        } else {
            "Year"
        };
        let date = |time: usize| {
            let month = 12 * 2026 - 1 + time * months;
            format!(
                "{}-{:02}-{}",
                month / 12,
                month % 12 + 1,
                if month % 12 == 1 { 28 } else { 30 }
            )
        };
        match dice.below(5) {
            0 => (dice.heading("Date|Valuation date"), all.map(date).collect(), true),
            1 => (
                dice.pick("Time|t"),
                all.map(|time| (time as f64 / self.steps_a_year as f64).to_string()).collect(),
                true,
            ),
            2 => (
                dice.heading("Timestep|Period|step"),
                all.map(|time| time.to_string()).collect(),
                months == 12,
            ),
            _ => (unit.into(), all.map(|time| time.to_string()).collect(), true),
        }
    }

    fn long(&self, dice: &mut Dice, clock: (String, Vec<String>), is_stacked: bool) -> Sheet {
        let mut rows = Vec::new();
        for scenario in 0..self.figures[0].len() {
            rows.extend(self.times().flat_map(|time| {
                (0..1 + usize::from(is_stacked)).map(move |series| (scenario, time, series))
            }));
        }
        let is_by_time = dice.one_in(5);
        if is_by_time {
            rows.sort_by_key(|row| row.1);
        }
        let mut sheet = Sheet::with_rows(rows.len());
        if is_by_time || is_stacked || !dice.one_in(6) {
            sheet.add(&dice.heading("Scenario|Trial|Scenario_number|Sim No|Pfad"), |at| {
                rows[at].0 + 1
            });
        }
        sheet.add(&clock.0, |at| &clock.1[rows[at].1]);
        if is_stacked {
            sheet.add(&dice.heading("variable|Series"), |at| NAMES[rows[at].2]);
            sheet.add("value", |at| self.figures[rows[at].2][rows[at].0][rows[at].1]);
        } else {
            (0..2).for_each(|series| {
                sheet.add(NAMES[series], |at| self.figures[series][rows[at].0][rows[at].1])
            });
            if dice.one_in(3) {
                sheet.add(&dice.nonsense(), |at| (at * 7919 % 1000) as f64 / 9973.0);
            }
        }
        sheet.add_clutter(dice);
        sheet.shuffle_columns(dice);
        sheet
    }

    /// The times run across: under each series' name, or beside a column that has it.
    fn wide(&self, dice: &mut Dice) -> Sheet {
        let (count, unit) = (
            self.figures[0].len(),
            ["Y", "Q", "M"][self.steps_a_year / 4 / 2 + usize::from(self.steps_a_year > 1)],
        );
        if dice.one_in(2) {
            let mut sheet = Sheet::with_rows(count);
            sheet.add(&dice.heading("Scenario|Trial"), |at| at + 1);
            for (name, figures) in NAMES.iter().zip(&self.figures) {
                self.times().for_each(|time| {
                    sheet.add(&format!("{name}_{unit}{time}"), |at| figures[at][time])
                });
            }
            return sheet;
        }
        let mut sheet = Sheet::with_rows(2 * count);
        sheet.add(&dice.heading("Scenario|Trial"), |at| at / 2 + 1);
        sheet.add(&dice.heading("Variable|Series"), |at| NAMES[at % 2]);
        self.times().for_each(|time| {
            sheet.add(&format!("{unit}{time}"), |at| self.figures[at % 2][at / 2][time])
        });
        sheet
    }
}

#[test]
fn scenarios() {
    assert_exact_or_refused(|dice| {
        let (count, years, steps) =
            (32 + dice.below(8), 1 + dice.below(3), [1, 1, 4, 12][dice.below(4)]);
        let (today, reach) = (dice.between(0.003, 0.06), 0.35 / (steps as f64).sqrt());
        let (mut returns, mut yields) = (vec![vec![0.0]; count], vec![vec![today]; count]);
        for (returns, yields) in returns.iter_mut().zip(&mut yields) {
            for time in 0..years * steps {
                returns.push(dice.between(-reach, reach) + 0.06 / steps as f64);
                yields.push(yields[time] + dice.between(-reach, reach) / 50.0);
            }
        }
        let compounded = |own: &[f64]| own.iter().map(|one| 1.0 + one).product::<f64>();
        let mut truth: Vec<f64> = returns
            .iter()
            .flat_map(|own| own[1..].chunks(steps).map(|year| compounded(year) - 1.0))
            .collect();
        truth.extend(
            yields.iter().flat_map(|own| own[1..].chunks(steps).map(|year| year[steps - 1])),
        );

        let (of_returns, of_yields, opening) =
            (dice.below(5), dice.below(5), [1.0, 100.0, 4512.5][dice.below(3)]);
        let write_return = |own: &Vec<f64>| {
            let figure = |time: usize| {
                [opening * compounded(&own[..=time]), 100.0 * own[time], own[time]]
                    [of_returns.min(2)]
            };
            (0..own.len()).map(figure).collect()
        };
        let write_yield = |own: &Vec<f64>| {
            own.iter()
                .map(|rate| {
                    [libm::pow(1.0 + rate, -MATURITY), 100.0 * rate, *rate][of_yields.min(2)]
                })
                .collect()
        };
        let figures =
            [returns.iter().map(write_return).collect(), yields.iter().map(write_yield).collect()];
        let written =
            Written { figures, has_today: of_returns == 0 || dice.one_in(2), steps_a_year: steps };
        let ((heading, labels, is_timed), layout) = (written.clock(dice), dice.below(5));
        let sheet = if layout == 0 {
            written.wide(dice)
        } else {
            written.long(dice, (heading, labels), layout == 1)
        };
        let text = saved(dice, &sheet.lines());
        Trial {
            read: read(&text, years, today),
            text,
            is_ambiguous: layout > 0 && !is_timed,
            truth,
        }
    });
}
