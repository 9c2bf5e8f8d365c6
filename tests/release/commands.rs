//! Commands and flags, with their choices and environment variables.

use std::path::Path;

use crate::{Offered, assert_nothing_is_lost, tailrace};

fn help(command: &str) -> String {
    tailrace(Path::new("."), &format!("{command} --help"))
}

/// The text between `opening` and the next closing bracket.
fn bracketed<'a>(line: &'a str, opening: &str) -> Option<&'a str> {
    Some(line.split_once(opening)?.1.split_once(']')?.0)
}

/// A switch is `--json`, a flag with a value `--paths=`, a choice `--detail=full`, and a flag's
/// variable `--log-format$TAILRACE_LOG_FORMAT`. Arguments without a flag are `#1` and `#2`.
fn flags(help: &str) -> Vec<String> {
    let (mut found, mut flag, mut arguments) = (Vec::new(), String::new(), 0);
    let listing = help.lines().skip_while(|line| !line.starts_with("Usage:")).skip(1);
    for line in listing {
        let is_heading = line.len() - line.trim_start().len() <= 6;
        let mut words = line.split_whitespace().skip_while(|word| *word == "-h,");
        match words.next().unwrap_or_default() {
            name if is_heading && name.starts_with("--") => {
                flag = name.into();
                let has_value = words.next().is_some_and(|word| word.starts_with('<'));
                found.push(if has_value { format!("{flag}=") } else { flag.clone() });
            }
            name if is_heading && name.starts_with(['<', '[']) => {
                arguments += 1;
                flag = format!("#{arguments}");
                found.push(flag.clone());
            }
            "-" => found.extend(words.next().map(|one| format!("{flag}={}", one.replace(':', "")))),
            _ => {}
        }
        let choices = bracketed(line, "[possible values: ").into_iter();
        found.extend(choices.flat_map(|all| all.split(", ")).map(|one| format!("{flag}={one}")));
        found.extend(
            bracketed(line, "[env: ").map(|name| format!("{flag}${}", name.replace('=', ""))),
        );
    }
    found
}

#[test]
fn every_command_and_flag_is_still_there() {
    let (overview, mut today) = (help(""), Offered::new());
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|command| *command != "help") {
        today.extend(flags(&help(command)).into_iter().map(|flag| (command.to_owned(), flag)));
    }
    assert_nothing_is_lost("commands.txt", &today);
}

#[test]
fn the_spellings_that_help_leaves_out_are_still_taken() {
    for method in ["chainladder", "chain_ladder", "merz-wuthrich", "bf", "capecod", "odp"] {
        help(&format!("reserve --method {method}"));
    }
    help("reserve --paid amount");
    help("allocate --weights chance");
    assert!(tailrace(Path::new("."), "--version").starts_with("tailrace "));
}

#[test]
fn every_built_in_study_is_still_there_and_valid() {
    let folder = tempfile::tempdir().unwrap();
    for name in [
        "dfaic",
        "strategies",
        "abc",
        "abc-50m",
        "abc-41m",
        "abc-search",
        "group",
        "kulik",
        "madsen",
        "friction",
        "parbull",
        "large-claims",
        "starter",
    ] {
        tailrace(folder.path(), &format!("init {name} --example {name}"));
        let read = |file: &str| {
            let bytes = std::fs::read(folder.path().join(name).join(file));
            bytes.map(Into::into).map_err(|error| error.to_string())
        };
        let source: bytes::Bytes = read("study.toml").unwrap();
        if let Err(refusal) = tailrace_study::Study::parse_with(name, &source, &read) {
            panic!("{refusal}");
        }
    }
}
