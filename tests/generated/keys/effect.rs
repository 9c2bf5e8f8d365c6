//! All that a user gets from a study.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;
use tailrace_model::Block;

use crate::document::Document;
use crate::outcome::Outcome;

/// These columns only repeat a key's value, which would not show that it had been used.
const ECHOES: [&str; 5] = ["level", "parameter", "threshold", "allowed", "change"];

#[derive(PartialEq)]
pub enum Effect {
    Run {
        paths: Vec<Block>,
        /// Every cell of every result table. One of those tables has the warnings.
        results: Vec<Value>,
        /// The keys that the summary names as still having stand-in values.
        stand_ins: Vec<String>,
    },
    /// The strategies that `tailrace optimize` chooses.
    Search(String),
}

impl Effect {
    /// An error is a message to the user.
    pub fn of(document: &Document) -> Result<Effect> {
        if document.root["optimize"].is_object() {
            return search(document);
        }
        let (outcome, mut results) = (Outcome::of(document)?, Vec::new());
        for table in tailrace_report::exported(&outcome.results()?) {
            let cells = table.rows.into_iter().flat_map(|row| row.into_iter().zip(&table.columns));
            results.extend(
                cells.filter(|(_, column)| !ECHOES.contains(&column.name())).map(|(cell, _)| cell),
            );
        }
        Ok(Effect::Run { results, stand_ins: outcome.run.study.defaults, paths: outcome.blocks })
    }
}

fn search(document: &Document) -> Result<Effect> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("study.toml"), document.toml()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_tailrace"));
    command.current_dir(&folder).env_clear().args([
        "optimize",
        "study.toml",
        "--out",
        "best",
        "--shard-paths",
        "4096",
    ]);
    let output = command.output().unwrap();
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(Effect::Search(fs::read_to_string(folder.path().join("best/strategies.toml")).unwrap()))
}
