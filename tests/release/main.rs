//! Whatever release 0.3.0 offered to users and to their programs is still there.
//!
//! The lists in `tests/release/0.3.0` were recorded once from that release. They are never
//! regenerated: a later release may add to what they list, and may take nothing away.

mod commands;
mod contract;
mod outputs;
mod program;
mod signatures;
mod study_keys;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};

/// What a release offers, as pairs of a place and one thing in it, such as a command and a flag.
type Offered = BTreeSet<(String, String)>;

/// Reads a recorded list. Each of its lines is a place, a colon, and that place's things.
fn recorded(list: &str) -> Offered {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release/0.3.0").join(list);
    let mut offered = Offered::new();
    for line in std::fs::read_to_string(file).unwrap().lines() {
        let (place, things) = line.split_once(": ").unwrap();
        offered.extend(things.split(' ').map(|thing| (place.to_owned(), thing.to_owned())));
    }
    assert!(!offered.is_empty(), "{list} is empty");
    offered
}

#[track_caller]
fn assert_nothing_is_lost(list: &str, today: &Offered) {
    let released = recorded(list);
    let lost: Vec<_> = released.difference(today).collect();
    assert!(lost.is_empty(), "release 0.3.0 had these, by {list}: {lost:#?}");
}

/// The standard output of a command line, which is split at spaces and must succeed.
#[track_caller]
fn tailrace(folder: &Path, line: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tailrace"));
    command.current_dir(folder).env_clear().stdin(Stdio::null()).args(line.split_whitespace());
    let output = command.output().unwrap();
    assert!(output.status.success(), "`{line}`: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
