//! A run that an earlier release stored. Its files are never regenerated.

use std::path::Path;

use crate::support::Place;

fn with_stored_run() -> Place {
    let place = Place::new();
    place.copy_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/run-format-1"), "run");
    place
}

#[test]
fn it_opens_whole_and_reduces_to_its_stored_results() {
    let place = with_stored_run();
    assert_eq!(place.json("status run")["state"], "finished");
    assert_eq!(place.json("verify run")["files_intact"], 13);
    assert!(place.succeed("reduce run").contains("Everything: 20 paths over 3 years"));
    let stored = place.tables("run");
    std::fs::remove_file(place.path("run/results.json")).unwrap();
    place.succeed("reduce run");
    place.assert_same_tables("run", &stored);
}

/// Workers of one version mix their shards freely, so other numbers need another version.
#[test]
fn the_engine_draws_the_stored_numbers_unless_its_version_has_changed() {
    let place = with_stored_run();
    let is_same_engine = place.json("reduce run")["engine_version"] == env!("CARGO_PKG_VERSION");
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
