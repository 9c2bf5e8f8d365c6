//! All that a user gets from a study.

use std::cell::OnceCell;
use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::document::Document;
use crate::outcome::Outcome;

/// These columns only repeat a key's value, which would not show that it had been used.
const ECHOES: [&str; 5] = ["level", "parameter", "threshold", "allowed", "change"];

pub enum Effect {
    Run(Box<Simulated>),
    /// The strategies that `tailrace optimize` chooses.
    Search(String),
}

pub struct Simulated {
    outcome: Outcome,
    /// The result tables are made only if the paths alone show no change.
    cells: OnceCell<Option<Vec<Value>>>,
}

impl Simulated {
    /// Every cell of every result table, or none if that fails. One of those tables has the warnings.
    fn cells(&self) -> &Option<Vec<Value>> {
        self.cells.get_or_init(|| {
            let mut all = Vec::new();
            for table in tailrace_report::exported(&self.outcome.results().ok()?) {
                let cells =
                    table.rows.into_iter().flat_map(|row| row.into_iter().zip(&table.columns));
                all.extend(
                    cells
                        .filter(|(_, column)| !ECHOES.contains(&column.name()))
                        .map(|(cell, _)| cell),
                );
            }
            Some(all)
        })
    }
}

impl Effect {
    /// An error is a message to the user.
    pub fn of(document: &Document) -> Result<Effect> {
        if document.root["optimize"].is_object() {
            return search(document);
        }
        Ok(Effect::Run(Box::new(Simulated {
            outcome: Outcome::of(document)?,
            cells: OnceCell::new(),
        })))
    }

    /// A run's summary also names the keys that still have their stand-in values.
    pub fn differs_from(&self, other: &Effect) -> bool {
        match (self, other) {
            (Effect::Run(own), Effect::Run(other)) => {
                own.outcome.blocks != other.outcome.blocks
                    || own.outcome.run.study.defaults != other.outcome.run.study.defaults
                    || own.cells() != other.cells()
            }
            (Effect::Search(own), Effect::Search(other)) => own != other,
            _ => true,
        }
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
