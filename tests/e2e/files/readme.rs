//! The commands in the README, as it has them.

use super::*;

/// Each is run in turn in one folder, with fewer paths. Those of cargo itself are run by `.ci/run`.
#[test]
fn every_command_runs() {
    let place = place();
    place.write("losses.csv", place.read("total-column.csv"));
    std::fs::copy(place.path("sheet-per-line.xlsx"), place.path("paid.xlsx")).unwrap();
    let mut commands = 0;
    for line in include_str!("../../../README.md").lines() {
        let Some(line) =
            line.strip_prefix("tailrace ").or(line.strip_prefix("cargo run --release -- "))
        else {
            continue;
        };
        let command = line.split('#').next().unwrap();
        let paths = if command.contains("--out") { "--paths 2000" } else { "" };
        assert!(!place.succeed(&format!("{command} {paths}")).is_empty(), "{command}");
        commands += 1;
    }
    assert!(commands >= 7 && place.path("mine/best/report.html").exists());
}
