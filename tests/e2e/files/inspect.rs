//! `inspect`, and the control totals of `check`.

use super::*;

#[test]
fn it_tells_each_kind_of_file_and_gives_totals_to_tick() {
    let place = place();
    place.write("capital.csv", "line,2001,2002\na,100,50\nb,40,30\n");
    for (line, kind, total, value) in [
        ("no-premium.csv", "triangles", "latest diagonal, at 2023", 715.0),
        ("dated-payments.csv", "triangles", "sum of `paid`", 485.0),
        ("two-row-header.csv", "triangles", "origins", 6.0),
        ("sheet-per-line.xlsx", "triangles", "triangles", 2.0),
        ("long-losses.csv", "simulations", "sum of `home`", 60.0),
        ("oasis-mplt.csv", "events", "mean loss a year", 190.0),
        ("event-rates.csv", "events", "mean loss a year", 4.6),
        ("other-numbering.csv", "scenarios", "mean of `Equity` in year 1", 0.02),
        ("monthly-scenarios.csv --step month", "scenarios", "years", 1.0),
        ("capital.csv", "schedule", "sum of year 1", 140.0),
    ] {
        let found = place.json(&format!("inspect {line}"));
        assert_eq!(found["kind"], kind, "{line}");
        assert_rounds_to(&found["tables"][0]["totals"][total], value);
    }
}

#[test]
fn it_shows_every_column_and_the_first_rows_even_of_a_file_that_is_refused() {
    let place = place();
    let text = place.succeed("inspect total-column.csv");
    assert_holds(&text, "C       Portfolio  left out: a total of other columns");
    assert_holds(&text, "Warning: column `Portfolio` is the sum of the others");
    let refused = place.fail("inspect outstanding.csv --json", 2, "they are balances");
    let found: Value = serde_json::from_str(&refused.stdout).unwrap();
    assert_eq!(
        found["tables"][0]["first_rows"][0],
        json!({"row": 2, "cells": ["2020", "12", "500"]})
    );
    assert_holds(&found["error"], "they are balances");
    place.refuses(
        "inspect no-premium.csv --as triangles --weight p",
        "--weight is for simulated losses",
    );
    place.refuses("inspect no-premium.csv --ignore nothing", "it has no column `nothing`");
}

#[test]
fn check_prints_the_totals_of_a_study_s_files() {
    let text = place().succeed("check fractional-day.toml");
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_holds(&words, "fractional-day.csv Control total rows of data 3");
    assert_holds(&words, "mean loss a year 120 rows that are used 3 sum of their losses 240");
}
