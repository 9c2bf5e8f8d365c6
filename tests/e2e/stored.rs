//! Runs that each release stored. Their files are never regenerated.

use std::path::Path;

use serde_json::Value;

use crate::support::{Place, cell_text};

/// Each format's version, with its run's number of files.
const STORED: [(u32, u64); 4] = [(1, 13), (2, 53), (3, 29), (4, 20)];

/// The mask of all four players.
const WHOLE: u64 = 15;

fn with_stored(folder: &str) -> Place {
    let (place, data) = (Place::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data"));
    place.copy_in(&data.join(folder), "run");
    place
}

fn with_stored_run(version: u32) -> Place {
    with_stored(&format!("run-format-{version}"))
}

#[test]
fn each_opens_whole() {
    for (version, files) in STORED {
        let place = with_stored_run(version);
        let stored = place.tables("run");
        assert_eq!(place.json("status run")["state"], "finished");
        assert_eq!(place.json("verify run")["files_intact"], files);
        assert!(place.succeed("reduce run").contains("Everything: 20 paths over 3 years"));
        place.assert_same_tables("run", &stored);
    }
}

/// Whether a correction on the upgrade page can have moved this cell of a stored row. The measure
/// called `var` is on basis `zero`.
fn is_corrected(table: &str, row: &Value, column: &str) -> bool {
    let honest_errors = column.ends_with("std_error");
    let zero_basis_game = row["measure"] == "var"
        && (table == "allocations"
            || table == "coalition_values" && (row["mask"] != WHOLE || column != "value"));
    let ratios_to_nothing = ["share", "trade_off"].contains(&column);
    let financing_costs = row["metric"] == "cost_of_financing"
        || table == "prices" && row["method"] == "meyers" && row["line"].is_null();
    honest_errors || zero_basis_game || ratios_to_nothing || financing_costs
}

/// Whether a correction can have taken a stored row away.
fn may_have_gone(table: &str, row: &Value) -> bool {
    table == "returns" || table == "overcharges" && row["measure"] == "var"
}

/// A later release may add rows and columns. It may also add up the terms of a sum of products in
/// another order.
#[test]
fn each_reduces_again_to_its_stored_results() {
    let mut gone = Vec::new();
    for (version, _) in STORED {
        let place = with_stored_run(version);
        let stored = place.json("reduce run");
        std::fs::remove_file(place.path("run/results.json")).unwrap();
        let again = place.json("reduce run");
        for (name, _) in place.tables("run").into_iter().filter(|table| stored[&table.0].is_array())
        {
            for old in stored[&name].as_array().unwrap() {
                let has_products = ["decomposition", "valuation"].contains(&&*name)
                    || ["euler", "covariance"].iter().any(|one| old["method"] == *one);
                let is_kept = |new: &Value| {
                    old.as_object().unwrap().iter().all(|(column, cell)| {
                        match (cell.as_f64(), new[column].as_f64()) {
                            (Some(_), _) if is_corrected(&name, old, column) => true,
                            // Both are only the rounding of a 0.
                            (Some(a), Some(b)) if a.abs().max(b.abs()) < 1e-11 => true,
                            (Some(a), Some(b)) if has_products => (a - b).abs() <= 1e-12 * a.abs(),
                            _ => cell.is_null() || *cell == new[column],
                        }
                    })
                };
                if !again[&name].as_array().unwrap().iter().any(is_kept)
                    && !may_have_gone(&name, old)
                {
                    gone.push(format!("format {version}, `{name}`: {old}"));
                }
            }
        }
    }
    assert!(gone.is_empty(), "these rows have gone:\n{}", gone.join("\n"));
}

/// Workers of one version mix their shards freely, so other numbers need another version.
#[test]
fn the_engine_draws_the_stored_numbers_unless_its_version_has_changed() {
    for (version, _) in STORED {
        let place = with_stored_run(version);
        let is_same_engine =
            place.json("reduce run")["engine_version"] == env!("CARGO_PKG_VERSION");
        let again = place.reference("run/study/study.toml --paths 20 --detail full");
        for (name, table) in place.tables("run") {
            for (column, cells) in table {
                assert!(again[&name].contains_key(&column), "{name}.{column} has gone");
                assert!(
                    !is_same_engine || again[&name][&column] == cells,
                    "{name}.{column} has changed"
                );
            }
        }
    }
}

#[test]
fn a_run_whose_study_would_now_be_refused_opens_and_says_why() {
    let place = with_stored("run-0.3.0-refused");
    let stored = place.tables("run");
    place.fail("check run/study/study.toml", 2, "");
    place.succeed("report run --html report.html --xlsx results.xlsx --csv results");
    let texts = [
        place.succeed("verify run"),
        place.succeed("reduce run"),
        place.succeed("reduce run --json"),
        place.read("report.html"),
    ];
    for correction in ["absent_scenarios", "no_opening_curve", "infinite_figures"] {
        assert!(texts.iter().all(|text| text.contains(correction)), "{correction}");
    }
    place.assert_same_tables("run", &stored);
}

/// Release 0.3.0 misread each of its four files without a word.
#[test]
fn a_run_whose_files_were_misread_opens_with_the_figures_that_it_had() {
    let place = with_stored("run-0.3.0-misread");
    let (tables, stored) = (place.tables("run"), place.json("reduce run"));
    place.fail("check run/study/study.toml", 2, "");
    place.succeed("report run --html report.html");
    assert!(place.succeed("verify run").contains("misread_files"));
    place.fail("explain run --path 3", 2, "misread_files");
    place.assert_same_tables("run", &tables);
    std::fs::remove_file(place.path("run/results.json")).unwrap();
    assert_eq!(
        place.json("reduce run")["capital"][0]["required"],
        stored["capital"][0]["required"]
    );
}

#[test]
fn a_path_that_no_correction_has_changed_is_replayed_to_its_stored_bits() {
    let place = with_stored("run-0.3.0-refused");
    let (stored, replay) = (place.tables("run"), place.json("explain run --path 7"));
    let tables: Vec<_> = stored.iter().filter(|table| replay[table.0].is_array()).collect();
    assert!(tables.len() >= 3);
    for (name, table) in tables {
        for (column, cells) in table {
            let own = cells
                .iter()
                .zip(&table["path"])
                .filter(|cell| cell.1 == "7")
                .map(|cell| cell.0.clone());
            let replayed =
                replay[name].as_array().unwrap().iter().map(|row| cell_text(&row[column]));
            assert!(replayed.eq(own), "{name}.{column}");
        }
    }
}

/// These three runs have a cover on totals whose recoveries come late.
#[test]
fn a_replay_is_refused_only_where_a_correction_has_changed_the_paths() {
    for version in 1..=3 {
        let place = with_stored_run(version);
        place.fail("explain run --path 3", 2, "the correction `recovery_discount` of 0.4.0");
        let (stored, again) =
            (place.tables("run"), place.reference("run/study/study.toml --paths 20 --detail full"));
        let is_same =
            |column: &str| stored["balance_sheets"][column] == again["balance_sheets"][column];
        assert!(!is_same("economic_surplus"), "{version}");
        // The first two releases added up some sums in another order.
        assert_eq!(is_same("surplus") && is_same("ultimate_surplus"), version == 3);
    }
}
