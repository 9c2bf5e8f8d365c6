use tailrace_risk::Outcomes;
use tailrace_tables::{Choice, Scenarios};

use super::*;
use crate::{Options, open};

const UNITS: [&str; 4] = ["Aviation", "Home", "Motor", "Surety"];
const SCENARIO: &str = "Scenario|sim|Trial #|iteration|Year|Szenario|Simulation ID|Lauf";

/// The scenarios' losses, with the units in the order of their names and the scenarios rising.
fn in_order(mut scenarios: Vec<Vec<f64>>) -> Vec<f64> {
    scenarios.sort_by(|a, b| a.iter().sum::<f64>().total_cmp(&b.iter().sum()));
    scenarios.concat()
}

fn read(text: &str) -> Result<Vec<f64>, String> {
    let (table, choice) = (open(text, &Options::default())?, Choice::default());
    let scenarios = Scenarios::open(&table, &choice).map_err(|error| error.0)?;
    let (names, mut rows) = (scenarios.names(), Vec::new());
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by_key(|&at| &names[at]);
    let mut add = |series: &[Vec<f64>]| {
        rows.extend(
            (0..series[0].len()).map(|row| order.iter().map(|&at| series[at][row]).collect()),
        )
    };
    scenarios.scan(&mut add).map_err(|error| error.0)?;
    Ok(in_order(rows))
}

/// A column for each unit, and one or more rows for each scenario.
fn wide(dice: &mut Dice, losses: &[Vec<f64>], has_events: bool) -> Sheet {
    let mut rows = Vec::new();
    for (scenario, own) in losses.iter().enumerate() {
        let first: Vec<f64> = own.iter().map(|&loss| dice.amount(0.0, loss + 0.001)).collect();
        match has_events && (scenario == 0 || dice.one_in(2)) {
            true => rows.extend([
                (scenario, own.iter().zip(&first).map(|(all, first)| all - first).collect()),
                (scenario, first),
            ]),
            false => rows.push((scenario, own.clone())),
        }
    }
    let (mut sheet, from) = (Sheet::with_rows(rows.len()), dice.below(2));
    if has_events || dice.one_in(2) {
        sheet.add(&dice.heading(SCENARIO), |at| rows[at].0 + from);
    }
    if has_events && dice.one_in(2) {
        sheet.add(&dice.pick("EventID|Claim no|id"), |at| 7000 + 13 * at);
    }
    (0..losses[0].len())
        .for_each(|unit| sheet.add(UNITS[unit], |at| format!("{:.2}", rows[at].1[unit])));
    if dice.one_in(3) {
        sheet.add(&dice.heading("Total|Portfolio|Gesamt|Company|Net result"), |at| {
            format!("{:.2}", rows[at].1.iter().sum::<f64>())
        });
    }
    if losses[0].len() > 2 && dice.one_in(4) {
        sheet.add(&dice.heading("Personal lines|Retail"), |at| {
            format!("{:.2}", rows[at].1[1] + rows[at].1[2])
        });
    }
    sheet
}

fn long(dice: &mut Dice, losses: &[Vec<f64>]) -> Sheet {
    let units = losses[0].len();
    let has_total = dice.one_in(4);
    let mut rows: Vec<(usize, usize)> = (0..losses.len())
        .flat_map(|at| (0..units + usize::from(has_total)).map(move |unit| (at, unit)))
        .collect();
    if dice.one_in(3) {
        rows.sort_by_key(|row| row.1);
    }
    let (mut sheet, total) = (Sheet::with_rows(rows.len()), dice.heading("Total|All|Group"));
    sheet.add(&dice.heading(SCENARIO), |at| rows[at].0 + 1);
    sheet.add(&dice.heading("line|LOB|variable|Sparte"), |at| {
        UNITS[..units].get(rows[at].1).map_or(total.clone(), |unit| unit.to_string())
    });
    let loss = |(scenario, unit): (usize, usize)| {
        losses[scenario].get(unit).copied().unwrap_or(losses[scenario].iter().sum())
    };
    sheet.add(&dice.heading("loss|value|Betrag"), |at| format!("{:.2}", loss(rows[at])));
    sheet
}

#[test]
fn simulations() {
    assert_exact_or_refused(|dice| {
        let (count, units, layout) = (12 + dice.below(60), 2 + dice.below(3), dice.below(4));
        let mut loss =
            |unit: usize| if unit > 0 && dice.one_in(5) { 0.0 } else { dice.amount(1.0, 9000.0) };
        let losses: Vec<Vec<f64>> =
            (0..count).map(|_| (0..units).map(&mut loss).collect()).collect();
        let mut sheet =
            if layout == 0 { long(dice, &losses) } else { wide(dice, &losses, layout == 1) };
        let (mut truth, mut is_ambiguous) = (in_order(losses), false);
        // Equal chances would be wrong here, so the file must be refused.
        if layout > 1 && dice.one_in(5) {
            let weights: Vec<f64> = (0..count).map(|_| dice.between(0.1, 1.0)).collect();
            let scale = weights.iter().sum::<f64>()
                * if dice.one_in(2) { 1.0 } else { dice.between(0.3, 20.0) };
            sheet.add(&dice.heading("Weight|p|Rate|Frequency|Gewicht"), |at| weights[at] / scale);
            (truth, is_ambiguous) = (Vec::new(), true);
        }
        sheet.add_clutter(dice);
        if dice.one_in(2) {
            sheet.shuffle_columns(dice);
        }
        let text = saved(dice, &sheet.lines());
        Trial { read: read(&text), text, is_ambiguous, truth }
    });
}
